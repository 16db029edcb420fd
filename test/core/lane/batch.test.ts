import { digest } from '../../../core/digest';
import { calledBatch, hasMovedPast, isProcessed, readBatch } from '../../../core/lane/batch';
import {
  carrying,
  head,
  lastAttempt,
  NOW,
  pointer,
  queue,
  received,
  record,
  state,
  webhook,
} from './factories';

const eventMessage = (id, changes = {}) => carrying({ type: 'event', event: webhook({ id }), ...changes });
const wake = (token, changes = {}) => carrying({ type: 'wake', token, ...changes });
const restore = (token, eventId, recordName = '#a') => wake(token, { restore: { eventId, recordName } });
const deadLetter = (token, verdict?) => carrying({ type: 'dead-letter', token, verdict });
const blocked = (blocks = true) => ({ head: head({ deadLetter: { token: 'd', blocks } }) });
const [A, B] = [digest('a', ''), digest('b', '')];

describe('the facts of a batch', () => {
  const expects = (agoMs, timer?) => ({ wake: { token: 'w', sentAtMs: NOW - 1000 - agoMs, timer } });
  const remembers = (lastMessage) => ({ lastMessage, recentlyProcessed: [A] });
  const sent = (agoMs, receiveCount = 1) => received({ sentAtMs: NOW - agoMs, receiveCount });

  test.each([
    ['are plain for one event', {}, [eventMessage('a')], {}],
    ['hold the wake that the lane counts on', expects(0), [wake('w')], { wake: wake('w') }],
    ['ignore a wake that no lane counts on', {}, [wake('w')], {}],
    ['say that the wake is behind, if a stale one came', expects(0), [wake('stale')], { wakeIsBehind: true }],
    [
      'expect a wake until a message sent a minute later has come',
      expects(59_999),
      [sent(1000)],
      { wakeIsBehind: true },
    ],
    ['then take it to be lost', expects(60_000), [sent(1000)], {}],
    ['do not expect a wake that is still a timer', expects(0, {}), [sent(1000)], {}],
    ["note the audit's repair", {}, [wake('audit', { repair: true })], { isRepair: true }],
    [
      'hold the first verdict on the blocking dead letter',
      blocked(),
      [deadLetter('d', 'discard'), deadLetter('d')],
      { returned: { token: 'd', verdict: 'discard' } },
    ],
    [
      'read a dead letter without a verdict as a redrive',
      blocked(),
      [deadLetter('d')],
      { returned: { token: 'd', verdict: 'redrive' } },
    ],
    ['hold no verdict on another dead letter', blocked(), [deadLetter('other')], {}],
    ['hold no verdict on one that does not block', blocked(false), [deadLetter('d')], {}],
    [
      'take the lag from the last message, and what was seen from the newest',
      {},
      [sent(900), sent(100), sent(300)],
      { seenUntilMs: NOW - 100, queueLagMs: 300 },
    ],
    ['show that earlier messages are deleted', remembers('99'), [eventMessage('b')], { deletedKeys: [A] }],
    ['do not while one of them can still come back', remembers('100'), [eventMessage('b')], {}],
    [
      'do not if one in the batch is that early',
      remembers('100'),
      [received(), received({ sequenceNumber: '101' })],
      {},
    ],
    ['do not for a lane that has not noted its last message', remembers(undefined), [eventMessage('b')], {}],
    ['do not for an event that has come again', remembers('99'), [eventMessage('b'), eventMessage('a')], {}],
    ['take no lag from a message that was hidden', {}, [sent(1000, 2)], { queueLagMs: 0 }],
    ['take no lag from a clock that is ahead', {}, [sent(-5)], { seenUntilMs: NOW + 5, queueLagMs: 0 }],
  ])('%s', (_sentence, lane, messages, changes) => {
    const plain = {
      messages,
      isRepair: false,
      isCalled: false,
      deletedKeys: [],
      wakeIsBehind: false,
      seenUntilMs: NOW - 1000,
      queueLagMs: 1000,
    };
    expect(readBatch(state(lane), messages, NOW).facts).toEqual({ ...plain, ...changes });
  });
});

