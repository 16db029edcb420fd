/** Turns the messages of a batch into events, one at a time and in order. */
import { isCallback } from '../../core/callback';
import { hasMovedPast, isProcessed, type EventMessage } from '../../core/lane/batch';
import { isRepeatedRelay, relayDedupId } from '../../core/lane/relay-marks';
import { headOf } from '../../core/lane/state';
import { messageDone, obsoleted, seenAgain } from '../../core/lane/transitions';
import type { DeadLetterMessage, Envelope, Received, Unreadable, Wake } from '../../core/messages';
import type { Key } from '../../core/ports';
import { newRecord, unreadableEnvelope, type EventRecord } from '../../core/record';
import { isFinal } from '../../core/status';
import { getBody, pieceKeys } from '../../store/bodies';
import { deadLetterItems } from '../../store/dead-letters';
import type { OpenEvent, Turn } from './context';
import { applyCorrection, recordEnding, reportRepair, setStatus } from './records';

/** The next event, passing over messages that have been dealt with before. */
export async function firstInInbox(turn: Turn): Promise<OpenEvent | undefined> {
  const { lane, inbox } = turn;
  for (let next = inbox[0]; next !== undefined; inbox.shift(), next = inbox[0]) {
    if (next.opened === undefined && isProcessed(lane.state, next.key))
      lane.apply(seenAgain(lane.state, next.key));
    else next.opened ??= await open(turn, next);
    if (next.opened !== undefined) return next.opened;
  }
  return undefined;
}

/** The inbox's first event has left the lane, or been parked. */
export function takeFromInbox({ lane, inbox }: Turn, event: OpenEvent): void {
  lane.apply(messageDone(lane.state, event));
  inbox.shift();
}

function open(turn: Turn, { key, received, message }: EventMessage): Promise<OpenEvent | undefined> {
  if (message.type === 'dead-letter') return openReturned(turn, received, message);
  if (message.type === 'wake') return openRestored(turn, received, message);
  return openEnvelope(turn, received, message, key);
}

function eventOf(
  key: string,
  record: EventRecord,
  received: Received,
  items: readonly Key[] = [],
): OpenEvent & { message: object } {
  const message = { sequenceNumber: received.sequenceNumber, items };
  return { key, record, queuedAtMs: received.sentAtMs, message, found: {} };
}

async function openEnvelope(
  { services: { store, clock }, lane }: Turn,
  received: Received,
  message: Envelope | Unreadable,
  key: string,
): Promise<OpenEvent | undefined> {
  const envelope = message.type === 'event' ? message : unreadableEnvelope(received);
  const { relay, storedBody } = envelope;
  // SQS gives a message another deduplication id when it moves it to the DLQ. One that has come back from
  // there is behind the mark without being a repeat.
  const relayMark = relay && received.dedupId === relayDedupId(lane.id, relay) ? relay : undefined;
  if (relayMark !== undefined && isRepeatedRelay(lane.state.relayMarks, relayMark)) return undefined;

  const fresh = newRecord(envelope, received, clock.now());
  if (message.type === 'unreadable') fresh.unreadable = message.reason;
  // A callback is ours, so it needs no admission. Its source may send it again after SQS has forgotten the first.
  if (isCallback(fresh.id) && fresh.verified) fresh.admitted = true;
  const mayHaveRecord = headOf(lane.state, { key }) !== undefined || isCallback(fresh.id);
  const earlier = mayHaveRecord ? await store.records.get(fresh.id, fresh.name) : undefined;
  const record = earlier !== undefined && earlier.replay?.id === fresh.replay?.id ? earlier : fresh;
  if (record === fresh && storedBody !== undefined) {
    const body = await getBody(store.table, storedBody);
    if (body === undefined) record.bodyGone = true;
    else record.event = { ...record.event, body };
  }
  const event = eventOf(key, record, received, storedBody === undefined ? [] : pieceKeys(storedBody));
  return { ...event, message: { ...event.message, relayMark } };
}

/** A dead letter that did not block its group rejoins it here, at the back. Any other is stale. */
async function openReturned(
  turn: Turn,
  received: Received,
  { token, verdict }: DeadLetterMessage,
): Promise<OpenEvent | undefined> {
  const { services, lane } = turn;
  const { store } = services;
  const deadLetter = await store.deadLetters.decide(lane.id, token, verdict ?? 'redrive');
  if (deadLetter === undefined) return undefined;
  await lane.lease();

  const items = deadLetterItems(deadLetter);
  const record = deadLetter.blocks
    ? undefined
    : await store.records.get(deadLetter.eventId, deadLetter.recordName);
  if (record === undefined || deadLetter.verdict === 'discard') {
    if (record !== undefined) await recordEnding(services, record, { status: 'discarded' });
    lane.apply(obsoleted(lane.state, items));
    return undefined;
  }
  if (record.status === 'dead' && headOf(lane.state, { key: token }) === undefined) {
    record.late = true;
    await applyCorrection(services, record, deadLetter);
    await setStatus(services, record, 'waiting');
  }
  return eventOf(token, record, received, items);
}

/** The audit has found a record that is not final, and that the lane does not seem to know of. */
async function openRestored(
  turn: Turn,
  received: Received,
  { token, restore }: Wake,
): Promise<OpenEvent | undefined> {
  const { services, lane } = turn;
  const record = restore && (await services.store.records.get(restore.eventId, restore.recordName));
  if (record === undefined) return undefined;
  const { head } = lane.state;
  if (head?.key === token) return eventOf(token, record, received);
  if ((head?.eventId ?? head?.pointer?.eventId) === record.id || isFinal(record.status)) return undefined;
  // The event's own message may have been only hidden when the audit looked, and have been parked since.
  if (await lane.hasParked(record)) return undefined;

  await lane.lease();
  if (hasMovedPast(lane.state, record)) record.late = true;
  await setStatus(services, record, 'waiting');
  reportRepair(turn, `the place of event ${record.id}`);
  return eventOf(token, record, received);
}
