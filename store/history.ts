/** Reads event summaries from the index, newest first, by merging its partitions. */
import type { Item, Table } from '../core/ports';
import type { RecordSummary } from '../core/record';
import type { EventStatus } from '../core/status';
import { dataOf, itemsIn, shardsOf, timeKey } from './items';
import { listsWith } from './records';

export interface HistoryRange {
  /** These two only choose the partitions, which hold other groups and statuses too. */
  readonly groups?: readonly string[];
  readonly status?: EventStatus;
  readonly sinceMs?: number;
  readonly untilMs?: number;
  /** Only what is older than this `listKey`. */
  readonly before?: string;
  /** About how many will be read, which sets the size of the first pages. */
  readonly expected: number;
}

export async function* newestFirst(table: Table, range: HistoryRange): AsyncGenerator<RecordSummary> {
  const { groups, status, sinceMs = 0, untilMs, before, expected } = range;
  const from = timeKey(sinceMs);
  const [to] = [before ?? '~', untilMs === undefined ? '~' : `${timeKey(untilMs)}$`].sort();
  if (to === undefined || to < from) return;

  const partitions = listsWith(status).flatMap((list) => shardsOf(list, groups));
  const limit = Math.min(1000, 5 + Math.ceil((2 * expected) / partitions.length));
  const sources = await Promise.all(
    partitions.map(async (partition) => {
      const items = itemsIn(table, { index: true, partition, from, to, descending: true, limit });
      return { items, first: (await items.next()).value };
    }),
  );

  let previous = before;
  for (;;) {
    const newest = sources.reduce((a, b) => (keyOf(b.first) > keyOf(a.first) ? b : a));
    const item = newest.first;
    if (item === undefined) return;
    // The index lags, so a record whose status is changing can be in two lists for a moment.
    if (item.isk !== previous) yield dataOf(item) as RecordSummary;
    previous = item.isk;
    newest.first = (await newest.items.next()).value;
  }
}

function keyOf(item: Item | undefined): string {
  return item?.isk ?? '';
}
