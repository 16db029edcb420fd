/** One seed: a storm of traffic and faults, then calm, then a bound within which everything must drain. */
import { partId } from '../core/event';
import { groupOf } from '../core/groups';
import type { Operator } from '../operator/types';
import { CHECKERS } from './checkers';
import { ParkedCounts } from './checkers/parked-count';
import { waitingIsShown } from './checkers/shown';
import { waitForHealthyGroups } from './checkers/independence';
import { DAY, HOUR, MINUTE, SECOND } from './clock';
import { NO_FAULTS } from './faults';
import { FEATURES } from './features';
import { insist, type Accepted, type Feature, type History, type Hooks, type Phase } from './history';
import { drawPlan, ROUTE, settingsOfPlan, TOKEN, type Plan } from './plan';
import { Process } from './process';
import { Random } from './random';
import { RecordLog } from './record-log';
import { drawTraffic, type Element, type Webhook } from './traffic';
import { World, type Answer, type Request, type WorldOptions } from './world';

/** A visibility timeout, and then the longest that a message is hidden. */
const SETTLE_MS = 10 * MINUTE;
/** The longest gap makes a lane overdue, and then the audit has five minutes to restart it. */
const AUDITED_SETTLE_MS = 16 * MINUTE;
/** At the slowest pace that a plan can have, some hundreds of deliveries fit in this. */
const DRAIN_BOUND_MS = 3 * DAY;
/** Several times what the largest seed needs. A consumer that spins is stopped here, and not after days of it. */
const MOST_INVOCATIONS = 50_000;

export interface RunOptions extends Pick<WorldOptions, 'trace' | 'handler'> {
  /** What the seed may draw. Default: every feature. */
  readonly features?: readonly Feature[];
}

export class Run implements History {
  readonly plan: Plan;
  readonly world: World;
  readonly hooks: Hooks[] = [];
  readonly accepted: Accepted[] = [];
  readonly records = new RecordLog();
  phase: Phase = 'storm';
  repairs = 0;
  settledAtMs = Infinity;
  redrivesAtMs: number[] = [];
  private readonly random: Random;
  private readonly parkedCounts = new ParkedCounts();
  private readonly commands = new Set<Process>();

  constructor(seed: number, { features = FEATURES, ...options }: RunOptions = {}) {
    this.random = new Random(seed);
    const plan = (this.plan = drawPlan(this.random));
    for (const feature of features) {
      const random = Random.named(seed, feature.name);
      if (!random.chance(feature.share) || feature.conflicts?.some((name) => plan.features.includes(name)))
        continue;
      plan.features.push(feature.name);
      this.hooks.push(feature.draw(plan, random));
    }
    this.world = new World(settingsOfPlan(plan), { ...options, seed: seed + 1, latencyMs: plan.latencyMs });
    this.world.secrets = { token: TOKEN };
    this.world.answer = (request) => this.answer(request);
    this.world.table.onChange = (key, item) => {
      this.records.observe(key, item);
      this.parkedCounts.observe(key, item);
    };
    this.world.onLog = (_message, _fields, measurement) => (this.repairs += measurement?.values.Repairs ?? 0);
  }

  /** @throws Violation */
  async play(): Promise<void> {
    const { world, plan, random } = this;
    for (const hooks of this.hooks) hooks.start?.(this);
    if (plan.audited) world.startAudit();
    for (let wave = 0; wave < plan.waves; wave++) {
      if (wave > 0) {
        await this.waitForTtls();
        // Whether DynamoDB has got round to the expired items is up to the seed.
        if (random.chance(0.5)) world.table.expire(world.clock.now());
      }
      const firstOfWave = this.accepted.length;
      const drawn = drawTraffic(random, plan, wave);
      await this.storm(this.hooks.reduce((traffic, hooks) => hooks.traffic?.(traffic) ?? traffic, drawn));
      await this.calm();
      await this.heal();
      for (const check of CHECKERS) await check(this, this.accepted.slice(firstOfWave));
      this.parkedCounts.check();
      for (const hooks of this.hooks) await hooks.check?.(this);
    }
  }

  isPoisoned(group: string): boolean {
    return this.plan.poisoned.some((key) => group === groupOf(ROUTE, key));
  }

