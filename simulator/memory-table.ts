/** The table in memory, with DynamoDB's limits and its metering. One contract suite holds it to the adapter. */
/* eslint-disable @typescript-eslint/require-await -- `async` turns a refusal into a rejection, as the port expects. */
import type { Item, Key, Page, Range, Table } from '../core/ports';
import { SortedList } from './sorted-list';

/** One call that the adapter would make, in on-demand request units. */
export interface TableCall {
  readonly operation:
    'GetItem' | 'BatchGetItem' | 'PutItem' | 'BatchWriteItem' | 'DeleteItem' | 'UpdateItem' | 'Query';
  readonly readUnits: number;
  readonly writeUnits: number;
}

interface Row {
  readonly order: string;
  readonly item: Item;
  readonly bytes: number;
  readonly listing?: Listing;
  readonly lineEnd?: number;
}

/** An item's copy in the index. */
interface Listing extends Row {
  readonly partition: string;
}

type Partitions = Map<string, SortedList<Row>>;

export const KEYS_PER_GET = 100;
export const ITEMS_PER_WRITE = 25;

const MAX_ITEM_BYTES = 400 * 1024;
const MAX_PAGE_BYTES = 1024 * 1024;
const MAX_PARTITION_KEY_BYTES = 2048;
const MAX_SORT_KEY_BYTES = 1024;
const AFTER_EVERY_KEY = '\u0100';

// Under jest, each use of a global goes through the sandbox's proxy.
const byteLength = Buffer.byteLength.bind(Buffer);
const { ceil, max } = Math;

export class MemoryTable implements Table {
  onCall?: (call: TableCall) => void;
  /** Told of each item that is written or deleted. */
  onChange?: (key: Key, item: Item | undefined) => void;
  /** Makes the index lag: it shows a write only once `catchUp` is called. */
  delayIndex?: (catchUp: () => void) => void;
  private readonly table: Partitions = new Map();
  private readonly index: Partitions = new Map();
  /** By item, oldest first: the index gets one item's changes in order, and those of different items in any. */
  private readonly indexBacklog = new Map<string, (() => void)[]>();

  constructor(options: { onCall?: (call: TableCall) => void } = {}) {
    this.onCall = options.onCall;
  }

  async get(keys: readonly Key[]): Promise<(Item | undefined)[]> {
    const rows = keys.map((key) => this.find(key));
    if (this.onCall) {
      const units = distinct(keys).map((key) => readUnits(this.find(key)?.bytes ?? 0));
      for (let at = 0; at < units.length; at += KEYS_PER_GET) {
        const batch = units.slice(at, at + KEYS_PER_GET);
        this.count(batch.length === 1 ? 'GetItem' : 'BatchGetItem', sum(batch), 0);
      }
    }
    return rows.map((row) => row?.item);
  }

  async put(items: readonly Item[]): Promise<void> {
    if (distinct(items).length < items.length)
      throw invalid('Provided list of item keys contains duplicates');
    const units = items.map(toRow).map((row) => this.replace(row.item, row));
    this.countWrites('PutItem', units);
  }

  async delete(keys: readonly Key[]): Promise<void> {
    const units = distinct(keys).map((key) => this.replace(key, undefined));
    this.countWrites('DeleteItem', units);
  }

  async swap(item: Item & { readonly rev: string }, expectedRev: string | undefined): Promise<boolean> {
    const row = toRow(item);
    const stored = this.find(item);
    const rev = stored?.item.rev;
    const allowed = rev === item.rev || (expectedRev === undefined ? !stored : rev === expectedRev);
    this.count('PutItem', 0, allowed ? this.replace(item, row) : writeUnits(stored ? row.bytes : 0));
    return allowed;
  }

  async putUnlessExpiring(item: Item): Promise<boolean> {
    const row = toRow(item);
    const allowed = this.find(item)?.item.expiresAt === undefined;
    this.count('PutItem', 0, allowed ? this.replace(item, row) : writeUnits(row.bytes));
    return allowed;
  }

