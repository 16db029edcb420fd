/** Finishes what a failed turn left undone after a destination had taken a `batch`. */
import { addAttempt, type EventRecord } from '../../core/record';
import { together } from '../../core/together';
import type { OpenEvent, Turn } from './context';
import { depart, skip } from './departure';
import { openAll, setStatus } from './records';

/**
 * A crash can come between the records of a batch that was delivered. One of them is proof for all, and to send the
 * rest again could put an older event after a newer one. Tells whether that was so.
 */
export async function finishRecording(
  { services, lane }: Turn,
  first: OpenEvent,
  followers: readonly (OpenEvent | undefined)[],
): Promise<boolean> {
  const records = followers.flatMap((event) => event?.record ?? []);
  const proof = records.find(
    ({ status, sequence }) => status === 'delivered' && sequence === lane.state.head?.sequence,
  );
  if (proof === undefined) return false;
  const recordDelivery = (record: EventRecord): Promise<void> => {
    for (const attempt of proof.attempts.slice(-1)) addAttempt(record, attempt);
    return setStatus(
      services,
      Object.assign(record, { sequence: proof.sequence, reason: undefined }),
      'delivered',
    );
  };
  await together(records.filter(({ status }) => status === 'parked').map(recordDelivery));
  // The first event's record comes last, as a crash on the way must lead here again.
  await recordDelivery(first.record);
  return true;
}

/** The delivered events of a batch leave together. Otherwise an older event could come between them, unmarked. */
export async function skipWithBatch(turn: Turn, first: OpenEvent): Promise<'departed'> {
  const { services, lane } = turn;
  const { batch, key } = lane.state.head ?? {};
  if (batch === undefined || key !== first.key) return skip(turn, first);
  const parked = await lane.oldestFirst(batch.count, batch.parkedBefore);
  const opened = await openAll(
    turn,
    parked.filter((pointer) => pointer.key !== key && batch.positions.includes(pointer.position)),
  );
  const delivered = opened.flatMap((event) => (event?.record.status === 'delivered' ? event : []));
  // A large body gets its TTL after its record.
  await together(delivered.map(({ record }) => services.store.records.put(record)));
  await skip(turn, first);
  for (const event of delivered) depart(turn, event);
  return 'departed';
}
