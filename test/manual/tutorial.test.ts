import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { testClient } from 'viewstack/testing';
import { codeBlocks, commandsIn, writeBlocks } from '../../scripts/manual/code-blocks.ts';
import { install, writeGuide } from '../../scripts/manual/follow.ts';
import { folderWith } from '../support/app.ts';
import { checkout, viewstack } from '../support/cli.ts';

const steps = [...Map.groupBy(codeBlocks('tutorial.md'), ({ section }) => section)].map(([title, blocks]) => ({
  title,
  commands: commandsIn(blocks),
  blocks: blocks.filter(({ language }) => language !== 'sh'),
}));

const folder = folderWith({});
install(folder);

/** Runs `node main.ts` until `check` has visited it. */
async function visit(check) {
  const options = { cwd: folder, env: { ...process.env, HOST: '', PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] };
  const program = spawn(process.execPath, ['-C', 'viewstack-source', 'main.ts'], options);
  const closed = once(program, 'close');
  try {
    for await (const line of createInterface(program.stdout)) {
      const origin = /^Listening on (\S+)$/.exec(line)?.[1];
      if (origin) return await check(testClient({ fetch: (sent) => fetch(sent, { redirect: 'manual' }) }, { origin }));
    }
    assert.fail('main.ts ended before it printed its URL.');
  } finally {
    program.kill();
    await closed;
  }
}

const results = {
  async 'Hello, world'(client) {
    const page = await client.get('/');
    assert.deepEqual([page.heading, page.title], ['Hello, world', 'Hello, world · Reading list']);
  },
  async 'A skin of your own'(client) {
    const page = await client.get('/?name=<Quokka>');
    assert.equal(page.heading, 'Hello, <Quokka>');
    assert.deepEqual(page.texts('.motto'), ['One more chapter.']);
    assert.equal(page.texts('.preferences').length, 1);
    const sheets = [...page.body.matchAll(/href="([^"]+\/style\.\w+\.css)"/g)];
    assert.match((await client.get(sheets.at(-1)[1])).body, /--accent: #7a3e9d/);
  },
  async 'A widget'(client) {
    const goals = (await client.get('/')).texts('main li');
    assert.deepEqual([goals.length, goals[0]], [3, '10 pages a day is 12 books a year.']);
  },
  async CRUD(client) {
    const form = await (await client.get('/book')).follow('New');
    await form.submit('Save', { Title: 'Tidal Teapots', 'Or add a new one': 'Fizz Wobblespoon' });
    const finish = await (await client.get('/book')).follow('Finish');
    assert.equal((await finish.submit('Finish', { Stars: 6 })).status, 422);
    await finish.submit('Finish', { Stars: 4 });
    const list = await client.get('/book');
    assert.deepEqual(list.rows, [
      { Title: 'Tidal Teapots', Author: 'Fizz Wobblespoon', Status: 'Finished', Stars: '4' },
    ]);
    assert.equal((await list.follow('Fizz Wobblespoon')).section('Books').rows[0].Title, 'Tidal Teapots');
  },
  async 'Change one fragment'(client) {
    const list = await client.get('/book');
    assert.equal(list.rows[0].Stars, '★★★★');
    assert.equal((await list.follow('Tidal Teapots')).fields.Stars, '★★★★');
  },
  async 'Change the schema'(client) {
    const { fields } = await (await client.get('/book')).follow('Tidal Teapots');
    assert.deepEqual([fields.Format, fields.Author], ['Paper', 'Fizz Wobblespoon']);
  },
};

test('every step of the tutorial is checked, and every code block names its file', () => {
  assert.deepEqual(
    steps.map(({ title }) => title),
    ['Install', ...Object.keys(results)],
  );
  for (const { file, text } of steps.flatMap(({ blocks }) => blocks)) assert.ok(file, text);
});

for (const [index, { title, blocks, commands }] of steps.entries()) {
  test(`tutorial: ${title}`, async () => {
    writeBlocks(folder, blocks);
    // Later steps replace main.ts. A copy of each version lets one compiler run check them all.
    if (blocks.some(({ file }) => file === 'main.ts'))
      cpSync(join(folder, 'main.ts'), join(folder, `step-${index}.ts`));
    for (const command of commands) {
      const { code, stdout, stderr } = await viewstack(command, { cwd: folder });
      assert.equal(code, 0, stderr);
      assert.match(stdout, command[1] === 'make' ? /^Wrote migrations.000\d-/ : /^Ran 0002-add-format\.sql\.\n$/);
    }
    if (title === 'Install') assert.ok(JSON.parse(blocks[0].text).compilerOptions.strict);
    else await visit(results[title]);
  });
}

test("the TypeScript of the tutorial and of every guide compiles under the tutorial's tsconfig.json", () => {
  for (const page of readdirSync(join(checkout, 'docs/guides'))) writeGuide(folder, basename(page, '.md'));
  // Viewstack is read as source here, which needs two of the project's own compiler options.
  const source = ['--customConditions', 'viewstack-source', '--lib', 'esnext', '--noUncheckedIndexedAccess'];
  const tsc = join(checkout, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, ...source], { cwd: folder, encoding: 'utf8' });
  assert.equal(status, 0, stdout + stderr);
});
