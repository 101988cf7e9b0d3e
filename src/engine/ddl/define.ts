import type { DefineStmt, ObjectType } from '../../sql/index.ts';
import { required } from '../errors.ts';
import { createAggregate } from '../routines/create-aggregate.ts';
import { createCollation } from './collation.ts';
import { createOperator } from './operator.ts';
import type { SchemaChange } from './schema-change.ts';
import { createConfiguration, createDictionary, createParser, createTemplate } from './text-search.ts';
import { createBaseType } from './type/base-type.ts';

const DEFINERS: Partial<Record<ObjectType, (change: SchemaChange, statement: DefineStmt) => void>> = {
  OBJECT_AGGREGATE: ({ session }, statement) => createAggregate(session, statement),
  OBJECT_COLLATION: createCollation,
  OBJECT_OPERATOR: createOperator,
  OBJECT_TSCONFIGURATION: createConfiguration,
  OBJECT_TSDICTIONARY: createDictionary,
  OBJECT_TSPARSER: createParser,
  OBJECT_TSTEMPLATE: createTemplate,
  OBJECT_TYPE: createBaseType,
};

/** The statements of the form `CREATE KIND name (attribute = value, ...)`, which share one node. */
export function define(change: SchemaChange, statement: DefineStmt): void {
  required(statement.kind && DEFINERS[statement.kind], `definer of ${statement.kind}`)(change, statement);
}
