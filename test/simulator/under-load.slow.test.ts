import { HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { got, post, range, scene } from '../../simulator/scene';
import { World } from '../../simulator/world';

const keyed = { verify: 'none', groupBy: 'body.key' } as const;
const url = 'https://destination.test/';

function every(world: World, ms: number, act: (n: number) => void) {
  let n = 0;
  const tick = () => (act(n++), world.clock.after(ms, tick));
  world.clock.after(ms, tick);
}

/** Posts to a route on new keys, and returns a function that gives the longest wait so far. */
function watch(world: World, route: string, everyMs: number) {
  const posted = new Map<string, number>();
  every(world, everyMs, (n) => posted.set(world.post(route, { key: `good${n}` }), world.clock.now()));
  return () => {
    const sentAtMs = new Map(world.delivered().map(({ id, startMs }) => [id, startMs]));
    expect(posted.size).toBeGreaterThan(5);
    return Math.max(...[...posted].map(([id, atMs]) => (sentAtMs.get(id) ?? world.clock.now()) - atMs));
  };
}

describe('keys that always fail', () => {
  const retry = { attempts: 5 };
  const poisoned = (world: World) =>
    (world.answer = ({ group }) => ({ status: group.startsWith('in/bad') ? 500 : 200, afterMs: 50 }));

  test('do not delay a healthy key, however busy they are, and end as dead letters', async () => {
    const world = scene({}, { retry });
    poisoned(world);
    every(world, 200, (n) => post(world, `bad${n % 20}`, [n]));
    const longestWaitMs = watch(world, 'in', MINUTE);
    await world.clock.run(10 * MINUTE);
    expect(longestWaitMs()).toBeLessThan(SECOND);
    expect(world.sentToDlq).toHaveLength(20);
  });

  test('do not delay a healthy key when there are ever new ones, and end as dead letters', async () => {
    const world = scene({}, { retry });
    poisoned(world);
    every(world, 2 * SECOND, (n) => post(world, `bad${n}`, [n]));
    const longestWaitMs = watch(world, 'in', MINUTE);
    await world.clock.run(20 * MINUTE);
    expect(longestWaitMs()).toBeLessThan(SECOND);
    const dead = new Set(world.sentToDlq.map(({ lane }) => lane));
    expect(range(300).filter((n) => !dead.has(`in/bad${n}`))).toEqual([]);
  });

  test('make no dead letter while nothing succeeds, as that may be an outage', async () => {
    const world = scene({}, { retry });
    poisoned(world);
    for (const key of range(20)) post(world, `bad${key}`, [0]);
    await world.clock.run(3 * HOUR);
    expect(world.sentToDlq).toEqual([]);
  });
});

test('an outage takes no last attempt from events that had failed before it', async () => {
  const world = scene({}, { retry: { attempts: 2, initial: '1m' } });
  world.answer = ({ group }) => ({ status: group === 'in/good' ? 200 : 500 });
  for (const key of ['a', 'b', 'c', 'good', ...range(5)]) {
    post(world, `${key}`, [0]);
    await world.clock.run(SECOND);
  }
  await world.clock.run(HOUR);
  expect(world.sentToDlq).toEqual([]);
});

test('an outage in which every request hangs leaves consumers for another destination', async () => {
  const routes = { in: { ...keyed, to: 'a' }, other: { ...keyed, to: 'b' } };
  const world = new World({
    routes,
    destinations: { a: { url }, b: { url } },
    consumer: { maxConcurrency: 2 },
  });
  world.answer = ({ destination }) => (destination === 'a' ? {} : { status: 200 });
  every(world, 200, (n) => post(world, `k${n}`, [0]));
  const longestWaitMs = watch(world, 'other', 30 * SECOND);
  await world.clock.run(5 * MINUTE);
  expect(longestWaitMs()).toBeLessThan(25 * SECOND);
});

test.each([
  ['5/s', 1000, 100, 1, 2500],
  ['5/s', 1000, 600, 1, 500],
  ['5/s', 1000, 600, 1, 8000],
  ['5/s', 1000, 400, 3, 40_000],
  ['60/m', MINUTE, 100, 1, 3000],
  ['1/m', MINUTE, 1, 40, 20_000],
  ['1/m', MINUTE, 40, 1, 20_000],
])(
  'a limit of %s per %i ms is kept and used by %i groups of %i under a lag of %i ms',
  async (rateLimit, perMs, groups, each, lagMs) => {
    const world = scene({}, { rateLimit });
    world.lambda.lagMs = lagMs;
    for (const key of range(groups)) post(world, `k${key}`, range(each));
    await world.drain(3 * HOUR);
    const count = parseInt(rateLimit);
    const timesMs = world.delivered().map(({ startMs }) => startMs);
    expect(timesMs).toHaveLength(groups * each);
    expect(timesMs.filter((atMs, index) => timesMs[index + count + 1] - atMs < perMs)).toEqual([]);
    // A long lag leaves one hole, until the first groups that were sent away are back, and delays the last few.
    timesMs.length -= Math.floor(timesMs.length / 100);
    const busyMs = timesMs.at(-1)! - timesMs[0] - (lagMs > 5000 ? lagMs : 0);
    expect(((timesMs.length - 1) * perMs) / busyMs).toBeGreaterThanOrEqual(0.9 * count);
  },
);

// The look-ahead is a hundredth of SQS's, and so is the traffic.
test.each([
  ['a delay, on ever new keys', { delay: '5m' }, 100, Infinity, 8],
  ['a delay, on a few keys', { delay: '5m' }, 100, 5, 8],
  ['a missing secret', { verify: { provider: 'gitlab', secret: 'token' } }, 100, Infinity, 4],
])(
  'events that wait for %s leave room in the queue for another route',
  async (_name, route, everyMs, keys, minutes) => {
    const routes = { in: { ...keyed, to: 'a', ...route }, other: { ...keyed, to: 'b' } };
    const world = new World({ routes, destinations: { a: { url }, b: { url } } }, { lookAhead: 1200 });
    every(world, everyMs, (n) => world.post('in', { key: `k${n % keys}` }, { 'x-gitlab-token': 'x' }));
    const longestWaitMs = watch(world, 'other', 10 * SECOND);
    await world.clock.run(minutes * MINUTE);
    expect(longestWaitMs()).toBeLessThan(SECOND);
    const delaysMs = world
      .delivered('a')
      .map(({ startMs, headers }) => startMs - Date.parse(headers['hooklane-received-at']));
    expect(delaysMs.filter((ms) => ms < 5 * MINUTE || ms > 5 * MINUTE + 10 * SECOND)).toEqual([]);
  },
);

describe('after a deployment', () => {
  test.each([
    ['an open breaker', { status: 502 }],
    ['a Retry-After', { status: 503, retryAfter: '3600' }],
    ['a Retry-After for one group', { status: 500, retryAfter: '3600' }],
  ])('groups behind %s move to the destination that replaces it', async (_name, answer) => {
    const settings = (to: string) => ({
      routes: { in: { ...keyed, to } },
      destinations: { a: { url }, b: { url } },
    });
    const world = new World(settings('a'));
    world.answer = ({ destination }) => (destination === 'b' ? { status: 200 } : answer);
    for (const key of range(1000)) {
      post(world, `k${key}`, [0]);
      await world.clock.run(100);
    }
    world.deploy(settings('b'));
    await world.clock.run(MINUTE);
    expect(world.delivered('b')).toHaveLength(1000);
  });

  test('a raised rate limit applies at once, whatever else waits for the destination', async () => {
    const settings = (rateLimit: string) => ({
      routes: { in: { ...keyed, to: 'out' }, slow: { ...keyed, to: 'out', delay: '2h' } },
      destinations: { out: { url, rateLimit } },
    });
    const world = new World(settings('10/h'));
    for (const key of range(200)) world.post('slow', { key });
    for (const key of range(100)) post(world, `k${key}`, [0]);
    await world.clock.run(MINUTE);
    world.deploy(settings('100/s'));
    await world.clock.run(5 * MINUTE);
    expect(world.delivered()).toHaveLength(100);
  });

  test('an event of a new route waits for the consumer that knows it', async () => {
    const route = { ...keyed, to: 'out' };
    const destinations = { out: { url } };
    const next = { routes: { old: route, in: route }, destinations };
    const world = new World({ routes: { old: route }, destinations });
    world.post('in', { key: 'k', n: 0 }, {}, new World(next).config);
    await world.clock.run(10 * SECOND);
    world.deploy(next);
    await world.drain(HOUR);
    expect([got(world, 'k'), world.sentToDlq]).toEqual([[0], []]);
  });
});
