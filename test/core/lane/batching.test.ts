import { digest } from '../../../core/digest';
import {
  batchBounds,
  batchRequest,
  candidates,
  EMPTY_BATCH,
  isWithin,
  memberOf,
  sharesRequest,
  withMember,
} from '../../../core/lane/batching';
import {
  destination,
  event,
  head,
  NOW,
  pointer,
  record,
  reorder,
  route,
  shape,
  state,
  webhook,
} from './factories';

const limits = { size: 4, waitMs: 1000, bytes: 4000 };
const member = (changes = {}, request = {}) => memberOf(event({ record: record(changes) }), shape(request));

const failed = (...positions) => ({ failedBatch: { positions } });

test.each([
  ['a batch may be as large as its limit', { head: head() }, 4, 5],
  [
    'a retry keeps its bounds, whatever the limit',
    { head: head({ batch: { count: 9, parkedBefore: 2 } }) },
    9,
    2,
  ],
  ['half of a failed batch goes, rounded up, and nothing parked since', failed(3, 7, 4, 0, 1), 3, 8],
  ['the last of it goes alone', failed(3), 1, 4],
  ['a half is within the limit too', failed(0, 1, 2, 3, 4, 5, 6, 7, 8, 9), 4, 10],
  ['an event that was not in the failed batch starts a whole one', failed(1, 2), 4, 5],
])('%s', (_sentence, lane, count, parkedBefore) => {
  expect(batchBounds(state(lane), event({ pointer: pointer() }), limits)).toEqual({ count, parkedBefore });
});

describe('of the events behind the first, a batch of four opens', () => {
  const sized = (...sizes) => sizes.map((bytes) => ({ bytes }));
  const queued = (...ages) => ages.map((agoMs) => ({ bytes: 1, queuedAtMs: NOW - agoMs }));

  test.each([
    ['all three', {}, {}, sized(1, 1, 1), 3],
    ['those that fit exactly', {}, {}, sized(3000, 1000, 1), 2],
    ['none after one that does not fit', {}, {}, sized(3000, 1001, 1), 1],
    ['two of unknown size, at 2,000 bytes each', {}, {}, sized(undefined, undefined, 1), 2],
    [
      'the same as before in a retry, whatever their size',
      { head: head({ batch: { positions: [9, 0, 1] } }) },
      {},
      sized(9000, 9000, 1),
      2,
    ],
    ['those whose delay is over', {}, { delayMs: 500 }, queued(501, 500, 499), 2],
    ['one from a clock that is ahead, if there is no delay', { head: head() }, {}, queued(-5), 1],
    [
      'those whose window is over, by what the lane has seen',
      {},
      { reorder: reorder() },
      queued(1101, 1100, 1099),
      2,
    ],
  ])('%s', (_sentence, lane, rules, changes, count) => {
    const behind = changes.map((each, position) => pointer({ ...each, position }));
    const clock = { nowMs: NOW, seenUntilMs: NOW - 100 };
    expect(candidates(state(lane), behind, limits, route(rules), clock)).toEqual(behind.slice(0, count));
  });
});

test.each([
  ['JSON is its own bytes', '{ "n": 1.0 }', '{ "n": 1.0 }'],
  ['JSON with a byte-order mark loses it', '\ufeff{"n":1}', '{"n":1}'],
  ['other text is a string', 'a="1"', '"a=\\"1\\""'],
  ['an empty body is an empty string', '', '""'],
  ['bytes that are not UTF-8 are base64', [0xff, 0xfe], '"//4="'],
])('as an element, %s', (_sentence, body, element) => {
  const request = shape({ body: Buffer.from(body) });
  expect(memberOf(event(), request)).toEqual({
    event: event(),
    shape: request,
    element: Buffer.from(element),
  });
});

test.each([
  [
    'another id and body shares',
    { id: 'evt_b', late: false, edited: false },
    { body: Buffer.from('2') },
    true,
  ],
  ['another method does not share', {}, { method: 'PUT' }, false],
  ['another URL does not share', {}, { url: 'https://crm.example.com/b' }, false],
  ['other headers does not share', {}, { headers: { a: '1' } }, false],
  ['the late mark does not share', { late: true }, {}, false],
  ['the edited mark does not share', { edited: true }, {}, false],
  ['the replay mark does not share', { replay: { id: 'r' } }, {}, false],
  ['another tenant does not share', { event: webhook({ headers: { shop: '17' } }) }, {}, false],
])('an event with %s a request', (_sentence, changes, request, shares) => {
  const byShop = destination({ tenantBy: { source: 'header', name: 'shop' } });
  expect(sharesRequest(byShop, member(), member(changes, request))).toBe(shares);
});

test.each([
  [4000, 12_000, true],
  [4001, 12_000, false],
  [4000, 12_001, false],
])('a body of %s bytes with %s bytes of ids is within a limit of 4,000: %s', (bytes, idBytes, expected) => {
  expect(isWithin({ bytes, idBytes }, limits)).toBe(expected);
});

describe('a batch of two', () => {
  const members = (headers = {}): any => [
    member({}, { headers }),
    member({ id: 'evt_b', name: '#b' }, { body: Buffer.from('2') }),
  ];

  test('is a JSON array that names its events', () => {
    expect(batchRequest(members({ a: '1' }))).toEqual(
      shape({
        body: Buffer.from('[{"n":1},2]'),
        contentType: 'application/json',
        headers: {
          a: '1',
          'idempotency-key': `batch-${digest('evt_a', '#a', 'evt_b', '#b')}`,
          'hooklane-event-ids': 'evt_a,evt_b',
        },
      }),
    );
  });

  test("takes the destination's idempotency key, but not its list of ids", () => {
    const { headers } = batchRequest(members({ 'idempotency-key': 'own', 'hooklane-event-ids': 'own' }));
    expect(headers).toEqual({ 'idempotency-key': 'own', 'hooklane-event-ids': 'evt_a,evt_b' });
  });

  test('has another idempotency key once an operator has corrected a body', () => {
    const corrected = member({ id: 'evt_b', edited: true, event: webhook({ body: Buffer.from('3') }) });
    expect(batchRequest([member(), corrected]).headers['idempotency-key']).toBe(
      `batch-${digest('evt_a', '#a', 'evt_b', '#a')}:${digest('3')}`,
    );
  });

  test('counts its brackets and commas', () => {
    expect(members().reduce(withMember, EMPTY_BATCH)).toEqual({ bytes: '[{"n":1},2]'.length, idBytes: 12 });
  });
});
