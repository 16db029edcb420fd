import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { ARNS, MINIMAL, OPEN } from '../../infra/configs';
import { withStandIns } from '../../infra/stand-ins';
import { VALUES, WITH_VARIABLES } from '../../infra/variables';
import { run, runCli } from '../../support/cli';
import { describeWith } from '../../support/programs';
import { scratch } from '../../support/scratch';

jest.setTimeout(300_000);

function writeModule(cwd: string, config: object, out = 'hooks') {
  writeFileSync(join(cwd, 'hooklane.json'), JSON.stringify(config));
  return runCli(['module', '--out', out], { cwd });
}

function filesIn(folder: string) {
  const names = (readdirSync(folder, { recursive: true }) as string[]).filter((name) => name !== 'assets');
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
}

let files: Record<string, Buffer>;
const json = (name: string) => JSON.parse(String(files[`${name}.tf.json`]));

beforeAll(async () => {
  const cwd = scratch();
  expect(await writeModule(cwd, WITH_VARIABLES)).toMatchObject({ code: 0, stderr: '' });
  files = filesIn(join(cwd, 'hooks'));
});

test('the module is the same wherever it is written', async () => {
  const cwd = scratch();
  await writeModule(cwd, WITH_VARIABLES);
  expect(filesIn(join(cwd, 'hooks'))).toEqual(files);
});

test('it has variables and a range of provider versions, and no provider or backend', () => {
  const blocks = ['main', 'versions', 'variables', 'outputs'].flatMap((name) => Object.keys(json(name)));
  expect(blocks.filter((key) => key !== '//')).toEqual([
    'data',
    'resource',
    'terraform',
    'variable',
    'output',
  ]);
  expect(json('versions').terraform).toEqual({
    required_version: '>= 1.4',
    required_providers: { aws: { source: 'hashicorp/aws', version: '>= 6.25.0, < 7.0.0' } },
  });
  expect(Object.keys(json('variables').variable).sort()).toEqual(Object.keys(VALUES).sort());
  expect(String(files['README.md'])).toMatch(/export TF_VAR_name=…\nhooklane secret set crm\n/);
});

