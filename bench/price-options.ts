/** What the settings that lower the price save, and what those of the README's example add. */
import { settingsOf } from '../simulator/scene';
import type { Settings } from '../simulator/world';
import { CONTENDERS, type Contender } from './contenders';
import { callsPerEvent, dollarsPerMillion } from './prices';
import { number, table, target, totalDollars } from './report';
import { busyTraffic, outageTraffic, sparseTraffic, undone } from './simulated';
import { Trial } from './trial';

const [HOOKLANE, POWERTOOLS] = [CONTENDERS[0]!, CONTENDERS.at(-1)!];
const FAILURES = { history: { keep: 'failures' } } as const;
const SECRET = 'whsec_benchmark';

export async function priceOptions(): Promise<void> {
  const rows: string[][] = [];
  let columns: string[] = [];
  async function price(
    name: string,
    traffic: (trial: Trial) => Promise<void>,
    settings: Settings = settingsOf(),
    contender: Contender = HOOKLANE,
  ): Promise<number> {
    const trial = new Trial(contender, settings);
    trial.world.secrets = { stripe: SECRET };
    if (trial.world.config.routes.in!.verify) trial.signWith = SECRET;
    await traffic(trial);
    const result = await trial.finish();
    if (undone(result) > 0) throw new Error(`${name}: not every event was delivered in order.`);
    const parts = dollarsPerMillion(result.usage);
    columns = Object.keys(parts);
    const figures = [callsPerEvent(result.usage), ...Object.values(parts), totalDollars(result)];
    rows.push([name, ...figures.map((figure) => number(figure, 2))]);
    return totalDollars(result);
  }

  const plain = await price('Sparse', sparseTraffic);
  const sparse = await price('Sparse, `keep: failures`', sparseTraffic, settingsOf({}, {}, FAILURES));
  const sparsePowertools = await price('Sparse, Powertools', sparseTraffic, settingsOf(), POWERTOOLS);
  const busy = await price('Busy, `keep: failures`', busyTraffic, settingsOf({}, {}, FAILURES));
  const busyPowertools = await price('Busy, Powertools', busyTraffic, settingsOf(), POWERTOOLS);
  const url = await price('Busy, `ingress: url`', busyTraffic, settingsOf({ ingress: 'url' }));
  const both = await price('Busy, both', busyTraffic, settingsOf({ ingress: 'url' }, {}, FAILURES));
  const example = (reorder?: { by: string; window: string }): Settings =>
    settingsOf(
      { verify: { provider: 'stripe', secret: 'stripe' }, reorder, gap: '1s' },
      { rateLimit: '10/s' },
    );
  const readme = await price(
    "Sparse, the README's example",
    sparseTraffic,
    example({ by: 'body.n', window: '5s' }),
  );
  await price('The same without `reorder`', sparseTraffic, example());
  const outage = await price('The 30-minute outage', outageTraffic);

  table(['$/million', 'Calls', ...columns, 'Total'], rows);
  target('sparse, keep: failures, over Powertools', sparse / sparsePowertools, { atMost: 1 });
  target('busy, keep: failures, over Powertools', busy / busyPowertools, { atMost: 1 });
  target('busy, ingress: url', url, { atMost: 4.25 });
  target('busy, ingress: url and keep: failures', both, { atMost: 2.25 });
  target("the README's example over a plain event", readme / plain, { atMost: 1.5 });
  target('the outage over a plain event', outage / plain, { atMost: 1.4 });
}
