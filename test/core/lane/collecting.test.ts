import {
  collectingHold,
  collectingOf,
  inParkedOrder,
  isHeadReplaceable,
  isNewer,
  mustParkFirst,
  supersededBecause,
} from '../../../core/lane/collecting';
import {
  afterFailure,
  destination,
  facts,
  head,
  LANE,
  NOW,
  pointer,
  queue,
  received,
  reorder,
  route,
  state,
} from './factories';

const keep = 'latest';
const batch = { size: 3, waitMs: 2000, bytes: 100 };
const debounce = { quietMs: 5000, maxMs: 60_000 };
const keyed = route({ groupBy: [{ source: 'header', name: 'customer' }] });

test.each([
  ['a plain destination collects nothing', LANE, keyed, destination(), undefined],
  ['nor does a lane without a destination', LANE, keyed, undefined, undefined],
  ["a key's group keeps its latest event", LANE, keyed, destination({ keep, debounce }), { keep, debounce }],
  ['so does a route without groupBy', 'billing', route(), destination({ keep }), { keep }],
  ['so does a lane whose route is gone', LANE, undefined, destination({ keep }), { keep }],
  ['events without a key never replace each other', 'billing', keyed, destination({ keep }), undefined],
  ['nor do those whose keys were shortened', 'billing/a~z', keyed, destination({ keep }), undefined],
  ['any group can be batched', 'billing', keyed, destination({ batch, debounce }), { batch, debounce }],
])('%s', (_sentence, group, itsRoute, itsDestination, collecting) => {
  expect(collectingOf({ route: 'billing', group }, itsRoute, itsDestination)).toEqual(collecting);
});

test.each([
  ['a lone event under keep: latest is not parked', { keep }, {}, 1, false],
  ['two are', { keep }, {}, 2, true],
  ['one behind parked events is', { keep }, { parked: queue() }, 1, true],
  ['one under debounce is', { keep, debounce }, {}, 1, true],
  ['one under batch is', { batch }, {}, 1, true],
])('%s', (_sentence, collecting, lane, queued, expected) => {
  expect(mustParkFirst(collecting, state(lane), queued)).toBe(expected);
});

describe('with two events parked, the first of them a second ago,', () => {
  const until = (reason, inMs) => ({ reason, untilMs: NOW + inMs });
  const NEXT_TURN = { reason: 'backlog', untilMs: 0 };
  const seen = (inMs) => ({ facts: { seenUntilMs: NOW + inMs } });
  const parked = (changes) => ({ lane: { parked: queue(changes) } });
  const full = { lane: { position: 6 } };
  const messages = (count) => ({ facts: { messages: Array(count).fill(received()) } });
  const latest = { keep, debounce };

  test.each([
    ['a batch waits from its first event', { batch }, seen(999), until('batch', 1000)],
    ['a batch goes once the lane has seen that time', { batch }, seen(1000), undefined],
    [
      'a batch does not wait for newer events after that',
      { batch },
      { facts: { seenUntilMs: NOW + 1000, wakeIsBehind: true } },
      undefined,
    ],
    ['a batch that has its count goes', { batch }, full, undefined],
    ['a batch that has its bytes goes', { batch }, parked({ bytes: 100 }), undefined],
    ['a batch one byte short waits', { batch }, parked({ bytes: 99 }), until('batch', 1000)],
    [
      'a full batch waits for a delay, and then its own wait',
      { batch },
      { ...full, rules: { delayMs: 300 } },
      until('batch', 1300),
    ],
    [
      'a full batch waits for the longer of a delay and a window',
      { batch },
      { ...full, rules: { delayMs: 300, reorder: reorder() } },
      until('batch', 2000),
    ],
    [
      'half of a failed batch goes at once',
      { batch },
      { lane: { failedBatch: { positions: [3, 4] } } },
      undefined,
    ],
    ['a debounce waits for quiet', latest, seen(3999), until('debounce', 4000)],
    ['a debounce ends once the lane has seen that time', latest, seen(4000), undefined],
    ['the clock alone does not end it', latest, { nowMs: NOW + 9000 }, until('debounce', 4000)],
    ['a new event starts the quiet again', latest, parked({ lastQueuedAtMs: NOW }), until('debounce', 5000)],
    [
      'a steady stream waits until a second before max',
      latest,
      { ...parked({ lastQueuedAtMs: NOW + 57_000 }), nowMs: NOW + 57_999 },
      until('debounce', 58_000),
    ],
    ['it then goes', latest, { ...parked({ lastQueuedAtMs: NOW + 57_000 }), nowMs: NOW + 58_000 }, undefined],
    [
      'a short max is cut by a tenth',
      { keep, debounce: { quietMs: 5000, maxMs: 5000 } },
      {},
      until('debounce', 3500),
    ],
    ['a debounced batch waits for quiet', { batch, debounce }, {}, until('batch', 4000)],
    ['a full one does not', { batch, debounce }, full, undefined],
    ['the latest is chosen after a batch of nine messages', { keep }, messages(9), undefined],
    ['after ten, a newer one may be queued', { keep }, messages(10), NEXT_TURN],
    [
      'one may be queued before a wake that has not come',
      { keep },
      { facts: { wakeIsBehind: true } },
      NEXT_TURN,
    ],
    [
      'one may be queued behind a wake that was hidden',
      { keep },
      { facts: { wake: received({ receiveCount: 2 }) } },
      NEXT_TURN,
    ],
    [
      'a new wake ends the search, even in a batch of ten',
      { keep },
      { facts: { ...messages(10).facts, wake: received() } },
      undefined,
    ],
  ])('%s', (_sentence, collecting, given: any, hold) => {
    const situation = {
      state: state({ parked: queue(), ...given.lane }),
      facts: facts(given.facts),
      nowMs: given.nowMs ?? NOW,
    };
    expect(collectingHold(collecting, route(given.rules), pointer(), situation)).toEqual(hold);
  });
});

