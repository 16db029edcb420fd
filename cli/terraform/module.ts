/** `hooklane module`: writes the folder, and says what plain Terraform cannot do by itself with the change. */
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { Config } from '../../core/config/resolve';
import { synthesizeModule } from '../../infra/module';
import type { StackResources } from '../../infra/synth';
import { type ConfigOptions, loadConfig } from '../config-file';
import { CliError, print } from '../terminal';
import { changesBetween } from './changes';
import { type Finding, report } from './findings';
import { lostKeys } from './hazards';
import { moduleReadme } from './module-readme';
import { passesFor } from './passes';

const MAIN = 'main.tf.json';
const NOTICE =
  'Written by `hooklane module`. Change the configuration file and run that again, instead of editing this.';
const ZIP = /^[\w-]+-[0-9a-f]{16}\.zip$/;

export function writeModule(options: ConfigOptions & { readonly out: string }): void {
  const { out } = options;
  if (out === '' || (existsSync(out) && !statSync(out).isDirectory()))
    throw new CliError('--out must name a folder.');
  const config = loadConfig({ ...options, deploying: true, needsValues: 'none' });
  const synthesized = synthesizeModule(config);
  const { terraform, variable, data, resource, output, zips } = synthesized;
  const json = (content: object): string => `${JSON.stringify({ '//': NOTICE, ...content }, null, 2)}\n`;
  const files = {
    [MAIN]: json({ data, resource }),
    'versions.tf.json': json({ terraform }),
    // Terraform refuses a `variable` key with no variable under it.
    'variables.tf.json': json(Object.keys(variable).length > 0 ? { variable } : {}),
    'outputs.tf.json': json({ output }),
    'README.md': moduleReadme(config, synthesized, basename(resolve(out))),
    ...zips,
  };

  const previous = previousResources(out);
  const foreign = previous ? undefined : Object.keys(files).find((name) => existsSync(join(out, name)));
  if (foreign !== undefined) {
    throw new CliError(
      `${join(out, foreign)} is not Hooklane's, and would be overwritten. Name a new folder.`,
    );
  }
  report(
    [...notesOn(config), ...(previous ? stepsFor(previous, resource, config) : [])],
    'Nothing was written.',
  );

  const assets = join(out, 'assets');
  mkdirSync(assets, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(out, name), content);
  for (const name of readdirSync(assets)) {
    if (ZIP.test(name) && !Object.hasOwn(zips, `assets/${name}`)) rmSync(join(assets, name));
  }
  print(`Wrote the module to ${out}. Its README.md shows how to call it.`);
}

/** Those of the module that an earlier run left in the folder. */
function previousResources(out: string): StackResources | undefined {
  const file = join(out, MAIN);
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (!text.includes('Written by `hooklane module`')) return undefined;
  try {
    return (JSON.parse(text) as { resource?: StackResources }).resource ?? {};
  } catch {
    // A merge conflict, most likely, which writing the module again resolves.
    return {};
  }
}

function notesOn({ notes, deployment }: Config): Finding[] {
  const state = deployment.state ? ["state: is not used, since a module lives in its caller's state"] : [];
  return [...notes, ...state].map((message) => ({ level: 'note', message }));
}

function stepsFor(previous: StackResources, next: StackResources, config: Config): Finding[] {
  const changes = changesBetween(previous, next);
  const { switchFirst, redeploy } = passesFor(changes);
  const steps = [
    ...(switchFirst === undefined ? [] : [`terraform apply -target=module.NAME.${switchFirst} && sleep 60`]),
    'terraform apply',
    'terraform apply -replace=module.NAME.aws_api_gateway_deployment.hooklane_api',
  ];
  const message = [
    'This change removes or replaces a part of the REST API, which stays live until the API is deployed once more.',
    "Run these, with your module block's label for NAME. They are not printed again.",
    ...steps.map((step, index) => `  ${index + 1}. ${step}`),
  ].join('\n');
  return [...lostKeys(changes, config), ...(redeploy ? [{ level: 'warning', message } as const] : [])];
}