describe('the events of a batch', () => {
  test.each([
    ['are named by their ids, in order', {}, [eventMessage('a'), wake('w'), eventMessage('b')], [A, B]],
    ['tell a replay from the original', {}, [eventMessage('a', { replay: { id: 'r' } })], [digest('a', 'r')]],
    ['include an unreadable message, named by its own id', {}, [received()], [digest('message-1')]],
    ['include a dead letter that does not block the lane', { head: head() }, [deadLetter('d')], ['d']],
    ['leave out the one that does', blocked(), [deadLetter('d')], []],
    [
      'include a restore of another event',
      {},
      [received(), eventMessage('b'), restore('r', 'a')],
      [digest('message-1'), B, 'r'],
    ],
    [
      'leave out a restore of an event that has just come',
      {},
      [eventMessage('b'), eventMessage('a'), restore('r', 'a')],
      [B, A],
    ],
    [
      'keep that restore if the lane has started on it',
      { head: head({ key: 'r' }) },
      [eventMessage('a'), restore('r', 'a')],
      [A, 'r'],
    ],
    ['leave out a second restore of a record', {}, [restore('r', 'a'), restore('s', 'a')], ['r']],
    ['include restores of two events', {}, [restore('r', 'a'), restore('s', 'b')], ['r', 's']],
    [
      "include restores of two of an event's records",
      {},
      [restore('r', 'a'), restore('s', 'a', '#b')],
      ['r', 's'],
    ],
  ])('%s', (_sentence, lane, messages, keys) => {
    expect(readBatch(state(lane), messages, NOW).events.map(({ key }) => key)).toEqual(keys);
  });

  test('come with their messages, decoded', () => {
    expect(readBatch(state(), [eventMessage('a')], NOW).events).toEqual([
      { key: A, received: eventMessage('a'), message: { type: 'event', event: webhook({ id: 'a' }) } },
    ]);
  });
});

test.each([
  ['a new message has not been processed', {}, false],
  ['one that the lane remembers has', { recentlyProcessed: ['b', 'a'] }, true],
  ['the head has, once it is parked', { head: head({ pointer: pointer() }) }, true],
  ['the head has not, while it is in the queue', { head: head() }, false],
  ['one behind a parked head has not', { head: head({ key: 'b', pointer: pointer() }) }, false],
])('%s', (_sentence, lane, expected) => {
  expect(isProcessed(state(lane), 'a')).toBe(expected);
});

test.each([
  ['what its last turn had seen', { waiting: { seenUntilMs: NOW } }, NOW],
  ['nothing, if it has no note', {}, 0],
])('a lane that is called has no messages, and has seen %s', (_sentence, lane, seenUntilMs) => {
  const facts = { messages: [], deletedKeys: [], wakeIsBehind: false, isRepair: false, queueLagMs: 0 };
  expect(calledBatch(state(lane))).toEqual({ facts: { ...facts, isCalled: true, seenUntilMs }, events: [] });
});

test.each([
  ['a new lane has not', {}, false],
  ['one that has had only earlier messages, and its own, has not', { lastMessage: '100' }, false],
  ['one that has had a later message has', { lastMessage: '101' }, true],
  ['one whose last attempt was no later has not', { lastAttempt: lastAttempt({ endedAtMs: NOW }) }, false],
  ['one that has made an attempt since has', { lastAttempt: lastAttempt({ endedAtMs: NOW + 1 }) }, true],
  ['one with parked events has', { parked: queue() }, true],
])('as to moving past a stranded event, %s', (_sentence, lane, expected) => {
  expect(hasMovedPast(state(lane), record({ updatedAtMs: NOW }))).toBe(expected);
});
