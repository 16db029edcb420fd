/** Event records: one item for each, with the summary as `data` and everything else compressed in `blob`. */
import type { History } from '../core/config/model';
import { digest } from '../core/digest';
import { rootId, type WebhookEvent } from '../core/event';
import { parseLane } from '../core/groups';
import type { Item, Key, Table } from '../core/ports';
import type { EventRecord, RecordSummary } from '../core/record';
import { keepsBody } from '../core/retention';
import { isFinal, type EventStatus } from '../core/status';
import { bodyReference, getBody, PIECE_BYTES, pieceKeys, putBody } from './bodies';
import { compress, decompress } from './compression';
import { allIn, dataOf, expiresAt, shardOf, startingWith, timeKey, toItem } from './items';

/** The blob's first line. The body follows it, unless it is in `pieces`. */
type Contents = Pick<EventRecord, 'attempts' | 'verified' | 'admitted' | 'unreadable' | 'bodyGone'> & {
  readonly event: Omit<WebhookEvent, 'body' | 'id' | 'receivedAtMs'>;
  /** In base64. */
  readonly sentBody?: string;
} & Pieces;

/** The references of the bodies that are not in the record's own item. They stay there once the bodies are gone. */
interface Pieces {
  readonly pieces?: string;
  readonly originalPieces?: string;
}

const NO_BODY = Buffer.alloc(0);

export function recordKey(eventId: string, name: string): Key {
  return { pk: `event#${rootId(eventId)}`, sk: name };
}

/**
 * Nearly all events are delivered, and the rest are listed apart so that finding them reads little. Those that have
 * not ended are apart again, so that no number of forgeries or filtered events slows the audit down.
 */
export function listOf(status: EventStatus): string {
  if (status === 'delivered') return 'delivered';
  return isFinal(status) ? 'ended' : 'undelivered';
}

/** The lists that can hold a status, or any. An earlier release listed events that had ended as `undelivered`. */
export function listsWith(status: EventStatus | undefined): string[] {
  if (status === undefined) return ['delivered', 'ended', 'undelivered'];
  return listOf(status) === 'ended' ? ['ended', 'undelivered'] : [listOf(status)];
}

export class Records {
  /** The pieces that each record is known to have in the table, so that a retry does not write them again. */
  private readonly stored = new WeakMap<EventRecord, Pieces>();

  constructor(
    private readonly table: Table,
    private readonly history: History,
  ) {}

  /**
   * A record that is not final has no TTL: waiting never expires an event. A final status never reverts, so if the
   * table has one already, nothing is written and `record` takes that status. Only an erasure rewrites it.
   */
  async put(record: EventRecord): Promise<void> {
    const before = this.stored.get(record) ?? {};
    const references = record.bodyGone ? before : piecesFor(record);
    const ttl = this.ttlOf(record);

    // Pieces come before an item that needs them, and get their TTL only after one that does not.
    for (const [reference, body] of ttl === undefined ? this.bodiesOf(record, references) : []) {
      if (!namesIn(before).includes(reference)) await putBody(this.table, reference, body);
    }
    const standing = await this.write(
      record,
      encode(record, { references, bodyGone: this.dropsBody(record), ttl }),
    );
    if (standing === undefined) this.stored.set(record, references);
    else Object.assign(record, { status: standing.status, reason: standing.reason });
    await this.updatePieces(standing ?? record, [...namesIn(before), ...namesIn(references)]);
  }

  /** Whether this very object was read from the table or written to it. */
  isStored(record: EventRecord): boolean {
    return this.stored.has(record);
  }

  async get(eventId: string, name: string): Promise<EventRecord | undefined> {
    const [item] = await this.table.get([recordKey(eventId, name)]);
    return item === undefined ? undefined : this.decode(item);
  }

  /** In the order of `names`. */
  async getAll(
    names: readonly { readonly eventId: string; readonly recordName: string }[],
  ): Promise<(EventRecord | undefined)[]> {
    const items = await this.table.get(
      names.map(({ eventId, recordName }) => recordKey(eventId, recordName)),
    );
    return Promise.all(items.map(async (item) => item && (await this.decode(item))));
  }

  /** Every record under the id that a sender got, or of one part of a split. */
  async allOf(eventId: string): Promise<EventRecord[]> {
    return Promise.all((await this.itemsOf(eventId)).map((item) => this.decode(item)));
  }

  async summariesOf(eventId: string): Promise<RecordSummary[]> {
    return (await this.itemsOf(eventId)).map((item) => dataOf(item) as RecordSummary);
  }

  keysOf(record: EventRecord): Key[] {
    return [recordKey(record.id, record.name), ...namesIn(piecesFor(record)).flatMap(pieceKeys)];
  }

  private ttlOf({ status, updatedAtMs }: EventRecord): number | undefined {
    return isFinal(status) ? expiresAt(updatedAtMs + this.history.retentionMs) : undefined;
  }

  private dropsBody({ bodyGone, status }: EventRecord): boolean {
    return bodyGone === true || !keepsBody(this.history, status);
  }

