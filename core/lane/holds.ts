/** What holds an event back from its destination: its own waits, a Retry-After, or the breaker. */
import type { Destination, Route } from '../config/model';
import { hasSucceededSince, mayProbe, openBreaker, type DestinationState } from '../destination-state';
import type { Scope } from '../tenants';
import { LONGEST_HOLD_WINDOWS } from './parked-queue';
import { headOf, type LaneEvent, type LaneState, type Retry } from './state';
import type { Wait } from './waiting';

/** An admitted event, and where it is to go. */
export interface Delivery {
  readonly lane: string;
  readonly state: LaneState;
  readonly event: LaneEvent;
  readonly route: Route;
  readonly destination: Destination;
  readonly scope: Scope;
  /** The scope's. */
  readonly shared: DestinationState;
  readonly queueLagMs: number;
}

/** With this much lag, every consumer is busy. */
const SATURATED_LAG_MS = 2000;

/** What holds the event back, apart from a pause and the rate limit. */
export function holdOf(delivery: Delivery, nowMs: number): Wait | undefined {
  const { lane, shared, destination } = delivery;
  const own = ownWaits(delivery).reduce((a, b) => (b.untilMs > a.untilMs ? b : a));
  if (own.untilMs > nowMs) return own;
  if ((shared.heldUntilMs ?? 0) > nowMs) return { reason: 'retry-after', untilMs: shared.heldUntilMs };
  const breaker = needsProbe(delivery) ? openBreaker(shared, destination) : undefined;
  if (breaker === undefined || mayProbe(breaker, lane, nowMs)) return undefined;
  return { reason: 'breaker', sinceMs: Math.max(failedAtMs(delivery) ?? nowMs, shared.succeededAtMs ?? 0) };
}

/** Whether the event can go only as the open breaker's probe. */
export function needsProbe(delivery: Delivery): boolean {
  const { shared, destination, queueLagMs } = delivery;
  const breaker = openBreaker(shared, destination);
  if (breaker === undefined) return false;
  // A try for every group at a destination that hangs would take all consumers from the other destinations.
  if (breaker.slow && queueLagMs >= SATURATED_LAG_MS) return true;
  const atMs = failedAtMs(delivery);
  return atMs !== undefined && !hasSucceededSince(shared, atMs);
}

/** When the event last failed at this destination, if it has. */
export function failedAtMs(delivery: Delivery): number | undefined {
  return retryOf(delivery) === undefined ? undefined : delivery.state.lastAttempt?.endedAtMs;
}

/** The earliest time at which the event was meant to go. Anything after it is lateness. */
export function intendedAtMs(delivery: Delivery): number {
  const { state, shared, route, event } = delivery;
  return Math.max(
    ...ownWaits(delivery).map((wait) => wait.untilMs),
    event.queuedAtMs + LONGEST_HOLD_WINDOWS * (route.reorder?.windowMs ?? 0),
    state.lastAttempt?.endedAtMs ?? 0,
    shared.resumedAtMs ?? 0,
    shared.heldUntilMs ?? 0,
    shared.succeededAtMs !== undefined && failedAtMs(delivery) !== undefined ? shared.succeededAtMs : 0,
    shared.recoveredAtMs ?? 0,
    shared.breaker?.probeAtMs ?? 0,
  );
}

/** What another destination asked for does not bind the one that has replaced it. */
function retryOf({ state, event, destination }: Delivery): Retry | undefined {
  const retry = headOf(state, event)?.retry;
  return (retry?.destination ?? destination.name) === destination.name ? retry : undefined;
}

function ownWaits(delivery: Delivery): (Wait & { untilMs: number })[] {
  const { state, event, route, shared } = delivery;
  const retry = retryOf(delivery);
  const backingOff = retry !== undefined && (retry.resumedAtMs ?? 0) >= (shared.resumedAtMs ?? 0);
  return [
    { reason: 'delay', untilMs: route.delayMs === 0 ? 0 : event.record.receivedAtMs + route.delayMs },
    { reason: 'gap', untilMs: state.lastAttempt?.key === event.key ? 0 : gapEndsMs(state, event, route) },
    { reason: 'backoff', untilMs: backingOff ? retry.atMs : 0 },
  ];
}

/** When the lane may start on another event than that of its last attempt. */
export function gapEndsMs(state: LaneState, event: LaneEvent, { gapMs }: Route): number {
  const { head, lastAttempt, failedTurnAtMs, exclusiveFromMs = 0 } = state;
  // Under `keep: latest` an event can replace the head, which a failed turn may have sent once more.
  const replacesHead = head !== undefined && head.key !== event.key;
  const endedAtMs = Math.max(
    lastAttempt?.endedAtMs ?? -Infinity,
    (replacesHead ? failedTurnAtMs : undefined) ?? -Infinity,
  );
  // The clock is read in whole milliseconds, so the last attempt may have ended up to one later.
  return Math.max(gapMs === 0 ? 0 : endedAtMs + gapMs + 1, exclusiveFromMs);
}
