/** What a turn has in hand. */
import type { Shaped } from '../../core/content/shape';
import type { BatchFacts, EventMessage } from '../../core/lane/batch';
import type { Findings, TurnProgress } from '../../core/lane/next-action';
import type { LaneEvent } from '../../core/lane/state';
import type { Wait } from '../../core/lane/waiting';
import type { Send } from '../../core/ports';
import type { EventRecord } from '../../core/record';
import type { Parts } from '../../core/routing';
import type { HeldPlace } from './held-place';
import type { Lane } from './lane';
import type { Services } from './services';

export interface Turn {
  readonly services: Services;
  readonly lane: Lane;
  readonly batch: BatchFacts;
  /** The batch's events that have neither left the lane nor been parked, in order. */
  readonly inbox: (EventMessage & { opened?: OpenEvent })[];
  readonly progress: TurnProgress;
  readonly deadlineMs: number;
  readonly callLane: (place: HeldPlace) => void;
  /** The place in a concurrency limit that the lane is using, or is in line for. */
  place?: HeldPlace;
}

/** An event whose record is in memory, with what has been found out about it. */
export interface OpenEvent extends LaneEvent {
  readonly record: EventRecord;
  found: Findings;
  /** These two depend on the event and the config alone, so they outlast `found`. */
  shape?: Shaped;
  parts?: Parts;
  send?: Send;
  /** The rest of its batch. */
  followers?: readonly OpenEvent[];
}

/** After an action, the event has left the lane, or must be decided on again, or must wait. */
export type Step = 'departed' | 'decide-again' | Wait;

/** Kept back from the invocation's time, for writing down what happened and handing messages back. */
const RESERVE_MS = 5000;

export function timeLeftMs({ services, deadlineMs }: Turn): number {
  return deadlineMs - RESERVE_MS - services.clock.now();
}
