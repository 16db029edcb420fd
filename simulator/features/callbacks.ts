/** Every destination tells a receiver, which fails now and then, how each event ended. */
import type { HooklaneCallback } from '../../core/callback';
import type { EventStatus } from '../../core/status';
import { Records } from '../../store/records';
import { insist, routesOf, type Feature, type History } from '../history';
import { changeDestinations } from '../plan';
import type { StoredRecord } from '../record-log';
import { wasLost } from './lost-messages';

const RECEIVER = 'receiver';
const PROMISE = 'callbacks';
/** A discard can overtake a dead letter that is still being published, and a request under way can overtake either. */
const OVERTAKEN_BY: Partial<Record<EventStatus, EventStatus[]>> = {
  dead: ['discarded', 'delivered'],
  discarded: ['delivered'],
};

export const callbacks: Feature = {
  name: 'callbacks',
  share: 0.15,
  conflicts: ['flood', 'poisoned-keys', 'rate-limited-backlog', 'long-outage'],
  draw(plan, random) {
    changeDestinations(plan, {
      callback: { to: RECEIVER, on: ['delivered', 'dead', 'discarded', 'superseded'] },
    });
    plan.destinations[RECEIVER] = { url: 'https://receiver.test/', retry: { attempts: 1000, max: '1m' } };
    const flakiness = random.pick([0, 0.5]);
    return {
      answer: ({ destination }, { phase }) =>
        destination === RECEIVER
          ? { status: phase === 'storm' && random.chance(flakiness) ? 500 : 200 }
          : undefined,
      async check(history) {
        const told = received(history);
        areTrue(history, told);
        // A callback that is only in SQS is lost with its message, like any other event.
        if (history.world.lost.some(({ group }) => group.endsWith(`@${RECEIVER}`))) return;
        await noneIsMissing(history, told);
        if (history.world.configs.length === 1 && history.world.lost.length === 0) areInOrder(history, told);
      },
    };
  },
};

/** In the order of their first arrival. A repeat has the same id. */
function received({ world }: History): HooklaneCallback[] {
  const taken = world.callbacks.filter(({ status }) => status === 200);
  return [...new Map(taken.map(({ id, body }) => [id, body])).values()].map(
    (body) => JSON.parse(body.toString()) as HooklaneCallback,
  );
}

function areTrue({ world, accepted }: History, told: readonly HooklaneCallback[]): void {
  for (const { id, status, destination } of told) {
    const isForged = accepted.some((event) => event.webhookId === id && event.forged);
    const isTrue = status !== 'delivered' || world.delivered(destination).some(({ ids }) => ids.includes(id));
    insist(isTrue && !isForged, PROMISE, () => `${id} was wrongly told as ${status}`);
  }
}

async function noneIsMissing(history: History, told: readonly HooklaneCallback[]): Promise<void> {
  const { records, plan, world } = history;
  for (const record of records.written) {
    const { id, status, destination = '' } = record;
    const wanted: readonly string[] = [plan.destinations[destination]?.callback?.on ?? []].flat();
    const wasTold = told.some((each) => each.id === id && each.status === status);
    const wasOvertaken = told.some((each) => each.id === id && OVERTAKEN_BY[status]?.includes(each.status));
    const isOwed =
      wanted.includes(status) &&
      (status !== 'dead' || world.sentToDlq.some(({ body }) => body.includes(`"${id}"`)));
    if (!isOwed || wasTold || wasOvertaken) continue;
    const isExcused = status === 'discarded' && (await leftUnseen(history, record));
    insist(isExcused, PROMISE, () => `nobody was told that ${id} is ${status}`);
  }
}

/** An operator discarded the event before it was verified or restored, or a deploy has replaced its destination. */
async function leftUnseen(
  history: History,
  { id, name, replay, destination = '' }: StoredRecord,
): Promise<boolean> {
  const { world, plan, accepted } = history;
  if (routesOf(history).some(({ to }) => !to.includes(destination))) return true;
  const stored = await new Records(world.table, world.config.history).get(id, name);
  if (plan.route.verify !== 'none' && stored?.verified !== true) return true;
  return accepted.some((event) => event.id === id && wasLost(history, event, replay !== undefined));
}

function areInOrder({ world }: History, told: readonly HooklaneCallback[]): void {
  const places = new Map<string, number>();
  for (const { id, group, destination } of told.filter(({ status }) => status === 'delivered')) {
    const stream = `${group} ${destination}`;
    const from = places.get(stream) ?? -1;
    const place = world
      .delivered(destination)
      .findIndex((request, index) => index >= from && request.ids.includes(id));
    insist(place !== -1, PROMISE, () => `the callback for ${id} came after a later event's`);
    places.set(stream, place);
  }
}
