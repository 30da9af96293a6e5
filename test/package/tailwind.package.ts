import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { folder, root, run } from './machine.ts';

const guide = readFileSync(join(root, 'docs/guides/tailwind.md'), 'utf8');

test('the Tailwind guide builds a skin that has no mistake, and whose every class exists', async () => {
  const project = folder('tailwind');
  const files = [...guide.matchAll(/^`(skins\/\S+)`:\n\n```\w*\n(.*?)^```/gms)];
  assert.equal(files.length, 3);
  for (const [, path, text] of [...files, ['', 'package.json', '{}']]) {
    mkdirSync(dirname(join(project, path)), { recursive: true });
    writeFileSync(join(project, path), text);
  }
  for (const [, line] of guide.matchAll(/^```sh\n(.*)\n```/gm)) await run(project, ...line.split(' '));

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
