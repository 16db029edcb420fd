/**
 * Every way in which a lane's state changes.
 *
 * There are no transactions. The state is one item, written conditionally, and every other step of a turn can be
 * repeated. Each transition says whether it must be stored before the next effect that cannot simply be repeated:
 * a request, a relay, a dead letter or a sleep. Storing is put off until then, so that changes share a write.
 */
import type { FlowControl, Reorder } from '../config/model';
import { digest } from '../digest';
import type { Key } from '../ports';
import type { Ticket } from '../rate-limit';
import { byNumber } from '../record';
import { LARGE_BODY_BYTES } from './large-bodies';
import { isOlder, orderOf, withArrival, type Pointer } from './parked-queue';
import { withRelayMark } from './relay-marks';
import {
  headOf,
  nextSequence,
  type BatchExtent,
  type Head,
  type LaneEvent,
  type LaneState,
  type PendingWake,
  type Retry,
  type Sequences,
  type FailedBatch,
  type WaitNote,
} from './state';

export interface Transition {
  readonly state: LaneState;
  readonly mustStore: boolean;
}

/** A batch holds ten messages, and only those of the last batch can come back. */
const RECENT_MESSAGES = 10;

const stored = (state: LaneState): Transition => ({ state, mustStore: true });
/** For a change that the next turn would make again, or can do without. */
const noted = (state: LaneState): Transition => ({ state, mustStore: false });

// Messages

export function seenAgain(state: LaneState, key: string): Transition {
  const others = state.recentlyProcessed.filter((other) => other !== key);
  return noted({ ...state, recentlyProcessed: [...others, key].slice(-RECENT_MESSAGES) });
}

/** A lane with parked events is written often, and each kilobyte of its item costs a write unit. */
export function messagesForgotten(state: LaneState, keys: readonly string[]): Transition {
  return noted({ ...state, recentlyProcessed: state.recentlyProcessed.filter((key) => !keys.includes(key)) });
}

export function admitted(state: LaneState, { key }: LaneEvent): Transition {
  return noted({ ...state, admittedKey: key });
}

/** The event has left the lane or been parked, so its message can be deleted. */
export function messageDone(state: LaneState, { key, message }: LaneEvent): Transition {
  const mark = message?.relayMark;
  return stored({
    ...obsoleted(seenAgain(state, key).state, message?.items ?? []).state,
    lastMessage: message === undefined ? state.lastMessage : laterMessage(state, message.sequenceNumber),
    relayMarks: mark === undefined ? state.relayMarks : withRelayMark(state.relayMarks, mark),
    admittedKey: state.admittedKey === key ? undefined : state.admittedKey,
  });
}

export function obsoleted(state: LaneState, items: readonly Key[]): Transition {
  return noted({ ...state, pendingDeletes: [...state.pendingDeletes, ...items] });
}

export function deletesDone(state: LaneState): Transition {
  return noted({ ...state, pendingDeletes: [] });
}

/** A raw body that comes back gets the number that it had, so that the lane it goes to sees a repeat. */
export function rawNumbered(
  state: LaneState,
  key: string,
  { sentAtMs, sequenceNumber }: { readonly sentAtMs: number; readonly sequenceNumber: string },
): Transition & { readonly sequence: number } {
  const known = state.rawSequences ?? [];
  const sequence = known.find(([other]) => other === key)?.[1] ?? nextSequence(state, sentAtMs);
  return {
    ...stored({
      ...state,
      sequence: Math.max(state.sequence, sequence),
      rawSequences: withSequence(known, key, sequence),
      lastMessage: laterMessage(state, sequenceNumber),
    }),
    sequence,
  };
}

/** These have numbers of their own, so that a repeated turn gives the lane's other events the same as before. */
export function regroupNumbered(
  state: LaneState,
  key: string,
  sentAtMs: number,
): Transition & { readonly sequence: number } {
  const known = state.regrouped ?? [];
  const next = Math.max(sentAtMs, ...known.map(([, sequence]) => sequence + 1));
  const sequence = known.find(([other]) => other === key)?.[1] ?? next;
  return { ...stored({ ...state, regrouped: withSequence(known, key, sequence) }), sequence };
}

export function regroupDone(state: LaneState, key: string, sequenceNumber: string): Transition {
  return noted({ ...seenAgain(state, key).state, lastMessage: laterMessage(state, sequenceNumber) });
}

/** An event that is passed on to its own group is dealt with before those in front of it. */
function laterMessage({ lastMessage = '0' }: LaneState, sequenceNumber: string): string {
  return byNumber(sequenceNumber, lastMessage) > 0 ? sequenceNumber : lastMessage;
}

function withSequence(known: Sequences, key: string, sequence: number): Sequences {
  return [...known.filter(([other]) => other !== key), [key, sequence] as const].slice(-RECENT_MESSAGES);
}

// Parking

