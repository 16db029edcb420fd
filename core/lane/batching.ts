/** Which events share a request under `batch`, and what that request is. */
import { isUtf8 } from 'node:buffer';
import type { BatchLimits, Destination, Route } from '../config/model';
import type { ShapedRequest } from '../content/shape';
import { digest } from '../digest';
import { scopeOf } from '../tenants';
import type { Pointer } from './parked-queue';
import { failedBatchOf, type BatchExtent, type LaneEvent, type LaneState } from './state';

export interface BatchMember {
  readonly event: LaneEvent;
  readonly shape: ShapedRequest;
  readonly element: Buffer;
}

/** Node takes 16 KB of headers in all. */
const MOST_ID_BYTES = 12_000;
/** For an event that was parked before its destination had `batch`, and whose size is not known. */
const ASSUMED_BYTES = 2000;

/** The events that the next request may carry. A refused batch is tried in halves until one event is left. */
export function batchBounds(
  state: LaneState,
  first: LaneEvent,
  limits: BatchLimits,
): Omit<BatchExtent, 'positions'> {
  if (state.head?.batch !== undefined) return state.head.batch;
  const positions = failedBatchOf(state, first)?.positions;
  if (positions === undefined) return { count: limits.size, parkedBefore: state.position };
  return {
    count: Math.min(limits.size, Math.ceil(positions.length / 2)),
    parkedBefore: Math.max(...positions) + 1,
  };
}

/** Of the pointers behind the first event, in order, those that are worth opening. A retry gets the same ones. */
export function candidates(
  state: LaneState,
  behind: readonly Pointer[],
  limits: BatchLimits,
  { delayMs, reorder }: Pick<Route, 'delayMs' | 'reorder'>,
  { nowMs, seenUntilMs }: { readonly nowMs: number; readonly seenUntilMs: number },
): Pointer[] {
  const sent = state.head?.batch?.positions;
  if (sent !== undefined) return behind.filter(({ position }) => sent.includes(position));
  const chosen: Pointer[] = [];
  let bytes = 0;
  for (const pointer of behind) {
    bytes += pointer.bytes ?? ASSUMED_BYTES;
    const isDelayed = delayMs > 0 && pointer.queuedAtMs + delayMs > nowMs;
    const isInWindow = reorder !== undefined && pointer.queuedAtMs + reorder.windowMs > seenUntilMs;
    if (isDelayed || isInWindow || bytes > limits.bytes) break;
    chosen.push(pointer);
  }
  return chosen;
}

/** A JSON body is its own element. Any other becomes a string: its text, or base64 if it is not UTF-8. */
export function memberOf(event: LaneEvent, shape: ShapedRequest): BatchMember {
  const { body } = shape;
  if (!isUtf8(body)) return { event, shape, element: Buffer.from(JSON.stringify(body.toString('base64'))) };
  const text = body.toString();
  const hasMark = text.startsWith('\ufeff');
  try {
    JSON.parse(hasMark ? text.slice(1) : text);
    return { event, shape, element: hasMark ? body.subarray(3) : body };
  } catch {
    return { event, shape, element: Buffer.from(JSON.stringify(text)) };
  }
}

/** A request has one address, one tenant and one set of marks, so an event with others starts the next. */
export function sharesRequest(destination: Destination, a: BatchMember, b: BatchMember): boolean {
  const requestOf = ({ shape, event: { record } }: BatchMember): string =>
    JSON.stringify([
      ...[shape.method, shape.url, shape.headers],
      ...[
        record.late === true,
        record.edited === true,
        record.replay !== undefined,
        scopeOf(destination, record.event).id,
      ],
    ]);
  return requestOf(a) === requestOf(b);
}

/** What a batch has used of its limits. */
export interface BatchUse {
  readonly bytes: number;
  readonly idBytes: number;
}

export const EMPTY_BATCH: BatchUse = { bytes: 1, idBytes: 0 };

export function withMember({ bytes, idBytes }: BatchUse, { event, element }: BatchMember): BatchUse {
  return { bytes: bytes + element.length + 1, idBytes: idBytes + event.record.id.length + 1 };
}

export function isWithin({ bytes, idBytes }: BatchUse, limits: BatchLimits): boolean {
  return bytes <= limits.bytes && idBytes <= MOST_ID_BYTES;
}

export function batchRequest(members: readonly [BatchMember, ...BatchMember[]]): ShapedRequest {
  const [{ shape }] = members;
  const parts = members.flatMap(({ element }, index) => [Buffer.from(index === 0 ? '[' : ','), element]);
  const trips = members.flatMap(({ event: { record } }) => [record.id, record.name]);
  // A destination that has seen the key of the refused request would not act on a corrected body.
  const corrected = members.flatMap(({ event: { record } }) => (record.edited ? [record.event.body] : []));
  const key = `batch-${digest(...trips)}${corrected.length > 0 ? `:${digest(...corrected)}` : ''}`;
  return {
    ...shape,
    body: Buffer.concat([...parts, Buffer.from(']')]),
    contentType: 'application/json',
    headers: {
      'idempotency-key': key,
      ...shape.headers,
      'hooklane-event-ids': members.map(({ event }) => event.record.id).join(','),
    },
  };
}