  async query(range: Range): Promise<Page> {
    const { index = false, descending = false, after } = range;
    if (!(range.limit >= 1)) throw invalid('Limit must be greater than or equal to 1');
    let from = inByteOrder(range.from ?? '');
    let before = range.to === undefined ? AFTER_EVERY_KEY : inByteOrder(range.to) + (index ? '\x01' : '\0');
    if (after !== undefined) {
      if (after < from || after >= before) throw invalid('The provided starting key is outside query range');
      if (descending) before = after;
      else from = `${after}\0`;
    }
    const items: Item[] = [];
    let bytes = 0;
    let next: string | undefined;
    (index ? this.index : this.table).get(range.partition)?.walk(from, before, descending, (row) => {
      items.push(row.item);
      bytes += row.bytes;
      // As in DynamoDB, a full page has a `next` even when nothing follows it.
      if (items.length >= range.limit || bytes >= MAX_PAGE_BYTES) next = row.order;
      return next === undefined;
    });
    this.count('Query', readUnits(bytes) / (index ? 2 : 1), 0);
    return next === undefined ? { items } : { items, next };
  }

  async reserve(key: Key, floor: number, step: number, latest = Infinity): Promise<number> {
    const stored = this.find(key);
    const start = max(stored?.lineEnd ?? floor, floor);
    if (start > latest) {
      // At worst, the adapter's two updates are refused and it reads the item.
      for (let refused = 0; refused < 2; refused++) this.count('UpdateItem', 0, 1);
      this.count('GetItem', 1, 0);
      return start;
    }
    const row = stored ?? toRow({ pk: key.pk, sk: key.sk, v: 0, data: '{}' });
    this.count('UpdateItem', 0, this.replace(key, { ...row, lineEnd: start + step }));
    return start;
  }

  /** Does what DynamoDB's TTL would have done by `nowMs`. Not metered. */
  expire(nowMs: number, among: readonly Item[] = this.items()): void {
    for (const item of among) {
      if (item.expiresAt !== undefined && item.expiresAt * 1000 <= nowMs) this.replace(item, undefined);
    }
  }

  /** Everything in the table, for a test to look at. Not metered. */
  items(): Item[] {
    return [...this.table.values()].flatMap((partition) => partition.all().map((row) => row.item));
  }

  /** Whether the range's whole partition has nothing. Not metered. */
  isEmpty({ index, partition }: Range): boolean {
    return !(index ? this.index : this.table).has(partition);
  }

  private find({ pk, sk }: Key): Row | undefined {
    checkKey(pk, MAX_PARTITION_KEY_BYTES);
    checkKey(sk, MAX_SORT_KEY_BYTES);
    return this.table.get(pk)?.get(inByteOrder(sk));
  }

  /** Returns the write units, those of the index included. */
  private replace(key: Key, row: Row | undefined): number {
    const old = this.find(key);
    if (row) insert(this.table, key.pk, row);
    else if (old) remove(this.table, key.pk, old);
    this.onChange?.(key, row?.item);
    if (old?.listing ?? row?.listing) this.updateIndex(key, old?.listing, row?.listing);
    return writeUnits(max(old?.bytes ?? 0, row?.bytes ?? 0)) + indexWriteUnits(old?.listing, row?.listing);
  }

  private updateIndex({ pk, sk }: Key, old: Listing | undefined, row: Listing | undefined): void {
    const update = (): void => {
      if (old) remove(this.index, old.partition, old);
      if (row) insert(this.index, row.partition, row);
    };
    if (!this.delayIndex) {
      update();
      return;
    }
    const name = `${pk}\0${sk}`;
    const backlog = this.indexBacklog.get(name) ?? [];
    this.indexBacklog.set(name, backlog);
    backlog.push(update);
    this.delayIndex(() => backlog.shift()?.());
  }