/** Puts the event at the back of the parked queue or, with `reorder`, in its place by event time. */
export function parked(
  state: LaneState,
  { key, record, queuedAtMs }: LaneEvent,
  reorder: Reorder | undefined,
  { batch, debounce }: Pick<FlowControl, 'batch' | 'debounce'> = {},
): Transition & { readonly pointer: Pointer } {
  const { position, head } = state;
  const order = reorder && orderOf(record.event, reorder);
  const { id: eventId, name: recordName, arrival } = record;
  const bytes = record.event.body.length;
  const pointer = { key, eventId, recordName, position, queuedAtMs, arrival, order, bytes: batch && bytes };
  const queue = state.parked ?? { start: position, departed: 0 };
  const isLarge = bytes > LARGE_BODY_BYTES;
  const sorts = reorder !== undefined && order !== undefined;
  return {
    ...stored({
      ...state,
      position: position + 1,
      head: head?.key === key ? { ...head, pointer, eventId: undefined, recordName: undefined } : head,
      parked: {
        ...queue,
        largestBodyBytes: isLarge ? Math.max(bytes, queue.largestBodyBytes ?? 0) : queue.largestBodyBytes,
        bytes: batch ? (queue.bytes ?? 0) + bytes : queue.bytes,
        lastQueuedAtMs: debounce && record.admitted ? queuedAtMs : queue.lastQueuedAtMs,
        hasUnverified: record.admitted ? queue.hasUnverified : true,
        sorting: sorts ? withArrival(queue.sorting, pointer, reorder.windowMs) : queue.sorting,
      },
    }),
    pointer,
  };
}

/** `item` is the pointer's key in the table. */
export function unparked(state: LaneState, pointer: Pointer, item: Key): Transition {
  const { parked: queue, failedBatch } = state;
  const positions = failedBatch?.positions.filter((position) => position !== pointer.position) ?? [];
  return noted({
    ...obsoleted(state, [item]).state,
    failedBatch: failedBatch && positions.length > 0 ? { ...failedBatch, positions } : undefined,
    head: state.head?.key === pointer.key ? undefined : state.head,
    parked: queue && {
      ...queue,
      departed: queue.departed + 1,
      bytes: queue.bytes && queue.bytes - (pointer.bytes ?? 0),
    },
  });
}

export function parkedQueueEmptied(state: LaneState): Transition {
  return noted({ ...state, parked: undefined, failedBatch: undefined });
}

// The first event

/** Makes the event the lane's head, and gives it its sequence number. */
export function started(state: LaneState, event: LaneEvent, choosesFirst: boolean): Transition {
  if (headOf(state, event) !== undefined) return noted(state);
  const { key, pointer, record, queuedAtMs } = event;
  const sequence = nextSequence(state, queuedAtMs);
  const head = {
    key,
    sequence,
    ...(pointer ? { pointer } : { eventId: record.id, recordName: record.name }),
  };
  const latest = event.supersedes &&
    pointer && {
      eventId: record.id,
      position: pointer.position,
      order: pointer.order,
      parkedBefore: state.position,
    };
  return {
    state: {
      ...state,
      sequence,
      head: { ...head, countedAttempts: 0, redrives: 0 },
      ...(latest && { latest }),
    },
    // In arrival order the same event is first again after a crash. By event time, or as the newest, another may be.
    mustStore:
      pointer !== undefined &&
      (choosesFirst || event.supersedes === true || state.parked?.sorting !== undefined),
  };
}

/**
 * Stored before the request, so that a repeat of it has the same events. If an operator or a deployment has taken
 * one of them out, it is no repeat.
 */
export function batchFormed(state: LaneState, batch: BatchExtent): Transition {
  const sent = state.head?.batch;
  if (sent === undefined) return stored(withHead(state, { batch }));
  return stored(withHead(asNewRequest(state), { batch: { ...sent, members: batch.members } }));
}

/** The batch's first half goes next. */
export function batchNarrowed(state: LaneState, failedBatch: FailedBatch): Transition {
  const change = { batch: undefined, countedAttempts: 0, retry: undefined };
  return stored({ ...withHead(asNewRequest(state), change), failedBatch });
}

/** The head's next request has a new sequence number, and waits for the gap. */
function asNewRequest(state: LaneState): LaneState {
  const { lastAttempt } = withPossibleAttempt(state, '');
  const sequence = state.sequence + 1;
  return {
    ...withHead(state, { sequence }),
    sequence,
    lastAttempt: lastAttempt && { ...lastAttempt, key: '' },
  };
}

export function ticketTaken(state: LaneState, ticket: Ticket): Transition {
  return noted({ ...state, ticket });
}

/** `exclusiveFromMs` is given when a second invocation could be making the same attempt without a lease. */
export function attemptEnded(
  state: LaneState,
  attempt: NonNullable<LaneState['lastAttempt']>,
  exclusiveFromMs = state.exclusiveFromMs,
): Transition {
  return noted({
    ...state,
    lastAttempt: attempt,
    failedTurnAtMs: undefined,
    ticket: undefined,
    exclusiveFromMs,
  });
}

export function failedTurnFound(state: LaneState, nowMs: number): Transition {
  return noted({ ...state, failedTurnAtMs: nowMs });
}

