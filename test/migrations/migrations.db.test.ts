import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { migrate } from 'viewstack';
import { codeIn } from '../../scripts/manual/code-blocks.ts';
import { entities as starter } from '../../share/starter/app/entities.ts';
import { makeMigration } from '../../src/migrations/make.ts';
import { Migrations } from '../../src/migrations/migrations.ts';
import { folderWith } from '../support/app.ts';
import { createDatabase, dialect } from '../support/database.ts';

const blocks = (language) => codeIn('guides/migrations.md', language);
const [FILL, RENAME] = blocks('sql');
const PROPERTIES = blocks('diff')[0]
  .match(/(?<=^\+).*/gm)
  .join('');
const added = (self) => new Function('p', 'self', `return { ${PROPERTIES.replace('Project', 'self()')} }`)(p, self);
const onSqlite = { skip: dialect !== 'sqlite' };

function entitiesWith(more = () => ({})) {
  const Project = defineEntity({
    name: 'Project',
    properties: { id: p.integer().primary(), name: p.string(), ...more(() => Project) },
  });
  const Task = defineEntity({
    name: 'Task',
    properties: { id: p.integer().primary(), project: () => p.manyToOne(Project).deleteRule('cascade') },
  });
  return [Project, Task];
}

const opened = [];
const closeAll = () => Promise.all(opened.splice(0).map((orm) => orm.close(true)));
after(closeAll);

/** A database and a folder of migrations. Each `start` is the app with other entities. */
async function project(folder = folderWith({})) {
  const { driver, connection } = await createDatabase();
  const { MikroORM } = await import(driver);
  return async (entities) => {
    const orm = await MikroORM.init({ ...connection, entities });
    opened.push(orm);
    if (dialect === 'sqlite') await orm.em.execute('pragma synchronous = off');
    const migrations = new Migrations(orm, folder);
    return {
      orm,
      folder,
      make: (name, options) => makeMigration(migrations, name, options),
      run: () => migrate(orm, folder),
      write: (file, text) => writeFileSync(join(folder, file), text),
      sql: (query) => orm.em.execute(query),
      column: async (query) => (await orm.em.execute(query)).map((row) => Object.values(row)[0]),
    };
  };
}

const start = await project();

test('a text, an enum and a relation are added to a table with rows and children', async (t) => {
  const first = await start(entitiesWith());
  assert.equal((await first.make('Start')).file, '0001-start.sql');
  await assert.rejects(first.make('again'), /0001-start\.sql has not run yet/);
  assert.deepEqual(await first.run(), ['0001-start.sql']);
  await first.sql("insert into project (name) values ('Pond'), ('Shed'), ('Gone')");
  await first.sql('insert into task (project_id) values (1), (2), (2)');
  await first.sql('delete from project where id = 3');

  const app = await start(entitiesWith(added));
  const warned = t.mock.method(process, 'emitWarning', () => {});
  assert.deepEqual(await app.run(), []);
  assert.match(warned.mock.calls[0].arguments[0], /lacks project\.summary, project\.stage, project\.parent_id\./);
  await app.make('add stage');
  const other = await start(entitiesWith(added));
  assert.deepEqual((await Promise.all([app.run(), other.run()])).flat(), ['0002-add-stage.sql']);
  assert.deepEqual(await app.sql('select name, summary, stage, parent_id from project order by id'), [
    { name: 'Pond', summary: '', stage: 'planned', parent_id: null },
    { name: 'Shed', summary: '', stage: 'planned', parent_id: null },
  ]);
  assert.deepEqual(await app.column('select project_id from task order by id'), [1, 2, 2]);
  assert.equal(await app.make('nothing'), undefined);

  await app.sql("insert into project (name) values ('Hedge')");
  assert.deepEqual(await app.column("select id from project where name = 'Hedge'"), [4], 'No key is used twice.');
  await assert.rejects(app.sql("update project set stage = 'lost'"));
  await assert.rejects(app.sql('insert into task (project_id) values (99)'), /foreign key/i);
});

test('a failing migration leaves nothing behind, or says what it has left and goes on from there', async () => {
  const app = await start(entitiesWith(added));
  const script = (last) => `-- A note; it's long.\r\ncreate table note (body varchar(50));\r\n\r\n${last}`;
  app.write('0003-fill.sql', FILL);
  app.write('0004-note.sql', Buffer.from(`\uFEFF${script('insert into nowhere values (1);')}`, 'utf16le'));
  const kept =
    dialect === 'mariadb' ? 'kept 0003-fill.sql and the first statement of 0004-note.sql' : 'Nothing was changed';
  await assert.rejects(app.run(), new RegExp(`0004-note\\.sql:4: .*nowhere.*\n.*${kept}`, 's'));
  assert.deepEqual(await app.column('select parent_id from project where id = 2'), [dialect === 'mariadb' ? 1 : null]);

  app.write('0004-note.sql', script("insert into note values ('Why?;\nÜber -- it''s $1')"));
  await app.run();
  assert.deepEqual(await app.column('select body from note'), ["Why?;\nÜber -- it's $1"]);
  assert.deepEqual(await app.column('select parent_id from project where id = 2'), [1]);
});

