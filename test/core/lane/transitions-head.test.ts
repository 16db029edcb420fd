import { digest } from '../../../core/digest';
import * as to from '../../../core/lane/transitions';
import { event, head, LANE, lastAttempt, NOW, pointer, queue } from './factories';
import { noted, stored, table, withRecord } from './transition-table';

const RETRY = { atMs: NOW, destination: 'crm' };
const NOTE = { reason: 'gap', sinceMs: 1, attemptCount: 2, queued: 3 };
const BACKLOG = { reason: 'backlog', attemptCount: 0, queued: 0 };
const MOVING = { ...BACKLOG, destination: 'crm', sinceMs: NOW - 2000 };
const DEAD = { token: 't', reason: 'why', blocks: true, published: false };

{
  const sequence = NOW - 1000;
  const first = (itsPointer?) => ({
    sequence,
    head: head({
      sequence,
      ...(itsPointer ? { pointer: itsPointer } : { eventId: 'evt_a', recordName: '#a' }),
    }),
  });
  const timed = pointer({ order: 'time5' });
  const parked = event({ pointer: timed });
  const latest = { eventId: 'evt_a', position: 3, order: 'time5', parkedBefore: 5 };

  table(to.started, [
    ['numbers a queued event without a write', {}, [event(), true], noted(first())],
    [
      'notes its message',
      {},
      [event({ message: { sequenceNumber: '100' } }), true],
      noted({ sequence, head: { ...first().head, message: '100' } }),
    ],
    ['changes nothing for the head', { head: head({ countedAttempts: 2 }) }, [parked, true], noted({})],
    [
      'needs no write in arrival order, and keeps the last choice',
      { parked: queue(), latest: { eventId: 'evt_z' } },
      [parked, false],
      noted(first(timed)),
    ],
    ['needs no write if the queue is gone', {}, [parked, false], noted(first(timed))],
    ['stores a choice by event time', { parked: queue() }, [parked, true], stored(first(timed))],
    [
      'stores it after reorder has been removed, too',
      { parked: queue({ sorting: {} }) },
      [parked, false],
      stored(first(timed)),
    ],
    [
      'stores the choice of the latest',
      { parked: queue() },
      [event({ pointer: timed, supersedes: true }), false],
      stored({ ...first(timed), latest }),
    ],
  ]);
}

const FAILED = { positions: [1, 2, 3], hasUsedAttempts: true };
const BATCH = { count: 3, parkedBefore: 4, positions: [1, 2, 3] };

table(to.batchFormed, [
  ['notes its events', { head: head() }, [BATCH], stored({ head: head({ batch: BATCH }) })],
  [
    'makes a new request, within the same bounds, of a batch that has lost an event',
    { head: head({ batch: BATCH, countedAttempts: 1 }), lastAttempt: lastAttempt() },
    [{ ...BATCH, count: 2, positions: [1, 3] }],
    stored({
      sequence: 8,
      lastAttempt: lastAttempt({ key: '' }),
      head: head({ sequence: 8, batch: { ...BATCH, positions: [1, 3] }, countedAttempts: 1 }),
    }),
  ],
  [
    'starts its gap from a failed turn, which may have sent the whole',
    { head: head({ batch: BATCH }), failedTurnAtMs: NOW },
    [BATCH],
    stored({
      sequence: 8,
      lastAttempt: { key: '', endedAtMs: NOW, durationMs: 0 },
      head: head({ sequence: 8, batch: BATCH }),
    }),
  ],
  ['invents no head', {}, [BATCH], stored({})],
]);

table(to.batchNarrowed, [
  [
    'makes a new request of the first half',
    { head: head({ batch: BATCH, countedAttempts: 2, retry: RETRY }), lastAttempt: lastAttempt() },
    [true],
    stored({
      sequence: 8,
      failedBatch: FAILED,
      lastAttempt: lastAttempt({ key: '' }),
      head: head({ sequence: 8 }),
    }),
  ],
  ['invents no head', {}, [true], stored({ sequence: 8 })],
]);

