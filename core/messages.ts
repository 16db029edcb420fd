/** Everything that travels on the two queues, and its format. */
import type { Fields, WebhookEvent } from './event';
import { formDecode, formEncode } from './groups';

export const MESSAGE_VERSION = 1;
export const MAX_MESSAGE_BYTES = 1_048_576;

/** Where a relayed event stood in the lane that it came from. It lets the receiving lane drop repeats. */
export interface RelayMark {
  readonly source: string;
  readonly sequence: number;
  readonly parent: string;
  readonly part: number;
}

export interface Replay {
  readonly id: string;
  /** A rejected event's second chance: it is verified and deduplicated as if new, and takes over its record. */
  readonly verifyAgain?: boolean;
}

/**
 * An event on the queue. The request template writes this, with every name and value form-encoded:
 *
 *   {"v":1,"type":"event","route":"…","id":"…","receivedAt":1700000000000,"url":"…",
 *    "headers":{"…":"…"},"query":{},"path":{},"body":"<base64>"}
 *
 * The optional fields are written by our own code alone.
 */
export interface Envelope {
  readonly type: 'event';
  readonly event: WebhookEvent;
  /** The body was too large for SQS. It is in the table under this name, and `event.body` is empty. */
  readonly storedBody?: string;
  readonly verified?: boolean;
  /** The body is one that an operator corrected. */
  readonly edited?: boolean;
  /** The lane that relays it has relayed newer events already. */
  readonly late?: boolean;
  readonly relay?: RelayMark;
  readonly replay?: Replay;
}

export interface Wake {
  readonly type: 'wake';
  readonly token: string;
  /** From the audit: the lane is overdue, so it checks that nothing it counts on is lost. */
  readonly repair?: boolean;
  /** From the audit: a record that is not final, and that the lane does not know of. It rejoins at the back. */
  readonly restore?: { readonly eventId: string; readonly recordName: string };
}

/** A dead letter's message. Coming back to the events queue, by any road, it asks for `verdict`. */
export interface DeadLetterMessage {
  readonly type: 'dead-letter';
  readonly token: string;
  readonly verdict?: 'redrive' | 'discard';
  /** For people who read the DLQ. The table has the event itself. */
  readonly about?: Readonly<Record<string, unknown>>;
}

export type Message = Envelope | Wake | DeadLetterMessage;

export interface Unreadable {
  readonly type: 'unreadable';
  readonly reason: string;
  /** A later release wrote it. Any other unreadable message may be the work of a sender. */
  readonly isNewer: boolean;
}

export interface Outgoing {
  readonly lane: string;
  readonly dedupId: string;
  readonly body: string;
}

/** A message as SQS hands it over. */
export interface Received {
  readonly messageId: string;
  readonly receiptHandle: string;
  readonly lane: string;
  readonly dedupId: string;
  readonly sequenceNumber: string;
  readonly sentAtMs: number;
  readonly receiveCount: number;
  /** SQS does not tell the time of any later receive. */
  readonly firstReceivedAtMs: number;
  readonly body: string;
}

