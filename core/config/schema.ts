/** The shape of hooklane.yaml. The JSON Schema and the reference in the docs are generated from it. */
import { z } from 'zod';
import { deploymentShape } from './deployment';
import { destinationSchema } from './destination-schema';
import { durationWithin, resourceName } from './fields';
import { routeSchema } from './route-schema';

/** Also the rule for a stage, which becomes the end of the name. */
export const gatewayName = z
  .string()
  .regex(
    /^[a-z0-9](?:[a-z0-9_-]*[a-z0-9])?$/,
    'expected lower-case letters and digits, with - or _ between them',
  );

const region = z.string().regex(/^[a-z]{2,4}(?:-[a-z]+)+-\d+$/, 'expected an AWS region such as eu-west-1');

const history = z.strictObject({
  retention: durationWithin({ min: '1m' })
    .prefault('7d')
    .describe('How long a finished event stays on record.'),
  bodies: z
    .boolean()
    .default(true)
    .describe("`false` drops a finished event's body, unless the event was rejected."),
  keep: z
    .enum(['all', 'failures'])
    .default('all')
    .describe('`failures` keeps no record of an event that is delivered at its first attempt.'),
});

export const configSchema = z.strictObject({
  $schema: z.string().optional().describe('For editors, in a JSON file. Hooklane ignores it.'),
  name: gatewayName.describe("The start of every resource's name."),
  region: region.describe('The AWS region.'),
  routes: z.record(resourceName, routeSchema).describe('Inbound URLs, by name.'),
  destinations: z
    .record(resourceName, destinationSchema)
    .describe('The URLs, queues and functions that events go to, by name.'),
  history: history.prefault({}).describe('The record behind `events`, `replay` and the console.'),
  logKeys: z.boolean().default(true).describe("`false` keeps groups' keys out of the logs."),
  ...deploymentShape,
});

/** What the file holds, and what the construct takes. */
export type ConfigInput = z.input<typeof configSchema>;