table(to.ticketTaken, [['notes the ticket', {}, [{ atMs: NOW }], noted({ ticket: { atMs: NOW } })]]);

table(to.attemptEnded, [
  [
    'starts the gap, and uses up the ticket',
    { ticket: {}, exclusiveFromMs: 1, failedTurnAtMs: 1 },
    [lastAttempt()],
    noted({ lastAttempt: lastAttempt(), ticket: undefined, failedTurnAtMs: undefined }),
  ],
  [
    'notes how long an attempt without a lease could start',
    { exclusiveFromMs: 1 },
    [lastAttempt(), NOW],
    noted({ lastAttempt: lastAttempt(), exclusiveFromMs: NOW }),
  ],
]);

table(to.failedTurnFound, [['notes the time', {}, [NOW], noted({ failedTurnAtMs: NOW })]]);

table(to.foundFinished, [
  [
    'starts the gap from now',
    {},
    [withRecord({ attempts: [1, 2, 3].map((durationMs) => ({ durationMs })) }), NOW],
    noted({ lastAttempt: { key: 'a', endedAtMs: NOW, durationMs: 3 } }),
  ],
  ['starts none for an event that was never sent', {}, [event(), NOW], noted({})],
]);

table(to.retryScheduled, [
  [
    'counts the attempt',
    { head: head() },
    [2, RETRY],
    stored({ head: head({ countedAttempts: 2, retry: RETRY }) }),
  ],
  ['invents no head', {}, [2, RETRY], stored({})],
]);

table(to.partsRelayed, [
  [
    'notes how far it got',
    { head: head() },
    ['rules', 20],
    stored({ head: head({ relayProgress: { rules: 'rules', parts: 20 } }) }),
  ],
]);

{
  const as = (status, changes?) => [
    withRecord({ status, destination: 'crm' }, { pointer: changes && pointer(changes) }),
  ];
  const chosen = { latest: { position: 3 } };

  table(to.departed, [
    [
      'forgets the head and its wait',
      { head: head(), waiting: NOTE, newestOrder: 'time5' },
      as('delivered'),
      stored({ head: undefined, waiting: undefined }),
    ],
    [
      'shows a backlog while events are parked',
      { parked: queue(), waiting: NOTE },
      as('delivered', {}),
      stored({ waiting: MOVING }),
    ],
    [
      'notes the newest time delivered',
      { newestOrder: 'time5' },
      as('delivered', { order: 'time6' }),
      stored({ newestOrder: 'time6' }),
    ],
    [
      'keeps it after a late event',
      { newestOrder: 'time5' },
      as('delivered', { order: 'time4' }),
      stored({}),
    ],
    [
      'keeps it after an event that was not delivered',
      { newestOrder: 'time5' },
      as('discarded', { order: 'time6' }),
      stored({}),
    ],
    ['needs no write for a parked event whose record says so', {}, [...as('delivered', {}), true], noted({})],
    [
      'needs one for a queued event, whose record is not read again',
      {},
      [...as('delivered'), true],
      stored({}),
    ],
    [
      'starts the gap from a failed turn, which may have sent the event',
      { failedTurnAtMs: NOW },
      as('discarded'),
      stored({ failedTurnAtMs: undefined, lastAttempt: { key: 'a', endedAtMs: NOW, durationMs: 0 } }),
    ],
    [
      'keeps a gap that starts later than that',
      { failedTurnAtMs: 1, lastAttempt: lastAttempt() },
      as('delivered'),
      stored({ failedTurnAtMs: undefined }),
    ],
    [
      'starts none for a forgery',
      { failedTurnAtMs: NOW },
      as('rejected'),
      stored({ failedTurnAtMs: undefined }),
    ],
    [
      'starts none for a duplicate',
      { failedTurnAtMs: NOW },
      as('duplicate'),
      stored({ failedTurnAtMs: undefined }),
    ],
    [
      'starts none for an event that was relayed',
      { failedTurnAtMs: NOW },
      [event()],
      stored({ failedTurnAtMs: undefined }),
    ],
    ['keeps the choice of an event that was discarded', chosen, as('discarded', {}), stored({})],
    [
      'takes back the choice of one that was filtered',
      chosen,
      as('filtered', {}),
      stored({ latest: undefined }),
    ],
    ['keeps it if another parked event was filtered', chosen, as('filtered', { position: 2 }), stored({})],
    ['keeps it if a queued event was filtered', chosen, as('filtered'), stored({})],
    ['lets a filtered event go where nothing was chosen', {}, as('filtered', {}), stored({})],
  ]);
}

