/** A gateway caught in the middle of everything, so that it holds one of each thing that is ever stored. */
import { envelopeBody } from '../../store/bodies';
import { MINUTE, SECOND } from '../../simulator/clock';
import { World, type Settings } from '../../simulator/world';

const url = 'https://destination.test/';
const keyed = { verify: 'none', groupBy: 'body.key' } as const;
const failFast = { url, retry: { attempts: 1 }, breaker: false };

export const SETTINGS: Settings = {
  routes: {
    plain: { ...keyed, to: 'well', gap: '4m', dedupeBy: 'body.n' },
    signed: { ...keyed, to: 'well', verify: { provider: 'gitlab', secret: 'token' } },
    sorted: { ...keyed, to: 'well', reorder: { by: 'body.n', window: '4m' } },
    split: { ...keyed, to: ['well', 'paused'], split: 'body' },
    raw: { ...keyed, to: 'well', ingress: 'http-api' },
    blocked: { ...keyed, to: 'blocking' },
    lossy: { ...keyed, to: 'continuing' },
    retried: { ...keyed, to: 'flaky' },
    outage: { ...keyed, to: 'down' },
    limited: { ...keyed, to: 'slow' },
    changes: { ...keyed, to: 'latest', gap: '4m' },
    bursts: { ...keyed, to: 'debounced' },
    bulk: { ...keyed, to: 'batched', gap: '4m' },
    shops: { ...keyed, to: 'tenants' },
    resent: { ...keyed, to: 'flaky-batched' },
    crowd: { ...keyed, to: 'narrow' },
    told: { ...keyed, to: 'calling' },
  },
  destinations: {
    well: { url },
    paused: { url },
    blocking: failFast,
    continuing: { ...failFast, onExhausted: 'continue' },
    flaky: { url, retry: { initial: '1h' } },
    down: { url, breaker: { groups: 2 } },
    slow: { url, rateLimit: '1/h' },
    latest: { url, keep: 'latest' },
    debounced: { url, debounce: { quiet: '4m' } },
    batched: { url, batch: { size: 4 } },
    tenants: { url, tenantBy: 'body.n', concurrency: 1 },
    'flaky-batched': { url, batch: { size: 2 }, retry: { initial: '1h' } },
    narrow: { url, concurrency: 1 },
    calling: { url, callback: { to: 'paused', on: ['delivered'] } },
  },
};

export async function busyGateway(): Promise<World> {
  const world = new World(SETTINGS);
  const post = (route: string, key: string, ...numbers: number[]) =>
    numbers.map((n) => world.post(route, { key, n }));
  const pad = 'x'.repeat(1_100_000);
  const postLarge = async (route: string, id: string) => {
    const body = Buffer.from(JSON.stringify({ key: 'large', pad }));
    const event = { id, route, receivedAtMs: world.clock.now(), url, headers: {}, query: {}, path: {}, body };
    const text = await envelopeBody(
      world.table,
      { type: 'event', event, verified: true },
      id,
      world.clock.now(),
    );
    world.enqueue(`${route}/large`, id, text);
  };
  world.secrets = { token: 'mistyped' };
  world.answer = ({ destination }) => {
    if (destination === 'flaky') return { status: 429, retryAfter: '3600' };
    world.faults.crash = destination === 'narrow' ? 1 : 0;
    world.clock.after(0, () => (world.faults.crash = 0));
    if (destination === 'batched') return { status: 422 };
    return { status: ['well', 'slow', 'latest', 'tenants', 'calling'].includes(destination) ? 200 : 500 };
  };

  post('sorted', 'k', 5);
  await world.operate((operator) => operator.resume('flaky'));
  await world.operate((operator) => operator.pause('paused'));
  await world.clock.run(5 * MINUTE);
  const [first] = post('plain', 'k', 1, 1, 2, 3);
  world.post('signed', { key: 'k' }, { 'x-gitlab-token': 'right' });
  post('sorted', 'k', 7, 6, 4);
  world.post('split', [{ key: 'a' }, { key: 'b' }, { key: 'a' }]);
  post('raw', 'k', 1);
  post('blocked', 'k', 1, 2);
  post('blocked', 'discarded', 1, 2);
  post('lossy', 'k', 1, 2);
  post('retried', 'k', 1, 2);
  for (const key of ['a', 'b', 'c']) for (const route of ['outage', 'limited']) post(route, key, 1);
  await postLarge('blocked', 'large-1');
  post('blocked', 'corrected', 1);
  post('changes', 'k', 1, 2);
  post('bursts', 'k', 1, 2);
  post('bulk', 'k', 1, 2, 3, 4, 5);
  post('resent', 'k', 1, 2, 3);
  post('told', 'k', 1);
  await world.operate((operator) => operator.pause('tenants', '2'));
  post('shops', 'k', 1, 2);
  post('bursts', 'deleted', 1);
  world.post('sorted', { key: 'untimed' });
  await world.clock.run(10 * SECOND);
  post('changes', 'k', 3, 4);
  await world.clock.run(10 * SECOND);
  await world.operate((operator) => operator.discardEvents({ group: 'bursts/deleted' }));

  // A crash leaves a lease, and a place for which another group waits.
  post('crowd', 'crashes', 1, 2);
  await world.clock.run(SECOND, () => world.requests.at(-1)?.destination === 'narrow');
  post('crowd', 'waits', 1);
  await world.clock.run(SECOND);

  world.post('split', [{ key: 'c' }]);
  await world.clock.run(MINUTE, () =>
    [...world.events.messages()].some(({ group }) => group === 'split/c@well'),
  );

  // From here on no consumer runs, so what is sent stays in the queue as it was written.
  const { config } = world;
  world.config = { ...config, maxConcurrency: 0 };
  await world.clock.run(MINUTE, () => world.lambda.running === 0);
  await world.operate((operator) => operator.replay({ id: first }));
  await world.operate((operator) => operator.discard({ group: 'blocked/discarded' }));
  const corrected = Buffer.from('{"key":"corrected"}');
  await world.operate((operator) => operator.redriveCorrected({ group: 'blocked/corrected' }, corrected));
  await postLarge('sorted', 'large-2');
  post('raw', 'k', 2);
  world.config = config;
  return world;
}
