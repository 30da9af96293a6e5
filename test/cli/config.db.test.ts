import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { createApp } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { describeConfigured } from '../../src/cli/config/describe.ts';
import { configSchema } from '../../src/cli/config/schema.ts';
import { defaultRoot } from '../../src/crud/default-root.ts';
import { openDescribed } from '../../src/orm/introspect/introspect.ts';
import { folderWith } from '../support/app.ts';
import { loadDatabase } from '../support/awkward.ts';
import { portable } from '../support/introspection-schema.ts';

const { location, dump } = await loadDatabase(
  portable(`
    create table people (id ID, name varchar(40), nick varchar(40), api_token varchar(40), salary integer);
    create table entries (id ID, title varchar(40), code varchar(9) not null, penned_by integer, stars integer not null, extra json);
    create table notes (id ID, body varchar(40), person_id integer);
    create table jobs (id ID, name varchar(40));
    create table job_people (job_id integer not null, person_id integer not null, primary key (job_id, person_id),
      foreign key (job_id) references jobs (id), foreign key (person_id) references people (id));
    create table scraps (id ID, name varchar(40));
    create table memos (id ID, name varchar(40), removed_on date);
    insert into memos (name) values ('Call');
    insert into people (name, nick, api_token, salary) values ('Ada Example', 'quill', 'open', 7001);
    insert into entries (title, code, penned_by, stars) values ('Tides', 'a', 1, 2), ('Dunes', 'b', 1, 5);
    insert into notes (body, person_id) values ('first', 1);`),
);

const path = join(folderWith({}), 'site.json');
function configured(content, flags = {}) {
  writeFileSync(path, content.constructor === Object ? JSON.stringify(content, null, 2) : content);
  return describeConfigured(location, { guess: true, ...flags }, path);
}
const refusal = (content) =>
  configured(content).then(assert.fail, ({ message }) => message.replaceAll(path, 'site.json').split('\n  '));

describe('a config file', async () => {
  const { description, title, screens } = await configured({
    title: 'Diary',
    tables: {
      people: {
        singular: 'Writer',
        label: ['nick'],
        columns: { salary: { hidden: true }, api_token: { hidden: false }, entries: { label: 'Works' } },
      },
      entries: {
        plural: 'Days',
        group: 'Writing',
        list: ['stars', 'title', 'penned_by'],
        sort: ['-stars'],
        columns: {
          penned_by: { relation: 'people', label: 'Hand' },
          code: { readOnly: true },
          stars: { readOnly: true },
        },
      },
      notes: { readOnly: true, columns: { body: { type: 'markdown' }, person_id: { relation: false } } },
      scraps: { hidden: true },
      memos: { softDelete: 'removed_on', summary: false },
    },
  });
  const { model, orm, warnings } = await openDescribed(location, description, {});
  test.after(() => orm.close(true));
  const visitor = testClient(
    await createApp({ model, root: defaultRoot({ model, title }, screens), secret: 's'.repeat(32) }),
  );

  test('gives a table a trash', async () => {
    await (await visitor.get('/memo/id/1/delete')).submit('Move to trash');
    assert.deepEqual(
      [(await visitor.get('/memo')).rows, (await visitor.get('/memo/trash')).rows[0].Name],
      [[], 'Call'],
    );
    assert.match(String(await refusal({ tables: { memos: { softDelete: 'name' } } })), /"name" must be a boolean/);
  });

  test("turns a table's summary off", async () => {
    const statuses = [(await visitor.get('/memo/summary')).status, (await visitor.get('/entry/summary')).status];
    assert.deepEqual(statuses, [404, 200]);
  });

  test('chooses names, labels, relations, and the columns and order of a list', async () => {
    const list = await visitor.get('/entry');
    assert.equal(list.heading, 'Days');
    assert.match(list.title, /Diary/);
    assert.match(list.body, /<nav.*Writing.*Days.*<\/nav>/s);
    assert.deepEqual(
      Object.entries(list.rows[0]).filter(([, text]) => /^(5|Dunes|quill|b)$/.test(text)),
      [
        ['Stars', '5'],
        ['Title', 'Dunes'],
        ['Hand', 'quill'],
      ],
    );
    assert.equal((await visitor.get('/person')).heading, 'Writers');
    assert.match((await visitor.get('/person/id/1/view')).text, /Works/);
    assert.equal((await model.Note.get(1)).values.personId.label, undefined);
  });

  test('makes a column of text Markdown', async () => {
    assert.deepEqual((await visitor.get('/note/id/1/view')).texts('.markdown p'), ['first']);
    const typed = (stars) => refusal({ tables: { entries: { columns: { stars } } } });
    assert.match(String(await typed({ type: 'markdown' })), /only a column of text/);
    assert.match(String(await typed({ type: 'md' })), /one of "string", "text", "markdown"/);
  });

  test('hides and shows', async () => {
    const { fields, body } = await visitor.get('/person/id/1/view');
    assert.equal(fields['Api token'], 'open');
    assert.doesNotMatch(body, /Salary|7,001/);
    assert.equal(model.Scrap, undefined);
  });

  test('keeps what is read-only from being written', async () => {
    const before = await dump();
    await model.Entry.update(1, { code: 'z' }).catch(() => {});
    assert.deepEqual(await dump(), before);
    assert.deepEqual(Object.keys(model.Note.actions), []);
    assert.equal((await visitor.get('/entry/create')).status, 403);
    assert.deepEqual(warnings, ['entries takes no new rows: stars is read-only, and needs a value.']);
  });
});

