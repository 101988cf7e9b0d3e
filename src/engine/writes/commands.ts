import { unsupported } from '../errors.ts';
import type { Commands } from '../runtime/statement.ts';
import { copyFrom } from './copy/copy-from.ts';
import { copyTo } from './copy/copy-to.ts';
import { requireFileAccess } from './copy/server-file.ts';
import { setConstraints } from './set-constraints.ts';

export const writeCommands: Commands = {
  ConstraintsSetStmt: setConstraints,
  CopyStmt: {
    *run(statement, context) {
      if (statement.filename !== undefined) requireFileAccess(context.session, statement.is_from ?? false);
      if (statement.is_program) throw unsupported('COPY with PROGRAM');
      return { command: 'COPY', count: yield* (statement.is_from ? copyFrom : copyTo)(statement, context) };
    },
  },
};