  private countWrites(single: 'PutItem' | 'DeleteItem', units: number[]): void {
    for (let at = 0; this.onCall && at < units.length; at += ITEMS_PER_WRITE) {
      this.count(
        units.length === 1 ? single : 'BatchWriteItem',
        0,
        sum(units.slice(at, at + ITEMS_PER_WRITE)),
      );
    }
  }

  private count(operation: TableCall['operation'], readUnits: number, writeUnits: number): void {
    this.onCall?.({ operation, readUnits, writeUnits });
  }
}

function toRow(item: Item): Row {
  const { pk, sk, v, data, blob, rev, leasedUntilMs, expiresAt, ipk, isk } = item;
  if (ipk !== undefined) checkKey(ipk, MAX_PARTITION_KEY_BYTES);
  if (isk !== undefined) checkKey(isk, MAX_SORT_KEY_BYTES);
  const keyBytes = textSize('pk', pk) + textSize('sk', sk) + textSize('ipk', ipk) + textSize('isk', isk);
  const listedBytes = keyBytes + numberSize('v', v) + textSize('data', data);
  const blobBytes = blob ? 'blob'.length + blob.length : 0;
  const timeBytes = numberSize('leasedUntilMs', leasedUntilMs) + numberSize('expiresAt', expiresAt);
  const bytes = listedBytes + blobBytes + textSize('rev', rev) + timeBytes;
  if (bytes > MAX_ITEM_BYTES) throw invalid('Item size has exceeded the maximum allowed size');
  const order = inByteOrder(sk);
  if (ipk === undefined || isk === undefined) return { order, item, bytes };
  const listing = {
    partition: ipk,
    order: `${inByteOrder(isk)}\0${inByteOrder(pk)}\0${order}`,
    item: { pk, sk, v, data, ipk, isk },
    bytes: listedBytes,
  };
  return { order, item, bytes, listing };
}

function indexWriteUnits(old: Listing | undefined, row: Listing | undefined): number {
  if (old && row && old.partition === row.partition && old.order === row.order) {
    const unchanged = old.item.data === row.item.data && old.item.v === row.item.v;
    return unchanged ? 0 : writeUnits(max(old.bytes, row.bytes));
  }
  return (old ? writeUnits(old.bytes) : 0) + (row ? writeUnits(row.bytes) : 0);
}

function insert(partitions: Partitions, name: string, row: Row): void {
  let partition = partitions.get(name);
  if (!partition) partitions.set(name, (partition = new SortedList()));
  partition.set(row);
}

function remove(partitions: Partitions, name: string, row: Row): void {
  const partition = partitions.get(name);
  partition?.delete(row.order);
  if (partition?.isEmpty) partitions.delete(name);
}

function checkKey(key: string, maxBytes: number): void {
  if (key === '')
    throw invalid('The AttributeValue for a key attribute cannot contain an empty string value');
  if (key.length * 3 > maxBytes && byteLength(key) > maxBytes) {
    throw invalid(`Size of a key has exceeded the maximum size limit of ${maxBytes} bytes`);
  }
}

/** DynamoDB sorts by UTF-8 bytes, and JavaScript by UTF-16 units. */
function inByteOrder(key: string): string {
  return byteLength(key) === key.length ? key : Buffer.from(key).toString('latin1');
}

function distinct<T extends Key>(keys: readonly T[]): readonly T[] {
  return keys.length < 2 ? keys : [...new Map(keys.map((key) => [`${key.pk}\0${key.sk}`, key])).values()];
}

const textSize = (name: string, text?: string): number =>
  text === undefined ? 0 : name.length + byteLength(text);
const numberSize = (name: string, value?: number): number =>
  value === undefined ? 0 : name.length + 1 + ceil(`${value}`.length / 2);
const readUnits = (bytes: number): number => max(1, ceil(bytes / 4096));
const writeUnits = (bytes: number): number => max(1, ceil(bytes / 1024));
const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const invalid = (message: string): Error =>
  Object.assign(new Error(message), { name: 'ValidationException' });
