import { routeOfLane } from '../../core/callback';
import type { Destination, Route } from '../../core/config/model';
import { parseLane, type LaneName } from '../../core/groups';
import { collectingOf, inParkedOrder, isNewer, type Collecting } from '../../core/lane/collecting';
import { LEASE_MARGIN_MS } from '../../core/lane/lease';
import {
  belongsTo,
  placeOf,
  PLAIN_PLACES,
  TIMED_PLACES,
  type Front,
  type Pointer,
} from '../../core/lane/parked-queue';
import type { LaneState } from '../../core/lane/state';
import { deletesDone, leased, unparked, type Transition } from '../../core/lane/transitions';
import { own } from '../../core/own';
import { destinationOf } from '../../core/routing';
import { pointerKey, type PointerRange, type StoredLane } from '../../store/lanes';
import type { Services } from './services';

interface Cursor {
  readonly pointers: AsyncGenerator<Pointer, undefined>;
  first?: Pointer;
}

/** The next turn repeats the deletes that the lane's item lists. For more than this, one more write is cheaper. */
const MOST_DELETES_TO_REPEAT = 4;

/**
 * A lane for the length of one turn. Its state changes in memory, by transitions, and reaches the table in one
 * conditional write. Whatever a state refers to is written before that state, and whatever it makes obsolete is
 * deleted after it.
 */
export class Lane {
  readonly name: LaneName;
  readonly route: Route | undefined;
  /** Undefined in a lane that relays. */
  readonly destination: Destination | undefined;
  readonly collecting: Collecting | undefined;
  private current: Transition;
  private rev: string | undefined;
  private storedText: string;
  private hasLease = false;
  private cursors: { plain?: Cursor; timed?: Cursor } = {};
  /** The places of pointers that were removed in this turn, and may still be on a page that was read earlier. */
  private readonly removed = new Set<string>();

  constructor(
    private readonly services: Services,
    readonly id: string,
    { state, rev }: StoredLane,
    private readonly deadlineMs: number,
  ) {
    this.name = parseLane(id);
    this.route = routeOfLane(services.config, this.name);
    this.destination = own(services.config.destinations, destinationOf(this.name, this.route) ?? '');
    this.collecting = collectingOf(this.name, this.route, this.destination);
    this.current = { state, mustStore: false };
    this.rev = rev;
    this.storedText = JSON.stringify(state);
  }

  get state(): LaneState {
    return this.current.state;
  }

  get mustStore(): boolean {
    return this.current.mustStore;
  }

  get isLeased(): boolean {
    return this.hasLease;
  }

  apply<T extends Transition>(transition: T): T {
    this.current = { state: transition.state, mustStore: this.mustStore || transition.mustStore };
    return transition;
  }

  /** Stores the state in the middle of a turn, which also takes the lease. */
  async store(): Promise<void> {
    this.apply(leased(this.state, this.deadlineMs + LEASE_MARGIN_MS, this.services.clock.now()));
    await this.write();
    this.hasLease = true;
  }

  async lease(): Promise<void> {
    if (!this.hasLease) await this.store();
  }

  /** Stores the state at the end of a turn. */
  async finish(transition: (state: LaneState) => Transition): Promise<void> {
    if (this.hasLease && this.state.pendingDeletes.length > MOST_DELETES_TO_REPEAT) await this.store();
    this.apply(transition(this.state));
    await this.write();
  }

  /** Only for a state that is in the table: at the start of a turn, and after a write. */
  async deleteObsolete(): Promise<void> {
    const { pendingDeletes } = this.state;
    if (pendingDeletes.length === 0) return;
    const keys = new Map(pendingDeletes.map((key) => [`${key.pk} ${key.sk}`, key]));
    await this.services.store.table.delete([...keys.values()]);
    this.storedText = JSON.stringify(this.apply(deletesDone(this.state)).state);
  }

