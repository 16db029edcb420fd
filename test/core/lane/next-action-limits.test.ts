import { ask, NEXT_TURN, scope, SEND, STORE, table, wait } from './action-table';
import {
  afterFailure,
  breaker,
  destination,
  event,
  facts,
  head,
  lastAttempt,
  NOW,
  pointer,
  route,
  shape,
  state,
} from './factories';

describe('a parked event, while a backlog is being parked', () => {
  const after = (durationMs) => ({
    state: state({ head: head(), lastAttempt: lastAttempt({ durationMs }) }),
  });
  const second = { progress: { attempts: 1 } };
  table({ event: event({ pointer: pointer() }), batch: facts({ wakeIsBehind: true }) }, [
    ['gets one attempt', {}, SEND],
    ['gets no second attempt', second, NEXT_TURN],
    ['waits for as long as the last attempt took', after(501), NEXT_TURN],
    ['goes after that', after(500), SEND],
    ['is not held once the wake has come', { ...second, batch: facts() }, SEND],
    ['is not held if it is in the queue after all', { ...second, event: event() }, SEND],
  ]);
});

describe('a retry behind a breaker that is due for a probe', () => {
  table({ state: afterFailure(), found: { shared: { breaker: breaker({ probeAtMs: NOW }) } } }, [
    ['asks to be the probe', {}, { kind: 'probe', destination: destination(), scope }],
    ['is sent as the probe', { found: { hasProbe: true } }, SEND],
    [
      'waits if another lane is',
      { found: { hasProbe: false } },
      wait({ reason: 'breaker', sinceMs: NOW - 500, scope }),
    ],
  ]);
});

describe('under a concurrency limit, an event', () => {
  const TAKE = { kind: 'take-place', scope, limit: 5, timeoutMs: 10_000 };
  table({ rules: { concurrency: 5 } }, [
    ['takes a place', {}, TAKE],
    ["cannot use another tenant's place", { progress: { placeIn: 'crm/other' } }, TAKE],
    ['is sent from its place', { progress: { placeIn: 'crm' } }, SEND],
  ]);
});

describe('a batch', () => {
  const limits = { size: 10, waitMs: 1000, bytes: 5000 };
  const request = shape({ body: Buffer.from('[1,2]') });
  const extent = { count: 2, parkedBefore: 5, positions: [3, 4] };
  const gathered = { found: { batch: { request, extent } } };
  table({ rules: { batch: limits } }, [
    [
      'is gathered',
      {},
      (given) => ({ ...ask('gather-batch')(given), route: route(), limits, shape: shape() }),
    ],
    ['is noted in the lane before it is sent', gathered, { kind: 'form-batch', extent }],
    [
      'is noted again if it has lost an event',
      { ...gathered, state: state({ head: head({ batch: { ...extent, positions: [2, 3, 4] } }) }) },
      { kind: 'form-batch', extent },
    ],
    [
      'is sent as one request',
      { ...gathered, state: state({ head: head({ batch: extent }) }) },
      (given) => ({ ...SEND(given), request }),
    ],
  ]);
});

describe('under a limit of 10 a second, an event', () => {
  const limit = { count: 10, perMs: 1000 };
  const reserve = (changes = {}) => ({
    kind: 'reserve-slot',
    scope,
    limit,
    fromMs: NOW,
    latestMs: NOW + 1750,
    ...changes,
  });
  const ticket = (atMs, name = '10/1000') => ({
    state: state({ head: head(), ticket: { limit: name, atMs } }),
  });
  const slot = (inMs) => ({ progress: { slotAtMs: NOW + inMs } });
  const sleep = (ms, thenLookAgain) => ({ kind: 'sleep', untilMs: NOW + ms, thenLookAgain });
  table({ rules: { rateLimit: limit } }, [
    ['reserves a slot', {}, reserve()],
    ['stores the lane before it reserves', { mustStore: true }, STORE],
    [
      'looks further ahead when the queue lags',
      { batch: facts({ queueLagMs: 500 }) },
      reserve({ latestMs: NOW + 2250 }),
    ],
    ['reserves if there is time to use the furthest slot', { timeLeftMs: 12_000 }, reserve()],
    ['waits for the next turn if there is not', { timeLeftMs: 11_999 }, NEXT_TURN],
    [
      'asks for 50 ms of lead after one missed slot',
      { progress: { missedSlots: 1 } },
      reserve({ fromMs: NOW + 50 }),
    ],
    ['asks for 200 ms after three', { progress: { missedSlots: 3 } }, reserve({ fromMs: NOW + 200 })],
    ['asks for 250 ms at most', { progress: { missedSlots: 4 } }, reserve({ fromMs: NOW + 250 })],
    ["waits for its ticket's time", ticket(NOW + 1), wait({ reason: 'rate-limit', untilMs: NOW + 1, scope })],
    [
      'looks five seconds ahead with a ticket that is due',
      ticket(NOW),
      reserve({ ticket: { limit: '10/1000', atMs: NOW }, latestMs: NOW + 5000 }),
    ],
    ['ignores a ticket for another limit', ticket(NOW + 1, '5/1000'), reserve()],
    ['ignores its ticket once the limit is gone', { ...ticket(NOW + 1), rules: {} }, SEND],
    ['ignores its ticket once it has a slot', { ...ticket(NOW + 1), ...slot(0) }, SEND],
    ['ignores its slot once the limit is gone', { ...slot(100), rules: {} }, SEND],
    ['wakes 250 ms before a far slot, to look again', slot(251), sleep(1, true)],
    ['sleeps right up to a near slot', slot(250), sleep(250, false)],
    ['uses a slot that is 75 ms past', slot(-75), SEND],
    ['gives up a slot that is 76 ms past', slot(-76), { kind: 'give-up-slot' }],
    [
      'needs a lease to sleep until its slot',
      { isLeased: false, progress: { slotAtMs: NOW + 1, unleasedUntilMs: NOW + 100 } },
      STORE,
    ],
    [
      'needs none for a slot that is now',
      { isLeased: false, progress: { slotAtMs: NOW, unleasedUntilMs: NOW + 100 } },
      SEND,
    ],
  ]);
});