test('nothing is dropped unasked, and a renaming keeps the values', async () => {
  const renamed = (self) => {
    const { summary, ...others } = added(self);
    return { headline: summary, ...others };
  };
  const app = await start(entitiesWith(renamed));
  await app.sql("update project set summary = 'Dig'");
  app.write((await app.make('rename', { blank: true })).file, RENAME);
  await app.run();
  await assert.rejects(app.make('tidy'), /would drop the table note, and the values there\. Add --drop/);
  await app.make('tidy', { drop: true });
  await app.run();
  assert.deepEqual(await app.column('select distinct headline from project'), ['Dig']);
  await assert.rejects(app.sql('select * from note'));
});

test('a trigger is one statement, and files that cannot run in order or in one transaction are refused', async () => {
  const app = await start(entitiesWith());
  const body = "update project set name = case when name = '' then 'a' else 'Busy' end where id = new.project_id;";
  const trigger = 'create trigger busy after insert on task for each row';
  app.write(
    '0007-busy.sql',
    dialect === 'postgres'
      ? `create function busy() returns trigger language plpgsql as $x$ begin ${body} return new; end $x$;
         ${trigger} execute function busy(); insert into task (project_id) values (1);`
      : `${trigger} begin ${body} end; insert into task (project_id) values (1);`,
  );
  await app.run();
  assert.deepEqual(await app.column('select name from project where id = 1'), ['Busy']);
  for (const [file, text, error] of [
    ['0008-own.sql', 'delete from task;\nCOMMIT;', /0008-own\.sql:2: migrations run in a transaction already/],
    ['0007-twin.sql', '', /0007-busy\.sql and 0007-twin\.sql have one number/],
    ['later.sql', '', /Start its name with a number/],
  ]) {
    app.write(file, text);
    await assert.rejects(app.run(), error);
    rmSync(join(app.folder, file));
  }
  await assert.rejects(migrate(app.orm, join(app.folder, 'none')), /There is no folder .*Deploy it with the app/);
  await closeAll();
});

test(
  'on SQLite, a stuck database recovers as the guide says, and a rebuild keeps what was made by hand',
  onSqlite,
  async () => {
    const begin = await project();
    const before = await begin(entitiesWith());
    await before.orm.schema.create();
    await before.sql("insert into project (name) values ('Pond')");
    await before.sql('insert into task (project_id) values (1)');
    const stuck = await begin(entitiesWith(added));
    await assert.rejects(stuck.orm.schema.update({ safe: true }), /NOT NULL/);
    await assert.rejects(stuck.make('start'), /project__temp_alter is left from a change that failed/);
    await before.sql(/'(drop table .*)'/.exec(blocks('sh')[1])[1].replace('book', 'project'));
    await assert.rejects(stuck.make('start'), /Take your change back/);
    assert.equal((await before.make('start')).recorded, true);

    await before.sql('create view names as select name from project');
    await before.sql("create trigger calm before delete on project begin select raise(abort, 'Stay.'); end");
    const required = await begin(entitiesWith((self) => ({ owner: () => p.manyToOne(self()), ...added(self) })));
    const { file } = await required.make('required');
    await assert.rejects(required.run(), /NOT NULL constraint failed.*\nNothing was changed/);
    assert.deepEqual(await before.column("select name from sqlite_master where name like '%temp%'"), []);
    rmSync(join(before.folder, file));

    const app = await begin(entitiesWith(() => ({ madeAt: p.datetime().defaultRaw('current_timestamp') })));
    await app.make('made at');
    await app.run();
    assert.match((await app.column('select made_at from project'))[0], /^\d{4}-/);
    assert.deepEqual(await app.column('select name from names'), ['Pond']);
    await assert.rejects(app.sql('delete from project'), /Stay\./);
    app.write('0003-orphans.sql', 'update project set id = 5;');
    await assert.rejects(app.run(), /rows of "task" would refer to no row of "project".*\nNothing was changed/);
    assert.deepEqual(await app.column('select project_id from task join project on project.id = project_id'), [1]);
  },
);

test("the starter's migrations make just what its entities describe", onSqlite, async () => {
  const folder = join(import.meta.dirname, '../../share/starter/app/migrations');
  const copy = folderWith(
    Object.fromEntries(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file))])),
  );
  const app = await (await project(copy))(starter);
  await app.run();
  assert.equal(await app.make('more'), undefined);
});
