/** The production consumer and operator, with the local gateway's queue, on a virtual clock. */
import { readAnswer } from '../adapters/destinations/http/answer';
import { createStore } from '../store';
import { AUDIT_PERIOD_MS, runScheduledAudit } from '../operator/audit/scheduled';
import { createOperator } from '../operator/operator';
import type { Operator } from '../operator/types';
import { isCallback } from '../core/callback';
import type { Destination, GatewayConfig } from '../core/config/model';
import { resolveConfig, type ConfigInput } from '../core/config/resolve';
import type { Fields, WebhookEvent } from '../core/event';
import { rawLane } from '../core/groups';
import { encodeMessage } from '../core/messages';
import type { Measurement } from '../core/metrics';
import { Unavailable, type DeliveryResult, type OutboundRequest, type Table } from '../core/ports';
import { MAX_RECEIVE_COUNT, visibilityTimeoutSeconds } from '../core/resources';
import { ingressGroup } from '../core/routing';
import { consume } from '../functions/consumer/batch';
import type { Services } from '../functions/consumer/services';
import { FifoQueue, type ReceivedMessage, type StoredMessage } from '../local/sqs/fifo-queue';
import { MemoryTable } from './memory-table';
import { START_MS, VirtualClock, type Timer } from './clock';
import { NO_FAULTS, type Faults, type ScriptedFault } from './faults';
import { Lambda, type Handler } from './lambda';
import { never, Process } from './process';
import { Random } from './random';

export type Settings = Omit<ConfigInput, 'name' | 'region'>;

/** No status means that the destination never answers. */
export interface Answer {
  status?: number;
  afterMs?: number;
  retryAfter?: string;
  /** The request was turned away unread, so it must not count as an attempt. */
  throttled?: boolean;
  /** What the adapter makes of the answer, where `status` only says what it amounts to. */
  result?: (destination: Destination, nowMs: number) => DeliveryResult | Promise<DeliveryResult>;
}

export interface Request extends OutboundRequest {
  readonly destination: string;
  /** Of its first event. */
  readonly id: string;
  /** Of all its events: more than one in a batch. */
  readonly ids: readonly string[];
  readonly group: string;
  readonly startMs: number;
  /** When it was answered, or timed out. */
  endMs: number;
  status?: number;
  throttled?: boolean;
  /** Of the instance that sent it. */
  readonly config: GatewayConfig;
  readonly invocation: Process['invocation'];
}

export interface WorldOptions {
  seed?: number;
  faults?: Partial<Faults>;
  /** Of each call to AWS. */
  latencyMs?: readonly [min: number, max: number];
  batchSize?: number;
  lookAhead?: number;
  maxReceiveCount?: number;
  visibilitySeconds?: number;
  trace?: boolean;
  /** What runs in place of `consume`, or around it. */
  handler?: (services: Services, world: World) => Handler;
}

const BUG = /^(?:TypeError|RangeError|ReferenceError|SyntaxError|ValidationException)\b/;

export const configOf = (settings: Settings): GatewayConfig =>
  resolveConfig({ name: 'sim', region: 'eu-west-1', ...settings }).gateway;

export class World {
  readonly clock = new VirtualClock();
  readonly table = new MemoryTable();
  readonly random: Random;
  readonly events: FifoQueue;
  readonly deadLetters: FifoQueue;
  readonly lambda: Lambda;
  readonly batchSize: number;
  readonly visibilityMs: number;
  config: GatewayConfig;
  faults: Faults;
  /** Each process that starts gets a clock that is off by up to this much, either way. */
  clockSkewMs = 0;
  /** For the index, they always are. */
  emptyQueriesAreInstant = false;
  /** Asked before every call and request, for the fault that it is to meet. */
  script?: () => ScriptedFault | undefined;
  secrets: Record<string, string> = {};
  /** What senders publish, by URL. Anything else cannot be fetched. */
  keySets: Record<string, Record<string, unknown>[]> = {};
  certificates: Record<string, string> = {};
  /** Whether the request template can read the key of a group. If not, it uses the route's own. */
  templateFinds: (group: string) => boolean = () => true;
  answer: (request: Request) => Answer = () => ({ status: 200 });
  onLog?: (message: string, fields: Readonly<Record<string, unknown>>, measurement?: Measurement) => void;

