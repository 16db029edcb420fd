/** Events go in the order accepted, or under `reorder` in the order of their own times. */
import { insist, routesOf, type History, type Sent } from '../history';
import { ROUTE } from '../plan';
import { allSent, continuesPastDeadLetters, pairs, streamsOf, type Stream } from './streams';

export function order(history: History): void {
  for (const stream of streamsOf(history, 'order')) {
    const firstAttempts = stream.filter(
      (request) => !request.replay && attemptsLike(history, request)[0] === request,
    );
    if (stream[0].config.routes[ROUTE]?.reorder) inTimeOrder(history, firstAttempts);
    else inArrivalOrder(history, stream, firstAttempts);
  }
}

function inArrivalOrder(history: History, stream: Stream, firstAttempts: readonly Sent[]): void {
  for (const [a, b] of pairs(firstAttempts))
    insist(a.event.place < b.event.place, 'order', () => `${a.id} overtook ${b.id}`);
  for (const request of stream)
    insist(
      !request.late || continuesPastDeadLetters(history, request),
      'order',
      () => `${request.id} was marked late`,
    );
}

function inTimeOrder(history: History, firstAttempts: readonly Sent[]): void {
  const timed = firstAttempts.filter(({ event }) => event.time !== undefined);
  const timeOf = ({ event }: Sent): number => event.time ?? 0;

  for (const [a, b] of pairs(timed.filter((request) => wentOnTime(history, request)))) {
    const sorted = timeOf(a) - timeOf(b) || a.event.place - b.event.place;
    insist(sorted < 0, 'order', () => `${a.id} went before ${b.id}, which was not marked late`);
  }

  const routes = routesOf(history);
  const windowMs = Math.min(...routes.map(({ reorder }) => reorder?.windowMs ?? Infinity));
  // A relay puts off the start of an event's window by a time that the sender cannot see.
  const relayed = routes.some(({ split, to, ingress }) => split ?? (to.length > 1 || ingress === 'http-api'));
  for (const request of timed.filter(({ late }) => late)) {
    const { event } = request;
    const tookAHop = relayed || !history.world.templateFinds(event.group);
    const missedWindow = history.accepted.some(
      ({ group, time = -1, atMs }) =>
        group === event.group && time > timeOf(request) && (tookAHop || atMs + windowMs <= event.atMs),
    );
    // While `reorder` is being added, an old instance sends what a new one has parked, without waiting.
    const wasPassed =
      history.world.configs.length > 1 &&
      allSent(history).some(
        (other) =>
          other.group === event.group &&
          timeOf(other) > timeOf(request) &&
          other.config.routes[ROUTE]?.reorder === undefined,
      );
    const allowed = routes.some(({ reorder }) => reorder?.late !== 'drop');
    insist(
      (missedWindow || wasPassed) && allowed,
      'order',
      () => `${event.id} was sent late, but came within the window`,
    );
  }
}

/** A success whose answer we never heard can go on to be a dead letter, and then does not make others late. */
function wentOnTime(history: History, request: Sent): boolean {
  const attempts = attemptsLike(history, request);
  const { event, destination } = request;
  const outcome = { event, destination, status: 'discarded' } as const;
  const discarded = history.hooks.some((hooks) => hooks.explains?.(outcome, history));
  return attempts.some(({ status }) => status === 200) && !attempts.some(({ late }) => late) && !discarded;
}

/** Every attempt at the same event for the same destination, or for the one that a deploy put in its place. */
function attemptsLike(history: History, { idempotencyKey, destination, config }: Sent): Sent[] {
  const isReplaced = (other: Sent): boolean => !config.routes[ROUTE]?.to.includes(other.destination);
  return allSent(history).filter(
    (other) =>
      other.idempotencyKey === idempotencyKey && (other.destination === destination || isReplaced(other)),
  );
}
