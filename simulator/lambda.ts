/** The event source mapping and the function's instances. */
import type { GatewayConfig } from '../core/config/model';
import type { Received } from '../core/messages';
import { consumerTimeoutSeconds } from '../core/resources';
import type { Timer } from './clock';
import { Process, toReceived } from './process';
import type { Environment } from './environment';

/** Returns the messages to leave in the queue. */
export type Handler = (batch: Received[], deadlineMs: number) => Promise<Received[]>;

interface Instance {
  readonly process: Process;
  readonly config: GatewayConfig;
  readonly handler: Handler;
}

export class Lambda {
  invocations = 0;
  /** The sum of all invocations' durations. */
  busyMs = 0;
  running = 0;
  /** Batches that have been received and are yet to be invoked. */
  pending = 0;
  /** Queue lag: how long every batch takes from becoming visible to the start of its invocation. */
  lagMs = 0;
  private instances = 0;
  private readonly idle: Instance[] = [];
  private previous: { readonly config: GatewayConfig; readonly untilMs: number } | undefined;
  private timer: Timer | undefined;

  constructor(
    private readonly world: Environment,
    private readonly start: (process: Process, config: GatewayConfig) => Handler,
  ) {}

  /** For `ms` after a deploy, about half of all invocations still run the config from before it. */
  overlap(config: GatewayConfig, ms: number): void {
    this.previous = { config, untilMs: this.world.clock.now() + ms };
  }

  /** To be called whenever the queue may have changed. */
  poll(): void {
    const { clock, events, config } = this.world;
    const visibleAtMs = events.nextVisibleAtMs();
    if (visibleAtMs === undefined || this.running >= config.maxConcurrency) return;
    const atMs = visibleAtMs + this.world.latencyMs();
    if (this.timer && this.timer.atMs <= atMs) return;
    clock.cancel(this.timer);
    this.timer = clock.after(atMs - clock.now(), () => {
      this.timer = undefined;
      while (this.running < this.world.config.maxConcurrency && this.receive());
      this.poll();
    });
  }

  private receive(): boolean {
    const { events, random, faults, batchSize } = this.world;
    let taken = 0;
    const received = events.receive(
      batchSize,
      undefined,
      () => taken++ === 0 || !random.chance(faults.shortBatch),
    );
    const batch: Received[] = [];
    for (const message of received) {
      if (random.chance(faults.lostMessage)) this.world.lose(message);
      else batch.push(toReceived(message));
    }
    if (batch.length > 0) this.dispatch(batch);
    return received.length > 0;
  }

  /** Lambda retries a throttled batch until its visibility timeout ends, and may invoke any batch twice. */
  private dispatch(batch: Received[]): void {
    const { world } = this;
    const { random, faults } = world;
    world.sqsCalls += 1;
    if (random.chance(faults.droppedBatch)) {
      world.note(() => `never invoked: ${describe(batch)}`);
      return;
    }
    const firstMs = random.chance(faults.lateBatch) ? this.lateStartMs() : this.lagMs;
    const isDoubled = random.chance(faults.doubledBatch);
    this.invokeAfter(firstMs, batch, isDoubled);
    if (isDoubled) {
      const secondMs = random.chance(0.5) ? firstMs + random.pick([0, 0, 10, 100]) : this.lateStartMs();
      this.invokeAfter(secondMs, batch, isDoubled);
    }
  }

  /** Often in the last seconds of the visibility timeout, so that it runs beside the batch's next holder. */
  private lateStartMs(): number {
    const { random, visibilityMs } = this.world;
    const withinMs = random.int(1, random.pick([50, 2000, 10_000, visibilityMs]));
    return random.chance(0.6) ? visibilityMs - withinMs : withinMs;
  }

  private invokeAfter(ms: number, batch: Received[], isDoubled: boolean): void {
    if (ms === 0) {
      this.invoke(batch, isDoubled);
      return;
    }
    this.pending += 1;
    this.world.clock.after(ms, () => {
      this.pending -= 1;
      this.invoke(batch, isDoubled);
    });
  }

  private invoke(batch: Received[], isDoubled: boolean): void {
    const { world } = this;
    const { clock } = world;
    const instance = this.takeInstance();
    const { process, config, handler } = instance;
    const startedAtMs = clock.now();
    const timeoutMs = consumerTimeoutSeconds(config) * 1000;
    process.invocation = { isDoubled, deadlineMs: startedAtMs + timeoutMs };
    this.invocations += 1;
    this.running += 1;
    world.note(() => `${process.name} gets ${isDoubled ? 'doubled ' : ''}${describe(batch)}`);

    const timeout = clock.after(timeoutMs, () => process.kill('timed out'));
    const finish = (): void => {
      clock.cancel(timeout);
      this.running -= 1;
      this.busyMs += clock.now() - startedAtMs;
      this.poll();
    };
    process.onDeath = finish;
    void handler(batch, process.clock.now() + timeoutMs).then(
      (kept) => {
        if (process.isDead()) return;
        this.delete(batch.filter((message) => !kept.includes(message)));
        this.idle.push(instance);
        // A call that the invocation did not wait for can still meet a crash.
        process.onDeath = () => this.idle.splice(this.idle.indexOf(instance), 1);
        finish();
      },
      (error: unknown) => {
        world.bugs.push(String(error));
        process.kill(String(error));
      },
    );
  }

  private delete(messages: Received[]): void {
    const { world } = this;
    world.sqsCalls += Math.ceil(messages.length / 10);
    for (const { receiptHandle } of messages) {
      if (world.random.chance(world.faults.lostDelete)) continue;
      try {
        world.events.delete(receiptHandle);
      } catch {
        world.note(() => `the receipt handle ${receiptHandle} has expired`);
      }
    }
  }

  private takeInstance(): Instance {
    const { world, previous } = this;
    const runsPrevious = previous && world.clock.now() < previous.untilMs && world.random.chance(0.5);
    const config = runsPrevious ? previous.config : world.config;
    const index = this.idle.findLastIndex((instance) => instance.config === config);
    const [warm] = index < 0 ? [] : this.idle.splice(index, 1);
    if (warm) return warm;
    const process = new Process(world, `λ${++this.instances}${runsPrevious ? ' (old config)' : ''}`);
    return { process, config, handler: this.start(process, config) };
  }
}

function describe(batch: readonly Received[]): string {
  return batch.map(({ lane, dedupId, receiveCount }) => `${lane}:${dedupId}(${receiveCount})`).join(' ');
}