  /** What the destinations received, in order. */
  readonly requests: Request[] = [];
  /** The requests that carried callbacks. They are not among `requests`. */
  readonly callbacks: Request[] = [];
  /** Every message that was ever put in the DLQ. */
  readonly sentToDlq: { atMs: number; lane: string; body: string }[] = [];
  /** Messages that SQS took from the events queue for their age or their receive count. */
  readonly takenBySqs: string[] = [];
  /** Messages that vanished from the events queue, by a fault or a purge. */
  readonly lost: StoredMessage<string>[] = [];
  /** Every config that has been deployed, oldest first. */
  readonly configs: GatewayConfig[];
  /** What the consumer threw, or logged of an error that no fault explains. */
  readonly bugs: string[] = [];
  readonly trace: string[] = [];
  sqsCalls = 0;
  private ids = 0;
  private nextAudit: Timer | undefined;

  constructor(
    settings: Settings,
    private readonly options: WorldOptions = {},
  ) {
    this.config = configOf(settings);
    this.configs = [this.config];
    this.random = new Random(options.seed ?? 1);
    this.faults = { ...NO_FAULTS, ...options.faults };
    this.batchSize = options.batchSize ?? 10;
    this.visibilityMs = 1000 * (options.visibilitySeconds ?? visibilityTimeoutSeconds(this.config));
    const queue = { now: () => this.clock.now(), newId: this.uniqueId, retentionSeconds: 14 * 86_400 };
    this.deadLetters = new FifoQueue({
      ...queue,
      name: 'dlq',
      dedupScope: 'messageGroup',
      observer: {
        added: ({ group, body }) => this.sentToDlq.push({ atMs: this.clock.now(), lane: group, body }),
      },
    });
    this.events = new FifoQueue({
      ...queue,
      name: 'events',
      dedupScope: 'messageGroup',
      lookAhead: options.lookAhead,
      visibilitySeconds: this.visibilityMs / 1000,
      redrive: {
        deadLetters: this.deadLetters,
        maxReceiveCount: options.maxReceiveCount ?? MAX_RECEIVE_COUNT,
      },
      observer: {
        removed: (message, why) => {
          if (why === 'purged') this.lost.push(message);
          else if (why !== 'deleted') this.takenBySqs.push(`${message.group}: ${why}`);
        },
      },
    });
    const handler =
      options.handler ??
      ((services): Handler =>
        (batch, deadlineMs) =>
          consume(services, batch, deadlineMs));
    this.lambda = new Lambda(this, (process, config) => handler(this.servicesOf(process, config), this));
  }

  readonly uniqueId = (): string => `u${++this.ids}`;

  latencyMs(): number {
    const [min, max] = this.options.latencyMs ?? [5, 5];
    return this.random.int(min, max);
  }

  note(text: () => string): void {
    if (this.options.trace)
      this.trace.push(`${((this.clock.now() - START_MS) / 1000).toFixed(3).padStart(12)}  ${text()}`);
  }

  /** For `overlapMs`, instances with the old config and the new run side by side. */
  deploy(settings: Settings, overlapMs = 0): void {
    this.note(() => `DEPLOY ${JSON.stringify(settings)}`);
    this.lambda.overlap(this.config, overlapMs);
    this.config = configOf(settings);
    this.configs.push(this.config);
  }

  /** Does what API Gateway does with a webhook, and returns the event's id. */
  post(routeName: string, content: unknown, headers: Fields = {}, config = this.config): string {
    const route = config.routes[routeName];
    if (route === undefined) throw new Error(`There is no route ${routeName}.`);
    const id = `e${++this.ids}`;
    const body = Buffer.isBuffer(content) ? content : Buffer.from(JSON.stringify(content));
    const event: WebhookEvent = {
      ...{ id, route: routeName, receivedAtMs: this.clock.now(), url: `https://hooks.test${route.path}` },
      ...{ headers: { 'content-type': 'application/json', ...headers }, query: {}, path: {}, body },
    };
    this.note(() => `POST /${routeName} ${id} ${body.toString('utf8', 0, 160)}`);
    const group = ingressGroup(route, event);
    if (route.ingress === 'http-api') this.enqueue(rawLane(routeName), id, body.toString());
    else
      this.enqueue(
        this.templateFinds(group) ? group : routeName,
        id,
        encodeMessage({ type: 'event', event }),
      );
    return id;
  }

  enqueue(group: string, dedupId: string, body: string): void {
    this.sqsCalls += 1;
    this.events.send({ group, dedupId, body });
    this.lambda.poll();
  }

  lose(message: ReceivedMessage<string>): void {
    this.note(() => `LOST ${message.group}:${message.dedupId}`);
    this.lost.push(message);
    this.events.delete(message.receiptHandle);
  }

  /** AWS's own redrive, with the events queue as its destination. */
  moveDeadLetters(): void {
    while (this.deadLetters.moveOldest(this.events));
    this.lambda.poll();
  }

