/** Whatever is not final can be seen by an operator, and is reached in the end. */
import { parseLane } from '../../core/groups';
import { MINUTE } from '../clock';
import { insist, routesOf, type History } from '../history';
import type { StoredRecord } from '../record-log';
import { hadFaults } from './repeats';

/** Runs once the faults have worn off, while pauses, poisoned keys and dead letters still hold events. */
export async function waitingIsShown(history: History): Promise<void> {
  if (history.records.allAreFinal) return;
  const first = await discrepancies(history);
  if (first.length === 0) return;
  // A look can fall between the write of a record and that of its lane, so only what lasts counts.
  await history.wait(MINUTE);
  const lasting = (await discrepancies(history)).filter((text) => first.includes(text));
  insist(lasting.length === 0, 'true status', () => lasting.join('; '));
}

async function discrepancies(history: History): Promise<string[]> {
  const { world, records } = history;
  // Under `reorder`, a failed turn can leave a pointer that the lane later counts as one more event that has left.
  const mayCountShort = hadFaults(history) && routesOf(history).some(({ reorder }) => reorder);
  const [groups, deadLetters] = await world.operate((operator) =>
    Promise.all([operator.groups({}), operator.deadLetters({})]),
  );
  const waiting = records.notFinal();
  // A turn that failed while it parked events has written their records, and they wait in the queue all the same.
  const queued = [...world.events.messages()];
  const isQueued = ({ id, lane }: StoredRecord): boolean =>
    hadFaults(history) && queued.some(({ group, body }) => group === lane && body.includes(`"${id}"`));
  return waiting.flatMap(({ id, lane, status }) => {
    const shown = groups.filter((view) => isOfLane(view, lane));
    if (status === 'dead' && deadLetters.some((view) => view.id === id && isOfLane(view, lane))) return [];
    // A dead letter that has been redriven under `continue` waits in its lane, and is not listed as dead.
    if (shown.length === 0) return `${id} is ${status} in ${lane}, which is not listed`;
    // An event whose message was lost as it was being parked is put back once those before it have gone.
    if (mayCountShort || world.lost.some(({ group }) => group === lane)) return [];
    const parked = waiting.filter(
      (other) => other.lane === lane && other.status === 'parked' && !isQueued(other),
    ).length;
    const counted = shown.reduce((sum, view) => sum + view.parked, 0);
    return counted < parked ? `${id} is one of ${parked} parked in ${lane}, which shows ${counted}` : [];
  });
}

export function isOfLane(
  view: { readonly group: string; readonly destination?: string },
  lane: string,
): boolean {
  const { group, destination = view.destination } = parseLane(lane);
  return view.group === group && (view.destination ?? destination) === destination;
}

/** After the drain, every record is final, replays included, and `status` shows nothing. */
export async function nothingIsLeft({ world, records }: History): Promise<void> {
  const [stranded] = records.notFinal();
  insist(
    stranded === undefined,
    'nothing is lost',
    () => `${stranded?.id ?? ''} stays ${stranded?.status ?? ''} in ${stranded?.lane ?? ''}`,
  );
  const { queue, deadLetterQueue, routes } = await world.operate((operator) => operator.status());
  const counts = [
    ...[queue, deadLetterQueue].flatMap(({ visible, inFlight }) => [visible, inFlight]),
    ...routes.flatMap(({ waitingGroups, blockedGroups, deadLetters }) => [
      waitingGroups,
      blockedGroups,
      deadLetters,
    ]),
  ];
  insist(
    counts.every((count) => count === 0),
    'true status',
    () => `with nothing left it shows ${JSON.stringify({ queue, deadLetterQueue, routes })}`,
  );
}
