/** The scenarios of the exhaustive mode: one for each way in which a lane waits or passes an event on. */
import type { Operator } from '../operator/types';
import { batches } from './features/batches';
import { keepLatest } from './features/keep-latest';
import { concurrency } from './features/limits-by-scope';
import type { Feature, Hooks } from './history';
import { VERIFIED, type DestinationSettings, type RouteSettings } from './plan';

export interface Scenario {
  readonly route?: Partial<RouteSettings>;
  readonly destination?: Partial<DestinationSettings>;
  /** The statuses of the first requests for the group that has two events. All others get 200. */
  readonly answers?: readonly number[];
  /** Run five seconds apart. The webhooks arrive one second after the first. */
  readonly commands?: readonly ((operator: Operator) => Promise<unknown>)[];
  /** The request template leaves every key to the consumer. */
  readonly unreadKeys?: boolean;
  /** For its checkers. What it draws is replaced by the settings above. */
  readonly feature?: Feature;
  readonly release?: Hooks['release'];
}

const nothing = (): Promise<void> => Promise.resolve();
const redrive = (operator: Operator): Promise<unknown> => operator.redrive({});
const correct = async (operator: Operator): Promise<void> => {
  const id = (await operator.deadLetters({}))[0]?.id ?? '';
  const [{ body = '' } = {}] = await operator.event(id);
  if (body !== '') await operator.redriveCorrected({ id }, Buffer.from(`${body}\n`));
};
/** A correction that dies between its verdict and its message leaves that to the audit. Nothing else may need it. */
const sendPendingVerdict: Hooks['release'] = ({ world }) =>
  world.operate(async (operator) => {
    const { findings } = await operator.audit();
    if (findings.length === 1 && findings[0]?.kind === 'pending-verdict')
      await operator.audit({ repair: true });
  });
const pause = (operator: Operator): Promise<void> => operator.pause('a');
const resume = (operator: Operator): Promise<void> => operator.resume('a');

export const SCENARIOS: Readonly<Record<string, Scenario>> = {
  plain: {},
  gap: { route: { gap: '10s' } },
  verified: { route: { verify: VERIFIED, dedupeBy: 'body.uid' } },
  retry: { route: { gap: '2s' }, answers: [500] },
  'rate-limit': { destination: { rateLimit: '20/m' } },
  reorder: { route: { reorder: { by: 'body.time', window: '5s' } } },
  split: { route: { split: 'body' } },
  'fan-out': { route: { to: ['a', 'b'] } },
  'http-api': { route: { ingress: 'http-api' } },
  'unread-keys': { unreadKeys: true },
  redrive: { answers: [422], commands: [nothing, redrive] },
  correction: { answers: [422], commands: [nothing, correct], release: sendPendingVerdict },
  continue: { destination: { onExhausted: 'continue' }, answers: [422], commands: [nothing, redrive] },
  'keep-latest': {
    route: { gap: '10s' },
    destination: { keep: 'latest' },
    answers: [500],
    feature: keepLatest,
  },
  batch: { destination: { batch: { size: 2, wait: '1s' } }, answers: [422], feature: batches },
  concurrency: { destination: { concurrency: 1 }, feature: concurrency },
  tenants: { destination: { tenantBy: 'body.key', concurrency: 1 } },
  pause: {
    commands: [pause, resume],
    // The scenario's own resume may have crashed.
    release: ({ world }) => world.operate(resume),
  },
};
