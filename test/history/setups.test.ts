import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createApp, onChange } from 'viewstack';
import { auth } from 'viewstack/auth';
import { history } from 'viewstack/history';
import { testClient } from 'viewstack/testing';
import { gadgets } from '../support/app.ts';
import { openOrm } from '../support/database.ts';
import { changesOn, historySite, undoUris } from '../support/history.ts';
import { openShop } from '../support/write-shop.ts';

const apart = () => openOrm([], { contextName: 'history', discovery: { warnWhenNoEntities: false } });
const rowsOf = (orm, table) => orm.em.getConnection().execute(`select * from viewstack_history_${table}`);

test('with some collections, it records each action that changes those, whole', async () => {
  const { orm, modelWith } = await openShop();
  const model = modelWith();
  const { client } = await historySite(model, { collections: [model.Book] });
  const author = await model.Author.create({ name: 'Unwatched' });
  const { key } = await model.Book.create({ title: 'Watched', author: author.key });
  assert.equal((await client.get(`/author/id/${author.key}/history`)).status, 404);
  assert.match((await client.get(`/author/id/${author.key}/delete`)).text, /This cannot be undone/);
  await model.Author.delete(author.key);
  const entries = (await rowsOf(orm, 'entry')).map(({ collection, action, changes }) => [collection, action, changes]);
  assert.deepEqual(entries, [
    ['Book', 'create', 1],
    ['Author', 'delete', 2],
  ]);
  assert.equal(
    changesOn(await client.get(`/book/id/${key}/history`))[0],
    'Changed Book Watched Author Before: Unwatched After: –',
  );
});

test('in a database of its own, an entry is there before the commit, and confirmed or withdrawn after it', async () => {
  const [{ orm, modelWith }, own] = [await openShop(), await apart()];
  const model = modelWith();
  const { client } = await historySite(model, { orm: own });
  const beforeCommit = [];
  onChange(model, {
    async changed({ changes }) {
      beforeCommit.push((await rowsOf(own, 'entry')).map(({ confirmed }) => confirmed));
      if (changes[0].after?.name === 'Refused') throw new Error('Refused.');
    },
  });
  await model.Genre.create({ name: 'Kept' });
  await assert.rejects(model.Genre.create({ name: 'Refused' }), /Refused/);
  assert.deepEqual(beforeCommit, [[0], [1, 0]]);
  assert.deepEqual([(await rowsOf(own, 'entry')).length, (await rowsOf(own, 'change')).length], [1, 1]);
  assert.deepEqual(await orm.em.execute("select name from sqlite_schema where name like 'viewstack%'"), []);

  // A commit that fails for no known reason may have happened.
  const subscriber = { beforeTransactionCommit: () => Promise.reject(new Error('Connection lost.')) };
  orm.em.getEventManager().registerSubscriber(subscriber);
  await assert.rejects(model.Genre.create({ name: 'Doubtful' }), /Connection lost/);
  const [doubtful, kept] = (await client.get('/history')).texts('.history-entry');
  assert.match(doubtful, /Uncertain.*Doubtful/);
  assert.doesNotMatch(kept, /Uncertain/);
});

test('a change whose entry cannot be written is not saved', async () => {
  const [{ modelWith }, own] = [await openShop(), await apart()];
  const model = modelWith();
  await history({ orm: own }).watch(model);
  await own.em.execute('drop table viewstack_history_change');
  await assert.rejects(model.Genre.create({ name: 'Unrecorded' }));
  assert.deepEqual([await model.Genre.count(), await rowsOf(own, 'entry')], [0, []]);
});

test('a hand-written collection has a history, with its scope and Undo', async () => {
  const { Gadget, items } = gadgets(3, { access: { scope: ({ user }) => user?.name !== 'small' || { size: 0 } } });
  const { client, as } = await historySite({ Gadget }, { orm: await apart() });
  await Gadget.update(1, { name: 'Renamed' });
  await Gadget.delete(2);
  assert.deepEqual(changesOn(await as('small').get('/history')), [
    'Changed Gadget Renamed Name Before: Gadget 1 After: Renamed',
  ]);
  const page = await client.get('/history');
  assert.match(changesOn(page)[0], /^Removed Gadget 2 ID 2 Name Gadget 2/);
  await client.post(undoUris(page)[1]);
  assert.equal(items[0].name, 'Gadget 1');
});

test('the built-in accounts have no history, and visitors see none', async () => {
  const { orm, modelWith } = await openShop();
  const accounts = await auth({ orm, roles: ['admin'] });
  const app = await createApp({ model: modelWith(), plugins: [accounts, history()] });
  await accounts.createUser({ name: 'boss', roles: ['admin'] });
  const { id } = await accounts.createUser({ name: 'other' });
  const client = await testClient(app).signInAs('boss');
  const saved = await (await client.get(`/users/id/${id}/update`)).submit('Save', { 'User name': 'renamed' });
  assert.deepEqual([saved.flashes.length, undoUris(saved), await rowsOf(orm, 'entry')], [1, [], []]);
  assert.equal((await client.get(`/users/id/${id}/history`)).status, 404);
  assert.match((await testClient(app).get('/history')).uri, /^\/sign_in/);
});
