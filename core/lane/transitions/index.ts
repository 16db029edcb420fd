/**
 * Every way in which a lane's state changes.
 *
 * There are no transactions. The state is one item, written conditionally, and every other step of a turn can be
 * repeated. Each transition says whether it must be stored before the next effect that cannot simply be repeated:
 * a request, a relay, a dead letter or a sleep. Storing is put off until then, so that changes share a write.
 */
export * from './head';
export * from './messages';
export * from './parking';
export * from './waiting';
export type { Transition } from './transition';
