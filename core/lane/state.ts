/** What the table remembers about a lane. Only the consumer writes it, and always conditionally. */
import type { RelayMark } from '../messages';
import type { Key } from '../ports';
import type { Ticket } from '../rate-limit';
import type { EventRecord } from '../record';
import type { WaitReason } from '../status';
import type { Timer } from '../wake-timers';
import type { ParkedQueue, Pointer } from './parked-queue';

export interface LaneState {
  /** The last `hooklane-sequence` given out. */
  readonly sequence: number;
  /** How many events have ever been parked. Never reset, so no two pointers share a key. */
  readonly position: number;
  /** The keys of the latest messages dealt with. SQS hands one over again if we fail before it is deleted. */
  readonly recentlyProcessed: readonly string[];
  /** SQS's sequence number of the newest of them. */
  readonly lastMessage?: string;
  /** Items that this state has made obsolete, listed until they are known to be deleted. */
  readonly pendingDeletes: readonly Key[];
  /** The gap runs from its end. */
  readonly lastAttempt?: { readonly key: string; readonly endedAtMs: number; readonly durationMs: number };
  /** A turn has failed, and may have sent the first event without writing it down. That was over by this time. */
  readonly failedTurnAtMs?: number;
  readonly head?: Head;
  readonly parked?: ParkedQueue;
  readonly wake?: PendingWake;
  /** The queued event that has passed verification and deduplication, and need not pass them again. */
  readonly admittedKey?: string;
  /** When to come back for a slot in the destination's rate limit. */
  readonly ticket?: Ticket;
  /** An invocation has the lane to itself until then, or until its turn ends. */
  readonly leasedUntilMs?: number;
  /** Until then, a second invocation with the same batch may start an attempt without a lease. */
  readonly exclusiveFromMs?: number;
  /** The order key of the newest event delivered. An older one is late. */
  readonly newestOrder?: string;
  /** Under `keep: latest`: the event that was last chosen. It supersedes older ones among those parked by then. */
  readonly latest?: Pick<Pointer, 'eventId' | 'position' | 'order'> & { readonly parkedBefore: number };
  readonly failedBatch?: FailedBatch;
  /** The last event taken from each lane that relays to this one. */
  readonly relayMarks?: readonly RelayMark[];
  /** In a lane of raw bodies: the sequence given to each of the latest messages. */
  readonly rawSequences?: Sequences;
  /** In a route's own lane: the same, for the latest events passed on to the group of their key. */
  readonly regrouped?: Sequences;
  readonly waiting?: WaitNote;
}

export type Sequences = readonly (readonly [key: string, sequence: number])[];

/** The event that has been started on. Until it departs nothing goes before it, so A B A cannot happen. */
export interface Head {
  readonly key: string;
  readonly sequence: number;
  /** Names the event's record, from which it is parked if its message is lost. Absent once `pointer` does. */
  readonly eventId?: string;
  readonly recordName?: string;
  /** SQS's sequence number of that message. */
  readonly message?: string;
  /** Absent while the event is still in the queue. */
  readonly pointer?: Pointer;
  /** The failed attempts that count towards `retry.attempts`. */
  readonly countedAttempts: number;
  readonly redrives: number;
  readonly retry?: Retry;
  /** How many parts of a relay have been sent, and under which rules. Under others it starts again. */
  readonly relayProgress?: { readonly rules: string; readonly parts: number };
  readonly deadLetter?: HeadDeadLetter;
  readonly batch?: BatchExtent;
}

/** A batch's events are among the first `count` parked events with a position below `parkedBefore`. */
export interface BatchExtent {
  readonly count: number;
  readonly parkedBefore: number;
  readonly positions: readonly number[];
}

/** A batch has failed, and one of its events that are still parked is at fault. */
export interface FailedBatch {
  readonly positions: readonly number[];
  readonly hasUsedAttempts: boolean;
}

export interface Retry {
  readonly atMs: number;
  /** The destination's, as it stood then: a later resume ends the backoff. */
  readonly resumedAtMs?: number;
  readonly destination?: string;
}

export interface HeadDeadLetter {
  readonly token: string;
  readonly reason: string;
  readonly blocks: boolean;
  /** Whether the table and the DLQ are known to have the dead letter. */
  readonly published: boolean;
}

/** The one wake that the lane counts on. Any other that arrives is stale. */
export interface PendingWake {
  readonly token: string;
  readonly sentAtMs: number;
  /** Set while the wake is not in the queue yet, but left with a destination's scheduler. */
  readonly timer?: Timer;
}

/** What operators and the audit see of a lane that waits. */
export interface WaitNote {
  readonly reason: WaitReason;
  readonly detail?: string;
  readonly untilMs?: number;
  readonly destination?: string;
  readonly tenant?: string;
  readonly eventId?: string;
  readonly sinceMs: number;
  readonly attemptCount: number;
  readonly queued: number;
  /** Of a lane that waits for a place: what it had accepted before this time is parked. */
  readonly seenUntilMs?: number;
}

/** An event on one trip through a lane. A replay, or a dead letter that comes back, is another trip. */
export interface LaneEvent {
  /** Names the trip. */
  readonly key: string;
  readonly record: Readonly<EventRecord>;
  readonly queuedAtMs: number;
  /** Set when the event is parked. */
  readonly pointer?: Pointer;
  /** It has been chosen as the newest, and the older parked events are to be superseded by it. */
  readonly supersedes?: boolean;
  /** Why it is not to be sent, if a newer event has been. */
  readonly superseded?: string;
  /** Set when the event is in this turn's batch. */
  readonly message?: {
    readonly sequenceNumber: string;
    readonly relayMark?: RelayMark;
    /** Items that are needed only until the message has been dealt with. */
    readonly items: readonly Key[];
  };
}

export const NEW_LANE: LaneState = { sequence: 0, position: 0, recentlyProcessed: [], pendingDeletes: [] };

export function headOf({ head }: LaneState, { key }: Pick<LaneEvent, 'key'>): Head | undefined {
  return head?.key === key ? head : undefined;
}

/** Under `reorder`, an event that was not in the failed batch can come before those that were. */
export function failedBatchOf(
  { failedBatch }: LaneState,
  { pointer }: Pick<LaneEvent, 'pointer'>,
): FailedBatch | undefined {
  return pointer !== undefined && failedBatch?.positions.includes(pointer.position) ? failedBatch : undefined;
}

/**
 * Starting from the time of queueing keeps the sequence rising after an idle lane's item has expired, and
 * gives a repeat after a crash the same number.
 */
export function nextSequence(state: LaneState, queuedAtMs: number): number {
  return Math.max(state.sequence + 1, queuedAtMs);
}
