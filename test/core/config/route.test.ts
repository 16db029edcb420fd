import { resolveConfig } from '../../../core/config/resolve';
import { problemsIn, routeWith, sample } from './sample';

const stripe = { provider: 'stripe', secret: 'stripe-signing' };
const zoom = { provider: 'zoom', secret: 'zoom' };
const body = (...path: string[]) => ({ source: 'body', path });

test('every key reaches the resolved route', () => {
  const route = routeWith({
    path: '/tenants/{tenant}/billing/',
    groupBy: 'path.tenant',
    gap: '60 s',
    delay: '1m',
    dedupeBy: ['body.id', 'header.X-Shop'],
    dedupeWindow: '30d',
    split: 'body.events',
    reorder: { by: 'body.at', window: '5s', rank: { by: 'body.type', order: ['created'] } },
    allowIps: ['192.0.2.1', '2001:db8::/32'],
    contentTypes: 'Application/X-NDJSON',
    publicUrl: "https://hooks.example.com/{tenant}?n=O'b",
  });
  expect(route).toMatchObject({
    path: '/tenants/{tenant}/billing',
    groupBy: [{ source: 'path', name: 'tenant' }],
    gapMs: 60_000,
    delayMs: 60_000,
    dedupe: { by: [body('id'), { source: 'header', name: 'x-shop' }], windowMs: 30 * 86_400_000 },
    split: body('events'),
    reorder: {
      by: body('at'),
      windowMs: 5000,
      late: 'deliver',
      rank: { by: body('type'), order: ['created'] },
    },
    allowIps: ['192.0.2.1/32', '2001:db8::/32'],
    contentTypes: expect.arrayContaining(['application/json', 'application/x-ndjson']),
    publicUrl: "https://hooks.example.com/{tenant}?n=O'b",
  });
});

describe("a provider's defaults", () => {
  test('deduplicate for seven days, unless the route says otherwise', () => {
    expect(routeWith({ verify: stripe }).dedupe).toEqual({ by: [body('id')], windowMs: 604_800_000 });
    expect(routeWith({ verify: stripe, dedupeBy: 'body' }).dedupe?.by).toEqual([body()]);
    expect(routeWith({ verify: stripe, dedupeBy: 'none' }).dedupe).toBeUndefined();
  });

  test("do not take an element's field for the webhook's id", () => {
    expect(routeWith({ verify: stripe, split: 'body.data' }).dedupe).toBeUndefined();
  });

  test('answer and shake hands as the sender requires', () => {
    expect(routeWith({ verify: { provider: 'twilio', secret: 't' } }).response.contentType).toContain('xml');
    const verify = { provider: 'slack', secret: ['new', 'old'] };
    expect(routeWith({ verify })).toMatchObject({ handshake: 'slack', verify: { secrets: ['new', 'old'] } });
    expect(routeWith({ verify, handshake: 'none' }).handshake).toBeUndefined();
  });

  test('select the ingress function, and say so', () => {
    const { gateway, notes } = resolveConfig(sample({ route: { verify: zoom } }));
    expect(gateway.routes.billing.ingress).toBe('function');
    expect(notes).toEqual([expect.stringMatching(/^routes.billing: uses ingress: function, because \w/)]);
  });

  test('warn of large bodies, with the limit that a function has even for a body in base64', () => {
    const { notes } = resolveConfig(sample({ route: { verify: { provider: 'github', secret: 'github' } } }));
    expect(notes).toEqual([expect.stringMatching(/about 780 KB\. .* function the limit is about 4\.5 MB$/)]);
  });
});

test.each([
  [{ status: 202, body: { id: '{eventId}' } }, 202, 'application/json', '{"id":"{eventId}"}'],
  [{ body: '[accepted]' }, 200, 'text/plain', '[accepted]'],
  [{ body: '<ok/>', contentType: 'text/xml' }, 200, 'text/xml', '<ok/>'],
  [{ status: 204 }, 204, undefined, ''],
])('the response %j is understood', (response, status, contentType, text) => {
  expect(routeWith({ response }).response).toEqual({ status, contentType, body: text });
});

test.each([
  [{ verify: undefined }, 'verify: missing: expected a check such as'],
  [{ verify: zoom, ingress: 'direct' }, 'ingress: expected function, because'],
  [{ to: [] }, 'to: expected at least one entry'],
  [{ to: ['crm', 'crm'] }, 'to[1]: crm is listed twice'],
  [{ to: 'constructor' }, 'to: there is no destination "constructor"'],
  [{ groupBy: [] }, 'groupBy: expected at least one entry'],
  [{ groupBy: ['body.a', 'body'] }, 'groupBy: expected a field such as body.customer'],
  [{ groupBy: 'body' }, 'groupBy: expected a field'],
  [{ groupBy: 'header.Authorization' }, 'groupBy: header.authorization is a credential'],
  [
    { verify: { provider: 'token', secret: 't', query: 'k' }, dedupeBy: 'query.k' },
    'dedupeBy: query.k is a credential',
  ],
  [{ path: '/{tenant}', groupBy: 'path.tenent' }, 'groupBy: /{tenant} has no {tenent}: expected path.tenant'],
  [{ path: '/a b' }, 'path: expected each segment'],
  [{ path: '/a//b' }, 'path: expected each segment'],
  [{ path: '/{proxy+}' }, 'path: expected each segment'],
  [{ path: '/{a}/{a}' }, 'path: expected each parameter once'],
  [{ split: 'header.x' }, 'split: expected `body`'],
  [{ dedupeWindow: '6d' }, 'dedupeWindow: expected at least 7d'],
  [{ allowIps: ['192.0.2.0/33'] }, 'allowIps[0]: expected an IP address'],
  [{ contentTypes: ['*/*'] }, 'contentTypes[0]: expected a MIME type'],
  [{ response: { status: 302 } }, 'response.status: expected a status from 200 to 299'],
  [{ response: { status: 204, body: 'x' } }, 'response.body: a 204 has no body'],
])('a route with %j is refused', (route, problem) => {
  expect(problemsIn(sample({ route }))).toEqual([expect.stringContaining(`routes.billing.${problem}`)]);
});

test.each(['a/b', 'a@b', '!a', 'a#b', 'a~b', 'a b', 'A', 'x'.repeat(31)])(
  '%s is no name for a route',
  (name) => {
    expect(problemsIn(sample({ routes: { [name]: { to: 'crm', verify: 'none' } } }))).toEqual([
      expect.stringContaining(`routes.${name}: expected`),
    ]);
  },
);

describe('the HTTP API', () => {
  test('serves what needs the body alone', () => {
    const route = { ingress: 'http-api', groupBy: 'body.id', dedupeBy: 'body', response: { status: 202 } };
    expect(routeWith(route).ingress).toBe('http-api');
  });

  test.each([
    [{ verify: stripe }, 'verify'],
    [{ groupBy: 'header.x' }, 'groupBy'],
    [{ dedupeBy: ['body.id', 'query.x'] }, 'dedupeBy'],
    [{ path: '/{t}', reorder: { by: 'path.t', window: '1s' } }, 'reorder.by'],
    [{ allowIps: '192.0.2.1' }, 'allowIps'],
    [{ contentTypes: 'text/csv' }, 'contentTypes'],
    [{ response: { body: 'ok' } }, 'response.body'],
    [{ handshake: 'slack' }, 'handshake'],
  ])('refuses %j, with the reason', (route, key) => {
    expect(problemsIn(sample({ route: { ingress: 'http-api', ...route } }))).toEqual([
      expect.stringContaining(`routes.billing.${key}: not possible with ingress: http-api, which `),
    ]);
  });
});
