/** How events join and leave a lane's parked queue. */
import type { FlowControl, Reorder } from '../../config/model';
import type { Key } from '../../ports';
import { LARGE_BODY_BYTES } from '../large-bodies';
import { orderOf, withArrival, type Pointer } from '../parked-queue';
import type { LaneEvent, LaneState } from '../state';
import { obsoleted } from './messages';
import { noted, stored, type Transition } from './transition';

/** Puts the event at the back of the parked queue or, with `reorder`, in its place by event time. */
export function parked(
  state: LaneState,
  { key, record, queuedAtMs }: LaneEvent,
  reorder: Reorder | undefined,
  { batch, debounce }: Pick<FlowControl, 'batch' | 'debounce'> = {},
): Transition & { readonly pointer: Pointer } {
  const { position, head } = state;
  const order = reorder && orderOf(record.event, reorder);
  const { id: eventId, name: recordName, arrival } = record;
  const bytes = record.event.body.length;
  const pointer = { key, eventId, recordName, position, queuedAtMs, arrival, order, bytes: batch && bytes };
  const queue = state.parked ?? { start: position, departed: 0 };
  const isLarge = bytes > LARGE_BODY_BYTES;
  const sorts = reorder !== undefined && order !== undefined;
  return {
    ...stored({
      ...state,
      position: position + 1,
      head:
        head?.key === key
          ? { ...head, pointer, eventId: undefined, recordName: undefined, message: undefined }
          : head,
      parked: {
        ...queue,
        largestBodyBytes: isLarge ? Math.max(bytes, queue.largestBodyBytes ?? 0) : queue.largestBodyBytes,
        bytes: batch ? (queue.bytes ?? 0) + bytes : queue.bytes,
        lastQueuedAtMs: debounce && record.admitted ? queuedAtMs : queue.lastQueuedAtMs,
        hasUnverified: record.admitted ? queue.hasUnverified : true,
        sorting: sorts ? withArrival(queue.sorting, pointer, reorder.windowMs) : queue.sorting,
      },
    }),
    pointer,
  };
}

/** `item` is the pointer's key in the table. */
export function unparked(state: LaneState, pointer: Pointer, item: Key): Transition {
  const { parked: queue, failedBatch } = state;
  const positions = failedBatch?.positions.filter((position) => position !== pointer.position) ?? [];
  return noted({
    ...obsoleted(state, [item]).state,
    failedBatch: failedBatch && positions.length > 0 ? { ...failedBatch, positions } : undefined,
    head: state.head?.key === pointer.key ? undefined : state.head,
    parked: queue && {
      ...queue,
      departed: queue.departed + 1,
      bytes: queue.bytes && queue.bytes - (pointer.bytes ?? 0),
    },
  });
}

export function parkedQueueEmptied(state: LaneState): Transition {
  return noted({ ...state, parked: undefined, failedBatch: undefined });
}
