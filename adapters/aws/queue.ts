import {
  type BatchResultErrorEntry,
  ChangeMessageVisibilityBatchCommand,
  ChangeMessageVisibilityCommand,
  DeleteMessageBatchCommand,
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  type Message,
  ReceiveMessageCommand,
  SendMessageBatchCommand,
  SendMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import { MAX_MESSAGE_BYTES, type Received } from '../../core/messages';
import type { Queue } from '../../core/ports';
import { batches, only } from './batches';

const ENTRIES_PER_CALL = 10;
/** Any long poll asks all of SQS's servers, where a short one can miss a message that is there. */
const POLL_SECONDS = 1;

export function createQueue(client: SQSClient, url: string): Queue {
  const queue = { QueueUrl: url };
  return {
    async send(messages) {
      const entries = messages.map(({ lane, dedupId, body }) => ({
        MessageGroupId: lane,
        MessageDeduplicationId: dedupId,
        MessageBody: body,
      }));
      const bySize = batches(entries, ENTRIES_PER_CALL, {
        max: MAX_MESSAGE_BYTES,
        of: (entry) => Buffer.byteLength(entry.MessageBody),
      });
      // In turn, and no further after a failure: later messages must not overtake those that failed.
      for (const batch of bySize) {
        await call(
          batch,
          (entry) => client.send(new SendMessageCommand({ ...queue, ...entry })),
          (Entries) => client.send(new SendMessageBatchCommand({ ...queue, Entries })),
        );
      }
    },

    async receive(seconds) {
      const { Messages = [] } = await client.send(
        new ReceiveMessageCommand({
          ...queue,
          MaxNumberOfMessages: ENTRIES_PER_CALL,
          VisibilityTimeout: seconds,
          WaitTimeSeconds: POLL_SECONDS,
          MessageSystemAttributeNames: ['All'],
        }),
      );
      return Messages.map(toReceived);
    },

    hide: (changes) =>
      callAll(
        changes.map((change) => ({ ReceiptHandle: change.receiptHandle, VisibilityTimeout: change.seconds })),
        (entry) => client.send(new ChangeMessageVisibilityCommand({ ...queue, ...entry })),
        (Entries) => client.send(new ChangeMessageVisibilityBatchCommand({ ...queue, Entries })),
      ),

    delete: (receiptHandles) =>
      callAll(
        receiptHandles.map((ReceiptHandle) => ({ ReceiptHandle })),
        (entry) => client.send(new DeleteMessageCommand({ ...queue, ...entry })),
        (Entries) => client.send(new DeleteMessageBatchCommand({ ...queue, Entries })),
      ),

    async depth() {
      const { Attributes } = await client.send(
        new GetQueueAttributesCommand({
          ...queue,
          AttributeNames: ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'],
        }),
      );
      return {
        visible: Number(Attributes?.ApproximateNumberOfMessages ?? 0),
        inFlight: Number(Attributes?.ApproximateNumberOfMessagesNotVisible ?? 0),
      };
    },
  };
}

type SingleCall<T> = (entry: T) => Promise<unknown>;
type BatchCall<T> = (entries: (T & { Id: string })[]) => Promise<{ Failed?: BatchResultErrorEntry[] }>;

async function call<T>(entries: T[], single: SingleCall<T>, batch: BatchCall<T>): Promise<void> {
  const entry = only(entries);
  if (entry) {
    await single(entry);
    return;
  }
  const { Failed = [] } = await batch(entries.map((each, index) => ({ ...each, Id: String(index) })));
  const [first] = Failed;
  if (first) {
    const cause = [first.Code, first.Message].filter(Boolean).join(': ');
    throw new Error(`SQS refused ${Failed.length} of ${entries.length} entries (${cause})`);
  }
}

/** One stale receipt handle is no reason to leave the other messages as they are. */
async function callAll<T>(entries: T[], single: SingleCall<T>, batch: BatchCall<T>): Promise<void> {
  const errors: unknown[] = [];
  for (const some of batches(entries, ENTRIES_PER_CALL)) {
    await call(some, single, batch).catch((error: unknown) => errors.push(error));
  }
  if (errors.length > 0) throw errors[0];
}

export function toReceived({
  MessageId = '',
  ReceiptHandle = '',
  Body = '',
  Attributes = {},
}: Message): Received {
  return {
    messageId: MessageId,
    receiptHandle: ReceiptHandle,
    lane: Attributes.MessageGroupId ?? '',
    dedupId: Attributes.MessageDeduplicationId ?? MessageId,
    sequenceNumber: Attributes.SequenceNumber ?? '',
    sentAtMs: Number(Attributes.SentTimestamp),
    receiveCount: Number(Attributes.ApproximateReceiveCount),
    firstReceivedAtMs: Number(Attributes.ApproximateFirstReceiveTimestamp),
    body: Body,
  };
}
