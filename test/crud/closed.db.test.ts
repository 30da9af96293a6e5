import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { action, browse, crud, ListView, ObjectView } from 'viewstack';
import { ownSkin, site } from '../support/app.ts';
import { openDesk, userOf } from '../support/service-desk.ts';

let desk: Awaited<ReturnType<typeof openDesk>>;
before(async () => {
  desk = await openDesk();
});

const skin = ownSkin({ masked: { widget: 'Masked' } });
const masked = { secret: { layout: 'masked' }, pokes: { layout: 'masked' } };
const exclude = ['secret', 'pokes'];
const except = (Screen) =>
  class extends Screen {
    constructor(options) {
      super({ ...options, exclude });
    }
  };
const admins = { require: (c) => c.user.hasRole('owner') };
const few = { fields: ['title'] };
const shut = { list: few, export: false, update: false };

/** Each keeps the secret and the pokes off all the screens that it had before there were others. */
const CONTROLLERS = {
  excluded: { list: { exclude }, view: { exclude }, export: { exclude }, update: { exclude } },
  chosen: { list: few, view: few, export: few, update: few },
  required: { list: few, view: admins, export: admins, update: admins },
  replaced: { list: few, view: () => new Response('Own'), export: () => new Response('Own'), update: false },
  pageLayout: { ...shut, view: { layout: 'masked' } },
  pageViewport: { ...shut, view: { viewport: except(ObjectView) } },
  valueLayout: { ...shut, view: { fieldOptions: masked } },
  formLayout: { ...shut, view: few, update: { layout: 'masked' } },
  inputLayout: { ...shut, view: few, update: { fieldOptions: masked } },
  listViewport: { ...shut, list: { viewport: except(ListView) }, view: few },
  columnLayout: { ...shut, list: { fieldOptions: masked }, view: few },
  chooser: { ...shut, list: { ...few, choosable: true }, view: { layout: 'masked' } },
  chooserOfValues: { ...shut, list: { ...few, choosable: true }, view: { fieldOptions: masked } },
};

test('no screen shows a value that the list, the page, the export and the edit form keep back', async () => {
  const model = await desk.modelWith({ Ticket: { softDelete: 'deletedAt' } });
  await model.Ticket.update(101, { pokes: 747 });
  await model.Ticket.update(102, { pokes: 747, secret: 'hush' });
  await model.Ticket.delete(102);
  const all = Object.entries({ ...CONTROLLERS, open: {} });
  const children = Object.fromEntries(all.map(([name, options]) => [name, crud(model.Ticket, options)]));
  const { client } = await site(children, { model, user: userOf, ...skin });
  const screens = [
    ...['?columns=secret', '?columns=pokes', '/summary', '/trash', '/trash?columns=secret', '/trash/id/102/view'],
    ...['/id/101/duplicate', '/id/101/update?only=secret'],
  ];
  const telling = [];
  for (const uri of all.flatMap(([name]) => screens.map((screen) => `/${name}${screen}`))) {
    const { status, body } = await client.get(uri);
    assert.ok(status < 500, uri);
    if (/[>" ](hush|747)[<" ]/.test(body)) telling.push(uri);
  }
  assert.deepEqual(
    telling,
    screens.map((screen) => `/open${screen}`),
  );
});

test('a copy has no rows that the page shows only in part', async () => {
  const model = await desk.modelWith({ Ticket: { fields: { notes: { nested: true } } } });
  const list = { fieldOptions: { text: { layout: 'masked' } } };
  for (const [note, shown] of [
    [{}, true],
    [{ where: { id: 102 } }, false],
    [{ list }, false],
  ]) {
    const children = { ticket: crud(model.Ticket, { update: false }), note: crud(model.Note, note) };
    const { client } = await site(children, { model, ...skin });
    assert.equal((await client.get('/ticket/id/101/duplicate')).body.includes('Jammed'), shown);
  }
});

test("the app's own actions and children keep their paths", async () => {
  const names = ['summary', 'duplicate', 'trash', 'restore', 'purge', 'reorder'];
  const own = (make) => Object.fromEntries(names.map((name) => [name, make(name)]));
  const actionsOn = (on) => own((name) => action({ on, label: 'Run', apply: () => `Own ${name}` }));
  const model = await desk.modelWith({
    Ticket: { actions: actionsOn('collection') },
    Tag: { actions: actionsOn('record') },
    Note: { softDelete: 'hidden', actions: { trash: action({ apply: () => 'Own trash' }) } },
  });
  const agent = crud(model.Agent, { children: own((name) => () => new Response(`Own ${name}`)) });
  const children = { ticket: crud(model.Ticket), tag: crud(model.Tag), note: crud(model.Note), agent };
  const { client } = await site(children, { model });
  for (const name of names) {
    for (const uri of [`/ticket/${name}`, `/tag/id/101/${name}`])
      assert.deepEqual((await (await client.get(uri)).submit('Run')).flashes, [`Own ${name}`]);
    assert.equal((await client.get(`/agent/id/101/${name}`)).body, `Own ${name}`);
  }
  assert.deepEqual((await (await client.get('/note/id/101/trash')).submit('Trash')).flashes, ['Own trash']);
  assert.equal((await client.get('/note/trash')).status, 200);
});

test('nothing is written through `browse`, a read-only collection, or an action that is off or out of reach', async () => {
  const poke = action({ oneClick: true, bulk: true, apply: (ticket) => void ticket.pokes++ });
  const model = await desk.modelWith({
    Ticket: { softDelete: 'deletedAt', fields: { pokes: { onCreate: 'next' } }, actions: { poke } },
    Tag: { softDelete: 'gone', readOnly: true },
  });
  await model.Ticket.delete(102);
  const list = { editable: ['title'], reorder: 'pokes' };
  const rest = { create: false, delete: false };
  const children = {
    shown: browse(model.Ticket),
    tag: crud(model.Tag),
    off: crud(model.Ticket, { ...rest, update: false, actions: { poke: false } }),
    required: crud(model.Ticket, { list, create: admins, update: admins, delete: admins, actions: { poke: admins } }),
    elsewhere: crud(model.Ticket, { ...rest, list, where: { title: 'Other' } }),
  };
  const { client } = await site(children, { model, user: userOf });
  const stored = () => desk.orm.em.fork().execute('select * from ticket, tag order by ticket.id, tag.id');
  const before = await stored();
  const clicks = ['reorder', 'poke', 'id/101/poke', 'trash/restore', 'trash/id/102/restore', 'trash/id/102/purge'];
  for (const name of Object.keys(children)) {
    for (const path of clicks) {
      const { status } = await client.post(`/${name}/${path}`, { once: path, key: '101', up: '101', ok: '1' });
      assert.ok(status < 500, `${name}/${path}`);
    }
    for (const path of ['id/101/duplicate', 'id/101/update?only=title', 'trash'])
      assert.ok([403, 404].includes((await client.get(`/${name}/${path}`)).status), `${name}/${path}`);
  }
  assert.deepEqual(await stored(), before);
});
