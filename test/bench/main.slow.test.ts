import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

// Powertools loads packages that none of our code imports, and only the benchmark needs them.
test('the benchmark loads, and plays a workload through every baseline', async () => {
  const args = ['--import', 'tsx', 'bench/main.ts', 'spaced'];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: join(__dirname, '..', '..') });
  expect(stdout).toMatch(/\| Hooklane \| 1,000 \| 0 \| 0 \|[^]*\| \(c\) Powertools \|/);
  expect(stdout).not.toContain('MISSED');
}, 120_000);
