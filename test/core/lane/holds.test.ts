import { gapEndsMs, holdOf, intendedAtMs, needsProbe } from '../../../core/lane/holds';
import {
  afterFailure,
  breaker,
  delivery,
  destination,
  event,
  head,
  LANE,
  lastAttempt,
  NOW,
  reorder,
  route,
  state,
} from './factories';

const afterAnother = state({ lastAttempt: lastAttempt({ key: 'b' }) });

describe('an event received 2 s ago', () => {
  const until = (reason, inMs) => ({ reason, untilMs: NOW + inMs });
  const backingOff = (retry = {}, shared = {}) => ({
    state: afterFailure({ atMs: NOW + 1, ...retry }),
    shared,
  });
  const open = (changes = {}, shared = {}) => ({
    state: afterFailure(),
    shared: { breaker: breaker(changes), ...shared },
  });

  test.each([
    ['is not held by default', {}, undefined],
    ['waits for the rest of its delay', { route: route({ delayMs: 2001 }) }, until('delay', 1)],
    ['goes when its delay ends', { route: route({ delayMs: 2000 }) }, undefined],
    [
      'waits for the gap and one millisecond',
      { state: afterAnother, route: route({ gapMs: 500 }) },
      until('gap', 1),
    ],
    [
      'keeps no gap after its own attempt',
      { state: afterFailure(), route: route({ gapMs: 9000 }) },
      undefined,
    ],
    [
      'names the wait that ends last',
      { state: afterAnother, route: route({ gapMs: 501, delayMs: 2001 }) },
      until('gap', 2),
    ],
    [
      'names the delay if the gap ends with it',
      { state: afterAnother, route: route({ gapMs: 500, delayMs: 2001 }) },
      until('delay', 1),
    ],
    ['waits for its backoff', backingOff(), until('backoff', 1)],
    [
      'waits for a backoff that names no destination',
      backingOff({ destination: undefined }),
      until('backoff', 1),
    ],
    ["ignores another destination's backoff", backingOff({ destination: 'erp' }), undefined],
    [
      'waits for a backoff that began after the last resume',
      backingOff({ resumedAtMs: 5 }, { resumedAtMs: 5 }),
      until('backoff', 1),
    ],
    [
      'is freed from its backoff by a later resume',
      backingOff({ resumedAtMs: 5 }, { resumedAtMs: 6 }),
      undefined,
    ],
    ['waits for a Retry-After', { shared: { heldUntilMs: NOW + 1 } }, until('retry-after', 1)],
    ['goes when that ends', { shared: { heldUntilMs: NOW } }, undefined],
    ['gets its first try behind an open breaker', { shared: { breaker: breaker() } }, undefined],
    [
      'gets no retry behind it',
      open({}, { succeededAtMs: NOW - 600 }),
      { reason: 'breaker', sinceMs: NOW - 500 },
    ],
    ['may be the probe when one is due', open({ probeAtMs: NOW }), undefined],
    ['may go on as the probe', open({ prober: LANE }), undefined],
    [
      'waits from now if a slow breaker keeps it from a first try',
      { shared: { breaker: breaker({ slow: true }) }, queueLagMs: 2000 },
      { reason: 'breaker', sinceMs: NOW },
    ],
    [
      'waits from the last success if a slow breaker holds it all the same',
      { ...open({ slow: true }, { succeededAtMs: NOW - 9 }), queueLagMs: 2000 },
      { reason: 'breaker', sinceMs: NOW - 9 },
    ],
  ])('%s', (_sentence, changes, hold) => {
    expect(holdOf(delivery(changes), NOW)).toEqual(hold);
  });

  test.each([
    ['needs no probe while the breaker is closed', { state: afterFailure() }, false],
    [
      'needs none if the breaker has been turned off',
      { ...open(), destination: destination({ breaker: undefined }) },
      false,
    ],
    ['needs one if nothing has succeeded since it failed', open({}, { succeededAtMs: NOW - 500 }), true],
    [
      'needs none if it was redriven without ever being sent',
      { ...open(), state: state({ head: head({ retry: { atMs: NOW } }) }) },
      false,
    ],
    ['needs none if something has succeeded since', open({}, { succeededAtMs: NOW - 499 }), false],
    [
      'needs one for a first try if failures are slow and the queue lags 2 s',
      { shared: { breaker: breaker({ slow: true }) }, queueLagMs: 2000 },
      true,
    ],
    ['needs none with less lag', { shared: { breaker: breaker({ slow: true }) }, queueLagMs: 1999 }, false],
    ['needs none if failures are quick', { shared: { breaker: breaker() }, queueLagMs: 2000 }, false],
  ])('%s', (_sentence, changes, expected) => {
    expect(needsProbe(delivery(changes))).toBe(expected);
  });

  test.each([
    ['when it was queued', {}, -1000],
    ['when its delay ended', { route: route({ delayMs: 1500 }) }, -500],
    ['after one and a half reorder windows', { route: route({ reorder: reorder() }) }, 500],
    ['when the attempt before it ended', { state: afterAnother }, -500],
    ['at a resume', { shared: { resumedAtMs: NOW + 1 } }, 1],
    ['at the end of a Retry-After', { shared: { heldUntilMs: NOW + 2 } }, 2],
    ['at the success that freed its retry', { state: afterFailure(), shared: { succeededAtMs: NOW + 3 } }, 3],
    ['at the end of its backoff, if nothing has succeeded', { state: afterFailure() }, 0],
    ['whatever has succeeded, if it has not failed', { shared: { succeededAtMs: NOW + 3 } }, -1000],
    ['at the end of an outage', { shared: { recoveredAtMs: NOW + 4 } }, 4],
    ['at the next probe', { shared: { breaker: breaker() } }, 1000],
  ])('was meant to go %s', (_when, changes, inMs) => {
    expect(intendedAtMs(delivery(changes))).toBe(NOW + inMs);
  });

  test('is not held by a clock that is behind, where there is no delay', () => {
    expect(holdOf(delivery(), NOW - 3000)).toBeUndefined();
  });
});

test.each([
  ['a lane that has sent nothing has no gap', state(), 1000, 0],
  [
    'an event that replaces the head waits from a failed turn',
    state({ head: head({ key: 'old' }), failedTurnAtMs: NOW }),
    1000,
    NOW + 1001,
  ],
  ['the head itself does not', state({ head: head(), failedTurnAtMs: NOW }), 1000, 0],
  ['nor does an event that may be the one that the turn sent', state({ failedTurnAtMs: NOW }), 1000, 0],
  ['a gap of zero is none', afterAnother, 0, 0],
  ['a gap runs from the end of the last attempt', afterAnother, 1000, NOW + 501],
  [
    'it lasts while an attempt without a lease could start',
    state({ exclusiveFromMs: NOW + 250 }),
    0,
    NOW + 250,
  ],
])('%s', (_sentence, given, gapMs, endsMs) => {
  expect(gapEndsMs(given, event(), route({ gapMs }))).toBe(endsMs);
});
