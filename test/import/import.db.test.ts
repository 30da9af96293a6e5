import assert from 'node:assert/strict';
import { existsSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { pino } from 'pino';
import { controller, createApp, crud, onChange, reflect, SiteLayout, ValidationError } from 'viewstack';
import { history } from 'viewstack/history';
import { importer } from 'viewstack/import';
import { testClient } from 'viewstack/testing';
import { folderWith } from '../support/app.ts';
import { openOrm } from '../support/database.ts';
import { userNamed } from '../support/history.ts';
import { countsOn, csv, errorsOn, outcome, preview } from '../support/import.ts';

const id = () => p.integer().primary().autoincrement();
const Maker = defineEntity({
  name: 'Maker',
  properties: { id: id(), name: p.string(), kites: () => p.oneToMany(Kite).mappedBy('maker') },
});
const Kite = defineEntity({
  name: 'Kite',
  properties: {
    id: id(),
    name: p.string().length(40),
    code: p.string().nullable().unique(),
    maker: () => p.manyToOne(Maker).nullable(),
    price: p.decimal().precision(10).scale(3).nullable(),
    stock: p.integer().default(7),
    serial: p.bigint().nullable(),
    flies: p.boolean().nullable(),
    shape: p.enum(['box', 'flat_delta']).nullable(),
    made: p.date().nullable(),
    checkedAt: p.datetime().nullable(),
    extras: p.json().nullable(),
    note: p.text().nullable(),
    shop: p.string().nullable(),
  },
  checks: [{ name: 'few', expression: 'stock < 1000' }],
});
const Ticket = defineEntity({
  name: 'Ticket',
  properties: { id: id(), name: p.string(), place: p.integer().nullable() },
  hooks: {
    beforeCreate: [
      async ({ entity, em }) => {
        if (entity.name === 'refused') throw new ValidationError([{ path: ['name'], message: 'Not that one.' }]);
        if (entity.name === 'broken') throw new Error('A fault in the hook.');
        entity.place = await em.count(Ticket);
      },
    ],
  },
});
const Span = defineEntity({
  name: 'Span',
  properties: { maker: () => p.manyToOne(Maker).primary(), size: p.bigint().primary(), name: p.string() },
});
const Knot = defineEntity({ name: 'Knot', properties: { code: p.string().primary(), name: p.string() } });
const orm = await openOrm([Maker, Kite, Ticket, Span, Knot]);
const isClerk = ({ user }) => user?.name === 'clerk';
const model = reflect(
  orm,
  { Maker, Kite, Ticket, Span, Knot },
  {
    Maker: { access: { scope: (c) => !isClerk(c) || { name: { $ne: 'Secret' } } } },
    Kite: {
      fields: { price: { hidden: isClerk }, note: { nullIfEmpty: false } },
      validate: ({ name, flies }) => (name === 'Brick' && flies ? { flies: 'A brick does not fly.' } : undefined),
      access: { actions: { update: (c, kite) => !isClerk(c) || kite?.values.name !== 'Locked' } },
    },
  },
);
const folder = folderWith({});
const start = (options = {}, plugins = [history()]) =>
  createApp({
    model,
    secret: 'the same in each process of this app',
    logger: pino({ level: 'silent' }),
    user: (c) => userNamed(c.req.header('x-user') ?? 'admin'),
    limits: { uploadBytes: 1000 },
    plugins: [...plugins, importer({ folder, ...options })],
    root: controller({
      base: (c) => c.pushViewport(SiteLayout),
      children: {
        kite: crud(model.Kite),
        maker: crud(model.Maker, { children: { kites: crud(model.Kite, { via: 'maker' }) } }),
        ticket: crud(model.Ticket),
        span: crud(model.Span),
        knot: crud(model.Knot),
        north: crud(model.Kite, {
          where: { shop: 'north' },
          form: { exclude: ['shop', 'stock'] },
          create: { preset: () => ({ shop: 'north' }) },
        }),
        boxes: crud(model.Kite, { where: { shape: 'box' } }),
        fixed: crud(model.Kite, { create: false }),
        closed: crud(model.Kite, { create: false, update: false }),
      },
    }),
  });
const app = await start();
const client = testClient(app);
const clerk = testClient(app, { headers: { 'x-user': 'clerk' } });
const makers = {};
for (const name of ['Ölwerk', 'Twin', 'Twin', 'Secret']) makers[name] = (await model.Maker.create({ name })).key;

const sql = (text) => orm.em.getConnection().execute(text);
const kites = async (...fields) =>
  (await model.Kite.list({ fields })).records.map(({ values }) =>
    fields.map((name) => values[name]?.label ?? values[name]),
  );
const kite = async (values) => (await model.Kite.create(values)).key;
const many = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join('\n');
const SKIP = 'Skip the bad rows and import';
test.beforeEach(() => sql('delete from kite'));

test('previews, then saves new and changed rows as one action that can be undone', async () => {
  const [one, two] = [await kite({ name: 'One', note: 'kept' }), await kite({ name: 'Two', stock: 2 })];
  const file = `ID;NAME;maker;Stock;Flies;Shape;Made;Price;Code;Colour
${one};One;;9;;;;;;red
${two};Two;;2;;;;;;
;Three;ÖLWERK;;ja;Flat delta;13.04.2024;1.234,5;007;
;Four;${makers.Twin};1;no;BOX;03.04.2024;;;`;
  assert.match((await client.get('/kite')).link('Import'), /^\/kite\/import/);
  const page = await preview(client, '/kite', file);
  assert.deepEqual(countsOn(page), [2, 1, 1, 0]);
  assert.deepEqual(page.section('Changes').rows, [
    { Row: '2', Record: 'One', Field: 'Stock', Before: '7', After: '9' },
  ]);
  assert.match(page.text, /not imported: Colour\./);
  assert.equal(await model.Kite.count(), 2);

  const runs = new Set();
  const stop = onChange(model, { changed: ({ action }) => runs.add(action) });
  const list = await page.submit('Import');
  stop();
  assert.match(list.flashes[0], /^Imported: 2 new, 1 changed, 1 unchanged\./);
  assert.deepEqual(
    [...runs].map(({ name }) => name),
    ['import'],
  );
  assert.deepEqual(await kites('name', 'maker', 'stock', 'flies', 'shape', 'made', 'code', 'note'), [
    ['One', null, 9, null, null, null, null, 'kept'],
    ['Two', null, 2, null, null, null, null, null],
    ['Three', 'Ölwerk', 7, true, 'flat_delta', '2024-04-13', '007', null],
    ['Four', 'Twin', 1, false, 'box', '2024-04-03', null, null],
  ]);
  assert.equal(Number((await kites('price'))[2]), 1234.5);
  assert.deepEqual(readdirSync(join(folder, page.uri.split('=')[1])), ['state']);
  await page.submit('Import');
  assert.equal(await model.Kite.count(), 4, 'a second click saves nothing more');
  await client.post(/action="([^"]*undo[^"]*)"/.exec(list.body)[1].replaceAll('&amp;', '&'));
  assert.deepEqual(await kites('name', 'stock'), [
    ['One', 7],
    ['Two', 2],
  ]);
});

test('names every error, gives the bad rows back, and saves the others only when told to', async () => {
  await kite({ name: 'Old', code: 'taken' });
  const file = `Id,Name,Maker,Stock,Flies,Code
,Good,,,,a
,,Nobody,many,,
,=Twins(),twin,,,
,Brick,,,yes,
,Again,,,,a
,Taken,,,,taken
999999,Lost,,,,
,Wide,,,,,stray
99999999999999999999999,Huge,,,,`;
  const page = await preview(client, '/kite', file);
  assert.deepEqual(countsOn(page), [1, 0, 0, 8]);
  const errors = errorsOn(page);
  const expected = [
    /^3 Maker: No record has the name or key “Nobody”/,
    /^3 Stock: “many” is not a number/,
    /^3 Name: /,
    /^4 Maker: Several records are called “twin”/,
    /^5 Flies: A brick does not fly/,
    /^6 Code: Row 2 has the same value/,
    /^7 Code: /,
    /^8 Id: No record here has this value/,
    /^9 .*more cells than the header/,
    /^10 Id: /,
  ];
  assert.equal(errors.length, expected.length, errors.join('\n'));
  for (const [at, pattern] of expected.entries()) assert.match(errors[at], pattern);
  const bad = await (await client.fetch(page.link('Download the bad rows with their reasons'))).text();
  assert.equal(bad.trim().split('\r\n').length, 9);
  assert.match(bad, /\r\n4,Maker: Several[^\r]*,,'=Twins\(\),twin,/);

  const digest = /name="skip" value="([^"]+)"/.exec(page.body)[1];
  await client.post(page.uri, { save: digest });
  assert.equal(await model.Kite.count(), 1);
  assert.match((await page.submit(SKIP)).flashes[0], /1 new, 0 changed, 0 unchanged, 8 skipped/);
  assert.deepEqual(await kites('name'), [['Old'], ['Good']]);
});

