import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import { parseEnv } from 'node:util';
import { shopFolder, viewstack } from './serve-support.ts';

const root = resolve(import.meta.dirname, '../..');

const TENANTS = `
  create table project (tenant integer not null, id integer not null, name text, primary key (tenant, id));
  create table person (tenant integer not null, id integer not null, name text, primary key (tenant, id));
  create table task (
    id integer primary key, tenant integer not null, project_id integer not null, person_id integer not null,
    foreign key (tenant, project_id) references project, foreign key (tenant, person_id) references person);
  insert into project values (1, 1, 'Ours'), (2, 1, 'Theirs');
  insert into person values (1, 1, 'Ada');
  insert into task values (1, 1, 1, 1);`;

/** Runs Node in an app, with this checkout's packages in place of an install. test/package installs for real. */
function nodeIn(app) {
  mkdirSync(join(app, 'node_modules'));
  symlinkSync(root, join(app, 'node_modules/viewstack'));
  symlinkSync(join(root, 'node_modules/@mikro-orm'), join(app, 'node_modules/@mikro-orm'));
  const flags = ['-C', 'viewstack-source', '--env-file=.env'];
  const env = { NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE };
  return (...args) => execFileSync(process.execPath, [...flags, ...args], { cwd: app, env, encoding: 'utf8' });
}

test('it writes an app that passes its own test, with a private .env', async () => {
  const folder = shopFolder('');
  const { output } = await viewstack(folder, ['init', "Ada's $& app", '--no-install']);
  const app = join(folder, "Ada's $& app");

  assert.match(output, /cd "Ada's \\\$& app"\n {2}npm install\n {2}npm run dev/);
  const { name, dependencies } = JSON.parse(readFileSync(join(app, 'package.json'), 'utf8'));
  assert.deepEqual([name, dependencies.viewstack], ['ada-s-app', `file:${root}`]);
  assert.match(readFileSync(join(app, '.gitignore'), 'utf8'), /^\.env$/m);
  assert.equal(statSync(join(app, '.env')).mode & 0o077, 0);
  const both = "await import('./test/app.test.ts'); await (await import('./database.ts')).connect();";
  assert.match(nodeIn(app)('--input-type=module', '-e', both), /pass 2\b/);
  assert.deepEqual(readdirSync(join(app, 'data')), ['app.sqlite']);
});

test('with --from, the app reads that database, and refuses another tenant as serve does', async () => {
  const app = shopFolder(TENANTS);
  const tables = { task: { plural: 'Chores', list: ['person_id'], sort: ['-id'] }, person: { label: 'name' } };
  writeFileSync(join(app, 'site.json'), JSON.stringify({ tables }));
  await viewstack(app, ['init', '.', '--from', 'record_shop.sqlite', '--config', 'site.json', '--no-install']);
  assert.match(readFileSync(join(app, 'model.ts'), 'utf8'), /plural: 'Chores',\s+sort: \['-id'\]/);
  const controllers = readFileSync(join(app, 'controllers.ts'), 'utf8');
  assert.match(controllers, /model.Task, { list: { fields: \['person'\], choosable: \[\] } }/);
  assert.match(controllers, /model.Person, { list: { choosable: true } }/);
  writeFileSync(
    join(app, 'test/tenant.ts'),
    `import { testClient } from 'viewstack/testing';
    import { buildApp } from '../app.ts';
    import { connect } from '../database.ts';
    import './app.test.ts';
    const form = await testClient(await buildApp(await connect())).get('/task/id/1/update');
    console.log(form.title, (await form.submit('Save', { Project: 'Theirs' })).status);`,
  );

  assert.equal(parseEnv(readFileSync(join(app, '.env'), 'utf8')).DATABASE_URL, './record_shop.sqlite');
  writeFileSync(join(app, '.env'), `\uFEFF${readFileSync(join(app, '.env'), 'utf8').replaceAll('\n', '\r\n')}`);
  const output = nodeIn(app)('test/tenant.ts');
  assert.match(output, /pass 2\b/);
  assert.match(output, /Record shop 422/);
});

test('it writes nothing if anything is in the way', async () => {
  const folder = shopFolder('');
  writeFileSync(join(folder, 'model.ts'), 'mine');
  writeFileSync(join(folder, 'skins'), 'mine');
  symlinkSync('nowhere', join(folder, '.env'));
  const { code, output } = await viewstack(folder, ['init', '.', '--no-install']);

  assert.equal(code, 1);
  assert.match(output, /nothing was written.*\n.*\.env\n.*model\.ts\n.*skins\nChoose/);
  assert.deepEqual(readdirSync(folder), ['.env', 'model.ts', 'record_shop.sqlite', 'skins']);
  assert.equal(readFileSync(join(folder, 'model.ts'), 'utf8'), 'mine');
});
