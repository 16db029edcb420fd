/** Scenarios of hundreds of thousands of calls. Each returns what it saw, for long-runs.slow.test.ts to judge. */
import { METRICS } from '../../core/metrics';
import { DAY, HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { explore } from '../../simulator/exhaustive';
import { Run } from '../../simulator/run';
import { simulate, warmUp } from '../../simulator/simulate';
import { gapsOf, got, numbersByGroup, post, range, scene } from '../../simulator/scene';
import type { World } from '../../simulator/world';

const destinationOf = async (world: World) =>
  (await world.operate((operator) => operator.status())).destinations[0]!;

export async function seeds(count: number) {
  await warmUp();
  for (const index of range(count)) {
    const failure = await simulate(index + 1);
    if (failure) return failure.report(60);
  }
  return `${count} passed`;
}

export async function scripts(scenario: string, depth: number) {
  let count = 0;
  for await (const failure of explore(scenario, depth)) {
    if (failure) return failure.report(60);
    count += 1;
  }
  return `${count} passed`;
}

/** The metrics that no seed emits with all of their dimensions. */
export async function unseenMetrics(seeds: number) {
  await warmUp();
  const unseen = new Set(Object.keys(METRICS));
  const onLog: World['onLog'] = (_message, _fields, measurement) => {
    const given = { Route: measurement?.route, Destination: measurement?.destination };
    for (const name of Object.keys(measurement?.values ?? {}))
      if (METRICS[name].by.every((dimension) => given[dimension])) unseen.delete(name);
  };
  // A seed's webhooks always have their id and their array.
  for (const route of [{ dedupeBy: 'body.missing' }, { split: 'body.missing' }]) {
    const world = Object.assign(scene(route), { onLog });
    post(world, 'k', [0]);
    await world.drain(HOUR);
  }
  for (let seed = 1; seed <= seeds && unseen.size > 0; seed++) {
    const run = new Run(seed);
    run.world.onLog = onLog;
    await run.play();
  }
  return [...unseen];
}

export async function deepBacklog(events: number) {
  const world = scene({ gap: '60s' });
  post(world, 'k', range(events));
  for (let days = 0; days < 40 && !(await world.drain(5 * DAY)); days += 5)
    world.table.expire(world.clock.now());
  return {
    delivered: got(world, 'k'),
    leastGapMs: gapsOf(world.requests).reduce((a, b) => Math.min(a, b)),
    lost: [...world.takenBySqs, ...world.sentToDlq],
  };
}

export async function longPause(days: number) {
  const world = scene({}, { retry: { attempts: 1 } });
  await world.operate((operator) => operator.pause('out'));
  for (const n of range(3)) {
    for (const key of range(20)) post(world, `k${key}`, [n]);
    await world.clock.run((days / 3) * DAY);
    world.table.expire(world.clock.now());
  }
  const paused = { sent: world.requests.length, ...(await destinationOf(world)) };
  await world.operate((operator) => operator.resume('out'));
  await world.clock.run(MINUTE);
  const aMinuteLater = numbersByGroup(world.delivered());
  return { paused, aMinuteLater, lost: world.takenBySqs, drained: await world.drain(MINUTE) };
}

export async function rateLimited(rateLimit: string, groups: number, each: number) {
  const world = scene({}, { rateLimit }, { latencyMs: [2, 12] });
  let [tableCalls, readUnits] = [0, 0];
  world.table.onCall = (call) => {
    tableCalls += 1;
    readUnits += call.readUnits;
  };
  for (const key of range(groups)) post(world, `k${key}`, range(each));
  await world.drain(DAY);
  return {
    timesMs: world.delivered().map(({ startMs }) => startMs),
    callsPerGroup: (tableCalls + world.sqsCalls + world.lambda.invocations) / groups,
    readUnitsPerGroup: readUnits / groups,
  };
}

export async function longOutage(groups: number) {
  const world = scene({}, { retry: { attempts: 5 } });
  const recoveryMs = world.clock.now() + 6 * HOUR;
  world.answer = ({ startMs }) => ({ status: startMs < recoveryMs ? 502 : 200 });
  for (const n of range(2)) {
    for (const key of range(groups)) post(world, `k${key}`, [n]);
    await world.clock.run(2 * HOUR);
  }
  const during = (await destinationOf(world)).breaker;
  await world.drain(3 * HOUR);

  const probes = world.requests.filter(
    ({ startMs }) => startMs > recoveryMs - 5 * HOUR && startMs < recoveryMs,
  );
  const timesMs = world.delivered().map(({ startMs }) => startMs);
  const within = (ms: number) => timesMs.filter((atMs) => atMs < timesMs[0]! + ms).length;
  return {
    breaker: [during, (await destinationOf(world)).breaker],
    delivered: numbersByGroup(world.delivered()),
    deadLetters: world.sentToDlq.length,
    leastBetweenProbesMs: Math.min(...gapsOf(probes)),
    noticedAfterMs: timesMs[0]! - recoveryMs,
    inTheFirst: { sixSeconds: within(6 * SECOND), minute: within(MINUTE) },
  };
}