test('asks about an ambiguous column, and takes corrections, pasted cells and a unique field', async () => {
  await kite({ name: 'Old', code: 'k1' });
  const cells = 'Titel\tCode\tMade\nNew name\tk1\t03/04/2024\n';
  let page = await (await client.get('/kite/import')).submit('Preview', { 'Or paste cells from a spreadsheet': cells });
  assert.match(page.errors[0], /^Made: “03\/04\/2024” can be read in more than one way/);
  assert.deepEqual(countsOn(page), []);
  page = await page.submit('Preview again', {
    'Format of Made': 'Month first (12/31/2024)',
    'Field for Titel': 'Name',
    'Find existing records by': 'Code',
  });
  assert.deepEqual(countsOn(page), [0, 1, 0, 0]);
  page = await page.submit('Import', { 'Format of Made': 'Day first (31/12/2024)' });
  assert.match(page.flashes[0], /other choices, so nothing was saved/);
  assert.deepEqual(await kites('name'), [['Old']]);
  await page.submit('Import');
  assert.deepEqual(await kites('name', 'made'), [['New name', '2024-04-03']]);
});

test('saves nothing if the data has changed since the preview, and keeps changes to other columns', async () => {
  const key = await kite({ name: 'One' });
  const page = await preview(client, '/kite', `id,stock,name\n${key},1,One\n,2,Two`);
  await model.Kite.update(key, { stock: 50 });
  const again = await page.submit('Import');
  assert.match(again.errors[0], /The data has changed since the preview/);
  assert.equal(again.section('Changes').rows[0].Before, '50');
  assert.deepEqual(await kites('stock'), [[50]]);
  await model.Kite.update(key, { note: 'meanwhile' });
  await again.submit('Import');
  assert.deepEqual(await kites('stock', 'note'), [
    [1, 'meanwhile'],
    [2, null],
  ]);
});

