import { callStackOf } from '../routines/call-stack.ts';
import type { Session } from '../runtime/session.ts';

/** No shallower nesting of routines comes near the end of the stack. */
const SHALLOW_CALLS = 16;
/** Passing these as arguments takes 96 KiB of stack. */
const BALLAST: readonly undefined[] = Array.from({ length: 12 * 1024 });

/**
 * The stack can overflow in any call, and must not do so halfway through writing a row or undoing one. So deep inside
 * recursive routines we make it overflow early, at a point where nothing is half done.
 */
export function requireStackRoom(session: Session): void {
  if (callStackOf(session).contexts.length > SHALLOW_CALLS) Reflect.apply(Array.isArray, undefined, BALLAST);
}
