import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import {
  ActionForm,
  action,
  browse,
  createApp,
  crud,
  FieldView,
  Grid,
  Image,
  jsonApi,
  ListView,
  reflect,
  Screen,
  ViewPort,
} from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { gadgets, ownSkin, site } from '../support/app.ts';
import { openOrm } from '../support/database.ts';

const names = (page) => page.rows.map((row) => row.Name);

test('a model alone gives a home page and the whole round, on a collection that is not a database', async () => {
  const { Gadget, items } = gadgets(0);
  const home = await testClient(await createApp({ model: { Gadget } })).get('/');
  assert.match(home.text, /Gadgets 0 records/);
  let page = await (await (await home.follow('Gadgets')).follow('Create the first one')).submit('Save', {
    Name: '<i>',
    Size: 3,
  });
  assert.deepEqual(page.rows, [{ ID: '1', Name: '<i>', Size: '3' }]);
  page = await page.follow('<i>');
  assert.deepEqual([page.heading, page.fields], ['<i>', { ID: '1', Name: '<i>', Size: '3' }]);
  page = await page.follow('Edit');
  assert.deepEqual(page.texts('.breadcrumbs li'), ['Gadgets', '<i>', 'Edit']);
  page = await page.submit('Save and continue', { Size: 4 });
  assert.deepEqual([page.uri, items[0].size], ['/gadget/id/1/update', 4]);
  page = await (await (await page.submit('Cancel')).follow('Delete')).submit('Delete');
  assert.deepEqual([page.uri, items], ['/gadget', []]);
});

test('two lists on one page page and sort on their own, and keep each other’s state in their links', async () => {
  const { Gadget } = gadgets(30);
  const index = (c) => {
    const page = c.pushViewport(ViewPort, { layout: 'two' });
    page.createTangent('left').pushViewport(ListView, { collection: Gadget, title: 'Left', perPage: 2, name: 'small' });
    page.createTangent('right').pushViewport(ListView, { collection: Gadget, title: 'Right', perPage: 3 });
  };
  const { client } = await site({}, { ...ownSkin({ two: { widget: '[% left %][% right %]' } }), index });
  let page = await (await client.get('/')).section('Left').follow('Next');
  page = await (await page.section('Right').follow('ID')).section('Right').follow('ID');
  page = await (await page.section('Right').submit('Search', { Search: '2' })).section('Right').follow('Next');
  assert.deepEqual(Object.fromEntries(new URL(page.uri, client.origin).searchParams), {
    'small:page': '2',
    '1.right.0:sort': '-id',
    '1.right.0:q': '2',
    '1.right.0:page': '2',
  });
  assert.deepEqual(names(page.section('Left')), ['Gadget 3', 'Gadget 4']);
  assert.deepEqual(names(page.section('Right')), ['Gadget 26', 'Gadget 25', 'Gadget 24']);
});

test('a frame request loads and draws only that viewport', async () => {
  const loads = [];
  const counted = (name) =>
    gadgets(0, {
      list: () => {
        loads.push(name);
        return [];
      },
    }).Gadget;
  const index = (c) => {
    const page = c.pushViewport(ViewPort, { layout: 'two' });
    for (const name of ['left', 'right'])
      page.createTangent(name).pushViewport(ListView, { collection: counted(name), title: name });
  };
  const { client } = await site({}, { ...ownSkin({ two: { widget: '[% left %][% right %]' } }), index });
  const page = await client.get('/', { 'turbo-frame': 'vp-1-right-0' });
  assert.match(page.body, /^<turbo-frame id="vp-1-right-0".*<\/turbo-frame>$/s);
  assert.deepEqual(loads, ['right']);
});

test('each screen can be configured, replaced, turned off or given another viewport', async () => {
  class Shelf extends ListView {}
  const { Gadget } = gadgets(2);
  const options = {
    list: { viewport: Shelf, fields: ['name'] },
    view: (c) => c.pushViewport(Screen, { title: `Own ${c.record.label}` }),
    create: { require: () => false },
    delete: false,
    children: { notes: (c) => c.pushViewport(Screen, { title: `Notes on ${c.recordOf(Gadget).values.name}` }) },
  };
  const skin = ownSkin({ shelf: { extends: 'list_view', heading: '<h1>Shelf</h1>' } });
  const { client } = await site({ g: crud(Gadget, options), seen: browse(Gadget) }, skin);
  const list = await client.get('/g');
  assert.deepEqual(
    [list.heading, list.rows[0], list.texts('tbody tr:first-child a')],
    ['Shelf', { Name: 'Gadget 1' }, ['Gadget 1', 'Edit']],
  );
  assert.deepEqual(list.texts('.screen-header a'), ['Export CSV', 'Export Excel', 'Summary']);
  assert.equal((await list.follow('Gadget 2')).heading, 'Own Gadget 2');
  assert.equal((await client.get('/g/id/2/notes')).heading, 'Notes on Gadget 2');
  const statuses = {
    '/g/create': 403,
    '/g/id/1/delete': 404,
    '/g/delete_all': 404,
    '/g/id/9/notes': 404,
    '/g/id/01/view': 404,
    '/seen/id/1': 200,
    '/seen/id/1/update': 404,
    '/seen/create': 404,
  };
  for (const [path, status] of Object.entries(statuses)) assert.equal((await client.get(path)).status, status, path);
});

