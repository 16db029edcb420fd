/** Operators who redrive a dead letter with a corrected body, while others redrive and discard it. */
import type { DeadLetterView } from '../../operator/types';
import { allSent, correctedText, isEdited } from '../checkers/streams';
import { MINUTE } from '../clock';
import { insist, type Feature, type History } from '../history';

export const corrections: Feature = {
  name: 'corrections',
  share: 0.25,
  draw(plan, random) {
    plan.flakiness ||= 0.3;
    const done: { readonly deadLetter: DeadLetterView; readonly atMs: number }[] = [];

    let unfinished = 0;

    const correct = (history: History): void =>
      history.command('correct a dead letter', async (operator) => {
        const [deadLetter] = await operator.deadLetters({});
        const event = history.accepted.find(({ id }) => id === deadLetter?.id);
        if (deadLetter === undefined || event === undefined) return;
        unfinished += 1;
        await operator.redriveCorrected({ tokens: [deadLetter.token] }, Buffer.from(correctedText(event)));
        unfinished -= 1;
        done.push({ deadLetter, atMs: history.world.clock.now() });
      });

    return {
      storm(history, lengthMs) {
        for (let left = random.int(2, 8); left > 0; left--)
          history.world.clock.after(random.int(0, lengthMs), () => correct(history));
        // A command that dies between its verdict and its message leaves the rest to the audit.
        history.world.clock.after(lengthMs + 5 * MINUTE, () => {
          if (unfinished > 0 && !plan.audited)
            history.command('audit', (operator) => operator.audit({ repair: true }));
        });
      },
      check(history) {
        for (const request of allSent(history)) {
          const { id, destination, startMs, replay } = request;
          const wasCorrected = done.some(
            ({ deadLetter, atMs }) =>
              deadLetter.id === id &&
              deadLetter.destination === destination &&
              !deadLetter.replay &&
              atMs < startMs,
          );
          insist(
            isEdited(request) || replay || !wasCorrected,
            'correction',
            () => `${id} was sent with its old body`,
          );
        }
      },
    };
  },
};
