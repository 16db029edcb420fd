import { isLate } from '../../../core/lane/next-action';
import { ask, end, NEXT_TURN, scope, SEND, SKIP, START, STORE, table, wait } from './action-table';
import { event, facts, head, LANE, NOW, pointer, record, reorder, route, state } from './factories';

describe('any first event', () => {
  const rejected = end({ status: 'rejected' });
  const inLane = (name) => ({
    lane: { id: LANE, name: { route: 'billing', group: LANE, destination: name } },
  });
  const unadmitted = { found: { admission: undefined } };
  table({}, [
    ['is sent when nothing is missing', { batch: facts({ queueLagMs: 7 }) }, SEND],
    ['waits for the next turn once time is up', { ...unadmitted, timeLeftMs: -1 }, NEXT_TURN],
    ['is admitted first, even in the last millisecond', { ...unadmitted, timeLeftMs: 0 }, { kind: 'admit' }],
    [
      'is skipped if it has been delivered',
      { event: event({ record: record({ status: 'delivered' }) }) },
      SKIP,
    ],
    ['is skipped if its record is dead', { event: event({ record: record({ status: 'dead' }) }) }, SKIP],
    ['ends as its admission says', { found: { admission: rejected } }, rejected],
    [
      "goes to its lane's destination, though the route has two",
      { ...inLane('crm'), route: route({ to: ['erp', 'crm'] }) },
      SEND,
    ],
    ...['erp', 'constructor'].map((name) => [
      `blocks its group if the config has no destination ${name}`,
      inLane(name),
      { kind: 'dead-letter', reason: `destination ${name} is not in the config`, blocks: true },
    ]),
    [
      "is started, and not held by another event's dead letter",
      { state: state({ head: head({ key: 'b', deadLetter: {} }) }) },
      START,
    ],
  ]);
});

describe('a dead letter', () => {
  const dead = (changes = {}) => ({
    state: state({
      head: head({
        deadLetter: { token: 't', reason: 'HTTP 400', blocks: true, published: true, ...changes },
      }),
    }),
  });
  const PUBLISH = ({ state: { head } }) => ({
    kind: 'publish-dead-letter',
    head,
    deadLetter: head.deadLetter,
  });
  const BLOCKED = wait({ reason: 'blocked', detail: 'HTTP 400' });
  const carryOut = (verdict) => ({ kind: 'carry-out-verdict', token: 't', verdict });
  const returned = (token) => ({ batch: facts({ returned: { token, verdict: 'redrive' } }) });
  const repair = { batch: facts({ isRepair: true }) };
  const discarded = { found: { deadLetterItem: { verdict: 'discard' } } };
  const unpublished = dead({ published: false });
  table(dead(), [
    ['is published', unpublished, PUBLISH],
    ['is published even when time is up', { ...unpublished, timeLeftMs: -1 }, PUBLISH],
    ['is not published without a lease', { ...unpublished, isLeased: false }, STORE],
    ['is not published before the lane is stored', { ...unpublished, mustStore: true }, STORE],
    ['is not looked up by a repair before it is published', { ...unpublished, ...repair }, PUBLISH],
    ['blocks its group', {}, BLOCKED],
    ['is skipped if it does not block', dead({ blocks: false }), SKIP],
    ['is looked up by a repair', repair, { kind: 'read-dead-letter', token: 't' }],
    [
      'is published again if the table has lost it',
      { ...repair, found: { deadLetterItem: 'missing' } },
      PUBLISH,
    ],
    ['goes on blocking if the table has no verdict', { ...repair, found: { deadLetterItem: {} } }, BLOCKED],
    ['follows a verdict whose message was lost', { ...repair, ...discarded }, carryOut('discard')],
    ['follows the verdict of its message', returned('t'), carryOut('redrive')],
    ["ignores another dead letter's message", returned('other'), BLOCKED],
    ['follows no verdict without a lease', { ...returned('t'), isLeased: false }, STORE],
    ['follows no verdict before the lane is stored', { ...returned('t'), mustStore: true }, STORE],
  ]);
});

describe('an event of a route with two destinations', () => {
  const fanOut = route({ to: ['crm', 'erp'] });
  const RELAY = { kind: 'relay', route: fanOut, head: head() };
  table({ route: fanOut, found: { partCount: 1 } }, [
    ['is split first', { found: { partCount: undefined } }, { kind: 'split', route: fanOut }],
    [
      'is dropped if it has no parts',
      { found: { partCount: 0 } },
      end({ status: 'dropped', reason: 'the array to split is empty' }),
    ],
    ['is started before it is relayed', { state: state() }, START],
    ['is not relayed before the lane is stored', { mustStore: true }, STORE],
    ['is relayed without a lease', { isLeased: false }, RELAY],
    [
      'is not relayed once superseded',
      { event: event({ superseded: 'by b' }) },
      end({ status: 'superseded', reason: 'by b' }),
    ],
  ]);
});

