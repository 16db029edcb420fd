import type { Config } from '../../core/config/resolve';
import { secretNames } from '../../core/config/secret-names';
import { variablesIn } from '../../core/config/variables';
import type { TerraformModule } from '../../infra/module';

const EXAMPLES: Readonly<Record<string, string>> = { 'list(string)': '["…"]', 'map(string)': '{}' };

export function moduleReadme(
  { gateway }: Config,
  { variable, output }: TerraformModule,
  folder: string,
): string {
  const variables = Object.entries(variable);
  const call = [
    ['source', JSON.stringify(`./${folder}`)],
    ...variables.map(([name, { type }]) => [name, EXAMPLES[type] ?? '"…"']),
  ];
  const width = Math.max(...call.map(([name = '']) => name.length));
  const naming = [...new Set(variablesIn(gateway.name))].map((name) => `export TF_VAR_${name}=…\n`).join('');
  const secrets = secretNames(gateway)
    .map((name) => `hooklane secret set ${name}\n`)
    .join('');
  const list = (items: string[]): string => items.map((item) => `- ${item}\n`).join('') || 'None.\n';

  return `# Hooklane webhook gateway

Written by \`hooklane module\`. To change it, edit Hooklane's configuration file and run that command again. Commit the
whole folder, zips included. It needs an AWS provider for ${gateway.region}.

\`\`\`hcl
module "hooks" {
${call.map(([name = '', value = '']) => `  ${name.padEnd(width)} = ${value}\n`).join('')}}
\`\`\`

## Variables

${list(variables.map(([name, { type, description }]) => `\`${name}\` (${type}): ${description}`))}
## Outputs

${list(Object.entries(output).map(([name, { description }]) => `\`${name}\`: ${description}.`))}
## Operating it

Hooklane's commands find the gateway by the name and region in the configuration file, and need no Terraform state.
${naming === '' ? '' : 'Give the variables in its name the values that the module gets.\n'}
\`\`\`sh
${naming}${secrets}hooklane status
\`\`\`

## Changes that need care

- One \`terraform apply\` does not finish every change. After a REST route is removed, its \`path\`, \`methods\`,
  \`handshake\` or \`ingress\` changes, or \`smoke\` is turned off, the old URL stays open until you also run
  \`terraform apply -replace=module.hooks.aws_api_gateway_deployment.hooklane_api\`. \`hooklane module\` prints the steps
  when it writes such a change.
- When the KMS key changes or goes, list the old one in \`previousKmsKeyArns\`, or stored events become unreadable.
- A new name replaces the queues and the table, and what they hold is lost.
`;
}
