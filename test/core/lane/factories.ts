/** The plainest input of each kind. A test passes only what its case is about. */
import { encodeMessage } from '../../../core/messages';

export const NOW = 10_000_000;
export const LANE = 'billing/cus_1';

/** Each input is frozen, so a rule that changes its argument throws. */
const factory =
  (defaults: () => object) =>
  (changes = {}): any =>
    Object.freeze({ ...defaults(), ...changes });

export const route = factory(() => ({ name: 'billing', to: ['crm'], gapMs: 0, delayMs: 0 }));

export const reorder = factory(() => ({
  by: { source: 'header', name: 'time' },
  windowMs: 1000,
  late: 'deliver',
}));

export const destination = factory(() => ({
  name: 'crm',
  timeoutMs: 10_000,
  retry: { attempts: 3, initialMs: 1000, maxMs: 60_000 },
  onExhausted: 'block',
  breaker: { groups: 2 },
}));

export const breaker = factory(() => ({ openedAtMs: NOW - 5000, probes: 0, probeAtMs: NOW + 1000 }));

export const state = factory(() => ({
  sequence: 7,
  position: 5,
  recentlyProcessed: Object.freeze([]),
  pendingDeletes: Object.freeze([]),
}));

export const head = factory(() => ({ key: 'a', sequence: 7, countedAttempts: 0, redrives: 0 }));

export const lastAttempt = factory(() => ({ key: 'a', endedAtMs: NOW - 500, durationMs: 100 }));

export const queue = factory(() => ({ start: 3, departed: 0 }));

export const pointer = factory(() => ({
  key: 'a',
  eventId: 'evt_a',
  recordName: '#a',
  position: 3,
  queuedAtMs: NOW - 1000,
  arrival: '100',
}));

export const webhook = factory(() => ({
  id: 'evt_a',
  route: 'billing',
  receivedAtMs: NOW - 2000,
  url: 'https://hooks.example.com/billing',
  headers: {},
  query: {},
  path: {},
  body: Buffer.from('{"n":1}'),
}));

export const record = factory(() => ({
  id: 'evt_a',
  name: '#a',
  receivedAtMs: NOW - 2000,
  queuedAtMs: NOW - 1000,
  arrival: '100',
  status: 'waiting',
  attemptCount: 0,
  attempts: [],
  event: webhook(),
}));

export const event = factory(() => ({ key: 'a', record: record(), queuedAtMs: NOW - 1000 }));

export const received = factory(() => ({
  messageId: 'message-1',
  sequenceNumber: '100',
  sentAtMs: NOW - 1000,
  receiveCount: 1,
  firstReceivedAtMs: NOW - 10,
  body: '',
}));

export const carrying = (message, changes = {}) => received({ body: encodeMessage(message), ...changes });

export const facts = factory(() => ({
  messages: [received()],
  wakeIsBehind: false,
  isRepair: false,
  isCalled: false,
  deletedKeys: [],
  seenUntilMs: NOW - 1000,
  queueLagMs: 0,
}));

export const shape = factory(() => ({
  kind: 'send',
  method: 'POST',
  url: 'https://crm.example.com/',
  headers: {},
  body: Buffer.from('{"n":1}'),
}));

export const delivery = factory(() => ({
  lane: LANE,
  state: state(),
  event: event(),
  route: route(),
  destination: destination(),
  scope: { id: 'crm' },
  shared: {},
  queueLagMs: 0,
}));

/** A lane whose first event failed 500 ms ago. By default its backoff has just ended. */
export const afterFailure = (retry = {}, changes = {}) =>
  state({
    head: head({ countedAttempts: 1, retry: { atMs: NOW, destination: 'crm', ...retry }, ...changes }),
    lastAttempt: lastAttempt(),
  });
