import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { action, crud, reflect, searchForm } from 'viewstack';
import { z } from 'zod';
import { site } from '../../support/app.ts';
import { openOrm } from '../../support/database.ts';

const Country = defineEntity({ name: 'Country', properties: { id: p.integer().primary(), name: p.string() } });
const Maker = defineEntity({
  name: 'Maker',
  properties: {
    id: p.integer().primary(),
    name: p.string(),
    country: () => p.manyToOne(Country),
    parts: () => p.oneToMany(Part).mappedBy('maker'),
  },
});
const Tag = defineEntity({
  name: 'Tag',
  properties: { id: p.integer().primary(), name: p.string(), parts: () => p.manyToMany(Part).mappedBy('tags') },
});
const Part = defineEntity({
  name: 'Part',
  properties: {
    id: p.integer().primary(),
    name: p.string(),
    maker: () => p.manyToOne(Maker).inversedBy('parts'),
    kind: p.enum(['bolt', 'nut']),
    price: p.decimal().precision(8).scale(2),
    stocked: p.boolean(),
    checkedAt: p.datetime().nullable(),
    notes: p.text().nullable(),
    secret: p.string().hidden().default('classified'),
    tags: () => p.manyToMany(Tag).inversedBy('parts').owner(),
  },
});

const SPECIAL = ['=1+1', '50% off_now\\', 'ÉCLAIR; "crème"'];
let orm: Awaited<ReturnType<typeof openOrm>>;
let model: ReturnType<typeof reflectAll>;
const queries = [];

function reflectAll() {
  const discontinue = action({
    bulk: true,
    input: z.object({ reason: z.string().min(1) }),
    apply(part, { reason }) {
      if (reason === 'fail' && part.id === 4) throw new Error('halfway');
      part.notes = reason;
    },
  });
  return reflect(orm, { Country, Maker, Part, Tag }, { Part: { actions: { discontinue } } });
}

async function shop(options = {}, makerOptions = {}) {
  const children = { part: crud(model.Part, options), maker: crud(model.Maker, makerOptions), tag: crud(model.Tag) };
  return (await site(children, { model, timeZone: 'Pacific/Auckland' })).client;
}

const ids = (page) => page.rows.map((row) => Number(row.ID));

before(async () => {
  orm = await openOrm([Country, Maker, Part, Tag], { debug: ['query'], logger: (line) => queries.push(line) });
  model = reflectAll();
  const em = orm.em.fork();
  const country = em.create(Country, { name: 'Erewhon' });
  const makers = ['Zenith', 'Acme', 'Idle'].map((name) => em.create(Maker, { name, country }));
  const tag = em.create(Tag, { name: 'Brass' });
  for (let n = 1; n <= 1250; n++) {
    em.create(Part, {
      name: SPECIAL[n - 1] ?? `Part ${n}`,
      maker: makers[n % 2],
      kind: n % 3 === 0 ? 'bolt' : 'nut',
      price: (n - 2.5).toFixed(2),
      stocked: n <= 4,
      // Around the ends of 1 March in Auckland, which is 13 hours ahead.
      checkedAt:
        [
          new Date('2024-02-29T10:59:59Z'),
          new Date('2024-02-29T11:00:00Z'),
          new Date('2024-03-01T10:59:59Z'),
          new Date('2024-03-01T11:00:00Z'),
        ][n - 1] ?? null,
      notes: n === 1 ? 'line\n'.repeat(2000) : null,
      tags: n <= 2 ? [tag] : [],
    });
  }
  await em.flush();
});

test('default columns link the label and the relations, and leave out long text', async () => {
  const page = await (await shop()).get('/part');
  assert.deepEqual(Object.keys(page.rows[0]), ['ID', 'Name', 'Maker', 'Kind', 'Price', 'Stocked', 'Checked at']);
  assert.deepEqual([page.link('Part 5'), page.row('Part 5').link('Acme')], ['/part/id/5/view', '/maker/id/2/view']);
  assert.deepEqual(page.texts('.range'), ['1–50 of 1,250']);
});

test('dotted columns and counts take no more queries for more rows', async () => {
  const client = await shop({ list: { fields: ['name', 'maker.country.name', 'tags', 'notes'] } });
  const counts = [];
  for (const size of [2, 200]) {
    queries.length = 0;
    const page = await client.get(`/part?per_page=${size}`);
    counts.push(queries.length);
    assert.deepEqual(
      [page.rows.length, page.rows[1]['Maker: Country: Name'], page.rows[1].Tags],
      [size, 'Erewhon', '1'],
    );
    assert.ok(page.rows[0].Notes.length < 1000);
  }
  assert.deepEqual(counts, [1, 1]);
});

