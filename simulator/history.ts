/** A seed as features and checkers see it: what has happened so far, and the ways to make more happen. */
import type { Route } from '../core/config/model';
import type { EventStatus } from '../core/status';
import type { Operator } from '../operator/types';
import { ROUTE, type Plan } from './plan';
import type { Random } from './random';
import type { RecordLog } from './record-log';
import type { Element, Webhook } from './traffic';
import type { Answer, Request, World } from './world';

/** An event whose sender got a 2xx. */
export interface Accepted extends Element {
  readonly id: string;
  readonly webhookId: string;
  readonly group: string;
  readonly forged: boolean;
  readonly text: string;
  readonly atMs: number;
  /** Its place among all accepted events. */
  readonly place: number;
}

/** A request, with the event that it carried. */
export interface Sent extends Request {
  readonly event: Accepted;
  /** The same for a repeat, and different for a replay. */
  readonly idempotencyKey: string;
  readonly late: boolean;
  readonly replay: boolean;
}

/** What became of an event at one destination. It has no status if it has no record. */
export interface Outcome {
  readonly event: Accepted;
  readonly destination: string;
  readonly status: EventStatus | undefined;
}

/**
 * - `storm`: traffic, faults and operators.
 * - `calm`: AWS works, and only poisoned keys fail.
 * - `healthy`: nothing fails, and dead letters are redriven.
 */
export type Phase = 'storm' | 'calm' | 'healthy';

export interface History {
  readonly world: World;
  readonly plan: Plan;
  readonly hooks: readonly Hooks[];
  readonly phase: Phase;
  readonly accepted: readonly Accepted[];
  readonly records: RecordLog;
  /** The sum of the `Repairs` metric, which raises an alarm. */
  readonly repairs: number;
  /** When this wave's faults had had time to wear off, and every pause had been ended. */
  readonly settledAtMs: number;
  /** When this wave's dead letters were redriven, in the last phase. */
  readonly redrivesAtMs: readonly number[];
  isPoisoned(group: string): boolean;
  post(elements: readonly Element[], forged?: boolean): Accepted[];
  /** Starts an operator's command, which meets the same faults as the consumer and may never finish. */
  command(name: string, run: (operator: Operator) => Promise<unknown>): void;
  /** Lets time pass for `ms` or until `done`, and tells whether it was done. */
  wait(ms: number, done?: () => boolean): Promise<boolean>;
  /** Lets so much time pass that every TTL is over. Only for an empty queue. */
  waitForTtls(): Promise<void>;
}

/** What `section` returns for a request that a promise does not cover. */
export const EXEMPT = 'exempt';

export type StreamPromise = 'order' | 'gap' | 'repeats' | 'delay';

/** Where a feature takes part in a seed, in the order in which they are first called. */
export interface Hooks {
  start?(history: History): void;
  traffic?(webhooks: Webhook[]): Webhook[];
  /** Sets timers for whatever is to happen within the `lengthMs` that the faults last. */
  storm?(history: History, lengthMs: number): void;
  /** Answers a request in the destination's place, or leaves it. */
  answer?(request: Request, history: History): Answer | undefined;
  /** Undoes what would hold events for ever, such as a pause. */
  release?(history: History): Promise<void> | void;
  /** Plays something of its own in the calm phase. */
  calm?(history: History): Promise<void>;
  /** Divides a group's requests into named sections, where a promise holds only within each. */
  section?(promise: StreamPromise, request: Sent, history: History): string | undefined;
  /** Whether this feature is a true reason for an outcome other than delivery. */
  explains?(outcome: Outcome, history: History): boolean;
  /** @throws Violation */
  check?(history: History): Promise<void> | void;
}

export interface Feature {
  readonly name: string;
  /** The share of seeds that draw it. */
  readonly share: number;
  /** Features earlier in the list that it is never drawn with. */
  readonly conflicts?: readonly string[];
  /** Changes the plan. `random` is the feature's own, so that adding a feature changes no other's draws. */
  draw(plan: Plan, random: Random): Hooks;
}

export class Violation extends Error {
  constructor(
    readonly promise: string,
    detail: string,
  ) {
    super(`${promise}: ${detail}`);
  }
}

export function insist(holds: boolean, promise: string, detail: () => string): asserts holds {
  if (!holds) throw new Violation(promise, detail());
}

/** The seed's route as it stands in each config that has been deployed and has it. */
export function routesOf({ world }: History): Route[] {
  return world.configs.flatMap((config) => config.routes[ROUTE] ?? []);
}
