import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { action, crud, ForbiddenError, jsonApi, reflect } from 'viewstack';
import { z } from 'zod';
import { site } from '../../support/app.ts';
import { openOrm } from '../../support/database.ts';

const id = () => p.integer().primary();
const Site = defineEntity({ name: 'Site', properties: { id: id(), url: p.string() } });
const Land = defineEntity({
  name: 'Land',
  properties: {
    id: id(),
    name: p.string(),
    code: p.string().length(20).unique().nullable(),
    papers: () => p.oneToMany(Paper).mappedBy('land'),
  },
});
const Person = defineEntity({
  name: 'Person',
  properties: {
    id: id(),
    name: p.string(),
    photo: p.blob().nullable(),
    secret: p.boolean().default(false),
    papers: () => p.manyToMany(Paper).mappedBy('authors'),
  },
});
const Paper = defineEntity({
  name: 'Paper',
  properties: {
    id: id(),
    title: p.string(),
    note: p.string().nullable(),
    email: p.string().nullable(),
    authors: () => p.manyToMany(Person).inversedBy('papers'),
    home: () => p.manyToOne(Site).nullable(),
    sources: () => p.manyToMany(Site),
    land: () => p.manyToOne(Land).nullable(),
    printedIn: () => p.manyToOne(Land).targetKey('code').nullable(),
  },
});
const entities = { Site, Land, Person, Paper };
const orm = await openOrm(Object.values(entities));
const byCase = { allowNew: true, matchCase: true, optionLabel: 'url' };
const model = reflect(orm, entities, {
  Person: {
    access: { scope: () => ({ secret: false }), actions: { update: (_c, person) => person?.values.name !== 'Fixed' } },
  },
  Paper: {
    fields: {
      email: { type: 'email' },
      authors: { nested: { rows: true, fields: ['name', 'photo'], maxNew: 2 } },
      land: { optionValue: 'code', where: { name: { $ne: 'Closed' } } },
      home: byCase,
      sources: byCase,
    },
    actions: {
      rename: action({
        input: z.object({ to: z.string() }),
        apply: (paper, { to }) => Object.assign(paper, { title: to }),
      }),
    },
  },
});
const { client } = await site(
  {
    paper: crud(model.Paper),
    search: crud(model.Paper, { form: { fields: ['title', 'land'], fieldOptions: { land: { control: 'search' } } } }),
    land: crud(model.Land),
    twice: crud(model.Paper, { form: { fields: ['title', 'email'], fieldOptions: { email: { confirm: true } } } }),
  },
  { model, plugins: [jsonApi()] },
);

const make = async (name, values) => (await model[name].create(values)).key;
const edit = (key, at = 'paper') => client.get(`/${at}/id/${key}/update`);
const stored = async (key, field) => (await model.Paper.get(key, { fields: [field] })).values[field];
const issuesOf = (promise) =>
  promise.then(
    () => [],
    ({ issues }) => issues.map(({ path, message }) => `${path.join('.')}: ${message}`),
  );

async function linked(key, name = 'authors') {
  const field = model.Paper.allFields.get(name);
  const shown = name === 'authors' ? 'name' : 'url';
  const { records } = await field.relation.target.list({ relatedTo: { field, key }, fields: [shown] });
  return records.map(({ values }) => values[shown]);
}

async function save(page, values) {
  const next = await page.submit('Save', values);
  assert.deepEqual([next.status, next.errors], [200, []]);
}

async function patch(key, values) {
  const init = { method: 'PATCH', headers: { 'content-type': 'application/json' }, body: JSON.stringify(values) };
  const response = await client.fetch(`/api/paper/id/${key}`, init);
  return [response.status, await response.json()];
}

test('a required text of only spaces is empty, on every path', async () => {
  const key = await make('Paper', { title: ' Kept ', note: '  ' });
  assert.deepEqual([await stored(key, 'title'), await stored(key, 'note')], [' Kept ', '  ']);
  const [required] = await issuesOf(model.Paper.create({}));
  for (const title of [' ', '\t\r\n', '\u00A0\u3000\u200B']) {
    assert.deepEqual(await issuesOf(model.Paper.create({ title })), [required]);
    assert.deepEqual(await issuesOf(model.Paper.update(key, { title })), [required]);
    assert.deepEqual(await issuesOf(model.Paper.actions.rename.run({ to: title }, { key })), [
      required.replace('title', 'to'),
    ]);
  }
  assert.equal((await (await edit(key)).submit('Save', { Title: '  ' })).status, 422);
  assert.equal((await patch(key, { title: '  ' }))[0], 422);
  const [{ issues }] = await model.Paper.actions.create.runEach([{ input: { title: ' ' } }]);
  assert.equal(issues.length, 1);
});

