/**
 * `keep: latest`, `debounce` and `batch` choose among a group's waiting events. SQS shows ten at most, so such a
 * lane parks its events, and these rules work on its pointers.
 */
import type { Destination, FlowControl, Route } from '../config/model';
import type { LaneName } from '../groups';
import type { BatchFacts } from './batch';
import { isOlder, nextParked, parkedCount, sameField, type ParkedQueue, type Pointer } from './parked-queue';
import type { LaneState } from './state';
import { BATCH_SIZE, NEXT_TURN, type Wait } from './waiting';

export type Collecting = Pick<FlowControl, 'keep' | 'debounce' | 'batch'>;

/** A request takes this long to prepare at most, and `debounce.max` is a promise about its start. */
const DEBOUNCE_LEAD_MS = 1000;

/** Undefined for a lane that sends each event by itself. */
export function collectingOf(
  { group }: LaneName,
  route: Route | undefined,
  destination: Destination | undefined,
): Collecting | undefined {
  const { keep, debounce, batch } = destination ?? {};
  if (batch !== undefined) return { batch, debounce };
  // Events without a key share a group, as do long keys with the same ends. They must not replace each other.
  const mayMixKeys = route?.groupBy !== undefined && (group === route.name || group.includes('~'));
  return keep === undefined || mayMixKeys ? undefined : { keep, debounce };
}

/** A lone event that can go at once has nothing to be compared with. */
export function mustParkFirst(collecting: Collecting, state: LaneState, queued: number): boolean {
  return (collecting.debounce ?? collecting.batch ?? state.parked) !== undefined || queued > 1;
}

/** Why the lane may not choose what to send yet. `oldest` is its first parked event. */
export function collectingHold(
  { debounce, batch }: Collecting,
  route: Pick<Route, 'delayMs' | 'reorder'>,
  oldest: Pointer,
  { state, facts, nowMs }: { readonly state: LaneState; readonly facts: BatchFacts; readonly nowMs: number },
): Wait | undefined {
  const heldMs = Math.max(route.delayMs, route.reorder?.windowMs ?? 0);
  if (batch !== undefined) {
    // Under a delay or a window, not all that is parked may go, so the count says nothing.
    const count = parkedCount(state.parked, state.position);
    const isFull = heldMs === 0 && (count >= batch.size || (state.parked?.bytes ?? 0) >= batch.bytes);
    if (isFull || state.failedBatch !== undefined) return undefined;
  }

  if (debounce !== undefined) {
    const quietAtMs = Math.max(oldest.queuedAtMs, state.parked?.lastQueuedAtMs ?? 0) + debounce.quietMs;
    const latestMs =
      oldest.queuedAtMs + debounce.maxMs - Math.min(DEBOUNCE_LEAD_MS, Math.floor(debounce.maxMs / 10));
    // The clock cannot show that nothing has arrived: an event may still be in the queue.
    const isOver = facts.seenUntilMs >= quietAtMs || nowMs >= latestMs;
    if (!isOver) return { reason: batch ? 'batch' : 'debounce', untilMs: Math.min(quietAtMs, latestMs) };
  } else if (batch !== undefined) {
    const untilMs = oldest.queuedAtMs + heldMs + batch.waitMs;
    if (facts.seenUntilMs < untilMs) return { reason: 'batch', untilMs };
  }
  return batch === undefined && mayHaveNewerQueued(facts) ? NEXT_TURN : undefined;
}

/** A wake that comes on its first receive has had nothing but other messages before it, and those are parked. */
function mayHaveNewerQueued({ wake, wakeIsBehind, messages }: BatchFacts): boolean {
  if (wake !== undefined) return wake.receiveCount > 1;
  return wakeIsBehind || messages.length >= BATCH_SIZE;
}

/** Whether a newer event may take the place of the one that the lane has started on. */
export function isHeadReplaceable({ head }: LaneState): boolean {
  // A dead letter has no retry, and one that has just been redriven has none for a destination.
  return head?.retry?.destination !== undefined;
}

/** By event time where both have one, and otherwise by arrival. */
export function isNewer(
  a: Pick<Pointer, 'order' | 'position'>,
  b: Pick<Pointer, 'order' | 'position'>,
): boolean {
  if (a.order === undefined || b.order === undefined || a.order === b.order || !sameField(a.order, b.order)) {
    return a.position > b.position;
  }
  return a.order > b.order;
}

/** Why the event is superseded, if it is. This outlasts `keep: latest`, as the newer event has gone already. */
export function supersededBecause(
  { latest, newestOrder }: LaneState,
  pointer: Pointer,
  collecting: Collecting | undefined,
): string | undefined {
  if (latest === undefined) return undefined;
  const wasPassedOver = pointer.position < latest.parkedBefore && isNewer(latest, pointer);
  const cameLate = collecting?.keep && pointer.order !== undefined && isOlder(pointer.order, newestOrder);
  if (wasPassedOver || (cameLate && latest.order === newestOrder)) return `superseded by ${latest.eventId}`;
  return cameLate ? 'superseded by a newer event that had been delivered' : undefined;
}

/** The order in which parked events would go, were none held. Each list is in the table's order. */
export function inParkedOrder(
  queue: ParkedQueue,
  plain: readonly Pointer[],
  timed: readonly Pointer[],
): Pointer[] {
  const ordered: Pointer[] = [];
  const next = { plain: 0, timed: 0 };
  for (;;) {
    const front = { plain: plain[next.plain], timed: timed[next.timed] };
    const departed = queue.departed + ordered.length;
    const pointer = nextParked({ ...queue, departed }, front, undefined, 0)?.pointer;
    if (pointer === undefined) return ordered;
    ordered.push(pointer);
    next[pointer === front.plain ? 'plain' : 'timed'] += 1;
  }
}