test('action prototypes take values or functions, an order and a filter', async () => {
  const { Gadget } = gadgets(2);
  const list = {
    fields: ['name'],
    memberActions: {
      delete: false,
      print: {
        label: (record) => `Print ${record.values.size}`,
        uri: (record, c) => c.uriFor('/print', { id: record.segment }),
      },
      logo: { label: new Image({ uri: '/logo.png', alt: 'Logo' }), uri: '/logo' },
    },
    collectionActions: { help: { label: 'Help', uri: '/help' } },
    actionOrder: ['print', 'help'],
    actionFilter: (name, record) => name !== 'export' && !(name === 'update' && record.key === 2),
  };
  const page = await (await site({ g: crud(Gadget, { list }) })).client.get('/g');
  assert.deepEqual(page.texts('tbody .row-actions'), ['Print 0 Edit', 'Print 1']);
  assert.equal(page.link('Print 1'), '/print?id=2');
  assert.match(page.body, /<a href="\/logo"><img src="\/logo.png" alt="Logo"><\/a>/);
  assert.deepEqual(page.texts('.screen-header a'), ['Help', 'Summary', 'New']);
});

test('an object view takes included and excluded fields, an order, options and containers', async () => {
  const { Gadget } = gadgets(1);
  const show = async (view) => (await site({ g: crud(Gadget, { view }) })).client.get('/g/id/1/view');
  assert.deepEqual((await show({ fields: ['size', 'name'], exclude: ['name'] })).texts('dt'), ['Size']);
  assert.deepEqual((await show({ order: ['size'], fieldOptions: { id: { label: 'Number' } } })).texts('dt'), [
    'Size',
    'Number',
    'Name',
  ]);
  const page = await show({ containers: [{ label: 'Facts', fields: ['size', 'id'] }] });
  assert.deepEqual([page.texts('dt'), page.section('Facts').fields], [['Name', 'Size', 'ID'], { Size: '0', ID: '1' }]);
});

test("a field's viewport is chosen by its name, then its type, then parent types", async () => {
  const saying = (text) =>
    class extends FieldView {
      get text() {
        return text;
      }
    };
  const row = async (options) => {
    const index = (c) => c.pushViewport(Grid, { collection: gadgets(1).Gadget, ...options });
    return (await (await site({}, { index })).client.get('/')).rows[0];
  };
  const number = { viewport: saying('number') };
  assert.deepEqual(await row({ typeOptions: { number } }), { ID: 'number', Name: 'Gadget 1', Size: 'number' });
  const typeOptions = { number, integer: { viewport: saying('integer') } };
  assert.deepEqual(await row({ typeOptions, fieldOptions: { size: { viewport: saying('own') } } }), {
    ID: 'integer',
    Name: 'Gadget 1',
    Size: 'own',
  });
});

test('a custom action gets a form from its input, and is offered only where it applies', async () => {
  const grow = action({
    input: z.object({ by: z.int().positive() }),
    when: (record) => record.values.size > 0,
    apply: (gadget, { by }) => {
      gadget.size += by;
    },
  });
  const { Gadget, items } = gadgets(2, { actions: { grow } });
  const { client } = await site({ g: crud(Gadget, { list: { fields: ['name'] } }) });
  const list = await client.get('/g');
  assert.deepEqual(list.texts('tbody .row-actions'), ['Edit Delete', 'Edit Grow Delete']);
  assert.equal((await client.get('/g/id/1/grow')).status, 403);
  const refused = await (await list.follow('Grow')).submit('Grow', { By: '-1' });
  assert.deepEqual([refused.status, refused.errors.length, refused.form().value('By')], [422, 1, '-1']);
  await refused.submit('Grow', { By: '5' });
  assert.equal(items[1].size, 6);
});

