/** How an event leaves its lane. Every event that has been first leaves through `depart`. */
import type { Ending } from '../../core/lane/admission';
import { departed, foundFinished, started } from '../../core/lane/transitions';
import { isFinal } from '../../core/status';
import { queueCallbacks } from './callbacks';
import type { OpenEvent, Turn } from './context';
import { takeFromInbox } from './inbox';
import { recordEnding } from './records';

export function start({ lane }: Turn, event: OpenEvent): void {
  const choosesFirst = (lane.route?.reorder ?? lane.collecting?.keep) !== undefined;
  lane.apply(started(lane.state, event, choosesFirst));
}

/** `isOnRecord` says that the event's record has just been stored as delivered. */
export function depart(turn: Turn, event: OpenEvent, isOnRecord = false): 'departed' {
  const { lane } = turn;
  // An event that is not sent uses up a sequence number too, so that a repeated turn numbers the next alike.
  start(turn, event);
  if (event.pointer === undefined) takeFromInbox(turn, event);
  else lane.removePointer(event.pointer);
  lane.apply(
    departed(lane.state, event, isOnRecord && (lane.route?.reorder ?? lane.collecting) === undefined),
  );
  return 'departed';
}

export async function end(turn: Turn, event: OpenEvent, ending: Ending): Promise<'departed'> {
  await recordEnding(turn.services, event.record, ending);
  return depart(turn, event);
}

/** For an event whose end has been written down already. */
export async function skip(turn: Turn, event: OpenEvent): Promise<'departed'> {
  const { services, lane } = turn;
  const { records } = services.store;
  if (isFinal(event.record.status) && lane.state.head?.deadLetter === undefined) {
    lane.apply(foundFinished(lane.state, event, services.clock.now()));
    const record = await records.get(event.record.id, event.record.name);
    // A large body gets its TTL after its record, and a turn may have failed between the two.
    if (record !== undefined) await records.put(record);
    // An operator writes a discard in the record directly, and leaves its callback to the lane.
    if (record?.status === 'discarded') await queueCallbacks(services, record, { status: 'discarded' });
  }
  return depart(turn, event);
}
