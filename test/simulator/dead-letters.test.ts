import { NEVER_ACCEPTED_BODY_BYTES } from '../../core/limits';
import { DAY, HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { Process } from '../../simulator/process';
import { Random } from '../../simulator/random';
import { dlqDepth, gapsOf, got, numberOf, post, range, scene, statusOf } from '../../simulator/scene';
import type { World } from '../../simulator/world';

const failing = (world: World, fails: (request) => boolean) => {
  world.answer = (request) => ({ status: fails(request) ? 500 : 200 });
};

async function blocked(route = {}, destination = {}) {
  const world = scene(route, { retry: { attempts: 2, initial: '1s' }, breaker: false, ...destination });
  failing(world, ({ group }) => group === 'in/k');
  const ids = post(world, 'k', range(15));
  post(world, 'other', range(3));
  await world.drain(HOUR);
  failing(world, () => false);
  return { world, ids };
}

describe('when attempts run out', () => {
  test('the group is blocked behind one readable dead letter, and the others carry on', async () => {
    const { world, ids } = await blocked();
    expect(got(world, 'other')).toEqual(range(3));
    expect(world.requests.filter(({ group }) => group === 'in/k').map(numberOf)).toEqual([0, 0]);
    expect(dlqDepth(world)).toBe(1);
    expect(JSON.parse(world.sentToDlq[0].body).about).toMatchObject({
      ...{ eventId: ids[0], group: 'in/k', reason: 'gave up after 2 attempts: HTTP 500' },
      ...{ lastStatus: 500, attempts: 2, body: '{"key":"k","n":0}' },
    });
    expect(await world.operate((operator) => operator.groups({}))).toMatchObject([
      { group: 'in/k', status: 'blocked', parked: 15, headEventId: ids[0] },
    ]);
    expect([await statusOf(world, ids[0]), await statusOf(world, ids[14])]).toEqual(['dead', 'parked']);
  });

  test("events that arrive after the DLQ's message has expired still raise the alarm's metric", async () => {
    const { world } = await blocked();
    await world.clock.run(15 * DAY);
    expect(dlqDepth(world)).toBe(0);
    const lanes: unknown[] = [];
    world.onLog = (_message, fields, measurement) => {
      if (measurement?.values.Blocked) lanes.push(fields.lane);
    };
    post(world, 'k', [15]);
    post(world, 'other', [3]);
    await world.drain(MINUTE);
    expect(lanes).toEqual(['in/k']);

    await world.operate((operator) => operator.redrive({}));
    post(world, 'k', [16]);
    await world.drain(HOUR);
    expect(lanes).toEqual(['in/k']);
  });

  test('under `continue` the group goes on, and the redriven events are late and in order', async () => {
    const { world } = await blocked({}, { onExhausted: 'continue' });
    post(world, 'k', [15]);
    await world.operate((operator) => operator.redrive({}));
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([15, ...range(15)]);
    expect(world.delivered().filter(({ headers }) => headers['hooklane-late'])).toHaveLength(15);
  });
});

describe('a redrive', () => {
  const redrives: [string, (world: World) => unknown][] = [
    ['by command', (world) => world.operate((operator) => operator.redrive({ route: 'in', group: 'k' }))],
    ['by AWS', (world) => world.moveDeadLetters()],
    [
      'twice over',
      (world) => world.operate((operator) => Promise.all([operator.redrive({}), operator.redrive({})])),
    ],
    [
      "after the DLQ's message has expired",
      async (world) => {
        await world.clock.run(40 * DAY);
        world.table.expire(world.clock.now());
        expect(dlqDepth(world)).toBe(0);
        await world.operate((operator) => operator.redrive({}));
      },
    ],
  ];

  test.each(redrives)('%s keeps order and gap under live traffic', async (_name, redrive) => {
    const { world } = await blocked({ gap: '2s' });
    await redrive(world);
    for (const n of range(20)) {
      post(world, 'k', [15 + n]);
      await world.clock.run(SECOND);
    }
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual(range(35));
    expect(
      Math.min(...gapsOf(world.delivered().filter(({ group }) => group === 'in/k'))),
    ).toBeGreaterThanOrEqual(2000);
    expect(dlqDepth(world)).toBe(0);
  });

  test.each(redrives.slice(0, 2))(
    '%s blocks again if it fails, and works again within five minutes',
    async (_name, redrive) => {
      const { world } = await blocked();
      failing(world, () => true);
      await redrive(world);
      await world.drain(MINUTE);
      expect(dlqDepth(world)).toBe(1);
      failing(world, () => false);
      await redrive(world);
      await world.drain(MINUTE);
      expect(got(world, 'k')).toEqual(range(15));
    },
  );

  test("of one event reaches past the ten that SQS shows, and leaves the DLQ's depth and order true", async () => {
    const { world, ids } = await blocked({}, { onExhausted: 'continue' });
    await world.operate((operator) => operator.redrive({ id: ids[12] }));
    expect(dlqDepth(world)).toBe(14);
    world.moveDeadLetters();
    await world.drain(HOUR);
    expect(got(world, 'k')).toEqual([12, ...range(12), 13, 14]);
  });

  test('that is interrupted is finished by running it again', async () => {
    const { world } = await blocked({}, { onExhausted: 'continue' });
    const stop = new AbortController();
    const onProgress = (done) => done === 5 && stop.abort();
    const first = await world.operate((operator) =>
      operator.redrive({}, { signal: stop.signal, onProgress }),
    );
    const second = await world.operate((operator) => operator.redrive({}));
    await world.drain(HOUR);
    expect([first.deadLetters.length, second.deadLetters.length, dlqDepth(world)]).toEqual([5, 10, 0]);
    expect(got(world, 'k')).toEqual(range(15));
  });

  test('as a dry run changes nothing', async () => {
    const { world } = await blocked();
    const { deadLetters } = await world.operate((operator) => operator.redrive({}, { dryRun: true }));
    await world.drain(HOUR);
    expect([deadLetters.length, dlqDepth(world), got(world, 'k').length]).toEqual([1, 1, 0]);
  });

  test.each([[{ to: ['out', 'copy'] }], [{ ingress: 'http-api' }]] as const)(
    'does not take a relayed event that SQS moved for a repeat (%j)',
    async (route) => {
      const world = scene(route, {}, { maxReceiveCount: 3 });
      post(world, 'k', [0]);
      await world.clock.run(SECOND, () =>
        [...world.events.messages()].some(({ body }) => body.includes('"relay"')),
      );
      world.faults.throttle = 1;
      await world.drain(HOUR);
      world.faults.throttle = 0;
      post(world, 'k', [1]);
      await world.drain(HOUR);
      await world.operate((operator) => operator.redrive({}));
      await world.drain(HOUR);
      expect([...new Set(got(world, 'k', 'out'))]).toEqual([1, 0]);
    },
  );

  test('brings back what SQS itself moved to the DLQ while the consumer could not run', async () => {
    const world = scene({}, {}, { faults: { throttle: 1 }, maxReceiveCount: 3 });
    post(world, 'k', range(12));
    await world.drain(HOUR);
    expect(dlqDepth(world)).toBe(12);
    world.faults.throttle = 0;
    expect(await world.operate((operator) => operator.redrive({}))).toEqual({ deadLetters: [], strays: 12 });
    await world.drain(HOUR);
    expect([got(world, 'k'), dlqDepth(world)]).toEqual([range(12), 0]);
  });
});

test('a discard that loses a race with a redrive does not claim to have discarded', async () => {
  const { world, ids } = await blocked();
  const slow = new Process(world, 'slow operator');
  const call = slow.call.bind(slow);
  slow.call = async (describe, effect) => {
    if (describe().startsWith('send events')) {
      world.moveDeadLetters();
      await world.clock.sleep(MINUTE);
    }
    return call(describe, effect);
  };
  const { deadLetters } = await world.clock.finish(world.operator(slow).discard({}));
  expect([deadLetters, await statusOf(world, ids[0])]).toEqual([[], 'delivered']);
});

test('a discard releases the group and keeps a record', async () => {
  const { world, ids } = await blocked();
  await world.operate((operator) => operator.discard({ id: ids[0] }));
  await world.drain(MINUTE);
  expect(got(world, 'k')).toEqual(range(15).slice(1));
  expect(await world.operate((operator) => operator.event(ids[0]))).toMatchObject([
    { status: 'discarded', body: '{"key":"k","n":0}', attemptCount: 2 },
  ]);
  expect(dlqDepth(world)).toBe(0);
});

test.each([['out'], [['out', 'copy']]])(
  'the largest event, incompressible, is parked and redriven to %j',
  async (to) => {
    const world = scene({ to }, { retry: { attempts: 1 } });
    const bodies = range(2).map((seed) => new Random(seed).bytes(NEVER_ACCEPTED_BODY_BYTES - 160));
    failing(world, () => true);
    for (const body of bodies) world.post('in', body);
    await world.drain(HOUR);
    expect(JSON.parse(world.sentToDlq[0].body).about.note).toMatch(/too large/);

    failing(world, () => false);
    await world.operate((operator) => operator.redrive({}));
    await world.drain(HOUR);
    expect(world.delivered('out').map(({ body }, index) => body.equals(bodies[index]))).toEqual([true, true]);
    world.table.expire(world.clock.now() + 40 * DAY);
    expect(world.table.items().map(({ pk }) => pk.split('#')[0])).toEqual(
      expect.not.arrayContaining(['body', 'event', 'parked']),
    );
  },
);
