/**
 * The third decision: how a lane waits. It takes the cheapest way that is safe for that long.
 *
 * Whichever it is, the lane gets another turn: its events stay in the queue, or it has a wake there, or a wake
 * timer with a scheduler that is there, or it is blocked by a dead letter.
 */
import type { Received } from '../messages';
import type { WaitReason } from '../status';
import type { Scope } from '../tenants';
import type { Timer, TimerKind } from '../wake-timers';
import type { BatchFacts } from './batch';
import type { LaneState } from './state';

export interface Wait {
  readonly reason: WaitReason;
  /** Absent when only an operator or a probe can end the wait. */
  readonly untilMs?: number;
  readonly detail?: string;
  /** Behind the breaker: a success after this time ends the wait. */
  readonly sinceMs?: number;
  /** The tenant that is held, when that is what the lane waits for. */
  readonly scope?: Scope;
}

/** Nothing holds the event back but this turn, which has done enough. */
export const NEXT_TURN: Wait = { reason: 'backlog', untilMs: 0 };

export type WaitMethod =
  | { readonly kind: 'sleep'; readonly untilMs: number }
  | { readonly kind: 'measure-queue' }
  | { readonly kind: 'hide'; readonly wait: Wait }
  | { readonly kind: 'park-with-wake' }
  | { readonly kind: 'park-with-timer'; readonly timer: { kind: TimerKind; dueAtMs: number } }
  | { readonly kind: 'blocked' };

export interface WaitSituation {
  readonly state: LaneState;
  readonly batch: BatchFacts;
  /** The batch's messages whose events have neither left the lane nor been parked. */
  readonly remaining: readonly Received[];
  readonly nowMs: number;
  readonly timeLeftMs: number;
  /** When the first event was received. */
  readonly receivedAtMs: number;
  /** False for a lane whose route has left the config. */
  readonly hasScheduler: boolean;
  /** The lane chooses among its events, so it must see each new one as it comes. */
  readonly collects: boolean;
  /** Absent until it has been measured. */
  readonly queueIsCrowded?: boolean;
}

export const BATCH_SIZE = 10;
/** Visibility is in whole seconds, so anything shorter is slept through. */
const SHORTEST_HIDE_MS = 1000;
/** Operators are promised an effect within 60 s, and nothing can reach a lane whose messages are hidden. */
export const LONGEST_POLL_MS = 50_000;
/** One group can take about 300 messages a second, so this much keeps it under SQS's 120,000 look-ahead. */
export const LONGEST_HIDE_MS = 300_000;
/** Nothing shows yet how many will pile up behind a message that is hidden for the first time. */
const LONGEST_FIRST_HIDE_MS = 60_000;
/** Parking takes about this long, so it frees no room in a crowded queue for a shorter wait. */
const SHORTEST_TIMER_MS = 5000;
/** The scheduler of a destination that collects events is late by this much at most. */
const POLL_LEAD_MS = 2000;
/** How much later than needed a wait may end, to save sleeping through a fraction of a second. */
const OVERSHOOT_MS = 100;
/** Every event waits for its window, and a turn takes a few tenths of a second off it. */
const REORDER_OVERSHOOT_MS = 500;

export function decideWait(wait: Wait, situation: WaitSituation): WaitMethod {
  const { state, batch, remaining, nowMs } = situation;
  if (wait.reason === 'blocked') return { kind: 'blocked' };

  const leftMs = (wait.untilMs ?? Infinity) - nowMs;
  // With its wake behind it the lane is taking in a backlog, which a sleep in every turn would slow to a crawl.
  const maySleep = !batch.wakeIsBehind || wait.reason === 'rate-limit';
  if (maySleep && leftMs > 0 && leftMs < SHORTEST_HIDE_MS && leftMs <= situation.timeLeftMs) {
    return { kind: 'sleep', untilMs: nowMs + leftMs };
  }

  const timer = situation.hasScheduler ? timerFor(wait, situation) : undefined;
  if (timer === 'measure-queue') return { kind: timer };
  if (timer !== undefined) return { kind: 'park-with-timer', timer };

  const isTooOld = remaining.some((message) => isTooOldToHide(message, nowMs));
  // Behind a full batch, an event that is to be passed on to its own group would be out of sight.
  const hidesOthers = state.regrouped !== undefined && remaining.length >= BATCH_SIZE;
  const mustPark = situation.collects || isTooOld || hidesOthers || isDeepBacklog(batch.messages, nowMs);
  if (state.parked !== undefined || mustPark) {
    return { kind: 'park-with-wake' };
  }
  const isFirstHide = remaining.some(({ receiveCount }) => receiveCount === 1);
  const longestMs = isFirstHide ? LONGEST_FIRST_HIDE_MS : Infinity;
  return { kind: 'hide', wait: { ...wait, untilMs: Math.min(wait.untilMs ?? nowMs, nowMs + longestMs) } };
}