table(to.headForgotten, [
  ['forgets only the head', { head: head(), waiting: NOTE }, [], noted({ head: undefined })],
]);

table(to.deadLettered, [
  [
    'ends the retries and the search, under a token for this redrive',
    { head: head({ retry: RETRY, redrives: 2 }), failedBatch: FAILED },
    [LANE, 'why', true],
    stored({
      head: head({ redrives: 2, deadLetter: { ...DEAD, token: digest(LANE, 'a', 7, 2) } }),
      failedBatch: undefined,
    }),
  ],
  ['invents no head', {}, [LANE, 'why', true], stored({})],
]);

table(to.deadLetterPublished, [
  [
    'notes it',
    { head: head({ deadLetter: DEAD }) },
    [],
    noted({ head: head({ deadLetter: { ...DEAD, published: true } }) }),
  ],
  ['invents no dead letter', { head: head() }, [], noted({})],
  ['invents no head', {}, [], noted({})],
]);

table(to.redriven, [
  [
    'gives the event all its attempts again, from now',
    { head: head({ deadLetter: DEAD, countedAttempts: 3, redrives: 1 }), parked: queue(), waiting: NOTE },
    [withRecord({ destination: 'crm' }), NOW],
    stored({ head: head({ redrives: 2, retry: { atMs: NOW } }), waiting: MOVING }),
  ],
  ['invents no head', {}, [event(), NOW], stored({})],
]);

table(to.wakeChanged, [
  [
    'counts on the new wake',
    { wake: { token: 'old' } },
    [{ token: 'new' }],
    noted({ wake: { token: 'new' } }),
  ],
]);

{
  const lease = [NOW + 9, NOW];
  const unlisted = stored({ leasedUntilMs: NOW + 9 });
  const listed = stored({ leasedUntilMs: NOW + 9, waiting: { ...BACKLOG, sinceMs: NOW } });

  table(to.leased, [
    ['does not list an idle lane', {}, lease, unlisted],
    ['does not list a lane for a first attempt', { head: head() }, lease, unlisted],
    ['lists a lane with parked events, for the audit', { parked: queue() }, lease, listed],
    ['lists a lane with a retry', { head: head({ retry: RETRY }) }, lease, listed],
    ['lists a lane with a dead letter', { head: head({ deadLetter: DEAD }) }, lease, listed],
    ['keeps the note that a lane has', { parked: queue(), waiting: NOTE }, lease, unlisted],
  ]);
}

table(to.suspended, [
  [
    'says why, and ends the lease',
    { leasedUntilMs: NOW, wake: {} },
    [NOTE],
    stored({ waiting: NOTE, leasedUntilMs: undefined }),
  ],
]);

table(to.idle, [
  [
    'ends the wait, the wake and the lease',
    { waiting: NOTE, wake: {}, leasedUntilMs: NOW },
    [],
    stored({ waiting: undefined, wake: undefined, leasedUntilMs: undefined }),
  ],
  [
    'keeps the note of a head that is further back in the queue',
    { head: head(), waiting: NOTE },
    [],
    stored({}),
  ],
]);