test.each([
  ['an event in backoff can be replaced', afterFailure(), true],
  ['a redriven one cannot', afterFailure({ destination: undefined }), false],
  ['one without a retry cannot', state({ head: head() }), false],
  ['an idle lane has none to replace', state(), false],
])('%s', (_sentence, given, expected) => {
  expect(isHeadReplaceable(given)).toBe(expected);
});

test.each([
  ['a later time is newer, though it came first', 'time2', 'time1', false],
  ['of equal times, the later arrival is newer', 'time1', 'time1', true],
  ['without a time, the later arrival is newer', undefined, undefined, true],
  ['if only the first has a time, the later arrival is newer', 'time2', undefined, true],
  ['if only the second has a time, the later arrival is newer', undefined, 'time1', true],
  ['of times from two fields, the later arrival is newer', 'time2', 'date1', true],
])('%s', (_sentence, firstOrder, secondOrder, secondIsNewer) => {
  const [first, second] = [
    { position: 1, order: firstOrder },
    { position: 2, order: secondOrder },
  ];
  expect([isNewer(second, first), isNewer(first, second), isNewer(first, first)]).toEqual([
    secondIsNewer,
    !secondIsNewer,
    false,
  ]);
});

describe('after the event at position 4 was chosen from those before 6,', () => {
  const chosen = (order?, newestOrder?) => ({
    latest: { eventId: 'evt_z', position: 4, parkedBefore: 6, order },
    newestOrder,
  });
  const BY_IT = 'superseded by evt_z';

  test.each([
    ['an earlier one is superseded', chosen(), 3, undefined, { keep }, BY_IT],
    ['it is even if keep: latest has been removed', chosen(), 3, undefined, undefined, BY_IT],
    ['the chosen one is not', chosen(), 4, undefined, { keep }, undefined],
    ['a later arrival with an older time is', chosen('time5'), 5, 'time4', { keep }, BY_IT],
    [
      'one parked since is not, until the chosen one is delivered',
      chosen('time5'),
      6,
      'time4',
      { keep },
      undefined,
    ],
    ['then it is', chosen('time5', 'time5'), 6, 'time4', { keep }, BY_IT],
    [
      'it is not if keep: latest has been removed',
      chosen('time5', 'time5'),
      6,
      'time4',
      undefined,
      undefined,
    ],
    ['one with a newer time is not', chosen('time5', 'time5'), 6, 'time6', { keep }, undefined],
    ['one without a time is not', chosen('time5', 'time5'), 6, undefined, { keep }, undefined],
    [
      'one older than another delivered event does not name the chosen one',
      chosen('time7', 'time5'),
      6,
      'time4',
      { keep },
      'superseded by a newer event that had been delivered',
    ],
    [
      'a lane that has chosen nothing supersedes nothing',
      { newestOrder: 'time5' },
      3,
      'time4',
      { keep },
      undefined,
    ],
  ])('%s', (_sentence, lane, position, order, collecting, reason) => {
    expect(supersededBecause(state(lane), pointer({ position, order }), collecting)).toBe(reason);
  });
});

test('events without a time keep their places among those that are sorted', () => {
  const plain = [5, 7].map((position) => pointer({ position }));
  const timed = [8, 6, 4].map((position, index) => pointer({ position, order: `time${index}` }));
  const ordered = inParkedOrder(queue({ departed: 1 }), plain, timed);
  expect(ordered.map(({ position }) => position)).toEqual([8, 5, 6, 7, 4]);
});