function timerFor(
  { reason, untilMs, sinceMs }: Wait,
  { state, batch, nowMs, receivedAtMs, collects, queueIsCrowded }: WaitSituation,
): { kind: TimerKind; dueAtMs: number } | 'measure-queue' | undefined {
  if (reason === 'breaker') return { kind: 'breaker', dueAtMs: sinceMs ?? nowMs };
  if (reason === 'concurrency') {
    // A lane that was woken and found the place taken keeps its rank.
    const timer = state.wake?.timer;
    const keepsRank = timer?.kind === 'place' && (state.lastAttempt?.endedAtMs ?? 0) <= timer.dueAtMs;
    return { kind: 'place', dueAtMs: keepsRank ? timer.dueAtMs : nowMs };
  }
  if (untilMs === undefined) return { kind: 'held', dueAtMs: receivedAtMs };
  // A new event can fill the batch or replace the one that failed, and a hidden wake would keep it out.
  if (
    collects &&
    (reason === 'batch' || reason === 'backoff') &&
    untilMs - nowMs > POLL_LEAD_MS + SHORTEST_HIDE_MS
  ) {
    return { kind: 'poll', dueAtMs: Math.min(untilMs - POLL_LEAD_MS, nowMs + LONGEST_POLL_MS) };
  }

  const polls = reason === 'backoff' || reason === 'secret';
  const timer = polls
    ? ({ kind: 'poll', dueAtMs: Math.min(untilMs, nowMs + LONGEST_POLL_MS) } as const)
    : reason === 'retry-after'
      ? ({ kind: 'held', dueAtMs: receivedAtMs } as const)
      : ({ kind: 'due', dueAtMs: untilMs } as const);
  // New events pile up behind a hidden wake, and a lane that is parked already has had many.
  const longestMs = state.parked === undefined ? Infinity : LONGEST_FIRST_HIDE_MS + SHORTEST_HIDE_MS;
  if (!polls && untilMs - nowMs > Math.min(longestMs, longestHideMs(reason))) return timer;

  // The scheduler wakes a lane early only when the queue has room for it.
  const wasWokenEarly = batch.wake !== undefined && state.wake?.timer?.kind === 'due';
  if (wasWokenEarly || untilMs - nowMs <= SHORTEST_TIMER_MS) return undefined;
  if (queueIsCrowded === undefined) return 'measure-queue';
  return queueIsCrowded ? timer : undefined;
}

export type WakeMethod = 'keep' | 'set-timer' | 'hide-wake' | 'send-wake';

/** How a lane whose events are all parked gets its next turn. `timer` is the one that it wants, if any. */
export function decideWake(
  wait: Wait,
  timer: Timer | undefined,
  { state, batch, nowMs }: Pick<WaitSituation, 'state' | 'batch' | 'nowMs'>,
): WakeMethod {
  if (batch.wakeIsBehind) return 'keep';
  if (timer !== undefined) {
    const pending = batch.wake === undefined && !batch.isCalled ? state.wake?.timer : undefined;
    if (pending?.destination !== timer.destination || pending.kind !== timer.kind) return 'set-timer';
    // The time of a breaker's timer ranks its lane among the probes, so it must be that of the latest failure.
    const serves =
      timer.kind === 'breaker' ? pending.dueAtMs === timer.dueAtMs : pending.dueAtMs <= timer.dueAtMs;
    return serves ? 'keep' : 'set-timer';
  }
  // A wake is hidden once, and only if nothing is known to be behind it. Otherwise a fresh one goes to the back of
  // the queue, so that all before it is parked first. No wake comes near the receive limit or the retention.
  const isLast = batch.wake?.receiveCount === 1 && batch.wake === batch.messages.at(-1);
  return isLast && hideSeconds(wait, nowMs) > 0 ? 'hide-wake' : 'send-wake';
}

/**
 * Under `reorder`, a lone new event waits out its window in the queue, and is parked after it. Parking it first
 * would take a second wake: one to end the window, and one to show that nothing else has come.
 */
export function windowInQueue(
  { parked }: LaneState,
  { messages }: BatchFacts,
  windowMs: number,
  nowMs: number,
): Wait | undefined {
  const [only] = messages;
  if (parked !== undefined || messages.length > 1 || only?.receiveCount !== 1) return undefined;
  const leftMs = only.sentAtMs + windowMs - nowMs;
  return leftMs >= SHORTEST_HIDE_MS && leftMs <= LONGEST_FIRST_HIDE_MS
    ? { reason: 'reorder', untilMs: nowMs + leftMs }
    : undefined;
}

/** For how long to hide a waiting lane's messages. What is left when they return is slept through. */
export function hideSeconds({ reason, untilMs }: Wait, nowMs: number): number {
  const leftMs = Math.max(0, (untilMs ?? nowMs) - nowMs);
  // A ticket is well ahead of its slot, so the lane may as well come back after it and save the sleep.
  const leastMs = reason === 'reorder' ? REORDER_OVERSHOOT_MS : OVERSHOOT_MS;
  const overshootMs = reason === 'rate-limit' ? Infinity : Math.max(leastMs, leftMs / 200);
  return Math.floor(Math.min(longestHideMs(reason), leftMs + Math.min(overshootMs, 999)) / 1000);
}

function longestHideMs(reason: WaitReason): number {
  const operatorCanEndIt = reason === 'backoff' || reason === 'retry-after' || reason === 'secret';
  return operatorCanEndIt ? LONGEST_POLL_MS : LONGEST_HIDE_MS;
}

/** After an error or an unreadable secret: soon at first, then as seldom as a poll may be. */
export function waitAfterError(
  reason: WaitReason,
  sinceMs: number,
  nowMs: number,
): Wait & { untilMs: number } {
  return { reason, untilMs: nowMs + Math.min(LONGEST_POLL_MS, Math.max(2000, (nowMs - sinceMs) / 2)) };
}

/** Whether there may be many more behind this batch. They are then parked, to keep SQS's look-ahead free. */
export function isDeepBacklog(batch: readonly Received[], nowMs: number): boolean {
  const ageMs = nowMs - (batch[0]?.sentAtMs ?? nowMs);
  return ageMs >= (batch.length >= BATCH_SIZE ? 60_000 : 3_600_000);
}

/** This is far inside SQS's limits of 1,000 receives and 14 days. */
function isTooOldToHide(message: Received, nowMs: number): boolean {
  return message.receiveCount >= 50 || nowMs - message.sentAtMs >= 900_000;
}
