import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { action, browse, crud, ForbiddenError, jsonApi, NotFoundError } from 'viewstack';
import { history } from 'viewstack/history';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { gadgets, site } from '../support/app.ts';
import { isAdmin, openDesk, postJson, userOf } from '../support/service-desk.ts';

let desk: Awaited<ReturnType<typeof openDesk>>;
before(async () => {
  desk = await openDesk();
});

async function open({ ticket = {}, screens = {}, plugins = [] } = {}) {
  const model = await desk.modelWith({
    Agent: { softDelete: 'deletedAt' },
    Tag: { softDelete: 'gone' },
    Note: { softDelete: 'hidden' },
    Ticket: { softDelete: 'deletedAt', fields: { notes: { nested: true } }, ...ticket },
  });
  const children = { ticket: crud(model.Ticket, screens), agent: crud(model.Agent), shown: browse(model.Ticket) };
  const { app, client } = await site(children, { model, user: userOf, plugins: [jsonApi(), ...plugins] });
  return { model, client, clerk: testClient(app, { headers: { 'x-role': 'clerk' } }) };
}

const titles = (page) => page.rows.map((row) => row.Title);

test('a deleted record goes to the trash, from where it is restored or deleted for good', async () => {
  const { model, client } = await open();
  const question = await client.get('/ticket/id/101/delete');
  assert.match(question.text, /Move “Printer” to the trash\?/);
  assert.doesNotMatch(question.text, /cannot be undone|deleted too/);
  const list = await question.submit('Move to trash');
  assert.deepEqual([list.flashes, titles(list)], [['Ticket moved to the trash.'], ['Screen']]);
  assert.ok(!('Deleted at' in list.rows[0]));
  assert.equal(await model.Note.count(), 2);

  const page = await client.get('/ticket/id/101/view');
  assert.deepEqual([page.uri, page.heading], ['/ticket/trash/id/101/view', 'Printer (in the trash)']);
  for (const path of ['id/101/update', 'id/101/duplicate', 'trash/id/102/view', 'trash/id/101/update', 'id/102/purge'])
    assert.equal((await client.get(`/ticket/${path}`)).status, 404, path);
  const restored = await page.submit('Restore');
  assert.deepEqual([restored.uri, restored.flashes, restored.rows], ['/ticket/trash', ['Ticket restored.'], []]);

  await (await client.get('/ticket/delete_all?scope=matching')).submit('Move to trash');
  const trash = await (await client.get('/ticket')).follow('Trash');
  assert.deepEqual(titles(trash).sort(), ['Printer', 'Screen']);
  const final = await trash.row('Printer').follow('Delete for good');
  assert.match(final.text, /cannot be undone.*Notes: 2 will be deleted too/s);
  assert.deepEqual((await final.submit('Delete for good')).flashes, ['Ticket deleted.']);
  const bulk = await client.post('/ticket/trash/restore', { once: 'a', scope: 'ticked', key: '102' });
  assert.deepEqual(bulk.flashes, ['1 record restored.']);
  assert.deepEqual(
    [await model.Ticket.count({ trashed: 'include' }), await model.Note.count({ trashed: 'include' })],
    [1, 0],
  );
  await assert.rejects(model.Ticket.actions.purge.run({}, { key: 102 }), NotFoundError);
  assert.equal((await model.Ticket.actions.purge.run({}, { selection: {} })).count, 0);
});

test('trashed records leave counts, totals, searches, related lists, exports and the API', async () => {
  const { model, client } = await open();
  await model.Ticket.delete(101);
  assert.equal((await model.Ticket.aggregate({ measures: { n: 'count' } })).count, 1);
  assert.equal(await model.Ticket.count({ search: 'printer' }), 0);
  assert.equal((await model.Agent.get(101, { fields: ['tickets'] })).values.tickets, 0);
  assert.equal(await model.Agent.count({ filters: [{ field: 'tickets', op: 'empty', value: true }] }), 2);
  for (const uri of ['/agent/id/101/view', '/ticket/export.csv', '/api/ticket', '/shown'])
    assert.doesNotMatch((await client.get(uri)).body, /Printer/, uri);
  for (const uri of ['/api/ticket/id/101', '/shown/trash', '/shown/id/101/view'])
    assert.equal((await client.get(uri)).status, 404, uri);
  assert.match((await client.get('/api/ticket/trash')).body, /Printer/);
  assert.equal((await postJson(client, '/api/ticket/trash/id/101/restore')).status, 200);
  assert.equal(await model.Ticket.count(), 2);
});