test('sorting goes by a relation’s label and then the key; sizes and pages are held in range', async () => {
  const client = await shop();
  assert.deepEqual(ids(await client.get('/part?sort=maker&per_page=3')), [1, 3, 5]);
  const descending = await (await client.get('/part?sort=price&page=3')).follow('Price');
  assert.deepEqual([descending.uri, ids(descending)[0]], ['/part?sort=-price', 1250]);
  assert.equal((await client.get('/part?per_page=9999')).rows.length, 200);
  assert.deepEqual((await client.get('/part?page=999999999999')).texts('.range'), ['1,201–1,250 of 1,250']);
});

test('a list longer than its count limit says so, and pages by keyset', async () => {
  const client = await shop({ list: { countLimit: 100, perPage: 3 } });
  const first = await client.get('/part?sort=kind');
  assert.deepEqual([first.texts('.range'), ids(first)], [['1–3 of more than 100'], [3, 6, 9]]);
  const second = await first.follow('Next');
  assert.deepEqual([/after=/.test(second.uri), ids(second)], [true, [12, 15, 18]]);
  assert.deepEqual(ids(await second.follow('Previous')), [3, 6, 9]);
  const last = await second.follow('Last');
  assert.deepEqual(
    [ids(last), ids(await last.follow('Previous'))],
    [
      [1247, 1249, 1250],
      [1243, 1244, 1246],
    ],
  );
  assert.throws(() => last.link('Next'));
  assert.deepEqual(ids(await client.get('/part?sort=kind&page=99999')), ids(last));
  assert.equal((await client.get('/part?after=nonsense')).status, 400);
});

test('a filtered list has the same total on every page, in either direction and up to its count limit', async () => {
  const seen = async (countLimit, query) => {
    const page = await (await shop({ list: { countLimit, perPage: 3 } })).get(`/part?is.kind=bolt&${query}`);
    return [page.texts('.range')[0], ...ids(page)];
  };
  assert.deepEqual(await seen(undefined, 'page=1'), ['1–3 of 416', 3, 6, 9]);
  assert.deepEqual(await seen(undefined, 'page=138'), ['412–414 of 416', 1236, 1239, 1242]);
  assert.deepEqual(await seen(undefined, 'page=140'), ['415–416 of 416', 1245, 1248]);
  assert.deepEqual(await seen(undefined, 'page=2&sort=-id'), ['4–6 of 416', 1239, 1236, 1233]);
  assert.deepEqual(await seen(416, 'page=2'), ['4–6 of 416', 12, 15, 18]);
  assert.deepEqual(await seen(415, 'page=2'), ['4–6 of more than 415', 12, 15, 18]);
  assert.deepEqual(await seen(4, 'page=3'), ['7–9 of more than 4', 21, 24, 27]);
});

test('a list with no condition gets its total from the statement that reads its page', async () => {
  const seen = async (countLimit, query) => {
    const client = await shop({ list: { countLimit, perPage: 3 } });
    queries.length = 0;
    return [(await client.get(`/part?${query}`)).texts('.range')[0], queries.length];
  };
  assert.deepEqual(await seen(undefined, 'page=1'), ['1–3 of 1,250', 1]);
  assert.deepEqual(await seen(undefined, 'page=416&sort=-maker'), ['1,246–1,248 of 1,250', 1]);
  assert.deepEqual(await seen(1250, 'page=2'), ['4–6 of 1,250', 1]);
  assert.deepEqual(await seen(1249, 'page=2'), ['4–6 of more than 1,249', 1]);
  assert.deepEqual(await seen(4, 'page=3'), ['7–9 of more than 4', 1]);
});

test('only undefined stands for no condition, and a bare value is a key', async () => {
  const found = async (where) => ids(await (await shop({ where: () => where, list: { perPage: 3 } })).get('/part'));
  assert.deepEqual([await found(undefined), await found(2)], [[1, 2, 3], [2]]);
  for (const where of [0, '', false, '1 = 1']) assert.deepEqual(await found(where), [], JSON.stringify(where));
});

test('search goes word by word through text and relation labels, and takes signs literally', async () => {
  const list = await (await shop()).get('/part');
  const found = async (text) => ids(await list.submit('Search', { Search: text }));
  assert.deepEqual(await found('éclair ACME'), [3]);
  for (const sign of ['%', '_', '\\']) assert.deepEqual(await found(sign), [2]);
  assert.deepEqual([await found('classified'), await found('9'.repeat(30))], [[], []]);
  const none = await list.submit('Search', { Search: 'nothing like it' });
  assert.equal((await none.follow('Clear search and filters')).uri, '/part');
});

