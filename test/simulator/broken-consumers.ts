/** Consumers that each break one rule. They are broken through their ports, so that the consumer's code can change. */
import type { Received } from '../../core/messages';
import type { Queue, Send, Table } from '../../core/ports';
import { consume } from '../../functions/consumer/batch';
import type { Services } from '../../functions/consumer/services';
import { DAY, MINUTE } from '../../simulator/clock';
import { featuresOf } from '../../simulator/options';
import { simulate, warmUp } from '../../simulator/simulate';
import { createStore } from '../../store';

type Consumer = (services: Services, batch: Received[], deadlineMs: number) => Promise<Received[]>;

export interface Broken {
  /** What a checker must say is broken. */
  promise: string;
  /** Features that every seed draws, to get there sooner. */
  features?: string;
  consumer: Consumer;
}

const withServices =
  (change: (services: Services, batch: Received[]) => Partial<Services>): Consumer =>
  (services, batch, deadlineMs) =>
    consume({ ...services, ...change(services, batch) }, batch, deadlineMs);

const storeOn = ({ store, config, clock, uniqueId }: Services, change: Partial<Table>) =>
  createStore({ ...store.table, ...change }, config.history, clock, uniqueId);

const withTable = (change: (table: Table, batch: Received[]) => Partial<Table>) =>
  withServices((services, batch) => ({ store: storeOn(services, change(services.store.table, batch)) }));

const withQueue = (change: (events: Queue) => Partial<Queue>) =>
  withServices(({ events }) => ({ events: { ...events, ...change(events) } }));

const withConfig = (kind: 'routes' | 'destinations', change: (each) => object) =>
  withServices(({ config }) => {
    const changed = Object.entries(config[kind]).map(([name, each]) => [name, { ...each, ...change(each) }]);
    return { config: { ...config, [kind]: Object.fromEntries(changed) } };
  });

const withSend = (change: (send: Send) => Send) =>
  withServices(({ destinationClient }) => ({
    destinationClient: {
      prepare: async (destination) => change(await destinationClient.prepare(destination)),
    },
  }));

/** Changes the stored data of each item of a kind as it is read. */
const misreading = (prefix: string, change: (data, name: string, batch: Received[]) => unknown) =>
  withTable((table, batch) => ({
    get: async (keys) =>
      (await table.get(keys)).map((item) => {
        if (!item?.pk.startsWith(prefix)) return item;
        const data = JSON.parse(item.data);
        change(data, item.pk.slice(prefix.length), batch);
        return { ...item, data: JSON.stringify(data) };
      }),
  }));

const writingLanes = (change: object) =>
  withTable((table) => ({
    swap: (item, rev) => table.swap(item.pk.startsWith('lane#') ? { ...item, ...change } : item, rev),
  }));

