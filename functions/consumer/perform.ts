/** Does what `decideAction` has decided. */
import { shapeRequest } from '../../core/content/shape';
import { probeClaimed, STATE_MAX_AGE_MS } from '../../core/destination-state';
import { isLate, type Action, type ReserveSlot } from '../../core/lane/next-action';
import { batchFormed, ticketTaken } from '../../core/lane/transitions';
import { keepsTicket, returnAtMs } from '../../core/rate-limit';
import { destinationOf, partsOf } from '../../core/routing';
import { scopeOf } from '../../core/tenants';
import { admit, waitForSecret } from './admission';
import { attempt } from './attempt';
import { skipWithBatch } from './batch-recovery';
import { gatherBatch } from './collecting';
import { takePlace } from './concurrency';
import type { OpenEvent, Step, Turn } from './context';
import { carryOutVerdict, makeDeadLetter, publishDeadLetter, readDeadLetter } from './dead-letter';
import { depart, end, start } from './departure';
import { readDiscards } from './records';
import { relayParts } from './relay';

/** Until a lane has come back once, this much of its batch's lag is taken to hold for its return too. */
const MOST_LAG_ASSUMED_MS = 3000;

export async function perform(turn: Turn, event: OpenEvent, action: Action): Promise<Step> {
  const { services, lane, progress } = turn;
  const { store, clock } = services;
  const { record, found } = event;
  switch (action.kind) {
    case 'admit':
      found.admission = await admit(turn, event);
      if (found.admission.kind !== 'admitted') break;
      record.destination = destinationOf(lane.name, found.admission.route);
      if (record.destination !== undefined && isLate(lane.state, event)) record.late = true;
      break;
    case 'read-dead-letter':
      found.deadLetterItem = await readDeadLetter(turn, action.token);
      break;
    case 'split': {
      const { length, problem } = (event.parts ??= partsOf(action.route, record.event, lane.name.group));
      found.partCount = length;
      // Every customer's webhooks pass through this lane, so one that cannot be split must not block it.
      if (problem !== undefined) found.admission = { kind: 'dead-letter', reason: problem, blocks: false };
      break;
    }
    case 'read-destination':
      found.scope = scopeOf(action.destination, record.event);
      found.shared = await store.destinations.get(found.scope.id, STATE_MAX_AGE_MS);
      break;
    case 'read-discards':
      found.discards = await readDiscards(turn, record, action.destination);
      break;
    case 'shape':
      found.shape = event.shape ??= await shapeRequest(action.destination, record.event);
      break;
    case 'gather-batch':
      Object.assign(found, await gatherBatch(turn, event, action));
      break;
    case 'fetch-credentials':
      try {
        event.send = await services.destinationClient.prepare(action.destination);
      } catch (error) {
        found.wait = waitForSecret(turn, record, error);
      }
      found.hasCredentials = found.wait === undefined;
      break;
    case 'probe': {
      const claim = probeClaimed(action.destination, lane.id, clock.now());
      const { breaker } = await store.destinations.update(action.scope, claim);
      found.hasProbe = breaker === undefined || breaker.prober === lane.id;
      break;
    }

    case 'start':
      start(turn, event);
      break;
    case 'form-batch':
      // A batch that has changed waits for the gap.
      if (lane.state.head?.batch !== undefined) event.found = {};
      lane.apply(batchFormed(lane.state, action.extent));
      break;
    case 'take-place':
      await takePlace(turn, event, action);
      break;
    case 'store':
      await lane.store();
      break;
    case 'reserve-slot':
      await reserveSlot(turn, event, action);
      break;
    case 'sleep':
      await clock.sleep(action.untilMs - clock.now());
      if (action.thenLookAgain) event.found = {};
      break;
    case 'give-up-slot':
      progress.slotAtMs = undefined;
      progress.missedSlots += 1;
      event.found = {};
      break;

    case 'send':
      return attempt(turn, event, action);
    case 'relay':
      return (await relayParts(turn, event, action)) === 'all' ? depart(turn, event) : 'decide-again';
    case 'dead-letter':
      return makeDeadLetter(turn, event, action);
    case 'publish-dead-letter':
      return publishDeadLetter(turn, event, action);
    case 'carry-out-verdict':
      return carryOutVerdict(turn, event, action);
    case 'end':
      return end(turn, event, action.ending);
    case 'skip':
      return skipWithBatch(turn, event);
    case 'wait':
      return action.wait;
  }
  return 'decide-again';
}

/** Gives the turn a slot, or else the lane a ticket to come back for one. */
async function reserveSlot(turn: Turn, { found }: OpenEvent, action: ReserveSlot): Promise<void> {
  const { services, lane, batch, progress } = turn;
  const { destinations } = services.store;
  const { scope, limit, ticket, fromMs, latestMs } = action;
  const nowMs = services.clock.now();
  if (ticket !== undefined) progress.lateByMs ??= nowMs - ticket.atMs;
  const slotAtMs = await destinations.reserveSlot(scope.id, limit, fromMs, latestMs);
  if (slotAtMs <= latestMs) {
    progress.slotAtMs = slotAtMs;
    return;
  }
  const lateByMs = progress.lateByMs ?? Math.min(MOST_LAG_ASSUMED_MS, batch.queueLagMs);
  const atMs = Math.max(nowMs, returnAtMs(slotAtMs, lateByMs));
  const next =
    ticket !== undefined && keepsTicket(limit, ticket)
      ? { ...ticket, atMs, isSecondTry: true }
      : await destinations.reserveTicket(scope.id, limit, atMs);
  lane.apply(ticketTaken(lane.state, next));
  found.wait = { reason: 'rate-limit', untilMs: next.atMs, scope };
}
