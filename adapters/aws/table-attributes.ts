/** Items to DynamoDB's attributes and back. With ten fixed attributes, this saves bundling a marshaller. */
import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import type { Item, Key } from '../../core/ports';

export type Attributes = Record<string, AttributeValue>;

export const keyAttributes = ({ pk, sk }: Key): Attributes => ({ pk: { S: pk }, sk: { S: sk } });

export const numberAttribute = (value: number): AttributeValue => ({ N: String(value) });

export function toAttributes(item: Item): Attributes {
  return {
    ...keyAttributes(item),
    v: numberAttribute(item.v),
    data: { S: item.data },
    ...(item.blob !== undefined && { blob: { B: item.blob } }),
    ...(item.rev !== undefined && { rev: { S: item.rev } }),
    ...(item.leasedUntilMs !== undefined && { leasedUntilMs: numberAttribute(item.leasedUntilMs) }),
    ...(item.expiresAt !== undefined && { expiresAt: numberAttribute(item.expiresAt) }),
    ...(item.ipk !== undefined && { ipk: { S: item.ipk } }),
    ...(item.isk !== undefined && { isk: { S: item.isk } }),
  };
}

/** An item that `reserve` made has no version or data, and reads as version 0 with none. */
export function fromAttributes(attributes: Attributes): Item {
  const { pk, sk, v, data, blob, rev, leasedUntilMs, expiresAt, ipk, isk } = attributes;
  return {
    pk: pk?.S ?? '',
    sk: sk?.S ?? '',
    v: Number(v?.N ?? 0),
    data: data?.S ?? '{}',
    ...(blob?.B !== undefined && { blob: blob.B }),
    ...(rev?.S !== undefined && { rev: rev.S }),
    ...(leasedUntilMs?.N !== undefined && { leasedUntilMs: Number(leasedUntilMs.N) }),
    ...(expiresAt?.N !== undefined && { expiresAt: Number(expiresAt.N) }),
    ...(ipk?.S !== undefined && { ipk: ipk.S }),
    ...(isk?.S !== undefined && { isk: isk.S }),
  };
}