test('a large file goes behind a progress bar, in any process, and the database has the last word', async () => {
  const other = testClient(await start({}, []));
  const file = `name,stock,code,note\n${many(1200, (at) => `Kite with the number ${at},${at === 700 ? 5000 : at % 3 ? 1 : ''},c${at},${at % 2 ? 'odd' : ''}`)}`;
  const started = await (await client.get('/kite/import')).submit('Preview', { File: csv(file) });
  assert.deepEqual([started.status, started.texts('progress').length], [202, 1]);
  let page = await outcome(other, started);
  assert.deepEqual(countsOn(page), [1200, 0, 0, 0]);
  page = await outcome(client, await page.submit('Import'));
  assert.match(page.errors[0], /Nothing was saved, because more rows were refused/);
  assert.match(errorsOn(page).join(), /^702 [^,]*$/);
  assert.equal(await model.Kite.count(), 0);
  const list = await outcome(other, await page.submit(SKIP));
  assert.match(list.flashes[0], /1,199 new.* 1 skipped/);
  assert.match(list.body, /history\/undo/);
  const expected = Array.from({ length: 1200 }, (_, at) => [`c${at}`, at % 3 ? 1 : 7, at % 2 ? 'odd' : null]);
  assert.deepEqual(await kites('code', 'stock', 'note'), expected.toSpliced(700, 1));
});

