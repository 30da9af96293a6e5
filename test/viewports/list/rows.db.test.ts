import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { browse, controller, crud, reflect, SiteLayout } from 'viewstack';
import { gadgets, site } from '../../support/app.ts';
import { openOrm } from '../../support/database.ts';
import { historySite, undoUris } from '../../support/history.ts';

const Board = defineEntity({
  name: 'Board',
  properties: { id: p.integer().primary(), name: p.string(), tasks: () => p.oneToMany(Task).mappedBy('board') },
});
const Task = defineEntity({
  name: 'Task',
  properties: {
    id: p.integer().primary(),
    name: p.string(),
    board: () => p.manyToOne(Board),
    state: p.enum(['open', 'late', 'done', 'locked']).default('open'),
    hours: p.integer().default(1),
    note: p.text().nullable(),
    editor: p.string().nullable(),
    position: p.integer().nullable(),
    slot: p.integer().nullable().unique(),
  },
});
const orm = await openOrm([Board, Task], { schemaGenerator: { skipTables: [/^viewstack_/] } });
const model = reflect(
  orm,
  { Board, Task },
  {
    Task: {
      fields: {
        state: { tones: { done: 'success', late: 'danger' } },
        hours: {
          check: (hours) => (hours < 0 ? 'Not below zero.' : undefined),
          readOnly: (c) => c.user?.id === 'intern',
        },
        editor: { when: ({ state }) => state !== 'done' },
        position: { onCreate: 'next' },
        slot: { onCreate: 'next' },
      },
      access: {
        scope: (c) => c.user?.id !== 'scoped' || { board: 1 },
        actions: { update: (c, task) => c.user?.id !== 'reader' && task?.values.state !== 'locked' },
      },
    },
  },
);
await orm.em.fork().insertMany(
  Board,
  [1, 2].map((id) => ({ id, name: `Board ${id}` })),
);

const list = { fields: ['name', 'state', 'hours'], editable: ['name', 'hours'], reorder: 'position' };
const thread = { layout: 'cards', fields: ['name', 'note'], fieldOptions: { note: { compact: false } } };
const link = { label: 'Print', uri: '/print' };
const children = {
  task: crud(model.Task, { list, form: { exclude: ['position', 'slot'] } }),
  slotted: crud(model.Task, { where: { board: 1 }, list: { ...list, reorder: 'slot' } }),
  stamped: crud(model.Task, { list, update: { preset: (c) => ({ editor: c.user.id, hours: 9 }) } }),
  narrow: crud(model.Task, { list, update: { fields: ['name'], require: { role: 'admin' } } }),
  dependent: crud(model.Task, { list: { fields: ['name', 'editor'], editable: ['editor'] } }),
  off: crud(model.Task, { list, update: false }),
  replaced: crud(model.Task, { list, update: () => new Response('own') }),
  seen: browse(model.Task, { list }),
  board: crud(model.Board, { children: { tasks: crud(model.Task, { via: 'board', list }) } }),
  wall: crud(model.Board, { view: { related: { tasks: thread } } }),
  cards: crud(model.Task, { list: { layout: 'cards', fields: ['name', 'hours'], memberActions: { print: link } } }),
};
const root = controller({ base: (c) => c.pushViewport(SiteLayout, {}), children });
const { client, as } = await historySite(model, {}, { root, skin: 'base' });

/** Tasks called T1, T2 and so on, on board 1 unless they say otherwise. */
async function plant(tasks) {
  const em = orm.em.fork();
  await em.nativeDelete(Task, {});
  const rows = tasks.map((own, at) => {
    const empty = { board: 1, state: 'open', hours: 1, note: null, position: null, slot: null };
    return { id: 101 + at, name: `T${at + 1}`, ...empty, ...own };
  });
  for (let at = 0; at < rows.length; at += 2000) await em.insertMany(Task, rows.slice(at, at + 2000));
}
const at = (...positions) => positions.map((position) => ({ position }));
const id = (number) => String(100 + number);
const stored = async (name) =>
  (await model.Task.list({ fields: [name], sort: ['id'] })).records.map(({ values }) => values[name]);
const names = (page) => page.rows.map(({ Name }) => Name).join(' ');
const count = (page, selector) => page.texts(selector).length;
const undo = (page) => client.post(undoUris(page)[0]);

