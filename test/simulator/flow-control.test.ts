import { HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { gapsOf, got, numberOf, post, range, scene, settingsOf, statusOf } from '../../simulator/scene';
import { World } from '../../simulator/world';

const reasonOf = async (world, id) => (await world.operate((operator) => operator.event(id)))[0].reason;
const waitOf = async (world) => (await world.operate((operator) => operator.groups({})))[0]?.reason;

describe('keep: latest', () => {
  test('counts a filtered event out of the group once', async () => {
    const world = scene({ delay: '1m' }, { keep: 'latest', filter: 'body.n > 0' });
    await world.operate((operator) => operator.pause('out'));
    post(world, 'k', [0]);
    await world.clock.run(2 * MINUTE);
    post(world, 'k', [1]);
    await world.clock.run(SECOND);
    expect(await world.operate((operator) => operator.groups({}))).toMatchObject([{ parked: 1 }]);
  });

  const latest = { keep: 'latest' } as const;

  test('sends the newest once the gap is over, and names it in the others', async () => {
    const world = scene({ gap: '60s' }, latest);
    post(world, 'k', [0]);
    await world.clock.run(SECOND);
    const ids = post(world, 'k', range(50).slice(1));
    await world.clock.run(60 * SECOND);
    expect(got(world, 'k')).toEqual([0, 49]);
    await world.drain(HOUR);
    expect([await statusOf(world, ids[7]), await reasonOf(world, ids[7])]).toEqual([
      'superseded',
      `superseded by ${ids[48]}`,
    ]);
    await world.operate((operator) => operator.replay({ id: ids[7] }));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([0, 49, 8]);
  });

  test('lets no forged, duplicate or filtered event supersede', async () => {
    const route = { verify: { provider: 'gitlab', secret: 'token' }, dedupeBy: 'body.n' };
    const world = scene(route, { ...latest, filter: 'body.n < 8' });
    world.secrets = { token: 'right' };
    const sent = [
      [1, 'right'],
      [2, 'right'],
      [3, 'wrong'],
      [1, 'right'],
      [8, 'right'],
    ] as const;
    const ids = sent.map(([n, token]) => world.post('in', { key: 'k', n }, { 'x-gitlab-token': token }));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([2]);
    const statuses = [];
    for (const id of ids) statuses.push(await statusOf(world, id));
    expect(statuses).toEqual(['superseded', 'delivered', 'rejected', 'duplicate', 'filtered']);
  });

  test("does not let a sender's retry win when all were parked before they could be verified", async () => {
    const world = scene({ verify: { provider: 'gitlab', secret: 'token' }, dedupeBy: 'body.n' }, latest);
    for (const n of [1, 2, 1]) world.post('in', { key: 'k', n }, { 'x-gitlab-token': 'right' });
    await world.clock.run(MINUTE);
    world.secrets = { token: 'right' };
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([2]);
  });

  test('replaces an event in backoff at once', async () => {
    const world = scene({}, { ...latest, retry: { initial: '1h' } });
    world.answer = (request) => ({ status: numberOf(request) === 0 ? 500 : 200 });
    const [first] = post(world, 'k', [0]);
    await world.clock.run(10 * SECOND);
    post(world, 'k', [1]);
    await world.clock.run(SECOND);
    expect([world.requests.map(numberOf), await statusOf(world, first)]).toEqual([[0, 1], 'superseded']);
  });

  test.each([
    ['redrive', [1, 3]],
    ['discard', [3]],
  ])('does not replace a dead letter, and goes on after a %s', async (verdict, expected) => {
    const world = scene({}, latest);
    world.answer = () => ({ status: world.requests.length === 0 ? 422 : 200 });
    const [older] = post(world, 'k', [0, 1]);
    await world.clock.run(MINUTE);
    post(world, 'k', [2, 3]);
    await world.clock.run(MINUTE);
    expect([got(world, 'k'), await statusOf(world, older)]).toEqual([[], 'parked']);
    await world.operate((operator) => operator[verdict]({}));
    await world.drain(HOUR);
    expect([got(world, 'k'), await statusOf(world, older)]).toEqual([expected, 'superseded']);
  });

  test('goes by event time under reorder, and supersedes what comes late', async () => {
    const world = scene({ reorder: { by: 'body.n', window: '5s' } }, latest);
    post(world, 'k', [3, 5, 4]);
    await world.drain(HOUR);
    const [late] = post(world, 'k', [2]);
    await world.drain(HOUR);
    expect([got(world, 'k'), await statusOf(world, late)]).toEqual([[5], 'superseded']);
  });

  test('keeps sending under a delay that a steady stream never leaves', async () => {
    const world = scene({ delay: '10s', gap: '5s' }, latest);
    for (const n of range(40)) {
      post(world, 'k', [n]);
      await world.clock.run(SECOND);
    }
    expect(got(world, 'k').length).toBeGreaterThanOrEqual(5);
    await world.drain(HOUR);
    expect(got(world, 'k').at(-1)).toBe(39);
    expect(got(world, 'k').length).toBeLessThan(12);
  });

  test('delivers every event that has no key', async () => {
    const world = scene({}, latest);
    for (const n of range(3)) world.post('in', { n });
    await world.drain(HOUR);
    expect(world.delivered().map(numberOf)).toEqual([0, 1, 2]);
  });

  test('falls back on the older event if a deployment filters the newest out', async () => {
    const world = scene({}, latest);
    world.answer = () => ({ status: world.requests.length === 0 ? 500 : 200 });
    post(world, 'k', [0, 1]);
    await world.clock.run(SECOND);
    world.deploy(settingsOf({}, { ...latest, filter: 'body.n = 0' }));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([0]);
  });
});

describe('debounce', () => {
  const debounce = { quiet: '5s', max: '20s' };

  test('sends one request for each burst, once it is quiet', async () => {
    const world = scene({}, { debounce });
    for (const n of range(6)) {
      post(world, 'k', [n]);
      await world.clock.run(n % 3 === 2 ? 4900 : 2 * SECOND);
      if (n % 3 !== 2) continue;
      expect([got(world, 'k').includes(n), await waitOf(world)]).toEqual([false, 'debounce']);
      await world.clock.run(SECOND);
    }
    expect(got(world, 'k')).toEqual([2, 5]);
  });

  test('sends by max in a steady stream', async () => {
    const world = scene({}, { debounce });
    const startMs = world.clock.now();
    for (const n of range(45)) {
      post(world, 'k', [n]);
      await world.clock.run(SECOND);
    }
    expect(world.requests).toHaveLength(2);
    expect(world.requests[0].startMs - startMs).toBeLessThanOrEqual(20 * SECOND);
  });
});

describe('batch', () => {
  const arrays = (requests) => requests.map(({ body }) => JSON.parse(body).map(({ n }) => n));

  test('goes when it is full, and otherwise after its wait', async () => {
    const world = scene({}, { batch: { size: 4, wait: '1m' } });
    const ids = [];
    for (const n of range(6)) {
      ids.push(...post(world, 'k', [n]));
      await world.clock.run(SECOND);
    }
    expect([arrays(world.requests), await waitOf(world)]).toEqual([[range(4)], 'batch']);
    expect(world.requests[0].headers['hooklane-event-ids']).toBe(ids.slice(0, 4).join());
    await world.clock.run(57 * SECOND);
    expect(world.requests).toHaveLength(1);
    await world.clock.run(2 * SECOND);
    expect(arrays(world.requests)).toEqual([range(4), [4, 5]]);
    expect(await statusOf(world, ids[5])).toBe('delivered');
  });

  test("holds each event's own bytes, or a string for what is not JSON", async () => {
    const world = scene({ groupBy: undefined }, { batch: {} });
    for (const body of ['{ "a": 1.50 }', 'a "b"', '\ufeff[1]']) world.post('in', Buffer.from(body));
    world.post('in', Buffer.from([0xff]));
    await world.drain(HOUR);
    expect(world.requests.map(({ body }) => body.toString())).toEqual([
      '[{ "a": 1.50 },"a \\"b\\"",[1],"/w=="]',
    ]);
  });

  test('has each event filtered and transformed', async () => {
    const world = scene({}, { batch: {}, filter: 'body.n != 1', transform: '{ "n": body.n * 10 }' });
    const ids = post(world, 'k', range(3));
    await world.drain(HOUR);
    expect([arrays(world.requests), await statusOf(world, ids[1])]).toEqual([[[0, 20]], 'filtered']);
  });

  test('is cut at its bytes, and where the URL changes', async () => {
    const world = scene({}, { url: 'https://destination.test/{body.to}', batch: { bytes: 60 } });
    for (const [n, to] of [...'aaab'].entries()) world.post('in', { key: 'k', n, to });
    await world.drain(HOUR);
    expect(arrays(world.requests)).toEqual([[0, 1], [2], [3]]);
  });

  test('is retried with the same events and key, though more have come, and the gap counts requests', async () => {
    const world = scene({ gap: '30s' }, { batch: {} });
    world.answer = () => ({ status: world.requests.length === 0 ? 500 : 200 });
    post(world, 'k', [0, 1]);
    await world.clock.run(2 * SECOND);
    post(world, 'k', [2]);
    await world.drain(HOUR);
    expect(arrays(world.requests)).toEqual([[0, 1], [0, 1], [2]]);
    expect(new Set(world.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(2);
    expect(gapsOf(world.requests)[1]).toBeGreaterThanOrEqual(30 * SECOND);
  });

  test.each([true, false])('that was recorded in part is not sent again (bodies: %s)', async (bodies) => {
    const world = new World(settingsOf({}, { batch: {} }, { history: { bodies } }));
    const ids = post(world, 'k', range(4));
    const failing = new Set([ids[1], ids[3]].map((id) => `event#${id}`));
    const put = world.table.put.bind(world.table);
    world.table.put = (items) =>
      world.requests.length > 0 && failing.delete(items[0].pk)
        ? Promise.reject(new Error('throttled'))
        : put(items);
    await world.drain(HOUR);
    expect(arrays(world.requests)).toEqual([range(4)]);
    for (const id of ids) expect(await statusOf(world, id)).toBe('delivered');
  });

  test.each([422, 500])('that gets %i is narrowed down to the event at fault', async (status) => {
    const world = scene({}, { batch: {}, retry: { attempts: 3 } });
    let mended = false;
    world.answer = (request) => ({ status: !mended && arrays([request])[0].includes(13) ? status : 200 });
    const ids = post(world, 'k', range(20));
    await world.drain(HOUR);
    expect(arrays(world.delivered()).flat()).toEqual(range(13));
    expect(await world.operate((operator) => operator.deadLetters({}))).toMatchObject([{ id: ids[13] }]);
    expect(world.requests.length).toBeLessThan(13);
    mended = true;
    await world.operate((operator) => operator.redrive({}));
    await world.drain(HOUR);
    expect(arrays(world.delivered()).flat()).toEqual(range(20));
  });

  test('with debounce carries a whole burst, sorted under reorder', async () => {
    const world = scene(
      { reorder: { by: 'body.n', window: '1s' } },
      { batch: {}, debounce: { quiet: '5s' } },
    );
    for (const n of [2, 1, 4, 3]) {
      post(world, 'k', [n]);
      await world.clock.run(3 * SECOND);
    }
    await world.drain(HOUR);
    expect(arrays(world.requests)).toEqual([[1, 2, 3, 4]]);
  });
});
