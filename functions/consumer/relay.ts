/** When one webhook becomes several events, each goes back to the queue, in the lane of its own destination. */
import { digest } from '../../core/digest';
import { relayLane } from '../../core/groups';
import type { Action } from '../../core/lane/next-action';
import { relayDedupId } from '../../core/lane/relay-marks';
import { obsoleted, partsRelayed } from '../../core/lane/transitions';
import type { Envelope, Outgoing, RelayMark } from '../../core/messages';
import { groupingRules } from '../../core/routing';
import { envelopeBody } from '../../store/bodies';
import type { OpenEvent, Turn } from './context';
import type { Services } from './services';

/** Progress is written down after this many parts. At worst they share a lane, and take a call each. */
const PARTS_PER_STEP = 100;

export interface Relayed {
  readonly lane: string;
  readonly envelope: Envelope & { readonly relay: RelayMark };
}

/** Sends the next parts, and tells whether that was all of them. */
export async function relayParts(
  { services, lane, batch, inbox }: Turn,
  { record, pointer, parts }: OpenEvent,
  { route, head }: Action & { kind: 'relay' },
): Promise<'some' | 'all'> {
  if (parts === undefined) throw new Error('The event has not been split.');
  // A changed rule sends parts to other lanes, so it counts as another source: better a repeat than a loss.
  const source = digest(lane.id, groupingRules(route));
  const rules = digest(source, ...route.to);
  const from = head.relayProgress?.rules === rules ? head.relayProgress.parts : 0;
  const relayed = parts.slice(from, from + PARTS_PER_STEP).flatMap(({ event, group }, index): Relayed[] => {
    const mark = { source, sequence: head.sequence, parent: record.id, part: from + index };
    const envelope = {
      type: 'event',
      event,
      verified: true,
      relay: mark,
      edited: record.edited,
      late: record.late,
      replay: record.replay,
    } as const;
    return route.to.map((destination) => ({ lane: relayLane(group, destination), envelope }));
  });
  await sendInOrder(services, relayed);
  lane.apply(partsRelayed(lane.state, rules, from + PARTS_PER_STEP));
  if (from + PARTS_PER_STEP < parts.length) return 'some';

  // From here on the parts have records of their own, so the whole webhook's is obsolete.
  const seenBefore = batch.messages.some((message) => message.receiveCount > 1);
  const cameFromTable = pointer !== undefined || inbox[0]?.message.type !== 'event';
  const mayHaveRecord = cameFromTable || record.replay?.verifyAgain === true || seenBefore;
  if (mayHaveRecord) lane.apply(obsoleted(lane.state, services.store.records.keysOf(record)));
  return 'all';
}

/** A batch can fail in part, and a hole would pass for a repeat, so no call holds two messages of a lane. */
export async function sendInOrder(
  { store, events, clock }: Services,
  relayed: readonly Relayed[],
): Promise<void> {
  const rounds: Outgoing[][] = [];
  const sent = new Map<string, number>();
  for (const { lane, envelope } of relayed) {
    const dedupId = relayDedupId(lane, envelope.relay);
    const body = await envelopeBody(store.table, envelope, dedupId, clock.now());
    const round = sent.get(lane) ?? 0;
    (rounds[round] ??= []).push({ lane, dedupId, body });
    sent.set(lane, round + 1);
  }
  for (const round of rounds) await events.send(round);
}
