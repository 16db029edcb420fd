/** Moves a lane's queued events into the table, behind those that are parked already. */
import type { Reorder } from '../../core/config/model';
import type { Ending } from '../../core/lane/admission';
import { LARGE_BODY_BYTES } from '../../core/lane/large-bodies';
import type { Pointer } from '../../core/lane/parked-queue';
import { headOf } from '../../core/lane/state';
import { parked } from '../../core/lane/transitions';
import { isFirstTrip } from '../../core/record';
import { destinationOf } from '../../core/routing';
import { together } from '../../core/together';
import { admit } from './admission';
import type { OpenEvent, Turn } from './context';
import { firstInInbox, takeFromInbox } from './inbox';
import type { Lane } from './lane';
import { findDiscard, recordEnding, setStatus } from './records';

/** Events are sorted where they are delivered, not in a lane that only relays them. */
export function reorderOf({ name, route }: Lane): Reorder | undefined {
  return destinationOf(name, route) === undefined ? undefined : route?.reorder;
}

export async function parkInbox(turn: Turn): Promise<void> {
  const { services, lane, inbox } = turn;
  if (inbox.length === 0) return;
  // Pointers take their keys from the lane's state, so those of a stale invocation would replace the right ones.
  await lane.lease();
  const reorder = reorderOf(lane);
  // A failed turn may have left plain pointers here, and a timed one at the same position would not replace them.
  if (reorder !== undefined && inbox.some(({ received }) => received.receiveCount > 1)) {
    await services.store.lanes.deletePlainPointersFrom(lane.id, lane.state.position);
  }

  const writes: (() => Promise<void>)[] = [];
  const pointers: Pointer[] = [];
  const flush = (): Promise<void> => together(writes.splice(0).map((write) => write()));
  for (let event = await firstInInbox(turn); event !== undefined; event = await firstInInbox(turn)) {
    const { record } = event;
    // A write that is put off keeps its body in memory.
    if (record.event.body.length > LARGE_BODY_BYTES) await flush();
    const isHead = headOf(lane.state, event) !== undefined;
    const ending = isHead ? undefined : await endingOnArrival(turn, event);
    takeFromInbox(turn, event);
    if (ending !== undefined) {
      writes.push(() => recordEnding(services, record, ending));
      continue;
    }

    const sortBy = !isHead && isFirstTrip(record) ? reorder : undefined;
    const { pointer } = lane.apply(parked(lane.state, event, sortBy, lane.collecting));
    pointers.push(pointer);
    record.destination ??= destinationOf(lane.name, lane.route);
    if (record.status === 'waiting') writes.push(() => setStatus(services, record, 'parked'));
  }

  await flush();
  if (pointers.length === 0) return;
  await lane.putPointers(pointers);
  services.telemetry.log(
    'parked',
    { lane: lane.id },
    { route: lane.name.route, values: { Parked: pointers.length } },
  );
}

/** What cannot be admitted now, for want of a secret or a route, is admitted when it comes to the front. */
async function endingOnArrival(turn: Turn, event: OpenEvent): Promise<Ending | undefined> {
  const { destination } = turn.lane;
  const admission = await admit(turn, event);
  if (admission.kind === 'end') return admission.ending;
  if (admission.kind !== 'admitted' || destination === undefined) return undefined;
  event.record.destination ??= destination.name;
  // Otherwise the body of an erased event would be stored for as long as its group waits.
  return findDiscard(turn, event.record, destination);
}