  private bodiesOf(record: EventRecord, { pieces, originalPieces }: Pieces): [string, Buffer][] {
    const bodies: [string, Buffer][] = [];
    if (pieces !== undefined) bodies.push([pieces, record.event.body]);
    if (originalPieces !== undefined && record.originalBody)
      bodies.push([originalPieces, record.originalBody]);
    return this.dropsBody(record) ? [] : bodies;
  }

  /** Gives a final record's pieces its TTL, and deletes those among `written` that it does not need. */
  private async updatePieces(record: EventRecord, written: readonly string[]): Promise<void> {
    const references = this.stored.get(record) ?? {};
    const ttl = this.ttlOf(record);
    let needed = namesIn(references);
    if (ttl !== undefined) {
      const bodies = this.bodiesOf(record, references);
      for (const [reference, body] of bodies) await putBody(this.table, reference, body, ttl);
      // An operator who has erased the record meanwhile may have deleted its pieces before these writes.
      const [item] = bodies.length === 0 ? [] : await this.table.get([recordKey(record.id, record.name)]);
      if (item === undefined || (dataOf(item) as RecordSummary).erased) needed = [];
    }
    const obsolete = new Set([...written, ...namesIn(references)].filter((each) => !needed.includes(each)));
    if (obsolete.size > 0) await this.table.delete([...obsolete].flatMap(pieceKeys));
  }

  /** Returns the final record that kept `item` from being written, if there is one. */
  private async write(record: EventRecord, item: Item): Promise<EventRecord | undefined> {
    // That a destination has taken the event is true whatever else was concluded.
    if (record.status !== 'delivered') {
      if (await this.table.putUnlessExpiring(item)) return undefined;
      const stored = await this.get(record.id, record.name);
      const verifiedAgain =
        stored?.status === 'rejected' && record.replay?.verifyAgain && record.replay.id !== stored.replay?.id;
      const erases = record.erased === true && stored?.status === record.status;
      if (stored !== undefined && !verifiedAgain && !erases) return stored;
    }
    await this.table.put([item]);
    return undefined;
  }

  private itemsOf(eventId: string): Promise<Item[]> {
    const part = eventId.slice(rootId(eventId).length);
    return allIn(this.table, [{ partition: recordKey(eventId, '').pk, ...startingWith(part && `${part}#`) }]);
  }

  async decode(item: Item): Promise<EventRecord> {
    const summary = dataOf(item) as RecordSummary;
    const blob = decompress(item.blob ?? NO_BODY);
    const lineEnd = blob.indexOf('\n');
    const { event, pieces, originalPieces, sentBody, ...contents } = JSON.parse(
      blob.toString('utf8', 0, lineEnd),
    ) as Contents;
    const inline = pieces === undefined || contents.bodyGone === true;
    const body = inline ? blob.subarray(lineEnd + 1) : await getBody(this.table, pieces);
    const record: EventRecord = {
      ...summary,
      ...contents,
      ...(body === undefined && { bodyGone: true }),
      event: { ...event, id: summary.id, receivedAtMs: summary.receivedAtMs, body: body ?? NO_BODY },
    };
    if (sentBody !== undefined) record.sentBody = Buffer.from(sentBody, 'base64');
    if (originalPieces !== undefined && !contents.bodyGone) {
      record.originalBody = await getBody(this.table, originalPieces);
    }
    this.stored.set(record, { pieces, originalPieces });
    return record;
  }
}

/** An original body always has pieces of its own, since it and its correction together may not fit an item. */
function piecesFor({ id, name, event: { body }, originalBody }: EventRecord): Pieces {
  return {
    pieces: body.length > PIECE_BYTES ? bodyReference(digest(id, name, body), body) : undefined,
    originalPieces: originalBody && bodyReference(digest(id, name, originalBody), originalBody),
  };
}

function namesIn({ pieces, originalPieces }: Pieces): string[] {
  return [pieces, originalPieces].filter((reference) => reference !== undefined);
}

/** A record's sort key in the index: newest last, and the same however often the record is written. */
export function listKey({ receivedAtMs, arrival, id, name }: RecordSummary): string {
  return `${timeKey(receivedAtMs)}#${arrival.slice(-10)}#${digest(id, name).slice(0, 8)}`;
}

function encode(
  record: EventRecord,
  { references, bodyGone, ttl }: { references: Pieces; bodyGone: boolean; ttl: number | undefined },
): Item {
  const { event, attempts, verified, admitted, unreadable, originalBody, sentBody, ...summary } = record;
  delete summary.bodyGone;
  const { route, url, headers, query, repeatedQuery, path } = event;
  const contents: Contents = {
    event: { route, url, headers, query, repeatedQuery, path },
    ...{ attempts, verified, admitted, unreadable, ...references },
    ...(bodyGone ? { bodyGone } : { sentBody: sentBody?.toString('base64') }),
  };
  const body = bodyGone || references.pieces !== undefined ? NO_BODY : event.body;
  return toItem(recordKey(record.id, record.name), summary, {
    blob: compress(Buffer.concat([Buffer.from(`${JSON.stringify(contents)}\n`), body])),
    expiresAt: ttl,
    ipk: shardOf(listOf(record.status), parseLane(record.lane).group),
    isk: listKey(record),
  });
}