test('hooks see the rows before theirs, may refuse one, and end it all if they fail', async () => {
  const broken = await (await preview(client, '/ticket', 'name\na\nbroken')).submit('Import');
  assert.match(broken.errors[0], /nothing was saved/);
  const page = await (await preview(client, '/ticket', 'name\na\nrefused\nb')).submit('Import');
  assert.deepEqual(errorsOn(page), ['3 name: Not that one.']);
  assert.equal(await model.Ticket.count(), 0);
  await page.submit(SKIP);
  assert.deepEqual(
    (await model.Ticket.list()).records.map(({ values }) => values.place),
    [0, 1],
  );
});

test('our own export changes nothing, and values arrive exactly', async () => {
  const texts = ['=1+1', "'=x", "'", ' padded ', 'a\r\nb', 'a\nb', '', null, '-5', '007', 'x;"y",z', '\t'];
  for (const [at, note] of texts.entries()) {
    const values = { price: `1.${at % 10}25`, serial: 2n ** 62n + BigInt(at), extras: at % 2 ? { a: [1, '?'] } : null };
    await kite({
      ...values,
      name: '@me',
      note,
      maker: makers.Twin - (at % 2),
      made: '2024-03-04',
      checkedAt: new Date(1e12 + at),
      flies: at % 2 === 0,
    });
  }
  const exported = await (await client.fetch('/kite/export.csv')).bytes();
  const page = await preview(client, '/kite', csv(exported));
  assert.deepEqual(countsOn(page), [0, 0, texts.length, 0], page.text);
  const workbook = await (await client.fetch('/kite/export.xlsx')).bytes();
  assert.deepEqual(countsOn(await preview(client, '/kite', csv(workbook))), [0, 0, texts.length, 0]);

  const fields = ['name', 'note', 'price', 'serial', 'extras', 'made', 'checkedAt', 'flies'];
  const before = await kites(...fields);
  await sql('delete from kite');
  await (
    await page.submit('Preview again', { 'Field for ID': 'Do not import', 'Field for Maker': 'Do not import' })
  ).submit('Import');
  const withPlainBreaks = before.map((row) => row.with(1, row[1]?.replace('\r\n', '\n') ?? null));
  assert.deepEqual(await kites(...fields), withPlainBreaks);
});

test('an export finds the record whose key is an empty text', async () => {
  await sql("insert into knot (code, name) values ('', 'Plain'), ('=8', 'Eight')");
  for (const extension of ['csv', 'xlsx']) {
    const exported = await (await client.fetch(`/knot/export.${extension}`)).bytes();
    assert.deepEqual(countsOn(await preview(client, '/knot', csv(exported))), [0, 0, 2, 0], extension);
  }
});

test('a key of several columns is matched, and long numbers in it stay apart', async () => {
  const file = (name) =>
    `maker_id,size,name\n${makers.Twin},9007199254740992,a\n${makers.Twin},9007199254740993,${name}`;
  await (await preview(client, '/span', file('b'))).submit('Import');
  const page = await preview(client, '/span', file('c'));
  assert.deepEqual(countsOn(page), [0, 1, 1, 0]);
  await page.submit('Import');
  assert.deepEqual(
    (await model.Span.list()).records.map(({ values }) => `${values.size}${values.name}`),
    ['9007199254740992a', '9007199254740993c'],
  );
});

