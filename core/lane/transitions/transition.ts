import type { LaneState } from '../state';

export interface Transition {
  readonly state: LaneState;
  readonly mustStore: boolean;
}

export const stored = (state: LaneState): Transition => ({ state, mustStore: true });
/** For a change that the next turn would make again, or can do without. */
export const noted = (state: LaneState): Transition => ({ state, mustStore: false });