describe('cells that are edited in place', () => {
  test('link to the form for that field, which validates, saves, returns and can be undone', async () => {
    await plant(at(1, 2));
    const form = await (await client.get('/task?q=T2')).follow('Edit Hours: T2');
    assert.equal(count(form, '[data-field]'), 1);
    const refused = await form.submit('Save', { Hours: '-1' });
    assert.deepEqual([refused.status, refused.errors], [422, ['Hours: Not below zero.']]);
    const saved = await refused.submit('Save', { Hours: '5' });
    assert.deepEqual([saved.uri, await stored('hours')], ['/task?q=T2', [1, 5]]);
    await undo(saved);
    assert.deepEqual(await stored('hours'), [1, 1]);
  });

  test("conflict with someone's change of the same field, and keep their change of another", async () => {
    await plant(at(1));
    const [first, second] = [await client.get('/task/id/101/update?only=hours'), await client.get('/task')];
    const ofName = await second.follow('Edit Name: T1');
    await model.Task.update(101, { hours: 7 });
    assert.equal((await first.submit('Save', { Hours: '3' })).status, 409);
    await ofName.submit('Save', { Name: 'New' });
    assert.deepEqual([await stored('name'), await stored('hours')], [['New'], [7]]);
  });

  test('are offered only where the edit form would take the field', async () => {
    await plant([{ position: 1 }, { position: 2, state: 'locked' }]);
    const offered = async (user, path) => {
      const page = await as(user).get(path);
      return [count(page, '[href*="only=name"]'), count(page, '[href*="only=hours"]'), count(page, '[data-moves]')];
    };
    assert.deepEqual(await offered('admin', '/task'), [1, 1, 1]);
    assert.deepEqual(await offered('admin', '/board/id/1/view'), [1, 1, 1]);
    for (const [user, path] of [
      ['intern', '/task'],
      ['admin', '/stamped'],
      ['admin', '/narrow'],
    ]) {
      assert.deepEqual(await offered(user, path), [1, 0, 1], path);
      assert.equal((await as(user).get(`${path}/id/101/update?only=hours`)).status, 400);
    }
    for (const [user, path, status] of [
      ['reader', '/task', 403],
      ['intern', '/narrow', 403],
      ['admin', '/off', 404],
      ['admin', '/replaced', 404],
      ['admin', '/seen', 404],
    ]) {
      assert.deepEqual(await offered(user, path), [0, 0, 0], path);
      assert.equal((await as(user).post(`${path}/reorder`, { down: '101' })).status, status, path);
    }
  });

  test('are not offered for a field that does not apply to the record', async () => {
    await plant([{ state: 'done' }, {}]);
    const page = await client.get('/dependent');
    assert.deepEqual([count(page.row('T1'), '[data-edits]'), count(page.row('T2'), '[data-edits]')], [0, 1]);
  });

  test("get the form's preset", async () => {
    await plant(at(1));
    await (await client.get('/stamped/id/101/update?only=name')).submit('Save', { Name: 'New' });
    assert.deepEqual(await stored('editor'), ['admin']);
  });
});