  async putPointers(pointers: readonly Pointer[]): Promise<void> {
    this.cursors = {};
    await this.services.store.lanes.putPointers(this.id, pointers);
  }

  removePointer(pointer: Pointer): void {
    this.removed.add(placeOf(pointer));
    this.apply(unparked(this.state, pointer, pointerKey(this.id, pointer)));
  }

  async front(): Promise<Front> {
    const { lanes } = this.services.store;
    const plain = (this.cursors.plain ??= { pointers: lanes.pointers(this.id, PLAIN_PLACES) });
    const timed = (this.cursors.timed ??= { pointers: lanes.pointers(this.id, TIMED_PLACES) });
    return {
      plain: await this.firstOf(plain),
      timed: this.state.parked?.sorting === undefined ? undefined : await this.firstOf(timed),
    };
  }

  /** The first `count` to go, of those with a position below `before`. */
  async oldestFirst(count: number, before = Infinity): Promise<Pointer[]> {
    const queue = this.state.parked;
    if (queue === undefined) return [];
    const firstIn = async (places: typeof PLAIN_PLACES | typeof TIMED_PLACES): Promise<Pointer[]> => {
      const found: Pointer[] = [];
      for await (const pointer of this.parkedIn({ ...places, limit: count })) {
        if (pointer.position >= before && pointer.order === undefined) break;
        if (pointer.position < before && found.push(pointer) === count) break;
      }
      return found;
    };
    const timed = queue.sorting === undefined ? [] : await firstIn(TIMED_PLACES);
    return inParkedOrder(queue, await firstIn(PLAIN_PLACES), timed).slice(0, count);
  }

  async *newestFirst(): AsyncGenerator<Pointer, undefined> {
    const plain = this.parkedIn({ ...PLAIN_PLACES, descending: true });
    const timed = this.state.parked?.sorting && this.parkedIn({ ...TIMED_PLACES, descending: true });
    let [lastPlain, lastTimed] = [(await plain.next()).value, (await timed?.next())?.value];
    for (;;) {
      if (lastTimed !== undefined && (lastPlain === undefined || isNewer(lastTimed, lastPlain))) {
        yield lastTimed;
        lastTimed = (await timed?.next())?.value;
      } else if (lastPlain === undefined) {
        return;
      } else {
        yield lastPlain;
        lastPlain = (await plain.next()).value;
      }
    }
  }

  isParked(pointer: Pointer): boolean {
    return belongsTo(this.state.parked, this.state.position, pointer) && !this.removed.has(placeOf(pointer));
  }

  /** Reads every pointer, so it is for repairs only. */
  async hasParked({ id, name }: { readonly id: string; readonly name: string }): Promise<boolean> {
    if (this.state.parked === undefined) return false;
    for await (const pointer of this.services.store.lanes.pointers(this.id, {})) {
      if (pointer.eventId === id && pointer.recordName === name && this.isParked(pointer)) return true;
    }
    return false;
  }

  private async write(): Promise<void> {
    const { state } = this;
    const text = JSON.stringify(state);
    this.current = { state, mustStore: false };
    if (text === this.storedText) return;
    const idleAtMs = this.services.clock.now() + (this.route?.gapMs ?? 0);
    this.rev = await this.services.store.lanes.put(this.id, { state, rev: this.rev }, idleAtMs);
    this.storedText = text;
    await this.deleteObsolete();
  }

  private async firstOf(cursor: Cursor): Promise<Pointer | undefined> {
    while (cursor.first === undefined || !this.isParked(cursor.first)) {
      cursor.first = (await cursor.pointers.next()).value;
      if (cursor.first === undefined) break;
    }
    return cursor.first;
  }

  private async *parkedIn(range: PointerRange): AsyncGenerator<Pointer, undefined> {
    for await (const pointer of this.services.store.lanes.pointers(this.id, range)) {
      if (this.isParked(pointer)) yield pointer;
    }
  }
}
