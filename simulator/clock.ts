import type { Clock } from '../core/ports';
import { Heap } from '../local/sqs/heap';

export interface Timer {
  readonly atMs: number;
  readonly fire: () => void;
  heapIndex: number;
}

export const START_MS = Date.UTC(2027, 0, 1);
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const nextTick = process.nextTick.bind(process);

/** Time that jumps from one timer to the next, once everything that can run without waiting has run. */
export class VirtualClock implements Clock {
  private nowMs = START_MS;
  private readonly timers = new Heap<Timer>((timer) => timer.atMs);

  now(): number {
    return this.nowMs;
  }

  /** The same clock as a machine reads it whose own is `ms` ahead. */
  offBy(ms: number): Clock {
    return { now: () => this.nowMs + ms, sleep: (forMs, signal) => this.sleep(forMs, signal) };
  }

  after(ms: number, fire: () => void): Timer {
    const timer = { atMs: this.nowMs + (ms > 0 ? Math.ceil(ms) : 0), fire, heapIndex: -1 };
    this.timers.add(timer);
    return timer;
  }

  cancel(timer: Timer | undefined): void {
    if (timer) this.timers.remove(timer);
  }

  sleep(ms: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal === undefined) return void this.after(ms, resolve);
      const finish = (): void => {
        this.cancel(timer);
        signal.removeEventListener('abort', finish);
        resolve();
      };
      const timer = this.after(signal.aborted ? 0 : ms, finish);
      signal.addEventListener('abort', finish);
    });
  }

  /** Runs for `ms`, or until `done`. Returns whether it was done. */
  run(ms: number, done: () => boolean = () => false): Promise<boolean> {
    const untilMs = this.nowMs + ms;
    return new Promise((resolve, reject) => {
      const step = () => {
        try {
          const isDone = done();
          const timer = this.timers.peek();
          if (isDone || !timer || timer.atMs > untilMs) {
            if (!isDone) this.nowMs = untilMs;
            resolve(isDone);
            return;
          }
          this.timers.remove(timer);
          this.nowMs = timer.atMs;
          timer.fire();
          afterMicrotasks();
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
      };
      // A tick that is queued from a microtask runs only when there are no microtasks left.
      const queueStep = () => nextTick(step);
      const afterMicrotasks = () => void Promise.resolve().then(queueStep);
      afterMicrotasks();
    });
  }

  /** Lets time pass until `promise` settles. */
  async finish<T>(promise: Promise<T>): Promise<T> {
    let settled = false;
    const settle = () => (settled = true);
    promise.then(settle, settle);
    if (!(await this.run(DAY, () => settled))) throw new Error('A day was not enough for it to finish.');
    return promise;
  }
}