test("obeys the controller's where, via, preset and fields", async () => {
  const south = await kite({ name: 'South', shop: 'south' });
  const north = await preview(client, '/north', `id,name,shop,stock\n${south},Taken,north,1\n,New,south,1`);
  assert.match(errorsOn(north).join(), /^2 id: No record here/);
  await north.submit(SKIP);
  await (await preview(client, `/maker/id/${makers.Ölwerk}/kites`, 'name,maker\nChild,Secret')).submit('Import');
  const boxes = await (await preview(client, '/boxes', 'name,shape\nStray,flat_delta\nBox,box')).submit('Import');
  assert.match(errorsOn(boxes).join(), /^2 [^3]*$/);
  assert.deepEqual(await kites('name', 'shop', 'stock', 'maker'), [
    ['South', 'south', 7, null],
    ['New', 'north', 7, null],
    ['Child', null, 7, 'Ölwerk'],
  ]);
  assert.match(errorsOn(await preview(client, '/fixed', 'name\nNew'))[0], /cannot add any here/);
  assert.equal((await client.get('/closed/import')).status, 404);
});

test("obeys the caller's access rules, and shows an upload to nobody else", async () => {
  const [locked, free] = [await kite({ name: 'Locked', price: '777' }), await kite({ name: 'Free', price: '777' })];
  const page = await preview(clerk, '/kite', `id,stock,price,maker\n${locked},1,1,\n${free},1,1,\n,1,1,Secret`);
  assert.deepEqual(countsOn(page), [0, 1, 0, 2]);
  assert.match(errorsOn(page)[1], /^4 maker: No record has/);
  assert.doesNotMatch(page.text, /777|Price/);
  for (const uri of [page.uri, `${page.uri}&bad_rows=csv`]) assert.equal((await client.get(uri)).status, 404);
  assert.equal((await clerk.get(page.uri.replace('/kite', '/north'))).status, 404);
  assert.equal((await clerk.get('/kite/import?upload=../..')).status, 404);
  await page.submit(SKIP);
  assert.deepEqual((await kites('stock', 'price')).flat().map(Number), [7, 777, 1, 777]);
});

test('work whose process has died is given up, and can be done again', async () => {
  for (const [step, message] of [
    ['committing', /Either all of it was saved or none/],
    ['saving', /nothing was saved/],
  ]) {
    const { uri } = await preview(client, '/kite', 'name\nOne');
    const work = join(folder, uri.split('=')[1], 'work');
    writeFileSync(work, `${step} 1 4`);
    assert.match((await client.get(uri)).body, /<progress[^>]* value="1" max="4"/);
    utimesSync(work, 0, 0);
    const page = await client.get(uri);
    assert.match(page.errors[0], message);
    assert.deepEqual(countsOn(await page.submit('Preview again')), [1, 0, 0, 0]);
  }
});

test('has limits and options, and removes what is cancelled or old', async () => {
  const strict = testClient(await start({ collections: [model.Kite], limits: { fileBytes: 100, fileRows: 2 } }, []));
  assert.equal((await strict.get('/maker/import')).status, 404);
  for (const size of [101, 200_000]) {
    const page = await preview(strict, '/kite', 'x'.repeat(size));
    assert.deepEqual([page.status, /more than the 100 bytes/.test(page.text)], [413, true]);
  }
  const long = await preview(strict, '/kite', 'name\na\nb\nc');
  assert.match(long.errors[0], /more than 2 rows/);
  await long.submit('Cancel');
  assert.ok(!existsSync(join(folder, long.uri.split('=')[1])));
  assert.deepEqual((await (await strict.get('/kite/import')).submit('Preview')).errors, [
    'Choose a file, or paste some cells.',
  ]);
  const old = join(folder, (await preview(strict, '/kite', 'name\na')).uri.split('=')[1]);
  utimesSync(old, 0, 0);
  await start({}, []);
  assert.ok(!existsSync(old));
  assert.throws(() => importer({ limits: { rows: 1 } }), /no option "limits.rows"/);
});
