/** What `keep: latest`, `debounce`, `batch`, `concurrency` and `tenantBy` achieve, on the virtual clock. */
import { DAY, HOUR, MINUTE, SECOND } from '../simulator/clock';
import { got, post, range, scene } from '../simulator/scene';
import type { Answer, World } from '../simulator/world';
import { number, percentile, table, target } from './report';
import { LATENCY_MS } from './trial';

function worldWith(
  route: Parameters<typeof scene>[0],
  destination: Parameters<typeof scene>[1],
  afterMs = 50,
): World {
  const world = scene(route, destination, { latencyMs: LATENCY_MS });
  world.answer = () => ({ status: 200, afterMs });
  return world;
}

export async function latest(): Promise<void> {
  const world = worldWith({ gap: '60s' }, { keep: 'latest' });
  const startMs = world.clock.now();
  for (const n of range(50)) for (const key of range(100)) post(world, `k${key}`, [n]);
  await world.drain(HOUR);
  const sent = range(100).map((key) => got(world, `k${key}`));
  target(
    'keys without their final state',
    sent.filter((numbers) => numbers.at(-1) !== 49).length,
    { atMost: 0 },
    0,
  );
  target(
    'seconds until the last has it',
    (world.requests.at(-1)!.endMs - startMs) / SECOND,
    { atMost: 61 },
    1,
  );
  target('most requests for one key', Math.max(...sent.map(({ length }) => length)), { atMost: 2 }, 0);
}

export async function debounce(): Promise<void> {
  const settings = { debounce: { quiet: '5s', max: '1m' } };
  const bursts = worldWith({}, settings);
  for (const n of range(100)) {
    for (const key of range(20)) post(bursts, `k${key}`, [n]);
    await bursts.clock.run(n % 10 === 9 ? 10 * SECOND : SECOND);
  }
  target('requests for each of 200 bursts of ten', bursts.requests.length / 200, { atMost: 1 });

  const steady = worldWith({}, settings);
  const postedAtMs: number[] = [];
  for (const n of range(600)) {
    postedAtMs.push(steady.clock.now());
    post(steady, 'k', [n]);
    await steady.clock.run(SECOND);
  }
  await steady.drain(HOUR);
  const oldest = [0, ...got(steady, 'k').map((n) => n + 1)];
  const waitsMs = steady.requests.map(({ startMs }, index) => startMs - postedAtMs[oldest[index]!]!);
  target('longest wait in a steady stream, in seconds', Math.max(...waitsMs) / SECOND, { atMost: 60 }, 1);
}

export async function batches(): Promise<void> {
  async function eventsPerSecond(events: number, size?: number, isParked = false): Promise<number> {
    const world = worldWith({}, size === undefined ? {} : { batch: { size } });
    if (isParked) await world.operate((operator) => operator.pause('out'));
    post(world, 'k', range(events));
    if (isParked) {
      await world.clock.run(5 * MINUTE);
      await world.operate((operator) => operator.resume('out'));
    }
    const postedAtMs = world.clock.now();
    await world.drain(HOUR);
    const { requests } = world;
    if (requests.flatMap(({ ids }) => ids).length !== events) throw new Error('Not every event went once.');
    return (events * SECOND) / (requests.at(-1)!.endMs - (isParked ? requests[0]!.startMs : postedAtMs));
  }
  const single = await eventsPerSecond(500);
  const queued = await eventsPerSecond(5000, 100);
  const parked = await eventsPerSecond(10_000, 500, true);
  table(
    ['One key', 'Events a second'],
    [
      ['One at a time', number(single, 1)],
      ['`size: 100`, from the queue', number(queued)],
      ['`size: 500`, a parked backlog', number(parked)],
    ],
  );
  target('from the queue, over one at a time', queued / single, { atLeast: 10 }, 1);
  target('a parked backlog, over one at a time', parked / single, { atLeast: 100 }, 0);
}

