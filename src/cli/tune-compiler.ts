import { setFlagsFromString } from 'node:v8';

/**
 * Node 20's V8 optimizes code that has hardly run, and in a large program that takes nearly half of all processor time.
 * Hot loops still reach this budget within milliseconds. Later versions have a cheaper tier, and lack the flag.
 */
export function tuneCompiler(): void {
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=700000');
}