test('a POST over a limit is refused with the reason, and saves nothing', async () => {
  const { Gadget, items } = gadgets(1);
  const { client } = await site(
    { g: crud(Gadget) },
    { limits: { formBytes: 2000, uploadBytes: 100, requestBytes: 9000 } },
  );
  const long = await (await client.get('/g/create')).submit('Save', { Name: 'x'.repeat(3000), Size: 1 });
  assert.deepEqual([long.status, items.length], [413, 1]);
  assert.match(long.text, /more than 2,000 bytes of text/);
  for (const [size, message] of [
    [101, /file big\.bin is larger than 100 bytes/],
    [9001, /come to more than 9,000 bytes/],
  ]) {
    const body = new FormData();
    body.set('field.file', new File([new Uint8Array(size)], 'big.bin'));
    assert.match((await client.post('/g/create', body)).text, message);
  }
});

test('a file is served with an ETag, and only through a controller that shows it', async () => {
  const Paper = defineEntity({ name: 'Paper', properties: { id: p.integer().primary(), scan: p.blob() } });
  const model = reflect(await openOrm([Paper]), { Paper });
  await model.Paper.create({ scan: Buffer.from('<script>') });
  const children = {
    all: crud(model.Paper),
    shown: browse(model.Paper),
    brief: browse(model.Paper, { view: { exclude: ['scan'] } }),
  };
  const { client } = await site(children, { model });
  assert.match((await client.get('/shown/id/1/view')).body, /href="\/shown\/id\/1\/file\/scan"/);
  const file = await client.get('/shown/id/1/file/scan');
  assert.deepEqual([file.body, file.headers.get('content-type')], ['<script>', 'application/octet-stream']);
  assert.equal((await client.get(file.uri, { 'if-none-match': file.headers.get('etag') })).status, 304);
  assert.equal((await client.get('/brief/id/1/file/scan')).status, 404);
});

test('a viewport that labels a link in every request sees only the current one', async () => {
  class Caller extends Screen {
    get heading() {
      return this.context.req.header('name');
    }
  }
  const memberActions = { mine: { label: new Caller(), uri: '/mine' } };
  const { client } = await site({ gadget: crud(gadgets(1).Gadget, { list: { memberActions } }) });
  for (const name of ['first', 'second'])
    assert.deepEqual((await client.get('/gadget', { name })).texts('td h2'), [name]);
});

test("a list's own search holds beside the visitor's search and filters", async () => {
  const { Gadget } = gadgets(22);
  const { client } = await site({
    twos: (c) => c.pushViewport(ListView, { collection: Gadget, selection: { search: '2' } }),
  });
  assert.deepEqual(names(await client.get('/twos?max.id=12')), ['Gadget 2', 'Gadget 12']);
  assert.deepEqual(names(await client.get('/twos?q=1')), ['Gadget 12', 'Gadget 21']);
});

test("a list's order leaves out a field that the caller may not see", async () => {
  const { Gadget } = gadgets(8, { fields: { size: { hidden: () => true } } });
  const { client } = await site(
    { gadget: crud(Gadget, { list: { sort: ['-size', '-id'] } }) },
    { plugins: [jsonApi()] },
  );
  const page = await client.get('/gadget');
  assert.deepEqual([names(page)[0], page.texts('th[aria-sort]')], ['Gadget 8', ['ID']]);
  assert.match((await page.follow('Export CSV')).body, /Name\r\n8,/);
  assert.match((await client.get('/api/gadget?per_page=1')).body, /Gadget 8/);
});

test('a link given by field type may use values that no column shows', async () => {
  const typeOptions = { string: { uri: ({ values }) => `/size/${values.size}` } };
  const { client } = await site({ gadget: crud(gadgets(1).Gadget, { list: { fields: ['name'], typeOptions } }) });
  assert.equal((await client.get('/gadget')).link('Gadget 1'), '/size/0');
});

test("the way back drops blank filters, and survives a record's short address", async () => {
  const { client } = await site({ gadget: crud(gadgets(1).Gadget) });
  const link = (await client.get('/gadget?min.id=&max.id=3&has.name=')).link('Gadget 1');
  assert.equal(link, '/gadget/id/1/view?return_to=%2Fgadget%3Fmax.id%3D3');
  assert.equal((await client.get(link.replace('/view', ''))).uri, link);
});

test('a URI that is null, as a column may be, gives no link', async () => {
  const uri = () => null;
  const list = { recordUri: uri, fieldOptions: { size: { uri } }, memberActions: { site: { label: 'Site', uri } } };
  const { client } = await site({ gadget: browse(gadgets(1).Gadget, { list }) });
  const page = await client.get('/gadget');
  assert.deepEqual([names(page), page.texts('tbody a'), page.texts('td.row-actions')], [['Gadget 1'], [], ['']]);
});

test('a form for an action that the collection lacks says so', () => {
  const { Gadget } = gadgets(0);
  assert.throws(() => new ActionForm({ action: Gadget.actions.creat, closeUri: '/' }), /action of a form is undefined/);
});
