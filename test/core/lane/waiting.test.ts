import {
  decideWait,
  decideWake,
  hideSeconds,
  isDeepBacklog,
  waitAfterError,
  windowInQueue,
} from '../../../core/lane/waiting';
import { facts, lastAttempt, NOW, queue, received, state } from './factories';

const wait = (reason, inMs?) => ({ reason, untilMs: inMs === undefined ? undefined : NOW + inMs });
const aged = (count, ageMs) => Array(count).fill(received({ sentAtMs: NOW - ageMs }));

describe('how a lane waits', () => {
  const sleep = (ms) => ({ kind: 'sleep', untilMs: NOW + ms });
  const hide = (reason, ms) => ({ kind: 'hide', wait: wait(reason, ms) });
  const timer = (kind, inMs) => ({ kind: 'park-with-timer', timer: { kind, dueAtMs: NOW + inMs } });
  const WAKE = { kind: 'park-with-wake' };
  const HELD = timer('held', -2000);
  const again = received({ receiveCount: 2 });
  const left = (changes) => ({ remaining: [again, received({ receiveCount: 2, ...changes })] });
  const behind = { batch: facts({ wakeIsBehind: true }) };
  const parked = { state: state({ parked: queue() }) };
  const collects = { collects: true };
  const crowded = { queueIsCrowded: true };
  const unmeasured = { queueIsCrowded: undefined };
  const woken = { batch: facts({ wake: received() }) };
  const hadTimer = (kind, changes = {}) => ({
    state: state({ wake: { timer: { kind, dueAtMs: NOW - 700 } }, ...changes }),
  });
  const sentAt = (agoMs) => ({ lastAttempt: lastAttempt({ endedAtMs: NOW - agoMs }) });

  test.each([
    ['a blocked lane needs no wake', wait('blocked'), {}, { kind: 'blocked' }],
    ['999 ms are slept through', wait('gap', 999), {}, sleep(999)],
    ['a second is hidden', wait('gap', 1000), {}, hide('gap', 1000)],
    ['a wait that is over is not slept', wait('gap', 0), {}, hide('gap', 0)],
    ['a sleep may use all the time left', wait('gap', 500), { timeLeftMs: 500 }, sleep(500)],
    ['a sleep may use no more', wait('gap', 500), { timeLeftMs: 499 }, hide('gap', 500)],
    ['a lane that is taking in a backlog does not sleep', wait('gap', 500), behind, hide('gap', 500)],
    ['it does for a rate limit', wait('rate-limit', 500), behind, sleep(500)],
    [
      'a new message is hidden for a minute at most',
      wait('gap', 60_001),
      left({ receiveCount: 1 }),
      hide('gap', 60_000),
    ],
    ['five minutes are hidden', wait('gap', 300_000), {}, hide('gap', 300_000)],
    ['anything longer takes a timer', wait('gap', 300_001), {}, timer('due', 300_001)],
    [
      'without a scheduler it is hidden all the same',
      wait('gap', 300_001),
      { hasScheduler: false },
      hide('gap', 300_001),
    ],
    [
      'without a scheduler or an end, the lane comes straight back',
      wait('paused'),
      { hasScheduler: false },
      hide('paused', 0),
    ],
    ['a parked lane takes a wake for 61 s', wait('gap', 61_000), parked, WAKE],
    ['a parked lane takes a timer for longer', wait('gap', 61_001), parked, timer('due', 61_001)],
    [
      'a message is hidden after 49 receives',
      wait('gap', 2000),
      left({ receiveCount: 49 }),
      hide('gap', 2000),
    ],
    ['it is parked after 50', wait('gap', 2000), left({ receiveCount: 50 }), WAKE],
    [
      'a message under 15 minutes old is hidden',
      wait('gap', 2000),
      left({ sentAtMs: NOW - 899_999 }),
      hide('gap', 2000),
    ],
    ['at 15 minutes it is parked', wait('gap', 2000), left({ sentAtMs: NOW - 900_000 }), WAKE],
    ['a deep backlog is parked', wait('gap', 2000), { batch: facts({ messages: aged(10, 60_000) }) }, WAKE],
    ['a full batch is hidden', wait('gap', 2000), { remaining: aged(10, 0) }, hide('gap', 2000)],
    [
      'but parked where events pass through',
      wait('gap', 2000),
      { remaining: aged(10, 0), state: state({ regrouped: [] }) },
      WAKE,
    ],
    [
      'where fewer are still hidden',
      wait('gap', 2000),
      { remaining: aged(9, 0), state: state({ regrouped: [] }) },
      hide('gap', 2000),
    ],
    ['a pause takes a timer, ranked by the age of the event', wait('paused'), {}, HELD],
    ['a Retry-After of 50 s is hidden', wait('retry-after', 50_000), {}, hide('retry-after', 50_000)],
    ['a longer one waits like a pause', wait('retry-after', 50_001), {}, HELD],
    ['a long backoff is hidden', wait('backoff', 400_000), {}, hide('backoff', 400_000)],
    ['so is a long wait for a secret', wait('secret', 400_000), {}, hide('secret', 400_000)],
    [
      'a breaker takes a timer, ranked by the last failure',
      { reason: 'breaker', sinceMs: NOW - 9 },
      {},
      timer('breaker', -9),
    ],
    ['a lane that has not failed is ranked from now', wait('breaker'), {}, timer('breaker', 0)],
    ['a lane joins the back of the list for a place', wait('concurrency'), {}, timer('place', 0)],
    [
      'it keeps its rank if it found the place taken',
      wait('concurrency'),
      hadTimer('place'),
      timer('place', -700),
    ],
    [
      'it keeps its rank if it last sent as it joined',
      wait('concurrency'),
      hadTimer('place', sentAt(700)),
      timer('place', -700),
    ],
    [
      'it loses its rank once it has sent',
      wait('concurrency'),
      hadTimer('place', sentAt(699)),
      timer('place', 0),
    ],
    ['another kind of timer gives it no rank', wait('concurrency'), hadTimer('due'), timer('place', 0)],
    ['a lane that collects is never hidden', wait('debounce', 4000), collects, WAKE],
    ['it takes a wake for a batch due in 3 s', wait('batch', 3000), collects, WAKE],
    ['it polls 2 s before a later batch', wait('batch', 3001), collects, timer('poll', 1001)],
    ['it polls a long backoff after 50 s', wait('backoff', 400_000), collects, timer('poll', 50_000)],
    ['5 s are hidden however full the queue is', wait('gap', 5000), unmeasured, hide('gap', 5000)],
    ['a longer wait asks how full it is', wait('gap', 5001), unmeasured, { kind: 'measure-queue' }],
    ['in a crowded queue a gap takes a timer', wait('gap', 5001), crowded, timer('due', 5001)],
    [
      'in a crowded queue a backoff is polled when it ends',
      wait('backoff', 6000),
      crowded,
      timer('poll', 6000),
    ],
    [
      'in a crowded queue a secret is polled after 50 s at most',
      wait('secret', 50_001),
      crowded,
      timer('poll', 50_000),
    ],
    [
      'a lane that its scheduler woke early does not ask',
      wait('gap', 6000),
      { ...crowded, ...woken, ...hadTimer('due') },
      hide('gap', 6000),
    ],
    [
      'one whose timer has not fired does',
      wait('gap', 6000),
      { ...crowded, ...hadTimer('due') },
      timer('due', 6000),
    ],
    [
      'so does one woken by a poll',
      wait('gap', 6000),
      { ...crowded, ...woken, ...hadTimer('poll') },
      timer('due', 6000),
    ],
    [
      'so does one woken without a timer',
      wait('gap', 6000),
      { ...crowded, ...woken, state: state({ wake: {} }) },
      timer('due', 6000),
    ],
    [
      'so does one that has let go of its wake',
      wait('gap', 6000),
      { ...crowded, ...woken },
      timer('due', 6000),
    ],
  ])('%s', (_sentence, given, changes, method) => {
    const situation = {
      state: state(),
      batch: facts(),
      remaining: [again],
      nowMs: NOW,
      timeLeftMs: 60_000,
      receivedAtMs: NOW - 2000,
      hasScheduler: true,
      collects: false,
      queueIsCrowded: false,
    };
    expect(decideWait(given, { ...situation, ...changes })).toEqual(method);
  });
});

