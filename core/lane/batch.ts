/** What a lane's share of a batch says, apart from its events. */
import type { Verdict } from '../dead-letter';
import { digest } from '../digest';
import { decodeMessage, type Message, type Received, type Unreadable } from '../messages';
import { byNumber, type RecordSummary } from '../record';
import type { LaneState } from './state';

export interface BatchFacts {
  readonly messages: readonly Received[];
  /** The wake that the lane counts on, if it is in this batch. */
  readonly wake?: Received;
  /** Whether that wake is further back in the queue, so that the lane is sure of another turn. */
  readonly wakeIsBehind: boolean;
  /** The turn has no messages: an invocation that holds a place has taken the lane off the waiting list. */
  readonly isCalled: boolean;
  /** Messages that the lane remembers, and that this batch shows to have been deleted. */
  readonly deletedKeys: readonly string[];
  /** The audit has found the lane overdue. */
  readonly isRepair: boolean;
  /** The dead letter that blocks the lane has come back, and asks for this. */
  readonly returned?: { readonly token: string; readonly verdict: Verdict };
  /** Everything that the lane accepted before this time is in this batch or an earlier one. */
  readonly seenUntilMs: number;
  /** How long the batch waited for a free consumer, as far as its last message can tell. */
  readonly queueLagMs: number;
}

/** A message that brings the lane an event. */
export interface EventMessage {
  readonly key: string;
  readonly received: Received;
  readonly message: Message | Unreadable;
}

/** FIFO would have brought a wake before anything sent this much later, even if clocks disagree. */
const WAKE_OVERTAKEN_MS = 60_000;

export function readBatch(
  { wake, head, lastMessage, recentlyProcessed }: LaneState,
  messages: readonly Received[],
  nowMs: number,
): { readonly facts: BatchFacts; readonly events: EventMessage[] } {
  const events: EventMessage[] = [];
  let [isRepair, returned, countedWake]: [boolean, BatchFacts['returned'], Received?] = [false, undefined];
  const blockingToken = head?.deadLetter?.blocks ? head.deadLetter.token : undefined;
  for (const received of messages) {
    const message = decodeMessage(received.body);
    if (message.type === 'wake' && message.restore === undefined) {
      if (message.token === wake?.token) countedWake = received;
      if (message.repair) isRepair = true;
    } else if (message.type === 'dead-letter' && message.token === blockingToken) {
      returned ??= { token: message.token, verdict: message.verdict ?? 'redrive' };
    } else if (!isNeedlessRestore(message, events, head?.key)) {
      events.push({ key: keyOf(received, message), received, message });
    }
  }
  const seenUntilMs = Math.max(...messages.map(({ sentAtMs }) => sentAtMs));
  const last = messages.at(-1);
  const isInQueue = wake !== undefined && wake.timer === undefined && countedWake === undefined;
  // SQS hands over a group's oldest message first, so whatever came before this batch is gone.
  const isPastAll =
    lastMessage !== undefined &&
    messages.every(({ sequenceNumber }) => byNumber(sequenceNumber, lastMessage) > 0);
  const facts = {
    ...{ messages, wake: countedWake, isRepair, returned, seenUntilMs, isCalled: false },
    deletedKeys: isPastAll
      ? recentlyProcessed.filter((key) => events.every((event) => event.key !== key))
      : [],
    wakeIsBehind: isInQueue && !hasOvertaken(seenUntilMs, wake.sentAtMs),
    queueLagMs: last?.receiveCount === 1 ? Math.max(0, nowMs - last.sentAtMs) : 0,
  };
  return { facts, events };
}

/** For a lane that is called from the waiting list. It knows no more of the queue than its last turn did. */
export function calledBatch({ waiting }: LaneState): ReturnType<typeof readBatch> {
  const facts = { messages: [], deletedKeys: [], wakeIsBehind: false, isRepair: false, queueLagMs: 0 };
  return { facts: { ...facts, isCalled: true, seenUntilMs: waiting?.seenUntilMs ?? 0 }, events: [] };
}

/** The audit asks to restore an event that an earlier message of this batch brings. */
function isNeedlessRestore(
  message: Message | Unreadable,
  earlier: readonly EventMessage[],
  headKey: string | undefined,
): boolean {
  if (message.type !== 'wake' || message.token === headKey) return false;
  const { eventId, recordName } = message.restore ?? {};
  return earlier.some(({ message: other }) =>
    other.type === 'wake'
      ? other.restore?.eventId === eventId && other.restore?.recordName === recordName
      : other.type === 'event' && other.event.id === eventId,
  );
}

/** Whether a message that was sent at `sentAtMs` would have come by now. */
export function hasOvertaken(seenUntilMs: number, sentAtMs: number): boolean {
  return seenUntilMs >= sentAtMs + WAKE_OVERTAKEN_MS;
}

export function isProcessed({ recentlyProcessed, head }: LaneState, key: string): boolean {
  return recentlyProcessed.includes(key) || (head?.key === key && head.pointer !== undefined);
}

/** Whether an event that rejoins the lane may come after newer ones. A lane that relays makes no attempts. */
export function hasMovedPast(
  { lastAttempt, lastMessage, parked }: LaneState,
  { updatedAtMs, arrival }: RecordSummary,
): boolean {
  const hasHadLater = lastMessage !== undefined && byNumber(lastMessage, arrival) > 0;
  return hasHadLater || (lastAttempt?.endedAtMs ?? 0) > updatedAtMs || parked !== undefined;
}

/** An event's key comes from its id and not its message's, which changes if SQS moves it to the DLQ and back. */
function keyOf(received: Received, message: Message | Unreadable): string {
  if (message.type === 'event') return digest(message.event.id, message.replay?.id ?? '');
  return message.type === 'unreadable' ? digest(received.messageId) : message.token;
}
