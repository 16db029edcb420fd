/** A Lambda function URL: every path and method goes to one function, in version 2.0 of the payload format. */
import { randomUUID } from 'node:crypto';
import { MAX_PAYLOAD_BYTES } from '../lambda/function';
import { ACCOUNT_ID, type LocalStack } from '../stack';
import {
  headerOf,
  lowerCased,
  type Api,
  type ApiRequest,
  type ApiResponse,
  type Pairs,
  type Services,
} from './exchange';

interface Result {
  readonly statusCode?: unknown;
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly body?: string;
  readonly isBase64Encoded?: boolean;
}

interface Permission {
  readonly FunctionName?: string;
  readonly Action?: string;
  readonly Principal?: string;
}

/** AWS documents no list. This one has been observed on HTTP APIs, which share the format. */
const TEXT_TYPE = /^(?:text\/|application\/(?:json|xml|javascript)\s*(?:;|$))/i;

export function createFunctionUrls(stack: LocalStack, { invoke, log }: Services): Api[] {
  const urls = stack.resources<{ function_name: string; authorization_type: string }>(
    'aws_lambda_function_url',
  );
  return urls.map(({ id, function_name: name, authorization_type: authorization }) => {
    const isPublic = authorization === 'NONE' && anyoneMayInvoke(stack, name);
    return {
      serves: () => true,
      async handle(request) {
        if (!isPublic) return failure(403, 'Forbidden');
        const event = request.body && eventOf(request, request.body, id);
        if (event === undefined || Buffer.byteLength(JSON.stringify(event)) > MAX_PAYLOAD_BYTES)
          return failure(
            413,
            `Request must be smaller than ${MAX_PAYLOAD_BYTES} bytes for the InvokeFunction operation`,
          );
        try {
          return responseOf((await invoke(name, event)) as Result | null);
        } catch {
          log(`The function URL answered 502: ${name} failed`);
          return failure(502, 'Internal Server Error');
        }
      },
    };
  });
}

/** The provider grants `lambda:InvokeFunctionUrl` by itself. AWS wants `lambda:InvokeFunction` as well. */
function anyoneMayInvoke(stack: LocalStack, functionName: string): boolean {
  return stack
    .resources<{ template_body: string }>('aws_cloudformation_stack')
    .map(
      (it) =>
        JSON.parse(it.template_body) as {
          Resources: Record<string, { Type: string; Properties: Permission }>;
        },
    )
    .flatMap((template) => Object.values(template.Resources))
    .some(
      ({ Type, Properties: { FunctionName, Action, Principal } }) =>
        Type === 'AWS::Lambda::Permission' &&
        FunctionName === functionName &&
        Action === 'lambda:InvokeFunction' &&
        Principal === '*',
    );
}

function eventOf(request: ApiRequest, body: Buffer, urlId: string): object {
  const { cookie, ...headers } = joined(request.headers.map(([name, value]) => [name.toLowerCase(), value]));
  const isText = TEXT_TYPE.test(headers['content-type'] ?? '') && headers['content-encoding'] === undefined;
  return {
    version: '2.0',
    routeKey: '$default',
    rawPath: request.path,
    rawQueryString: request.rawQuery,
    cookies: cookie?.split(/; ?/),
    headers,
    queryStringParameters:
      request.rawQuery === '' ? undefined : joined([...new URLSearchParams(`?${request.rawQuery}`)]),
    requestContext: {
      accountId: ACCOUNT_ID,
      apiId: urlId,
      domainName: headerOf(request, 'host') ?? '',
      http: { method: request.method, path: request.path, protocol: 'HTTP/1.1', sourceIp: request.sourceIp },
      requestId: randomUUID(),
      stage: '$default',
      timeEpoch: request.receivedAtMs,
    },
    body: body.length === 0 ? undefined : body.toString(isText ? 'utf8' : 'base64'),
    isBase64Encoded: body.length > 0 && !isText,
  };
}

/** The values of a repeated name are joined with commas. */
function joined(pairs: Pairs): Record<string, string | undefined> {
  const values = new Map<string, string>();
  for (const [name, value] of pairs) {
    const earlier = values.get(name);
    values.set(name, earlier === undefined ? value : `${earlier},${value}`);
  }
  return Object.fromEntries(values);
}

/** A result without a status is itself the body. */
function responseOf(result: Result | null): ApiResponse {
  const json = { 'content-type': 'application/json' };
  if (typeof result?.statusCode !== 'number')
    return { status: 200, headers: json, body: JSON.stringify(result) };
  return {
    status: result.statusCode,
    headers: { ...json, ...lowerCased(result.headers ?? {}) },
    body: Buffer.from(result.body ?? '', result.isBase64Encoded ? 'base64' : 'utf8'),
  };
}

function failure(status: number, Message: string): ApiResponse {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify({ Message }) };
}
