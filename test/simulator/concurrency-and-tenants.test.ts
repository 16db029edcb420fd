import { HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { got, post, range, scene } from '../../simulator/scene';
import { envelopeBody } from '../../store/bodies';

const waitOf = async (world) => (await world.operate((operator) => operator.groups({})))[0]?.reason;

describe('concurrency', () => {
  const mostAtOnce = ({ requests }) =>
    Math.max(
      ...requests.map(
        ({ startMs }) => requests.filter((r) => r.startMs <= startMs && r.endMs > startMs).length,
      ),
    );

  test('is used and never exceeded, and a deep group starves no other', async () => {
    const world = scene({}, { concurrency: 3 });
    world.answer = () => ({ status: 200, afterMs: SECOND });
    for (const key of range(3)) post(world, `deep${key}`, range(30));
    await world.clock.run(SECOND);
    for (const key of range(20)) post(world, `k${key}`, [0]);
    await world.clock.run(3 * SECOND);
    expect(await waitOf(world)).toBeDefined();
    await world.clock.run(9 * SECOND);
    expect(range(20).filter((key) => got(world, `k${key}`).length === 0)).toEqual([]);
    await world.drain(HOUR);
    expect([world.delivered().length, mostAtOnce(world)]).toEqual([110, 3]);
  });

  const backlog = (destination = {}, afterMs = 50) => {
    const world = scene({}, { concurrency: 2, ...destination });
    world.answer = () => ({ status: 200, afterMs });
    for (const key of range(300)) post(world, `k${key}`, [0]);
    return world;
  };

  test.each([50, 200, 1000])('is nine tenths used by a destination that takes %i ms', async (afterMs) => {
    const world = backlog({}, afterMs);
    await world.drain(HOUR);
    const { requests } = world;
    expect([requests.length, mostAtOnce(world)]).toEqual([300, 2]);
    expect((300 * afterMs) / 2 / (requests.at(-1)!.endMs - requests[0].startMs)).toBeGreaterThan(0.9);
  });

  test('holds a group that was ready to go when the request before it brings a Retry-After', async () => {
    const world = backlog({ concurrency: 1 });
    world.answer = () =>
      world.requests.length === 20 ? { status: 429, retryAfter: '60' } : { status: 200, afterMs: 50 };
    await world.clock.run(50 * SECOND);
    expect(world.requests).toHaveLength(21);
    await world.drain(HOUR);
    expect(world.delivered()).toHaveLength(300);
  });

  test('does not keep a ready group behind a request that hangs', async () => {
    const world = backlog();
    world.answer = () => ({ status: 200, afterMs: world.requests.length === 20 ? 9900 : 20 });
    await world.clock.run(9.9 * SECOND);
    expect([world.requests.length, mostAtOnce(world)]).toEqual([300, 2]);
  });

  test('wakes a group through SQS if its bodies need an invocation of their own', async () => {
    const world = backlog({ concurrency: 1 });
    await world.clock.run(100);
    const body = Buffer.from(JSON.stringify({ key: 'large', n: 0, pad: 'x'.repeat(1_100_000) }));
    const event = {
      id: 'large',
      route: 'in',
      receivedAtMs: world.clock.now(),
      url: '',
      headers: {},
      query: {},
      path: {},
      body,
    };
    world.enqueue('in/large', 'large', await envelopeBody(world.table, { type: 'event', event }, 'large', 0));
    await world.clock.run(SECOND);
    for (const key of range(50)) post(world, `later${key}`, [0]);
    await world.drain(HOUR);
    const at = world.requests.findIndex(({ id }) => id === 'large');
    expect(world.requests[at].invocation).not.toBe(world.requests[at - 1].invocation);
    expect(at).toBeLessThan(305);
  });

  test('has a place again after a crash', async () => {
    const world = scene({}, { concurrency: 1 });
    world.answer = () => {
      world.faults.crash = world.requests.length === 0 ? 2 : 0;
      world.clock.after(1, () => (world.faults.crash = 0));
      return { status: 200 };
    };
    post(world, 'crashes', [0]);
    await world.clock.run(SECOND);
    post(world, 'other', [0]);
    await world.clock.run(25 * SECOND);
    expect([got(world, 'other'), await waitOf(world)]).toEqual([[], 'concurrency']);
    await world.clock.run(15 * SECOND);
    expect(got(world, 'other')).toEqual([0]);
  });
});

describe('tenantBy', () => {
  const tenantBy = 'header.x-shop';
  const send = (world, shop, key) => world.post('in', { key: `${shop}${key}`, n: 0 }, { 'x-shop': shop });
  const sentFor = (world, shop) =>
    world.delivered().filter(({ group }) => group.startsWith(`in/${shop}`)).length;
  const heldTenants = async (world) =>
    (await world.operate((operator) => operator.status())).destinations[0].heldTenants;

  test('gives each tenant the whole rate limit', async () => {
    const world = scene({}, { tenantBy, rateLimit: '1/m' });
    for (const shop of 'aaabbb') send(world, shop, world.uniqueId());
    await world.clock.run(90 * SECOND);
    expect([sentFor(world, 'a'), sentFor(world, 'b')]).toEqual([2, 2]);
  });

  test.each([
    ['retry-after', { status: 429, retryAfter: '3000' }],
    ['breaker', { status: 500 }],
  ])('holds one tenant for its %s, shows that, and a resume ends it', async (reason, answer) => {
    const world = scene({}, { tenantBy });
    world.answer = ({ group }) => (group.startsWith('in/a') ? answer : { status: 200 });
    for (const key of range(8)) send(world, 'a', key);
    await world.clock.run(MINUTE);
    send(world, 'b', 0);
    await world.clock.run(200);
    expect(sentFor(world, 'b')).toBe(1);
    expect(await heldTenants(world)).toMatchObject([{ tenant: 'a', reason, waitingGroups: 8 }]);
    world.answer = () => ({ status: 200 });
    await world.operate((operator) => operator.resume('out'));
    await world.clock.run(MINUTE);
    expect([sentFor(world, 'a'), await heldTenants(world)]).toEqual([8, []]);
  });

  test('pauses one tenant, through a pause and a resume of all', async () => {
    const world = scene({}, { tenantBy });
    await world.operate((operator) => operator.pause('out', 'a'));
    await world.operate((operator) => operator.pause('out'));
    for (const shop of 'ab') send(world, shop, 0);
    await world.clock.run(MINUTE);
    expect(world.requests).toEqual([]);
    await world.operate((operator) => operator.resume('out'));
    await world.clock.run(MINUTE);
    expect([sentFor(world, 'a'), sentFor(world, 'b')]).toEqual([0, 1]);
    expect(await world.operate((operator) => operator.groups({}))).toMatchObject([
      { tenant: 'a', reason: 'paused' },
    ]);
    await world.operate((operator) => operator.resume('out', 'a'));
    await world.clock.run(MINUTE);
    expect(sentFor(world, 'a')).toBe(1);
  });

  test('makes no dead letter in an outage of tenants that have one group each', async () => {
    const world = scene({}, { tenantBy, retry: { attempts: 3 } });
    world.answer = () => ({ status: 502 });
    for (const shop of 'abcdefgh') send(world, shop, 0);
    await world.clock.run(20 * MINUTE);
    expect(world.sentToDlq).toEqual([]);
    expect(world.requests.length).toBeLessThan(8 * 12);
  });
});
