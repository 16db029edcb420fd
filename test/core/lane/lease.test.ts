import { followsFailedTurn, isHoldCertain, unleasedUntilMs } from '../../../core/lane/lease';
import { head, NOW, queue, received, state } from './factories';

const sentAt = (endedAtMs: number) => ({ lastAttempt: { key: 'earlier', endedAtMs, durationMs: 1 } });

test.each([
  ['one new event in an idle lane needs no lease for 250 ms', {}, [received()], NOW + 240],
  ['a lane that has started on an event needs one', { head: head() }, [received()], undefined],
  ['a lane with parked events needs one', { parked: queue() }, [received()], undefined],
  ['a lane that sent within 250 ms needs one', sentAt(NOW - 259), [received()], undefined],
  ['a lane that sent before that needs none', sentAt(NOW - 260), [received()], NOW + 240],
  ['two events need one', {}, [received(), received()], undefined],
  ['an event that was received before needs one', {}, [received({ receiveCount: 2 })], undefined],
  ['an empty batch needs one', {}, [], undefined],
])('%s', (_sentence, lane, batch, untilMs) => {
  expect(unleasedUntilMs(state(lane), batch)).toBe(untilMs);
});

test.each([
  ['certain if all stay hidden until 5 s after the deadline', undefined, NOW, true],
  ['uncertain if one may reappear sooner', undefined, NOW - 1, false],
  ['certain if the lane has dealt only with earlier messages', '99', NOW, true],
  ['uncertain if it has dealt with one of these', '100', NOW, false],
  ['uncertain if it has dealt with a later one', '1000', NOW, false],
])('the hold on messages is %s', (_sentence, lastMessage, firstReceivedAtMs, isCertain) => {
  const batch = [
    received({ firstReceivedAtMs }),
    received({ firstReceivedAtMs: NOW, sequenceNumber: '101' }),
  ];
  expect(isHoldCertain(state({ lastMessage }), batch, 35_000, NOW + 30_000)).toBe(isCertain);
});

const queued = (receiveCount) => [{ key: 'a', received: received({ receiveCount }) }] as any;

test.each([
  ['a lease that was left behind shows a failed turn', { leasedUntilMs: 1 }, [], true],
  ['so does an event that is back with no note', {}, queued(2), true],
  ['a new event does not', {}, queued(1), false],
  ['nor one that was waiting', { waiting: {} }, queued(2), false],
  ['nor one that has been dealt with', { recentlyProcessed: ['a'] }, queued(2), false],
  ['nor a batch without events', {}, [], false],
])('%s', (_sentence, lane, events, expected) => {
  expect(followsFailedTurn(state(lane), events)).toBe(expected);
});
