/** Finds the waiting lanes whose next turn is not coming. */
import { isDeepStrictEqual } from 'node:util';
import type { LaneState } from '../../core/lane/state';
import { own } from '../../core/own';
import { destinationOfScope } from '../../core/tenants';
import { currentLanes, haveStoredTimers, type NamedLane } from '../../store/audit';
import { findingIn, type Fault, type Inspection } from './inspection';
import { lastActiveAtMs, messageDueAtMs, timerDueAtMs } from './next-turn';

interface DueLane extends NamedLane {
  readonly dueAtMs: number;
}

/** By destination: the earliest time at which one of its stored timers fell due, or Infinity if none has. */
export type Schedulers = Map<string, number>;

export const isBlocked = ({ waiting }: LaneState): boolean => waiting?.reason === 'blocked';

/** `listed` comes from the index. Every destination that has a timer among them is added to `schedulers`. */
export async function stalledLanes(
  inspection: Inspection,
  listed: readonly NamedLane[],
  schedulers: Schedulers,
): Promise<Fault[]> {
  const { store } = inspection.context;
  const late: DueLane[] = [];
  const nextProbes = nextToProbe(listed);
  for (const { lane, state } of listed.filter(({ state }) => !isBlocked(state))) {
    const scheduler = state.wake?.timer?.destination;
    if (scheduler !== undefined && !schedulers.has(scheduler)) schedulers.set(scheduler, Infinity);
    const activeAtMs = lastActiveAtMs(state);
    const dueAtMs = Math.max(activeAtMs, await nextTurnAtMs(inspection, state));
    if (inspection.isOverdue(dueAtMs) || inspection.isCertainlyLost(activeAtMs)) {
      late.push({ lane, state, dueAtMs: Math.min(dueAtMs, inspection.startedAtMs) });
    } else if (nextProbes.has(lane) && inspection.isOverdue(activeAtMs)) {
      // Only whether its timer is still stored can tell. If it is, the scheduler is not late.
      late.push({ lane, state, dueAtMs: Infinity });
    }
  }

  // A lane whose timer is still stored has lost nothing. It waits for the scheduler to get to it.
  const stored = await haveStoredTimers(store.table, late);
  const suspects = late.filter(({ state, dueAtMs }, index) => {
    const scheduler = stored[index] ? state.wake?.timer?.destination : undefined;
    if (scheduler === undefined) return true;
    schedulers.set(scheduler, Math.min(dueAtMs, schedulers.get(scheduler) ?? Infinity));
    return false;
  });

  const current = await currentLanes(
    store.table,
    suspects.map(({ lane }) => lane),
  );
  return suspects
    .filter(({ state }, index) => standsStill(state, current[index], inspection.startedAtMs))
    .map(({ lane, state, dueAtMs }) => ({
      finding: findingIn(lane, 'stalled-group', {
        ...state.waiting,
        sinceMs: dueAtMs === Infinity ? lastActiveAtMs(state) : dueAtMs,
      }),
      repair: inspection.repairWake(lane),
    }));
}

/** The index does not show the lease, so a lane that is having its turn can look the same as it is listed. */
function standsStill(listed: LaneState, current: LaneState | undefined, nowMs: number): boolean {
  const leasedUntilMs = current?.leasedUntilMs;
  return (
    (leasedUntilMs ?? 0) <= nowMs &&
    isDeepStrictEqual({ ...listed, leasedUntilMs }, { ...current, leasedUntilMs })
  );
}

/**
 * Behind each open breaker, the lane that failed longest ago. Lanes probe in that order, so one whose wake was lost
 * soon becomes this one. The others' probes keep the breaker's time moving on, so it would never look overdue.
 */
function nextToProbe(listed: readonly NamedLane[]): Set<string> {
  const oldest = new Map<string, { lane: string; dueAtMs: number }>();
  for (const { lane, state } of listed) {
    const timer = state.wake?.timer;
    if (timer?.kind === 'breaker' && timer.dueAtMs < (oldest.get(timer.destination)?.dueAtMs ?? Infinity)) {
      oldest.set(timer.destination, { lane, dueAtMs: timer.dueAtMs });
    }
  }
  return new Set([...oldest.values()].map(({ lane }) => lane));
}

async function nextTurnAtMs(inspection: Inspection, state: LaneState): Promise<number> {
  const timer = state.wake?.timer;
  const name = timer?.destination ?? state.waiting?.destination;
  const shared = name === undefined ? {} : await inspection.destinationState(name);
  if (timer === undefined) return messageDueAtMs(state, shared);
  return timerDueAtMs(
    timer,
    shared,
    own(inspection.context.config.destinations, destinationOfScope(timer.destination)),
  );
}
