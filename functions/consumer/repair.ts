/** Makes up for messages that a lane counted on, and that were purged, expired or moved to the DLQ by SQS. */
import { hasOvertaken } from '../../core/lane/batch';
import type { Head } from '../../core/lane/state';
import { headForgotten, obsoleted, parked, seenAgain, wakeChanged } from '../../core/lane/transitions';
import { byNumber, type EventRecord } from '../../core/record';
import { isFinal } from '../../core/status';
import { deadLetterKey } from '../../store/dead-letters';
import type { Turn } from './context';
import { reportRepair, setStatus } from './records';
import { callScheduler } from './scheduler';

export async function repairLane(turn: Turn): Promise<void> {
  const { lane } = turn;
  if (await isWakeLost(turn)) {
    lane.apply(wakeChanged(lane.state, undefined));
    reportRepair(turn, 'its wake');
  }
  if (await parkLostHead(turn)) reportRepair(turn, 'the message of its first event');
}

async function isWakeLost({ services, lane, batch }: Turn): Promise<boolean> {
  const { wake } = lane.state;
  if (!batch.isRepair || wake === undefined || batch.wake !== undefined) return false;
  if (wake.timer !== undefined && (await services.store.timers.exists(lane.id, wake))) {
    await callScheduler(services, wake.timer.destination);
    return false;
  }
  return hasOvertaken(batch.seenUntilMs, wake.sentAtMs);
}

/** A later message has come before that of the event which the lane has started on. FIFO says that it is gone. */
async function parkLostHead(turn: Turn): Promise<boolean> {
  const { services, lane, batch, inbox } = turn;
  const { head } = lane.state;
  if (head === undefined || head.pointer !== undefined || inbox.some(({ key }) => key === head.key))
    return false;
  // Messages from before it can come back, if they were not deleted.
  const isStillBehind = (message: string | undefined): boolean =>
    message !== undefined &&
    batch.messages.every(({ sequenceNumber }) => byNumber(sequenceNumber, message) <= 0);
  if (isStillBehind(head.message)) return false;
  const record = await recordOf(turn, head);
  if (record === undefined) {
    lane.apply(headForgotten(lane.state));
    return false;
  }
  if (isStillBehind(record.arrival)) return false;

  await lane.lease();
  if (record.status === 'waiting') await setStatus(services, record, 'parked');
  const event = { key: head.key, record, queuedAtMs: record.queuedAtMs };
  await lane.putPointers([lane.apply(parked(lane.state, event, undefined)).pointer]);
  lane.apply(seenAgain(lane.state, head.key));
  // If the message was a returned dead letter, its key is the token.
  lane.apply(obsoleted(lane.state, [deadLetterKey(lane.id, head.key)]));
  return !isFinal(record.status);
}

async function recordOf({ services: { store }, lane }: Turn, head: Head): Promise<EventRecord | undefined> {
  if (head.eventId !== undefined && head.recordName !== undefined) {
    return store.records.get(head.eventId, head.recordName);
  }
  // A head from an earlier release does not name its record.
  const eventId = lane.state.waiting?.eventId;
  const records = eventId === undefined ? [] : await store.records.allOf(eventId);
  return records.find(({ id, lane: its, status }) => id === eventId && its === lane.id && !isFinal(status));
}
