/** A route's way in: which one it takes, what it accepts, and what each cannot do. */
import { formatSelector } from '../content/selector';
import { eventMethodsOf } from '../methods';
import type { SenderDefaults } from '../senders/defaults';
import { handshakeRules, whyHandshakeNeedsFunction } from '../senders/handshakes';
import { signsBody } from '../senders/signed-content';
import type { Ingress, Route, Selector } from './model';
import type { Findings, Path } from './problems';
import type { RouteFields } from './route-schema';

/** API Gateway has no wildcard for request templates, so each type is named. */
export const DEFAULT_CONTENT_TYPES = [
  'application/json',
  'application/x-www-form-urlencoded',
  'application/xml',
  'text/xml',
  'text/plain',
  'application/cloudevents+json',
  'application/cloudevents-batch+json',
  'application/vnd.api+json',
  'application/ld+json',
  'application/hal+json',
  'application/atom+xml',
  'application/soap+xml',
  'application/jsonl',
  'application/x-ndjson',
  'application/jwt',
  'multipart/form-data',
  'text/csv',
  'text/json',
];

type WayIn = Pick<Route, 'ingress' | 'methods' | 'contentTypes' | 'anyContentType' | 'handshake'>;

/** Whether our own code sees the request before the sender gets an answer. */
const runsFunction = (ingress: Ingress): boolean => ingress === 'function' || ingress === 'url';

export function resolveWayIn(fields: RouteFields, defaults: SenderDefaults, findings: Findings): WayIn {
  const chosen = fields.handshake ?? defaults.handshake;
  const handshake = chosen === 'none' ? undefined : chosen;
  const ingress = ingressOf(
    fields.ingress,
    defaults.needsFunction ?? whyHandshakeNeedsFunction(handshake),
    findings,
  );
  const methods = [...new Set(fields.methods ?? ['POST'])];
  const contentTypes = [
    ...DEFAULT_CONTENT_TYPES,
    ...(runsFunction(ingress) ? ['application/octet-stream'] : []),
    ...(defaults.contentTypes ?? []),
    ...(fields.contentTypes ?? []),
  ];
  return {
    ingress,
    contentTypes: [...new Set(contentTypes.map((type) => type.toLowerCase()))],
    ...(runsFunction(ingress) && fields.contentTypes === undefined && { anyContentType: true }),
    ...(methods.join() !== 'POST' && { methods }),
    ...(handshake !== undefined && { handshake }),
  };
}

function ingressOf(
  chosen: Ingress | undefined,
  needsFunction: string | undefined,
  findings: Findings,
): Ingress {
  if (needsFunction === undefined) return chosen ?? 'direct';
  if (chosen === undefined) findings.note(`uses ingress: function, because ${needsFunction}`);
  if (chosen === 'direct') findings.problem(['ingress'], `expected function, because ${needsFunction}`);
  return chosen ?? 'function';
}

/** `selectors` are all that the route uses, each with its place in the file. */
export function checkWayIn(
  route: Route,
  fields: RouteFields,
  selectors: readonly (readonly [Path, Selector])[],
  findings: Findings,
): void {
  if (route.ingress === 'http-api') checkHttpApi(route, fields, selectors, findings);
  else if (!findings.refused('verify')) checkHandshake(route, findings);
}

function checkHandshake(route: Route, findings: Findings): void {
  const { verify } = route;
  for (const { name, method, hmac, signed, challenge, when = {} } of handshakeRules(route.handshake)) {
    const refuse = (message: string): void => findings.problem(['handshake'], message);
    if (method !== undefined && eventMethodsOf(route).includes(method))
      findings.problem(
        ['methods'],
        `every ${method} is answered as ${name}: remove it, or set \`handshake: none\``,
      );
    if (hmac && verify === undefined)
      refuse(`${name} is answered with an HMAC under the route's secret, and \`verify: none\` has no secret`);
    const schemes = verify?.preset.schemes ?? [];
    if (hmac && !signed && schemes.some((scheme) => scheme.algorithm !== 'token' && !signsBody(scheme)))
      refuse(
        "anyone could have it compute this sender's signatures, which do not cover the body: set `signed: true`",
      );
    const parameter = [challenge, ...Object.keys(when)].find(
      (text) => text?.startsWith('path.') === true && !route.path.includes(`{${text.slice('path.'.length)}}`),
    );
    if (parameter !== undefined) refuse(`${route.path} has no parameter for ${parameter}`);
  }
}

function checkHttpApi(
  route: Route,
  fields: RouteFields,
  selectors: readonly (readonly [Path, Selector])[],
  findings: Findings,
): void {
  const refuse = (path: Path, reason: string): void =>
    findings.problem(path, `not possible with ingress: http-api, which ${reason}`);
  if (route.verify)
    refuse(['verify'], 'keeps no headers or query to check. Use `verify: none`, or ingress: direct');
  if (route.allowIps.length > 0) refuse(['allowIps'], 'has no resource policy');
  if (fields.contentTypes) refuse(['contentTypes'], 'accepts any type and does not keep it');
  if (route.methods) refuse(['methods'], 'does not keep the method, and so takes POST alone');
  if (fields.response && route.response.body !== '')
    refuse(['response', 'body'], "cannot set an answer's body");
  if (fields.handshake && route.handshake) refuse(['handshake'], 'cannot echo a challenge');
  if (route.verify) return;
  for (const [path, selector] of selectors) {
    if (selector.source !== 'body')
      refuse(path, `keeps the body alone, and so no ${formatSelector(selector)}`);
  }
}