describe('a parked lane that wants a timer', () => {
  const timer = (kind, dueAtMs = NOW, destination = 'crm') => ({ kind, dueAtMs, destination });

  test.each([
    [
      'keeps a wake that is further back in the queue',
      timer('due'),
      undefined,
      { wakeIsBehind: true },
      'keep',
    ],
    ['sets one if it has none', timer('due'), undefined, {}, 'set-timer'],
    ['keeps the same timer', timer('due'), timer('due'), {}, 'keep'],
    ['keeps an earlier one', timer('due'), timer('due', NOW - 1), {}, 'keep'],
    ['replaces a later one', timer('due'), timer('due', NOW + 1), {}, 'set-timer'],
    ['replaces one that has fired', timer('due'), timer('due'), { wake: received() }, 'set-timer'],
    ['replaces one of another kind', timer('due'), timer('poll'), {}, 'set-timer'],
    [
      "replaces one with another destination's scheduler",
      timer('due'),
      timer('due', NOW, 'erp'),
      {},
      'set-timer',
    ],
    ["keeps a breaker's timer for the same failure", timer('breaker'), timer('breaker'), {}, 'keep'],
    [
      "replaces a breaker's timer for an earlier failure",
      timer('breaker'),
      timer('breaker', NOW - 1),
      {},
      'set-timer',
    ],
  ])('%s', (_sentence, wanted, pending, batch, method) => {
    const situation = {
      state: state({ wake: pending && { timer: pending } }),
      batch: facts(batch),
      nowMs: NOW,
    };
    expect(decideWake(wait('gap', 5000), wanted, situation)).toBe(method);
  });
});

