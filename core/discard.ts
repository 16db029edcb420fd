/**
 * An operator's order to give up on events that wait. They may be in SQS, where nobody can reach them, so the order
 * is stored, and the consumer looks for one before it sends. That would cost every event a read, so the
 * destination's state, which is read anyway, holds the time of the latest order: no later event needs to look.
 */
import { isCallback } from './callback';
import type { DestinationState } from './destination-state';
import type { Ending } from './lane/admission';
import type { RecordSummary } from './record';

export interface DiscardOrder {
  readonly group: string;
  readonly destination: string;
  /** Absent for the whole group. */
  readonly eventId?: string;
  /** It covers what had been queued by then. */
  readonly untilMs: number;
  /** The event's record is to keep no body or header. */
  readonly erase?: boolean;
}

type Queued = Pick<RecordSummary, 'receivedAtMs' | 'queuedAtMs' | 'replay'>;

/** A relay queues an event anew, and it is still the same event. A replay is a new request to send it. */
export const waitingSinceMs = ({ receivedAtMs, queuedAtMs, replay }: Queued): number =>
  replay === undefined ? receivedAtMs : queuedAtMs;

export function mayBeDiscarded(event: Queued, { discardsUntilMs = -Infinity }: DestinationState): boolean {
  return waitingSinceMs(event) <= discardsUntilMs;
}

/** Giving up on a group's events spares its callbacks, which report what has happened. An erasure cannot. */
export function covers(
  { eventId, untilMs, erase }: Omit<DiscardOrder, 'group' | 'destination'>,
  event: Queued & Pick<RecordSummary, 'id'>,
): boolean {
  const isSpared = isCallback(event.id) && eventId === undefined && erase !== true;
  return !isSpared && waitingSinceMs(event) <= untilMs;
}

/** How the orders that cover an event end it, if there are any. */
export function discardEnding(orders: readonly DiscardOrder[]): Ending | undefined {
  return orders.length === 0 ? undefined : { status: 'discarded', erase: orders.some(({ erase }) => erase) };
}

export function ordersCovering(
  event: Parameters<typeof covers>[1],
  orders: readonly DiscardOrder[],
): DiscardOrder[] {
  return orders.filter((order) => covers(order, event));
}
