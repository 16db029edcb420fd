/** Looks past a lane's first event: for the newest under `keep: latest`, and for the rest of a `batch`. */
import type { Destination, Route } from '../../core/config/model';
import { shapeRequest, type ShapedRequest } from '../../core/content/shape';
import type { Ending } from '../../core/lane/admission';
import {
  batchBounds,
  batchRequest,
  candidates,
  EMPTY_BATCH,
  isWithin,
  memberOf,
  sharesRequest,
  withMember,
  type BatchMember,
} from '../../core/lane/batching';
import { isNewer } from '../../core/lane/collecting';
import { isLate, lateEnding, type Findings, type GatherBatch } from '../../core/lane/next-action';
import type { Pointer } from '../../core/lane/parked-queue';
import type { Wait } from '../../core/lane/waiting';
import { isFirstTrip } from '../../core/record';
import { isFinal } from '../../core/status';
import { admit } from './admission';
import { finishRecording } from './batch-recovery';
import { timeLeftMs, type OpenEvent, type Turn } from './context';
import { findDiscard, openAll, recordEnding } from './records';

type Examined =
  | { readonly kind: 'sendable'; readonly shape: ShapedRequest }
  | { readonly kind: 'ends'; readonly ending: Ending }
  | { readonly kind: 'waits'; readonly wait: Wait }
  /** It is a dead letter, or has ended already. That is dealt with when it is first. */
  | { readonly kind: 'other' };

/** Events that were parked unverified must claim their ids in order, so the newest is sought among this many. */
const UNVERIFIED_AT_ONCE = 100;
/** After this many filtered events the lane is stored, lest its list of things to delete outgrow its item. */
const MOST_PENDING_DELETES = 500;

/** The newest parked event that would itself be delivered, and that is newer than the head if there is one. */
export async function findNewest(turn: Turn): Promise<OpenEvent | undefined> {
  const { lane, services } = turn;
  const { route, destination } = lane;
  if (route === undefined || destination === undefined) return undefined;
  const head = lane.state.head?.pointer;
  const pointers = lane.state.parked?.hasUnverified ? await admitOldest(turn) : lane.newestFirst();
  for await (const pointer of pointers) {
    if ((head !== undefined && !isNewer(pointer, head)) || timeLeftMs(turn) < 0) return undefined;
    if (route.delayMs > 0 && pointer.queuedAtMs + route.delayMs > services.clock.now()) continue;
    const [event] = await openAll(turn, [pointer]);
    if (event === undefined || !isFirstTrip(event.record)) continue;
    const examined = await examine(turn, event, route, destination);
    if (examined.kind === 'sendable') return Object.assign(event, { supersedes: true });
    if (examined.kind === 'ends') await endInPlace(turn, event, pointer, examined.ending);
  }
  return undefined;
}

/** Newest first. */
async function admitOldest(turn: Turn): Promise<Pointer[]> {
  const admitted: Pointer[] = [];
  for (const pointer of await turn.lane.oldestFirst(UNVERIFIED_AT_ONCE)) {
    const [event] = await openAll(turn, [pointer]);
    if (event === undefined || isFinal(event.record.status)) continue;
    if ((await admit(turn, event)).kind === 'wait') break;
    admitted.unshift(pointer);
  }
  return admitted;
}

/** Sets `first.followers`. A batch that has been sent before is put together of the same events. */
export async function gatherBatch(
  turn: Turn,
  first: OpenEvent,
  { route, destination, limits, shape }: GatherBatch,
): Promise<Pick<Findings, 'batch' | 'wait'>> {
  const { lane, services, batch } = turn;
  const sentBefore = lane.state.head?.batch;
  const { count, parkedBefore } = batchBounds(lane.state, first, limits);
  const parked = first.pointer === undefined ? [] : await lane.oldestFirst(count, parkedBefore);
  const behind = parked.filter(({ position }) => position !== first.pointer?.position).slice(0, count - 1);
  const times = { nowMs: services.clock.now(), seenUntilMs: batch.seenUntilMs };

  const members: [BatchMember, ...BatchMember[]] = [memberOf(first, shape)];
  const followers: OpenEvent[] = (first.followers = []);
  let use = withMember(EMPTY_BATCH, members[0]);
  const opened = await openAll(turn, candidates(lane.state, behind, limits, route, times));
  if (sentBefore !== undefined && (await finishRecording(turn, first, opened))) return {};
  for (const event of opened) {
    // An operator has discarded it since the batch was sent.
    if (sentBefore !== undefined && (event === undefined || isFinal(event.record.status))) continue;
    const examined = event && (await examine(turn, event, route, destination));
    // A repeat without this event would be another request under the same sequence number.
    if (sentBefore !== undefined && examined?.kind === 'waits') return { wait: examined.wait };
    if (event?.pointer === undefined || examined === undefined) break;
    if (examined.kind === 'other' || examined.kind === 'waits') break;
    if (examined.kind === 'ends') {
      await endInPlace(turn, event, event.pointer, examined.ending);
      continue;
    }
    const member = memberOf(event, examined.shape);
    use = withMember(use, member);
    if (!isWithin(use, limits) || !sharesRequest(destination, members[0], member)) break;
    members.push(member);
    followers.push(event);
  }
  const positions = members.flatMap(({ event }) => event.pointer?.position ?? []);
  const extent = { count: members.length, parkedBefore, positions };
  return { batch: { request: batchRequest(members), extent } };
}

async function examine(
  turn: Turn,
  event: OpenEvent,
  route: Route,
  destination: Destination,
): Promise<Examined> {
  const { record } = event;
  if (isFinal(record.status) || record.status === 'dead') return { kind: 'other' };
  const admission = await admit(turn, event);
  if (admission.kind === 'end') return { kind: 'ends', ending: admission.ending };
  if (admission.kind === 'wait') return { kind: 'waits', wait: admission.wait };
  if (admission.kind !== 'admitted') return { kind: 'other' };
  record.destination = destination.name;
  const ending = lateEnding(turn.lane.state, event, route) ?? (await findDiscard(turn, record, destination));
  if (ending !== undefined) return { kind: 'ends', ending };
  if (isLate(turn.lane.state, event)) record.late = true;
  const shape = (event.shape ??= await shapeRequest(destination, record.event));
  if (shape.kind === 'filtered') return { kind: 'ends', ending: { status: 'filtered' } };
  return shape.kind === 'error' ? { kind: 'other' } : { kind: 'sendable', shape };
}

/** Ends an event that is not first, and so has no sequence number. */
async function endInPlace(
  { services, lane }: Turn,
  { record }: OpenEvent,
  pointer: Pointer,
  ending: Ending,
): Promise<void> {
  await recordEnding(services, record, ending);
  lane.removePointer(pointer);
  if (lane.state.pendingDeletes.length >= MOST_PENDING_DELETES) await lane.store();
}
