import { HOUR, MINUTE, SECOND, START_MS } from '../../simulator/clock';
import {
  dlqDepth,
  gapsOf,
  got,
  numberOf,
  post,
  range,
  scene,
  settingsOf,
  statusOf,
} from '../../simulator/scene';

describe('the gap', () => {
  test.each([
    ['200ms', 200],
    ['1500ms', 1500],
    ['60s', MINUTE],
    ['20m', 20 * MINUTE],
  ])('of %s is kept, and hardly exceeded', async (gap, gapMs) => {
    const world = scene({ gap });
    post(world, 'k', range(25));
    await world.drain(10 * HOUR);
    expect(got(world, 'k')).toEqual(range(25));
    expect(Math.min(...gapsOf(world.requests))).toBeGreaterThanOrEqual(gapMs);
    expect(Math.max(...gapsOf(world.requests))).toBeLessThan(gapMs + Math.max(200, gapMs / 100));
    expect(dlqDepth(world)).toBe(0);
  });

  test('runs from the end of a slow delivery', async () => {
    const world = scene({ gap: '5s' });
    world.answer = () => ({ status: 200, afterMs: 8 * SECOND });
    post(world, 'k', range(2));
    await world.drain(HOUR);
    expect(world.requests[1].startMs - world.requests[0].startMs).toBeGreaterThanOrEqual(13 * SECOND);
  });
});

describe('a failed attempt', () => {
  test('is retried with a growing wait, under the same id and sequence', async () => {
    const world = scene({}, { retry: { attempts: 6, initial: '10s', max: '1m' } });
    world.answer = ({ headers }) => ({ status: headers['hooklane-attempt'] === '6' ? 200 : 500 });
    const [id] = post(world, 'k', [0]);
    await world.drain(HOUR);
    gapsOf(world.requests).forEach((gapMs, index) => {
      const fullMs = Math.min(MINUTE, 10 * SECOND * 2 ** index);
      expect(gapMs).toBeGreaterThanOrEqual(fullMs / 2);
      expect(gapMs).toBeLessThan(fullMs + SECOND);
    });
    expect(world.requests.map((request) => request.id)).toEqual(Array(6).fill(id));
    expect(new Set(world.requests.map(({ headers }) => headers['hooklane-sequence'])).size).toBe(1);
  });

  test.each(['900', new Date(START_MS + 901 * SECOND).toUTCString()])(
    'waits for Retry-After: %s',
    async (retryAfter) => {
      const world = scene();
      world.answer = () => (world.requests.length === 0 ? { status: 500, retryAfter } : { status: 200 });
      post(world, 'k', [0]);
      await world.drain(HOUR);
      expect(gapsOf(world.requests)[0]).toBeGreaterThanOrEqual(900 * SECOND);
      expect(gapsOf(world.requests)[0]).toBeLessThan(903 * SECOND);
    },
  );

  test('with a 422 is the last', async () => {
    const world = scene();
    world.answer = () => ({ status: 422 });
    post(world, 'k', [0]);
    await world.drain(HOUR);
    expect([world.requests.length, dlqDepth(world)]).toEqual([1, 1]);
  });

  test('is logged in one line, with no body', async () => {
    const world = scene({}, { retry: { attempts: 2 } });
    const lines: string[] = [];
    world.onLog = (message, fields) => lines.push(JSON.stringify({ message, ...fields }));
    world.answer = () => ({ status: 500 });
    world.post('in', { key: 'k', card: '4242' });
    await world.drain(HOUR);
    expect(lines.filter((line) => line.includes('"message":"failed"'))).toHaveLength(2);
    expect(lines.join()).not.toContain('4242');
  });
});

describe('a slow destination', () => {
  test('is sent no request that the invocation could not wait for', async () => {
    const world = scene();
    world.answer = () => ({ status: 200, afterMs: 9900 });
    post(world, 'k', range(10));
    await world.drain(HOUR);
    expect(world.requests.map(numberOf)).toEqual(range(10));
    expect(Math.max(...gapsOf(world.requests))).toBeLessThan(SECOND);
  });

  test('does not hold up the groups that share its batch', async () => {
    const world = scene();
    world.answer = ({ group }) => ({ status: 200, afterMs: group === 'in/slow' ? 9 * SECOND : 20 });
    post(world, 'slow', [0]);
    post(world, 'quick', [0]);
    await world.clock.run(100);
    post(world, 'quick', [1]);
    await world.clock.run(300);
    expect(got(world, 'quick')).toEqual([0, 1]);
  });
});

