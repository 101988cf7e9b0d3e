import type { Commands } from '../runtime/statement.ts';

export const ddlCommands: Commands = {};
