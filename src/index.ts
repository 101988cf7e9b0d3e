export type { Engine, EngineOptions } from './engine/engine-options.ts';
export { startEngine } from './engine/start-engine.ts';
export { UserError } from './user-error.ts';
