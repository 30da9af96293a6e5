import assert from 'node:assert/strict';
import { copyFileSync, existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { defineEntity, MikroORM, p } from '@mikro-orm/sqlite';
import Database from 'better-sqlite3';
import { crud, modelContext, reflect } from 'viewstack';
import { folderWith, site } from '../../../support/app.ts';

const Note = defineEntity({ name: 'Note', properties: { id: p.integer().primary(), text: p.string() } });
const Endless = defineEntity({ name: 'Endless', properties: { id: p.integer().primary() } });

const SCHEMA = `
  create table note (id integer primary key, text text not null);
  insert into note (text) values ('first'), ('second');
  insert into note values (9007199254740993, 'last');
  create view endless as
    with recursive r(id) as (select min(id) from note union all select id + 1 from r) select id from r where id < 0;`;
/** Makes the file too large for a pass over it to count as quick. */
const BALLAST = 'create table ballast (bytes); insert into ballast values (zeroblob(5000000));';

const orms = [];
after(() => Promise.all(orms.map((orm) => orm.close())));

async function notes({ sql = '', options = {}, prepare = undefined, timeout = 5000, memory = false } = {}) {
  const file = memory ? ':memory:' : join(folderWith({}), 'notes.sqlite');
  const orm = await MikroORM.init({ entities: [Note, Endless], dbName: file, driverOptions: { timeout } });
  orms.push(orm);
  const native = await orm.em.getConnection().getNativeClient();
  native.exec(SCHEMA + sql);
  prepare?.(native);
  const model = reflect(orm, { Note, Endless });
  const made = await site({ note: crud(model.Note), endless: crud(model.Endless) }, { model, ...options });
  return { ...made, orm, model, file };
}

/** A request that is known to be under way, and whether it has been answered. */
async function begun(answer) {
  const request = { answered: false, answer: Promise.resolve(answer).finally(() => (request.answered = true)) };
  for (let turn = 0; turn < 5; turn++) await nextTurn();
  return request;
}

const texts = async ({ Note }, query = {}) =>
  (await Note.list(query, modelContext())).records.map(({ values }) => values.text);

for (const mode of ['delete', 'wal']) {
  describe(`a SQLite file in journal mode ${mode}`, () => {
    const sql = `pragma journal_mode = ${mode}; ${BALLAST}`;
    const shared = notes({ sql });

    test('a read without end holds up no page and no save, and ends when its visitor leaves', async () => {
      const { app, model, logged } = await shared;
      const visitor = new AbortController();
      const slow = await begun(app.request('/endless', { signal: visitor.signal }));
      assert.match(await (await app.request('/note?q=second')).text(), /second/);
      await model.Note.update(1, { text: 'changed' });
      assert.deepEqual(await texts(model, { search: 'changed' }), ['changed']);
      assert.equal(slow.answered, false);
      visitor.abort('gone');
      assert.equal((await slow.answer).status, 499);
      assert.deepEqual(logged, []);
    });

    test('another process reads exact values, for the model and for the ORM', async () => {
      const { model, orm } = await shared;
      const { records } = await model.Note.list({ search: 'last' });
      assert.equal(records[0].segment, '9007199254740993');
      const rows = await orm.em.getConnection().execute("select text, x'01ff' as b from note where text like 'sec%'");
      assert.deepEqual(rows, [{ text: 'second', b: Buffer.from([1, 255]) }]);
    });

    test('others read what is committed while a transaction is open', async () => {
      const { app, model, orm } = await shared;
      const [written, finish] = [Promise.withResolvers(), Promise.withResolvers()];
      const context = modelContext();
      const saving = model.Note.asOneAction('slow', context, async () => {
        await model.Note.update(2, { text: 'pending' }, { context });
        assert.equal((await model.Note.get(2, {}, context)).values.text, 'pending');
        written.resolve();
        await finish.promise;
      });
      await written.promise;
      assert.match(await (await app.request('/note/id/2/view')).text(), /second/);
      assert.deepEqual(await texts(model, { search: 'pending' }), []);
      assert.equal((await orm.em.fork().findOne(Note, 2)).text, 'second');
      finish.resolve();
      await saving;
      assert.deepEqual(await texts(model, { search: 'pending' }), ['pending']);
    });

    test('the process goes on while another program has locked the file, and so do those who waited', async () => {
      const { app, model, orm, file } = await shared;
      const other = new Database(file);
      other.exec('begin exclusive');
      const page = await begun(app.request('/note/id/1/view'));
      const save = await begun(model.Note.update(2, { text: 'saved' }));
      const raw = await begun(orm.em.fork().nativeUpdate(Note, 1, { text: 'raw' }));
      assert.equal((await app.request('/_viewstack/health')).status, 200);
      assert.deepEqual([save.answered, raw.answered], [false, false]);
      if (mode === 'wal') assert.equal((await page.answer).status, 200);
      else assert.equal(page.answered, false);
      other.exec('commit').close();
      assert.equal((await page.answer).status, 200);
      await Promise.all([save.answer, raw.answer]);
      assert.deepEqual(await texts(model, { keys: [1, 2] }), ['raw', 'saved']);
    });

    test('closing the ORM ends a read, and leaves no file behind', async () => {
      const { app, orm, file } = await shared;
      const slow = await begun(app.request('/endless'));
      await orm.close();
      assert.equal((await slow.answer).status, 500);
      assert.deepEqual([`${file}-wal`, `${file}-shm`].filter(existsSync), []);
    });
  });
}

test('a statement is ended after statementTimeout, in a small file too', async () => {
  const { app } = await notes({ options: { statementTimeout: 100 } });
  const response = await app.request('/endless');
  assert.equal(response.status, 503);
  assert.equal((await app.request('/note')).status, 200);
});

test('a long result arrives whole and in order', async () => {
  const { orm } = await notes({ sql: BALLAST });
  const numbers = 'with recursive r(n) as (select 0 union all select n + 1 from r where n < 4500) select n from r';
  const rows = await orm.em.getConnection().execute(`select n from (${numbers})`);
  assert.deepEqual(
    rows,
    Array.from({ length: 4501 }, (_, n) => ({ n })),
  );
});

test('a file that stays locked gives 503', async () => {
  const { app, file } = await notes({ timeout: 30 });
  const other = new Database(file);
  other.exec('begin exclusive');
  assert.equal((await app.request('/note')).status, 503);
  other.close();
  assert.equal((await app.request('/note')).status, 200);
});

test("what only the app's own connection knows is read there", async () => {
  const select = (orm, condition) => orm.em.getConnection().execute(`select text from note where ${condition}`);
  const added = await notes({ sql: BALLAST, prepare: (native) => native.function('shout', (text) => `${text}!`) });
  assert.deepEqual(await select(added.orm, "shout(text) = 'first!'"), [{ text: 'first' }]);
  const replaced = await notes({ sql: BALLAST, prepare: (native) => native.pragma('case_sensitive_like = on') });
  assert.deepEqual(await select(replaced.orm, "text like 'FIRST'"), []);
  const shadowed = await notes({ sql: `${BALLAST} create temp table note (text);` });
  assert.deepEqual(await select(shadowed.orm, '1'), []);
  const inMemory = await notes({ sql: BALLAST, memory: true });
  assert.deepEqual(await texts(inMemory.model, { search: 'first' }), ['first']);
});

test('a file that has taken the place of the open one is not read by mistake', async () => {
  const { model, file } = await notes({ sql: BALLAST });
  await model.Note.get(1);
  copyFileSync(file, `${file}.new`);
  new Database(`${file}.new`).exec("update note set text = 'other'").close();
  renameSync(`${file}.new`, file);
  assert.deepEqual(await texts(model, { search: 'first' }), ['first']);
});

test('a transaction that the app began in SQL sees its own writes', async () => {
  const connection = (await notes()).orm.em.getConnection();
  await connection.execute('begin');
  await connection.execute("update note set text = 'mine' where id = 1");
  assert.deepEqual(await connection.execute('select text from note where id = 1'), [{ text: 'mine' }]);
  await connection.execute('rollback');
});
