/** Operators who discard waiting events, or erase a group, at any moment. */
import type { Operator } from '../../operator/types';
import { MINUTE } from '../clock';
import { insist, type Accepted, type Feature, type History, type Hooks, type Outcome } from '../history';
import type { Random } from '../random';
import { allSent } from '../checkers/streams';

interface Order {
  readonly group: string;
  readonly id?: string;
  readonly erases: boolean;
  readonly startedAtMs: number;
  /** A command that crashed may have taken effect or not, and is held to nothing. */
  doneAtMs: number;
}

export const discards: Feature = {
  name: 'discards',
  share: 0.25,
  draw: (_plan, random) => new Discards(random),
};

const names = ({ group, id }: Order, event: Accepted): boolean =>
  id === undefined ? group === event.group : id === event.id;

class Discards implements Hooks {
  private readonly orders: Order[] = [];

  constructor(private readonly random: Random) {}

  storm(history: History, lengthMs: number): void {
    for (let left = this.random.int(1, 3); left > 0; left--)
      history.world.clock.after(this.random.int(0, lengthMs), () => this.order(history));
  }

  explains({ event, status }: Outcome, { world }: History): boolean {
    // An erasure first reads what the group has, and discards what has come by then.
    const covers = (order: Order): boolean =>
      names(order, event) &&
      event.atMs <= (order.erases ? order.doneAtMs : order.startedAtMs) + 2 * world.clockSkewMs;
    return status === 'discarded' && this.orders.some(covers);
  }

  check(history: History): void {
    const { world, plan } = history;
    const { stall, slowAnswer, sdkRetry, lateEffect } = plan.faults;
    const graceMs = stall + slowAnswer + sdkRetry + lateEffect > 0 ? MINUTE : 500 + 2 * world.clockSkewMs;
    // An order names the destinations that the route has when it is given.
    if (world.configs.length > 1) return;
    for (const { event, startMs, replay } of allSent(history)) {
      const forbids = (order: Order): boolean =>
        names(order, event) &&
        event.atMs < order.startedAtMs - 2 * world.clockSkewMs &&
        startMs > order.doneAtMs + graceMs;
      insist(
        replay || !this.orders.some(forbids),
        'discard',
        () => `${event.id} was sent after it was discarded`,
      );
    }
  }

  private order(history: History): void {
    if (history.accepted.length === 0) return;
    const event = this.random.pick(history.accepted);
    // An erasure drops callbacks that wait, which the callbacks' own checker would take for lost.
    const mayErase = !history.plan.features.includes('callbacks');
    const kind = this.random.pick(['event', 'group', mayErase ? 'erase' : 'group'] as const);
    const selection = { group: event.group, ...(kind === 'event' && { id: event.id }) };
    const order: Order = {
      ...selection,
      erases: kind === 'erase',
      startedAtMs: history.world.clock.now(),
      doneAtMs: Infinity,
    };
    this.orders.push(order);
    history.command(`discard ${kind} ${JSON.stringify(selection)}`, async (operator: Operator) => {
      await (order.erases ? operator.erase(selection) : operator.discardEvents(selection));
      order.doneAtMs = history.world.clock.now();
    });
  }
}
