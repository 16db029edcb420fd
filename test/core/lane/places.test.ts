import { lanesWanted, mayBeCalled } from '../../../core/lane/places';
import { queue, state } from './factories';

test.each([
  ['one lane, until a request has shown how long they take', { requestMs: undefined }, 1],
  ['one lane for a slow destination', { requestMs: 500 }, 1],
  ['a second that is ready, for a quicker one', { requestMs: 499 }, 2],
  ['a second, while getting ready takes no longer than a request', { requestMs: 60 }, 2],
  ['a third, once it does', { requestMs: 59 }, 3],
  ['four at most', { requestMs: 0 }, 4],
  ['lanes until it has been held for two seconds', { heldMs: 1999 }, 2],
  ['none after that', { heldMs: 2000 }, 0],
  ['none when the invocation is short of time', { spareMs: 7999 }, 0],
])('a place wants %s', (_sentence, changes, lanes) => {
  expect(lanesWanted({ heldMs: 0, requestMs: 200, spareMs: 8000, ...changes })).toBe(lanes);
});

test.each([
  ['a lane that sleeps on the timer can be called', { parked: queue() }, true],
  ['so can one whose queue is gone', {}, true],
  ['one that counts on another wake cannot', { wake: { token: 'other' } }, false],
  ['nor one that counts on none', { wake: undefined }, false],
  ['nor one whose turn is under way or has failed', { leasedUntilMs: 1 }, false],
  ['nor one with large bodies', { parked: queue({ largestBodyBytes: 2_000_000 }) }, false],
])('%s', (_sentence, lane, expected) => {
  expect(mayBeCalled(state({ wake: { token: 't' }, ...lane }), 't')).toBe(expected);
});
