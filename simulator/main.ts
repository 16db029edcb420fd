/** `make simulate`. docs/simulator.md lists its variables. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { scripted, type Script } from './exhaustive';
import type { Result } from './job';
import { featuresOf, wholeNumber } from './options';
import { Run } from './run';
import { warmUp } from './simulate';

const { env } = process;

async function playOne(): Promise<void> {
  const script = JSON.parse(env.SCRIPT ?? '[]') as Script;
  const features = env.SCENARIO ? [scripted(env.SCENARIO, script)] : featuresOf(env);
  const run = new Run(wholeNumber(env, 'SEED', 1), { features, trace: true });
  await warmUp();
  await run.play().finally(() => console.log([JSON.stringify(run.plan), ...run.world.trace].join('\n')));
  console.log('1 passed, 0 failed');
}

/** From a bundle, which runs faster than the sources do through tsx, and is not affected by edits meanwhile. */
async function playMany(): Promise<void> {
  const jobs = wholeNumber(env, 'JOBS', availableParallelism());
  const folder = mkdtempSync(join(tmpdir(), 'hooklane-simulator-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const outfile = join(folder, 'job.cjs');
  buildSync({ entryPoints: [join(__dirname, 'job.ts')], bundle: true, platform: 'node', outfile });

  let [passed, failed] = [0, 0];
  const count = ({ report }: Result): void => {
    if (report === undefined) passed += 1;
    else failed += 1;
    if (report !== undefined) console.log(report, '\n');
    if ((passed + failed) % 5000 === 0) console.error(`${passed + failed} played`);
  };
  const finished = await Promise.all(
    Array.from({ length: jobs }, async (_, job) => {
      const child = fork(outfile, [String(job), String(jobs)], { execArgv: ['--max-semi-space-size=64'] });
      await once(child.on('message', count), 'close');
      return child.exitCode === 0;
    }),
  );
  console.log(`${passed} passed, ${failed} failed`);
  if (finished.includes(false)) throw new Error('A process ended before it had played its share.');
  process.exitCode = failed > 0 ? 1 : 0;
}

const one = !env.EXHAUSTIVE && [env.SEED, env.SCENARIO].some(Boolean);
(one ? playOne() : playMany()).catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
