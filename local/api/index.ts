/** The ways in, as far as a synthesized stack uses them. Its REST API, HTTP API and function URL share one port. */
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { LocalStack } from '../stack';
import { errorResponse, readRequest, type ApiResponse, type Services } from './exchange';
import { createFunctionUrls } from './function-url';
import { createHttpApi } from './http-api';
import { createRestApis } from './rest/rest-api';

export type { AwsCall } from './exchange';

export interface ApiOptions extends Services {
  readonly stack: LocalStack;
  readonly now?: () => number;
}

/** @throws when the stack holds something that AWS would refuse, or that is not imitated here. */
export function createApiListener({ stack, now = Date.now, ...services }: ApiOptions): RequestListener {
  const restApis = createRestApis(stack, services, now);
  const httpApi = createHttpApi(stack, services, now);
  const functionUrls = createFunctionUrls(stack, services);

  async function answer(message: IncomingMessage): Promise<ApiResponse> {
    const request = await readRequest(message, now);
    const api = [httpApi, ...restApis, ...functionUrls].find((candidate) => candidate.serves(request));
    return (api ?? restApis[0] ?? httpApi).handle(request);
  }

  return (message, response) => {
    answer(message)
      .then((result) => write(response, result))
      .catch((error: unknown) => {
        if (message.complete) services.log(`API Gateway failed: ${String(error)}`);
        for (const name of response.getHeaderNames()) response.removeHeader(name);
        write(response, errorResponse(500, 'Internal server error'));
      });
  };
}

function write(response: ServerResponse, { status, headers, body }: ApiResponse): void {
  response.statusCode = status;
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  response.end(body);
}
