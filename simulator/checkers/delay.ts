/** Once the faults have worn off, a healthy group's event goes within a minute of when its route lets it. */
import { parseLane } from '../../core/groups';
import { MINUTE, SECOND } from '../clock';
import { insist, routesOf, type History, type Sent } from '../history';
import { hadFaults } from './repeats';
import { allSent, streamsOf } from './streams';

/** The most batches between an event's arrival and its request: two relays, a scheduler, and two wakes. */
const HOPS = 5;

/** Within which the audit restarts a lane. */
const AUDIT_MS = 5 * MINUTE;

export function boundedDelay(history: History): void {
  const { world, settledAtMs, accepted } = history;
  for (const request of streamsOf(history, 'delay').flat()) {
    if (request.startMs < settledAtMs || history.isPoisoned(request.group)) continue;
    const limit = request.config.destinations[request.destination]?.rateLimit;
    const spacingMs = limit ? limit.perMs / limit.count : 0;
    // Behind a slow limit an event waits for as long as other groups' retries take, and has no bound of its own.
    if (spacingMs > SECOND) continue;
    const batches = HOPS + (passesThroughOneLane(history, request) ? accepted.length : 0);
    const allowedMs =
      (lostAMessage(history, request) ? AUDIT_MS : MINUTE) +
      batches * world.lambda.lagMs +
      accepted.length * spacingMs;
    const lateMs = request.startMs - dueAtMs(history, request);
    insist(lateMs <= allowedMs, 'bounded delay', () => `${request.id} went ${lateMs} ms after it was due`);
  }
}

/** A wake that is lost during a pause is missed only when the pause ends. */
function lostAMessage({ world }: History, { group }: Sent): boolean {
  return world.lost.some((message) => parseLane(message.group).group === group);
}

/** There, at worst, each webhook before it has a batch of its own. */
function passesThroughOneLane({ plan: { route }, world }: History, { group }: Sent): boolean {
  return route.split !== undefined || route.ingress === 'http-api' || !world.templateFinds(group);
}

function dueAtMs(history: History, { event, group, startMs }: Sent): number {
  const routes = routesOf(history);
  const gapMs = Math.max(...routes.map((route) => route.gapMs));
  const heldMs = Math.max(...routes.map(({ delayMs, reorder }) => delayMs + 1.5 * (reorder?.windowMs ?? 0)));
  const before = allSent(history).findLast((other) => other.group === group && other.startMs < startMs);
  const mayHaveBeenBlocked = history.world.sentToDlq.some(({ lane }) => {
    const blocked = lane.split('@')[0] ?? '';
    return group === blocked || group.startsWith(`${blocked}/`);
  });
  const redrivesAtMs = mayHaveBeenBlocked ? history.redrivesAtMs.filter((atMs) => atMs <= startMs) : [];
  const freeAtMs = Math.max(history.settledAtMs, event.atMs, ...redrivesAtMs);
  // A lane that finds an event delivered already cannot know when it was last sent, and starts its gap afresh.
  const gapFromMs = Math.max(before?.endMs ?? 0, before && hadFaults(history) ? freeAtMs : 0);
  return Math.max(freeAtMs + heldMs, gapFromMs + gapMs);
}