  /** Runs the audit on its schedule, as the stack does. Each run can meet the same faults as the consumer. */
  startAudit(): void {
    this.nextAudit = this.clock.after(AUDIT_PERIOD_MS, () => {
      this.startAudit();
      runScheduledAudit(this.servicesOf(new Process(this, 'audit'), this.config)).catch((error: unknown) => {
        if (BUG.test(String(error))) this.bugs.push(`the audit threw ${String(error)}`);
      });
    });
  }

  stopAudit(): void {
    this.clock.cancel(this.nextAudit);
  }

  /** Starts an operator's command, which can meet the same faults as the consumer. */
  operator(process = new Process(this, 'operator')): Operator {
    return createOperator(this.servicesOf(process, this.config));
  }

  /** Runs an operator's command to its end. */
  operate<T>(command: (operator: Operator) => Promise<T>): Promise<T> {
    return this.clock.finish(command(this.operator()));
  }

  /** Runs until the events queue is empty, and tells whether that came to pass within `ms`. */
  drain(ms: number): Promise<boolean> {
    return this.clock.run(ms, () => this.isIdle());
  }

  isIdle(): boolean {
    return this.lambda.running + this.lambda.pending === 0 && this.events.nextVisibleAtMs() === undefined;
  }

  delivered(destination?: string): Request[] {
    return this.requests.filter(
      (request) => request.status === 200 && (destination ?? request.destination) === request.destination,
    );
  }

  private servicesOf(process: Process, config: GatewayConfig): Services & { readonly table: Table } {
    const { uniqueId } = this;
    const { clock } = process;
    const table = process.table(this.table);
    const obtain = <T>(name: string, value: T | undefined): Promise<T> => {
      const fails = this.random.chance(this.faults.secret);
      if (!fails && value !== undefined) return Promise.resolve(value);
      return Promise.reject(new Unavailable(fails ? `${name} cannot be read` : `secret ${name} is not set`));
    };
    return {
      ...{ config, clock, uniqueId, table, random: this.random.next, lookAhead: this.options.lookAhead },
      store: createStore(table, config.history, clock, uniqueId),
      events: process.queue(this.events),
      deadLetters: process.queue(this.deadLetters),
      secrets: { get: (name) => obtain(name, this.secrets[name]) },
      keys: {
        keySet: (url) => obtain(url, this.keySets[url]),
        certificate: (url) => obtain(url, this.certificates[url]),
        markInUse: () => undefined,
        confirm: (url) => obtain(url, true),
      },
      destinationClient: {
        prepare: (destination) =>
          obtain('a token', (request: OutboundRequest) =>
            this.request(process, config, destination, request),
          ),
      },
      telemetry: {
        log: (message, fields, measurement) => {
          this.note(() => `${process.name} logs ${message} ${JSON.stringify(fields)}`);
          if (BUG.test(String(fields.error))) this.bugs.push(`${message} ${JSON.stringify(fields)}`);
          this.onLog?.(message, fields, measurement);
        },
      },
    };
  }

  private async request(
    process: Process,
    config: GatewayConfig,
    destination: Destination,
    outbound: OutboundRequest,
  ): Promise<DeliveryResult> {
    const scripted = process.isDead() ? undefined : this.script?.();
    if (scripted === 'crash before') process.kill('before a request');
    if (process.isDead()) return never();
    const startMs = this.clock.now();
    const { 'hooklane-event-id': id = '', 'hooklane-group': group = '' } = outbound.headers;
    const request: Request = {
      ...outbound,
      destination: destination.name,
      id,
      ids: outbound.headers['hooklane-event-ids']?.split(',') ?? [id],
      group,
      startMs,
      endMs: startMs,
      config,
      invocation: process.invocation,
    };
    const { status, afterMs = 20, retryAfter, throttled, result } = this.answer(request);
    const answers = status !== undefined && afterMs < destination.timeoutMs;
    request.endMs += answers ? afterMs : destination.timeoutMs;
    request.status = answers ? status : undefined;
    request.throttled = throttled;
    (isCallback(id) ? this.callbacks : this.requests).push(request);
    this.note(
      () =>
        `${process.name} SENDS ${id} of ${group} to ${destination.name} -> ${request.status ?? 'no answer'}`,
    );

    if (scripted === 'crash after' || this.random.chance(this.faults.crash))
      process.kill('during that request');
    await this.clock.sleep(request.endMs - startMs);
    if (process.isDead()) return never();
    const heard = answers && scripted !== 'lost answer';
    const nowMs = process.clock.now();
    if (!heard) return readAnswer({ failure: 'timed out' }, destination, nowMs);
    const headers: Fields = retryAfter === undefined ? {} : { 'retry-after': retryAfter };
    const response = { status, headers, body: Buffer.alloc(0), complete: true };
    return result?.(destination, nowMs) ?? readAnswer(response, destination, nowMs);
  }
}