  post(elements: readonly Element[], forged = false): Accepted[] {
    const { world } = this;
    const { split, groupBy, verify } = this.plan.route;
    const parts = elements.map((element) => ({ element, text: JSON.stringify(element, null, 1) }));
    const texts = parts.map(({ text }) => text).join(',\r\n');
    const body = Buffer.from(split === undefined ? texts : `[${texts}]`);
    const headers = verify === 'none' ? undefined : { 'x-gitlab-token': forged ? 'forged' : TOKEN };
    // The API is deployed apart from the consumer, and takes webhooks for a route that the consumer may lack.
    const webhookId = world.post(ROUTE, body, headers, world.configs[0]);
    const accepted = parts.map(({ element, text }, index) => ({
      ...element,
      id: split === undefined ? webhookId : partId(webhookId, index),
      webhookId,
      group: groupOf(ROUTE, groupBy === undefined ? undefined : element.key),
      forged,
      text,
      atMs: world.clock.now(),
      place: this.accepted.length + index,
    }));
    this.accepted.push(...accepted);
    return accepted;
  }

  command(name: string, run: (operator: Operator) => Promise<unknown>): void {
    const process = new Process(this.world, name);
    const over = (): void => void this.commands.delete(process);
    this.commands.add(process);
    process.onDeath = over;
    run(this.world.operator(process)).then(over, over);
  }

  async wait(ms: number, done = (): boolean => false): Promise<boolean> {
    const spins = (): boolean => this.world.lambda.invocations > MOST_INVOCATIONS;
    const wasDone = await this.world.clock.run(ms, () => done() || spins());
    insist(!spins(), 'progress', () => `the consumer was invoked over ${MOST_INVOCATIONS} times`);
    return wasDone;
  }

  async waitForTtls(): Promise<void> {
    // The audit would run 30,000 times, and find the same each time.
    this.world.stopAudit();
    await this.wait(45 * DAY);
    if (this.plan.audited) this.world.startAudit();
  }

  private async storm(traffic: readonly Webhook[]): Promise<void> {
    const { world, plan } = this;
    this.phase = 'storm';
    this.redrivesAtMs = [];
    world.faults = plan.faults;
    world.emptyQueriesAreInstant = false;
    const inOrder = traffic.toSorted((a, b) => a.afterMs - b.afterMs);
    const lengthMs = (inOrder.at(-1)?.afterMs ?? 0) + plan.tailMs;
    // Timers of one millisecond fire in no set order, so each takes whichever webhook is next.
    const postNext = (): void => {
      const next = inOrder.shift();
      if (next) this.post(next.elements, next.forged);
    };
    for (const { afterMs } of traffic) world.clock.after(afterMs, postNext);
    for (const hooks of this.hooks) hooks.storm?.(this, lengthMs);
    await this.wait(lengthMs);
  }

  private async calm(): Promise<void> {
    const { world } = this;
    world.note(() => '--- faults stop');
    this.phase = 'calm';
    const { shortBatch, shortPage } = world.faults;
    world.faults = { ...NO_FAULTS, shortBatch, shortPage };
    world.emptyQueriesAreInstant = true;
    const finished = await this.wait(HOUR, () => this.commands.size === 0);
    insist(finished, 'progress', () => 'an operator command never finished');
    await this.wait(this.plan.audited ? AUDITED_SETTLE_MS : SETTLE_MS);
    await waitingIsShown(this);

    for (const hooks of this.hooks) await hooks.release?.(this);
    world.note(() => '--- settled');
    this.settledAtMs = world.clock.now();
    for (const hooks of this.hooks) await hooks.calm?.(this);
    if (this.plan.poisoned.length > 0) await waitForHealthyGroups(this, DRAIN_BOUND_MS);
  }

  private async heal(): Promise<void> {
    const { world } = this;
    world.note(() => '--- the destinations are healthy');
    this.phase = 'healthy';
    // The second redrive is for events whose last attempt was under way when the destination recovered.
    for (let round = 0; round < 2; round++) {
      await this.wait(4 * MINUTE);
      this.redrivesAtMs.push(world.clock.now());
      await world.operate((operator) => operator.redrive({}));
      insist(
        await this.wait(DRAIN_BOUND_MS, () => world.isIdle()),
        'progress',
        () => 'the queue did not drain',
      );
    }
    // A lane whose wake was lost leaves the queue empty until it is overdue, and the audit restarts it.
    await this.wait(DAY, () => world.isIdle() && this.records.allAreFinal);
  }

  private answer(request: Request): Answer {
    const { random, phase } = this;
    for (const hooks of this.hooks) {
      const answer = hooks.answer?.(request, this);
      if (answer) return answer;
    }
    const afterMs = random.pick([1, 20, 20, 400]);
    if (phase !== 'healthy' && this.isPoisoned(request.group)) return { status: 500, afterMs };
    if (phase !== 'storm' || !random.chance(this.plan.flakiness)) return { status: 200, afterMs };
    return random.pick<Answer>([
      { status: 500, afterMs },
      { status: 302, afterMs },
      { status: 422, afterMs },
      { status: random.pick([429, 503, 500]), retryAfter: random.pick(['1', '30', '400']) },
      { status: 200, afterMs: 9 * SECOND },
      {},
    ]);
  }
}
