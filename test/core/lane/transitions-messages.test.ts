import { orderOf, placeOf } from '../../../core/lane/parked-queue';
import * as to from '../../../core/lane/transitions';
import { event, head, NOW, pointer, queue, reorder, state, webhook } from './factories';
import { noted, stored, table, withRecord } from './transition-table';

const [ITEM, OLD_ITEM] = [
  { pk: 'new', sk: '-' },
  { pk: 'old', sk: '-' },
];
const TEN = [...'bcdefghijk'];
const MARK = { source: 'billing', sequence: 1, parent: 'p', part: 0 };

table(to.seenAgain, [
  [
    'moves a known key to the end',
    { recentlyProcessed: ['a', 'b'] },
    ['a'],
    noted({ recentlyProcessed: ['b', 'a'] }),
  ],
  ['keeps ten keys', { recentlyProcessed: TEN }, ['a'], noted({ recentlyProcessed: [...TEN.slice(1), 'a'] })],
]);

table(to.admitted, [['notes the key', {}, [event()], noted({ admittedKey: 'a' })]]);

table(to.messageDone, [
  [
    'remembers the message, and lists its items for deletion',
    { admittedKey: 'a', lastMessage: '99', pendingDeletes: [OLD_ITEM] },
    [event({ message: { sequenceNumber: '100', relayMark: MARK, items: [ITEM] } })],
    stored({
      recentlyProcessed: ['a'],
      admittedKey: undefined,
      lastMessage: '100',
      pendingDeletes: [OLD_ITEM, ITEM],
      relayMarks: [MARK],
    }),
  ],
  [
    'keeps what it knows of other messages',
    { admittedKey: 'b', lastMessage: '99', relayMarks: [MARK] },
    [event()],
    stored({ recentlyProcessed: ['a'] }),
  ],
]);

table(to.obsoleted, [
  ['adds to the list', { pendingDeletes: [OLD_ITEM] }, [[ITEM]], noted({ pendingDeletes: [OLD_ITEM, ITEM] })],
]);
table(to.deletesDone, [['empties the list', { pendingDeletes: [ITEM] }, [], noted({ pendingDeletes: [] })]]);

const numbered = (keys, from = 1) => [...keys].map((key, index) => [key, from + index]);
const RAW = ['a', { sentAtMs: 50, sequenceNumber: '100' }];

table(to.rawNumbered, [
  [
    'numbers a new body by its time',
    {},
    RAW,
    stored({ sequence: 50, rawSequences: [['a', 50]], lastMessage: '100' }, { sequence: 50 }),
  ],
  [
    'gives a repeat the number that it had',
    { rawSequences: numbered('bac') },
    RAW,
    stored(
      {
        rawSequences: [
          ['b', 1],
          ['c', 3],
          ['a', 2],
        ],
        lastMessage: '100',
      },
      { sequence: 2 },
    ),
  ],
  [
    'keeps ten numbers',
    { rawSequences: numbered(TEN) },
    RAW,
    stored(
      { sequence: 50, rawSequences: [...numbered(TEN).slice(1), ['a', 50]], lastMessage: '100' },
      { sequence: 50 },
    ),
  ],
]);

table(to.regroupNumbered, [
  [
    "numbers an event by its time, and leaves the lane's sequence",
    {},
    ['a', 50],
    stored({ regrouped: [['a', 50]] }, { sequence: 50 }),
  ],
  [
    'never goes back',
    { regrouped: [['b', 50]] },
    ['a', 50],
    stored({ regrouped: numbered('ba', 50) }, { sequence: 51 }),
  ],
  [
    'gives a repeat the number that it had',
    { regrouped: numbered('ba') },
    ['a', 50],
    stored({}, { sequence: 2 }),
  ],
]);

table(to.regroupDone, [
  ['remembers the message', {}, ['a', '100'], noted({ recentlyProcessed: ['a'], lastMessage: '100' })],
]);

