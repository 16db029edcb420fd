import { digest } from '../core/digest';
import type { DiscardOrder } from '../core/discard';
import { rootId } from '../core/event';
import type { Key, Table } from '../core/ports';
import { dataOf, toItem } from './items';

/** A later order of the same kind covers all that an earlier one did, and replaces it. */
function keyOf({ group, destination, eventId, erase }: Omit<DiscardOrder, 'untilMs'>): Key {
  const kind = erase === true ? 'erase' : 'all';
  return {
    pk: `discard#${digest(group)}@${destination}`,
    sk: eventId === undefined ? kind : `event#${eventId}`,
  };
}

export class Discards {
  constructor(private readonly table: Table) {}

  /**
   * An order never expires, as an event that it covers may wait behind a dead letter for any length of time. So it
   * is stored without the group's name, which may be the key of someone who has asked to be erased.
   */
  async add(orders: readonly DiscardOrder[]): Promise<void> {
    await this.table.put(orders.map((order) => toItem(keyOf(order), { ...order, group: undefined })));
  }

  /** The orders that name the event or its whole group, whatever their time. */
  async about(group: string, destination: string, eventId: string): Promise<DiscardOrder[]> {
    const kinds = [{}, { erase: true }, { eventId }, { eventId: rootId(eventId) }];
    const items = await this.table.get(kinds.map((kind) => keyOf({ group, destination, ...kind })));
    return items.flatMap((item) => (item === undefined ? [] : { ...(dataOf(item) as DiscardOrder), group }));
  }
}
