/** `concurrency`: how a turn gets a place for its request, and lets go of it. */
import { LEASE_MARGIN_MS } from '../../core/lane/lease';
import type { TakePlace } from '../../core/lane/next-action';
import { timeLeftMs, type OpenEvent, type Turn } from './context';
import { HeldPlace } from './held-place';
import { takeFreePlace } from './places';

export async function takePlace(
  turn: Turn,
  event: OpenEvent,
  { scope, limit, timeoutMs }: TakePlace,
): Promise<void> {
  const { services, lane, batch, progress, place: shared } = turn;
  if (shared?.scope === scope.id && progress.placeIn === undefined) {
    // The lease's write is done while another lane's request is under way.
    await lane.lease();
    if (await shared.use()) {
      progress.placeIn = scope.id;
      // That request may have brought a Retry-After, or opened the breaker.
      event.found = {};
      return;
    }
  }

  await releasePlace(turn);
  const wasWoken = batch.wake !== undefined && lane.state.wake?.timer?.kind === 'place';
  const taken = await takeFreePlace(services, {
    ...{ scope: scope.id, limit, heldUntilMs: turn.deadlineMs + LEASE_MARGIN_MS },
    hasWaited: (wasWoken || batch.isCalled) && progress.attempts === 0,
  });
  if (taken === undefined) {
    event.found.wait = { reason: 'concurrency', scope };
    return;
  }
  const lastStartMs = services.clock.now() + timeLeftMs(turn) - timeoutMs;
  const { callLane } = turn;
  turn.place = new HeldPlace(services, taken.place, { othersWait: taken.othersWait, lastStartMs, callLane });
  progress.placeIn = scope.id;
}

/** After a request. A lane that has more to send at once asks for the same place again, for a while. */
export async function passPlaceOn(turn: Turn, hasMore: boolean): Promise<void> {
  if (hasMore && turn.place?.hasTimeLeft) stopUsing(turn);
  else await releasePlace(turn);
}

export async function releasePlace(turn: Turn): Promise<void> {
  const { place } = turn;
  stopUsing(turn);
  turn.place = undefined;
  await place?.leave();
}

function stopUsing({ place, progress }: Turn): void {
  if (progress.placeIn !== undefined) place?.passOn();
  progress.placeIn = undefined;
}
