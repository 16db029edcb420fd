/**
 * The HTTP API writes a sender's body as the whole message, in a lane whose name the sender cannot choose.
 * There a body is an event, whatever it looks like: it is wrapped in an envelope and sent on to its group.
 * None of our own messages ever goes to such a lane.
 */
import { digest } from '../../core/digest';
import type { WebhookEvent } from '../../core/event';
import { idle, rawNumbered } from '../../core/lane/transitions';
import type { Received } from '../../core/messages';
import { ingressGroup } from '../../core/routing';
import type { Lane } from './lane';
import { sendInOrder, type Relayed } from './relay';
import type { Services } from './services';

export async function forwardRaw(services: Services, lane: Lane, batch: readonly Received[]): Promise<void> {
  const { route } = lane;
  const relayed = batch.map((received): Relayed => {
    const event = rawEvent(lane.name.route, received);
    const relay = {
      source: digest(lane.id),
      sequence: lane.apply(rawNumbered(lane.state, digest(received.messageId), received)).sequence,
      parent: event.id,
      part: 0,
    };
    return {
      lane: route ? ingressGroup(route, event) : lane.name.route,
      envelope: { type: 'event', event, relay },
    };
  });
  // With the numbers written first, a message that comes back is sent under the same one, and seen as a repeat.
  await lane.finish(idle);
  await sendInOrder(services, relayed);
}

/** No header gets through that integration, so the content type is told from the body. */
function rawEvent(route: string, { dedupId, sentAtMs, body }: Received): WebhookEvent {
  const headers = { 'content-type': contentTypeOf(body) };
  return {
    id: dedupId,
    route,
    receivedAtMs: sentAtMs,
    url: '',
    headers,
    query: {},
    path: {},
    body: Buffer.from(body),
  };
}

function contentTypeOf(body: string): string {
  if (/^\s*[[{]/.test(body)) return 'application/json';
  if (/^\s*</.test(body)) return 'application/xml';
  return /^[^\s=&]+=\S*$/.test(body) ? 'application/x-www-form-urlencoded' : 'text/plain; charset=utf-8';
}
