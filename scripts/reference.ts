/** The configuration's JSON Schema as Markdown tables. */

export interface Schema {
  type?: string | string[];
  title?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  minimum?: number;
  maximum?: number;
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | false;
}

const GATEWAY_KEYS = ['name', 'region', 'routes', 'destinations', 'history'];
const TYPES: Record<string, string> = { string: 'text', integer: 'whole number', object: 'mapping' };

const code = (value: unknown): string => `\`${String(value)}\``;

export function referenceOf(root: Schema): string {
  const entryOf = (key: string): Schema => root.properties?.[key]?.additionalProperties || {};
  const [route, destination] = [entryOf('routes'), entryOf('destinations')];
  const ofGateway = (row: string[]): boolean => GATEWAY_KEYS.some((key) => row[0]?.match(`^\`${key}[.\`]`));
  const top = rowsOf(root).filter(([key]) => key !== code('$schema'));
  return [
    section('## Top level', top.filter(ofGateway)),
    section('## `routes.<name>`', rowsOf(route)),
    ...variantSections('verify', route.properties?.verify),
    section('## `destinations.<name>`', rowsOf(destination)),
    ...variantSections('auth', destination.properties?.auth),
    section(
      '## Deployment (top level)',
      top.filter((row) => !ofGateway(row)),
    ),
  ].join('\n');
}

function section(heading: string, rows: string[][]): string {
  const lines = [['Key', 'Value', 'Default', 'Meaning'], ['-', '-', '-', '-'], ...rows].map(
    (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`,
  );
  return `${heading}\n\n${lines.join('\n')}\n`;
}

function formsOf(schema: Schema): Schema[] {
  return schema.title ? [schema] : ((schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ?? [schema]);
}

function mappingsOf(schema: Schema = {}): Schema[] {
  return formsOf(schema).filter((form) => form.properties);
}

/** A key with several shapes gets a table for each, named by the first key, which tells them apart. */
function variantSections(key: string, schema?: Schema): string[] {
  return mappingsOf(schema).map((variant) => {
    const [name, first] = Object.entries(variant.properties ?? {})[0] ?? [];
    const values = first?.title ? [] : (first?.enum ?? [first?.const]);
    const heading = values.map((value) => code(`${name}: ${String(value)}`)).join(' or ') || 'a preset';
    return section(`### ${code(key)} with ${heading}`, rowsOf(variant));
  });
}

function rowsOf(parent: Schema, prefix = ''): string[][] {
  return Object.entries(parent.properties ?? {}).flatMap(([key, schema]) => {
    const fallback = parent.required?.includes(key) ? 'required' : defaultOf(schema);
    const row = [code(prefix + key), valueOf(schema), fallback, schema.description ?? ''];
    const [only, other] = mappingsOf(schema);
    return [row, ...(only && !other ? rowsOf(only, `${prefix}${key}.`) : [])];
  });
}

function defaultOf({ default: value }: Schema): string {
  if (Array.isArray(value)) return value.length === 0 ? '' : code(`[${value.join(', ')}]`);
  return value === undefined || typeof value === 'object' ? '' : code(value);
}

function valueOf(schema: Schema): string {
  return [...new Set(formsOf(schema).flatMap(namesOf))].join(', ');
}

function namesOf(form: Schema): string[] {
  if (form.title) return [form.title];
  if (form.const !== undefined) return [code(form.const)];
  if (form.enum) return form.enum.map(code);
  if (form.items) return [`list of ${valueOf(form.items)}`];
  const { minimum, maximum = Infinity } = form;
  if (minimum !== undefined)
    return [maximum < Number.MAX_SAFE_INTEGER ? `${minimum} to ${maximum}` : `${minimum} or more`];
  return [form.type ?? []].flat().map((type) => TYPES[type] ?? type);
}
