/** `keep: latest`, and in some seeds `debounce`. */
import { insist, EXEMPT, type Accepted, type Feature, type History } from '../history';
import { allSent } from '../checkers/streams';
import { NO_FAULTS } from '../faults';
import { changeDestinations, ROUTE } from '../plan';
import { wasLost } from './lost-messages';

export const keepLatest: Feature = {
  name: 'keep-latest',
  share: 0.12,
  conflicts: ['rate-limited-backlog', 'poisoned-keys', 'long-outage'],
  draw(plan, random) {
    const debounce = random.maybe(0.4, { quiet: random.pick(['300ms', '5s']), max: '20s' });
    changeDestinations(plan, { keep: 'latest', debounce });
    // `onlyTheNewestGoes` can judge only a plain route with no faults, which would otherwise be rare.
    if (random.chance(0.15)) {
      Object.assign(plan, { faults: { ...NO_FAULTS }, flakiness: 0, poisoned: [] });
      Object.assign(plan.route, { gap: '60s', reorder: undefined, delay: undefined, dedupeBy: 'none' });
    }
    return {
      // The newest event waits for the group's burst to end, and not only for its own turn.
      section: (promise) => (promise === 'delay' && debounce ? EXEMPT : undefined),
      explains: ({ event, destination, status }, history) =>
        status === 'superseded' && wentAfter(history, event, destination),
      check: onlyTheNewestGoes,
    };
  },
};

const lacksKey = ({ plan }: History, { group }: Accepted): boolean =>
  plan.route.groupBy !== undefined && group === ROUTE;

const wasDiscarded = ({ records }: History, event: Accepted): boolean =>
  records.written.some(({ id, status }) => id === event.id && status === 'discarded');

function isNewer({ world }: History, a: Accepted, b: Accepted): boolean {
  const sorts = world.configs.some(({ routes }) => routes.in?.reorder !== undefined);
  const isSure = world.configs.length === 1;
  if (!sorts) return a.place > b.place;
  if (a.time === undefined || b.time === undefined || !isSure) return a !== b;
  return (a.time - b.time || a.place - b.place) > 0;
}

/** The last state always arrives: a newer event of the same key was sent, or else discarded by an operator. */
function wentAfter(history: History, event: Accepted, destination: string): boolean {
  if (lacksKey(history, event)) return false;
  const isDeployed = history.world.configs.length > 1;
  const newer = history.accepted.filter(
    (other) => other.group === event.group && isNewer(history, other, event),
  );
  const wasSent = allSent(history).some(
    (sent) => newer.includes(sent.event) && !sent.replay && (isDeployed || sent.destination === destination),
  );
  return wasSent || newer.some((other) => wasDiscarded(history, other));
}

/** With no faults, an event is not sent while a newer one that would be delivered has waited for some seconds. */
function onlyTheNewestGoes(history: History): void {
  const { plan, world, accepted } = history;
  const { route } = plan;
  const isPlain = route.reorder === undefined && route.delay === undefined && route.dedupeBy === 'none';
  const isCalm = Object.entries(plan.faults).every(([name, rate]) => rate === 0 || name === 'shortPage');
  if (!isPlain || !isCalm || world.configs.length > 1 || world.lambda.lagMs > 0 || world.sentToDlq.length > 0)
    return;
  for (const { event, startMs, replay, config, destination, headers } of allSent(history)) {
    if (replay || headers['hooklane-attempt'] !== '1' || lacksKey(history, event)) continue;
    const filters = config.destinations[destination]?.filter !== undefined;
    const newer = accepted.find(
      (other) =>
        other.group === event.group &&
        other.place > event.place &&
        other.atMs < startMs - 50_000 &&
        !other.forged &&
        !wasDiscarded(history, other) &&
        !wasLost(history, other) &&
        !(filters && other.skip),
    );
    insist(newer === undefined, 'latest only', () => `${event.id} went while ${newer?.id ?? ''} was waiting`);
  }
}
