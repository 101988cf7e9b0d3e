import { SECOND, UNIX_SECONDS_OF_EPOCH } from './calendar.ts';

const EPOCH = UNIX_SECONDS_OF_EPOCH * SECOND;

/** The current timestamptz. The monotonic clock supplies the microseconds, for as long as the wall clock agrees with it. */
export function clockTimestamp(): number {
  const wall = Date.now();
  const precise = performance.timeOrigin + performance.now();
  return Math.floor((Math.abs(precise - wall) < 1000 ? precise : wall) * 1000) - EPOCH;
}