describe('reordering', () => {
  test('steps over the edge of a page, and over rows that a filter hides', async () => {
    await plant([...at(1, 2), { position: 3, state: 'done' }, ...at(4)]);
    const second = await (await client.get('/task?per_page=2&page=2')).submit('Move up: T3');
    assert.deepEqual([names(second), second.flashes], ['T2 T4', ['“T3” is now before “T2”.']]);
    const open = await (await client.get('/task?is.state=open')).submit('Move down: T1');
    assert.deepEqual([names(open), names(await client.get('/task'))], ['T2 T1 T4', 'T3 T2 T1 T4']);
    assert.deepEqual((await open.submit('Move down: T4')).flashes, ['“T4” is already last.']);
  });

  test("is not offered in another order, nor in a related list whose order is not that record's", async () => {
    await plant(at(1, 2));
    for (const path of ['/task?sort=name', '/task?sort=-position', '/wall/id/1/view'])
      assert.equal(count(await client.get(path), '[data-moves]'), 0, path);
  });

  test('writes one row where there is a gap, and else only those that it passes', async () => {
    await plant(at(10, 20, 30));
    await client.post('/task/reorder', { up: id(3), past: id(2) });
    assert.deepEqual(await stored('position'), [10, 20, 15]);
    await plant(at(1, 2, 3, 4, 5));
    await client.post('/stamped/reorder', { down: id(2), past: id(4) });
    assert.deepEqual(await stored('position'), [1, 4, 2, 3, 5]);
    assert.deepEqual(await stored('editor'), [null, 'admin', null, null, null]);
  });

  test('any move gives the order that was asked for, touches no row outside, and is undone whole', async () => {
    let seed = 15;
    const roll = (sides) => {
      seed = (seed * 48271) % 2147483647;
      return seed % sides;
    };
    const ways = [
      ['/board/id/1/tasks', 'position', 'admin'],
      ['/task', 'position', 'scoped'],
      ['/slotted', 'slot', 'admin'],
      ['/slotted', 'slot', 'admin'],
    ];
    for (let round = 0; round < 28; round++) {
      const [path, field, user] = ways[round % ways.length];
      const slots = Array.from({ length: 9 }, (_, index) => index - 1);
      const tasks = Array.from({ length: 8 }, (_, index) => ({
        board: index < 6 ? 1 : 2,
        position: roll(5) === 0 ? null : roll(7) - 1,
        slot: roll(5) === 0 ? null : slots.splice(roll(slots.length), 1)[0],
      }));
      await plant(tasks);
      const before = await stored(field);
      const moved = 1 + roll(6);
      const [anchor, way] = [1 + ((moved + roll(5)) % 6), roll(2) ? 'up' : 'down'];
      const order = names(await as(user).get(path));
      const wanted = order.split(' ').filter((name) => name !== `T${moved}`);
      wanted.splice(wanted.indexOf(`T${anchor}`) + (way === 'up' ? 0 : 1), 0, `T${moved}`);
      const page = await as(user).post(`${path}/reorder`, { [way]: id(moved), past: id(anchor) });
      const told = `${path} ${JSON.stringify(before)} T${moved} ${way} past T${anchor}: ${page.flashes}`;
      assert.equal(names(page), wanted.join(' '), told);
      assert.deepEqual((await stored(field)).slice(6), before.slice(6), told);
      if (wanted.join(' ') !== order) await as(user).post(undoUris(page)[0]);
      assert.deepEqual(await stored(field), before, told);
    }
  });

  test('moves nothing if a row in the way may not be updated, or a named one is not in the list', async () => {
    await plant([...at(1, 2), { position: 3, state: 'locked' }, ...at(4), { position: 5, board: 2 }]);
    const blocked = await client.post('/task/reorder', { up: id(4), past: id(1) });
    assert.match(blocked.flashes[0], /^Nothing was moved\. T3: /);
    for (const sent of [{ up: id(5) }, { down: id(1), past: id(5) }, { up: '999' }]) {
      const { flashes } = await client.post('/board/id/1/tasks/reorder', sent);
      assert.deepEqual(flashes, ['Nothing was moved. One of the records is no longer in this list.']);
    }
    for (const sent of [{}, { up: 'x' }, { up: id(1), past: '' }])
      assert.equal((await client.post('/task/reorder', sent)).status, 400);
    assert.deepEqual(await stored('position'), [1, 2, 3, 4, 5]);
  });

  test('in a long list, a near move works, and one past 10,000 rows is refused', async () => {
    await plant(Array.from({ length: 10_005 }, (_, index) => ({ position: index + 1 })));
    const near = await client.post('/task/reorder', { up: id(3) });
    assert.match(names(near), /^T1 T3 T2 T4 /);
    const far = await client.post('/task/reorder', { up: id(10_005), past: id(1) });
    assert.deepEqual(far.flashes, ['Nothing was moved. More than 10,000 records would need a new position.']);
  });

  test('a new record goes last', async () => {
    await plant(at(8, 3));
    const page = await (await client.get('/task/create')).submit('Save', { Name: 'New', Board: 'Board 1' });
    assert.equal(names(page), 'T2 T1 New');
  });

  test('works on a hand-written collection, which is left whole by a refusal', async () => {
    const access = { actions: { update: (_, gadget) => gadget?.key !== 2 } };
    const { Gadget, items } = gadgets(5, { fields: { size: { onCreate: () => 99 } }, access });
    const own = await site({ gadget: crud(Gadget, { list: { reorder: 'size' } }) });
    assert.match(names(await own.client.post('/gadget/reorder', { up: '4' })), /1 Gadget 2 Gadget 4 Gadget 3/);
    await own.client.post('/gadget/reorder', { up: '5', past: '1' });
    assert.deepEqual(
      items.map(({ size }) => size),
      [0, 1, 3, 2, 4],
    );
  });
});

