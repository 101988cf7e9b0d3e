import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { packageRoot } from '../src/package-root.ts';

t.equal(JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')).name, 'pgparity');
