/** One route: its provider's defaults applied, and the rules that hold between its fields. */
import { formatSelector, parseSelector } from '../content/selector';
import { withoutCredentials } from '../senders/credentials';
import { type SenderDefaults, senderDefaults } from '../senders/defaults';
import type { Answer, Route, Selector } from './model';
import type { Findings, Path } from './problems';
import { checkWayIn, resolveWayIn } from './route-ingress';
import { parametersOf } from './route-path';
import type { RouteFields } from './route-schema';
import { expectedOneOf } from './suggest';

export function resolveRoute(name: string, fields: RouteFields, findings: Findings): Route {
  const { groupBy, reorder, split, publicUrl } = fields;
  const verify = fields.verify === 'none' ? undefined : fields.verify;
  const defaults: SenderDefaults = verify ? senderDefaults(verify, { split: split !== undefined }) : {};
  const dedupeBy = fields.dedupeBy ?? defaults.dedupeBy?.map(parseSelector) ?? 'none';
  const eventType = fields.eventType ?? (defaults.eventType && parseSelector(defaults.eventType));

  const route: Route = {
    name,
    path: fields.path ?? `/${name}`,
    to: fields.to,
    ...resolveWayIn(fields, defaults, findings),
    allowIps: [...new Set(fields.allowIps)],
    response: answerOf(fields.response, defaults.response),
    gapMs: fields.gap,
    delayMs: fields.delay,
    ...(publicUrl !== undefined && { publicUrl }),
    ...(verify && { verify }),
    ...(groupBy && { groupBy }),
    ...(eventType && { eventType }),
    ...(split && { split }),
    ...(dedupeBy !== 'none' && { dedupe: { by: dedupeBy, windowMs: fields.dedupeWindow } }),
    ...(reorder && {
      reorder: {
        by: reorder.by,
        windowMs: reorder.window,
        late: reorder.late,
        ...(reorder.rank && { rank: reorder.rank }),
      },
    }),
  };
  checkSelectors(route, findings);
  checkWayIn(route, fields, selectorsOf(route), findings);
  const { largeBodies } = verify?.preset ?? {};
  if (largeBodies !== undefined && route.ingress === 'direct') {
    findings.note(
      `this sender ${largeBodies}, and a direct route refuses a body over about 780 KB. ` +
        'With ingress: function the limit is about 4.5 MB',
    );
  }
  if (route.response.status === 204 && route.response.body !== '') {
    findings.problem(['response', 'body'], 'a 204 has no body');
  }
  return route;
}

function answerOf(given: RouteFields['response'], standard: Answer = { status: 200, body: '' }): Answer {
  if (given === undefined) return standard;
  const { status, contentType } = given;
  if (given.body === undefined)
    return { ...standard, status, ...(contentType !== undefined && { contentType }) };
  const body = typeof given.body === 'string' ? given.body : JSON.stringify(given.body);
  if (body === '' && contentType === undefined) return { status, body };
  return {
    status,
    body,
    contentType: contentType ?? (isJsonDocument(body) ? 'application/json' : 'text/plain'),
  };
}

function isJsonDocument(text: string): boolean {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}

function selectorsOf({ groupBy, eventType, dedupe, reorder }: Route): (readonly [Path, Selector])[] {
  const places: (readonly [Path, Selector | undefined])[] = [
    ...(groupBy ?? []).map((selector) => [['groupBy'], selector] as const),
    [['eventType'], eventType],
    [['reorder', 'by'], reorder?.by],
    [['reorder', 'rank', 'by'], reorder?.rank?.by],
    ...(dedupe?.by ?? []).map((selector) => [['dedupeBy'], selector] as const),
  ];
  return places.flatMap(([path, selector]) => (selector ? [[path, selector] as const] : []));
}

function checkSelectors(route: Route, findings: Findings): void {
  const { groupBy, split } = route;
  if (split && split.source !== 'body') findings.problem(['split'], 'expected `body`, or an array within it');
  const isWholeBody = (key: Selector): boolean => key.source === 'body' && key.path.length === 0;
  if (groupBy?.some(isWholeBody) && !split && !findings.refused('split')) {
    findings.problem(['groupBy'], 'expected a field such as body.customer: the whole body is no key');
  }
  for (const [path, selector] of selectorsOf(route)) {
    if (isCredential(route, selector))
      findings.problem(path, `${formatSelector(selector)} is a credential, which is never kept or shown`);
  }
  if (findings.refused('path')) return;
  const parameters = parametersOf(route.path).map((name) => `path.${name}`);
  for (const [path, selector] of selectorsOf(route)) {
    if (selector.source !== 'path' || parameters.includes(`path.${selector.name}`)) continue;
    const advice =
      parameters.length === 0 ? 'add it to `path`' : expectedOneOf(parameters, formatSelector(selector));
    findings.problem(path, `${route.path} has no {${selector.name}}: ${advice}`);
  }
}

function isCredential(route: Route, selector: Selector): boolean {
  if (selector.source !== 'header' && selector.source !== 'query') return false;
  const fields = { [selector.name]: '' };
  const probe = { id: '', route: route.name, receivedAtMs: 0, url: '', path: {}, body: Buffer.alloc(0) };
  const { headers, query } = withoutCredentials(route, { ...probe, headers: fields, query: fields });
  return !Object.hasOwn(selector.source === 'header' ? headers : query, selector.name);
}
