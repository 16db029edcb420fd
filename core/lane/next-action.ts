/**
 * The first decision: what to do with a lane's first event. It is made again after each action. Where it needs
 * something that takes a call to find out, the action is to find that out, so nothing is read before it matters.
 */
import type { BatchLimits, Destination, GatewayConfig, RateLimit, Route } from '../config/model';
import type { Shaped, ShapedRequest } from '../content/shape';
import type { Verdict } from '../dead-letter';
import type { DestinationState } from '../destination-state';
import { discardEnding, mayBeDiscarded, type DiscardOrder } from '../discard';
import type { LaneName } from '../groups';
import { own } from '../own';
import { isMissed, limitName, slotReachMs, type Ticket } from '../rate-limit';
import { destinationOf } from '../routing';
import { isFinal } from '../status';
import type { Scope } from '../tenants';
import { undeliverable, type Admission, type Ending, type Refusal } from './admission';
import type { BatchFacts } from './batch';
import { failedAtMs, holdOf, needsProbe, type Delivery } from './holds';
import { isOlder } from './parked-queue';
import {
  headOf,
  type BatchExtent,
  type Head,
  type HeadDeadLetter,
  type LaneEvent,
  type LaneState,
} from './state';
import { NEXT_TURN, type Wait } from './waiting';

export interface Situation {
  readonly config: Pick<GatewayConfig, 'destinations'>;
  readonly lane: { readonly id: string; readonly name: LaneName };
  readonly state: LaneState;
  readonly batch: BatchFacts;
  readonly event: LaneEvent;
  readonly found: Readonly<Findings>;
  readonly progress: Readonly<TurnProgress>;
  readonly nowMs: number;
  /** How long the invocation can still spend on new work. */
  readonly timeLeftMs: number;
  readonly isLeased: boolean;
  /** A transition has asked to be stored before the next effect. */
  readonly mustStore: boolean;
}

/** What actions have found out about the event. It is forgotten after an attempt or a sleep. */
export interface Findings {
  admission?: Admission;
  scope?: Scope;
  shared?: DestinationState;
  /** The operators' orders that cover the event. */
  discards?: readonly DiscardOrder[];
  shape?: Shaped;
  batch?: { readonly request: ShapedRequest; readonly extent: BatchExtent };
  partCount?: number;
  hasCredentials?: boolean;
  hasProbe?: boolean;
  deadLetterItem?: 'missing' | { readonly verdict?: Verdict };
  /** A call has said to come back later. */
  wait?: Wait;
}

export interface TurnProgress {
  attempts: number;
  readonly unleasedUntilMs?: number;
  hasSlept?: boolean;
  /** The rate-limit slot that this turn has taken and not used yet. */
  slotAtMs?: number;
  missedSlots: number;
  /** The turn holds a place in this scope's concurrency limit. */
  placeIn?: string;
  /** How long after its ticket's time the lane got this turn. */
  lateByMs?: number;
}

export type Action =
  // Find something out.
  | { readonly kind: 'admit' }
  | { readonly kind: 'read-dead-letter'; readonly token: string }
  | { readonly kind: 'split'; readonly route: Route }
  | {
      readonly kind: 'read-destination' | 'read-discards' | 'shape' | 'fetch-credentials';
      readonly destination: Destination;
    }
  | GatherBatch
  | { readonly kind: 'probe'; readonly destination: Destination; readonly scope: Scope }
  // Get ready.
  | { readonly kind: 'start' | 'store' | 'give-up-slot' }
  | { readonly kind: 'form-batch'; readonly extent: BatchExtent }
  | TakePlace
  | ReserveSlot
  | { readonly kind: 'sleep'; readonly untilMs: number; readonly thenLookAgain: boolean }
  // Act.
  | {
      readonly kind: 'send';
      readonly delivery: Delivery;
      readonly request: ShapedRequest;
      readonly head: Head;
    }
  | { readonly kind: 'relay'; readonly route: Route; readonly head: Head }
  | { readonly kind: 'publish-dead-letter'; readonly head: Head; readonly deadLetter: HeadDeadLetter }
  | { readonly kind: 'carry-out-verdict'; readonly token: string; readonly verdict: Verdict }
  | { readonly kind: 'skip' }
  | Refusal;

export interface GatherBatch {
  readonly kind: 'gather-batch';
  readonly route: Route;
  readonly destination: Destination;
  readonly limits: BatchLimits;
  /** Of the first event. */
  readonly shape: ShapedRequest;
}

export interface TakePlace {
  readonly kind: 'take-place';
  readonly scope: Scope;
  readonly limit: number;
  readonly timeoutMs: number;
}