test('stored spaces stay, and block no other edit', async () => {
  const key = await make('Paper', { title: 'x' });
  await orm.em.fork().nativeUpdate(Paper, key, { title: '  ' });
  await save(await edit(key), { Note: 'a' });
  await model.Paper.update(key, { title: '  ', note: 'b' });
  assert.deepEqual([await stored(key, 'title'), await stored(key, 'note')], ['  ', 'b']);
});

test('`confirm` wants a changed text twice, and an unchanged one not at all', async () => {
  const key = await make('Paper', { title: 'x', email: 'a@x.example' });
  await save(await edit(key, 'twice'), { Title: 'y' });
  let page = await edit(key, 'twice');
  for (const [values, error] of [
    [{ 'Email, again': 'b@x.example' }, 'The two entries do not match.'],
    [{ Email: 'b@x.example', 'Email, again': '' }, 'Type this in both boxes.'],
    [{ 'Email, again': 'c@x.example' }, 'The two entries do not match.'],
  ]) {
    page = await page.submit('Save', values);
    assert.deepEqual(page.errors, [`Email: ${error}`]);
  }
  await save(page, { Email: 'c@x.example' });
  assert.equal(await stored(key, 'email'), 'c@x.example');
});

test('with `matchCase`, names that differ in case or accent are different records', async () => {
  const urls = ['https://x.example/Ae', 'https://x.example/ae', 'https://x.example/AE', 'https://x.example/aé'];
  const key = await make('Paper', { title: 'x', home: { name: urls[0] } });
  await save(await edit(key), { 'Or add a new one': urls[1] });
  assert.equal((await stored(key, 'home')).key, 2);
  await model.Paper.update(key, { sources: { add: [...urls, ...urls].map((name) => ({ name })) } });
  assert.deepEqual([await linked(key, 'sources'), await model.Site.count()], [urls, 4]);
});

test('rows edit, add and link shared records, and removing one only unlinks it', async () => {
  const [ada, bo] = [await make('Person', { name: 'Ada' }), await make('Person', { name: 'Bo' })];
  await make('Person', { name: 'Cy' });
  const key = await make('Paper', { title: 'x', authors: [ada, bo] });
  const other = await make('Paper', { title: 'y', authors: [ada, bo] });
  let page = await (await edit(key)).submit('Add person');
  page = await page.submit('Remove Person 2', {
    'Person 1': { Name: 'Ada Q' },
    'Person 3': { Photo: new File(['me'], 'di.txt') },
  });
  assert.match(page.text, /The link to Bo will be removed\. The record itself stays\./);
  page = await page.submit('Save', { 'Add existing ones': { 'Search to add': 'Cy' } });
  assert.deepEqual([page.status, page.errors.map((error) => error.split(': ', 2))], [422, [['Person 3', 'Name']]]);
  await model.Person.update(bo, { name: 'Bo R' });
  await save(page, { 'Person 3': { Name: 'Di' } });
  assert.deepEqual(
    [await linked(key), await linked(other)],
    [
      ['Ada Q', 'Cy', 'Di'],
      ['Ada Q', 'Bo R'],
    ],
  );
  const [di] = (await model.Person.list({ search: 'Di' })).records;
  assert.equal(Buffer.from((await model.Person.readFile(di.key, 'photo')).bytes).toString(), 'me');
});

test("an edit of a shared record conflicts with someone else's", async () => {
  const eve = await make('Person', { name: 'Eve' });
  const key = await make('Paper', { title: 'x', authors: [eve] });
  const page = await edit(key);
  await model.Person.update(eve, { name: 'Theirs' });
  const conflict = await page.submit('Save', { 'Person 1': { Name: 'Mine' } });
  assert.equal(conflict.status, 409);
  await save(conflict);
  assert.deepEqual(await linked(key), ['Mine']);
});