export const BROKEN: Record<string, Broken> = {
  'nothing is parked behind a dead letter': {
    promise: 'repeats',
    consumer: withConfig('destinations', () => ({ onExhausted: 'continue' })),
  },
  'a wake is dropped': {
    promise: 'nothing is lost',
    consumer: withQueue((events) => ({
      send: (messages) => events.send(messages.filter(({ body }) => !body.includes('"wake"'))),
    })),
  },
  'the timestamp is not written': {
    promise: 'gap',
    consumer: misreading('lane#', (lane) => delete lane.last),
  },
  'the receive count is used as attempts': {
    promise: 'waiting is not failing',
    consumer: misreading('lane#', ({ head }, name, batch) => {
      if (head) head.spent = batch.find(({ lane }) => lane === name)!.receiveCount - 1;
    }),
  },
  'recent messages are forgotten': {
    promise: 'repeats',
    consumer: misreading('lane#', (lane) => (lane.settled = [])),
  },
  'events are not sorted': {
    promise: 'order',
    consumer: withConfig('routes', () => ({ reorder: undefined })),
  },
  'the rate limit is ignored': {
    promise: 'rate limit',
    consumer: withConfig('destinations', () => ({ rateLimit: undefined })),
  },
  'a fifth of the rate limit goes unused': {
    promise: 'rate limit is used',
    features: 'rate-limited-backlog',
    consumer: withConfig('destinations', ({ rateLimit }) => ({
      rateLimit: { ...rateLimit, perMs: 1.25 * rateLimit.perMs },
    })),
  },
  'nothing is verified': {
    promise: 'verification',
    consumer: withConfig('routes', () => ({ verify: undefined })),
  },
  'nothing is deduplicated': {
    promise: 'deduplication',
    consumer: withConfig('routes', () => ({ dedupe: undefined })),
  },
  'the body is rewritten': {
    promise: 'exact bytes',
    consumer: withConfig('destinations', () => ({ transform: 'body' })),
  },
  '`success` is ignored': {
    promise: 'nothing is lost',
    features: 'api-habits',
    consumer: withConfig('destinations', () => ({ success: 'status in [200, 409]' })),
  },
  'a throttled call spends an attempt': {
    promise: 'waiting is not failing',
    features: 'aws-destinations',
    consumer: withSend((send) => async (request) => ({ ...(await send(request)), throttled: false })),
  },
  "a queue gets the group's name as every event's key": {
    promise: 'order continues',
    features: 'aws-destinations',
    consumer: withSend(
      (send) =>
        ({ headers, ...request }) =>
          send({ ...request, headers: { ...headers, 'idempotency-key': headers['hooklane-group'] } }),
    ),
  },
  'a failure to queue a callback is ignored': {
    promise: 'callbacks',
    features: 'callbacks',
    consumer: withQueue((events) => ({
      send: (messages) =>
        events.send(messages).catch((error) => {
          if (!messages[0].dedupId.startsWith('callback-')) throw error;
        }),
    })),
  },
  'a pause is ignored': {
    promise: 'pause',
    consumer: misreading('destination#', (destination) => delete destination.pausedAtMs),
  },
  'a failing group holds the destination for good': {
    promise: 'independence',
    consumer: withServices(({ destinationClient, clock }) => ({
      destinationClient: {
        prepare: async (destination) => {
          const send = await destinationClient.prepare(destination);
          return async (request) => {
            const reply = await send(request);
            const holds = reply.status === 500;
            return holds ? { ...reply, holdsAllGroups: true, retryAtMs: clock.now() + 20 * DAY } : reply;
          };
        },
      },
    })),
  },
  'every wait lasts two minutes too long': {
    promise: 'bounded delay',
    consumer: withQueue((events) => ({
      hide: (changes) => events.hide(changes.map((change) => ({ ...change, seconds: change.seconds + 120 }))),
    })),
  },
  'a waiting lane is not listed': { promise: 'true status', consumer: writingLanes({ ipk: undefined }) },
  'a record is written over whatever its status': {
    promise: 'final status',
    consumer: withTable((table) => ({ putUnlessExpiring: (item) => table.put([item]).then(() => true) })),
  },
  'every turn is reported as a repair': {
    promise: 'true alarms',
    consumer: (services, batch, deadlineMs) => {
      services.telemetry.log('repaired', {}, { values: { Repairs: 1 } });
      return consume(services, batch, deadlineMs);
    },
  },
  'every event is sent, under keep: latest': {
    promise: 'latest only',
    features: 'keep-latest',
    consumer: withConfig('destinations', () => ({ keep: undefined, debounce: undefined })),
  },
  'a batch is larger than its size': {
    promise: 'batch',
    features: 'batches',
    consumer: withConfig('destinations', ({ batch }) => ({
      batch: batch && { ...batch, size: batch.size + 1 },
    })),
  },
  'the events of batches are not sorted': {
    promise: 'order',
    features: 'batches',
    consumer: withConfig('routes', () => ({ reorder: undefined })),
  },
  'concurrency is ignored': {
    promise: 'concurrency',
    features: 'concurrency',
    consumer: withConfig('destinations', () => ({ concurrency: undefined })),
  },
  "a tenant's pause is ignored": {
    promise: 'pause',
    features: 'tenants',
    consumer: withConfig('destinations', () => ({ tenantBy: undefined })),
  },
  'a turn trips over a bug, and is retried': {
    promise: 'no bug',
    consumer: withTable((table, batch) => ({
      get: (keys) => (batch[0].receiveCount === 1 ? Promise.reject(new TypeError('a bug')) : table.get(keys)),
    })),
  },
  'a failed conditional write of a lane is ignored': {
    promise: 'repeats',
    features: 'doubled-batches',
    consumer: withTable((table) => ({
      swap: async (item, rev) => (await table.swap(item, rev)) || item.pk.startsWith('lane#'),
    })),
  },
  'a lane with parked events has a TTL': {
    promise: 'nothing is lost',
    features: 'long-wait',
    consumer: writingLanes({ expiresAt: 1 }),
  },
  'attempts are spent during an outage': {
    promise: 'waiting is not failing',
    features: 'long-outage',
    consumer: withConfig('destinations', () => ({ breaker: undefined })),
  },
  'the scheduler leaves as soon as it finds no timer': {
    promise: 'nothing is lost',
    features: 'brief-pauses',
    consumer: async (services, batch, deadlineMs) => {
      const aged = batch.map((each) =>
        each.lane.startsWith('@') ? { ...each, sentAtMs: each.sentAtMs - MINUTE } : each,
      );
      const kept = await consume(services, aged, deadlineMs);
      return batch.filter((_, index) => kept.includes(aged[index]));
    },
  },
  'a request is sent with no time left to finish it': {
    promise: 'time to finish',
    consumer: (services, batch, deadlineMs) => consume(services, batch, deadlineMs + 20_000),
  },
  'what a failed turn left to delete is not deleted': {
    promise: 'parked events',
    consumer: misreading('lane#', (lane) => (lane.litter = [])),
  },
};

/** The report of the first seed on which the checkers say what they should. */
export async function firstCatch(name: string, seeds: number): Promise<string> {
  const { promise, features, consumer } = BROKEN[name];
  const handler = (services) => (batch, deadlineMs) => consumer(services, batch, deadlineMs);
  const others = new Set<string>();
  await warmUp();
  for (let seed = 1; seed <= seeds; seed++) {
    const failure = await simulate(seed, { handler, features: featuresOf({ WITH: features }) });
    if (failure?.promise === promise) return failure.report(5);
    if (failure) others.add(failure.promise);
  }
  return `Not caught. Other promises that were broken: ${[...others].join(', ')}`;
}
