/** Faults that leave nothing waiting, and so show only in the recent history. */
import { newestFirst, type HistoryRange } from '../store/history';
import { parseLane } from '../core/groups';
import { selectorText, settingsOf } from '../core/missing-values';
import type { RecordSummary } from '../core/record';
import type { Context } from './context';
import type { RecentTraffic } from './types';

const RECENT_MS = 86_400_000;

/** Entries of the index, which keeps a status cheap on a busy gateway. */
const MOST_READ = { rejections: 5000, keys: 500 };

/** By route. A route with nothing to report is absent. */
export async function recentTraffic(context: Context): Promise<Map<string, RecentTraffic>> {
  const found = new Map<string, RecentTraffic>();
  for (const [route, report] of (await Promise.all([rejections(context), missingValues(context)])).flat()) {
    found.set(route, { ...found.get(route), ...report });
  }
  return found;
}

async function rejections(context: Context): Promise<[string, RecentTraffic][]> {
  const entries = await newest(context, { status: 'rejected' }, MOST_READ.rejections);
  const atLeast = entries.length === MOST_READ.rejections;
  const found = new Map<string, RecentTraffic>();
  for (const { lane, status, reason, receivedAtMs } of entries) {
    if (status !== 'rejected') continue;
    const { route } = parseLane(lane);
    const later = found.get(route)?.rejected ?? { count: 0, atLeast, lastAtMs: receivedAtMs, reason };
    found.set(route, { rejected: { ...later, count: later.count + 1 } });
  }
  return [...found];
}

/** A report about a selector that the config has since changed is left out. */
async function missingValues(context: Context): Promise<[string, RecentTraffic][]> {
  const { config, store, clock } = context;
  const routes = Object.values(config.routes);
  const wanted = routes.flatMap((route) =>
    settingsOf(route).map((setting) => [route.name, setting] as const),
  );
  const reports = await store.missingValues.recent(wanted, clock.now());
  const lacksKeys = reports.some(({ setting }) => setting === 'groupBy');
  const entries = lacksKeys ? await newest(context, {}, MOST_READ.keys) : [];
  return routes.flatMap((route): [string, RecentTraffic][] => {
    const missing = reports.filter(
      (report) => report.route === route.name && report.selector === selectorText(route, report.setting),
    );
    const neverHasKey =
      missing.some(({ setting }) => setting === 'groupBy') &&
      !entries.some(({ lane }) => lane.startsWith(`${route.name}/`));
    return missing.length === 0 ? [] : [[route.name, { missing, ...(neverHasKey && { neverHasKey }) }]];
  });
}

async function newest(
  { store, clock }: Context,
  range: Pick<HistoryRange, 'status'>,
  most: number,
): Promise<RecordSummary[]> {
  const entries: RecordSummary[] = [];
  const recent = { ...range, sinceMs: clock.now() - RECENT_MS, expected: most / 2 };
  for await (const summary of newestFirst(store.table, recent)) if (entries.push(summary) === most) break;
  return entries;
}
