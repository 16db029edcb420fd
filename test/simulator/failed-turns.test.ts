/** What a turn must assume of the one before it, which failed without writing down how far it had got. */
import { DAY, HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { gapsOf, got, numberOf, post, range, scene, statusOf } from '../../simulator/scene';
import type { World } from '../../simulator/world';

/** The invocation dies during the request with this index. */
function crashDuring(world: World, index: number) {
  world.answer = () => {
    if (world.requests.length !== index) return { status: 200 };
    world.faults.crash = 1;
    world.clock.after(0, () => (world.faults.crash = 0));
    return { status: 200 };
  };
}

test.each([1, 5, 25, 26, 39])(
  'a crash at event %i of a parked backlog repeats that event alone',
  async (index) => {
    const world = scene();
    await world.operate((operator) => operator.pause('out'));
    post(world, 'k', range(40));
    await world.clock.run(MINUTE);
    crashDuring(world, index);
    await world.operate((operator) => operator.resume('out'));
    await world.drain(HOUR);
    expect(world.requests.map(numberOf)).toEqual(range(40).toSpliced(index, 0, index));
    const [first, again] = world.requests.slice(index).map(({ headers }) => headers['hooklane-sequence']);
    expect(again).toBe(first);
  },
);

test('the gap holds after an event that a failed turn sent, and that is then discarded', async () => {
  const world = scene({ gap: '10m' });
  crashDuring(world, 0);
  const [id] = post(world, 'k', [0]);
  await world.clock.run(SECOND);
  post(world, 'k', [1]);
  await world.operate((operator) => operator.discardEvents({ id, group: 'in/k' }));
  await world.drain(HOUR);
  expect(world.requests.map(numberOf)).toEqual([0, 1]);
  expect(gapsOf(world.requests)[0]).toBeGreaterThanOrEqual(10 * MINUTE);
});

test('a batch that has lost an event since it was sent is a new request, after the gap', async () => {
  const world = scene({ gap: '10m' }, { batch: { size: 3 } });
  crashDuring(world, 0);
  const ids = post(world, 'k', [0, 1, 2]);
  await world.clock.run(SECOND);
  await world.operate((operator) => operator.discardEvents({ id: ids[1] }));
  await world.drain(HOUR);
  const [first, second] = world.requests;
  expect([first.ids, second.ids]).toEqual([ids, [ids[0], ids[2]]]);
  expect(Number(second.headers['hooklane-sequence'])).toBeGreaterThan(
    Number(first.headers['hooklane-sequence']),
  );
  expect(gapsOf(world.requests)[0]).toBeGreaterThanOrEqual(10 * MINUTE);
});

test('an event that is discarded while only in SQS stays discarded, however long its group is blocked', async () => {
  const world = scene();
  world.answer = () => ({ status: 422 });
  post(world, 'k', [0]);
  await world.clock.run(MINUTE);
  const { config } = world;
  world.config = { ...config, maxConcurrency: 0 };
  const [id] = post(world, 'k', [1]);
  await world.operate((operator) => operator.discardEvents({ id, group: 'in/k' }));
  world.config = config;
  world.lambda.poll();
  await world.clock.run(MINUTE);
  expect(await statusOf(world, id)).toBe('discarded');

  await world.clock.run(45 * DAY);
  world.table.expire(world.clock.now());
  const orders = world.table.items().filter(({ pk }) => pk.startsWith('discard#'));
  expect([orders.length, JSON.stringify(orders).includes('in/k')]).toEqual([1, false]);
  world.answer = () => ({ status: 200 });
  await world.operate((operator) => operator.redrive({}));
  await world.drain(HOUR);
  expect(got(world, 'k')).toEqual([0]);
});

test('a raw body keeps its number when the messages before it are lost, and is not taken for a repeat', async () => {
  const world = scene({ ingress: 'http-api' });
  // The invocation dies as it sends the second on.
  const send = world.events.send.bind(world.events);
  let relayed = 0;
  jest.spyOn(world.events, 'send').mockImplementation((message) => {
    world.faults.crash = message.group === 'in/k' && ++relayed === 2 ? 2 : 0;
    void Promise.resolve().then(() => world.clock.after(0, () => (world.faults.crash = 0)));
    return send(message);
  });
  post(world, 'k', [0, 1, 2]);
  await world.clock.run(MINUTE);
  expect(got(world, 'k')).toEqual([0, 1]);

  const { config } = world;
  world.config = { ...config, maxConcurrency: 0 };
  await world.clock.run(5 * MINUTE);
  const [first, second, third] = world.events.receive(3, 1);
  world.lose(first);
  world.lose(second);
  world.events.changeVisibility(third.receiptHandle, 0);
  world.config = config;
  world.lambda.poll();
  await world.drain(HOUR);
  expect(got(world, 'k')).toEqual([0, 1, 2]);
});

test('an event that was being relayed keeps its number when only earlier messages come back', async () => {
  const world = scene({ split: 'body' });
  const send = world.events.send.bind(world.events);
  jest.spyOn(world.events, 'send').mockImplementation((message) => {
    const sent = send(message);
    if (message.group !== 'in/last@out' || world.faults.shortBatch === 1) return sent;
    world.faults.shortBatch = 1;
    throw new Error('timed out');
  });
  world.post('in', [{ key: 'first' }]);
  world.post('in', [{ key: 'k', n: 0 }, { key: 'k', n: 1 }, { key: 'last' }]);
  // Without a record or a recent message to go by, only its number shows a part to be a repeat.
  await world.clock.run(SECOND);
  const sequenceOf = () => JSON.parse(world.table.items().find(({ pk }) => pk === 'lane#in')!.data).sequence;
  const before = sequenceOf();
  await world.drain(HOUR);
  expect([sequenceOf(), got(world, 'k')]).toEqual([before, [0, 1]]);
});

test('an event is late against all of a batch whose delivery the lane had not written down', async () => {
  const world = scene({ reorder: { by: 'body.n', window: '1s' } }, { batch: { size: 2, wait: '20s' } });
  const swap = world.table.swap.bind(world.table);
  let fails = true;
  world.table.swap = (item, rev) => {
    if (!fails || world.requests.length === 0 || !item.pk.startsWith('lane#')) return swap(item, rev);
    fails = false;
    return Promise.reject(new Error('throttled'));
  };
  post(world, 'k', [1, 3]);
  await world.clock.run(MINUTE, () => !fails);
  post(world, 'k', [2]);
  await world.drain(HOUR);
  expect(world.requests.map(({ ids, headers }) => [ids.length, headers['hooklane-late']])).toEqual([
    [2, undefined],
    [1, 'true'],
  ]);
});