export function encodeMessage(message: Message): string {
  if (message.type === 'dead-letter') {
    // SQS refuses these two characters, and JSON.stringify leaves them as they are.
    return JSON.stringify({ v: MESSAGE_VERSION, ...message }, null, 2).replace(
      /[\ufffe\uffff]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16)}`,
    );
  }
  if (message.type === 'wake') return JSON.stringify({ v: MESSAGE_VERSION, ...message });
  const { event, replay, ...rest } = message;
  return JSON.stringify({
    v: MESSAGE_VERSION,
    ...rest,
    replay: replay && { id: replay.id, retrial: replay.verifyAgain },
    route: formEncode(event.route),
    id: formEncode(event.id),
    receivedAt: event.receivedAtMs,
    url: formEncode(event.url),
    headers: mapFields(event.headers, formEncode),
    query: mapFields(event.query, formEncode),
    repeatedQuery: event.repeatedQuery && mapLists(event.repeatedQuery, formEncode),
    path: mapFields(event.path, formEncode),
    body: event.body.toString('base64'),
  });
}

export function wakeMessage(lane: string, token: string): Outgoing {
  return { lane, dedupId: token, body: encodeMessage({ type: 'wake', token }) };
}

export function decodeMessage(text: string): Message | Unreadable {
  try {
    return readMessage(object(parseJson(text), 'the message'));
  } catch (error) {
    return {
      type: 'unreadable',
      reason: error instanceof Error ? error.message : String(error),
      isNewer: isNewer(text),
    };
  }
}

/** The version comes first in every message, before anything that a sender has chosen. */
function isNewer(text: string): boolean {
  return Number(/^\s*\{\s*"v":\s*(\d+)/.exec(text)?.[1]) > MESSAGE_VERSION;
}

function readMessage(wire: Record<string, unknown>): Message {
  if (wire.v !== MESSAGE_VERSION) throw new Error(`its format version is not ${String(MESSAGE_VERSION)}`);
  switch (wire.type) {
    case 'event':
      return readEnvelope(wire);
    case 'wake':
      return readWake(wire);
    case 'dead-letter':
      return {
        type: 'dead-letter',
        token: string(wire.token, 'token'),
        verdict: wire.verdict === 'discard' ? 'discard' : 'redrive',
      };
    default:
      throw new Error('its type is unknown');
  }
}

function readWake(wire: Record<string, unknown>): Wake {
  const restore = wire.restore === undefined ? undefined : object(wire.restore, 'restore');
  return {
    type: 'wake',
    token: string(wire.token, 'token'),
    ...(wire.repair === true && { repair: true }),
    ...(restore && {
      restore: {
        eventId: string(restore.eventId, 'restore.eventId'),
        recordName: string(restore.recordName, 'restore.recordName'),
      },
    }),
  };
}

function readEnvelope(wire: Record<string, unknown>): Envelope {
  const headers = Object.entries(fields(wire.headers, 'headers'));
  const event: WebhookEvent = {
    id: formDecode(string(wire.id, 'id')),
    route: formDecode(string(wire.route, 'route')),
    receivedAtMs: number(wire.receivedAt, 'receivedAt'),
    url: formDecode(string(wire.url, 'url')),
    headers: Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value])),
    query: fields(wire.query, 'query'),
    ...(wire.repeatedQuery !== undefined && {
      repeatedQuery: mapLists(object(wire.repeatedQuery, 'repeatedQuery'), formDecode),
    }),
    path: fields(wire.path, 'path'),
    body: Buffer.from(string(wire.body, 'body'), 'base64'),
  };
  return {
    type: 'event',
    event,
    ...(wire.storedBody !== undefined && { storedBody: string(wire.storedBody, 'storedBody') }),
    ...(wire.verified === true && { verified: true }),
    ...(wire.edited === true && { edited: true }),
    ...(wire.late === true && { late: true }),
    ...(wire.relay !== undefined && { relay: readRelayMark(object(wire.relay, 'relay')) }),
    ...(wire.replay !== undefined && { replay: readReplay(object(wire.replay, 'replay')) }),
  };
}

function readRelayMark(wire: Record<string, unknown>): RelayMark {
  return {
    source: string(wire.source, 'relay.source'),
    sequence: number(wire.sequence, 'relay.sequence'),
    parent: string(wire.parent, 'relay.parent'),
    part: number(wire.part, 'relay.part'),
  };
}

function readReplay(wire: Record<string, unknown>): Replay {
  return {
    id: string(wire.id, 'replay.id'),
    ...(wire.retrial === true && { verifyAgain: true }),
  };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // JSON.parse quotes its input, and the reason goes to the log.
    throw new Error('it is not JSON');
  }
}

function mapFields(source: Readonly<Record<string, unknown>>, map: (text: string) => string): Fields {
  return Object.fromEntries(
    Object.entries(source).map(([name, value]) => [map(name), map(string(value, 'a field'))]),
  );
}

function mapLists(
  source: Readonly<Record<string, unknown>>,
  map: (text: string) => string,
): Record<string, string[]> {
  return Object.fromEntries(
    Object.entries(source).map(([name, values]) => [
      map(name),
      [values].flat().map((value) => map(string(value, 'a field'))),
    ]),
  );
}

function fields(value: unknown, name: string): Fields {
  return mapFields(object(value, name), formDecode);
}

function object(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) throw new Error(`${name} is not an object`);
  return value as Record<string, unknown>;
}

function string(value: unknown, name: string): string {
  if (typeof value !== 'string') throw new Error(`${name} is not a string`);
  return value;
}

function number(value: unknown, name: string): number {
  if (typeof value !== 'number') throw new Error(`${name} is not a number`);
  return value;
}
