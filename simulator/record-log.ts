/** Watches every write of an event's record, so that checkers need not trust a listing to find them all. */
import type { Item, Key } from '../core/ports';
import { isFinal, type EventStatus } from '../core/status';

/** The fields of a record's stored `data` that checkers use. */
export interface StoredRecord {
  readonly id: string;
  readonly name: string;
  readonly lane: string;
  readonly status: EventStatus;
  readonly destination?: string;
  readonly replay?: { readonly id: string; readonly verifyAgain?: boolean };
}

const isRecord = ({ pk }: Key): boolean => pk.startsWith('event#');
const recordIn = (item: Item): StoredRecord => JSON.parse(item.data) as StoredRecord;

export const isFinalRecord = (item: Item): boolean => isRecord(item) && isFinal(recordIn(item).status);

export class RecordLog {
  /** Each write that changed a record's status. */
  readonly changes: { readonly from: StoredRecord; readonly to: StoredRecord }[] = [];
  /** Each record as it was first written, and after each such change. */
  readonly written: StoredRecord[] = [];
  private readonly records = new Map<string, StoredRecord>();
  private readonly open = new Map<string, StoredRecord>();

  readonly observe = (key: Key, item: Item | undefined): void => {
    if (!isRecord(key)) return;
    const name = `${key.pk} ${key.sk}`;
    const from = this.records.get(name);
    const to = item && recordIn(item);
    if (from && to && from.status !== to.status) this.changes.push({ from, to });
    if (to && from?.status !== to.status) this.written.push(to);
    if (to) this.records.set(name, to);
    else this.records.delete(name);
    if (to && !isFinal(to.status)) this.open.set(name, to);
    else this.open.delete(name);
  };

  all(): StoredRecord[] {
    return [...this.records.values()];
  }

  notFinal(): StoredRecord[] {
    return [...this.open.values()];
  }

  get allAreFinal(): boolean {
    return this.open.size === 0;
  }
}