test.each([
  ['a lane keeps its timer for a place', false, 'keep'],
  ['one that was called sets another, as the old one is about to be cleared', true, 'set-timer'],
])('%s', (_sentence, isCalled, method) => {
  const timer = { kind: 'place', destination: 'crm', dueAtMs: NOW } as const;
  const situation = { state: state({ wake: { timer } }), batch: facts({ isCalled }), nowMs: NOW };
  expect(decideWake({ reason: 'concurrency' }, timer, situation)).toBe(method);
});

describe('a parked lane that wants a wake', () => {
  const [wake, old, other] = [received(), received({ receiveCount: 2 }), received()];

  test.each([
    ['sends one if none came', 5000, {}, 'send-wake'],
    [
      'hides a new wake that is last in its batch',
      5000,
      { wake, messages: [other, other, wake] },
      'hide-wake',
    ],
    ['sends another if a message is behind it', 5000, { wake, messages: [wake, other] }, 'send-wake'],
    ['never hides a wake twice', 5000, { wake: old, messages: [old] }, 'send-wake'],
    ['sends another if the wait is too short to hide', 899, { wake, messages: [wake] }, 'send-wake'],
  ])('%s', (_sentence, inMs, batch, method) => {
    expect(
      decideWake(wait('gap', inMs), undefined, { state: state(), batch: facts(batch), nowMs: NOW }),
    ).toBe(method);
  });
});

test.each([
  ['gap', undefined, 0],
  ['gap', -5000, 0],
  ['reorder', 1499, 1],
  ['reorder', 1500, 2],
  ['gap', 1899, 1],
  ['gap', 1900, 2],
  ['gap', 99_400, 99],
  ['gap', 99_600, 100],
  ['gap', 250_000, 250],
  ['gap', 400_000, 300],
  ['rate-limit', 1000, 1],
  ['rate-limit', 1001, 2],
  ['backoff', 400_000, 50],
  ['retry-after', 400_000, 50],
  ['secret', 400_000, 50],
])('a wait for %s with %s ms left is hidden for %s s', (reason, inMs, seconds) => {
  expect(hideSeconds(wait(reason, inMs), NOW)).toBe(seconds);
});

test.each([
  [0, 2000],
  [4002, 2001],
  [99_998, 49_999],
  [100_002, 50_000],
])('an error that has lasted %s ms is tried again in %s ms', (ageMs, inMs) => {
  expect(waitAfterError('secret', NOW - ageMs, NOW)).toEqual(wait('secret', inMs));
});

test.each([
  [0, 0, false],
  [10, 59_999, false],
  [10, 60_000, true],
  [9, 3_599_999, false],
  [9, 3_600_000, true],
])('%s messages that are %s ms old are a deep backlog: %s', (count, ageMs, isDeep) => {
  expect(isDeepBacklog(aged(count, ageMs), NOW)).toBe(isDeep);
});

test.each([
  ['a lone new event waits in the queue', {}, [received()], 5000, wait('reorder', 4000)],
  ['for as little as a second', {}, [received()], 2000, wait('reorder', 1000)],
  ['but no less', {}, [received()], 1999, undefined],
  ['for as long as a minute', {}, [received()], 61_000, wait('reorder', 60_000)],
  ['but no longer', {}, [received()], 61_001, undefined],
  ['it is parked when it comes back', {}, [received({ receiveCount: 2 })], 5000, undefined],
  ['two are parked at once', {}, [received(), received()], 5000, undefined],
  ['so is one behind parked events', { parked: queue() }, [received()], 5000, undefined],
  ['a turn without messages has none to hide', {}, [], 5000, undefined],
])('under reorder, %s', (_sentence, lane, messages, windowMs, expected) => {
  expect(windowInQueue(state(lane), facts({ messages }), windowMs, NOW)).toEqual(expected);
});
