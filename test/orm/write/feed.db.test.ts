import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { after, describe, test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/sqlite';
import { action, crud, introspect, modelContext, onChange, reflect, revertChanges, valuesOfRow } from 'viewstack';
import { site } from '../../support/app.ts';
import { loadDatabase, openAwkward } from '../../support/awkward.ts';
import { dialect, openOrm } from '../../support/database.ts';
import { listen } from '../../support/feed.ts';
import { historySite, undoUris } from '../../support/history.ts';
import { issuesOf } from '../../support/write-shop.ts';

const DENIED = 'The database did not allow this change.';
const numbers = (count, row) => Array.from({ length: count }, (_, index) => `(${row(index + 1)})`).join();

const ODD_VALUES = {
  sqlite: `create table odd (id integer primary key, shelf_id int references shelf (id) on delete cascade, v, r real);
    insert into odd values (1, 1, 5, 0.1), (2, 1, 5.0, 5), (3, 1, '5', 1e308), (4, 1, x'35', 4.9e-324),
      (5, 1, cast(x'61ff62' as text), 9e999), (6, 1, 'a' || char(0) || '?', -1.7976931348623157e308),
      (7, 1, 9223372036854775807, null), (8, 1, char(65279) || 'mark', 2.2250738585072014e-308), (9, 1, x'', 1e20);`,
  postgres: `create table odd (id int generated always as identity primary key, shelf_id int references shelf on delete cascade,
      j json, f real, d float8, t timestamptz, n numeric, a text[], b bytea, c char(4), i interval, p point,
      twice int generated always as (shelf_id * 2) stored);
    insert into odd (shelf_id, j, f, d, t, n, a, b, c, i, p) values
      (1, '{"a":  1.10, "a": 2}', 0.1, '-0', '2024-03-01 12:00:00.123456+02', 1.500, '{"a,b",NULL,"\\\\"}', '\\x00ff', 'a', '1 mon -2 days', '(1,2)'),
      (1, 'null', 'NaN', 'Infinity', 'infinity', 'NaN', '{}', '', '?', '0', null);`,
  mariadb: `create table odd (id int auto_increment primary key, shelf_id int, f float, d double, t datetime(6), b bit(9),
      z int(5) zerofill, l varchar(9) character set latin1, y binary(3), g point, s set('a', 'b'), n decimal(30, 20),
      twice int as (z * 2) virtual, foreign key (shelf_id) references shelf (id) on delete cascade);
    insert into odd (shelf_id, f, d, t, b, z, l, y, g, s, n) values
      (1, 1.2345678, 0.1e0 + 0.2e0, '2024-03-01 12:00:00.123456', 300, 5, 'é\\\\''?', x'00ff', point(1, 2), 'a,b', 1.5);`,
}[dialect];

const fk = (column, table, rule) => `foreign key (${column}) references ${table} (id) on delete ${rule}`;
const Shelf = defineEntity({ name: 'Shelf', properties: { id: p.integer().primary(), name: p.string() } });
const Tag = defineEntity({ name: 'Tag', properties: { id: p.integer().primary(), name: p.string() } });

/** Only shelves and tags have entities. */
const hidden = await loadDatabase(`
  create table shelf (id int primary key, name varchar(20), unmapped varchar(20));
  create table box (id int primary key, shelf_id int, ${fk('shelf_id', 'shelf', 'cascade')});
  create table part (id int primary key, box_id int, shelf_id int, parent_id int,
    ${fk('box_id', 'box', 'cascade')}, ${fk('shelf_id', 'shelf', 'cascade')}, ${fk('parent_id', 'part', 'set null')});
  create table visit (box_id int, note varchar(20), ${fk('box_id', 'box', 'set null')});
  create table scan (shelf_id int, ${fk('shelf_id', 'shelf', 'cascade')});
  create table tag (id int primary key, name varchar(20));
  insert into shelf values (1, 'top', 'unseen'), (2, 'low', null);
  insert into box values (10, 1), (20, 2);
  insert into part values (100, 10, 1, null), (101, 10, null, 100), (200, 20, 2, 101);
  update part set parent_id = 101 where id = 100;
  insert into visit values (10, 'twice'), (10, 'twice'), (20, 'other');
  insert into scan values (1), (1), (2);
  insert into tag values ${numbers(1200, (id) => `${id}, 'tag ${id}'`)};
  ${ODD_VALUES}`);
const model = reflect(await hidden.connect([Shelf, Tag]), { Shelf, Tag });

test('a cascade through tables that no entity maps is heard, and taken back byte for byte', async () => {
  const before = await hidden.dump();
  const heard = await listen((context) => model.Shelf.delete(1, { context }));
  assert.deepEqual(heard.told.filter((line) => !line.includes(' odd ')).toSorted(), [
    'delete box 10 by cascade',
    'delete part 100 by cascade',
    'delete part 101 by cascade',
    'delete scan undefined by cascade',
    'delete scan undefined by cascade',
    'delete shelf 1',
    'update part 200 by cascade',
    'update visit undefined by cascade',
    'update visit undefined by cascade',
  ]);
  const of = (name) => heard.changes.find(({ table }) => table === name);
  assert.deepEqual(of('shelf').before, { id: 1, name: 'top', unmapped: 'unseen' });
  assert.deepEqual([of('visit').collection, of('visit').after], [undefined, { box_id: null, note: 'twice' }]);
  assert.deepEqual(heard.unread, []);
  const deleted = await hidden.dump();
  assert.deepEqual(deleted.odd, []);

  const undo = await listen((context) => revertChanges(model.Shelf, heard.kept, { context }));
  assert.deepEqual(await hidden.dump(), before);
  await revertChanges(model.Shelf, undo.kept);
  assert.deepEqual(await hidden.dump(), deleted);
});

test('a bulk delete comes in batches while it runs, and a failure in the last takes all back', async () => {
  const context = modelContext();
  const left = [];
  onChange(context, {
    async changed({ context, changes }) {
      left.push(await model.Tag.count({}, context));
      if (changes.length < 500) throw new Error('No more.');
    },
  });
  await assert.rejects(model.Tag.actions.deleteAll.run({}, { selection: {}, context }), /No more/);
  assert.deepEqual([left, await model.Tag.count()], [[700, 200, 0], 1200]);

  const heard = await listen((context) => model.Tag.actions.deleteAll.run({}, { selection: {}, context }));
  assert.deepEqual(
    heard.batches.map(({ changes }) => changes.length),
    [500, 500, 200],
  );
  assert.equal(new Set(heard.batches.map((batch) => batch.action)).size, 1);
  assert.deepEqual(
    heard.changes.toSorted((a, b) => a.key - b.key).map(({ before, after }) => [before, after]),
    Array.from({ length: 1200 }, (_, index) => [{ id: index + 1, name: `tag ${index + 1}` }, undefined]),
  );
});

test('the awkward schema can be emptied row by row, and comes back as it was', async () => {
  const awkward = await openAwkward();
  const before = await awkward.dump();
  const done = [];
  for (let count = -1; count < done.length; ) {
    count = done.length;
    for (const collection of Object.values(awkward.model).filter(({ actions }) => actions.delete)) {
      for (const { key, values } of (await collection.list({ limit: 8 })).records) {
        if (!(await collection.get(key)) || (await collection.actions.delete.validate({}, { key })).length > 0)
          continue;
        const heard = await listen((context) => collection.delete(key, { context }));
        const { key: told, before: row } = heard.changes.at(-1);
        assert.deepEqual([told, heard.unread], [key, []], collection.name);
        // MariaDB gives a list only six digits of a float.
        const comparable = (value) =>
          typeof value === 'number' && value % 1 ? value.toPrecision(6) : (value?.segment ?? value?.size ?? value);
        for (const [name, value] of Object.entries(valuesOfRow(collection, row)))
          if (values[name] !== null)
            assert.deepEqual(comparable(value), comparable(values[name]), `${collection.name}.${name}`);
        done.push([collection, heard.kept]);
      }
    }
  }
  assert.ok(done.length > 10, `${done.length} rows`);
  for (const [collection, kept] of done.toReversed()) await revertChanges(collection, kept);
  assert.deepEqual(await awkward.dump(), before);
});

const SKIPPING = {
  sqlite: `create trigger no_update before update on memo when old.name = 'locked' begin select raise(ignore); end;
    create trigger no_insert before insert on memo when new.name = 'locked' begin select raise(ignore); end;
    create trigger no_delete before delete on memo when old.name = 'locked' begin select raise(ignore); end;
    create trigger soft before delete on memo when old.name = 'soft' begin
      update memo set name = 'gone' where id = old.id; select raise(ignore); end;
    create trigger through instead of update on shown begin
      update memo set name = new.name where id = old.id and old.name <> 'locked'; end;`,
  postgres: `create function skip() returns trigger language plpgsql as $$begin
      if tg_op = 'DELETE' and old.name = 'soft' then update memo set name = 'gone' where id = old.id; return null; end if;
      return case when coalesce(old.name, new.name) = 'locked' then null else coalesce(new, old) end; end$$;
    create trigger skip before insert or update or delete on memo for each row execute function skip();
    create rule through as on update to shown do instead
      update memo set name = new.name where id = old.id and old.name <> 'locked';`,
}[dialect];

describe('a row that a trigger, a rule or a view skips', {
  skip: !SKIPPING && 'MariaDB cannot skip a row',
}, async () => {
  if (!SKIPPING) return;
  const properties = { id: p.integer().primary().autoincrement(), name: p.string() };
  const Memo = defineEntity({ name: 'Memo', properties: { ...properties, version: p.integer().version() } });
  const Shown = defineEntity({ name: 'Shown', properties });
  const orm = await openOrm([Memo, Shown], {
    sql: `create table memo (id ${dialect === 'sqlite' ? 'integer' : 'serial'} primary key, name text, version int default 1);
      create view shown as select id, name from memo;
      insert into memo (name) values ('locked'), ('free'), ('soft'), ('free'); ${SKIPPING}`,
  });
  const rename = action({ bulk: true, apply: (memo) => void Object.assign(memo, { name: 'renamed' }) });
  const model = reflect(orm, { Memo, Shown }, { Memo: { actions: { rename } } });
  const names = async () => (await model.Memo.list()).records.map(({ label }) => label);

  for (const [title, run] of [
    ['no listener', (work) => work(modelContext())],
    ['a listener', listen],
  ]) {
    test(`is refused, with ${title}`, async () => {
      for (const work of [
        (context) => model.Memo.update(1, { name: 'new' }, { context }),
        (context) => model.Shown.update(1, { name: 'new' }, { context }),
        (context) => model.Memo.create({ name: 'locked' }, { context }),
        (context) => model.Memo.create({ name: 'locked' }, { context, preset: { id: 9 } }),
        (context) => model.Memo.delete(1, { context }),
        (context) => model.Memo.actions.deleteAll.run({}, { selection: { keys: [1] }, context }),
        (context) => model.Memo.actions.rename.run({}, { selection: { keys: [2, 1] }, context }),
      ])
        assert.deepEqual(await issuesOf(run(work)), [`: ${DENIED}`], String(work));
      assert.deepEqual(await names(), ['locked', 'free', 'soft', 'free']);
    });
  }

  test('is not one that they write in another way', async () => {
    await model.Shown.update(2, { name: 'seen' });
    await model.Memo.delete(3);
    assert.deepEqual(await names(), ['locked', 'seen', 'gone', 'free']);
  });

  test('is left out of the count of a bulk delete', async () => {
    const heard = await listen((context) => model.Memo.actions.deleteAll.run({}, { selection: {}, context }));
    assert.deepEqual([heard.result.count, heard.changes.length, await names()], [3, 3, ['locked']]);
  });
});

describe('row-level security', { skip: dialect !== 'postgres' && 'only PostgreSQL has it' }, async () => {
  if (dialect !== 'postgres') return;
  const role = `viewstack_clerk_${randomBytes(6).toString('hex')}`;
  const database = await loadDatabase(`create role ${role} login password 'clerk';
    create table memo (id int primary key, name text, open boolean not null);
    create table private (id int primary key, memo_id int references memo on delete cascade);
    create table partly (id int primary key, memo_id int references memo on delete cascade);
    insert into memo values (1, 'locked', false), (2, 'free', true), (3, 'spare', true);
    insert into private values (1, 3); insert into partly values (1, 3), (2, 3);
    alter table memo enable row level security; alter table partly enable row level security;
    create policy r on memo for select using (true); create policy u on memo for update using (open);
    create policy d on memo for delete using (open); create policy i on memo for insert with check (open);
    create policy r on partly using (id = 1);
    grant all on memo, partly to ${role};`);
  const url = Object.assign(new URL(database.location), { username: role, password: 'clerk' });
  const served = await introspect(url.href);
  after(async () => {
    await served.orm.close(true);
    await database.execute(`drop owned by ${role}`);
    await database.execute(`drop role ${role}`);
  });
  const { Memo } = served.model;
  const { client } = await site({ memo: crud(Memo) });

  test('a cascade into rows that cannot be read names their tables', async () => {
    const heard = await listen((context) => Memo.delete(3, { context }));
    assert.deepEqual(heard.told, ['delete partly 1 by cascade', 'delete memo 3']);
    assert.deepEqual(heard.unread.toSorted(), ['partly', 'private']);
  });

  test('screens refuse what it skips or forbids, keep the typing, and count what was deleted', async () => {
    const edit = await (await client.get('/memo/id/1/update')).submit('Save', { Name: 'typed' });
    const removal = await (await client.get('/memo/id/1/delete')).submit('Delete');
    const creation = await (await client.get('/memo/create')).submit('Save', { ID: '7', Name: 'typed' });
    for (const page of [edit, removal, creation]) {
      assert.equal(page.status, 422);
      assert.ok(page.text.includes(DENIED));
    }
    for (const page of [edit, creation]) assert.equal(page.form('Save').value('Name'), 'typed');
    const all = await (await client.get('/memo/delete_all')).submit('Delete');
    assert.match(all.text, /Deleted 1 record\. The database did not allow the rest to be deleted\./);
    assert.deepEqual((await database.dump()).memo, [{ id: '1', name: 'locked', open: 'false' }]);
  });

  test('history says before and after such a delete that it cannot be undone', async () => {
    await database.execute("insert into memo values (4, 'held', true); insert into private values (4, 4)");
    const own = await MikroORM.init({ dbName: ':memory:', entities: [], discovery: { warnWhenNoEntities: false } });
    after(() => own.close(true));
    const watched = (await historySite({ Memo }, { orm: own })).client;
    const form = await watched.get('/memo/id/4/delete');
    assert.match(form.text, /This cannot be undone/);
    assert.deepEqual(undoUris(await form.submit('Delete')), []);
    assert.match((await watched.get('/history')).text, /some of its changes could not be recorded/);
  });
});
