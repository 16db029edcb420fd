import { HOUR, SECOND } from '../../simulator/clock';
import { gapsOf, got, post, range, scene } from '../../simulator/scene';
import type { World } from '../../simulator/world';

test.each([
  [429, true],
  [503, true],
  [500, false],
])('a %i with Retry-After holds the whole destination: %s', async (status, holds) => {
  const world = scene();
  world.answer = () => (world.requests.length === 0 ? { status, retryAfter: '120' } : { status: 200 });
  post(world, 'first', [0]);
  await world.clock.run(200);
  post(world, 'second', [0]);
  await world.clock.run(119 * SECOND);
  expect(got(world, 'second')).toEqual(holds ? [] : [0]);
  await world.clock.run(5 * SECOND);
  expect(world.delivered()).toHaveLength(2);
});

describe('the circuit breaker', () => {
  const breakerOf = async (world: World) =>
    (await world.operate((operator) => operator.status())).destinations[0].breaker;

  test('is never opened by one poisoned group', async () => {
    const world = scene({}, { retry: { attempts: 30, initial: '1s', max: '1s' }, breaker: { groups: 2 } });
    world.answer = () => ({ status: 500 });
    post(world, 'poisoned', range(3));
    await world.drain(HOUR);
    expect([world.requests.length, await breakerOf(world)]).toEqual([30, 'closed']);
  });

  test('is not opened by failures with successes between them', async () => {
    const world = scene({}, { retry: { attempts: 1 }, breaker: { groups: 2 } });
    world.answer = ({ group }) => ({ status: group === 'in/good' ? 200 : 500 });
    for (const n of range(5)) {
      for (const key of [`bad${n}`, 'good']) {
        post(world, key, [n]);
        await world.clock.run(SECOND);
      }
    }
    expect([world.sentToDlq.length, await breakerOf(world)]).toEqual([5, 'closed']);
  });

  test('does not make its probe wait behind the whole line of a rate limit', async () => {
    const world = scene({}, { rateLimit: '1/s' });
    const recoveryMs = world.clock.now() + 20 * SECOND;
    world.answer = ({ startMs }) => ({ status: startMs < recoveryMs ? 502 : 200 });
    for (const key of range(200)) post(world, `k${key}`, [0]);
    await world.drain(HOUR);
    expect(world.delivered()).toHaveLength(200);
    expect(Math.max(...gapsOf(world.requests))).toBeLessThan(35 * SECOND);
    expect(Math.min(...gapsOf(world.requests))).toBeGreaterThan(900);
  });

  test('that poisoned groups have opened lets a healthy group probe first', async () => {
    const world = scene();
    world.answer = ({ group }) => ({ status: group === 'in/good' ? 200 : 500 });
    for (const key of range(100)) {
      post(world, `bad${key}`, [0]);
      await world.clock.run(SECOND);
    }
    expect(await breakerOf(world)).toBe('open');
    post(world, 'good', [0]);
    await world.clock.run(40 * SECOND);
    expect(got(world, 'good')).toEqual([0]);
  });
});
