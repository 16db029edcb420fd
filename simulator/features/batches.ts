/** `batch`. The other checkers see a batch as its first event, and this one looks at the rest. */
import { allSent, pairs } from '../checkers/streams';
import { EXEMPT, insist, type Accepted, type Feature, type History, type Sent } from '../history';
import { changeDestinations } from '../plan';
import { wasLost } from './lost-messages';

export const batches: Feature = {
  name: 'batches',
  share: 0.12,
  conflicts: ['keep-latest', 'rate-limited-backlog', 'poisoned-keys', 'long-outage'],
  draw(plan, random) {
    const size = random.pick([2, 5, 100]);
    const wait = random.pick(['0s', '1s', '20s']);
    const debounce = random.maybe(0.2, { quiet: '2s', max: '10s' });
    changeDestinations(plan, { batch: { size, wait: debounce ? undefined : wait }, debounce });
    return {
      section: (promise) => (promise === 'order' ? EXEMPT : undefined),
      check(history) {
        withinSize(history, size);
        retriesAreAlike(history);
        if (history.world.configs.length > 1) return;
        if (plan.route.reorder === undefined) inArrivalOrder(history);
        else inTimeOrder(history);
      },
    };
  },
};

function withinSize(history: History, size: number): void {
  for (const { ids, id } of allSent(history))
    insist(ids.length <= size, 'batch', () => `the batch of ${id} has ${ids.length} events`);
}

/** A request is followed by the same events, or by fewer of them, or by none of those that were delivered. */
function retriesAreAlike(history: History): void {
  const bySequence = new Map<string, Sent>();
  // Only an operator's discard takes an event out of a batch that has been sent.
  const discarded = new Set(
    history.records.changes.flatMap(({ to }) => (to.status === 'discarded' ? to.id : [])),
  );
  for (const sent of allSent(history)) {
    const name = `${sent.group} ${sent.destination} ${sent.headers['hooklane-sequence'] ?? ''}`;
    const first = bySequence.get(name) ?? sent;
    bySequence.set(name, first);
    insist(
      first.idempotencyKey === sent.idempotencyKey ||
        first.ids.some((id) => discarded.has(id)) ||
        history.world.configs.length > 1,
      'batch',
      () => `${first.ids.join()} was sent again as ${sent.ids.join()}`,
    );
  }
}

/** By group and destination, the events of the requests that are not marked as out of order. */
function eventsByStream(history: History, requests: readonly Sent[]): Accepted[][] {
  const events = new Map(history.accepted.map((event) => [event.id, event]));
  const streams = new Map<string, Accepted[]>();
  for (const { group, destination, ids } of requests.filter(({ replay, late }) => !replay && !late)) {
    const name = `${group} ${destination}`;
    streams.set(name, [...(streams.get(name) ?? []), ...ids.flatMap((id) => events.get(id) ?? [])]);
  }
  return [...streams.values()];
}

function inArrivalOrder(history: History): void {
  for (const stream of eventsByStream(history, allSent(history))) {
    for (const [a, b] of pairs([...new Set(stream)]))
      insist(a.place < b.place, 'order', () => `${a.id} overtook ${b.id}`);
  }
}

/** An event counts where it was last delivered. A success that we never heard of does not make others late. */
function inTimeOrder(history: History): void {
  const unheard = new Set(
    history.records.written.flatMap(({ id, status }) =>
      status === 'dead' || status === 'discarded' ? id : [],
    ),
  );
  const delivered = allSent(history).filter(({ status }) => status === 200);
  for (const stream of eventsByStream(history, delivered)) {
    const timed = stream.filter(
      (event, index) =>
        stream.lastIndexOf(event) === index &&
        event.time !== undefined &&
        !unheard.has(event.id) &&
        !wasLost(history, event),
    );
    for (const [a, b] of pairs(timed))
      insist(
        (a.time ?? 0) <= (b.time ?? 0),
        'order',
        () => `${a.id} went before ${b.id}, which was not marked late`,
      );
  }
}