export interface ReserveSlot {
  readonly kind: 'reserve-slot';
  readonly scope: Scope;
  readonly limit: RateLimit;
  readonly ticket?: Ticket;
  readonly fromMs: number;
  readonly latestMs: number;
}

/** The lane looks at its destination's state once more this long before its slot, and then goes. */
const LAST_LOOK_MS = 250;

const STORE: Action = { kind: 'store' };
const START: Action = { kind: 'start' };
const supersede = (reason: string): Action => ({ kind: 'end', ending: { status: 'superseded', reason } });
const waitFor = (wait: Wait): Action => ({ kind: 'wait', wait });

export function decideAction(situation: Situation): Action {
  const { config, lane, state, event, found } = situation;
  const head = headOf(state, event);
  if (head?.deadLetter !== undefined) return decideDeadLetter(situation, head, head.deadLetter);
  if (situation.timeLeftMs < 0) return waitFor(NEXT_TURN);
  // A turn got this far before and failed, or the audit has put the event in its lane a second time.
  if (isFinal(event.record.status) || event.record.status === 'dead') return { kind: 'skip' };

  if (found.admission === undefined) return { kind: 'admit' };
  if (found.admission.kind !== 'admitted') return found.admission;
  const { route } = found.admission;

  const name = destinationOf(lane.name, route);
  if (name === undefined) return decideRelay(situation, route, head);
  const destination = own(config.destinations, name);
  if (destination === undefined) return undeliverable(`destination ${name} is not in the config`);
  return decideDelivery(situation, route, destination);
}

function decideDeadLetter(situation: Situation, head: Head, deadLetter: HeadDeadLetter): Action {
  const { batch, found, isLeased, mustStore } = situation;
  const { token } = deadLetter;
  const item = found.deadLetterItem;
  const isReady = isLeased && !mustStore;
  if (deadLetter.published && batch.isRepair && item === undefined)
    return { kind: 'read-dead-letter', token };
  if (!deadLetter.published || item === 'missing') {
    return isReady ? { kind: 'publish-dead-letter', head, deadLetter } : STORE;
  }
  if (!deadLetter.blocks) return { kind: 'skip' };

  const verdict = batch.returned?.token === token ? batch.returned.verdict : item?.verdict;
  if (verdict === undefined) return waitFor({ reason: 'blocked', detail: deadLetter.reason });
  return isReady ? { kind: 'carry-out-verdict', token, verdict } : STORE;
}

/** A relay needs no lease: the lane that receives a part drops every repeat of it. */
function decideRelay({ event, found, mustStore }: Situation, route: Route, head: Head | undefined): Action {
  if (event.superseded !== undefined) return supersede(event.superseded);
  if (found.partCount === undefined) return { kind: 'split', route };
  if (found.partCount === 0) {
    return { kind: 'end', ending: { status: 'dropped', reason: 'the array to split is empty' } };
  }
  if (head === undefined) return START;
  return mustStore ? STORE : { kind: 'relay', route, head };
}

function decideDelivery(situation: Situation, route: Route, destination: Destination): Action {
  const { lane, state, batch, event, found, nowMs } = situation;
  const dropped = lateEnding(state, event, route);
  if (dropped !== undefined) return { kind: 'end', ending: dropped };

  const { scope, shared, shape } = found;
  if (scope === undefined || shared === undefined) return { kind: 'read-destination', destination };
  if (mayBeDiscarded(event.record, shared)) {
    if (found.discards === undefined) return { kind: 'read-discards', destination };
    const ending = discardEnding(found.discards);
    if (ending !== undefined) return { kind: 'end', ending };
  }
  if (shared.pausedAtMs !== undefined) {
    return waitFor({ reason: 'paused', scope: shared.wholeDestination?.isPaused ? undefined : scope });
  }

  if (shape === undefined) return { kind: 'shape', destination };
  if (shape.kind === 'filtered') return { kind: 'end', ending: { status: 'filtered' } };
  if (event.superseded !== undefined) return supersede(event.superseded);
  if (shape.kind === 'error') {
    return { kind: 'dead-letter', reason: shape.reason, blocks: destination.onExhausted === 'block' };
  }

  const delivery = {
    lane: lane.id,
    state,
    event,
    route,
    destination,
    scope,
    shared,
    queueLagMs: batch.queueLagMs,
  };
  const hold = holdOf(delivery, nowMs);
  if (hold !== undefined) return waitFor({ ...hold, scope });
  if (mustYieldToParking(situation)) return waitFor(NEXT_TURN);
  return decideAttempt(situation, delivery, shape);
}

