import { lanesWanted, LONGEST_HOLD_MS, LONGEST_READY_MS } from '../../core/lane/places';
import type { Place } from '../../store/places';
import type { LaneTimer } from '../../store/wake-timers';
import { giveUpPlace } from './places';
import { errorText, type Services } from './services';

export interface PlaceOptions {
  readonly othersWait: boolean;
  /** The latest time at which a request may start. */
  readonly lastStartMs: number;
  /** Starts the turn of the lane that has waited longest. That lane is counted in, and must `leave`. */
  readonly callLane: (place: HeldPlace) => void;
}

/**
 * A place in a concurrency limit, while an invocation holds it. Its lanes use it one at a time, in the order in which
 * they ask, and it is given up when the last has left. core/lane/places.ts says how many lanes it has.
 */
export class HeldPlace {
  readonly scope: string;
  private readonly takenAtMs: number;
  private lanes = 1;
  private othersWait: boolean;
  private readonly ready = new Set<AbortController>();
  private inUseSinceMs: number | undefined;
  private lastUseMs: number | undefined;
  /** Lanes that were called, and have to be woken through SQS instead. The place is theirs next. */
  private readonly claimed: LaneTimer[] = [];

  constructor(
    private readonly services: Services,
    private readonly place: Place,
    private readonly options: PlaceOptions,
  ) {
    this.scope = place.scope;
    this.othersWait = options.othersWait;
    this.takenAtMs = this.inUseSinceMs = services.clock.now();
  }

  /** Whether a lane that has made a request may make another. */
  get hasTimeLeft(): boolean {
    return this.services.clock.now() - this.takenAtMs < LONGEST_HOLD_MS;
  }

  /** Waits for the lanes before this one, and tells whether they were done in time. */
  async use(): Promise<boolean> {
    const { clock } = this.services;
    if (this.inUseSinceMs === undefined) {
      this.inUseSinceMs = clock.now();
      return true;
    }
    const waiting = new AbortController();
    this.ready.add(waiting);
    await clock.sleep(LONGEST_READY_MS, waiting.signal);
    return !this.ready.delete(waiting);
  }

  passOn(): void {
    const nowMs = this.services.clock.now();
    this.lastUseMs = nowMs - (this.inUseSinceMs ?? nowMs);
    const [next] = this.ready;
    this.inUseSinceMs = next && nowMs;
    if (next !== undefined) this.ready.delete(next);
    next?.abort();
    this.callLanes();
  }

  /** No lane was left to call, or the one that was needs its wake. */
  stopCalling(claimed?: LaneTimer): void {
    this.othersWait = false;
    if (claimed !== undefined) this.claimed.push(claimed);
  }

  /** A failure here costs only time: the place is free again once its invocation would have timed out. */
  async leave(): Promise<void> {
    this.lanes -= 1;
    this.callLanes();
    if (this.lanes > 0) return;
    const { services, place, othersWait, claimed } = this;
    await giveUpPlace(services, place, { othersWait, claimed }).catch((error: unknown) => {
      services.telemetry.log('could not give up a place', { error: errorText(error) });
    });
  }

  private callLanes(): void {
    if (!this.othersWait) return;
    const { lastUseMs, inUseSinceMs, options } = this;
    const nowMs = this.services.clock.now();
    const wanted = lanesWanted({
      heldMs: nowMs - this.takenAtMs,
      requestMs: lastUseMs === undefined ? undefined : Math.max(lastUseMs, nowMs - (inUseSinceMs ?? nowMs)),
      spareMs: options.lastStartMs - nowMs,
    });
    while (this.lanes < wanted) {
      this.lanes += 1;
      options.callLane(this);
    }
  }
}
