/** Each accepted event was delivered, or is on record with a reason that is true. */
import type { EventStatus } from '../../core/status';
import { insist, routesOf, type Accepted, type History, type Outcome } from '../history';
import { allSent } from './streams';

const REASONS: Partial<Record<EventStatus, (outcome: Outcome, history: History) => boolean>> = {
  delivered: ({ event, destination }, { world }) =>
    world.delivered(destination).some(({ ids }) => ids.includes(event.id)),
  rejected: ({ event }) => event.forged,
  duplicate: ({ event }, history) => retriesOf(history, event).some(({ place }) => place < event.place),
  filtered: ({ event, destination }, { plan }) =>
    event.skip === true && plan.destinations[destination]?.filter !== undefined,
  dropped: ({ event: { group, time = Infinity } }, history) =>
    routesOf(history).some(({ reorder }) => reorder?.late === 'drop') &&
    allSent(history).some(
      ({ status, ids }) =>
        status === 200 &&
        history.accepted.some(
          (other) => ids.includes(other.id) && other.group === group && (other.time ?? 0) > time,
        ),
    ),
};

export async function nothingIsLost(history: History, events: readonly Accepted[]): Promise<void> {
  const webhookIds = [...new Set(events.map(({ webhookId }) => webhookId))];
  const records = (
    await history.world.operate((operator) => Promise.all(webhookIds.map((id) => operator.event(id))))
  ).flat();

  for (const event of events) {
    // A webhook that is rejected is not split, and a replay has a record of its own unless the event was rejected.
    const own = records.filter(
      ({ id, replay, status }) =>
        (id === event.id || id === event.webhookId) && (!replay || status === 'rejected' || event.forged),
    );
    const outcomeAt = (name: string): Outcome => {
      const record =
        own.find(({ destination }) => destination === name) ?? own.find(({ destination }) => !destination);
      return { event, destination: name, status: record?.status };
    };
    // An event that waited through a deploy goes where the old config says or where the new one does.
    const unexplained = routesOf(history).map(({ to }) =>
      to.map(outcomeAt).find((outcome) => !isExplained(history, outcome)),
    );
    const [first] = unexplained;
    insist(
      unexplained.includes(undefined),
      'nothing is lost',
      () => `${event.id} is ${first?.status ?? 'unknown'} for ${first?.destination ?? ''}`,
    );
  }
  sentOnce(history);
}

function isExplained(history: History, outcome: Outcome): boolean {
  const reason = outcome.status && REASONS[outcome.status];
  return (
    reason?.(outcome, history) === true || history.hooks.some((hooks) => hooks.explains?.(outcome, history))
  );
}

/** The genuine events with the same id from the sender, on a route that deduplicates. */
function retriesOf({ accepted, plan }: History, event: Accepted): Accepted[] {
  if (plan.route.dedupeBy === 'none') return [];
  return accepted.filter((other) => other !== event && other.uid === event.uid && !other.forged);
}

function sentOnce(history: History): void {
  if (history.plan.route.dedupeBy === 'none') return;
  const owners = new Map<string, string>();
  for (const { event, destination } of allSent(history).filter(({ replay }) => !replay)) {
    const name = `${event.uid} to ${destination}`;
    const owner = owners.get(name) ?? event.id;
    owners.set(name, owner);
    insist(owner === event.id, 'deduplication', () => `${name} was sent as ${owner} and as ${event.id}`);
  }
}