/** Nothing holds the event back. What is left is to get everything that the attempt needs, costliest last. */
function decideAttempt(situation: Situation, delivery: Delivery, shape: ShapedRequest): Action {
  const { state, event, found, progress, nowMs } = situation;
  const { route, destination, scope } = delivery;
  if (found.hasCredentials === undefined) return { kind: 'fetch-credentials', destination };
  if (!found.hasCredentials && found.wait !== undefined) return waitFor(found.wait);

  const { slotAtMs } = progress;
  if (situation.timeLeftMs < LAST_LOOK_MS + destination.timeoutMs) return waitFor(NEXT_TURN);
  if (found.wait !== undefined) return waitFor(found.wait);

  if (needsProbe(delivery)) {
    if (found.hasProbe === undefined) return { kind: 'probe', destination, scope };
    if (!found.hasProbe) return waitFor({ reason: 'breaker', sinceMs: failedAtMs(delivery), scope });
  }
  const limit = destination.rateLimit;
  const ticket = limit && state.ticket?.limit === limitName(limit) ? state.ticket : undefined;
  if (slotAtMs === undefined && ticket !== undefined && ticket.atMs > nowMs) {
    return waitFor({ reason: 'rate-limit', untilMs: ticket.atMs, scope });
  }
  if (destination.concurrency !== undefined && progress.placeIn !== scope.id) {
    return { kind: 'take-place', scope, limit: destination.concurrency, timeoutMs: destination.timeoutMs };
  }
  if (destination.batch !== undefined && found.batch === undefined) {
    return { kind: 'gather-batch', route, destination, limits: destination.batch, shape };
  }
  if (limit !== undefined && slotAtMs === undefined) return decideSlot(situation, delivery, limit, ticket);

  const head = headOf(state, event);
  if (head === undefined) return START;
  if (found.batch !== undefined && found.batch.extent.positions.length !== head.batch?.positions.length)
    return { kind: 'form-batch', extent: found.batch.extent };
  // A clock that is behind would make the window look open after a sleep.
  const sleeps = progress.hasSlept === true || (slotAtMs ?? 0) > nowMs;
  const needsLease = sleeps || nowMs > (progress.unleasedUntilMs ?? 0);
  if (situation.mustStore || (needsLease && !situation.isLeased)) return STORE;

  if (limit !== undefined && slotAtMs !== undefined) {
    const isFar = slotAtMs - nowMs > LAST_LOOK_MS;
    if (slotAtMs > nowMs)
      return { kind: 'sleep', untilMs: slotAtMs - (isFar ? LAST_LOOK_MS : 0), thenLookAgain: isFar };
    if (isMissed(limit, slotAtMs, nowMs)) return { kind: 'give-up-slot' };
  }
  return { kind: 'send', delivery, request: found.batch?.request ?? shape, head };
}

function decideSlot(
  situation: Situation,
  { destination, scope }: Delivery,
  limit: RateLimit,
  ticket: Ticket | undefined,
): Action {
  const { batch, progress, nowMs } = situation;
  // A write between the reservation and the request could take longer than the slot lasts.
  if (situation.mustStore) return STORE;

  const reachMs = slotReachMs(ticket !== undefined, batch.queueLagMs);
  if (situation.timeLeftMs < reachMs + LAST_LOOK_MS + destination.timeoutMs) return waitFor(NEXT_TURN);
  // If the calls before the request keep taking longer than a slot lasts, ask for a later one.
  const leadMs = progress.missedSlots === 0 ? 0 : Math.min(LAST_LOOK_MS, 25 * 2 ** progress.missedSlots);
  return {
    kind: 'reserve-slot',
    scope,
    limit,
    ticket,
    fromMs: nowMs + leadMs,
    latestMs: nowMs + reachMs,
  };
}

/** Whether a newer event, by event time, has been delivered. */
export function isLate(state: LaneState, { pointer }: LaneEvent): boolean {
  return pointer?.order !== undefined && isOlder(pointer.order, state.newestOrder);
}

export function lateEnding(state: LaneState, event: LaneEvent, { reorder }: Route): Ending | undefined {
  const isDropped = reorder?.late === 'drop' && isLate(state, event);
  return isDropped ? { status: 'dropped', reason: 'a newer event had been delivered' } : undefined;
}

/** While a backlog is being parked, deliveries get one attempt in a turn and half of the time at most. */
function mustYieldToParking({ state: { lastAttempt }, batch, event, progress, nowMs }: Situation): boolean {
  if (event.pointer === undefined || !batch.wakeIsBehind) return false;
  const isTooSoon = lastAttempt !== undefined && nowMs - lastAttempt.endedAtMs < lastAttempt.durationMs;
  return progress.attempts > 0 || isTooSoon;
}