test('links beyond two are in a menu, cards keep sorting and selection, and choices have tones', async () => {
  await plant([{ state: 'done', hours: 2 }, { state: 'late' }, {}]);
  const table = await client.get('/task');
  assert.deepEqual([table.texts('.tone-success'), table.texts('.tone-danger')], [['Done'], ['Late']]);
  assert.deepEqual([count(table, '.badge'), count(table, '[data-row-menu]')], [3, 0]);
  const cards = await (await (await client.get('/cards')).follow('Name')).follow('Name ↑');
  assert.deepEqual(cards.texts('.record-card-title'), ['T3', 'T2', 'T1']);
  assert.deepEqual(cards.texts('[data-row-menu]'), ['Print', 'Print', 'Print']);
  assert.equal(count(cards, '.record-card [name=key][form]'), 3);
});

test('a related list shows long text whole only where it is asked to', async () => {
  const note = `${'word '.repeat(400)}\nthe end`;
  await plant([{ note }]);
  assert.ok((await client.get('/wall/id/1/view')).body.includes(note));
  const plain = await site({ task: crud(model.Task, { list: { fields: ['note'] } }) });
  assert.ok(!(await plain.client.get('/task')).body.includes('the end'));
});

test('text that is shown whole is formatted and is no link, though it names its record', async () => {
  await plant([{ note: 'See **this**' }]);
  const { Task: Remark } = reflect(orm, { Task }, { Task: { label: 'note', fields: { note: { type: 'markdown' } } } });
  assert.equal((await Remark.get(101)).label, 'See this');
  const listOf = (fields) => crud(Remark, { list: { ...thread, fields } });
  const own = await site({ dated: listOf(['hours', 'note']), bare: listOf(['note']) });
  const [dated, bare] = [await own.client.get('/dated'), await own.client.get('/bare')];
  assert.deepEqual(
    [dated.texts('.record-card strong'), dated.texts('.record-card [href*="/view"]')],
    [['this'], ['1']],
  );
  assert.deepEqual([bare.texts('.record-card strong'), count(bare, '.record-card [href*="/view"]')], [['this'], 0]);
});

test('mistaken options stop the app, and say what to do', async () => {
  for (const [own, message] of [
    [{ editable: ['huors'] }, /editable: Task has no field "huors"\. Did you mean "hours"/],
    [{ editable: ['board.name'] }, /"board\.name" is a field of another record/],
    [{ editable: ['id'] }, /editable: no form can change "id"/],
    [{ fields: ['name'], editable: ['hours'] }, /editable: "hours" is not a column/],
    [{ exclude: ['hours'], totals: { hours: 'sum' } }, /totals: "hours" is not a column/],
    [{ reorder: 'name' }, /reorder: "name" is not a whole number/],
    [{ reorder: 'id' }, /"id" cannot be written/],
    [{ reorder: 'hours' }, /Give Task\.hours onCreate: 'next'/],
    [{ reorder: 'position', sort: ['name'] }, /leave out its "sort"/],
  ]) {
    await assert.rejects(site({ task: crud(model.Task, { list: own }) }), message);
  }
  const view = { containersAs: 'tabs', related: { tasks: { editable: ['huors'] } } };
  await assert.rejects(site({ board: crud(model.Board, { view }) }), /tasks: editable: .*"huors".*no "containers"/s);
  const withTones = (tones) => () => reflect(orm, { Task }, { Task: { fields: { state: { tones } } } }).Task.fields();
  assert.throws(withTones({ don: 'success' }), /no choice "don"\. Did you mean "done"/);
  assert.throws(withTones({ done: 'green' }), /It takes: success, warning, danger/);
});
