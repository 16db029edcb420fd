/** Ends a turn in the way that `decideWait` has chosen, and sees to it that the lane gets another. */
import { keptReachable } from '../../core/lane/regrouping';
import { idle, messagesForgotten, suspended, wakeChanged } from '../../core/lane/transitions';
import { decideWait, decideWake, type Wait, type WaitMethod } from '../../core/lane/waiting';
import { wakeMessage } from '../../core/messages';
import type { RecordSummary } from '../../core/record';
import { destinationOf } from '../../core/routing';
import type { WaitReason } from '../../core/status';
import { timerSettings, type Timer } from '../../core/wake-timers';
import { timeLeftMs, type Turn } from './context';
import { parkInbox } from './parking';
import { wakeForIdlePlaces } from './places';
import { isQueueCrowded } from './queue-load';
import { callScheduler } from './scheduler';
import type { KeptMessages } from './services';

export type WaitingEvent = Pick<RecordSummary, 'id' | 'receivedAtMs'> & Partial<RecordSummary>;

/** These go to the tenant's own scheduler, so that one tenant's backlog of them delays no other's. */
const OF_A_TENANT: readonly WaitReason[] = ['paused', 'retry-after', 'breaker', 'rate-limit', 'concurrency'];
const FOLLOWS_A_FAILURE: readonly WaitReason[] = ['backoff', 'retry-after', 'breaker'];

export async function chooseWait(turn: Turn, wait: Wait, first: WaitingEvent): Promise<WaitMethod> {
  const { services, lane, batch, inbox } = turn;
  const situation = {
    state: lane.state,
    batch,
    remaining: inbox.map(({ received }) => received),
    nowMs: services.clock.now(),
    timeLeftMs: timeLeftMs(turn),
    receivedAtMs: first.receivedAtMs,
    collects: lane.collecting !== undefined,
    hasScheduler: schedulerOf(turn, first) !== undefined,
  };
  const method = decideWait(wait, situation);
  if (method.kind !== 'measure-queue') return method;
  return decideWait(wait, { ...situation, queueIsCrowded: await isQueueCrowded(services) });
}

export async function sleepUntil(
  { services: { clock }, lane, progress }: Turn,
  untilMs: number,
): Promise<void> {
  progress.hasSlept = true;
  if (lane.mustStore) await lane.store();
  await clock.sleep(Math.max(0, untilMs - clock.now()));
}

export async function goIdle({ lane }: Turn): Promise<void> {
  await lane.finish(idle);
}

export async function suspendLane(
  turn: Turn,
  wait: Wait,
  method: WaitMethod,
  first: WaitingEvent,
): Promise<KeptMessages | undefined> {
  const { services, lane, batch, inbox } = turn;
  let kept: KeptMessages | undefined;
  if (method.kind === 'hide') {
    kept = { messages: inbox.map(({ received }) => received), wait: method.wait };
  } else {
    await parkInbox(turn);
    // Every event may have ended as it was being parked.
    if (lane.state.parked === undefined) return goIdle(turn).then(() => undefined);
    lane.apply(messagesForgotten(lane.state, batch.deletedKeys));
  }
  if (method.kind === 'hide' || method.kind === 'blocked') lane.apply(wakeChanged(lane.state, undefined));
  else kept = await arrangeWake(turn, wait, timerOf(turn, wait, method, first));

  await lane.finish((state) =>
    suspended(state, {
      reason: wait.reason,
      detail: wait.detail ?? (FOLLOWS_A_FAILURE.includes(wait.reason) ? first.reason : undefined),
      untilMs: (wait.untilMs ?? 0) > services.clock.now() ? wait.untilMs : undefined,
      destination: first.destination ?? destinationOf(lane.name, lane.route),
      tenant: wait.scope?.tenant,
      eventId: first.id,
      sinceMs: first.receivedAtMs,
      attemptCount: first.attemptCount ?? 0,
      queued: inbox.length,
      seenUntilMs: wait.reason === 'concurrency' ? batch.seenUntilMs : undefined,
    }),
  );
  if (method.kind === 'blocked') {
    services.telemetry.log('blocked', { event: first.id, lane: lane.id }, { values: { Blocked: 1 } });
  }
  return kept && { ...kept, wait: keptReachable(lane.state, kept.wait, services.clock.now()) };
}

/** A lane that only relays has no destination of its own, and borrows the scheduler of its route's first. */
function schedulerOf({ lane }: Turn, first: WaitingEvent): string | undefined {
  return first.destination ?? destinationOf(lane.name, lane.route) ?? lane.route?.to[0];
}

function timerOf(turn: Turn, wait: Wait, method: WaitMethod, first: WaitingEvent): Timer | undefined {
  const destination =
    (OF_A_TENANT.includes(wait.reason) ? wait.scope?.id : undefined) ?? schedulerOf(turn, first);
  if (method.kind !== 'park-with-timer' || destination === undefined) return undefined;
  return { ...method.timer, destination, settings: timerSettings(turn.services.config, destination) };
}

/** The new wake is sent, or its timer set, before the lane lets go of the old one. */
async function arrangeWake(
  turn: Turn,
  wait: Wait,
  timer: Timer | undefined,
): Promise<KeptMessages | undefined> {
  const { services, lane, batch } = turn;
  const { clock, store, events } = services;
  const method = decideWake(wait, timer, { state: lane.state, batch, nowMs: clock.now() });
  if (method === 'keep') return undefined;
  if (method === 'hide-wake' && batch.wake !== undefined && lane.state.wake !== undefined) {
    lane.apply(wakeChanged(lane.state, { token: lane.state.wake.token, sentAtMs: batch.wake.sentAtMs }));
    return { messages: [batch.wake], wait };
  }
  // Without its wake, this turn may not be the one that SQS has given the group to. The new wake could then be handed
  // over at once, and be taken for a stale one.
  if (batch.wake === undefined) await lane.lease();
  const token = services.uniqueId();
  if (timer === undefined) {
    await events.send([wakeMessage(lane.id, token)]);
  } else {
    await store.timers.set({ ...timer, lane: lane.id, token });
    await callScheduler(services, timer.destination);
    if (timer.kind === 'place') await wakeForIdlePlaces(services, timer.destination);
  }
  lane.apply(wakeChanged(lane.state, { token, sentAtMs: clock.now(), timer }));
  return undefined;
}
