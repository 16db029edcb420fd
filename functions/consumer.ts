/** The consumer Lambda: AWS on one side, `consume` on the other. */
import { randomUUID } from 'node:crypto';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { SQSClient } from '@aws-sdk/client-sqs';
import type { Context, SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { clientSettings } from '../adapters/aws/client-settings';
import { systemClock as clock } from '../adapters/clock';
import { createDestinationClient } from '../adapters/destinations';
import { createKeyFetcher } from '../adapters/key-fetcher';
import { createQueue, toReceived } from '../adapters/aws/queue';
import { createSecrets } from '../adapters/aws/secrets';
import { createStore } from '../store';
import { createTable } from '../adapters/aws/table';
import { ENV } from '../core/resources';
import { bundledConfig } from './bundled-config';
import { functionTelemetry } from './telemetry';
import { consume } from './consumer/batch';
import type { Services } from './consumer/services';

const config = bundledConfig();
const sqs = new SQSClient(clientSettings());
const table = createTable(new DynamoDBClient(clientSettings()), process.env[ENV.table] ?? '');
const secrets = createSecrets(config, clock);

const services: Services = {
  config,
  store: createStore(table, config.history, clock, randomUUID),
  events: createQueue(sqs, process.env[ENV.eventsQueueUrl] ?? ''),
  deadLetters: createQueue(sqs, process.env[ENV.deadLettersQueueUrl] ?? ''),
  secrets,
  keys: createKeyFetcher(clock),
  destinationClient: createDestinationClient({ secrets, clock }),
  clock,
  telemetry: functionTelemetry(config.name, clock),
  uniqueId: randomUUID,
  random: Math.random,
};

export async function handler(event: SQSEvent, context: Context): Promise<SQSBatchResponse> {
  const deadlineMs = clock.now() + context.getRemainingTimeInMillis();
  const messages = event.Records.map(({ messageId, receiptHandle, body, attributes }) =>
    toReceived({ MessageId: messageId, ReceiptHandle: receiptHandle, Body: body, Attributes: attributes }),
  );
  const kept = await consume(services, messages, deadlineMs);
  return { batchItemFailures: kept.map(({ messageId }) => ({ itemIdentifier: messageId })) };
}
