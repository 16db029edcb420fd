/** Two different events of a group are at least `gap` apart, and none goes before its `delay`. */
import { SECOND } from '../clock';
import { insist, type History, type Sent } from '../history';
import { ROUTE } from '../plan';
import { allSent, pairs, streamsOf, type Stream } from './streams';

/** The time within which an attempt may start with no lease, and the most that two clocks disagree. */
const SIDE_BY_SIDE_MS = 2.25 * SECOND;

const gapOf = ({ config }: Sent): number => config.routes[ROUTE]?.gapMs ?? 0;

export function gap(history: History): void {
  const { clockSkewMs } = history.world;
  for (const stream of streamsOf(history, 'gap')) {
    for (const [a, b] of pairs(withoutDoubles(stream))) {
      const isRetry = a.idempotencyKey === b.idempotencyKey || beganElsewhere(history, a, b);
      const gapMs = isRetry ? 0 : Math.min(gapOf(a), gapOf(b));
      const apartMs = b.startMs - a.endMs;
      const leastMs = Math.max(0, gapMs - 2 * clockSkewMs);
      insist(apartMs >= leastMs, 'gap', () => `${b.id} began ${apartMs} ms after ${a.id} ended`);
    }
  }
  for (const { event, startMs, config } of allSent(history)) {
    const delayMs = config.routes[ROUTE]?.delayMs ?? 0;
    insist(startMs + clockSkewMs >= event.atMs + delayMs, 'delay', () => `${event.id} was early`);
  }
}

/** While two configs run side by side, an event's first attempt can have gone to the other one's destination. */
function beganElsewhere(history: History, before: Sent, { idempotencyKey, startMs, config }: Sent): boolean {
  return allSent(history).some(
    (other) =>
      other.idempotencyKey === idempotencyKey &&
      other.startMs >= before.endMs &&
      other.startMs < startMs &&
      config.routes[ROUTE]?.to.includes(other.destination) === false,
  );
}

/**
 * When a batch is invoked twice, its first event can be sent twice, side by side. The gap runs from
 * the one that wrote the lane first. A destination cannot tell which that was, so the earlier end counts.
 */
function withoutDoubles(stream: Stream): Sent[] {
  return stream.filter((request, index) => {
    const double = [stream[index - 1], stream[index + 1]].find(
      (other) => other && areDoubles(request, other),
    );
    return double === undefined || (request.endMs - double.endMs || index - stream.indexOf(double)) < 0;
  });
}

function areDoubles(a: Sent, b: Sent): boolean {
  return (
    a.idempotencyKey === b.idempotencyKey &&
    a.invocation !== b.invocation &&
    [a, b].some(({ invocation, headers }) => invocation?.isDoubled && headers['hooklane-attempt'] === '1') &&
    Math.max(a.startMs, b.startMs) < Math.min(a.endMs, b.endMs) + SIDE_BY_SIDE_MS
  );
}
