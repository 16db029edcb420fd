/** The AWS_PROXY integration: the whole request goes to a function, which writes the whole response. */
import type { Fields } from '../../../core/event';
import { MAX_PAYLOAD_BYTES } from '../../lambda/function';
import { matchesPattern } from './arn-pattern';
import { headerOf, lowerCased, queryOf, type ApiResponse, type Pairs, type Services } from '../exchange';
import { Refusal } from './gateway-responses';
import { visibleHeaders, type MethodCall } from './method-call';
import { isBinary } from './payload';

interface ProxyResult {
  readonly statusCode?: unknown;
  readonly headers?: Fields;
  readonly multiValueHeaders?: Readonly<Record<string, string[]>>;
  readonly body?: unknown;
  readonly isBase64Encoded?: boolean;
}

export async function callFunction(call: MethodCall, { invoke }: Services): Promise<ApiResponse> {
  const functionArn = /\/functions\/(.+)\/invocations$/.exec(call.method.integration.uri ?? '')?.[1] ?? '';
  if (!mayInvoke(call, functionArn)) {
    throw new Refusal('API_CONFIGURATION_ERROR', `no permission lets this method invoke ${functionArn}`);
  }
  const event = proxyEvent(call);
  if (Buffer.byteLength(JSON.stringify(event)) > MAX_PAYLOAD_BYTES) {
    throw new Refusal('REQUEST_TOO_LARGE', "the request is over Lambda's 6 MB");
  }
  const result = (await invoke(functionArn, event).catch(() => {
    throw new Refusal('DEFAULT_5XX', 'the function failed');
  })) as ProxyResult | null | undefined;

  const body = result?.body ?? '';
  if (typeof result?.statusCode !== 'number' || typeof body !== 'string') {
    throw new Refusal('DEFAULT_5XX', "the function's answer is not a proxy response");
  }
  const decode =
    result.isBase64Encoded === true && isBinary(headerOf(call.request, 'accept'), call.api.binaryTypes);
  return {
    status: result.statusCode,
    headers: {
      'content-type': 'application/json',
      ...lowerCased(result.headers ?? {}),
      ...Object.fromEntries(
        Object.entries(result.multiValueHeaders ?? {}).map(([name, values]) => [name.toLowerCase(), values]),
      ),
    },
    body: decode ? Buffer.from(body, 'base64') : body,
  };
}

function mayInvoke({ api, request }: MethodCall, functionArn: string): boolean {
  const source = `${api.executionArn}/${api.stage.stage_name}/${request.method}${request.path}`;
  return api.permissions.some(
    ({ principal, function_name: name, source_arn: pattern = '*' }) =>
      principal === 'apigateway.amazonaws.com' &&
      (functionArn === name || functionArn.endsWith(`:function:${name}`)) &&
      matchesPattern(pattern, source),
  );
}

function proxyEvent({ api, request, context, resourcePath, pathParameters, body }: MethodCall): object {
  const headers = visibleHeaders(request);
  const query = queryOf(request);
  const binary = body.length > 0 && isBinary(headerOf(request, 'content-type'), api.binaryTypes);
  return {
    resource: resourcePath,
    path: request.path,
    httpMethod: request.method,
    headers: Object.fromEntries(headers),
    multiValueHeaders: allValues(headers),
    queryStringParameters: orNull(Object.fromEntries(query)),
    multiValueQueryStringParameters: orNull(allValues(query)),
    pathParameters: orNull(pathParameters),
    stageVariables: api.stage.variables ?? null,
    requestContext: { ...context, requestTimeEpoch: request.receivedAtMs },
    body: body.length === 0 ? null : body.toString(binary ? 'base64' : 'utf8'),
    isBase64Encoded: binary,
  };
}

const orNull = (fields: object): object | null => (Object.keys(fields).length === 0 ? null : fields);

function allValues(pairs: Pairs): Record<string, string[]> {
  const values = new Map<string, string[]>();
  for (const [name, value] of pairs) values.set(name, [...(values.get(name) ?? []), value]);
  return Object.fromEntries(values);
}
