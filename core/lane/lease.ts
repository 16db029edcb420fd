/**
 * Who may act on a lane. SQS gives a group to one invocation at a time, but Lambda may start that invocation after
 * its messages have become visible again, or start it twice. So a turn takes a lease, in the lane's item, before
 * it does anything that would be harmful if it were done late or twice.
 */
import { isProcessed, type EventMessage } from './batch';
import type { LaneState } from './state';
import type { Received } from '../messages';
import { byNumber } from '../record';

/** Covers a write that is still on its way when the invocation ends, and clocks that disagree. */
export const LEASE_MARGIN_MS = 5000;

/**
 * The commonest turn, one new event in an idle lane, saves the lease's write. Its attempt must start this soon
 * after SQS handed the event over, and the lane's next event waits until then. A second invocation with the
 * same batch can therefore repeat that one event, and never send it after the next.
 */
const UNLEASED_WINDOW_MS = 250;

/** Until when the batch's event may be sent without a lease; undefined if it needs one in any case. */
export function unleasedUntilMs(state: LaneState, batch: readonly Received[]): number | undefined {
  const [only] = batch;
  const isIdle = state.head === undefined && state.parked === undefined;
  if (!isIdle || batch.length > 1 || only?.receiveCount !== 1) return undefined;
  // Where events follow each other this closely, waiting out each window would cost more than the write.
  const isBusy = only.firstReceivedAtMs - (state.lastAttempt?.endedAtMs ?? -Infinity) < UNLEASED_WINDOW_MS;
  return isBusy ? undefined : only.firstReceivedAtMs + UNLEASED_WINDOW_MS;
}

/** Whether the last turn failed: it left its lease, or it left an event in the queue without saying why. */
export function followsFailedTurn(state: LaneState, [first]: readonly EventMessage[]): boolean {
  if (state.leasedUntilMs !== undefined) return true;
  const isBack = first !== undefined && first.received.receiveCount > 1 && !isProcessed(state, first.key);
  return isBack && state.waiting === undefined;
}

/** Whether the messages are sure to be hidden from other invocations until `deadlineMs`. If not, SQS is asked. */
export function isHoldCertain(
  { lastMessage }: LaneState,
  batch: readonly Received[],
  visibilityMs: number,
  deadlineMs: number,
): boolean {
  return batch.every(
    ({ firstReceivedAtMs, sequenceNumber }) =>
      firstReceivedAtMs + visibilityMs >= deadlineMs + LEASE_MARGIN_MS &&
      (lastMessage === undefined || byNumber(sequenceNumber, lastMessage) > 0),
  );
}