export async function concurrency(): Promise<void> {
  const rows = [];
  for (const [afterMs, groups, each] of [
    [1000, 500, 1],
    [1000, 50, 10],
    [200, 500, 1],
    [200, 50, 10],
    [50, 500, 1],
    [50, 50, 10],
  ] as const) {
    const world = worldWith({}, { concurrency: 5 }, afterMs);
    let calls = 0;
    world.table.onCall = () => (calls += 1);
    for (const key of range(groups)) post(world, `k${key}`, range(each));
    await world.drain(HOUR);
    const { requests } = world;
    const inFlight = requests.map(
      ({ startMs }) => requests.filter((r) => r.startMs <= startMs && r.endMs > startMs).length,
    );
    const used = (requests.length * afterMs) / (5 * (requests.at(-1)!.endMs - requests[0]!.startMs));
    calls += world.sqsCalls + world.lambda.invocations;
    rows.push({ afterMs, groups, each, most: Math.max(...inFlight), used, calls: calls / requests.length });
  }
  table(
    ['Response (ms)', 'Groups × events', 'Most in flight', 'Limit used (%)', 'Calls'],
    rows.map(({ afterMs, groups, each, most, used, calls }) => [
      ...[number(afterMs), `${groups} × ${each}`, number(most), number(100 * used), number(calls, 1)],
    ]),
  );
  target('most in flight', Math.max(...rows.map(({ most }) => most)), { atMost: 5 }, 0);
  for (const { afterMs, each, used } of rows)
    target(`share of the limit used, ${afterMs} ms, ${each} to a group`, used, { atLeast: 0.9 });
}

export async function tenants(): Promise<void> {
  async function othersP99(events: number, groups: number, answer: Answer): Promise<number> {
    const world = worldWith({}, { tenantBy: 'header.x-shop', rateLimit: '10/s' });
    world.answer = ({ group }) => (group.startsWith('in/loud') ? answer : { status: 200, afterMs: 50 });
    for (const n of range(events)) {
      world.post('in', { key: `loud${n % groups}` }, { 'x-shop': 'loud' });
      if (n % 1000 === 999) await world.clock.run(SECOND);
    }
    const postedAtMs = new Map<string, number>();
    for (const n of range(600)) {
      postedAtMs.set(world.post('in', { key: `k${n}` }, { 'x-shop': `shop${n % 50}` }), world.clock.now());
      await world.clock.run(100);
    }
    const others = world.requests.filter(({ id }) => postedAtMs.has(id));
    if (others.length < postedAtMs.size) return Infinity;
    return percentile(
      others.map(({ id, endMs }) => endMs - postedAtMs.get(id)!),
      0.99,
    );
  }
  const alone = await othersP99(0, 1, {});
  const troubles = {
    '100,000 waiting events': await othersP99(100_000, 1000, { status: 200, afterMs: 50 }),
    "a day's Retry-After": await othersP99(2000, 1000, { status: 429, retryAfter: String(DAY / SECOND) }),
    'an open breaker': await othersP99(2000, 1000, { status: 500 }),
  };
  for (const [name, p99] of Object.entries(troubles))
    target(`the others' p99 delay beside a tenant with ${name}, over without`, p99 / alone, { atMost: 1.2 });

  const world = worldWith({}, { tenantBy: 'header.x-shop', rateLimit: '10/s', concurrency: 2 });
  const writes = new Map<string, number>();
  const series = new Set<string>();
  world.table.onChange = ({ pk }) => writes.set(pk, (writes.get(pk) ?? 0) + 1);
  world.onLog = (_message, _fields, measurement) => {
    for (const name of Object.keys(measurement?.values ?? {}))
      series.add(`${name} ${measurement?.route} ${measurement?.destination}`);
  };
  for (const n of range(10_000)) world.post('in', { key: `k${n}` }, { 'x-shop': `shop${n}` });
  await world.drain(HOUR);
  target('10,000 tenants: most writes to one item', Math.max(...writes.values()), { atMost: 10 }, 0);
  target('10,000 tenants: metrics', series.size, { atMost: 5 }, 0);
}
