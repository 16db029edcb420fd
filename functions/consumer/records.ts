/** Writes down what has become of an event, in its record and in the log. */
import type { DeadLetter } from '../../core/dead-letter';
import type { Destination } from '../../core/config/model';
import { STATE_MAX_AGE_MS } from '../../core/destination-state';
import { discardEnding, mayBeDiscarded, ordersCovering, type DiscardOrder } from '../../core/discard';
import type { Ending } from '../../core/lane/admission';
import type { Pointer } from '../../core/lane/parked-queue';
import type { MetricName } from '../../core/metrics';
import { correctBody, type EventRecord } from '../../core/record';
import { eraseContent } from '../../core/retention';
import type { EventStatus } from '../../core/status';
import { getBody } from '../../store/bodies';
import { queueCallbacks } from './callbacks';
import type { OpenEvent, Turn } from './context';
import type { Services } from './services';

const METRIC_OF: Partial<Record<Ending['status'], MetricName>> = {
  rejected: 'Rejected',
  duplicate: 'Duplicates',
  filtered: 'Filtered',
  dropped: 'Dropped',
  superseded: 'Superseded',
};

export async function setStatus(
  { store, clock }: Services,
  record: EventRecord,
  status: EventStatus,
): Promise<void> {
  await store.records.put(Object.assign(record, { status, updatedAtMs: clock.now() }));
}

export async function recordEnding(services: Services, record: EventRecord, ending: Ending): Promise<void> {
  record.reason = ending.reason ?? record.reason;
  if (ending.erase) eraseContent(record);
  await queueCallbacks(services, record, { status: ending.status });
  await setStatus(services, record, ending.status);
  const metric = METRIC_OF[ending.status];
  services.telemetry.log(
    ending.status,
    { event: record.id, lane: record.lane, reason: ending.reason },
    metric && { route: record.event.route, values: { [metric]: 1 } },
  );
}

/** The corrected body is deleted only after the record that has taken it was stored. */
export async function applyCorrection(
  { store }: Services,
  record: EventRecord,
  deadLetter: DeadLetter | undefined,
): Promise<void> {
  const body =
    deadLetter?.correction === undefined ? undefined : await getBody(store.table, deadLetter.correction);
  if (body !== undefined) correctBody(record, body);
}

export function reportRepair({ services, lane }: Turn, lost: string): void {
  services.telemetry.log('repaired', { lane: lane.id, lost }, { values: { Repairs: 1 } });
}

/** For an event that is not first in its lane. */
export async function findDiscard(
  turn: Turn,
  record: EventRecord,
  destination: Destination,
): Promise<Ending | undefined> {
  const shared = await turn.services.store.destinations.get(destination.name, STATE_MAX_AGE_MS);
  return mayBeDiscarded(record, shared)
    ? discardEnding(await readDiscards(turn, record, destination))
    : undefined;
}

export async function readDiscards(
  { services: { store }, lane }: Turn,
  record: EventRecord,
  destination: Destination,
): Promise<DiscardOrder[]> {
  return ordersCovering(record, await store.discards.about(lane.name.group, destination.name, record.id));
}

export async function openAll(
  { services }: Turn,
  pointers: readonly Pointer[],
): Promise<(OpenEvent | undefined)[]> {
  const records = await services.store.records.getAll(pointers);
  return pointers.map((pointer, index) => {
    const record = records[index];
    return record && { key: pointer.key, record, queuedAtMs: pointer.queuedAtMs, pointer, found: {} };
  });
}
