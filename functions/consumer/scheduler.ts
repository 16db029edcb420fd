/**
 * A destination's scheduler: one message that stays in the queue for as long as any of the destination's lanes has
 * a wake timer, and wakes them when it is time. Ten thousand paused groups then cost one poll, not ten thousand.
 */
import { openBreaker, rampAllowance, type DestinationState } from '../../core/destination-state';
import type { Destination } from '../../core/config/model';
import { schedulerLane } from '../../core/groups';
import { wakeMessage, type Received } from '../../core/messages';
import { own } from '../../core/own';
import { destinationOfScope } from '../../core/tenants';
import { timerSettings } from '../../core/wake-timers';
import type { LaneTimer, TimerList } from '../../store/wake-timers';
import { sendWakes, wakeForIdlePlaces } from './places';
import { isQueueCrowded } from './queue-load';
import type { KeptMessages, Services } from './services';

/** Calls for the scheduler within one such period are one message, by SQS's deduplication. */
const CALL_PERIOD_MS = 10_000;
/** So a scheduler stays until its period is over by any clock, and then looks once more. */
const LEAST_LIFE_MS = CALL_PERIOD_MS + 5000;
const LONGEST_POLL_MS = 30_000;
const BREAKER_POLL_MS = 5000;
const UNHURRIED_POLL_MS = 10_000;
const TICK_MS = 1000;
/** A lane is woken this early, more than a poll, and waits out the rest in the queue. */
const LEAD_MS = 45_000;
const CROWDED_LEAD_MS = 2000;
const MOST_WAKES_PER_TICK = 800;
/** However many lanes wait for a secret, their polls leave the consumer free for others. */
const MOST_POLLS_PER_TICK = 200;
const MOST_SCOPES = 5000;
const RENEW_AT_RECEIVES = 100;

/** Some timers to wake now, and how soon there may be more of their kind. */
interface Wakes {
  readonly timers: readonly LaneTimer[];
  readonly againInMs: number;
}

/** Makes sure that the scheduler is in the queue. A timer that was written before this is sure to be seen. */
export async function callScheduler({ store, clock, events }: Services, destination: string): Promise<void> {
  const period = Math.floor(clock.now() / CALL_PERIOD_MS);
  // SQS would drop the repeats, but one message group takes only about 300 calls a second.
  if (store.timers.schedulerCalledIn.get(destination) === period) return;
  await events.send([wakeMessage(schedulerLane(destination), `${destination}-${period}`)]);
  if (store.timers.schedulerCalledIn.size >= MOST_SCOPES) store.timers.schedulerCalledIn.clear();
  store.timers.schedulerCalledIn.set(destination, period);
}

export async function runScheduler(
  services: Services,
  lane: string,
  batch: readonly Received[],
): Promise<KeptMessages | undefined> {
  const { clock } = services;
  const newest = batch.at(-1);
  if (newest === undefined) return undefined;
  const ageMs = clock.now() - newest.sentAtMs;

  const pollMs = await wakeLanes(services, lane.slice(schedulerLane('').length));
  if (pollMs === undefined && ageMs > LEAST_LIFE_MS) return undefined;
  if (newest.receiveCount >= RENEW_AT_RECEIVES) {
    await services.events.send([wakeMessage(lane, services.uniqueId())]);
    return undefined;
  }
  // One message is enough. Where there were several there may be more, to be cleared away at once.
  const waitMs = batch.length > 1 ? 0 : (pollMs ?? 2 * TICK_MS);
  return { messages: [newest], wait: { reason: 'backlog', untilMs: clock.now() + waitMs } };
}

/** Returns how soon to look again, or undefined when there are no timers. */
async function wakeLanes(services: Services, name: string): Promise<number | undefined> {
  const { store, config } = services;
  const list = await store.timers.list(name, timerSettings(config, name));
  if (list.isEmpty) return undefined;

  const destination = own(config.destinations, destinationOfScope(name));
  const outdated = await list.ofOtherSettings(MOST_WAKES_PER_TICK);
  const found =
    outdated.length > 0
      ? [{ timers: outdated, againInMs: 0 }]
      : [
          await dueWakes(services, list),
          await pollWakes(
            services,
            list,
            destination?.batch === undefined ? MOST_POLLS_PER_TICK : MOST_WAKES_PER_TICK,
          ),
          await heldWakes(services, list, name, destination),
          await placeWakes(services, list, name),
        ];
  const timers = found.flatMap((wakes) => wakes.timers);
  await sendWakes(services, timers);
  // Where lanes collect events, a new timer can be due within seconds.
  const collects = (destination?.keep ?? destination?.batch) !== undefined;
  const againInMs = Math.min(collects ? TICK_MS : LONGEST_POLL_MS, ...found.map((wakes) => wakes.againInMs));
  return Math.max(0, Math.ceil(againInMs / 1000) * 1000);
}

