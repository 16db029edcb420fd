/** Only failed attempts make a dead letter, and SQS never takes a message for its age or its receive count. */
import { insist, type History } from '../history';
import { ROUTE } from '../plan';
import type { Request } from '../world';

interface DeadLetterMessage {
  readonly token: string;
  readonly about: { readonly eventId: string; readonly destination?: string; readonly reason: string };
}

export function waitingIsNotFailing({ world }: History): void {
  const promise = 'waiting is not failing';
  insist(world.takenBySqs.length === 0, promise, () => `SQS took ${world.takenBySqs.join()}`);
  const routeWasRemoved = world.configs.some(({ routes }) => !(ROUTE in routes));
  const tokens = new Set<string>();
  const lastDeadAtMs = new Map<string, number>();
  for (const { atMs, lane, body } of world.sentToDlq) {
    const { token, about } = JSON.parse(body) as DeadLetterMessage;
    if (tokens.has(token) || (routeWasRemoved && about.reason.includes('is not in the config'))) continue;
    tokens.add(token);
    const name = `${about.eventId} in ${lane}`;
    const sinceMs = lastDeadAtMs.get(name) ?? 0;
    lastDeadAtMs.set(name, atMs);
    // An event keeps its count of attempts when a deploy sends it to another destination.
    const counts = ({ destination }: Request): boolean =>
      destination === about.destination || world.configs.length > 1;
    const failures = world.requests.filter(
      (request) =>
        request.ids.includes(about.eventId) &&
        counts(request) &&
        request.status !== 200 &&
        !request.throttled &&
        request.startMs >= sinceMs &&
        request.startMs <= atMs,
    );
    const earned = failures.some(
      ({ status, config, destination }) =>
        status === 422 || failures.length >= (config.destinations[destination]?.retry.attempts ?? 0),
    );
    insist(
      earned,
      promise,
      () => `${name} became a dead letter after ${failures.length} failures: ${about.reason}`,
    );
  }
}