test('a live record keeps, and shows, what it has in the trash, which nothing else can choose', async () => {
  const { model, client } = await open();
  await model.Agent.delete(101);
  await model.Tag.delete(101);
  await model.Ticket.update(101, { notes: { remove: [102] } });
  assert.equal((await client.get('/ticket/id/101/view')).fields.Agent, 'Ada');
  const form = await client.get('/ticket/id/101/update');
  assert.doesNotMatch(form.text, /bug/);
  assert.deepEqual((await form.submit('Save', { Title: 'Copier' })).flashes, ['Ticket saved.']);
  await model.Ticket.update(101, { tags: [] });
  assert.doesNotMatch((await client.get('/ticket/create')).text, /Ada|bug/);
  assert.equal((await model.Ticket.actions.update.validate({ agent: 101, tags: [101] }, { key: 102 })).length, 2);
  assert.equal((await model.Ticket.actions.update.validate({ deletedAt: new Date() }, { key: 102 })).length, 1);

  await model.Tag.actions.restore.run({}, { key: 101 });
  await model.Note.actions.restore.run({}, { key: 102 });
  const { values } = await model.Ticket.get(101, { fields: ['agent', 'tags', 'notes'] });
  assert.deepEqual([values.agent.key, values.tags, values.notes], [101, 1, 2]);
  const taken = await (await client.get('/agent/create')).submit('Save', { Name: 'Ada' });
  assert.deepEqual(taken.errors, ['Name: A record in the trash has this value. Restore it, or delete it for good.']);
  await model.Ticket.delete(101);
  assert.match((await client.get('/agent/trash/id/101/purge')).text, /Tickets: 1 stands in the way/);
});

test('the trash is under the scope, the access rules and the options of its controller', async () => {
  const access = { scope: (c) => isAdmin(c) || { agent: 101 }, actions: { purge: isAdmin } };
  const screens = { list: { fields: ['title'] }, view: { exclude: ['secret'] } };
  const { model, client, clerk } = await open({ ticket: { access }, screens });
  await model.Ticket.actions.deleteAll.run({}, { selection: {} });
  const trash = await clerk.get('/ticket/trash');
  assert.deepEqual([titles(trash), Object.keys(trash.rows[0])], [['Printer'], ['Title', 'Deleted at']]);
  assert.doesNotMatch(trash.text, /for good/);
  assert.doesNotMatch((await client.get('/ticket/trash/id/101/view')).text, /hush/);
  assert.equal((await clerk.post('/ticket/trash/id/101/purge', { ok: '1' })).status, 403);
  assert.equal((await clerk.post('/ticket/trash/id/102/restore', { once: 'b' })).status, 404);

  const admin = { require: { role: 'admin' } };
  for (const [given, status] of [
    [{ screens: { delete: admin } }, 403],
    [{ screens: { list: admin } }, 403],
    [{ ticket: { access: { actions: { delete: isAdmin } } } }, 403],
    [{ screens: { delete: false } }, 404],
    [{ screens: { actions: { restore: false, purge: false } } }, 404],
  ])
    assert.equal((await (await open(given)).clerk.get('/ticket/trash')).status, status, JSON.stringify(given));
});

test('a cascade needs the right to purge what it takes', async () => {
  const model = await desk.modelWith({ Note: { softDelete: 'hidden', access: { actions: { purge: false } } } });
  await model.Note.actions.deleteAll.run({}, { selection: {} });
  await assert.rejects(model.Ticket.delete(101), /not allowed/);
  await assert.rejects(model.Note.actions.purge.run({}, { key: 101 }), ForbiddenError);
});

