/** How a turn takes its lane, and leaves it. */
import type { LaneState, PendingWake, WaitNote } from '../state';
import { noted, stored, type Transition } from './transition';

export function wakeChanged(state: LaneState, wake: PendingWake | undefined): Transition {
  return noted({ ...state, wake });
}

export function leased(state: LaneState, untilMs: number, nowMs: number): Transition {
  const { parked: queue, head } = state;
  const holdsRecords = queue !== undefined || head?.retry !== undefined || head?.deadLetter !== undefined;
  // The audit finds a lane by its note, should the turn fail before it says what the lane waits for.
  const note = holdsRecords
    ? ({ reason: 'backlog', sinceMs: nowMs, attemptCount: 0, queued: 0 } as const)
    : undefined;
  return stored({ ...state, leasedUntilMs: untilMs, waiting: state.waiting ?? note });
}

/** The turn ends with events left. */
export function suspended(state: LaneState, waiting: WaitNote): Transition {
  return stored({ ...state, waiting, leasedUntilMs: undefined });
}

/** The turn ends with nothing left in hand. A head may still be further back in the queue. */
export function idle(state: LaneState): Transition {
  const waiting = state.head === undefined ? undefined : state.waiting;
  return stored({ ...state, waiting, wake: undefined, leasedUntilMs: undefined });
}
