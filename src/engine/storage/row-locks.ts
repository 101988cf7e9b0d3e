/**
 * Row locks lie beside the rows, so a transaction may hold any number. Each row points to an immutable list of claims,
 * and a claim is one object for all the rows that a subtransaction locks at one strength. Releasing it frees them all.
 */
import type { RowLockStrength } from '../bound/query.ts';
import type { Xid } from '../transaction/commit-order.ts';

export const STRENGTHS: Readonly<Record<RowLockStrength, number>> = {
  keyShare: 0,
  share: 1,
  noKeyUpdate: 2,
  update: 3,
};

export interface RowLockList {
  readonly claim: RowClaim;
  readonly next: RowLockList | undefined;
}

export class RowClaim {
  isHeld = true;
  /** The list that holds only this claim. */
  readonly alone: RowLockList = { claim: this, next: undefined };

  constructor(
    readonly xid: Xid,
    readonly strength: number,
  ) {}
}

/** In PostgreSQL's table of row lock conflicts, two strengths conflict exactly when their ranks add up to 3 or more. */
const conflicts = (held: number, wanted: number): boolean => held + wanted >= 3;

export function conflictingClaim(list: RowLockList | undefined, xid: Xid, strength: number): RowClaim | undefined {
  for (let entry = list; entry; entry = entry.next) {
    const { claim } = entry;
    if (claim.isHeld && claim.xid !== xid && conflicts(claim.strength, strength)) return claim;
  }
  return undefined;
}

/** -1 if the transaction holds no lock. */
export function strengthHeld(list: RowLockList | undefined, xid: Xid): number {
  let strength = -1;
  for (let entry = list; entry; entry = entry.next) {
    if (entry.claim.isHeld && entry.claim.xid === xid) strength = Math.max(strength, entry.claim.strength);
  }
  return strength;
}

/** The claims that are still held, without those of `except`. */
export function heldClaims(list: RowLockList | undefined, except: Xid = 0): RowLockList | undefined {
  let kept: RowLockList | undefined;
  for (let entry = list; entry; entry = entry.next) {
    const { claim } = entry;
    if (claim.isHeld && claim.xid !== except) kept = kept ? { claim, next: kept } : claim.alone;
  }
  return kept;
}

export function withClaim(list: RowLockList | undefined, claim: RowClaim): RowLockList | undefined {
  if (strengthHeld(list, claim.xid) >= claim.strength) return list;
  const others = heldClaims(list);
  return others ? { claim, next: others } : claim.alone;
}
