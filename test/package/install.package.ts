import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import Database from 'better-sqlite3';
import { assertSmall, assertStartsLight } from './footprint.ts';
import { copyCheckout, folder, root, run, scratch, start } from './machine.ts';

const checkout = copyCheckout('checkout');
const gitUrl = `git+${pathToFileURL(checkout)}`;
await run(checkout, 'npm', 'pack', '--pack-destination', scratch);
const [tarball] = globSync(join(scratch, '*.tgz'));

const database = join(scratch, 'record_shop.sqlite');
new Database(database).exec(readFileSync(join(root, 'test/fixtures/awkward.sqlite.sql'), 'utf8')).close();

const manifestIn = (path) => JSON.parse(readFileSync(join(path, 'package.json'), 'utf8'));
const tool = (name) => [process.execPath, join(root, 'node_modules/.bin', name)];

async function install(name, spec) {
  const project = folder(name);
  writeFileSync(join(project, 'package.json'), '{}');
  await run(project, 'npm', 'install', 'node@24', spec);
  return project;
}

function assertOneCopyOfEach(project) {
  const installed = Object.entries(JSON.parse(readFileSync(join(project, 'package-lock.json'), 'utf8')).packages);
  for (const name of ['@mikro-orm/core', 'hono', 'kysely', 'zod', 'viewstack']) {
    const copies = installed.filter(([path]) => path.endsWith(`node_modules/${name}`));
    assert.equal(copies.length, 1, name);
    assert.ok(!copies[0][1].link, `${name} is a link`);
  }
}

/** Checks that a page comes with its style sheets and scripts, and gives the paths in its navigation. */
async function assertStyled(url) {
  const page = await (await fetch(url)).text();
  const assets = [...page.matchAll(/<(?:link|script)\b[^>]*? (?:href|src)="([^"]+\.(?:css|js))"/g)];
  let all = '';
  for (const [, path] of assets) {
    const response = await fetch(url + path);
    assert.equal(response.status, 200, path);
    assert.match(response.headers.get('content-type'), path.endsWith('.css') ? /css/ : /javascript/);
    all += await response.text();
  }
  assert.match(all, /--accent:/);
  assert.match(all, /turbo-frame/);
  const navigation = /<nav\b[^>]*class="site-navigation".*?<\/nav>/s.exec(page)[0];
  const paths = [...navigation.matchAll(/href="([^"]+)"/g)].map(([, path]) => path);
  assert.notEqual(paths.length, 0);
  return paths;
}

async function mainOf(url) {
  const response = await fetch(url);
  assert.equal(response.status, 200, url);
  return /<main.*<\/main>/s.exec(await response.text())[0];
}

const TYPED_USE = `import { type ViewPort, widget } from 'viewstack';
import * as auth from 'viewstack/auth';
import * as testing from 'viewstack/testing';
export const all = [auth, testing, widget];
export const home = (viewport: ViewPort): string => viewport.context.uriFor('/');
// @ts-expect-error A URI is no number, which shows that the context is not \`any\`.
export const wrong = (viewport: ViewPort): number => viewport.context.uriFor('/');
`;

