import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { collection, crud, form } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { folderWith, ownSkin, site } from '../../support/app.ts';

const KEPT = '“plan.txt” is attached, and will be saved with the form.';
const EXPIRED = '“plan.txt” is no longer here: a file waits only for a while. Choose it again.';
const AGAIN = 'Scan: Choose “plan.txt” again: it has not been saved.';
const plan = (content = 'north wing') => new File([content], 'plan.txt', { type: 'text/plain' });

async function office(keptFiles = {}, options = {}) {
  const folder = keptFiles.folder ?? folderWith({});
  const got = [];
  const Letter = collection({
    name: 'Letter',
    schema: z.object({ title: z.string(), scan: z.file().optional() }),
    key: 'title',
    list: () => [],
    create: (values) => void got.push(values),
  });
  const settings = { secret: 'one secret for all the processes of a test', keptFiles: { folder, ...keptFiles } };
  const made = await site({ letter: crud(Letter) }, { ...settings, ...options });
  const refuse = async (file = plan(), client = made.client) =>
    (await client.get('/letter/create')).submit('Save', { Scan: file });
  return { ...made, folder, got, refuse, files: () => readdirSync(folder) };
}

/** What the page's form sends, for another client to send. */
function bodyOf(page) {
  const hidden = page.body.matchAll(/<input type="hidden" name="([^"]+)" value="([^"]*)"/g);
  return { ...Object.fromEntries([...hidden].map(([, name, value]) => [name, value])), 'field.title': 'A', ok: '1' };
}

test('a file survives refusals, is saved once with its name, and then leaves the folder', async () => {
  const { refuse, got, files, folder } = await office();
  const page = await (await refuse()).submit('Save');
  assert.deepEqual([page.status, page.texts('.notice'), page.texts('.reminder'), files().length], [422, [KEPT], [], 1]);
  assert.equal(statSync(join(folder, files()[0])).mode & 0o777, 0o600);
  const clicks = [await page.submit('Save', { Title: 'A' }), await page.submit('Save', { Title: 'A' })];
  assert.deepEqual([clicks.map(({ status }) => status), got.length, files()], [[200, 200], 1, []]);
  const [{ scan }] = got;
  assert.deepEqual([scan.name, await scan.text()], ['plan.txt', 'north wing']);
});

test('a waiting file can be replaced or left out', async () => {
  const { refuse, got, files } = await office();
  const replaced = await (await refuse()).submit('Save', { Scan: plan('south wing') });
  assert.equal(files().length, 1);
  await replaced.submit('Save', { Title: 'A' });
  await (await refuse()).submit('Save', { Title: 'B', 'Leave this file out': true });
  assert.deepEqual([await got[0].scan.text(), got[1].scan, files()], ['south wing', undefined, []]);
});

test('another browser gets nothing with the same form, and another process of the app gets the file', async () => {
  const { app, client, refuse, folder, got } = await office();
  const page = await refuse();
  const other = testClient(app);
  assert.deepEqual((await other.post('/letter/create', bodyOf(page))).errors, [`Scan: ${EXPIRED}`]);
  await refuse(plan('theirs'), other);
  assert.deepEqual([(await other.post('/letter/create', bodyOf(page))).status, got], [422, []]);

  const second = await office({ folder });
  const headers = { cookie: client.cookies.header('/') };
  await testClient(second.app, { headers }).post('/letter/create', bodyOf(page));
  assert.equal(await second.got[0].scan.text(), 'north wing');
});

test("a signed-in user's room is the same in every browser, and not another user's", async () => {
  const user = (c) => ({ id: c.req.header('who'), name: 'Someone', roles: [], hasRole: () => false });
  const { app, refuse } = await office({ visitorBytes: 100_000 }, { user });
  const reminders = async (who) => (await refuse(plan(), testClient(app, { headers: { who } }))).texts('.reminder');
  assert.deepEqual([await reminders('al'), await reminders('al'), await reminders('bo')], [[], [AGAIN], []]);
});

test('a file survives the steps of a wizard, and one that expires out of sight stops the save', async (t) => {
  const got = [];
  const apply = form({
    input: z.object({ scan: z.file().optional(), title: z.string() }),
    containersAs: 'steps',
    containers: ['scan', 'title'].map((name) => ({ label: `The ${name}`, fields: [name] })),
    apply: (values) => void got.push(values),
  });
  const { client } = await site({ apply }, { keptFiles: { folder: folderWith({}) } });
  const walk = async () => (await (await client.get('/apply')).submit('Next', { Scan: plan() })).submit('Back');
  await (await (await walk()).submit('Next')).submit('Send', { Title: 'A' });
  assert.equal(await got[0].scan.text(), 'north wing');
  const last = await (await walk()).submit('Next');
  const later = Date.now() + 3_600_000;
  t.mock.method(Date, 'now', () => later);
  assert.deepEqual([(await last.submit('Send', { Title: 'B' })).errors, got.length], [[`Scan: ${EXPIRED}`], 1]);
  t.mock.restoreAll();
  const first = await walk();
  t.mock.method(Date, 'now', () => later + 60_000);
  assert.deepEqual((await first.submit('Next')).errors, [`Scan: ${EXPIRED}`]);
});

test('an expired file refuses one save with a clear message, and is swept away', async (t) => {
  const { refuse, got, files } = await office({ minutes: 5 });
  const page = await refuse();
  const [name] = files();
  const later = Date.now() + 5 * 60_000;
  t.mock.method(Date, 'now', () => later);
  const refused = await page.submit('Save', { Title: 'A' });
  assert.deepEqual([refused.status, refused.errors, got], [422, [`Scan: ${EXPIRED}`], []]);
  await refused.submit('Save');
  assert.deepEqual(got, [{ title: 'A' }]);
  await refuse();
  assert.deepEqual([files().length, files().includes(name)], [1, false]);
});

test("a file beyond the visitor's room, or everyone's, must be chosen again", async () => {
  const { app, refuse, files } = await office({ visitorBytes: 150_000, totalBytes: 250_000 });
  const large = plan('x'.repeat(100_000));
  const reminders = async (client) => (await refuse(large, client)).texts('.error-summary .reminder');
  assert.deepEqual([await reminders(), await reminders()], [[], [AGAIN]]);
  const atOnce = await Promise.all([reminders(testClient(app)), reminders(testClient(app))]);
  assert.deepEqual([atOnce.flat(), files().length], [[AGAIN], 2]);
});

test('a folder that cannot be written costs only the file, and `minutes: 0` keeps none', async () => {
  const broken = await office({ folder: join(folderWith({ file: '' }), 'file', 'kept') });
  assert.deepEqual((await broken.refuse()).texts('.reminder'), [AGAIN]);
  assert.match(broken.logged.at(-1).msg, /could not be kept/);
  const off = await office({ minutes: 0 });
  assert.deepEqual([(await off.refuse()).texts('.reminder'), off.files()], [[AGAIN], []]);
  await assert.rejects(office({ minute: 1 }), /"keptFiles.minute". Did you mean "minutes"/);
});

test("a skin's own file input keeps files too", async () => {
  const control = '<input type="file" name="<%= it.viewport.controlName() %>" [% control_attributes %]>';
  const { refuse, got } = await office({}, ownSkin({ 'input/file': { extends: 'input', control } }));
  await (await refuse()).submit('Save', { Title: 'A' });
  assert.equal(await got[0].scan.text(), 'north wing');
});