test("the related records' own rules hold", async () => {
  const [fixed, spy, free] = [
    await make('Person', { name: 'Fixed' }),
    await make('Person', { name: 'Spy' }),
    await make('Person', { name: 'Free' }),
  ];
  const key = await make('Paper', { title: 'x', authors: [fixed, spy] });
  await orm.em.fork().nativeUpdate(Person, spy, { secret: true });
  const change = (authors) => model.Paper.update(key, { authors });
  const values = { name: 'New' };
  await assert.rejects(change({ update: [{ key: fixed, values }] }), ForbiddenError);
  for (const [authors, path] of [
    [{ update: [{ key: spy, values }] }, 'authors.update.0'],
    [{ update: [{ key: free, values }] }, 'authors.update.0'],
    [{ add: [{ key: free, values: { secret: true } }] }, 'authors.add.0'],
    [{ add: [{ values }, { values }, { values }] }, 'authors'],
  ]) {
    assert.equal((await issuesOf(change(authors)))[0]?.split(/:|\.values/)[0], path);
  }
  const page = await edit(key);
  assert.deepEqual([page.texts('.row .read-only')[0], page.body.includes('Spy')], ['Fixed', false]);
  await save(await page.submit('Remove Person 1'));
  await orm.em.fork().nativeUpdate(Person, spy, { secret: false });
  assert.deepEqual(await linked(key), ['Spy']);
});

test('the API has the same rows, and a duplicate shares their records', async () => {
  const key = await make('Paper', { title: 'x', authors: { add: [{ values: { name: 'Gus' } }] } });
  const { values } = await (await client.fetch(`/api/paper/id/${key}`)).json();
  const [gus] = values.authors;
  const authors = [{ ...gus, values: { ...gus.values, name: `${gus.values.name} T` } }, { values: { name: 'Hal' } }];
  assert.equal((await patch(key, { authors }))[0], 200);
  assert.deepEqual(await linked(key), ['Gus T', 'Hal']);

  const people = await model.Person.count();
  await save(await client.get(`/paper/id/${key}/duplicate`), { Title: 'Copied' });
  const [copy] = (await model.Paper.list({ search: 'Copied' })).records;
  assert.deepEqual([await linked(copy.key), await model.Person.count()], [['Gus T', 'Hal'], people]);
});

test('a picker sends its `optionValue`, and a foreign key may refer to that column', async () => {
  const lands = { Norway: 'NO', Seven: '1', Nameless: null, Closed: 'XX' };
  for (const [name, code] of Object.entries(lands)) await make('Land', { name, code });
  const chosen = async (key) => [(await stored(key, 'land'))?.label, (await stored(key, 'printedIn'))?.label];
  const blank = await client.get('/paper/create?initial.land=NO');
  assert.deepEqual([blank.form().value('Land'), blank.texts('[name=field.land] [value=1]')], ['Norway', ['Seven']]);
  const refused = await blank.submit('Save', { 'Printed in': 'Seven' });
  assert.equal(refused.form().value('Land'), 'Norway');
  await save(refused, { Title: 'Coded' });
  const [{ key }] = (await model.Paper.list({ search: 'Coded' })).records;
  assert.deepEqual(await chosen(key), ['Norway', 'Seven']);
  const [{ printed_in_id: column }] = await orm.em.fork().execute(`select printed_in_id from paper where id = ${key}`);
  assert.equal(column, '1');

  assert.deepEqual((await edit(key)).texts('[name=field.land] option'), ['None', 'Nameless', 'Norway', 'Seven']);
  await save(await edit(key), { Land: 'Nameless', 'Printed in': 'Norway' });
  assert.deepEqual(await chosen(key), ['Nameless', 'Norway']);
  assert.equal((await (await edit(key)).submit('Save', { 'Printed in': 'Nameless' })).status, 422);
  await save(await edit(key, 'search'), { Land: 'NO' });
  assert.match((await edit(key, 'search')).body, /value="NO" data-key/);

  const fromRelatedList = await (await client.get('/land/id/1/view')).section('Papers').follow('Add');
  for (const page of [fromRelatedList, await client.get(`/paper/id/${key}/duplicate`)])
    assert.deepEqual([page.form().value('Land'), page.texts('[name=field.land] option').length], ['Norway', 4]);

  const mine = await edit(key);
  await model.Paper.update(key, { land: 2 });
  const conflict = await mine.submit('Save', { Land: 'Nameless' });
  assert.equal(conflict.status, 409);
  await save(conflict);
  assert.equal((await chosen(key))[0], 'Nameless');
  for (const code of ['XX', 'ZZ', '@key:4']) {
    const page = await (await client.get(`/paper/create?initial.land=${code}`)).submit('Save', { Title: 'x' });
    assert.deepEqual([page.status, page.texts('[name=field.land] [selected]')], [422, [code]]);
  }
});

test('mistakes in these options are named', () => {
  const reflecting = (fields) => () => reflect(orm, entities, { Paper: { fields } });
  assert.throws(reflecting({ land: { optionValue: 'name' } }), /"name" must be a unique field/);
  assert.throws(reflecting({ land: { optionValue: 'cod' } }), /no field "cod". Did you mean "code"/);
});
