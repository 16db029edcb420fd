/** What happens to the event that a lane has started on, until it departs. */
import { digest } from '../../digest';
import type { Ticket } from '../../rate-limit';
import { isOlder } from '../parked-queue';
import {
  headOf,
  nextSequence,
  type BatchExtent,
  type Head,
  type LaneEvent,
  type LaneState,
  type Retry,
} from '../state';
import { noted, stored, type Transition } from './transition';

/** Makes the event the lane's head, and gives it its sequence number. */
export function started(state: LaneState, event: LaneEvent, choosesFirst: boolean): Transition {
  if (headOf(state, event) !== undefined) return noted(state);
  const { key, pointer, record, queuedAtMs, message } = event;
  const sequence = nextSequence(state, queuedAtMs);
  const head = {
    key,
    sequence,
    ...(pointer
      ? { pointer }
      : { eventId: record.id, recordName: record.name, message: message?.sequenceNumber }),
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
  return stored(withHead(asNewRequest(state), { batch: { ...sent, positions: batch.positions } }));
}

/** The batch's first half goes next. */
export function batchNarrowed(state: LaneState, hasUsedAttempts: boolean): Transition {
  const failedBatch = state.head?.batch && { positions: state.head.batch.positions, hasUsedAttempts };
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

/** Replaces the note of a wait that is over. */
function moving(state: LaneState, { destination, receivedAtMs: sinceMs }: LaneEvent['record']): Transition {
  const note = { reason: 'backlog', destination, sinceMs, attemptCount: 0, queued: 0 } as const;
  return stored({ ...state, waiting: state.parked && note });
}

function withHead(state: LaneState, change: Partial<Head>): LaneState {
  return { ...state, head: state.head && { ...state.head, ...change } };
}
