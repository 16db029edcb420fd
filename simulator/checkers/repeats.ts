/** A A B can happen, after a fault. A B A cannot, and the sequence number never falls. */
import { insist, type History, type Sent } from '../history';
import { continuesPastDeadLetters, pairs, streamsOf } from './streams';

const sequenceOf = ({ headers }: Sent): number => Number(headers['hooklane-sequence']);

export function repeats(history: History): void {
  for (const stream of streamsOf(history, 'repeats')) {
    const passed = new Set<string>();
    for (const [a, b] of pairs(stream)) {
      const movesOn = a.idempotencyKey !== b.idempotencyKey;
      if (movesOn) passed.add(a.idempotencyKey);
      // A batch that was being narrowed when its first event became a dead letter is whole again after a redrive.
      const isWholeAgain = a.id === b.id && a.ids.length < b.ids.length;
      const returns = movesOn && passed.has(b.idempotencyKey) && !isWholeAgain;
      const redriven = continuesPastDeadLetters(history, b) && b.late;
      insist(!returns || redriven, 'repeats', () => `${b.id} came again after ${a.id}`);
      const rise = sequenceOf(b) - sequenceOf(a);
      insist(rise >= Number(movesOn), 'repeats', () => `the sequence fell from ${a.id} to ${b.id}`);
    }
    if (hadFaults(history)) continue;
    for (const [a, b] of pairs(stream.filter(({ status }) => status === 200)))
      insist(a.idempotencyKey !== b.idempotencyKey, 'repeats', () => `${b.id} was repeated with no fault`);
  }
}

export function hadFaults({ plan, world }: History): boolean {
  // Short batches and pages are how AWS works on a good day.
  const { shortBatch, shortPage, ...faults } = plan.faults;
  return (
    Object.values(faults).some((rate) => rate > 0) || world.lost.length > 0 || world.script !== undefined
  );
}
