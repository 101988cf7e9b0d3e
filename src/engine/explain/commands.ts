import type { Commands } from '../runtime/statement.ts';

export const explainCommands: Commands = {};
