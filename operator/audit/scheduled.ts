/** The audit as the stack runs it: it always repairs, reads a bounded portion of each list, and publishes metrics. */
import type { Telemetry } from '../../core/ports';
import { AUDIT_PERIOD_MINUTES, AUDIT_TIMEOUT_SECONDS } from '../../core/resources';
import { loadBookmarks, saveBookmarks, SHARD_COUNT } from '../../store/audit';
import type { Context } from '../context';
import { audit } from './audit';
import type { AuditReport } from './report';
import type { Limits } from './shard';

export const AUDIT_PERIOD_MS = AUDIT_PERIOD_MINUTES * 60_000;

/** For each of the 16 shards. */
const LIMITS: Limits = { lanes: 8000, deadLetters: 8000, records: 8000 };
/** Left for the shards that have been begun. */
const RESERVE_MS = 35_000;

export async function runScheduledAudit(
  services: Context & { readonly telemetry: Telemetry },
): Promise<AuditReport> {
  const { store, clock, telemetry } = services;
  const nowMs = clock.now();
  const before = await loadBookmarks(store.table);
  const bookmarks = [...before];
  const report = await audit(
    services,
    { repair: true },
    {
      limits: LIMITS,
      bookmarks,
      // If runs keep running out of time, each leaves out other shards.
      firstShard: (5 * Math.floor(nowMs / AUDIT_PERIOD_MS)) % SHARD_COUNT,
      untilMs: nowMs + 1000 * AUDIT_TIMEOUT_SECONDS - RESERVE_MS,
    },
  );
  if (JSON.stringify(bookmarks) !== JSON.stringify(before)) await saveBookmarks(store.table, bookmarks);

  const { findings, blockedGroups, ...facts } = report;
  // The consumer counts every other repair, since only it can tell a lost message from a late one.
  const schedulers = findings.filter(({ kind }) => kind === 'stalled-scheduler').length;
  const repairs = schedulers > 0 && report.queueBacklog === 0 ? { Repairs: schedulers } : {};
  telemetry.log(
    'audit',
    { findings: findings.length, ...facts },
    { values: { BlockedGroups: blockedGroups, ...repairs } },
  );
  return report;
}
