/** One running copy of our code, a Lambda instance or an operator's command, and all that can befall its calls. */
import type { Received } from '../core/messages';
import type { Clock, Item, Key, Queue, Table } from '../core/ports';
import type { FifoQueue, ReceivedMessage } from '../local/sqs/fifo-queue';
import { ITEMS_PER_WRITE, KEYS_PER_GET, type MemoryTable } from './memory-table';
import type { Environment } from './environment';

/** Picks the entries of a batch that take effect: all of them, unless the call fails in part. */
type Share = <E>(all: readonly E[]) => readonly E[];

const whole: Share = (all) => all;
const ignore = (): undefined => undefined;

/** What a dead process waits for. */
export const never = <T>(): Promise<T> => new Promise<T>(ignore);

export function toReceived(message: ReceivedMessage<string>): Received {
  const { id, receiptHandle, group, dedupId, sequenceNumber, sentAtMs, receiveCount, body } = message;
  const firstReceivedAtMs = message.firstReceivedAtMs ?? sentAtMs;
  return {
    messageId: id,
    receiptHandle,
    lane: group,
    dedupId,
    sequenceNumber,
    sentAtMs,
    receiveCount,
    firstReceivedAtMs,
    body,
  };
}

export class Process {
  /** The world's clock, off by this machine's skew. */
  readonly clock: Clock;
  /** Of the invocation that a Lambda instance is running. */
  invocation?: { readonly isDoubled: boolean; readonly deadlineMs: number };
  onDeath?: () => void;
  private dead = false;

  constructor(
    private readonly world: Environment,
    readonly name: string,
  ) {
    const { clock, clockSkewMs, random } = world;
    const skewMs = clockSkewMs === 0 ? 0 : random.pick([-1, 1, 2 * random.next() - 1]) * clockSkewMs;
    this.clock = skewMs === 0 ? clock : clock.offBy(Math.round(skewMs));
  }

  isDead(): boolean {
    return this.dead;
  }

  kill(why: string): void {
    if (this.dead) return;
    this.dead = true;
    this.world.note(() => `${this.name} dies: ${why}`);
    this.onDeath?.();
  }

  /** One call to AWS. Where the adapter makes several `rounds` of it, it takes that many times as long. */
  async call<T>(describe: () => string, effect: (share: Share) => T | Promise<T>, rounds = 1): Promise<T> {
    const { world } = this;
    const { random, faults, clock } = world;
    if (this.isDead()) return never();
    const scripted = world.script?.();
    await clock.sleep(random.chance(faults.stall) ? random.int(2000, 40_000) : rounds * world.latencyMs());
    if (scripted === 'crash before' || random.chance(faults.crash / 2)) this.kill(`before ${describe()}`);
    if (this.isDead()) return never();

    if (random.chance(faults.throttle)) {
      world.note(() => `${this.name} ${describe()} -> throttled`);
      await quietly(() => effect((all) => (all.length > 1 ? all.filter(() => random.chance(0.5)) : [])));
      throw new Error('throttled');
    }
    const late = random.chance(faults.lateEffect);
    if (late || scripted === 'lost answer' || random.chance(faults.lostAnswer)) {
      const landsAfterMs = late ? random.int(500, 5000) : scripted ? 0 : random.pick([0, 0, 500]);
      world.note(() => `${this.name} ${describe()} -> answer lost, takes effect in ${landsAfterMs} ms`);
      clock.after(landsAfterMs, () => void quietly(() => effect(whole)));
      await clock.sleep(1);
      throw new Error('timed out');
    }
    if (random.chance(faults.sdkRetry)) {
      world.note(() => `${this.name} ${describe()} -> answer lost, so the SDK retries`);
      await quietly(() => effect(whole));
      await clock.sleep(random.int(20, 1000));
      if (this.isDead()) return never();
    }
    world.note(() => `${this.name} ${describe()}`);
    const result = await effect(whole);
    if (random.chance(faults.slowAnswer)) await clock.sleep(random.int(50, random.pick([500, 20_000])));
    if (scripted === 'crash after' || random.chance(faults.crash / 2)) this.kill('after that');
    return this.isDead() ? never() : result;
  }

