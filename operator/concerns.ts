/** What needs an operator's attention, and what to do next. */
import { SETTINGS } from '../core/missing-values';
import type { Concern, DestinationView, GroupView, HealthView, StatusView } from './types';
import { ago, count, fromNow, shorten } from './wording';

/** Older faults are still reported, but one stray request should not fail a check for a whole day. */
const FRESH_MS = 3_600_000;

const WORST_FIRST: readonly Concern['tone'][] = ['bad', 'wait', 'quiet'];

type Gateway = Omit<HealthView, 'concerns' | 'needsAttention'>;

export function concernsOf(gateway: Gateway, groups: readonly GroupView[], nowMs: number): Concern[] {
  return [
    ...deadLetterConcerns(gateway),
    ...gateway.destinations.flatMap((destination) => destinationConcerns(destination, nowMs)),
    ...gateway.destinations.flatMap(tenantConcerns),
    ...groupConcerns(groups),
    ...gateway.routes.flatMap((route) => trafficConcerns(route, nowMs)),
  ].sort((a, b) => WORST_FIRST.indexOf(a.tone) - WORST_FIRST.indexOf(b.tone));
}

/** How many messages the DLQ has beyond the dead letters that the table lists. */
export function unlistedInDlq(status: StatusView): number {
  return Math.max(0, status.deadLetterQueue.visible - total(status, 'deadLetters'));
}

function total({ routes }: StatusView, field: 'deadLetters' | 'blockedGroups' | 'waitingGroups'): number {
  return routes.reduce((sum, route) => sum + route[field], 0);
}

function deadLetterConcerns(status: StatusView): Concern[] {
  const concerns: Concern[] = [];
  const [dead, blocked] = [total(status, 'deadLetters'), total(status, 'blockedGroups')];
  if (dead > 0) {
    concerns.push({
      tone: 'bad',
      title: blocked > 0 ? `${count(blocked, 'group')} blocked` : count(dead, 'dead letter'),
      text: `${count(dead, 'dead letter')}, ${count(blocked, 'blocked group')}.`,
      next: { label: 'See why, then redrive or discard', step: 'dead-letters', selection: {} },
    });
  }
  const unlisted = unlistedInDlq(status);
  if (unlisted > 0) {
    concerns.push({
      tone: 'bad',
      title: `${count(unlisted, 'message')} only in the DLQ`,
      text: `The DLQ has about ${count(unlisted, 'message')} that the table does not list.`,
      next: { label: 'If that lasts a minute', step: 'redrive', selection: {} },
    });
  }
  return concerns;
}

function destinationConcerns(destination: DestinationView, nowMs: number): Concern[] {
  const {
    name,
    pausedAtMs,
    breakerOpenedAtMs,
    breakerCause,
    nextProbeAtMs = nowMs,
    heldUntilMs,
  } = destination;
  const resume = (label: string): Concern['next'] => ({
    label,
    step: 'resume',
    selection: { destination: name },
  });
  if (pausedAtMs !== undefined) {
    const text = `${name} was paused ${ago(pausedAtMs, nowMs)}.`;
    return [{ tone: 'wait', title: `${name} is paused`, text, next: resume('To go on') }];
  }
  if (breakerOpenedAtMs !== undefined) {
    const text =
      `${name} is failing${example(breakerCause)}: its breaker opened ${ago(breakerOpenedAtMs, nowMs)}, ` +
      'and no group has succeeded since, so this is an outage or only keys that always fail. New groups get ' +
      `one try, and retries wait without spending attempts. Next probe ${fromNow(nextProbeAtMs, nowMs)}.`;
    return [{ tone: 'bad', title: `${name} is failing`, text, next: resume('To try at once') }];
  }
  if (heldUntilMs === undefined) return [];
  const text = `${name} sent Retry-After, which ends ${fromNow(heldUntilMs, nowMs)}.`;
  return [{ tone: 'wait', title: `${name} asked for a wait`, text, next: resume('To try at once') }];
}

/** A tenant that only waits for its own limits is no concern. */
function tenantConcerns({ name, heldTenants = [] }: DestinationView): Concern[] {
  const held = heldTenants.filter(({ reason }) => reason !== 'rate-limit' && reason !== 'concurrency');
  if (held[0] === undefined) return [];
  const amount = count(held.length, 'tenant');
  return [
    {
      tone: held.some(({ reason }) => reason === 'breaker') ? 'bad' : 'wait',
      title: `${name} holds ${amount}`,
      text: `${name} holds ${amount}, for a pause, a Retry-After or an open breaker${example(held[0].tenant || undefined)}.`,
      next: { label: 'See their groups', step: 'groups', selection: { destination: name } },
    },
  ];
}

const GROUP_TROUBLES = [
  { reason: 'secret', tone: 'bad', state: 'without a secret', trouble: 'Waiting for a secret or token' },
  { reason: 'backoff', tone: 'wait', state: 'retrying', trouble: 'Retrying after a failed attempt' },
] as const;

function groupConcerns(groups: readonly GroupView[]): Concern[] {
  return GROUP_TROUBLES.flatMap(({ reason, tone, state, trouble }) => {
    const affected = groups.filter((group) => group.reason === reason);
    if (affected[0] === undefined) return [];
    const amount = count(affected.length, 'group');
    const text = `${trouble}: ${amount}${example(affected[0].detail)}.`;
    return {
      tone,
      title: `${amount} ${state}`,
      text,
      next: { label: 'See which', step: 'groups', selection: {} },
    };
  });
}

function trafficConcerns(
  { name, rejected, missing = [], neverHasKey }: Gateway['routes'][number],
  nowMs: number,
): Concern[] {
  const concerns: Concern[] = [];
  if (rejected !== undefined) {
    const amount = `${rejected.atLeast ? 'at least ' : ''}${count(rejected.count, 'event')}`;
    concerns.push({
      tone: nowMs - rejected.lastAtMs < FRESH_MS ? 'bad' : 'quiet',
      title: `${name} rejected ${amount}`,
      text:
        `${name} rejected ${amount} in the last 24 hours, the latest ${ago(rejected.lastAtMs, nowMs)}` +
        `${example(rejected.reason)}. If they are genuine, the route's secret is wrong.`,
      next: { label: 'See them', step: 'events', selection: { route: name, status: 'rejected' } },
    });
  }
  for (const { setting, selector, reason, eventId, seenAtMs } of missing) {
    const { lacks, effect } = SETTINGS[setting];
    // Some of a sender's kinds of event may well have no key or id. A missing time or list misorders events.
    const isFault = setting === 'groupBy' ? neverHasKey === true : setting !== 'dedupeBy';
    concerns.push({
      tone: isFault && nowMs - seenAtMs < FRESH_MS ? 'wait' : 'quiet',
      title: `${name} finds no ${lacks}`,
      text:
        `${name} found no ${lacks} with ${setting}: ${selector} in event ${eventId}, ${ago(seenAtMs, nowMs)}: ` +
        `${reason}. ${effect}${isFault && setting === 'groupBy' ? ' No recent event had one: check the selector.' : ''}`,
      next: {
        label: 'See them',
        step: 'events',
        selection: setting === 'groupBy' ? { group: name } : { route: name },
      },
    });
  }
  return concerns;
}

const example = (detail: string | undefined): string =>
  detail === undefined ? '' : ` (${shorten(detail, 100)})`;
