// Follows each guide's own code, and checks what the guide says will happen.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, mock, test } from 'node:test';
import { parseEnv } from 'node:util';
import { testClient } from 'viewstack/testing';
import { codeBlocks, codeIn } from '../../scripts/manual/code-blocks.ts';
import { followGuide, install } from '../../scripts/manual/follow.ts';
import { addSample } from '../../scripts/manual/sample.ts';
import { folderWith } from '../support/app.ts';

const parent = folderWith({});
install(parent);
const opened = [];
process.env.LOG_LEVEL = 'warn';
// A guide's app first starts without its new columns, and says so.
before(() => mock.method(process, 'emitWarning', () => {}));
after(() => Promise.all(opened.map((orm) => orm.close())));

async function follow(guide, database) {
  const followed = await followGuide(parent, guide, database);
  opened.push(followed.orm);
  return { ...followed, client: testClient(followed.app) };
}

async function followWithSample(guide, count) {
  const followed = await follow(guide);
  await addSample(followed.orm, count);
  return followed;
}

function setEnvironment(t, values) {
  const original = process.env;
  process.env = { ...original, ...values };
  t.after(() => (process.env = original));
}

const column = (page, heading) => page.rows.map((row) => row[heading]);

test('brand the app', async () => {
  const { client } = await follow('branding');
  const page = await client.get('/task');
  assert.deepEqual([page.title, page.texts('.brand')], ['Tasks · Plum Gardens', ['Plum Gardens']]);
  assert.deepEqual(page.texts('footer .hint'), ['Questions? Ask at the potting shed.']);
  assert.equal(page.texts('footer .preferences').length, 1);
  const [logo, icon] = [/class="logo" src="(.*?)"/, /rel="icon" href="(.*?)"/].map((uri) => uri.exec(page.body)[1]);
  assert.equal(icon, logo);
  assert.match((await client.get(logo)).body, /<circle .*#7a3e9d/);
  const sheets = page.body.match(/[^"]+\/style\.\w+\.css/g);
  assert.match((await client.get(sheets.at(-1))).body, /--accent: #7a3e9d/);
});

test('use Bootstrap', async () => {
  const page = await (await followWithSample('bootstrap')).client.get('/task');
  assert.equal(page.texts('table.table.table-striped.table-sm').length, 1);
  assert.deepEqual(page.texts('main .btn.btn-success').slice(0, 1), ['New']);
  assert.deepEqual(page.texts('main .btn-primary'), []);
});

test('change the schema', async () => {
  const { fields } = await (await followWithSample('migrations')).client.get('/project/id/1/view');
  assert.equal(fields.Stage, 'Planned');
});

test('add a dashboard', async () => {
  // Due 0, 1, 4, 9, 16 and 25 days ago, and before the period 36 and 49. The first, fourth and seventh are open.
  const { client } = await followWithSample('dashboards', 8);
  const page = await (await client.get('/')).follow('Overview');
  assert.equal(page.section('Tasks due').text, 'Tasks due 6 +200% previously 2');
  assert.equal(page.section('Missed').text, 'Missed 2 +100% previously 1');
  assert.deepEqual(column(await page.section('Missed').follow('2'), 'Title'), ['Measure up', 'Clear the ground']);
  assert.equal((await page.section('Busiest projects').follow('Dig the pond')).rows.length, 2);
  assert.equal(page.section('Latest').rows.length, 3);
});

test('a status workflow', async () => {
  const { client } = await followWithSample('workflow');
  const pond = () => client.get('/project/id/1/view');
  const form = await (await pond()).follow('Edit');
  assert.throws(() => form.form('Save').fill({ Status: 'Closed' }));

  const planned = await pond();
  assert.throws(() => planned.link('Close'));
  await planned.submit('Start');
  assert.deepEqual(column(await client.get('/project?tab=active'), 'Name'), ['Dig the pond']);
  const close = async () => (await (await pond()).follow('Close')).submit('Close', { Outcome: 'Full of frogs' });
  assert.deepEqual((await close()).errors, ['Finish its tasks first: 1 open.']);
  await (await client.get('/task/id/1/update')).submit('Save', { Done: true });
  await close();
  await planned.submit('Start');
  const { fields } = await pond();
  assert.deepEqual([fields.Status, fields.Outcome], ['Closed', 'Full of frogs']);
  assert.equal((await client.get('/project/id/1/update')).status, 403);
});

test('several tenants', async (t) => {
  const database = join(parent, 'tenants.sqlite');
  const { app, load, orm } = await follow('tenants', database);
  const PASSWORD = 'plums in the pond';
  setEnvironment(t, { DATABASE_URL: database, COMPANY: 'Plum Gardens', EMAIL: 'ada@plum.example', PASSWORD });
  await load('add-company.ts');
  await orm.em.execute("insert into company (name) values ('Quince Yards')");
  await orm.em.execute("insert into member (company_id, email) values (2, 'bo@quince.example')");
  const [ada, bo] = await Promise.all(
    ['ada@plum.example', 'bo@quince.example'].map((name) => testClient(app).signInAs(name)),
  );

  for (const [client, Title] of [
    [ada, 'Order plums'],
    [bo, 'Order quinces'],
  ]) {
    await (await client.get('/project/create')).submit('Save', { Name: 'Orchard' });
    await (await client.get('/task/create')).submit('Save', { Title, Project: 'Orchard' });
    assert.deepEqual(column(await client.get('/project'), 'Name'), ['Orchard']);
    assert.deepEqual(column(await client.get('/task'), 'Title'), [Title]);
  }
  for (const uri of ['/task/export.csv', '/search?q=Order']) {
    assert.deepEqual([...new Set((await bo.get(uri)).body.match(/plums|quinces/g))], ['quinces'], uri);
  }
  for (const uri of ['/project/id/1/view', '/task/id/1/update']) assert.equal((await bo.get(uri)).status, 404);
  const twice = await (await bo.get('/project/create')).submit('Save', { Name: 'Orchard' });
  assert.equal(twice.status, 422);

  const form = await (await ada.get('/users')).follow('New');
  await form.submit('Save', { 'User name': 'cy@plum.example' });
  assert.deepEqual((await ada.get('/users')).text.match(/\w+@\S+/g), ['ada@plum.example', 'cy@plum.example']);
});

test('add a field type', async () => {
  const { client } = await followWithSample('field-type', 1);
  const form = await client.get('/task/id/1/update');
  assert.match(form.text, /From 0 to 100 %\./);
  assert.equal((await form.submit('Save', { Progress: '140' })).status, 422);
  await form.submit('Save', { Progress: '40 %' });
  const list = await client.get('/task');
  assert.deepEqual([column(list, 'Progress'), list.texts('meter[value="40"]').length], [['40 %'], 1]);
  assert.match((await client.get('/task/export.csv')).body, /,40\r\n/);
});

test('write a plug-in', async () => {
  const { client, load } = await followWithSample('plugin');
  const form = await (await client.get('/task/id/1/view')).follow('Notes');
  assert.equal((await form.submit('Add', { 'New note': ' ' })).status, 422);
  const notes = await form.submit('Add', { 'New note': 'Mind the <frogs>' });
  assert.deepEqual(notes.texts('main form p'), ['Mind the <frogs>']);
  const others = await client.get('/project/id/1/notes');
  assert.deepEqual(others.texts('main form p'), []);
  await others.submit('Add', { 'New note': 'Stays' });

  await (await client.get('/task/id/1/delete')).submit('Delete');
  const { store } = await load('notes/store.ts');
  assert.deepEqual(await store.db.selectFrom('note').select('text').execute(), [{ text: 'Stays' }]);
});

test('history, Undo and import', async () => {
  const { client } = await followWithSample('history-and-import', 0);
  const file = new File(codeIn('guides/history-and-import.md', 'csv'), 'tasks.csv');
  const preview = await (await (await client.get('/task')).follow('Import')).submit('Preview', { File: file });
  assert.match(
    preview.text,
    /New 2 Changed 0 Unchanged 0 Bad 1 .* 4 Priority “Urgent” is not one of the choices: Low, Normal, High\./,
  );
  assert.deepEqual((await client.get('/task')).rows, []);
  await preview.submit('Skip the bad rows and import');
  assert.deepEqual(column(await client.get('/task'), 'Priority'), ['High', 'Low']);

  await (await client.get('/task/id/1/update')).submit('Save', { Title: 'Order a bigger liner' });
  const history = await (await client.get('/task/id/1/view')).follow('History');
  assert.match(history.text, /bigger/);
  const edited = await (await client.get('/task/id/2/update')).submit('Save', { Title: 'Choose weeds' });
  await edited.submit('Undo');
  assert.deepEqual(column(await client.get('/task'), 'Title'), ['Order a bigger liner', 'Choose water lilies']);
});

test('mount it in a Hono app', async () => {
  const { app, client, load } = await followWithSample('hono');
  const site = (await load('site.ts')).buildSite(app, 'plums');
  assert.equal(await (await site.request('/')).text(), 'Welcome to Plum Gardens');
  for (const uri of ['/admin', '/admin/task']) assert.equal((await site.request(uri)).status, 401);
  assert.equal((await client.get('/task')).status, 403);

  const ada = testClient(site, { headers: { authorization: `Basic ${btoa('ada:plums')}` } });
  const form = await (await ada.get('/admin/project')).follow('New');
  const list = await form.submit('Save', { Name: 'Grow plums' });
  assert.deepEqual([list.uri, list.flashes], ['/admin/project', ['Project created.']]);
});

test('deploy', async (t) => {
  const settings = parseEnv(codeBlocks('guides/deploy.md').find(({ file }) => file === '.env').text);
  setEnvironment(t, { ...settings, VIEWSTACK_SECRET: 'f'.repeat(64) });
  const { app } = await follow('deploy');
  const proxied = testClient(app, { headers: { 'x-forwarded-proto': 'https' } });
  assert.equal((await proxied.get('/_viewstack/ready')).status, 200);
  assert.match((await proxied.get('/task')).uri, /^\/sign_in/);
  const answer = await proxied.fetch('/_viewstack/preferences', {
    method: 'POST',
    headers: { origin: 'https://localhost' },
    body: new URLSearchParams({ theme: 'dark' }),
  });
  assert.match(answer.headers.get('set-cookie'), /; Secure/);
});
