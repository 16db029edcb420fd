import { calledBatch } from '../../core/lane/batch';
import { LEASE_MARGIN_MS } from '../../core/lane/lease';
import { mayBeCalled } from '../../core/lane/places';
import { laneKey, readLane } from '../../store/lanes';
import type { LaneTimer } from '../../store/wake-timers';
import type { HandBack } from './hand-back';
import type { HeldPlace } from './held-place';
import { Lane } from './lane';
import { claimWaitingLane, sendWakes } from './places';
import { errorText, type Services } from './services';
import { reportFailedTurn, takeTurn } from './turn';

/**
 * The lanes that an invocation calls from a concurrency limit's waiting list, to use a place that it holds. Their
 * events are all parked, so their turns need no message, and the lease keeps them apart from a turn that SQS brings.
 * A lane's timer is cleared only after its turn, so a crash leaves it on the list.
 */
export class CalledLanes {
  private readonly turns: Promise<void>[] = [];

  constructor(
    private readonly services: Services,
    private readonly deadlineMs: number,
    private readonly handBack: HandBack,
  ) {}

  readonly call = (place: HeldPlace): void => {
    // The batch's own lanes are handed back to SQS without waiting for this one.
    const name = `called ${this.turns.length}`;
    this.handBack.expect(name, 0);
    this.turns.push(this.takeNextTurn(place).finally(() => this.handBack.finish(name, [], undefined)));
  };

  /** A turn can call further lanes before it ends. */
  async finished(): Promise<void> {
    for (const turn of this.turns) await turn;
  }

  private async takeNextTurn(place: HeldPlace): Promise<void> {
    const { services, deadlineMs, call: callLane } = this;
    const next = await this.claim(place);
    if (next === undefined) return place.leave();

    const { lane, timer } = next;
    const start = { ...calledBatch(lane.state), deadlineMs, callLane, place };
    const hasFailed = await takeTurn(services, lane, start).then(
      () => false,
      (error: unknown) => {
        reportFailedTurn(services, lane.id, error);
        return true;
      },
    );
    await (hasFailed ? sendWakes(services, [timer]) : services.store.timers.clear([timer])).catch(
      (error: unknown) => this.report(error),
    );
  }

  private async claim(place: HeldPlace): Promise<{ lane: Lane; timer: LaneTimer } | undefined> {
    const { services, deadlineMs } = this;
    let timer: LaneTimer | undefined;
    try {
      [timer] = await claimWaitingLane(services, place.scope, deadlineMs + LEASE_MARGIN_MS);
      if (timer !== undefined) {
        const stored = readLane((await services.store.table.get([laneKey(timer.lane)]))[0]);
        if (mayBeCalled(stored.state, timer.token)) {
          return { lane: new Lane(services, timer.lane, stored, deadlineMs), timer };
        }
      }
    } catch (error) {
      this.report(error);
    }
    place.stopCalling(timer);
    return undefined;
  }

  /** A timer stays on the waiting list, and its claim runs out. */
  private report(error: unknown): void {
    this.services.telemetry.log('could not use the waiting list', { error: errorText(error) });
  }
}
