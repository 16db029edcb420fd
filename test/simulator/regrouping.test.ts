import { HOUR, MINUTE, SECOND } from '../../simulator/clock';
import { range, scene, settingsOf, statusOf } from '../../simulator/scene';
import { World } from '../../simulator/world';

const XML = { 'content-type': 'text/xml' };
const keyed = { groupBy: 'body.e.key' };

function postXml(world: World, key: string, n: number, headers = {}) {
  world.templateFinds = () => false;
  const body = Buffer.from(`<e>${key && `<key>${key}</key>`}<n>${n}</n></e>`);
  return world.post('in', body, { ...XML, ...headers });
}

const sent = (world: World, group: string) =>
  world
    .delivered()
    .filter((request) => request.group === group)
    .map(({ body }) => Number(/<n>(\d+)/.exec(body.toString())![1]));

test('each event reaches the group of its key, in order, and one with no key is not sent round again', async () => {
  const world = scene({ ...keyed, gap: '3s' });
  const ids = range(45).map((n) => postXml(world, ['a', 'b', ''][n % 3]!, n));
  await world.drain(HOUR);
  for (const [index, group] of ['in/a', 'in/b', 'in'].entries())
    expect(sent(world, group)).toEqual(range(15).map((n) => 3 * n + index));
  // One record for each: the hop leaves none behind.
  for (const id of ids.slice(0, 3)) expect(await statusOf(world, id)).toBe('delivered');
});

test('an event with no key costs what one with a key in plain JSON does', async () => {
  const [keyless, plain] = [scene(keyed), scene()];
  postXml(keyless, '', 0);
  plain.post('in', { key: 'a' });
  for (const world of [keyless, plain]) await world.drain(HOUR);
  expect([keyless.sqsCalls, keyless.lambda.invocations]).toEqual([plain.sqsCalls, plain.lambda.invocations]);
});

test.each([
  ['waits for its gap', { gap: '4m' }, 200],
  ['is retried', {}, 500],
  ['is a dead letter', {}, 422],
])('events with a key do not wait behind one without, which %s', async (_what, route, status) => {
  const world = scene({ ...keyed, ...route }, { retry: { initial: '2m', max: '2m' } });
  world.answer = ({ group }) => ({ status: group === 'in' ? status : 200 });
  postXml(world, 'first', 0);
  for (const n of [1, 2]) postXml(world, '', n);
  for (const n of range(8)) {
    await world.clock.run(20 * SECOND);
    postXml(world, `k${n}`, n);
    await world.clock.run(3 * SECOND);
    expect(sent(world, `in/k${n}`)).toEqual([n]);
  }
  expect(sent(world, 'in')).not.toContain(2);
});

test('the group of the key verifies and deduplicates, as if the template had found it', async () => {
  const world = scene({ ...keyed, verify: { provider: 'gitlab', secret: 'token' }, dedupeBy: 'body.e.n' });
  world.secrets = { token: 'real' };
  const ids = ['forged', 'real', 'real'].map((token) => postXml(world, 'a', 0, { 'x-gitlab-token': token }));
  await world.drain(MINUTE);
  const statuses = [];
  for (const id of ids) statuses.push(await statusOf(world, id));
  expect(statuses).toEqual(['rejected', 'delivered', 'duplicate']);
  expect(sent(world, 'in/a')).toEqual([0]);
});

test('an event with a key does not wait behind a full batch of events without one', async () => {
  const world = scene({ ...keyed, gap: '4m' });
  postXml(world, 'first', 0);
  for (const n of range(25)) postXml(world, '', n);
  postXml(world, 'k', 0);
  await world.clock.run(5 * SECOND);
  expect(sent(world, 'in/k')).toEqual([0]);
});

test('an event without a key that comes back is not sent again, however many pass through behind it', async () => {
  const world = new World(settingsOf(keyed, {}, { history: { keep: 'failures' } }));
  for (const n of range(10)) postXml(world, '', n);
  // Only the first message's delete is lost.
  jest.spyOn(world.events, 'delete').mockImplementationOnce(() => undefined);
  await world.clock.run(SECOND);
  for (const n of range(9)) postXml(world, 'k', n);
  await world.drain(HOUR);
  expect([sent(world, 'in'), sent(world, 'in/k')]).toEqual([range(10), range(9)]);
});
