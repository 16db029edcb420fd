/** One request to a destination, and writing down what came of it. */
import { STATE_MAX_AGE_MS, type DestinationState } from '../../core/destination-state';
import { intendedAtMs } from '../../core/lane/holds';
import type { Action } from '../../core/lane/next-action';
import {
  allTenantsChange,
  decideOutcome,
  destinationChange,
  type EndedAttempt,
} from '../../core/lane/outcome';
import { parkedCount } from '../../core/lane/parked-queue';
import { attemptEnded, batchNarrowed, obsoleted, retryScheduled } from '../../core/lane/transitions';
import { outboundRequest } from '../../core/outbound';
import { addAttempt, addResult, type EventRecord } from '../../core/record';
import { keepsRecord } from '../../core/retention';
import { isFinal } from '../../core/status';
import { together } from '../../core/together';
import { queueCallbacks } from './callbacks';
import { passPlaceOn } from './concurrency';
import type { OpenEvent, Step, Turn } from './context';
import { makeDeadLetter } from './dead-letter';
import { depart, skip } from './departure';
import { errorText } from './services';

/** Less is SQS's ordinary latency, and not worth the bytes that a metric adds to every log line. */
const NOTABLE_LATENESS_MS = 1000;

export async function attempt(
  turn: Turn,
  event: OpenEvent,
  action: Action & { kind: 'send' },
): Promise<Step> {
  const { services, lane } = turn;
  const { record } = event;
  const ended = await send(turn, event, action);
  const isDelivered = ended.result.outcome === 'delivered';
  const left =
    parkedCount(lane.state.parked, lane.state.position) + turn.inbox.length - (event.followers?.length ?? 0);
  const shared = await updateDestinationHealth(turn, ended);
  await passPlaceOn(turn, isDelivered && left > 1 && action.delivery.route.gapMs === 0);
  if (!isDelivered) {
    record.reason = ended.result.summary;
    // Without the lease, this record could replace that of a second invocation which has got further.
    await lane.lease();
    await services.store.records.put(record);
    if (isFinal(record.status)) return skip(turn, event);
  }

  const outcome = decideOutcome(ended, shared, services.random);
  switch (outcome.kind) {
    case 'delivered':
      return departDelivered(turn, event, ended);
    case 'dead-letter':
      return makeDeadLetter(turn, event, outcome);
    case 'narrow-batch':
      lane.apply(batchNarrowed(lane.state, outcome.hasUsedAttempts));
      break;
    case 'retry':
      lane.apply(retryScheduled(lane.state, outcome.countedAttempts, outcome.retry));
      break;
  }
  event.found = {};
  return 'decide-again';
}

/** The first event's record is written last, so that after a crash on the way the next turn looks at the whole batch. */
async function departDelivered(turn: Turn, first: OpenEvent, ended: EndedAttempt): Promise<Step> {
  const { services } = turn;
  const {
    followers = [],
    record: { attempts, sequence, updatedAtMs },
  } = first;
  for (const { record } of followers) {
    for (const last of attempts.slice(-1)) addAttempt(record, last);
    Object.assign(record, { sequence, updatedAtMs });
  }
  for (const { record } of [first, ...followers]) {
    await queueCallbacks(services, record, { status: 'delivered', response: ended.result.response });
  }
  await together(followers.map(({ record }) => recordDelivery(turn, record)));
  const isOnRecord = await recordDelivery(turn, first.record);
  for (const event of [first, ...followers]) depart(turn, event, isOnRecord);
  return 'departed';
}

/** Tells whether the history has kept the record. */
async function recordDelivery({ services, lane, batch }: Turn, record: EventRecord): Promise<boolean> {
  const { records } = services.store;
  const isKept = keepsRecord(services.config.history, record);
  Object.assign(record, { status: 'delivered', reason: undefined });
  if (isKept) await records.put(record);
  // A record of the event from when it waited, or from a turn that failed, would pass for a stranded event.
  else if (records.isStored(record) || batch.messages.some(({ receiveCount }) => receiveCount > 1)) {
    lane.apply(obsoleted(lane.state, records.keysOf(record)));
  }
  return isKept;
}

async function send(
  turn: Turn,
  event: OpenEvent,
  { delivery, request, head }: Action & { kind: 'send' },
): Promise<EndedAttempt> {
  const { services, lane, progress } = turn;
  const { record, key } = event;
  if (event.send === undefined) throw new Error('An attempt was started without its credentials.');
  const dueAtMs = Math.max(intendedAtMs(delivery), progress.slotAtMs ?? 0);

  const startedAtMs = services.clock.now();
  const result = await event.send(
    outboundRequest(request, event.followers ? withoutHeaders(record) : record, head.sequence),
  );
  const endedAtMs = services.clock.now();
  const durationMs = endedAtMs - startedAtMs;

  const { unleasedUntilMs = 0 } = progress;
  const exclusiveFromMs = startedAtMs <= unleasedUntilMs ? unleasedUntilMs : undefined;
  lane.apply(attemptEnded(lane.state, { key, endedAtMs, durationMs }, exclusiveFromMs));
  progress.attempts += 1;
  progress.slotAtMs = undefined;
  addResult(record, { atMs: startedAtMs, durationMs }, result, request.body);
  record.sequence = head.sequence;
  record.updatedAtMs = endedAtMs;

  const ended = { delivery, result, startedAtMs, endedAtMs };
  logAttempt(turn, ended, startedAtMs - dueAtMs, 1 + (event.followers?.length ?? 0));
  return ended;
}

/** The sender's headers describe one event, and a batch has several. */
function withoutHeaders(record: EventRecord): EventRecord {
  return { ...record, event: { ...record.event, headers: {} } };
}

function logAttempt({ services }: Turn, ended: EndedAttempt, latenessMs: number, events: number): void {
  const { delivery, result, startedAtMs, endedAtMs } = ended;
  const { record } = delivery.event;
  const holdMs = result.holdsAllGroups ? (result.retryAtMs ?? 0) - endedAtMs : 0;
  const values = {
    ...(result.outcome === 'delivered'
      ? { Delivered: events, Delay: endedAtMs - record.receivedAtMs }
      : { FailedAttempts: 1 }),
    ...(latenessMs >= NOTABLE_LATENESS_MS && { Lateness: latenessMs }),
    ...(holdMs > 0 && { Hold: holdMs }),
  };
  services.telemetry.log(
    result.outcome,
    {
      event: record.id,
      lane: record.lane,
      attempt: record.attemptCount,
      status: result.status,
      error: result.status === undefined ? result.response : undefined,
      durationMs: endedAtMs - startedAtMs,
    },
    { route: record.event.route, destination: delivery.destination.name, values },
  );
}

/** The attempt has been made, so trouble with the shared item must not keep it from being written down. */
async function updateDestinationHealth({ services }: Turn, ended: EndedAttempt): Promise<DestinationState> {
  const { destination, scope, shared } = ended.delivery;
  const { destinations } = services.store;
  // Nearly every success changes nothing, which a recent copy is enough to tell.
  const maxAgeMs = ended.result.outcome === 'delivered' ? STATE_MAX_AGE_MS : 0;
  try {
    if (scope.tenant !== undefined)
      await destinations.update(destination.name, allTenantsChange(ended), STATE_MAX_AGE_MS);
    return await destinations.update(scope, destinationChange(ended), maxAgeMs);
  } catch (error) {
    services.telemetry.log('could not update the destination', {
      destination: destination.name,
      error: errorText(error),
    });
    return shared;
  }
}
