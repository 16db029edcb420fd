import { consume } from '../../functions/consumer/batch';
import { HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { got, post, scene, settingsOf, statusOf } from '../../simulator/scene';
import type { World } from '../../simulator/world';

/** Leaves a parked record that its lane does not know of, and the event's message hidden for three minutes. */
async function crashWhileParking(world: World) {
  await world.operate((operator) => operator.pause('out'));
  const [id] = post(world, 'k', [0]);
  await world.clock.run(SECOND, () => world.table.items().some(({ pk }) => pk.startsWith('parked#')));
  world.faults.crash = 2;
  await world.clock.run(SECOND);
  world.faults.crash = 0;
  return id;
}

test.each([0, 1])(
  'an event that the audit restores while its message is only hidden is parked once (%i)',
  async (shortBatch) => {
    const world = scene({}, {}, { faults: { shortBatch } });
    await crashWhileParking(world);
    await world.clock.run(2 * MINUTE);
    const { findings } = await world.operate((operator) => operator.audit({ repair: true }));
    expect(findings).toMatchObject([{ kind: 'stranded-event' }]);
    await world.clock.run(5 * MINUTE);
    expect(await world.operate((operator) => operator.groups({}))).toMatchObject([{ parked: 1 }]);
    await world.operate((operator) => operator.resume('out'));
    await world.drain(HOUR);
    expect(world.requests.map(({ headers }) => headers['hooklane-late'])).toEqual([undefined]);
  },
);

test('a second invocation of a batch deletes the record that the first left, when it relays the event', async () => {
  let first;
  const handler = (services) => (batch, deadlineMs) => {
    first ??= batch;
    return consume(services, batch, deadlineMs);
  };
  const world = scene({}, {}, { handler });
  const id = await crashWhileParking(world);
  await world.operate((operator) => operator.resume('out'));
  await world.clock.run(MINUTE);
  world.deploy(settingsOf({ to: ['out', 'other'] }));
  world.lambda['invoke'](first, true);
  await world.drain(HOUR);
  expect(await statusOf(world, id)).toBe('delivered,delivered');
});

test('a restored event that a new config relays is relayed once', async () => {
  const world = scene();
  const id = await crashWhileParking(world);
  world.events.purge();
  await world.operate((operator) => operator.resume('out'));
  world.deploy(settingsOf({ to: ['out', 'other'] }));
  world.startAudit();
  await world.clock.run(HOUR);
  expect([got(world, 'k', 'out'), got(world, 'k', 'other')]).toEqual([[0], [0]]);
  expect(await statusOf(world, id)).toBe('delivered,delivered');
});

test('a restored event is still late after its relay, and so supersedes no newer one', async () => {
  const world = scene({}, { keep: 'latest' });
  await crashWhileParking(world);
  world.events.purge();
  world.deploy(settingsOf({ to: ['out', 'other'] }, { keep: 'latest' }));
  post(world, 'k', [1]);
  world.startAudit();
  await world.clock.run(HOUR);
  await world.operate((operator) => operator.resume('out'));
  await world.clock.run(HOUR);
  for (const destination of ['out', 'other']) {
    expect(got(world, 'k', destination)).toEqual([1, 0]);
    expect(world.delivered(destination).map(({ headers }) => headers['hooklane-late'])).toEqual([
      undefined,
      'true',
    ]);
  }
});
