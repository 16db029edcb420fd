import { allTenantsChange, decideOutcome, destinationChange } from '../../../core/lane/outcome';
import {
  afterFailure,
  breaker,
  delivery,
  destination,
  event,
  head,
  LANE,
  NOW,
  pointer,
  record,
  state,
} from './factories';

const DELIVERED = { outcome: 'delivered', summary: 'HTTP 200' };
const FAILED = { outcome: 'failed', summary: 'HTTP 500' };
const REFUSED = { outcome: 'refused', summary: 'HTTP 400' };
const THROTTLED = { outcome: 'failed', summary: 'HTTP 429', throttled: true };

const ended = (result, changes = {}) => ({
  delivery: delivery(changes),
  result,
  startedAtMs: NOW - 100,
  endedAtMs: NOW,
});

describe('with three attempts and a backoff from one second', () => {
  const retry = (countedAttempts, inMs, resumedAtMs?) => ({
    kind: 'retry',
    countedAttempts,
    retry: { atMs: NOW + inMs, destination: 'crm', resumedAtMs },
  });
  const dead = (reason, blocks = true) => ({ kind: 'dead-letter', reason, blocks });
  const narrow = (hasUsedAttempts) => ({ kind: 'narrow-batch', hasUsedAttempts });
  const attempt = (count, changes = {}) => ({
    state:
      count === 1
        ? state({ head: head(changes) })
        : afterFailure({}, { countedAttempts: count - 1, ...changes }),
    event: event({ record: record({ attemptCount: count }) }),
  });
  const half = (hasUsedAttempts, position = 3) => ({
    ...attempt(1),
    state: state({ head: head(), failedBatch: { positions: [3], hasUsedAttempts } }),
    event: event({ record: record({ attemptCount: 1 }), pointer: pointer({ position }) }),
  });
  const continues = { destination: destination({ onExhausted: 'continue' }) };
  const noBreaker = { destination: destination({ breaker: undefined }) };
  const open = (succeededAtMs?) => ({ breaker: breaker(), succeededAtMs });
  const tenants = (isFailing) => ({ wholeDestination: { isFailing } });

  test.each([
    ['a success is a delivery', DELIVERED, {}, {}, { kind: 'delivered' }],
    ['a refusal is a dead letter at once', REFUSED, {}, {}, dead('refused with HTTP 400')],
    ['a refusal does not block under continue', REFUSED, continues, {}, dead('refused with HTTP 400', false)],
    ['a refused batch of two is halved', REFUSED, attempt(1, { batch: { count: 2 } }), {}, narrow(false)],
    [
      'a refused batch of one is a dead letter',
      REFUSED,
      attempt(1, { batch: { count: 1 } }),
      {},
      dead('refused with HTTP 400'),
    ],
    ['the first failure waits one second', FAILED, attempt(1), {}, retry(1, 1000)],
    ['the second waits two', FAILED, attempt(2), {}, retry(2, 2000)],
    ['the third is a dead letter', FAILED, attempt(3), {}, dead('gave up after 3 attempts: HTTP 500')],
    ['a failed batch is retried whole', FAILED, attempt(1, { batch: { count: 2 } }), {}, retry(1, 1000)],
    [
      'a batch is halved after its last attempt',
      FAILED,
      attempt(3, { batch: { count: 2 } }),
      {},
      narrow(true),
    ],
    [
      'a half of that batch gets one attempt',
      FAILED,
      half(true),
      {},
      dead('gave up after 1 attempt: HTTP 500'),
    ],
    ['an event that was not in that batch gets them all', FAILED, half(true, 4), {}, retry(1, 1000)],
    ['a half of a refused batch gets them all', FAILED, half(false), {}, retry(1, 1000)],
    [
      'failures at another destination do not count',
      FAILED,
      { state: afterFailure({ destination: 'erp' }, { countedAttempts: 2 }) },
      {},
      retry(1, 1000),
    ],
    ['a retry notes the latest resume', FAILED, attempt(1), { resumedAtMs: 9 }, retry(1, 1000, 9)],
    [
      'a later Retry-After lengthens the backoff',
      { ...FAILED, retryAtMs: NOW + 1001 },
      attempt(1),
      {},
      retry(1, 1001),
    ],
    [
      'an earlier one does not shorten it',
      { ...FAILED, retryAtMs: NOW + 999 },
      attempt(1),
      {},
      retry(1, 1000),
    ],
    ['throttling backs off and does not count', THROTTLED, attempt(1), {}, retry(0, 1000)],
    ['throttling never makes a dead letter', THROTTLED, attempt(4), {}, retry(3, 4000)],
    [
      'throttling that names a time waits for just that',
      { ...THROTTLED, retryAtMs: NOW + 10 },
      attempt(3),
      {},
      retry(2, 10),
    ],
    ['in an outage a failure neither counts nor backs off', FAILED, attempt(3), open(NOW - 500), retry(2, 0)],
    ['a first failure behind an open breaker never counts', FAILED, attempt(1), open(NOW - 1), retry(0, 0)],
    [
      'a failure counts if another group has succeeded since the last',
      FAILED,
      attempt(2),
      open(NOW - 499),
      retry(2, 2000),
    ],
    ['behind an open breaker the third is not the last', FAILED, attempt(3), open(NOW - 499), retry(3, 4000)],
    ['the fourth is', FAILED, attempt(4), open(NOW - 499), dead('gave up after 4 attempts: HTTP 500')],
    [
      'a breaker that has been turned off changes nothing',
      FAILED,
      { ...attempt(2), ...noBreaker },
      { ...open(), ...tenants(true) },
      retry(2, 2000),
    ],
    [
      'when all tenants fail, the backoff grows and nothing counts',
      FAILED,
      attempt(3),
      tenants(true),
      retry(2, 4000),
    ],
    ['when one tenant fails, it counts', FAILED, attempt(2), tenants(false), retry(2, 2000)],
  ])('%s', (_sentence, result, changes, shared, outcome) => {
    expect(decideOutcome(ended(result, changes), shared, () => 0)).toEqual(outcome);
  });

  test('chance takes up to half off a backoff', () => {
    expect(decideOutcome(ended(FAILED, attempt(1)), {}, () => 0.5)).toEqual(retry(1, 750));
  });
});

