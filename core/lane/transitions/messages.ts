/** What a lane remembers of the messages that it has dealt with. */
import type { Key } from '../../ports';
import { byNumber } from '../../record';
import { withRelayMark } from '../relay-marks';
import { nextSequence, type LaneEvent, type LaneState, type Sequences } from '../state';
import { noted, stored, type Transition } from './transition';

/** A batch holds ten messages, and only those of the last batch can come back. */
const RECENT_MESSAGES = 10;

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
