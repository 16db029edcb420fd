/**
 * A concurrency limit's places and its waiting list, in the table. A lane that finds no place sleeps on a wake timer,
 * and whoever gives up a place wakes the lane that has waited longest. The scheduler makes up for crashes.
 */
import { wakeMessage } from '../../core/messages';
import { own } from '../../core/own';
import { destinationOfScope } from '../../core/tenants';
import { timerSettings } from '../../core/wake-timers';
import type { Place } from '../../store/places';
import type { LaneTimer } from '../../store/wake-timers';
import type { Services } from './services';

/** Long enough for a wake to come round. If the lane does not take the place, another is then woken. */
const PROMISE_MS = 2000;
/** Of a large limit's places, this many are read first. */
const SAMPLE = 10;
const MOST_TRIES = 5;

export interface PlaceRequest {
  readonly scope: string;
  readonly limit: number;
  readonly heldUntilMs: number;
  /** The lane has come from the front of the waiting list, so it need not queue behind those on it. */
  readonly hasWaited: boolean;
}

export async function takeFreePlace(
  services: Services,
  { scope, limit, heldUntilMs, hasWaited }: PlaceRequest,
): Promise<{ readonly place: Place; readonly othersWait: boolean } | undefined> {
  const { store, clock, random } = services;
  const isFree = (place: Place): boolean => (place.heldUntilMs ?? 0) <= clock.now();
  const [waiting, places] = await Promise.all([
    waitingLanes(services, scope, 1),
    readPlaces(services, scope, limit, isFree),
  ]);
  if (waiting.length > 0 && !hasWaited) return undefined;

  const free = places.filter(isFree);
  for (let tries = 0; tries < MOST_TRIES && free.length > 0; tries++) {
    const [chosen] = free.splice(Math.floor(random() * free.length), 1);
    const place = chosen && (await store.places.change(chosen, { heldUntilMs }, clock.now()));
    if (place !== undefined) return { place, othersWait: waiting.length > 0 };
  }
  return undefined;
}

/** Wakes the lanes that have been `claimed` for the place, or else the first on the waiting list. */
export async function giveUpPlace(
  services: Services,
  place: Place,
  { othersWait, claimed }: { readonly othersWait: boolean; readonly claimed: readonly LaneTimer[] },
): Promise<void> {
  const { store, clock } = services;
  const claimNext = (): Promise<LaneTimer[]> =>
    claimWaitingLane(services, place.scope, clock.now() + PROMISE_MS);
  let current: Place | undefined = place;
  if (othersWait || claimed.length > 0) {
    const [promised, next] = await Promise.all([
      store.places.change(place, { promisedUntilMs: clock.now() + PROMISE_MS }, clock.now()),
      claimed.length > 0 ? claimed : claimNext(),
    ]);
    await sendWakes(services, next);
    current = next.length === 0 ? promised : undefined;
  }
  // The place is given up before the last look for waiting lanes, and a lane looks at the places after it has
  // joined them. So one of the two sees the other.
  const freed = current && (await store.places.change(current, {}, clock.now()));
  if (freed !== undefined) await sendWakes(services, await claimNext());
}

/** Wakes a waiting lane for each place that is neither held nor promised. */
export async function wakeForIdlePlaces(services: Services, scope: string): Promise<void> {
  const { config, store, clock } = services;
  const limit = own(config.destinations, destinationOfScope(scope))?.concurrency ?? 0;
  const isIdle = ({ heldUntilMs = 0, promisedUntilMs = 0 }: Place): boolean =>
    Math.max(heldUntilMs, promisedUntilMs) <= clock.now();
  const idle = (await readPlaces(services, scope, limit, isIdle)).filter(isIdle);
  const waiting = idle.length === 0 ? [] : await waitingLanes(services, scope, idle.length);
  const promised = await Promise.all(
    idle
      .slice(0, waiting.length)
      .map((place) => store.places.change(place, { promisedUntilMs: clock.now() + PROMISE_MS }, clock.now())),
  );
  const chosen = waiting.slice(0, promised.filter((place) => place !== undefined).length);
  const claimed = await Promise.all(
    chosen.map((timer) => store.timers.claim(timer, clock.now() + PROMISE_MS)),
  );
  await sendWakes(
    services,
    chosen.filter((_, index) => claimed[index]),
  );
}

/** One lane, or none. Places can come free at the same moment, and each must have a lane of its own. */
export async function claimWaitingLane(
  services: Services,
  scope: string,
  untilMs: number,
): Promise<LaneTimer[]> {
  for (const timer of await waitingLanes(services, scope, SAMPLE)) {
    if (await services.store.timers.claim(timer, untilMs)) return [timer];
  }
  return [];
}

export async function sendWakes({ events, store }: Services, timers: readonly LaneTimer[]): Promise<void> {
  await events.send(timers.map(({ lane, token }) => wakeMessage(lane, token)));
  await store.timers.clear(timers);
}

async function readPlaces(
  { store, random }: Services,
  scope: string,
  limit: number,
  isWanted: (place: Place) => boolean,
): Promise<Place[]> {
  const start = Math.floor(random() * limit);
  const indexes = Array.from({ length: limit }, (_, offset) => (start + offset) % limit);
  const sample = await store.places.get(scope, indexes.slice(0, SAMPLE));
  return limit <= SAMPLE || sample.some(isWanted) ? sample : store.places.get(scope, indexes.slice(SAMPLE));
}

function waitingLanes(
  { store, config, clock }: Services,
  scope: string,
  limit: number,
): Promise<LaneTimer[]> {
  return store.timers.waitingForPlace(scope, timerSettings(config, scope), limit, clock.now());
}
