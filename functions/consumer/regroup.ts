/** Passes on the events whose key the request template could not read. */
import { digest } from '../../core/digest';
import { isProcessed } from '../../core/lane/batch';
import { otherGroupOf } from '../../core/lane/regrouping';
import { regroupDone, regroupNumbered, seenAgain } from '../../core/lane/transitions';
import type { Turn } from './context';
import { sendInOrder, type Relayed } from './relay';

export async function regroup({ services, lane, inbox }: Turn): Promise<void> {
  const moving = inbox.flatMap((queued) => {
    const group = otherGroupOf(lane.id, lane.route, lane.state, queued);
    return group === undefined ? [] : [{ queued, group }];
  });
  if (moving.length === 0) return;
  // Otherwise the events that are passed on could push those in front of them out of the lane's memory.
  for (const { key } of inbox) if (isProcessed(lane.state, key)) lane.apply(seenAgain(lane.state, key));

  const relayed = moving.flatMap(({ queued: { key, received, message }, group }): Relayed[] => {
    if (message.type !== 'event' || isProcessed(lane.state, key)) return [];
    const { sequence } = lane.apply(regroupNumbered(lane.state, key, received.sentAtMs));
    const relay = { source: digest(lane.id, 'regrouped'), sequence, parent: message.event.id, part: 0 };
    return [{ lane: group, envelope: { ...message, relay } }];
  });
  // With the numbers written first, a message that comes back is sent under the same one, and seen as a repeat.
  await lane.store();
  await sendInOrder(services, relayed);

  for (const { queued } of moving) {
    lane.apply(regroupDone(lane.state, queued.key, queued.received.sequenceNumber));
    inbox.splice(inbox.indexOf(queued), 1);
  }
  services.telemetry.log('regrouped', { lane: lane.id, events: relayed.length });
}
