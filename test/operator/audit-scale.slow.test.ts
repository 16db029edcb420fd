import { digest } from '../../core/digest';
import { NEW_LANE } from '../../core/lane/state';
import { wakeMessage } from '../../core/messages';
import { AUDIT_TIMEOUT_SECONDS } from '../../core/resources';
import { MINUTE } from '../../simulator/clock';
import { got, post, range, scene } from '../../simulator/scene';
import type { World } from '../../simulator/world';
import { createStore } from '../../store';
import { shardOf } from '../../store/items';
import { auditOnSchedule, metric, runAudited, stopConsumer } from './audit-scene';

async function costOfRun(world: World) {
  const cost = { readUnits: 0, writeUnits: 0, ms: -world.clock.now() };
  world.table.onCall = ({ readUnits, writeUnits }) => {
    cost.readUnits += readUnits;
    cost.writeUnits += writeUnits;
  };
  const report = await auditOnSchedule(world);
  world.table.onCall = undefined;
  return { report, ...cost, ms: cost.ms + world.clock.now() };
}

/** Lanes that each count on a wake, sent now, for a gap that ends in a minute. The wakes are not sent. */
async function addWaitingLanes(world: World, count: number) {
  const { lanes } = createStore(world.table, world.config.history, world.clock, world.uniqueId);
  const nowMs = world.clock.now();
  const waiting = {
    reason: 'gap',
    destination: 'out',
    sinceMs: nowMs,
    untilMs: nowMs + MINUTE,
    attemptCount: 0,
    queued: 0,
  };
  const settled = range(10).map((n) => digest(n));
  const last = { key: digest(0), endedAtMs: nowMs, durationMs: 20 };
  const state = {
    ...NEW_LANE,
    settled,
    last,
    line: { start: 0, departed: 0 },
    position: 1,
    wake: { token: 't', sentAtMs: nowMs },
    waiting,
  };
  for (const key of range(count)) await lanes.put(`in/k${key}`, { state }, nowMs);
}

function enqueueWakes(world: World, count: number) {
  for (const key of range(count)) {
    const { lane, dedupId, body } = wakeMessage(`in/k${key}`, 't');
    world.events.send({ group: lane, dedupId, body });
  }
}

test('a run on an idle gateway reads 33 units and writes none', async () => {
  expect(await costOfRun(scene())).toMatchObject({
    readUnits: 33,
    writeUnits: 0,
    report: { complete: true },
  });
});

test('100,000 waiting lanes are checked in one run, and restarted in one run once their wakes are gone', async () => {
  const world = scene({}, {}, { latencyMs: [15, 15] });
  stopConsumer(world);
  await addWaitingLanes(world, 100_000);
  enqueueWakes(world, 1);
  const healthy = await costOfRun(world);
  expect(healthy.report).toMatchObject({ findings: [], checked: { groups: 100_000 }, complete: true });
  expect(healthy.readUnits).toBeLessThan(10_000);

  world.events.purge();
  const purged = await costOfRun(world);
  expect(purged.report).toMatchObject({ repaired: 100_000, complete: true });
  expect(world.events.depth().visible).toBe(100_000);
  expect(purged.ms).toBeLessThan(1000 * AUDIT_TIMEOUT_SECONDS);
}, 300_000);

describe('with 5,000 wakes that are late and not lost', () => {
  async function behind() {
    const world = scene();
    stopConsumer(world);
    await addWaitingLanes(world, 5000);
    enqueueWakes(world, 5000);
    return world;
  }

  test('a run adds at most 160 messages to the queue', async () => {
    const world = await behind();
    world.events.receive(1, 3600);
    const reports = await runAudited(world, 6 * MINUTE);
    expect(reports.at(-1)).toMatchObject({ repaired: 160, queueBacklog: expect.any(Number) });
    expect(world.events.depth().visible).toBeLessThanOrEqual(5000 + 160 * reports.length);
  });

  test('and none while no consumer takes any', async () => {
    const world = await behind();
    const reports = await runAudited(world, 6 * MINUTE);
    expect(reports.at(-1)!.findings).toHaveLength(5000);
    expect(world.events.depth().visible).toBe(5000);
  });
});

async function strandOne(world: World, key: string) {
  await world.operate((operator) => operator.pause('out'));
  post(world, key, [-1]);
  await world.clock.run(MINUTE);
  await world.table.delete((await world.table.query({ partition: `parked#in/${key}`, limit: 10 })).items);
  await world.operate((operator) => operator.resume('out'));
  await world.drain(60 * MINUTE);
  expect(got(world, key)).toEqual([]);
}

test('events that have ended cost the audit nothing, and do not keep it from a stranded one', async () => {
  const world = scene({}, { filter: 'body.n < 0' });
  post(world, 'k', range(1500));
  await world.drain(60 * MINUTE);
  await strandOne(world, 'k');
  post(world, 'k', range(1500));
  await world.drain(60 * MINUTE);

  const repairs = metric(world, 'Repairs');
  const reports = await runAudited(world, 2 * MINUTE);
  expect(reports).toMatchObject([{ checked: { records: 1 }, complete: true }]);
  await world.drain(MINUTE);
  expect([got(world, 'k'), repairs]).toEqual([[-1], [1]]);
});

test('a deep backlog is read in bounded portions, which reach an event stranded in its middle', async () => {
  const world = scene();
  const keys = range(200).map((n) => `k${n}`);
  const [blocked, stranded] = keys.filter((key) => shardOf('', `in/${key}`) === shardOf('', 'in/k0'));
  world.answer = ({ group }) => ({ status: group === `in/${blocked}` ? 422 : 200 });
  post(world, blocked, range(9000));
  await world.drain(60 * MINUTE);
  await strandOne(world, stranded);
  post(world, blocked, range(500));
  await world.drain(60 * MINUTE);
  await world.clock.run(5 * MINUTE);

  const first = await costOfRun(world);
  expect(first).toMatchObject({
    writeUnits: 1,
    report: { findings: [], checked: { records: 8100 }, complete: false },
  });
  expect(first.readUnits).toBeLessThan(400);
  expect((await costOfRun(world)).report.findings).toMatchObject([{ kind: 'stranded-event' }]);
  await world.drain(MINUTE);
  expect(got(world, stranded)).toEqual([-1]);
}, 120_000);
