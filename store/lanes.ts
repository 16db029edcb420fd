/** Lane items, and the pointers of their parked events. */
import { parseLane } from '../core/groups';
import { NEW_LANE, type LaneState } from '../core/lane/state';
import { placeOf, PLAIN_PLACES, plainPlace, type Pointer } from '../core/lane/parked-queue';
import type { Item, Key, Range, Table } from '../core/ports';
import { allIn, dataOf, expiresAt, itemsIn, shardOf, shardsOf, startingWith, toItem } from './items';

export interface StoredLane {
  readonly state: LaneState;
  readonly rev?: string;
}

/** `limit` is the size of the first page. */
export type PointerRange = Partial<Pick<Range, 'from' | 'to' | 'descending' | 'limit'>>;

/** Longer than a repeated relay or a stray message can stay in the queues. */
const IDLE_LANE_TTL_MS = 30 * 86_400_000;
const FIRST_PAGE = 12;

export const laneKey = (lane: string): Key => ({ pk: `lane#${lane}`, sk: '-' });

export function pointerKey(lane: string, pointer: Pointer): Key {
  return { pk: `parked#${lane}`, sk: placeOf(pointer) };
}

export function readLane(item: Item | undefined): StoredLane {
  if (item === undefined) return { state: NEW_LANE };
  const { rev, leasedUntilMs } = item;
  return { state: { ...(dataOf(item) as LaneState), ...(leasedUntilMs && { leasedUntilMs }) }, rev };
}

export class LaneChanged extends Error {
  constructor() {
    super('The lane was changed by another invocation.');
  }
}

export class Lanes {
  constructor(
    private readonly table: Table,
    private readonly uniqueId: () => string,
  ) {}

  /** Returns the new `rev`. An idle lane's item may expire some time after `idleAtMs`; a busy one's never. */
  async put(lane: string, { state, rev: expected }: StoredLane, idleAtMs: number): Promise<string> {
    const busy = state.parked !== undefined || state.head !== undefined;
    const { leasedUntilMs, ...data } = state;
    const item = toItem(laneKey(lane), data, {
      ...(leasedUntilMs && { leasedUntilMs }),
      ...(!busy && { expiresAt: expiresAt(idleAtMs + IDLE_LANE_TTL_MS) }),
      ...(state.waiting !== undefined && { ipk: shardOf('waiting', parseLane(lane).group), isk: lane }),
    });
    const rev = this.uniqueId();
    if (await this.table.swap({ ...item, rev }, expected)) return rev;
    throw new LaneChanged();
  }

  async putPointers(lane: string, pointers: readonly Pointer[]): Promise<void> {
    await this.table.put(pointers.map((pointer) => toItem(pointerKey(lane, pointer), pointer)));
  }

  /** There are seldom any, and looking costs less than deleting. */
  async deletePlainPointersFrom(lane: string, position: number): Promise<void> {
    const range = { partition: `parked#${lane}`, from: plainPlace(position), to: PLAIN_PLACES.to };
    await this.table.delete((await allIn(this.table, [range])).map(({ pk, sk }) => ({ pk, sk })));
  }

  async *pointers(lane: string, places: PointerRange): AsyncGenerator<Pointer, undefined> {
    const range = { partition: `parked#${lane}`, limit: FIRST_PAGE, ...places };
    for await (const item of itemsIn(this.table, range)) yield dataOf(item) as Pointer;
  }

  /** Lanes with something waiting, in some groups or all, whose names start with `prefix`. */
  async waiting(groups?: readonly string[], prefix?: string): Promise<{ lane: string; state: LaneState }[]> {
    const ranges = shardsOf('waiting', groups).map((partition) => ({
      index: true,
      partition,
      ...startingWith(prefix),
    }));
    const items = await allIn(this.table, ranges);
    return items.map((item) => ({ lane: item.isk ?? '', state: readLane(item).state }));
  }
}
