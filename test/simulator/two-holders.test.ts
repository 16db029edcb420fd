import { consume } from '../../functions/consumer/batch';
import { DAY, HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { gapsOf, got, numberOf, post, range, scene, statusOf } from '../../simulator/scene';

/** Lambda's receive of the nth batch, from 1, leads to invocations after these delays: none if it is throttled. */
function starting(world, delaysOf: (batch: number) => number[]) {
  const { lambda } = world;
  const invokeAfter = lambda.invokeAfter.bind(lambda);
  let batches = 0;
  lambda.invokeAfter = (_ms, batch) => delaysOf(++batches).forEach((ms) => invokeAfter(ms, batch, false));
}

const sent = (world) => world.requests.map(numberOf);

test.each([150, 175, 179.9])(
  'a batch that starts at second %d of 180, after long throttling, strands and swaps nothing',
  async (second) => {
    const world = scene({ gap: '60s' });
    starting(world, (batch) => (batch <= 5 ? [] : [batch === 6 ? second * SECOND : 0]));
    world.answer = () => (world.requests.length === 0 ? {} : { status: 200 });
    const ids = post(world, 'k', [0, 1, 2]);
    await world.drain(DAY);
    ids.push(...post(world, 'k', [3]));
    await world.drain(DAY);
    expect(sent(world)).toEqual([0, 0, 1, 2, 3]);
    expect(Math.min(...gapsOf(world.requests))).toBeGreaterThan(0);
    for (const id of ids) expect(await statusOf(world, id)).toBe('delivered');
  },
);

test('an invocation whose messages have gone to another sends nothing', async () => {
  const world = scene();
  starting(world, (batch) => [batch === 1 ? 181 * SECOND : batch === 2 ? 5 * SECOND : 0]);
  post(world, 'k', [0, 1]);
  await world.clock.run(184 * SECOND);
  expect([world.lambda.invocations, sent(world)]).toEqual([1, []]);
  await world.drain(HOUR);
  expect(sent(world)).toEqual([0, 1]);
});

test.each([0, 15, 40, 300, 20_000])(
  'a batch that starts again %i ms later sends each event once',
  async (ms) => {
    const world = scene();
    starting(world, (batch) => (batch === 1 ? [0, ms] : [0]));
    post(world, 'k', range(35));
    await world.drain(HOUR);
    expect(sent(world)).toEqual(range(35));
  },
);

test('a single event that starts twice is repeated before the next one, and stays delivered', async () => {
  let invocations = 0;
  // The second invocation reads the lane with the first, and is slow to go on.
  const handler = (services, world) => (batch, deadlineMs) => {
    const slow = ++invocations === 2;
    const prepare = async (destination) => {
      if (slow) await world.clock.sleep(200);
      return services.destinationClient.prepare(destination);
    };
    return consume({ ...services, destinationClient: { prepare } }, batch, deadlineMs);
  };
  const world = scene({}, {}, { handler });
  starting(world, (batch) => (batch === 1 ? [0, 0] : [0]));
  world.answer = () => ({ status: world.requests.length === 1 ? 500 : 200 });
  const [first] = post(world, 'k', [0]);
  await world.clock.run(20);
  post(world, 'k', [1]);
  await world.drain(HOUR);
  expect(sent(world)).toEqual([0, 0, 1]);
  expect(await statusOf(world, first)).toBe('delivered');
});

test('an event whose message is purged in the middle of its retries still goes before later ones', async () => {
  const world = scene({}, { retry: { initial: '1m' } });
  world.answer = () => ({ status: world.requests.length === 0 ? 500 : 200 });
  post(world, 'k', [0]);
  await world.clock.run(10 * SECOND);
  world.events.purge();
  post(world, 'k', [1]);
  await world.drain(10 * MINUTE);
  expect(got(world, 'k')).toEqual([0, 1]);
});

describe('a message that cannot be read', () => {
  const verify = { provider: 'gitlab', secret: 'token' };
  async function after(message: string) {
    const world = scene({ verify });
    world.secrets = { token: 'right' };
    world.enqueue('in/k', 'bad', message);
    world.post('in', { key: 'k', n: 0 }, { 'x-gitlab-token': 'right' });
    await world.drain(HOUR);
    return [await statusOf(world, 'bad'), got(world, 'k')];
  }

  test.each(['{"v":1,"type":"event","query":{"a":"1",},"body":""}', '{"v":1,"type":"event"}', 'text'])(
    'is rejected on a route that verifies, and blocks nobody: %s',
    async (message) => expect(await after(message)).toEqual(['rejected', [0]]),
  );

  test('blocks its group if a later release wrote it', async () => {
    expect(await after('{"v":2,"type":"event"}')).toEqual(['dead', []]);
  });
});

test('a late second invocation of an old wake does not strand the lane by replacing its wake', async () => {
  let stale;
  const handler = (services) => (batch, deadlineMs) => {
    if (batch[0].lane === 'in/k' && batch[0].body.includes('"wake"')) stale ??= batch;
    return consume(services, batch, deadlineMs);
  };
  const world = scene({ reorder: { by: 'body.n', window: '2s' }, delay: '100s' }, {}, { handler });
  post(world, 'k', [0, 1]);
  await world.clock.run(20 * SECOND);
  // Its write of the lane is slower than the wake that it sends.
  const swap = world.table.swap.bind(world.table);
  world.table.swap = async (item, rev) => (await world.clock.sleep(500), swap(item, rev));
  world.lambda['invoke'](stale, true);
  await world.drain(HOUR);
  expect(got(world, 'k')).toEqual([0, 1]);
});