test('filters are typed, shown as chips, and removed one by one', async () => {
  const panel = await (await (await shop()).get('/part?sort=-id')).follow('Filters');
  const filtered = (values) => panel.submit('Apply filters', values);
  let page = await filtered({
    Kind: { Is: 'Nut' },
    Maker: { Is: 'Acme' },
    Price: { 'At least': '-1.5', 'At most': '4.5' },
  });
  assert.deepEqual(ids(page), [7, 5, 1]);
  assert.deepEqual(page.texts('.chip').sort(), [
    'Kind: Nut',
    'Maker: Acme',
    'Price at least -1.5',
    'Price at most 4.5',
  ]);
  page = await page.follow('Kind: Nut');
  assert.deepEqual(ids(page), [7, 5, 3, 1]);
  assert.deepEqual(ids(await filtered({ 'Checked at': { From: '2024-03-01', Until: '2024-03-01' } })), [3, 2]);
  assert.deepEqual(ids(await filtered({ Stocked: { Is: 'Yes' }, Notes: { Value: 'Is empty' } })), [4, 3, 2]);
  assert.deepEqual(ids(await filtered({ Tags: { Value: 'Is not empty' } })), [2, 1]);
  const refused = await filtered({ Price: { 'At least': 'cheap' } });
  assert.deepEqual(
    [refused.status, refused.rows, refused.form('Apply filters').value('At least') !== undefined],
    [400, [], true],
  );
  assert.match(refused.body, /value="cheap" aria-invalid="true"/);
});

test('a large relation is filtered by part of its label', async () => {
  const client = await shop();
  assert.deepEqual(ids(await client.get('/part?has.maker=zEn&max.id=5')), [2, 4]);
});

test("an app's own search form becomes a condition", async () => {
  const own = searchForm(z.object({ cheaperThan: z.number().positive().optional() }), ({ cheaperThan }) => ({
    price: { $lt: cheaperThan },
  }));
  const client = await shop({ list: { searchForm: own, filters: false } });
  const page = await (await client.get('/part?filters=open')).submit('Apply filters', {
    'Cheaper than': { 'Cheaper than': '1' },
  });
  assert.deepEqual([ids(page), page.texts('.chip')], [[1, 2, 3], ['Cheaper than: 1']]);
  assert.equal((await client.get('/part?find.cheaperThan=-1')).status, 400);
});

test('a hidden field and an unknown one get the same 400', async () => {
  const client = await shop();
  for (const screen of ['', '/export.csv', '/delete_all']) {
    for (const query of ['sort=FIELD', 'has.FIELD=c', 'is.FIELD=c', 'empty.FIELD=true']) {
      const [hidden, unknown] = await Promise.all(
        ['secret', 'nothing'].map((name) => client.get(`/part${screen}?${query.replace('FIELD', name)}`)),
      );
      assert.deepEqual([hidden.status, hidden.text], [400, unknown.text], screen + query);
    }
  }
});

