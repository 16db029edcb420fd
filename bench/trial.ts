/** One contender on one workload, on the virtual clock. */
import { createHmac } from 'node:crypto';
import { createTelemetry } from '../adapters/aws/telemetry';
import { encodeMessage } from '../core/messages';
import { DAY } from '../simulator/clock';
import { Random } from '../simulator/random';
import { settingsOf } from '../simulator/scene';
import { World, type Answer } from '../simulator/world';
import type { Contender } from './contenders';
import { gbMonthsOf, type Usage } from './prices';
import { webhook } from './webhook';

/** CloudWatch adds this to each line. */
const LINE_OVERHEAD_BYTES = 26;
/** Of each call to AWS. */
export const LATENCY_MS = [4, 8] as const;

/** Assumed, not simulated: one call to SQS, and as long again for the function's own work. */
const INGRESS_MS = 12;

export interface Sent {
  readonly key: string;
  readonly n: number;
  readonly atMs: number;
  /** When the destination first accepted it. */
  deliveredAtMs?: number;
}

export class Trial {
  readonly world: World;
  readonly sent = new Map<string, Sent>();
  readonly faults = { reordered: 0, repeated: 0, gapViolations: 0 };
  answer: (sent: Sent) => Answer = () => ({ status: 200, afterMs: 50 });
  /** Signs each webhook as Stripe does, with this secret. */
  signWith?: string;
  private readonly random = new Random(1);
  private readonly keys = new Map<string, { posted: number; highest: number; endMs: number }>();
  private readonly metered = { tableCalls: 0, readUnits: 0, writeUnits: 0, logBytes: 0 };

  constructor(
    private readonly contender: Contender,
    settings = settingsOf(),
  ) {
    const options = {
      ...contender.queue,
      latencyMs: LATENCY_MS,
      handler: (services) => contender.handler(services),
    };
    const world = (this.world = new World(settings, options));
    const { metered } = this;
    world.table.onCall = ({ readUnits, writeUnits }) => {
      metered.tableCalls += 1;
      metered.readUnits += readUnits;
      metered.writeUnits += writeUnits;
    };
    const telemetry = createTelemetry(
      'shop',
      world.clock,
      (line) => (metered.logBytes += line.length + LINE_OVERHEAD_BYTES),
    );
    world.onLog = (...line) => telemetry.log(...line);
    world.answer = ({ id }) => this.receive(this.sent.get(id)!);
  }

  post(key: string): void {
    const { world, random } = this;
    if (!this.keys.has(key)) this.keys.set(key, { posted: 0, highest: -1, endMs: -Infinity });
    const n = this.keys.get(key)!.posted++;
    const atMs = world.clock.now();
    const id = `${random.bytes(11).toString('base64url')}=`;
    const url = 'https://a1b2c3d4e5.execute-api.us-east-1.amazonaws.com/live/in';
    const event = {
      id,
      route: 'in',
      receivedAtMs: atMs,
      url,
      query: {},
      path: {},
      ...webhook(random, key, n),
    };
    const { signWith } = this;
    if (signWith !== undefined) {
      const seconds = Math.floor(atMs / 1000);
      const signature = createHmac('sha256', signWith).update(`${seconds}.`).update(event.body).digest('hex');
      const { 'payments-signature': _, ...others } = event.headers;
      event.headers = { ...others, 'stripe-signature': `t=${seconds},v1=${signature}` };
    }
    this.sent.set(id, { key, n, atMs });
    world.enqueue(this.contender.oneGroup ? 'in' : `in/${key}`, id, encodeMessage({ type: 'event', event }));
  }

  async finish() {
    const { world } = this;
    if (!(await world.drain(DAY))) throw new Error(`${this.contender.name} did not drain in a day.`);
    const sent = [...this.sent.values()];
    const delivered = sent.filter(({ deliveredAtMs }) => deliveredAtMs !== undefined);
    const { invocations, busyMs } = world.lambda;
    const usage: Usage = {
      ...this.metered,
      events: sent.length,
      sqsCalls: world.sqsCalls,
      invocations,
      busyMs,
      storedGbMonths: gbMonthsOf(world.table.items(), world.clock.now()),
      ingressMs: world.config.routes.in!.ingress === 'url' ? INGRESS_MS : undefined,
    };
    return {
      name: this.contender.name,
      delivered,
      deadLettered: world.sentToDlq.length,
      ...this.faults,
      drainMs:
        delivered.reduce((last, { deliveredAtMs }) => Math.max(last, deliveredAtMs!), sent[0]!.atMs) -
        sent[0]!.atMs,
      usage,
    };
  }

  /** Judges each request as it comes, so that a million of them need not be kept. */
  private receive(sent: Sent): Answer {
    const { world, faults } = this;
    world.requests.length = 0;
    const answer = this.answer(sent);
    if (answer.status !== 200) return answer;
    const key = this.keys.get(sent.key)!;
    if (sent.deliveredAtMs !== undefined) faults.repeated += 1;
    else if (world.clock.now() - key.endMs < world.config.routes.in!.gapMs) faults.gapViolations += 1;
    // An event that goes while an earlier one of its key is undelivered has overtaken it, whatever comes later.
    if (sent.n > key.highest + 1) faults.reordered += 1;
    else key.highest = Math.max(key.highest, sent.n);
    key.endMs = world.clock.now() + (answer.afterMs ?? 0);
    sent.deliveredAtMs ??= key.endMs;
    return answer;
  }
}

export type Result = Awaited<ReturnType<Trial['finish']>>;