async function dueWakes(services: Services, list: TimerList): Promise<Wakes> {
  const [first] = await list.earliest('due', 1);
  if (first === undefined) return { timers: [], againInMs: Infinity };
  const crowded = await isQueueCrowded(services);
  const nowMs = services.clock.now();
  const untilMs = nowMs + (crowded ? CROWDED_LEAD_MS : LEAD_MS);
  if (first.dueAtMs > untilMs) {
    return { timers: [], againInMs: crowded ? TICK_MS : Math.max(TICK_MS, first.dueAtMs - untilMs) };
  }
  const timers = await list.earliest('due', MOST_WAKES_PER_TICK, untilMs);
  if (timers.length === MOST_WAKES_PER_TICK) return { timers, againInMs: 0 };
  // Lanes that are woken early can be taken in larger helpings. Those that are nearly due cannot wait.
  return { timers, againInMs: first.dueAtMs > nowMs + UNHURRIED_POLL_MS ? UNHURRIED_POLL_MS : TICK_MS };
}

async function pollWakes({ clock }: Services, list: TimerList, most: number): Promise<Wakes> {
  const [first] = await list.earliest('poll', 1);
  const leftMs = (first?.dueAtMs ?? Infinity) - clock.now();
  if (leftMs > 0) return { timers: [], againInMs: leftMs };
  return { timers: await list.earliest('poll', most, clock.now()), againInMs: TICK_MS };
}

/** Whoever gives up a place wakes the next lane. This is for the places of invocations that have crashed. */
async function placeWakes(services: Services, list: TimerList, scope: string): Promise<Wakes> {
  const [first] = await list.earliest('place', 1);
  if (first !== undefined) await wakeForIdlePlaces(services, scope);
  return { timers: [], againInMs: first === undefined ? Infinity : 2 * TICK_MS };
}

/** Lanes that wait for the destination: behind a pause, a Retry-After or the breaker. */
async function heldWakes(
  { store, clock, telemetry }: Services,
  list: TimerList,
  name: string,
  destination: Destination | undefined,
): Promise<Wakes> {
  const [[held], [failed]] = [await list.earliest('held', 1), await list.earliest('breaker', 1)];
  if (held === undefined && failed === undefined) return { timers: [], againInMs: Infinity };
  const shared: DestinationState = await store.destinations.get(name);
  const breaker = openBreaker(shared, destination);
  const nowMs = clock.now();

  // A short pause is noticed to be over quickly, and a long one is cheap.
  if (shared.pausedAtMs !== undefined) {
    return { timers: [], againInMs: Math.max(TICK_MS, (nowMs - shared.pausedAtMs) / 10) };
  }
  if (breaker !== undefined) {
    telemetry.log('breaker open', {}, { destination: destination?.name, values: { BreakerOpen: 1 } });
  }
  const heldMs = (shared.heldUntilMs ?? 0) - nowMs;
  if (heldMs > 0) return { timers: [], againInMs: heldMs };

  const allowance = Math.min(MOST_WAKES_PER_TICK, rampAllowance(shared, nowMs));
  const failedBeforeMs = breaker === undefined ? undefined : (shared.succeededAtMs ?? 0) - 1;
  const untried = await list.earliest('held', allowance);
  const timers = [
    ...untried,
    ...(await list.earliest('breaker', allowance - untried.length, failedBeforeMs)),
  ];
  if (breaker === undefined || failed === undefined || timers.length > 0)
    return { timers, againInMs: TICK_MS };
  // The lane that failed longest ago probes, so keys that always fail take turns with the others.
  if (breaker.probeAtMs <= nowMs) return { timers: [failed], againInMs: TICK_MS };
  return { timers: [], againInMs: Math.min(BREAKER_POLL_MS, breaker.probeAtMs - nowMs) };
}