describe("the destination's state", () => {
  const opened = { openedAtMs: NOW, probes: 0, probeAtMs: NOW + 1000, cause: 'HTTP 500', slow: false };
  const later = { retryAtMs: NOW + 9000 };

  test.each([
    ['forgets failures after a success', DELIVERED, { failing: ['b'] }, { succeededAtMs: NOW - 100 }],
    ['counts the lane that failed', FAILED, {}, { failing: [LANE] }],
    ['opens its breaker when enough lanes have', FAILED, { failing: ['b'] }, { breaker: opened }],
    ['does not count a refusal', REFUSED, {}, {}],
    ['does not count throttling', THROTTLED, {}, {}],
    [
      'ends a probe that was refused',
      REFUSED,
      { breaker: breaker({ prober: LANE }) },
      { breaker: breaker({ probes: 1, probeAtMs: NOW + 2000, cause: 'HTTP 400', slow: false }) },
    ],
    [
      'holds all groups for a Retry-After that is meant for all',
      { ...THROTTLED, ...later, holdsAllGroups: true },
      {},
      { heldUntilMs: NOW + 9000 },
    ],
    ['holds none for one that is not', { ...THROTTLED, ...later }, {}, {}],
  ])('%s', (_sentence, result, before, after) => {
    expect(destinationChange(ended(result))(before)).toEqual(after);
  });

  test('forgets the tenants that failed once any of them succeeds', () => {
    expect(allTenantsChange(ended(DELIVERED))({ failing: ['crm/shop'] })).toEqual({
      succeededAtMs: NOW - 100,
    });
  });

  test("counts tenants in place of lanes, and is not held by one tenant's Retry-After", () => {
    const attempt = ended({ ...FAILED, ...later, holdsAllGroups: true }, { scope: { id: 'crm/shop' } });
    expect(allTenantsChange(attempt)({})).toEqual({ failing: ['crm/shop'] });
  });
});
