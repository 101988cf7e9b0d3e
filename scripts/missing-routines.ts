// Usage: node --import tsx scripts/missing-routines.ts [PATTERN]
// Lists the built-in routines that SQL can call and that the engine has no implementation for.
import { TYPE } from '../src/engine/facts/oids.ts';
import { builtinImplementation } from '../src/engine/functions/registry.ts';
import { builtinObjects } from '../src/engine/schema/builtin-objects.ts';

const pattern = new RegExp(process.argv[2] ?? '');
const typeName = (type: number) => builtinObjects('type').byOid.get(type)?.name;
const isUncallable = (type: number) => type === TYPE.internal || /_handler$|trigger$/.test(typeName(type) ?? '');

let callable = 0;
let missing = 0;
for (const routine of builtinObjects('routine').byOid.values()) {
  // The executor runs window functions itself, and an aggregate without code of its own runs its transition function.
  if (routine.kind !== 'routine' || routine.form === 'window' || (routine.unlisted && routine.aggregate)) continue;
  if ([routine.resultType, ...routine.argumentTypes].some(isUncallable) || !pattern.test(routine.name)) continue;
  callable++;
  if (builtinImplementation(routine)) continue;
  missing++;
  console.log(`${routine.name}(${routine.argumentTypes.map(typeName).join(',')})`);
}
console.error(`${missing} of ${callable} callable routines have no implementation`);
