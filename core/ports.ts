/** All the I/O that the consumer and the operator do. AWS, the local gateway and the simulator supply it. */
import type { Destination } from './config/model';
import type { Fields } from './event';
import type { Outgoing, Received } from './messages';
import type { Measurement } from './metrics';

export interface Clock {
  now(): number;
  /** Resolves early, without an error, when `signal` aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

export interface Key {
  readonly pk: string;
  readonly sk: string;
}

/** One table item. The property names are the attribute names. */
export interface Item extends Key {
  /** The format version. */
  readonly v: number;
  /** JSON. With `v`, the only attribute that the index projects. */
  readonly data: string;
  readonly blob?: Uint8Array;
  /** Unique to one write; what conditional writes compare. */
  readonly rev?: string;
  /** Of a lane. It is kept out of `data`, so that taking the lease does not write the index too. */
  readonly leasedUntilMs?: number;
  /** The TTL, in epoch seconds. Expired items are still read until DynamoDB gets to them. */
  readonly expiresAt?: number;
  /** Keys in the index. An item without them is not listed. */
  readonly ipk?: string;
  readonly isk?: string;
}

export interface Range {
  /** Reads the index (eventually consistent, by `ipk` and `isk`) instead of the table (consistent). */
  readonly index?: boolean;
  readonly partition: string;
  /** Inclusive bounds on the sort key. */
  readonly from?: string;
  readonly to?: string;
  readonly descending?: boolean;
  readonly limit: number;
  /** The `next` of the page before. */
  readonly after?: string;
}

export interface Page {
  readonly items: readonly Item[];
  /** Opaque, and absent at the end. A page can be short, or empty, without being the last. */
  readonly next?: string;
}

export interface Table {
  /** Consistent, in the order of `keys`, which may repeat. One call for up to 100 keys. */
  get(keys: readonly Key[]): Promise<(Item | undefined)[]>;
  /** Unconditional, in no order and not atomic. One call for up to 25 items, all with different keys. */
  put(items: readonly Item[]): Promise<void>;
  /**
   * Writes only if the stored `rev` is `expectedRev` (undefined: only if there is no item), and tells whether
   * it did. Finding the item's own `rev` counts as success, as the SDK repeats a write whose answer was lost.
   */
  swap(item: Item & { readonly rev: string }, expectedRev: string | undefined): Promise<boolean>;
  /** Writes unless the stored item has an `expiresAt`, and tells whether it did. */
  putUnlessExpiring(item: Item): Promise<boolean>;
  delete(keys: readonly Key[]): Promise<void>;
  query(range: Range): Promise<Page>;
  /**
   * Atomically takes the next `step` units of a counter, and returns where they start: `max(stored, floor)`.
   * If that is past `latest`, nothing is taken, and the result is past `latest` too. All are integers.
   */
  reserve(key: Key, floor: number, step: number, latest?: number): Promise<number>;
}

/** Each method makes as few calls as SQS's limits allow, and throws if any entry failed. */
export interface Queue {
  /** A batch can fail in part, so messages whose order matters need a `send` each. */
  send(messages: readonly Outgoing[]): Promise<void>;
  /** Up to ten messages, hidden for `seconds`. Empty means that none was visible during a short long poll. */
  receive(seconds: number): Promise<Received[]>;
  hide(changes: readonly { readonly receiptHandle: string; readonly seconds: number }[]): Promise<void>;
  delete(receiptHandles: readonly string[]): Promise<void>;
  depth(): Promise<{ readonly visible: number; readonly inFlight: number }>;
}

/** Something that a delivery needs cannot be had just now: a secret, or an OAuth token. The event waits. */
export class Unavailable extends Error {
  override readonly name = 'Unavailable';
}

/**
 * Reaches the hosts where senders publish their keys. The caller pins every URL, and answers are cached.
 * Each method that fetches throws Unavailable when the host gives no usable answer.
 */
export interface KeyFetcher {
  /** The keys of a JSON Web Key Set, from a copy that was fetched no earlier than `fetchedSinceMs`. */
  keySet(url: string, fetchedSinceMs: number): Promise<readonly Readonly<Record<string, unknown>>[]>;
  /** In PEM. Undefined when there is no such certificate. */
  certificate(url: string): Promise<string | undefined>;
  /** The certificate has verified an event, so no number of forged requests may push it out of the cache. */
  markInUse(url: string): void;
  /** Confirms a subscription. False when the host refuses. */
  confirm(url: string): Promise<boolean>;
}

export interface Secrets {
  /** @throws Unavailable, with a message that names the secret and never holds its value. */
  get(name: string): Promise<string>;
}

export interface OutboundRequest {
  /** An HTTP method, or the action of an AWS service. */
  readonly method: string;
  /** The destination's URL with its placeholders filled, or its ARN. Absent when the URL is a secret. */
  readonly url?: string;
  /** All but credentials and signatures. Names are in lower case. */
  readonly headers: Fields;
  readonly body: Buffer;
  /** The parameters of the URL that the sender called, decoded and without credentials. */
  readonly query?: readonly (readonly [name: string, value: string])[];
  readonly path?: Fields;
}

/** A request without its body, and with a mark such as `[secret crm-token]` in place of each secret. */
export interface RequestDescription {
  readonly method: string;
  readonly url: string;
  readonly headers: Fields;
}

/** How one attempt ended, in terms that every kind of destination shares. */
export interface DeliveryResult {
  /** `refused`: the destination will never take this event, so no retry follows. */
  readonly outcome: 'delivered' | 'refused' | 'failed';
  /** One line for operators and logs, with nothing of the event or the response in it: `HTTP 500`. */
  readonly summary: string;
  /** The destination's own code for its answer. Absent when there was no answer. */
  readonly status?: number;
  /** The start of the response with our secrets blanked out, or why there was none. */
  readonly response: string;
  /** The destination asked for no retry before this time. */
  readonly retryAtMs?: number;
  /** `retryAtMs` is about the destination's capacity, so it holds every group and not only this one. */
  readonly holdsAllGroups?: boolean;
  /** The destination turned the request away unread. That is waiting, and spends no attempt. */
  readonly throttled?: boolean;
  /** Unless delivered: what was sent. */
  readonly request?: RequestDescription;
  /** Unless delivered: the response's headers that help to find the cause, with our secrets blanked out. */
  readonly responseHeaders?: Fields;
}

/** Makes one attempt. It signs afresh, settles within the destination's timeout, and never throws. */
export type Send = (request: OutboundRequest) => Promise<DeliveryResult>;

export interface DestinationClient {
  /**
   * Fetches what the destination's credentials need.
   * @throws Unavailable
   */
  prepare(destination: Destination): Promise<Send>;
}

export interface Telemetry {
  /** Writes one structured line, which carries the metrics too. Neither bodies nor secrets belong here. */
  log(message: string, fields: Readonly<Record<string, unknown>>, measurement?: Measurement): void;
}