test('Undo takes a record out of the trash, for those who may restore, and its history stays', async () => {
  const ticket = { access: { actions: { restore: isAdmin } } };
  const { model, client, clerk } = await open({ ticket, plugins: [history()] });
  const list = await (await client.get('/ticket/id/101/delete')).submit('Move to trash');
  assert.match((await client.get('/history')).text, /Printer/);
  assert.match((await client.get('/ticket/trash/id/101/history')).text, /Deleted at/);
  await list.submit('Undo');
  assert.equal(await model.Ticket.count(), 2);
  const theirs = await (await clerk.get('/ticket/id/102/delete')).submit('Move to trash');
  await theirs.submit('Undo');
  assert.equal(await model.Ticket.count(), 1);
});

test('a hand-written collection has a trash too', async () => {
  const schema = z.object({ id: z.int(), name: z.string(), size: z.int(), gone: z.boolean().optional() });
  const { Gadget, items } = gadgets(2, { schema, softDelete: 'gone' });
  const { client } = await site({ it: crud(Gadget) });
  await Gadget.delete(1);
  assert.deepEqual([items[0].gone, await Gadget.count()], [true, 1]);
  await (await client.get('/it/trash')).row('Gadget 1').submit('Restore');
  assert.deepEqual([items[0].gone, await Gadget.count()], [false, 2]);
  assert.throws(() => gadgets(1, { softDelete: 'size' }), /"size" must be a boolean, or a timestamp/);
  await assert.rejects(desk.modelWith({ Agent: { softDelete: 'deleteAt' } }), /Did you mean "deletedAt"/);
});

test("the screens of an app's own delete claim nothing that it may not do", async () => {
  const remove = (more) => ({
    actions: { delete: action({ ...more, apply: (it) => Object.assign(it, { team: 'gone' }) }) },
  });
  const model = await desk.modelWith({ Agent: remove({}), Ticket: remove({ label: 'Archive' }) });
  const { client } = await site({ agent: crud(model.Agent, { where: { team: 'a' } }), ticket: crud(model.Ticket) });
  const blocked = await client.get('/agent/id/101/delete');
  assert.deepEqual(blocked.texts('form > p'), ['Delete “Ada”?']);
  const list = await blocked.submit('Delete');
  assert.deepEqual([list.flashes, list.rows.map(({ Name }) => Name)], [['Delete: done.'], ['Cy']]);
  const archive = await client.get('/ticket/id/101/delete');
  assert.doesNotMatch(archive.text, /delete/i);
  assert.deepEqual((await archive.submit('Archive')).flashes, ['Archive: done.']);
});

test('the page of a record in the trash has its counts, related values and files', async () => {
  const view = { fields: ['title', 'notes', 'agent.team', 'scan'] };
  const { model, client } = await open({ screens: { view } });
  await model.Ticket.delete(101);
  const page = await client.get('/ticket/id/101/view');
  assert.deepEqual([page.status, page.fields.Notes, page.fields['Agent: Team']], [200, '2', 'a']);
  assert.equal((await client.get(page.link(page.fields.Scan))).body, 'x');
  assert.equal((await client.get('/ticket/id/101/file/scan')).status, 404);
  assert.match((await client.get('/api/ticket/trash/id/101')).body, /"title":"Printer"/);
});

test("the trash's column is neither exported nor offered as a column, unless it is named", async () => {
  const { client } = await open({ screens: { list: { fields: ['title'], choosable: true } } });
  for (const uri of ['/ticket/export.csv', '/ticket?chooser=open']) {
    const { body } = await client.get(uri);
    assert.deepEqual([body.includes('Pokes'), body.includes('Deleted at')], [true, false], uri);
  }
  const named = await open({ screens: { export: { fields: ['title', 'deletedAt'] } } });
  assert.match((await named.client.get('/ticket/export.csv')).body, /Deleted at/);
});
