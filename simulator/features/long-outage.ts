/** Every request fails, for far longer than an event's attempts last. The breaker must prevent all dead letters. */
import { HOUR, MINUTE } from '../clock';
import { EXEMPT, insist, type Feature } from '../history';
import { changeDestinations } from '../plan';

const GROUPS = 3;

export const longOutage: Feature = {
  name: 'long-outage',
  share: 0.02,
  conflicts: ['poisoned-keys', 'rate-limited-backlog'],
  draw(plan, random) {
    Object.assign(plan.route, { groupBy: 'body.key', delay: undefined, reorder: undefined });
    const retry = { attempts: 3, initial: '20s', max: '1m' };
    changeDestinations(plan, { rateLimit: undefined, breaker: { groups: 2 }, retry });
    Object.assign(plan, { poisoned: [], waves: 1 });
    const failure = random.pick([{ status: 500 }, { status: 503 }, { status: 404 }, {}]);
    let down = false;
    return {
      answer: () => (down ? failure : undefined),
      section: (promise, { event }) =>
        promise === 'delay' && event.uid.startsWith('o') ? EXEMPT : undefined,
      async calm(history) {
        const { world } = history;
        if (!(await history.wait(12 * HOUR, () => world.isIdle()))) return;
        const before = world.sentToDlq.length;
        down = true;
        for (let index = 0; index < GROUPS; index++) history.post([{ key: `o${index}`, uid: `o${index}` }]);
        await history.wait(random.int(10, 40) * MINUTE);
        down = false;
        await history.wait(HOUR, () => world.isIdle());
        const lanes = world.sentToDlq.slice(before).map(({ lane }) => lane);
        insist(
          lanes.length === 0,
          'waiting is not failing',
          () => `an outage made dead letters in ${lanes.join()}`,
        );
      },
    };
  },
};