  table(table: MemoryTable): Table {
    const { world } = this;
    const names = (keys: readonly Key[]): string => keys.map(({ pk, sk }) => `${pk} ${sk}`).join(', ');
    const contents = (item: Item): string => `${names([item])} ${item.data}`;
    return {
      get: (keys) =>
        keys.length === 0
          ? Promise.resolve([])
          : this.single(
              () => `get ${names(keys)}`,
              () => table.get(keys),
              Math.ceil(keys.length / KEYS_PER_GET),
            ),
      query: (range) =>
        // Most queries are of an empty shard. Answering those at once, with no fault, halves the cost of a seed.
        (range.index ?? world.emptyQueriesAreInstant) && table.isEmpty(range) && !this.dead
          ? table.query(range)
          : this.single(
              () => `query ${range.partition}`,
              () => table.query(world.random.chance(world.faults.shortPage) ? { ...range, limit: 1 } : range),
            ),
      swap: (item, rev) =>
        this.single(
          () => `swap ${contents(item)}`,
          () => this.noteRefusal(table.swap(item, rev)),
        ),
      putUnlessExpiring: (item) =>
        this.single(
          () => `put unless expiring ${contents(item)}`,
          () => this.noteRefusal(table.putUnlessExpiring(item)),
        ),
      reserve: (key, floor, step, latest) =>
        this.single(
          () => `reserve ${key.pk}`,
          () => table.reserve(key, floor, step, latest),
        ),
      put: (items) =>
        this.batch(
          items,
          () => `put ${items.map(contents).join(', ')}`,
          (some) => table.put(some),
          Math.ceil(items.length / ITEMS_PER_WRITE),
        ),
      delete: (keys) =>
        this.batch(
          keys,
          () => `delete ${names(keys)}`,
          (some) => table.delete(some),
          Math.ceil(keys.length / ITEMS_PER_WRITE),
        ),
    };
  }

  queue(queue: FifoQueue): Queue {
    const { world } = this;
    const each = <E>(
      verb: string,
      entries: readonly E[],
      show: (entry: E) => string,
      apply: (entry: E) => void,
    ): Promise<void> =>
      this.batch(
        entries,
        () => `${verb} ${queue.name}: ${entries.map(show).join(', ')}`,
        (some) => {
          world.sqsCalls += Math.ceil(entries.length / 10);
          const errors = some.flatMap((entry) => {
            try {
              apply(entry);
              return [];
            } catch (error) {
              return [error];
            }
          });
          world.lambda.poll();
          if (errors.length > 0) throw errors[0];
        },
      );
    return {
      send: (messages) =>
        each(
          'send',
          messages,
          ({ lane, body }) => `${lane} ${body.replace(/\s+/g, '').slice(0, 110)}`,
          ({ lane, dedupId, body }) => queue.send({ group: lane, dedupId, body }),
        ),
      hide: (changes) =>
        each(
          'hide',
          changes,
          ({ seconds }) => `${seconds}s`,
          ({ receiptHandle, seconds }) => queue.changeVisibility(receiptHandle, seconds),
        ),
      delete: (handles) => each('delete', handles, String, (handle) => queue.delete(handle)),
      receive: (seconds) =>
        this.single(
          () => `receive ${queue.name}`,
          () => queue.receive(10, seconds).map(toReceived),
        ),
      depth: () =>
        this.single(
          () => `depth ${queue.name}`,
          () => queue.depth(),
        ),
    };
  }

  /** A call that is done whole or not at all. If not at all, `call` throws, so nobody sees the `undefined`. */
  private single<T>(describe: () => string, effect: () => T | Promise<T>, rounds = 1): Promise<T> {
    return this.call(describe, (share) => (share([effect]).length > 0 ? effect() : (undefined as T)), rounds);
  }

  private batch<E>(
    entries: readonly E[],
    describe: () => string,
    effect: (some: readonly E[]) => void | Promise<void>,
    rounds = 1,
  ): Promise<void> {
    return entries.length > 0
      ? this.call(describe, (share) => effect(share(entries)), rounds)
      : Promise.resolve();
  }

  private async noteRefusal(write: Promise<boolean>): Promise<boolean> {
    const written = await write;
    if (!written) this.world.note(() => `${this.name} -> the condition failed`);
    return written;
  }
}

/** For an effect whose outcome nobody hears of. */
async function quietly(effect: () => unknown): Promise<void> {
  await Promise.resolve().then(effect).catch(ignore);
}