describe('a message that cannot be delivered', () => {
  test('because it cannot be read is dead-lettered whole, with the reason', async () => {
    const world = scene();
    world.enqueue('in/k', 'odd', '{"v":2,"type":"event"}');
    await world.drain(HOUR);
    expect(JSON.parse(world.sentToDlq[0].body).about).toMatchObject({
      reason: 'the message cannot be read: its format version is not 1',
      body: '{"v":2,"type":"event"}',
    });
  });

  test("does not show the credentials in a newer version's envelope", async () => {
    const world = scene();
    world.enqueue('in/k', 'newer', '{"v":2,"type":"event","headers":{"authorization":"hunter2"}}');
    await world.drain(HOUR);
    const shown = await world.operate((operator) => operator.event('newer'));
    expect(shown).toMatchObject([{ status: 'dead' }]);
    expect(JSON.stringify([shown, world.sentToDlq])).not.toContain('hunter2');
  });

  test('because its route has gone is delivered once the route is back', async () => {
    const world = scene();
    post(world, 'k', range(3));
    const { routes, destinations } = settingsOf();
    world.deploy({ routes: { other: routes.in }, destinations });
    await world.drain(HOUR);
    const [letter] = await world.operate((operator) => operator.deadLetters({}));
    expect(letter.reason).toBe('route in is not in the config');

    world.deploy(settingsOf());
    await world.operate((operator) => operator.redrive({}));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual(range(3));
  });
});

describe('on a route that verifies and deduplicates', () => {
  const route = { verify: { provider: 'gitlab', secret: 'token' }, dedupeBy: 'body.n', gap: '60s' } as const;
  const send = (world, n, token) => world.post('in', { key: 'k', n }, { 'x-gitlab-token': token });

  test('a forgery spends no gap, and cannot suppress the real event', async () => {
    const world = scene(route);
    world.secrets = { token: 'right' };
    const forged = send(world, 0, 'wrong');
    send(world, 0, 'right');
    await world.clock.run(SECOND);
    expect(got(world, 'k')).toEqual([0]);
    expect(await statusOf(world, forged)).toBe('rejected');
  });

  test('a retry six days later is a duplicate, and one after the window is not', async () => {
    const world = scene(route);
    world.secrets = { token: 'right' };
    const ids: string[] = [];
    for (const days of [6, 2, 0]) {
      ids.push(send(world, 0, 'right'));
      await world.clock.run(days * 24 * HOUR + SECOND);
    }
    expect(world.requests.map(({ id }) => id)).toEqual([ids[0], ids[2]]);
  });

  test('events wait a day for their secret, and none is rejected', async () => {
    const world = scene(route);
    range(3).forEach((n) => send(world, n, 'right'));
    await world.clock.run(24 * HOUR);
    expect(await world.operate((operator) => operator.groups({}))).toMatchObject([
      { reason: 'secret', parked: 3 },
    ]);
    world.secrets = { token: 'right' };
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual(range(3));
  });

  test('a retry cannot take the place of an original that was parked without its secret', async () => {
    const world = scene(route);
    world.secrets = { token: 'right' };
    await world.operate((operator) => operator.pause('out'));
    for (const [n, token] of [
      [0, 'right'],
      [1, undefined],
      [2, 'right'],
      [1, 'right'],
    ] as const) {
      world.secrets = token ? { token } : {};
      send(world, n, 'right');
      await world.clock.run(SECOND);
    }
    await world.operate((operator) => operator.resume('out'));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([0, 1, 2]);
  });

  test('a mistyped secret is put right by a replay, once and in order', async () => {
    const world = scene(route);
    world.secrets = { token: 'mistyped' };
    const ids = [0, 1, 1, 2].map((n) => send(world, n, 'right'));
    await world.drain(HOUR);
    const [shown] = await world.operate((operator) => operator.event(ids[0]));
    expect(JSON.stringify(shown)).not.toContain('right');

    world.secrets = { token: 'right' };
    await world.operate((operator) => operator.replay({ status: 'rejected' }));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([0, 1, 2]);
    expect([await statusOf(world, ids[0]), await statusOf(world, ids[2])]).toEqual([
      'delivered',
      'duplicate',
    ]);
  });
});