{
  const last = (changes = {}) => pointer({ position: 5, ...changes });
  const joins = (parked, itsPointer = last(), others = {}) =>
    stored({ position: 6, parked, ...others }, { pointer: itsPointer });
  const verified = withRecord({ admitted: true });
  const sized = (bytes) => withRecord({ admitted: true, event: webhook({ body: { length: bytes } }) });
  const some = (changes = {}) => ({ parked: queue(changes) });
  const used = {
    hasUnverified: true,
    largestBodyBytes: 2_000_000,
    bytes: 9,
    lastQueuedAtMs: 1,
    sorting: { arrivals: [], released: 'r' },
  };

  table(to.parked, [
    ['starts a queue', {}, [verified], joins({ start: 5, departed: 0 })],
    ['keeps what the queue knows', some(used), [verified], joins(queue(used))],
    [
      'gives the head its pointer',
      { ...some(), head: head() },
      [verified],
      joins(queue(), last(), { head: head({ pointer: last() }) }),
    ],
    ['leaves another head alone', { ...some(), head: head({ key: 'b' }) }, [verified], joins(queue())],
    ['notes an event that is not verified', some(), [event()], joins(queue({ hasUnverified: true }))],
    ['does not note a body of 1 MB', some(), [sized(1_000_000)], joins(queue())],
    ['notes a larger one', some(), [sized(1_000_001)], joins(queue({ largestBodyBytes: 1_000_001 }))],
    ['keeps the largest', some(used), [sized(1_000_001)], joins(queue(used))],
    [
      'starts to count bytes for a batch',
      some(),
      [verified, undefined, { batch: {} }],
      joins(queue({ bytes: 7 }), last({ bytes: 7 })),
    ],
    [
      'adds to them',
      some({ bytes: 9 }),
      [verified, undefined, { batch: {} }],
      joins(queue({ bytes: 16 }), last({ bytes: 7 })),
    ],
    [
      'restarts a debounce',
      some(),
      [verified, undefined, { debounce: {} }],
      joins(queue({ lastQueuedAtMs: NOW - 1000 })),
    ],
    [
      'does not for an event that may be forged',
      some(used),
      [event(), undefined, { debounce: {} }],
      joins(queue(used)),
    ],
    ['does not sort an event without a time', some(), [verified, reorder()], joins(queue())],
  ]);

  test('parked sorts an event by its time', () => {
    const timed = webhook({ headers: { time: '2026-01-01T00:00:00Z' } });
    const expected = last({ order: orderOf(timed, reorder()) });
    const sorting = { released: '', arrivals: [{ sinceMs: NOW - 1000, through: placeOf(expected) }] };
    expect(to.parked(state(some()), withRecord({ admitted: true, event: timed }), reorder())).toEqual({
      state: state({ position: 6, parked: queue({ sorting }) }),
      pointer: expected,
      mustStore: true,
    });
  });
}

table(to.unparked, [
  [
    'forgets the head, and lists its pointer for deletion',
    { head: head(), parked: queue() },
    [pointer(), ITEM],
    noted({ head: undefined, parked: queue({ departed: 1 }), pendingDeletes: [ITEM] }),
  ],
  [
    'keeps another head, and takes off the bytes',
    { head: head({ key: 'b' }), parked: queue({ bytes: 9 }) },
    [pointer({ bytes: 7 }), ITEM],
    noted({ parked: queue({ departed: 1, bytes: 2 }), pendingDeletes: [ITEM] }),
  ],
  ['only deletes a pointer that has no queue', {}, [pointer(), ITEM], noted({ pendingDeletes: [ITEM] })],
]);

table(to.parkedQueueEmptied, [
  [
    'forgets the queue and its failed batch',
    { parked: queue(), failedBatch: {} },
    [],
    noted({ parked: undefined, failedBatch: undefined }),
  ],
]);

table(to.messagesForgotten, [
  [
    'keeps the others',
    { recentlyProcessed: ['a', 'b', 'c'] },
    [['a', 'c']],
    noted({ recentlyProcessed: ['b'] }),
  ],
]);

table(to.regroupDone, [
  [
    'never moves the last message back',
    { lastMessage: '100' },
    ['a', '99'],
    noted({ recentlyProcessed: ['a'] }),
  ],
]);

{
  const item = { pk: 'parked', sk: 'p' };
  const failed = (...positions) => ({ failedBatch: { positions, hasUsedAttempts: true } });
  table(to.unparked, [
    [
      'takes the event out of a failed batch',
      failed(3, 4),
      [pointer(), item],
      noted({ pendingDeletes: [item], ...failed(4) }),
    ],
    [
      'ends the search with the last of it',
      failed(3),
      [pointer(), item],
      noted({ pendingDeletes: [item], failedBatch: undefined }),
    ],
  ]);
}
