import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HOUR } from '../../simulator/clock';
import { got, post, scene } from '../../simulator/scene';
import { busyGateway } from './busy-gateway';
import { contentsOf, recover, restore, shapesOf, type Snapshot } from './snapshot';

const folder = join(__dirname, 'snapshots');
const snapshots = readdirSync(folder).map((file): [string, Snapshot] => [
  file,
  JSON.parse(readFileSync(join(folder, file), 'utf8')),
]);

describe.each(snapshots)('what was stored in %s', (_file, snapshot) => {
  test('is still delivered, whole and in order', async () => {
    const world = await restore(snapshot);
    expect(await recover(world)).toEqual(snapshot.owed);
    expect(await world.operate((operator) => operator.deadLetters({}))).toEqual([]);
  });

  test('is still found where operators look for it', async () => {
    const world = await restore(snapshot);
    world.config = { ...world.config, maxConcurrency: 0 };
    const listed = snapshot.items
      .filter(({ pk }) => pk.startsWith('event#'))
      .map(({ data }) => JSON.parse(data));
    for (const { id, lane, status } of listed) {
      const selection = { group: lane.split('@')[0], status };
      const { events } = await world.operate((operator) => operator.events(selection, { limit: 100 }));
      expect(events).toContainEqual(expect.objectContaining({ id }));
      const [record] = await world.operate((operator) => operator.event(id));
      expect(JSON.parse(record.body!)).toHaveProperty(id.startsWith('callback-') ? 'response' : 'key');
    }
    expect(listed.length).toBeGreaterThan(20);
    expect(await world.operate((operator) => operator.groups({ group: 'blocked/k' }))).toMatchObject([
      { parked: 2 },
    ]);
    expect(await world.operate((operator) => operator.deadLetters({ group: 'lossy/k' }))).toHaveLength(2);
  });
});

test('some snapshot has every kind of item and message that is written, and every field', async () => {
  const known = new Set(snapshots.flatMap(([, snapshot]) => shapesOf(snapshot)));
  const written = shapesOf(JSON.parse(JSON.stringify(contentsOf(await busyGateway()))));
  expect(written.filter((shape) => !known.has(shape))).toEqual([]);
  expect(written.filter((shape) => !shape.includes('.'))).toEqual([
    ...[
      'alarms',
      'body',
      'dead',
      'destination',
      'discard',
      'event',
      'lane',
      'missing',
      'parked',
      'place',
      'replayed',
      'seen',
      'slots',
    ].map((kind) => `item:${kind}`),
    ...['dead-letter', 'event', 'raw', 'wake'].map((kind) => `message:${kind}`),
  ]);
});

test('an item in a newer format makes its lane wait, and is left as it is', async () => {
  const world = scene();
  const newer = { pk: 'lane#in/k', sk: '-', v: 2, data: '{}', rev: 'r' };
  await world.table.put([newer]);
  post(world, 'k', [0]);
  post(world, 'other', [0]);
  await world.clock.run(HOUR);
  expect([got(world, 'k'), got(world, 'other'), world.sentToDlq]).toEqual([[], [0], []]);
  expect(await world.table.get([newer])).toEqual([newer]);
});