describe('an event older than one that has been delivered', () => {
  const late = (choice) => ({ route: route({ reorder: reorder({ late: choice }) }) });
  const timed = (order) => ({ event: event({ pointer: pointer({ order }) }) });
  table({ state: state({ head: head(), newestOrder: 'time5' }), ...timed('time4') }, [
    [
      'is dropped under late: drop',
      late('drop'),
      end({ status: 'dropped', reason: 'a newer event had been delivered' }),
    ],
    ['is sent under late: deliver', late('deliver'), SEND],
    ['is not one of the same time', { ...late('drop'), ...timed('time5') }, SEND],
  ]);

  test.each([
    ['is not one that is still in the queue', event()],
    ['is not one without a time', timed(undefined).event],
  ])('%s', (_sentence, given) => {
    expect(isLate(state({ newestOrder: 'time5' }), given)).toBe(false);
  });
});

describe('an event for a destination', () => {
  const ordered = (discards, discardsUntilMs = NOW - 2000) => ({
    found: { shared: { discardsUntilMs }, discards },
  });
  const paused = (wholeDestination?) => ({ found: { shared: { pausedAtMs: 1, wholeDestination } } });
  const broken = { found: { shape: { kind: 'error', reason: 'bad transform' } } };
  const superseded = { event: event({ superseded: 'by b' }) };
  const secret = { reason: 'secret', untilMs: NOW + 2000 };
  table({}, [
    ['needs its scope', { found: { scope: undefined } }, ask('read-destination')],
    ["needs the destination's state", { found: { shared: undefined } }, ask('read-destination')],
    ['looks for discards if it is as old as the latest', ordered(undefined), ask('read-discards')],
    ['does not look for discards if it is newer', ordered(undefined, NOW - 2001), SEND],
    ['is sent if no discard covers it', ordered([]), SEND],
    ['is discarded if one does', ordered([{}]), end({ status: 'discarded', erase: false })],
    [
      'is erased if any of them says so',
      ordered([{}, { erase: true }]),
      end({ status: 'discarded', erase: true }),
    ],
    ['waits out a pause', paused(), wait({ reason: 'paused', scope })],
    [
      'waits with its tenant if only that is paused',
      paused({ isPaused: false }),
      wait({ reason: 'paused', scope }),
    ],
    ['waits with all tenants if all are paused', paused({ isPaused: true }), wait({ reason: 'paused' })],
    ['is shaped', { found: { shape: undefined } }, ask('shape')],
    [
      'ends as filtered, even if superseded',
      { ...superseded, found: { shape: { kind: 'filtered' } } },
      end({ status: 'filtered' }),
    ],
    [
      'ends as superseded, even if it cannot be shaped',
      { ...superseded, ...broken },
      end({ status: 'superseded', reason: 'by b' }),
    ],
    [
      'blocks its group if it cannot be shaped',
      broken,
      { kind: 'dead-letter', reason: 'bad transform', blocks: true },
    ],
    [
      'does not block under onExhausted: continue',
      { ...broken, rules: { onExhausted: 'continue' } },
      { kind: 'dead-letter', reason: 'bad transform', blocks: false },
    ],
    [
      'waits out its delay',
      { route: route({ delayMs: 2001 }) },
      wait({ reason: 'delay', untilMs: NOW + 1, scope }),
    ],
    ['needs credentials', { found: { hasCredentials: undefined } }, ask('fetch-credentials')],
    [
      'waits for a secret, however little time is left',
      { found: { hasCredentials: false, wait: secret }, timeLeftMs: 0 },
      wait(secret),
    ],
    ['is sent with time for a timeout and 250 ms', { timeLeftMs: 10_250 }, SEND],
    ['waits for the next turn with less', { timeLeftMs: 10_249 }, NEXT_TURN],
    ['waits as a call has told it to', { found: { wait: secret } }, wait(secret)],
    [
      'waits for the next turn instead, when time is short',
      { found: { wait: secret }, timeLeftMs: 0 },
      NEXT_TURN,
    ],
    ['is started before it is sent', { state: state() }, START],
    ['is not sent before the lane is stored', { mustStore: true }, STORE],
    ['is not sent without a lease', { isLeased: false }, STORE],
    ['needs no lease until its window ends', { isLeased: false, progress: { unleasedUntilMs: NOW } }, SEND],
    [
      'needs a lease after a sleep',
      { isLeased: false, progress: { unleasedUntilMs: NOW, hasSlept: true } },
      STORE,
    ],
    ['needs a lease after that', { isLeased: false, progress: { unleasedUntilMs: NOW - 1 } }, STORE],
  ]);
});
