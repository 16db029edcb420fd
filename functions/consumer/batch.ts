/** One invocation: the batch's lanes take their turns side by side, and their messages are handed back. */
import { destinationKey } from '../../store/destinations';
import { laneKey, readLane } from '../../store/lanes';
import { byLane, isSchedulerLane, isRawLane, parseLane } from '../../core/groups';
import { readBatch } from '../../core/lane/batch';
import { isHoldCertain } from '../../core/lane/lease';
import { withoutKeys } from '../../core/log-keys';
import type { Received } from '../../core/messages';
import { own } from '../../core/own';
import type { Item } from '../../core/ports';
import { visibilityTimeoutSeconds } from '../../core/resources';
import { destinationOf } from '../../core/routing';
import { NEXT_TURN, waitAfterError } from '../../core/lane/waiting';
import { CalledLanes } from './called-lanes';
import { HandBack } from './hand-back';
import { Lane } from './lane';
import { crowdedOut } from './large-bodies';
import { forwardRaw } from './raw';
import { runScheduler } from './scheduler';
import type { KeptMessages, Services } from './services';
import { reportFailedTurn, takeTurn } from './turn';

/** Between them, all consumers read a destination's item this often at most. DynamoDB allows 3,000. */
const SHARED_READS_PER_SECOND = 2000;

/** Returns the messages that must stay in the queue. */
export async function consume(
  given: Services,
  batch: readonly Received[],
  deadlineMs: number,
): Promise<Received[]> {
  const services =
    given.config.logKeys === false ? { ...given, telemetry: withoutKeys(given.telemetry) } : given;
  const lanes = byLane(batch);
  const loading = load(services, [...lanes.keys()]);
  let withoutRoom: Set<string> | undefined;
  const handBack = new HandBack(services, [...lanes.keys()]);
  const called = new CalledLanes(services, deadlineMs, handBack);

  const turnOf = async (id: string, messages: Received[]): Promise<KeptMessages | undefined> => {
    const items = await loading;
    const item = items.get(id);
    if ((withoutRoom ??= crowdedOut(lanes, items)).has(id)) return { messages, wait: NEXT_TURN };
    if (isSchedulerLane(id)) return runScheduler(services, id, messages);
    const lane = new Lane(services, id, readLane(item), deadlineMs);
    const { leasedUntilMs = 0 } = lane.state;
    const nowMs = services.clock.now();
    if (leasedUntilMs > nowMs) {
      const { untilMs } = waitAfterError('backlog', messages[0]?.sentAtMs ?? nowMs, nowMs);
      return { messages, wait: { reason: 'backlog', untilMs: Math.min(untilMs, leasedUntilMs + 1000) } };
    }
    // A turn has failed, perhaps another invocation of this very batch. What it left in the table is looked for
    // only among messages that have been received before, so these are received once more.
    if (leasedUntilMs > 0 && messages.every(({ receiveCount }) => receiveCount === 1)) {
      return { messages, wait: NEXT_TURN };
    }
    const seconds = visibilityTimeoutSeconds(services.config);
    if (!isHoldCertain(lane.state, messages, seconds * 1000, deadlineMs)) {
      // SQS refuses this, and so ends the turn, if the messages are deleted or have been handed to another.
      await services.events.hide(messages.map(({ receiptHandle }) => ({ receiptHandle, seconds })));
    }
    if (isRawLane(id)) {
      await forwardRaw(services, lane, messages);
      return undefined;
    }
    handBack.expect(id, lane.state.lastAttempt?.durationMs ?? 0);
    const read = readBatch(lane.state, messages, services.clock.now());
    return takeTurn(services, lane, { ...read, deadlineMs, callLane: called.call });
  };

  await Promise.all(
    [...lanes].map(async ([id, messages]) => {
      const kept = await turnOf(id, messages).catch((error: unknown) => {
        reportFailedTurn(services, id, error);
        const nowMs = services.clock.now();
        return { messages, wait: waitAfterError('backlog', messages[0]?.sentAtMs ?? nowMs, nowMs) };
      });
      handBack.finish(id, messages, kept);
    }),
  );
  await called.finished();
  return handBack.close();
}

/** One call reads every lane, and those of their destinations that have not just been read. */
async function load(
  { config, store, clock }: Services,
  ids: readonly string[],
): Promise<Map<string, Item | undefined>> {
  const lanes = ids.filter((id) => !isSchedulerLane(id));
  const maxAgeMs = (1000 * config.maxConcurrency) / SHARED_READS_PER_SECOND;
  const destinations = [
    ...new Set(
      lanes.map(parseLane).flatMap((name) => destinationOf(name, own(config.routes, name.route)) ?? []),
    ),
  ].filter((name) => !store.destinations.isFresh(name, maxAgeMs));

  const readAtMs = clock.now();
  const items = await store.table.get([...lanes.map(laneKey), ...destinations.map(destinationKey)]);
  destinations.forEach((name, index) =>
    store.destinations.remember(name, items[lanes.length + index], readAtMs),
  );
  return new Map(lanes.map((id, index) => [id, items[index]]));
}