describe('outside the checkout', { concurrency: 2 }, () => {
  test('from a git URL, it serves a database, and init depends on that commit', async (t) => {
    const project = await install('from-git', gitUrl);
    assertOneCopyOfEach(project);
    await assertSmall(t, project);
    await assertStyled(await assertStartsLight(t, project, 'node_modules/.bin/viewstack', 'serve', database));
    await run(project, 'npx', '--no', 'viewstack', 'init', 'app', '--no-install');
    const commit = (await run(checkout, 'git', 'rev-parse', 'HEAD')).trim();
    assert.equal(manifestIn(join(project, 'app')).dependencies.viewstack, `${gitUrl}#${commit}`);
  });

  test('from a tarball, it serves a database, and init --from makes an app with the same screens', async (t) => {
    const project = await install('from-tarball', tarball);
    assertOneCopyOfEach(project);
    await assertSmall(t, project);
    const served = await start(t, project, 'npx', '--no', 'viewstack', 'serve', database);
    const paths = await assertStyled(served);

    const app = join(scratch, 'shop');
    await run(project, 'npx', '--no', 'viewstack', 'init', app, '--from', database);
    assert.equal(manifestIn(app).dependencies.viewstack, `file:${tarball}`);
    assert.ok(existsSync(join(app, '.gitignore')));
    assertOneCopyOfEach(app);
    writeFileSync(join(app, 'typed-use.ts'), TYPED_USE);
    await run(app, 'npm', 'run', 'typecheck');
    assert.match(await run(app, 'npm', 'test'), /pass 2\b/);
    await run(app, 'npx', '--no', 'viewstack', 'check');
    const made = await start(t, app, 'npm', 'start');
    assert.deepEqual(await assertStyled(made), paths);
    for (const path of paths) assert.equal(await mainOf(made + path), await mainOf(served + path));

    await t.test('its declarations compile', async () => {
      const output = await run(app, 'sh', '-c', 'npx --no tsc --skipLibCheck false; true');
      assert.doesNotMatch(output, /^(node_modules\/viewstack\/|[\w-]+\.ts)/m);
    });

    await t.test('a copy of unknown origin packs itself for init', async () => {
      writeFileSync(join(project, 'node_modules/.package-lock.json'), '{}');
      const bin = join(project, 'node_modules/viewstack/bin/viewstack.js');
      await run(project, process.execPath, bin, 'init', 'app', '--no-install');
      const vendored = manifestIn(join(project, 'app')).dependencies.viewstack.replace('file:', '');
      assert.match(await run(join(project, 'app'), 'tar', '-tf', vendored), /package\/dist\/src\/index\.js/);
    });
  });

  test('from a checkout, init makes an app that passes its checks and starts', async (t) => {
    const app = join(scratch, 'blank');
    await run(scratch, process.execPath, join(checkout, 'bin/viewstack.js'), 'init', app);
    assertOneCopyOfEach(app);
    await run(app, 'npm', 'run', 'typecheck');
    assert.match(await run(app, 'npm', 'test'), /pass 2\b/);
    assert.deepEqual(await assertStyled(await start(t, app, 'npm', 'run', 'dev')), ['/project', '/task']);

    await t.test('its list page loads no library that is for later', async (t) => {
      await assertStartsLight(t, app, '--env-file=.env', 'main.ts');
    });

    await t.test('a new column gets there by a migration', async () => {
      const entities = join(app, 'entities.ts');
      const stage = "$&\n    stage: p.enum(['planned', 'active']).default('planned'),";
      writeFileSync(entities, readFileSync(entities, 'utf8').replace(/description: .*/, stage));
      await run(app, 'npx', '--no', 'viewstack', 'migration', 'make', 'add-stage');
      assert.match(await run(app, 'npx', '--no', 'viewstack', 'migration', 'run'), /Ran 0002-add-stage\.sql/);
    });

    await t.test('bundled as the guide says it runs, and bundled whole it names the setting', async () => {
      const command = /^npx (esbuild .*)/m.exec(readFileSync(join(root, 'docs/reference/deployment.md'), 'utf8'))[1];
      await run(app, 'npm', 'install', '--save-dev', 'esbuild@0');
      await run(app, 'npx', '--no', ...command.split(' '));
      const url = await start(t, app, 'node_modules/.bin/node', '--env-file=.env', 'server.js');
      assert.deepEqual(await assertStyled(url), ['/project', '/task']);
      assert.match(await mainOf(`${url}/project/create`), /Stage/);
      // The code for workbooks is loaded on demand.
      const workbook = await fetch(`${url}/project/export.xlsx`);
      assert.match(await workbook.text(), /^PK/);

      for (const [format, file] of [
        ['esm', 'whole.mjs'],
        ['cjs', 'whole.cjs'],
      ]) {
        writeFileSync(join(app, 'small.ts'), "import { createApp } from 'viewstack';\ncreateApp({});");
        const flags = ['--bundle', '--platform=node', `--format=${format}`, `--outfile=${file}`, '--log-level=error'];
        await run(app, 'npx', '--no', 'esbuild', format === 'esm' ? 'main.ts' : 'small.ts', ...flags);
        const output = await run(app, 'sh', '-c', `node_modules/.bin/node ${file}; test $? = 1`);
        assert.ok(output.includes(`Error: Viewstack has been bundled`) && output.includes(command), output);
      }
    });
  });

  test('publint and are-the-types-wrong find nothing', async () => {
    assert.match(await run(scratch, ...tool('publint'), tarball, '--strict'), /All good/);
    await run(scratch, ...tool('attw'), tarball, '--profile', 'esm-only');
  });
});
