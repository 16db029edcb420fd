/** A deploy changes the config in the middle of the storm, and old and new instances may run side by side. */
import { MINUTE, SECOND } from '../clock';
import { EXEMPT, type Feature, type StreamPromise } from '../history';
import {
  changeDestinations,
  drawDestination,
  drawGap,
  drawRateLimit,
  drawReorder,
  settingsOfPlan,
  type Plan,
} from '../plan';
import type { Random } from '../random';

/** Changes `next`, and returns the promises that do not hold across that change, as docs/shaping.md lists them. */
type Change = (next: Plan, random: Random) => StreamPromise[];

const CHANGES: readonly Change[] = [
  (next, random) => {
    next.route.gap = drawGap(random);
    return [];
  },
  (next, random) => {
    changeDestinations(next, { rateLimit: random.maybe(0.7, drawRateLimit(random)) });
    return [];
  },
  (next, random) => {
    const wasOff = next.route.reorder === undefined;
    next.route.reorder = random.maybe(0.6, drawReorder(random));
    // An event that was sent just before a crash, and not written down, is sorted with the rest when it comes back.
    // Old instances can do the same after `reorder` is removed.
    return wasOff !== (next.route.reorder === undefined) ? ['order', 'repeats'] : ['order'];
  },
  (next, random) => {
    const before = [next.route.to].flat();
    const to = random.pick([['a'], ['b'], ['a', 'b']].filter((names) => names.join() !== before.join()));
    next.route.to = to;
    // Between one destination and several, a group's events change lanes.
    return to.length === before.length ? [] : ['order', 'gap', 'repeats'];
  },
];

export const deploy: Feature = {
  name: 'deploy',
  share: 0.2,
  conflicts: ['poisoned-keys', 'rate-limited-backlog', 'long-outage'],
  draw(plan, random) {
    plan.waves = 1;
    plan.destinations = { b: drawDestination(random), ...plan.destinations };
    const next = structuredClone(plan);
    const surely = random.pick(CHANGES);
    const broken = CHANGES.filter((change) => change === surely || random.chance(0.2)).flatMap((change) =>
      change(next, random),
    );
    const replacesDestination = String(next.route.to) !== String(plan.route.to);
    const overlapMs = random.pick([0, 5 * SECOND, 2 * MINUTE]);
    let atMs = Infinity;
    return {
      storm({ world }, lengthMs) {
        const afterMs = random.int(0, random.pick([lengthMs - plan.tailMs, lengthMs]));
        atMs = world.clock.now() + afterMs;
        world.clock.after(afterMs, () => world.deploy(settingsOfPlan(next), overlapMs));
      },
      section(promise, { startMs, event, replay }) {
        // A replay to a destination that the route no longer has gets a lane of its own.
        if (replay && replacesDestination && promise !== 'delay') return EXEMPT;
        if (!broken.includes(promise)) return undefined;
        if (startMs < atMs) return 'before the deploy';
        return event.atMs > atMs + overlapMs && !replay ? 'after the deploy' : EXEMPT;
      },
    };
  },
};
