import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from '../support/cli';

test('the JSON Schema and the configuration reference are current', async () => {
  const result = await run([join(ROOT, 'node_modules/.bin/tsx'), 'scripts/generate.ts', '--check'], {
    cwd: ROOT,
  });
  expect(result).toEqual({ code: 0, stdout: '', stderr: '' });
});

test('no two sections of the configuration reference have the same heading', () => {
  const headings = readFileSync(join(ROOT, 'docs/configuration.md'), 'utf8').match(/^##+ .*/gm) ?? [];
  expect(headings).toContain('### `verify` with a preset');
  expect(headings).toEqual([...new Set(headings)]);
});
