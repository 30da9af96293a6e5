import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

test('the compiler names each mistyped field, and accepts what is right', () => {
  const cwd = import.meta.dirname;
  const tsc = join(cwd, '../../node_modules/typescript/bin/tsc');
  const { stdout } = spawnSync(process.execPath, [tsc, '-p', '.'], { cwd, encoding: 'utf8' });
  const errors = stdout.split(/\n(?=\S)/).filter(Boolean);
  const marked = ['uses.ts', 'enum-values.ts'].flatMap((file) =>
    readFileSync(join(cwd, file), 'utf8')
      .split('\n')
      .flatMap((line, index) => {
        const text = /; \/\/ (.*)/.exec(line)?.[1];
        return text ? { line: line.trim(), text, place: `${file}(${index + 1},` } : [];
      }),
  );
  assert.ok(marked.length > 0);
  const explains = (error, { place, text }) => error.startsWith(place) && error.includes(text);
  assert.deepEqual(
    {
      missed: marked.filter((mark) => !errors.some((error) => explains(error, mark))).map(({ line }) => line),
      unexpected: errors.filter((error) => !marked.some((mark) => explains(error, mark))),
    },
    { missed: [], unexpected: [] },
  );
});
