/** The second decision: what the outcome of an attempt does to the event, and to its destination's state. */
import {
  failed,
  hasSucceededSince,
  heldUntil,
  openBreaker,
  probed,
  succeeded,
  type Change,
  type DestinationState,
} from '../destination-state';
import type { DeliveryResult } from '../ports';
import { backoffMs } from '../retry';
import { failedAtMs, type Delivery } from './holds';
import { failedBatchOf, type Retry } from './state';

export interface EndedAttempt {
  /** As it stood before the attempt. */
  readonly delivery: Delivery;
  readonly result: DeliveryResult;
  readonly startedAtMs: number;
  readonly endedAtMs: number;
}

export type Outcome =
  | { readonly kind: 'delivered' }
  | { readonly kind: 'retry'; readonly countedAttempts: number; readonly retry: Retry }
  | { readonly kind: 'narrow-batch'; readonly hasUsedAttempts: boolean }
  | { readonly kind: 'dead-letter'; readonly reason: string; readonly blocks: boolean };

export function destinationChange({ delivery, result, startedAtMs, endedAtMs }: EndedAttempt): Change {
  if (result.outcome === 'delivered') return succeeded(startedAtMs, endedAtMs);
  const failure = {
    lane: delivery.lane,
    summary: result.summary,
    durationMs: endedAtMs - startedAtMs,
    endedAtMs,
  };
  // A refusal is about the event, and throttling about the load. Neither says that the destination is down.
  const saysNothing = result.outcome === 'refused' || result.throttled === true;
  const health = saysNothing ? probed(failure) : failed(delivery.destination, failure);
  const hold = heldUntil(result.holdsAllGroups ? (result.retryAtMs ?? 0) : 0);
  return (state) => hold(health(state));
}

/** Under `tenantBy`, the destination's own breaker counts the tenants that fail. It holds nothing back. */
export function allTenantsChange(ended: EndedAttempt): Change {
  const { delivery, result } = ended;
  return destinationChange({
    ...ended,
    delivery: { ...delivery, lane: delivery.scope.id },
    result: { ...result, holdsAllGroups: false },
  });
}

/** `shared` is the destination's state after `destinationChange`, and `random` gives a number in [0, 1). */
export function decideOutcome(
  { delivery, result, endedAtMs }: EndedAttempt,
  shared: DestinationState,
  random: () => number,
): Outcome {
  const { destination, state, event } = delivery;
  const blocks = destination.onExhausted === 'block';
  if (result.outcome === 'delivered') return { kind: 'delivered' };
  const isBatch = (state.head?.batch?.count ?? 1) > 1;
  if (result.outcome === 'refused' && isBatch) return { kind: 'narrow-batch', hasUsedAttempts: false };
  if (result.outcome === 'refused')
    return { kind: 'dead-letter', reason: `refused with ${result.summary}`, blocks };

  // Behind an open breaker, a failure counts only if another group has succeeded since this event last failed.
  const lastFailedAtMs = failedAtMs(delivery);
  const breakerIsOpen = openBreaker(shared, destination) !== undefined;
  const mayBeOutage = breakerIsOpen && !hasSucceededSince(shared, lastFailedAtMs ?? Infinity);
  const allTenantsFail = destination.breaker !== undefined && shared.wholeDestination?.isFailing === true;
  const counts = !result.throttled && !mayBeOutage && !allTenantsFail;
  const countedBefore = lastFailedAtMs === undefined ? 0 : (state.head?.countedAttempts ?? 0);
  const countedAttempts = countedBefore + Number(counts);

  // The halves of a batch that has had all its attempts get one each.
  const allowed = failedBatchOf(state, event)?.hasUsedAttempts ? 1 : destination.retry.attempts;
  // One failure can count at the start of a real outage, so behind an open breaker it takes one more.
  if (counts && countedAttempts >= allowed + Number(breakerIsOpen)) {
    if (isBatch) return { kind: 'narrow-batch', hasUsedAttempts: true };
    const { attemptCount } = event.record;
    const attempts = `${attemptCount} ${attemptCount === 1 ? 'attempt' : 'attempts'}`;
    return { kind: 'dead-letter', reason: `gave up after ${attempts}: ${result.summary}`, blocks };
  }

  // In an outage the breaker sets the pace, and a destination that throttles may have named a time itself.
  const backsOff = result.throttled ? result.retryAtMs === undefined : !mayBeOutage;
  const failures = allTenantsFail ? event.record.attemptCount : countedAttempts;
  const waitMs = backsOff ? backoffMs(destination.retry, Math.max(1, failures), random()) : 0;
  const atMs = Math.max(endedAtMs + waitMs, result.retryAtMs ?? 0);
  const retry = { atMs, resumedAtMs: shared.resumedAtMs, destination: destination.name };
  return { kind: 'retry', countedAttempts, retry };
}
