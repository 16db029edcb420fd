/** An event in one lane, with what has happened to it. It is the event's history, and its home while parked. */
import { digest } from './digest';
import { rootId, type WebhookEvent } from './event';
import { parseLane } from './groups';
import type { Envelope, Received, Replay } from './messages';
import type { DeliveryResult } from './ports';
import type { Attempt, EventStatus } from './status';

/** The part of a record that lists show. It is copied to the index, so it stays small. */
export interface RecordSummary {
  readonly id: string;
  /** Tells this record from the others under the id that the sender got. */
  readonly name: string;
  readonly lane: string;
  readonly receivedAtMs: number;
  readonly queuedAtMs: number;
  /** SQS's sequence number, which orders events that were queued in the same millisecond. */
  readonly arrival: string;
  readonly replay?: Replay;
  destination?: string;
  status: EventStatus;
  reason?: string;
  updatedAtMs: number;
  attemptCount: number;
  lastStatus?: number;
  sequence?: number;
  late?: boolean;
  handshake?: boolean;
  /** The body is an operator's, and not the sender's. */
  edited?: boolean;
  /** An operator has removed its body and headers. */
  erased?: boolean;
}

export interface EventRecord extends RecordSummary {
  /** Holds the sender's credentials until the event is `admitted`, as verification may need them. */
  event: WebhookEvent;
  attempts: readonly Attempt[];
  verified?: boolean;
  /** Verified, deduplicated and cleared of credentials. */
  admitted?: boolean;
  /** Why the message could not be read. The body is then the message itself. */
  unreadable?: string;
  /** The body is not kept, and `event.body` is empty. */
  bodyGone?: boolean;
  /** What the sender sent, once the event has been edited. */
  originalBody?: Buffer;
  /** What the last failed attempt sent, if that was not the event's body and is small enough. */
  sentBody?: Buffer;
}

const ATTEMPTS_KEPT = 50;
const RESPONSE_KEPT = 300;
/** With these, a record of the largest body that is kept in its item stays under DynamoDB's 400 KB. */
const REQUESTS_KEPT = 5;
const MOST_REQUEST_CHARACTERS = 12_000;
const MOST_SENT_BODY_BYTES = 65_536;

export function newRecord(
  { event, verified, edited, late, replay }: Envelope,
  received: Received,
  nowMs: number,
): EventRecord {
  return {
    id: event.id,
    name: recordName(event.id, received.lane, replay),
    lane: received.lane,
    receivedAtMs: event.receivedAtMs,
    queuedAtMs: received.sentAtMs,
    arrival: received.sequenceNumber,
    replay,
    edited,
    late,
    status: 'waiting',
    updatedAtMs: nowMs,
    attemptCount: 0,
    event,
    attempts: [],
    verified,
  };
}

/** Stands in for a message that cannot be read, so that it can be kept like any other event. */
export function unreadableEnvelope({ dedupId, lane, sentAtMs, body }: Received): Envelope {
  const { route } = parseLane(lane);
  const blank = { url: '', headers: {}, query: {}, path: {} };
  return {
    type: 'event',
    event: { id: dedupId, route, receivedAtMs: sentAtMs, ...blank, body: Buffer.from(body) },
  };
}

function recordName(eventId: string, lane: string, replay: Replay | undefined): string {
  const part = eventId.slice(rootId(eventId).length);
  return `${part}#${digest(lane, replay === undefined || replay.verifyAgain ? '' : replay.id)}`;
}

export function addAttempt(record: EventRecord, attempt: Attempt): void {
  const kept = { ...attempt, response: attempt.response.slice(0, RESPONSE_KEPT) };
  const attempts = [...record.attempts, kept].slice(-ATTEMPTS_KEPT);
  const detailed = attempts.filter(({ request }) => request !== undefined).slice(-REQUESTS_KEPT);
  record.attempts = attempts.map((each) =>
    detailed.includes(each) ? each : { ...each, request: undefined, responseHeaders: undefined },
  );
  record.attemptCount += 1;
  record.lastStatus = attempt.status;
}

/** A result describes its request only if it failed, so a success adds nothing to the size of the record. */
export function addResult(
  record: EventRecord,
  timing: Pick<Attempt, 'atMs' | 'durationMs'>,
  { status, response, request, responseHeaders }: DeliveryResult,
  body: Buffer,
): void {
  const fits =
    request !== undefined && JSON.stringify([request, responseHeaders]).length <= MOST_REQUEST_CHARACTERS;
  const details = fits && { request: { ...request, bodyDigest: digest(body) }, responseHeaders };
  addAttempt(record, { ...timing, status, response, ...details });
  if (!fits) return;
  record.sentBody = body.length <= MOST_SENT_BODY_BYTES && !body.equals(record.event.body) ? body : undefined;
}

/** Doing it again, or with another body, keeps the sender's as the original. */
export function correctBody(record: EventRecord, body: Buffer): EventRecord {
  if (!record.edited && !record.bodyGone) record.originalBody = record.event.body;
  return Object.assign(record, { event: { ...record.event, body }, edited: true, bodyGone: undefined });
}

/** Replays and returned dead letters are out of their time on purpose, and keep the place that they came in. */
export function isFirstTrip({ late, replay }: RecordSummary): boolean {
  return !late && (replay === undefined || replay.verifyAgain === true);
}

/** The order in which a lane accepted its events. */
export function byArrival(a: RecordSummary, b: RecordSummary): number {
  return a.queuedAtMs - b.queuedAtMs || byNumber(a.arrival, b.arrival);
}

/** Orders texts that differ only in a number at their end, which may be too long for a double. */
export function byNumber(a: string, b: string): number {
  return a.length - b.length || Number(a > b) - Number(a < b);
}