test('the export has the filter’s rows and every visible field, and no text becomes a formula', async () => {
  const client = await shop();
  const response = await client.fetch(
    (await client.get('/part?is.stocked=true&max.id=3&sort=-id&per_page=1')).link('Export CSV'),
  );
  assert.match(response.headers.get('content-disposition'), /^attachment; filename="Parts.csv"/);
  const lines = Buffer.from(await response.arrayBuffer())
    .toString()
    .split('\r\n');
  assert.deepEqual([lines.length, lines[0]], [5, '\uFEFFID,Name,Maker,Kind,Price,Stocked,Checked at,Notes']);
  assert.match(lines[1], /^3,"ÉCLAIR; ""crème""",Acme,bolt,0\.50?,/);
  assert.match(lines[3], /^1,'=1\+1,Acme,nut,-1\.50?,.*,"(line\n){2000}"$/);
  const all = (await (await client.fetch('/part/export.csv?sort=kind&min.id=2')).text()).split('\r\n').slice(1, -1);
  assert.equal(new Set(all.map((line) => line.split(',')[0])).size, 1249);
  assert.equal(all.length, 1249);
});

test('a record shows its related collections as paged lists, with a link to add one', async () => {
  const client = await shop();
  let page = await client.get('/maker/id/2/view');
  assert.deepEqual([page.section('Parts').rows.length, 'Maker' in page.section('Parts').rows[0]], [10, false]);
  page = await page.section('Parts').follow('Next');
  assert.deepEqual([page.uri, ids(page.section('Parts'))[0]], ['/maker/id/2/view?parts:page=2', 21]);
  const form = await page.section('Parts').follow('Add');
  assert.equal(form.form().value('Maker'), 'Acme');
  assert.equal((await form.submit('Cancel')).uri, page.uri);
  assert.deepEqual(ids((await client.get('/tag/id/1/view')).section('Parts')), [1, 2]);
  assert.deepEqual((await client.get('/part/id/1/view')).texts('tbody .row-actions'), ['Edit']);
  assert.equal((await (await client.get('/tag/id/1/view')).follow('Add')).form().value('Brass'), true);
  assert.equal((await client.get('/part/id/9/update?initial.name=Other')).form().value('Name'), 'Part 9');
  assert.equal((await client.get('/maker/id/3/view')).section('Parts').texts('.empty')[0], 'None yet.');
});

test('a child controller is scoped to its parent record', async () => {
  const client = await shop({}, { children: { parts: crud(model.Part, { via: 'maker' }) } });
  for (const screen of ['view', 'update', 'delete'])
    assert.equal((await client.get(`/maker/id/3/parts/id/1/${screen}`)).status, 404);
  const form = await (await client.get('/maker/id/3/view')).section('Parts').follow('Add');
  assert.throws(() => form.form().value('Maker'), /no field labelled/);
  const page = await form.submit('Save', { Name: 'Only one', Kind: 'Nut', Price: '1' });
  assert.deepEqual([page.uri, page.section('Parts').rows.map((row) => row.Name)], ['/maker/id/3/view', ['Only one']]);
  const confirmation = await client.get('/maker/id/3/parts/delete_all');
  assert.equal((await confirmation.submit('Delete')).uri, '/maker/id/3/parts');
  assert.equal(await model.Part.count(), 1250);
});

test('after saving, cancelling or deleting, the person is back on the same filtered page', async () => {
  const client = await shop();
  const uri = '/part?q=part&is.kind=nut&sort=-id&page=2';
  const list = await client.get(uri);
  const { Name } = list.rows[0];
  assert.equal((await (await list.row(Name).follow('Edit')).submit('Save', { Price: '7' })).uri, uri);
  assert.equal((await (await (await list.follow(Name)).follow('Edit')).submit('Cancel')).uri, uri);
  assert.equal((await (await list.row(Name).follow('Delete')).submit('Delete')).uri, uri);
  assert.equal(
    (await (await client.get('/part/id/9/update?return_to=/%5Celsewhere.example')).submit('Cancel')).uri,
    '/part',
  );
});

test('a bulk action reaches the ticked rows, all or nothing', async () => {
  const list = await (await shop()).get('/part?min.id=2');
  const notes = async () => (await model.Part.list({ keys: [2, 4, 5] })).records.map(({ values }) => values.notes);
  assert.match((await list.submit('Discontinue')).flashes[0], /No rows were ticked/);
  const form = await list.submit('Discontinue', { [`Select ${SPECIAL[1]}`]: true, 'Select Part 4': true });
  assert.match(form.text, /\b2\b/);
  assert.equal((await form.submit('Discontinue', { Reason: 'fail' })).status, 500);
  assert.deepEqual(await notes(), [null, null, null]);
  assert.equal((await form.submit('Discontinue', { Reason: 'rust' })).uri, list.uri);
  assert.deepEqual(await notes(), ['rust', 'rust', null]);
});

test('delete_all obeys the filter, and refuses if the count has changed or a filter cannot be read', async () => {
  const client = await shop();
  const before = await model.Part.count();
  assert.equal((await client.get('/part/delete_all?min.price=abc')).status, 400);
  const confirmation = await (await client.get('/part?min.id=1248&max.id=1250')).submit('Delete…', {
    'Apply to': 'All 3 matching',
  });
  assert.match(confirmation.text, /\b3\b/);
  await model.Part.delete(1250);
  const again = await confirmation.submit('Delete');
  assert.deepEqual([again.status, await model.Part.count()], [409, before - 1]);
  await again.submit('Delete');
  assert.equal(await model.Part.count(), before - 3);
});

test('mistakes in a nested form are reported when the app is made', async () => {
  const form = { fields: ['parts'], fieldOptions: { parts: { nested: { fields: ['prize'] } } } };
  await assert.rejects(
    shop({}, { form }),
    /"parts" cannot be edited.*\n.*parts: Part has no field "prize". Did you mean "price"/,
  );
});

test('each request has its own EntityManager', async () => {
  const seen = [];
  const note = (c) => {
    seen.push(c.em, c.em);
    return new Response('');
  };
  const { client } = await site({ note }, { model });
  await Promise.all([client.get('/note'), client.get('/note')]);
  assert.deepEqual([seen[0] === seen[1], new Set([...seen, orm.em]).size], [true, 3]);
});
