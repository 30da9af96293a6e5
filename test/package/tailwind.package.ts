import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { codeBlocks, codeIn, writeBlocks } from '../../scripts/manual/code-blocks.ts';
import { folder, root, run } from './machine.ts';

test('the Tailwind guide builds a skin that has no mistake, and whose every class exists', async () => {
  const project = folder('tailwind');
  writeFileSync(join(project, 'package.json'), '{}');
  writeBlocks(project, codeBlocks('guides/tailwind.md'));
  for (const line of codeIn('guides/tailwind.md', 'sh')) await run(project, ...line.trim().split(' '));

  const read = (path) => readFileSync(join(project, 'skins/daisy', path), 'utf8');
  const selectors = read('web/style.css').matchAll(/\.((?:[\w-]|\\.|[^\0-\x7f])+)/g);
  const built = new Set([...selectors].map(([, name]) => name.replaceAll('\\', '')));
  const named = [...read('skin.conf').matchAll(/^class \S+ +(.+)/gm)].flatMap(([, classes]) => classes.split(' '));
  assert.ok(named.includes('btn-primary'));
  assert.deepEqual(
    named.filter((name) => !built.has(name)),
    [],
  );
  const viewstack = [process.execPath, '-C', 'viewstack-source', join(root, 'bin/viewstack.js')];
  await run(project, ...viewstack, 'check', '--skin', 'skins/daisy');
});
