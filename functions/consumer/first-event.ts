/** Finds a lane's first event: the one that it has started on, then parked ones, then those in the batch. */
import {
  collectingHold,
  isHeadReplaceable,
  mustParkFirst,
  supersededBecause,
} from '../../core/lane/collecting';
import { nextParked, type Pointer } from '../../core/lane/parked-queue';
import { headOf } from '../../core/lane/state';
import { parkedQueueEmptied } from '../../core/lane/transitions';
import { isDeepBacklog, windowInQueue, type Wait } from '../../core/lane/waiting';
import { findNewest } from './collecting';
import type { OpenEvent, Turn } from './context';
import { firstInInbox } from './inbox';
import { parkInbox, reorderOf } from './parking';
import type { WaitingEvent } from './suspend';

/** An event that must wait for others to arrive. If it is parked, its record has not been read. */
export interface HeldEvent {
  readonly heldBy: Wait;
  readonly record: WaitingEvent;
}

/** Events that end without being sent store nothing, and a long run of them would outgrow the lane's item. */
const MOST_PENDING_DELETES = 25;

export async function readFirstEvent(turn: Turn): Promise<OpenEvent | HeldEvent | undefined> {
  const { lane, batch, inbox, services } = turn;
  const { collecting } = lane;
  if (lane.state.pendingDeletes.length >= MOST_PENDING_DELETES) await lane.store();
  const { head } = lane.state;
  if (head?.pointer !== undefined)
    return (await replacementOf(turn, head.pointer)) ?? openParked(turn, head.pointer);
  const queued = lane.state.parked === undefined ? await firstInInbox(turn) : undefined;
  if (queued !== undefined && headOf(lane.state, queued) !== undefined) return queued;

  const windowMs = reorderOf(lane)?.windowMs;
  const inWindow =
    windowMs === undefined ? undefined : windowInQueue(lane.state, batch, windowMs, services.clock.now());
  if (queued !== undefined && inWindow !== undefined) return { heldBy: inWindow, record: queued.record };
  const parksFirst =
    windowMs !== undefined || (collecting && mustParkFirst(collecting, lane.state, inbox.length));
  if (parksFirst || isDeepBacklog(batch.messages, services.clock.now())) await parkInbox(turn);

  const queue = lane.state.parked;
  const front = queue && (await lane.front());
  const next = queue && front && nextParked(queue, front, windowMs, batch.seenUntilMs);
  if (next === undefined) {
    lane.apply(parkedQueueEmptied(lane.state));
    return firstInInbox(turn);
  }
  for (const pointer of [front?.plain, front?.timed]) {
    const superseded = pointer && supersededBecause(lane.state, pointer, collecting);
    if (pointer !== undefined && superseded !== undefined) return openParked(turn, pointer, superseded);
  }

  const { pointer, heldUntilMs } = next;
  const heldBy =
    heldUntilMs === undefined ? holdOf(turn, pointer) : { reason: 'reorder' as const, untilMs: heldUntilMs };
  if (heldBy !== undefined)
    return { heldBy, record: { id: pointer.eventId, receivedAtMs: pointer.queuedAtMs } };
  const newest = collecting?.keep && (await findNewest(turn));
  // That search ends the events that are not to be sent, and this may have been one.
  return newest ?? (lane.isParked(pointer) ? openParked(turn, pointer) : readFirstEvent(turn));
}

function holdOf({ lane, batch, services }: Turn, oldest: Pointer): Wait | undefined {
  const { collecting, route, state } = lane;
  return (
    collecting &&
    route &&
    collectingHold(collecting, route, oldest, { state, facts: batch, nowMs: services.clock.now() })
  );
}

/** Under `keep: latest`, a newer event goes in the place of one that has failed. */
async function replacementOf(turn: Turn, head: Pointer): Promise<OpenEvent | undefined> {
  const { lane } = turn;
  if (lane.collecting?.keep === undefined || !isHeadReplaceable(lane.state)) return undefined;
  await parkInbox(turn);
  return holdOf(turn, head) === undefined ? findNewest(turn) : undefined;
}

async function openParked(
  turn: Turn,
  pointer: Pointer,
  superseded?: string,
): ReturnType<typeof readFirstEvent> {
  const { services, lane } = turn;
  const { key, queuedAtMs } = pointer;
  const record = await services.store.records.get(pointer.eventId, pointer.recordName);
  if (record !== undefined) return { key, record, queuedAtMs, pointer, superseded, found: {} };
  // Only a final record expires, so this event was dealt with and its lane was not told.
  services.telemetry.log('parked event has no record', { event: pointer.eventId, lane: lane.id });
  lane.removePointer(pointer);
  return readFirstEvent(turn);
}
