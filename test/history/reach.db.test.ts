import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { pino } from 'pino';
import { controller, crud, modelContext, reflect, SiteLayout } from 'viewstack';
import { openOrm } from '../support/database.ts';
import { changesOn, historySite, undoUris } from '../support/history.ts';

const id = () => p.integer().primary().autoincrement();
const entities = {
  Memo: defineEntity({
    name: 'Memo',
    properties: { id: id(), title: p.string(), team: p.string(), cost: p.integer().default(0) },
  }),
  Task: defineEntity({
    name: 'Task',
    properties: {
      id: id(),
      title: p.string(),
      owner: p.string().default('admin'),
      position: p.integer(),
      due: p.datetime().nullable(),
      deletedAt: p.datetime().nullable(),
    },
  }),
  Plot: defineEntity({
    name: 'Plot',
    properties: {
      id: p.integer().primary().autoincrement(false),
      row: p.string(),
      size: p.integer(),
      sown: p.boolean().default(false),
      dug: p.datetime().onCreate(() => new Date(1e12)),
    },
  }),
  Tick: defineEntity({ name: 'Tick', properties: { id: id(), count: p.integer() } }),
};
const orm = await openOrm(Object.values(entities));
const model = reflect(orm, entities, {
  Memo: {
    fields: { cost: { hidden: ({ stash }) => stash.team === 'red' } },
    access: { scope: ({ user, stash }) => !user || { team: stash.team.toLowerCase() } },
  },
  Task: {
    softDelete: 'deletedAt',
    fields: { position: { onCreate: 'next' } },
    access: { scope: ({ user }) => user?.name !== 'ida' || { owner: 'ida' } },
  },
  Plot: { label: ({ row, size, sown, dug }) => `${row.toUpperCase()}/${size + 1}/${sown}/${dug.getUTCFullYear()}` },
});
const { Memo, Task, Plot, Tick } = model;
const root = controller({
  base: (c) => c.pushViewport(SiteLayout),
  children: {
    office: controller({
      base(c) {
        if (c.user.name === 'broken') throw new Error('A fault in the base.');
        if (c.user.name === 'away') return c.redirect('/');
        if (!['red', 'blue'].includes(c.user.name)) c.forbid();
        c.stash.team = c.user.name;
      },
      children: { memo: crud(Memo) },
    }),
    task: crud(Task, {
      require: (c) => c.user.name !== 'typist',
      list: { fields: ['title'], editable: ['title'], reorder: 'position' },
      form: { exclude: ['position'] },
    }),
    titles: crud(Task, { require: { role: 'typist' }, form: { fields: ['title'] }, delete: false }),
    plot: crud(Plot),
    tick: crud(Tick),
  },
});
const { client, as } = await historySite(model, {}, { root, logger: pino({ level: 'silent' }) });
const latest = async (visitor = client) => (await visitor.get('/history')).texts('.history-entry')[0];
const context = modelContext();
const editEach = (entries) =>
  Task.asOneAction('import', context, () => Task.actions.update.runEach(entries, { context }));

test('/history runs the base of a controller, and goes by what that leaves for the rules', async () => {
  for (const team of ['red', 'blue']) await Memo.create({ title: `For ${team}`, team, cost: 5 });
  const [red, blue] = [await as('red').get('/history'), await as('blue').get('/history?collection=Memo')];
  assert.deepEqual(changesOn(red), ['Added Memo For red ID 1 Title For red Team red']);
  assert.deepEqual(changesOn(blue), ['Added Memo For blue ID 2 Title For blue Team blue Cost 5']);
  for (const name of ['admin', 'away', 'broken']) {
    const page = await as(name).get('/history');
    assert.deepEqual([page.status, changesOn(page)], [200, []], name);
  }
  await red.submit('Undo');
  assert.match(await latest(as('red')), /Removed Memo For red/);
  assert.equal(await Memo.count(), 1);
});

test('a deleted record has the label of its function, also when its key has gone to another', async () => {
  await Plot.create({ id: 7, row: 'a?', size: 3 });
  await Plot.delete(7);
  assert.match(await latest(), /Removed Plot A\?\/4\/false\/2001 /);
  await Plot.create({ id: 7, row: 'b', size: 4 });
  const labels = changesOn(await client.get('/history')).map((text) => text.split(' ID')[0]);
  assert.deepEqual(labels, ['Added Plot B/5/false/2001', 'Removed Plot A?/4/false/2001', 'Added Plot A?/4/false/2001']);
  await Tick.create({ count: 2 });
  assert.match(await latest(), /Added Tick 1 ID/);
});

test('Undo takes back a restore, a move and a cell, and stays on the list', async () => {
  const [one, two] = [await Task.create({ title: 'One' }), await Task.create({ title: 'Two' })];
  const titles = (page) => [page.uri, page.rows.map(({ Title }) => Title.slice(0, 3))];
  const moved = await (await client.get('/task')).submit('Move down: One');
  assert.deepEqual(undoUris(await as('typist').get('/history?collection=Task')), []);
  assert.deepEqual(titles(await moved.submit('Undo')), ['/task', ['One', 'Two']]);
  const edited = await (await client.get(`/task/id/${one.key}/update?only=title`)).submit('Save', { Title: 'Uno' });
  assert.deepEqual(titles(await edited.submit('Undo')), ['/task', ['One', 'Two']]);

  await Task.delete(two.key);
  const restored = await (await client.get('/task/trash')).submit('Restore');
  assert.doesNotMatch(await latest(as('typist')), /Undo/);
  assert.deepEqual(titles(await restored.submit('Undo')), ['/task/trash', ['Two']]);
});

test('several edits in one action are undone only by someone whose form has their fields', async () => {
  const { key } = await Task.create({ title: 'Due', due: new Date('2024-03-04T10:00:00Z') });
  await editEach([{ key, input: { due: new Date('2024-03-04T10:00:30Z') } }]);
  assert.match(await latest(), /^Imported.*Undo.*Before: 2024-03-04.10:00:00.* After: 2024-03-04.10:00:30/);
  const uri = undoUris(await client.get('/history'))[0].replace('/task/', '/titles/');
  assert.equal((await as('typist').post(uri)).status, 403);
  await editEach([{ key, input: { title: 'Typed' } }]);
  await (await as('typist').get('/history?collection=Task')).submit('Undo');
  assert.equal((await Task.get(key)).values.title, 'Due');
});

test('an action is listed for someone who may see only its later rows', async () => {
  const entries = Array.from({ length: 300 }, (_, at) => ({
    input: { title: `Row ${at}`, owner: at < 288 ? 'admin' : 'ida' },
  }));
  await Task.actions.create.runEach(entries, {});
  const page = await as('ida').get('/history?collection=Task');
  const rows = (shown) => changesOn(shown).map((text) => /Row (\d+)/.exec(text)[1]);
  assert.deepEqual([rows(page).length, rows(page)[0]], [10, '288']);
  assert.deepEqual(rows(await page.follow('More changes of this action')).slice(-3), ['297', '298', '299']);
});
