/**
 * How an invocation uses a place in a concurrency limit while other lanes wait for one. Passing a place on through
 * SQS leaves it unused for about ten calls to AWS. So for a while the invocation takes the waiting lanes' turns
 * itself, and has the next ones ready before a request ends.
 */
import type { LaneState } from './state';

export interface PlaceUse {
  /** How long ago the invocation took the place. */
  readonly heldMs: number;
  /** How long the last request had it, or the one under way if that is longer. Absent until one has ended. */
  readonly requestMs: number | undefined;
  /** What would be left of the invocation's time after a request that timed out. */
  readonly spareMs: number;
}

/** After this the place is given up, so that the invocation ends and a lane with many events goes to the back. */
export const LONGEST_HOLD_MS = 2000;
/** A lane that is ready waits this long for the request before it, and then looks for another place. */
export const LONGEST_READY_MS = 1000;
/** About how long it takes to claim a lane, read its first event and take its lease. */
const PREPARATION_MS = 60;
const MOST_LANES = 4;
/** Enough for a lane to wait until it may go, and then for its slot in a rate limit. */
const LEAST_SPARE_MS = 8000;

/** How many lanes should be using the place or getting ready to. At 0, no more are called. */
export function lanesWanted({ heldMs, requestMs = Infinity, spareMs }: PlaceUse): number {
  if (heldMs >= LONGEST_HOLD_MS || spareMs < LEAST_SPARE_MS) return 0;
  if (requestMs >= LONGEST_READY_MS / 2) return 1;
  return Math.min(MOST_LANES, 1 + Math.ceil(PREPARATION_MS / requestMs));
}

/**
 * Whether the lane's turn can be taken without a message. If another turn is under way or has failed, or the timer
 * is not the one that the lane counts on, its wake goes through SQS. So it does if its bodies need memory.
 */
export function mayBeCalled({ wake, leasedUntilMs, parked }: LaneState, token: string): boolean {
  return wake?.token === token && leasedUntilMs === undefined && parked?.largestBodyBytes === undefined;
}
