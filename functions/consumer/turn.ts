/** A lane's turn: read its first event, ask core/lane/ what to do, do that, and again, until one has to wait. */
import type { BatchFacts, EventMessage } from '../../core/lane/batch';
import { followsFailedTurn, unleasedUntilMs } from '../../core/lane/lease';
import { decideAction } from '../../core/lane/next-action';
import { failedTurnFound } from '../../core/lane/transitions';
import type { Wait } from '../../core/lane/waiting';
import { LaneChanged } from '../../store/lanes';
import { releasePlace } from './concurrency';
import { timeLeftMs, type OpenEvent, type Step, type Turn } from './context';
import { readFirstEvent } from './first-event';
import type { Lane } from './lane';
import { perform } from './perform';
import { regroup } from './regroup';
import { repairLane } from './repair';
import { errorText, type KeptMessages, type Services } from './services';
import { chooseWait, goIdle, sleepUntil, suspendLane } from './suspend';

export interface TurnStart extends Pick<Turn, 'deadlineMs' | 'callLane' | 'place'> {
  readonly facts: BatchFacts;
  readonly events: EventMessage[];
}

export async function takeTurn(
  services: Services,
  lane: Lane,
  { facts: batch, events: inbox, ...rest }: TurnStart,
): Promise<KeptMessages | undefined> {
  // Under `keep: latest` another event may be first in the next turn, so no attempt can go unrecorded.
  const unleased = lane.collecting?.keep ? undefined : unleasedUntilMs(lane.state, batch.messages);
  const progress = { attempts: 0, missedSlots: 0, unleasedUntilMs: unleased };
  const turn: Turn = { services, lane, batch, inbox, progress, ...rest };
  try {
    await lane.deleteObsolete();
    if (followsFailedTurn(lane.state, inbox)) lane.apply(failedTurnFound(lane.state, services.clock.now()));
    await regroup(turn);
    await repairLane(turn);
    return await deliverUntilWait(turn);
  } finally {
    await releasePlace(turn);
  }
}

/** Every step of a turn can be repeated, so after any error the lane simply gets another. */
export function reportFailedTurn({ telemetry }: Services, lane: string, error: unknown): void {
  // Of two turns that start side by side, one loses. That is no reason for an alarm.
  const measurement = error instanceof LaneChanged ? undefined : { values: { TurnErrors: 1 } };
  telemetry.log('turn failed', { lane, error: errorText(error) }, measurement);
}

async function deliverUntilWait(turn: Turn): Promise<KeptMessages | undefined> {
  let first = await readFirstEvent(turn);
  while (first !== undefined) {
    const wait = 'heldBy' in first ? first.heldBy : await advance(turn, first);
    if (wait === undefined) {
      first = await readFirstEvent(turn);
      continue;
    }
    await releasePlace(turn);
    const method = await chooseWait(turn, wait, first.record);
    if (method.kind !== 'sleep') return suspendLane(turn, wait, method, first.record);
    await sleepUntil(turn, method.untilMs);
    if ('found' in first) first.found = {};
  }
  await goIdle(turn);
  return undefined;
}

/** Moves the event on until it has left the lane, or returns what it has to wait for. */
async function advance(turn: Turn, event: OpenEvent): Promise<Wait | undefined> {
  const { services, lane, batch, progress } = turn;
  let step: Step;
  do {
    const action = decideAction({
      config: services.config,
      lane,
      state: lane.state,
      batch,
      event,
      found: event.found,
      progress,
      nowMs: services.clock.now(),
      timeLeftMs: timeLeftMs(turn),
      isLeased: lane.isLeased,
      mustStore: lane.mustStore,
    });
    step = await perform(turn, event, action);
  } while (step === 'decide-again');
  return step === 'departed' ? undefined : step;
}