test('its zips are under path.module, and hold no variable or token', () => {
  for (const { filename } of Object.values<any>(json('main').resource.aws_lambda_function)) {
    const code = Object.values(unzipSync(files[filename.replace(/^\$\{path\.module\}\//, '')]));
    expect(code.map((bytes) => strFromU8(bytes)).join()).not.toMatch(/TfToken\[|\$\{var\./);
  }
});

test('writing it again replaces its own files only, and gives the steps that plain Terraform needs', async () => {
  const cwd = scratch({ 'hooks/notes.txt': 'mine', 'README.md': 'mine' });
  const keyed = { ...MINIMAL, kmsKeyArn: ARNS.key };
  expect((await writeModule(cwd, keyed, '.')).stderr).toContain("README.md is not Hooklane's");
  await writeModule(cwd, keyed);
  const [oldZip] = readdirSync(join(cwd, 'hooks/assets')).filter((name) => name.startsWith('consumer'));

  expect(await writeModule(cwd, MINIMAL)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('previousKmsKeyArns'),
  });
  expect(await writeModule(cwd, { ...keyed, routes: { orders: OPEN } })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining(
      'terraform apply -replace=module.NAME.aws_api_gateway_deployment.hooklane_api',
    ),
  });
  expect([oldZip, '../notes.txt'].map((name) => existsSync(join(cwd, 'hooks/assets', name)))).toEqual([
    false,
    true,
  ]);
});

test('when the last route leaves the function, the steps switch the API over before the function goes', async () => {
  const cwd = scratch();
  await writeModule(cwd, { ...MINIMAL, routes: { orders: { ...OPEN, ingress: 'function' } } });
  const { stderr } = await writeModule(cwd, { ...MINIMAL, routes: { orders: OPEN } });
  const { resource } = JSON.parse(readFileSync(join(cwd, 'hooks/main.tf.json'), 'utf8'));
  const [stage] = Object.keys(resource.aws_api_gateway_stage);
  const [deployment] = Object.keys(resource.aws_api_gateway_deployment);
  expect(stderr.match(/terraform apply.*/g)).toEqual([
    `terraform apply -target=module.NAME.aws_api_gateway_stage.${stage} && sleep 60`,
    'terraform apply',
    `terraform apply -replace=module.NAME.aws_api_gateway_deployment.${deployment}`,
  ]);
});

describeWith(['terraform'], 'with real Terraform, from a root in HCL', () => {
  const call = (label: string, name: string) => `
module "${label}" {
  source      = "./hooks"
  name        = "${name}"
  crm         = terraform_data.crm.output
  queue       = "${VALUES.queue}"
  office      = "192.0.2.0/24"
  proxy       = "10.0.0.5"
  tags        = { team = "payments" }
  subnets     = ["subnet-0a1b", "subnet-0c2d"]
  group       = "sg-0c2d"
  key         = "${ARNS.key}"
  boundary    = "${ARNS.boundary}"
  certificate = "${ARNS.certificate}"
  zone        = "Z0123456789"
  topic       = "${ARNS.topic}"
}
output "${label}" { value = module.${label} }
`;
  const CRM = 'resource "terraform_data" "crm" { input = "https://crm.example.com" }\n';

  async function root(hcl: string, region?: string) {
    const { '//': _notice, ...module } = { ...json('main'), ...json('outputs') };
    const cwd = scratch({
      'main.tf': hcl,
      ...Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`hooks/${name}`, bytes])),
    });
    for (const name of ['versions', 'outputs']) rmSync(join(cwd, 'hooks', `${name}.tf.json`));
    writeFileSync(join(cwd, 'hooks/main.tf.json'), JSON.stringify(withStandIns(module, { region })));
    const terraform = (...args: string[]) =>
      run(['terraform', ...args, '-input=false', '-no-color'], { cwd });
    expect(await terraform('init')).toMatchObject({ code: 0 });
    return { cwd, terraform };
  }

  test('it applies twice over, with two names and a destination that another resource makes', async () => {
    const { cwd, terraform } = await root(CRM + call('first', 'shop') + call('second', 'builds'));
    expect(await terraform('apply', '-auto-approve')).toMatchObject({ code: 0 });
    expect(await terraform('plan', '-detailed-exitcode')).toMatchObject({ code: 0 });

    const { resources, outputs } = JSON.parse(readFileSync(join(cwd, 'terraform.tfstate'), 'utf8'));
    const applied = (pattern: RegExp) =>
      resources
        .filter((it: any) => pattern.test(it.name))
        .map((it: any) => it.instances[0].attributes.output.value);
    const named = /^aws_(sqs_queue|dynamodb_table|iam_role|lambda_function|cloud(watch|formation)_\w+)__/;
    const names = applied(named).map(
      (it: any) =>
        it.log_group_name ?? it.rule ?? it.name ?? it.function_name ?? it.alarm_name ?? it.dashboard_name,
    );
    expect(names.filter((name: string) => name.includes('shop'))).toHaveLength(names.length / 2);
    expect(names.filter((name: string) => name.includes('builds'))).toHaveLength(names.length / 2);
    expect([outputs.first.value.table_name, outputs.second.value.table_name]).toEqual([
      'shop-state',
      'builds-state',
    ]);

    const consumer = applied(/^aws_lambda_function__/).find(
      (it: any) => it.function_name === 'builds-consumer',
    );
    expect(consumer).toMatchObject({
      tags: { team: 'payments', 'hooklane:gateway': 'builds' },
      vpc_config: { subnet_ids: ['subnet-0a1b', 'subnet-0c2d'] },
    });
    expect(existsSync(join(cwd, consumer.filename))).toBe(true);
    expect(Object.values(consumer.environment.variables)).toEqual(
      expect.arrayContaining([
        'builds',
        'https://crm.example.com/contacts/{body.id}',
        '"builds" %{if} \\ {body.id}',
      ]),
    );

    // A variable in the API's policy does not change the module's text, and must still redeploy the API.
    writeFileSync(
      join(cwd, 'main.tf'),
      CRM + call('first', 'shop').replace('192.0.2.0', '198.51.100.0') + call('second', 'builds'),
    );
    expect((await terraform('plan')).stdout).toMatch(
      /module.first.\S+deployment__hooklane_api must be replaced/,
    );
  });

  test.each([
    [
      "a provider's other region",
      call('it', 'shop'),
      'us-east-1',
      /configured for eu-west-1, and the AWS provider is in\s+us-east-1/,
    ],
    [
      'a name that is too long',
      call('it', 'n'.repeat(41)),
      undefined,
      /Hooklane's name: expected at most 40/,
    ],
    [
      'a destination without https',
      call('it', 'shop').replace('terraform_data.crm.output', '"http://crm.example.com"'),
      undefined,
      /Hooklane's destinations.crm.url: expected an https URL/,
    ],
  ])('it refuses to plan with %s', async (_name, hcl, region, message) => {
    const { terraform } = await root(CRM + hcl, region);
    expect(await terraform('plan')).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });
});
