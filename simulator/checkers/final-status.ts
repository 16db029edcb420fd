/**
 * A final status is never written over. The exceptions: replaying a rejected event gives it a fresh start, and a
 * request that was under way when its waiting event was discarded can still deliver it.
 */
import { isFinal } from '../../core/status';
import { insist, type History } from '../history';

export function finalStatusStays({ records, plan }: History): void {
  // A dead letter has a request under way only if a second invocation has sent it too.
  const mayBeUnderWay = ['discards', 'doubled-batches'].some((name) => plan.features.includes(name));
  for (const { from, to } of records.changes) {
    const startsAfresh = from.status === 'rejected' && to.replay !== undefined;
    const wasUnderWay = mayBeUnderWay && from.status === 'discarded' && to.status === 'delivered';
    insist(
      !isFinal(from.status) || startsAfresh || wasUnderWay,
      'final status',
      () => `${from.id} went from ${from.status} to ${to.status} in ${to.lane}`,
    );
  }
}