test('a flag wins over the file', async () => {
  const tables = { people: { hidden: true, columns: { salary: { hidden: true }, nick: { hidden: false } } } };
  const { description } = await configured({ tables }, { tables: ['people'], show: ['salary'], hide: ['nick'] });
  const { salary, nick } = description.entities[0].collection.fields;
  assert.deepEqual([salary?.hidden, nick.hidden], [undefined, true]);
});

test('every mistake is listed at once, with its place and the nearest right name', async () => {
  const lines = await refusal(`{
  "titel": "Diary",
  "tables": {
    "peple": {},
    "people": { "label": "api_token", "readOnly": "yes", "list": ["name", "nik"] },
    "PEOPLE": {},
    "entries": {
      "label": "extra", "sort": ["-pennedBy"], "label": "title",
      "columns": { "titel": {}, "code": { "readonly": true }, "penned_by": { "relation": "poeple" } }
    },
    "job_people": { "plural": "Staffing", "columns": { "job_id": { "relation": "notes" } } }
  }
}`);
  assert.deepEqual(lines, [
    'the config file has 14 mistakes:',
    'site.json:2:3: there is no option "titel". Did you mean "title"?',
    'site.json:4:5: tables.peple: there is no table "peple". Did you mean "people"?',
    'site.json:5:17: tables.people.label: "api_token" is hidden. Leave it out here, or give it "hidden": false.',
    'site.json:5:39: tables.people.readOnly: this takes true or false, without quotes.',
    'site.json:5:75: tables.people.list: people has no column "nik". Did you mean "nick"?',
    'site.json:6:5: tables.PEOPLE: people has an entry already. Join the two.',
    'site.json:8:7: tables.entries.label: "extra" holds JSON, a list or a file, which cannot label records.',
    'site.json:8:34: tables.entries.sort: entries has no column "pennedBy". Did you mean "penned_by"?',
    'site.json:8:48: tables.entries: "label" is given twice. Join the two.',
    'site.json:9:20: tables.entries.columns.titel: entries has no column "titel". Did you mean "title"?',
    'site.json:9:43: tables.entries.columns.code: there is no option "readonly". Did you mean "readOnly"?',
    'site.json:9:78: tables.entries.columns.penned_by.relation: it must lead to a table with a key of one column, or a unique column, not to "poeple". Did you mean "people"?',
    'site.json:11:5: tables.job_people: job_people only links two tables, and has no screens. Change its field in each of those.',
    'site.json:11:68: tables.job_people.columns.job_id.relation: job_people.job_id has a foreign key, which decides its relation.',
  ]);
});

test('a file that is not JSON is refused at its place', async () => {
  assert.deepEqual(await refusal('{\r\n"title": "a"\r\n"tables": {}}'), [
    'site.json:3:1: this is not JSON: a comma is missing before this.',
  ]);
  assert.match((await refusal('{ “title”: 1 }'))[0], /^site.json:1:3: .* straight double quotes/);
  assert.match((await refusal(' '))[0], /the file is empty/);
  assert.match((await refusal('[]'))[1], /^site.json:1:1: this takes an object/);
  await assert.rejects(describeConfigured(location, {}, `${path}x`), /there is no such file/);
});

test('a BOM, UTF-16, comments and a trailing comma read like a clean file', async () => {
  const text = '\uFEFF{ // ours\r\n "title": " Größe ",\r\n}';
  for (const bytes of [Buffer.from(text), Buffer.from(text, 'utf16le')]) {
    assert.equal((await configured(bytes)).title, 'Größe');
  }
});

test('the shipped JSON Schema is the one that files are checked by', () => {
  const shipped = JSON.parse(readFileSync(new URL('../../share/config.schema.json', import.meta.url), 'utf8'));
  assert.deepEqual(shipped, z.toJSONSchema(configSchema, { target: 'draft-7' }));
});