/** A later attempt may never have been written down, so only a gap from now is sure to hold. */
export function foundFinished(state: LaneState, { key, record }: LaneEvent, nowMs: number): Transition {
  const durationMs = record.attempts.at(-1)?.durationMs;
  return noted(
    durationMs === undefined ? state : { ...state, lastAttempt: { key, endedAtMs: nowMs, durationMs } },
  );
}

export function retryScheduled(state: LaneState, countedAttempts: number, retry: Retry): Transition {
  return stored(withHead(state, { countedAttempts, retry }));
}

export function partsRelayed(state: LaneState, rules: string, parts: number): Transition {
  return stored(withHead(state, { relayProgress: { rules, parts } }));
}

/**
 * The head has gone. Its message is done or its pointer removed, by a transition of its own.
 *
 * With `isOnRecord`, a parked event's record says that it was delivered, and the lane sends in arrival order. A turn
 * that follows a crash would pass over that event and come to the same next one, so nothing has to be stored.
 */
export function departed(
  state: LaneState,
  { key, record, pointer }: LaneEvent,
  isOnRecord = false,
): Transition {
  const order = record.status === 'delivered' ? pointer?.order : undefined;
  const isNewest = order !== undefined && !isOlder(order, state.newestOrder);
  // A deployment can filter out the event that was chosen. The older ones must then go after all.
  const isPassedOver = record.status === 'filtered' && pointer?.position === state.latest?.position;
  const latest = isPassedOver ? undefined : state.latest;
  const newestOrder = isNewest ? order : state.newestOrder;
  const couldBeSent =
    record.destination !== undefined && record.status !== 'rejected' && record.status !== 'duplicate';
  const before = couldBeSent ? withPossibleAttempt(state, key) : state;
  const next = moving({ ...before, latest, head: undefined, failedTurnAtMs: undefined, newestOrder }, record);
  return isOnRecord && pointer !== undefined ? noted(next.state) : next;
}

/** A request that a failed turn may have made is not going to be repeated, so the gap runs from that turn. */
function withPossibleAttempt(state: LaneState, key: string): LaneState {
  const { failedTurnAtMs, lastAttempt = { endedAtMs: 0, durationMs: 0 } } = state;
  if (failedTurnAtMs === undefined) return state;
  return {
    ...state,
    lastAttempt: { ...lastAttempt, key, endedAtMs: Math.max(lastAttempt.endedAtMs, failedTurnAtMs) },
  };
}

export function headForgotten(state: LaneState): Transition {
  return noted({ ...state, head: undefined });
}

// Dead letters

/** Stored before the dead letter is published, so that no crash can lead to an attempt behind an operator's back. */
export function deadLettered(state: LaneState, lane: string, reason: string, blocks: boolean): Transition {
  const { head } = state;
  const token = head && digest(lane, head.key, head.sequence, head.redrives);
  const deadLetter = token === undefined ? undefined : { token, reason, blocks, published: false };
  return stored({ ...withHead(state, { deadLetter, retry: undefined }), failedBatch: undefined });
}

export function deadLetterPublished(state: LaneState): Transition {
  const deadLetter = state.head?.deadLetter;
  return noted(withHead(state, { deadLetter: deadLetter && { ...deadLetter, published: true } }));
}

export function redriven(state: LaneState, { record }: LaneEvent, nowMs: number): Transition {
  const redrives = (state.head?.redrives ?? 0) + 1;
  const change = { deadLetter: undefined, countedAttempts: 0, redrives, retry: { atMs: nowMs } };
  return moving(withHead(state, change), record);
}

// Waiting

export function wakeChanged(state: LaneState, wake: PendingWake | undefined): Transition {
  return noted({ ...state, wake });
}

export function leased(state: LaneState, untilMs: number, nowMs: number): Transition {
  const { parked: queue, head } = state;
  const holdsRecords = queue !== undefined || head?.retry !== undefined || head?.deadLetter !== undefined;
  // The audit finds a lane by its note, should the turn fail before it says what the lane waits for.
  const note = holdsRecords
    ? ({ reason: 'backlog', sinceMs: nowMs, attemptCount: 0, queued: 0 } as const)
    : undefined;
  return stored({ ...state, leasedUntilMs: untilMs, waiting: state.waiting ?? note });
}

/** The turn ends with events left. */
export function suspended(state: LaneState, waiting: WaitNote): Transition {
  return stored({ ...state, waiting, leasedUntilMs: undefined });
}

/** The turn ends with nothing left in hand. A head may still be further back in the queue. */
export function idle(state: LaneState): Transition {
  const waiting = state.head === undefined ? undefined : state.waiting;
  return stored({ ...state, waiting, wake: undefined, leasedUntilMs: undefined });
}

/** Replaces the note of a wait that is over. */
function moving(state: LaneState, { destination, receivedAtMs: sinceMs }: LaneEvent['record']): Transition {
  const note = { reason: 'backlog', destination, sinceMs, attemptCount: 0, queued: 0 } as const;
  return stored({ ...state, waiting: state.parked && note });
}

function withHead(state: LaneState, change: Partial<Head>): LaneState {
  return { ...state, head: state.head && { ...state.head, ...change } };
}
