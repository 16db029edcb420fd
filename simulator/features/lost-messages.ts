/** Messages vanish from the events queue, one at a time or in a purge. Only what was in SQS alone may be gone. */
import { isRawLane } from '../../core/groups';
import { decodeMessage } from '../../core/messages';
import { EXEMPT, type Accepted, type Feature, type History } from '../history';

export const lostMessages: Feature = {
  name: 'lost-messages',
  share: 0.15,
  draw(plan, random) {
    plan.audited = true;
    plan.faults.lostMessage = random.pick([0, 0.03, 0.2]);
    return {
      storm({ world }, lengthMs) {
        for (let left = random.int(plan.faults.lostMessage > 0 ? 0 : 1, 3); left > 0; left--) {
          const both = random.chance(0.5);
          world.clock.after(random.int(0, lengthMs), () => {
            world.note(() => `PURGE of ${both ? 'both queues' : 'the events queue'}`);
            world.events.purge();
            if (both) world.deadLetters.purge();
            world.lambda.poll();
          });
        }
      },
      // Losing a message also frees its lane, perhaps while the event is being sent and before any write.
      section: (_promise, { event, replay }, history) =>
        wasLost(history, event, replay) ? EXEMPT : undefined,
      explains: ({ event, status }, history) => status === undefined && wasLost(history, event),
    };
  },
};

export function wasLost({ world }: History, { id, webhookId }: Accepted, replay = false): boolean {
  return world.lost.some(({ group, dedupId, body }) => {
    if (isRawLane(group)) return dedupId === webhookId;
    const message = body.includes(`"${webhookId}`) ? decodeMessage(body) : undefined;
    if (message?.type !== 'event' || (message.replay !== undefined) !== replay) return false;
    return message.event.id === id || message.event.id === webhookId;
  });
}
