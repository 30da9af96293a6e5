import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from 'node-html-parser';
import { collection, crud } from 'viewstack';
import { importer } from 'viewstack/import';
import { z } from 'zod';
import { apiSite } from '../../support/api.ts';
import { site } from '../../support/app.ts';
import { countsOn, errorsOn, preview } from '../../support/import.ts';
import { openTickets } from '../../support/tickets.ts';

const { model, children, add, read, pinOf } = await openTickets();
const { client, api } = await apiSite(children, { model, plugins: [importer()] });
const { Ticket } = model;

const UNFIT = 'This does not go with the other values. Choose another.';
const faults = async (input, key = undefined) => {
  const issues = await Ticket.actions[key ? 'update' : 'create'].validate(
    key ? input : { name: 'Jam', customer: 1, ...input },
    { key },
  );
  return issues.map(({ path }) => path.join('.'));
};
const shown = (page) =>
  parse(page.body)
    .querySelectorAll('[data-field]')
    .filter((field) => !field.closest('[hidden]'))
    .map((field) => field.getAttribute('data-field'));
const offered = (page, name) => page.texts(`[data-field=${name}] :is(option, .choice)`);
const update = (page, values) => page.submit('Update the form', values);
const step = (page) => page.texts('[aria-current=step]').join();

test('a field that does not apply is neither checked nor written, and keeps what is stored', async () => {
  await add({ version: 'no number', workaround: 'Kick it' });
  assert.deepEqual(await read(['version', 'workaround']), [null, null]);
  const key = await add({ workaround: 'Kick it', version: 2, kind: 'bug' });
  await Ticket.update(key, { workaround: 'Wait', kind: 'question' });
  assert.deepEqual(await read(['kind', 'version', 'workaround']), ['question', 2, 'Kick it']);
});

test('requirements and choices hold for the record as it would be, whichever field changes', async () => {
  assert.deepEqual(await faults({ kind: 'bug' }), ['version']);
  assert.deepEqual(await faults({ closed: true, resolution: '  ' }), ['resolution']);
  assert.deepEqual(await faults({ contact: 3, priority: 'blocker', watchers: [1, 3] }), [
    'contact',
    'watchers',
    'priority',
  ]);
  assert.deepEqual(await faults({ customer: 99, contact: 3 }), ['customer']);
  const key = await add({ contact: 1, watchers: [2], kind: 'bug', version: 4, priority: 'blocker' });
  assert.deepEqual(await faults({ customer: 2 }, key), ['contact', 'watchers']);
  assert.deepEqual(await faults({ customer: 2, contact: 3, watchers: [3] }, key), []);
  assert.deepEqual(await faults({ kind: 'question', closed: true }, key), ['priority', 'resolution']);
  assert.deepEqual(await faults({ version: null }, key), ['version']);
  assert.deepEqual(await faults({ kind: 'bug' }, await add()), ['version']);
  const create = [1, 2].map((supplier) => ({ name: 'Call', supplier, person: 3 }));
  assert.deepEqual(await faults({ tasks: { create } }), ['tasks.create.0.person']);
});

test('an old fault stops no other edit, and the form keeps the stored choice', async () => {
  const key = await add({}, { preset: { contact: 3 } });
  const form = await update(await client.get(`/ticket/id/${key}/update`), { Name: 'Renamed' });
  await form.submit('Save');
  assert.deepEqual(await read(['name', 'contact']), ['Renamed', 'Bea']);
});

test('the API and an import follow the rules', async () => {
  const key = await add({ contact: 1 });
  assert.deepEqual((await api.patch(`/api/ticket/id/${key}`, { customer: 2 })).json.errors[0].detail, UNFIT);
  assert.equal((await api.patch(`/api/ticket/id/${key}`, { version: 7 })).status, 200);
  assert.deepEqual(await read(['customer', 'version']), ['Alder', null]);
  const page = await preview(client, '/ticket', 'Name,Customer,Contact\nOne,Alder,Ann\nTwo,Alder,Bea\n');
  assert.deepEqual([countsOn(page), errorsOn(page)], [[1, 0, 0, 1], [`3 Contact: ${UNFIT}`]]);
});

test('without scripts a button redraws the form, which keeps what is typed and takes back what no longer fits', async () => {
  let form = await client.get('/ticket/create');
  assert.ok(!shown(form).includes('version'));
  assert.deepEqual([offered(form, 'contact'), offered(form, 'priority')], [['None'], ['Low', 'High']]);
  form = await update(form, { Name: 'Smoke', Customer: 'Alder', Kind: 'Bug' });
  assert.deepEqual([form.status, offered(form, 'contact')], [200, ['None', 'Abe', 'Ann']]);
  form = await update(form, { Contact: 'Ann', Watchers: ['Abe'], Version: 2, Priority: 'Blocker' });
  assert.ok(shown(form).includes('workaround'));
  const refused = await form.submit('Save', { Customer: 'Birch' });
  assert.deepEqual(refused.errors, [`Contact: ${UNFIT}`, `Watchers: ${UNFIT}`]);
  assert.equal(refused.form().value('Contact'), 'Ann');
  form = await update(form, { Customer: 'Birch', Kind: 'Question' });
  assert.deepEqual([offered(form, 'contact'), offered(form, 'watchers')], [['None', 'Bea'], ['Bea']]);
  assert.equal(form.texts('.notice').length, 3);
  assert.deepEqual([shown(form).includes('workaround'), form.form().value('Version')], [false, '2']);
  await form.submit('Save', { Contact: 'Bea' });
  assert.deepEqual(await read(['name', 'contact', 'watchers', 'version', 'priority']), [
    'Smoke',
    'Bea',
    0,
    null,
    'low',
  ]);
});

test('a search finds only what fits, and its address cannot be changed', async () => {
  const form = await update(await client.get('/search/create'), { Name: 'Hum', Customer: 'Birch' });
  const { attributes } = parse(form.body).querySelector('[data-lookup]');
  const ask = (uri) => client.get(uri, { 'turbo-frame': attributes['data-lookup-frame'] });
  assert.deepEqual((await ask(attributes['data-lookup'])).texts('[role=option]'), ['Bea']);
  assert.equal((await ask(attributes['data-lookup'].replace('given=', 'given=A'))).status, 400);
  assert.equal((await form.submit('Save', { Contact: 'Ann' })).status, 422);
  await form.submit('Save', { Contact: 'Bea' });
  assert.deepEqual(await read(['name', 'contact']), ['Hum', 'Bea']);
});

test('a form with only some fields follows the stored and hidden values of the others', async () => {
  const key = await add({ contact: 1 }, { preset: { audited: true } });
  const form = await client.get(`/partial/id/${key}/update`);
  assert.deepEqual(shown(form), ['customer', 'reason']);
  assert.deepEqual((await form.submit('Save', { Customer: 'Birch' })).errors, [`Contact: ${UNFIT}`]);
  assert.deepEqual(shown(await client.get(`/partial/id/${await add()}/update`)), ['customer']);
});

test('an edit is not dropped in silence because someone else has made its field cease to apply', async () => {
  const key = await add({ kind: 'bug', version: 4 });
  const form = await client.get(`/ticket/id/${key}/update`);
  await Ticket.update(key, { kind: 'question' });
  const answer = await form.submit('Save', { Version: 5 });
  assert.deepEqual([answer.status, answer.form().value('Kind')], [409, 'Question']);
});

test("a custom action's input has dependent fields", async () => {
  const key = await add();
  const { reject } = Ticket.actions;
  assert.equal((await reject.run({ why: 'spam', note: 'x' }, { key })).message, '{"why":"spam"}');
  const form = await client.get(`/ticket/id/${key}/reject`);
  assert.deepEqual(shown(form), ['why']);
  const refused = await form.submit('Reject', { Why: 'Other' });
  assert.deepEqual([refused.errors.length, shown(refused)], [1, ['why', 'note']]);
  assert.deepEqual((await refused.submit('Reject', { Note: 'Dull' })).flashes, ['{"why":"other","note":"Dull"}']);
});

test("the records in a custom action's input depend on each other", async () => {
  const form = await update(await client.get(`/ticket/id/${await add()}/hand`), { Firm: 'Alder' });
  assert.deepEqual(offered(form, 'person').slice(1), ['Abe', 'Ann']);
  const refused = await form.submit('Hand', { Firm: 'Birch', Person: 'Ann', Copies: ['Abe'] });
  assert.deepEqual(refused.errors, [`Person: ${UNFIT}`, `Copies: ${UNFIT}`]);
  assert.deepEqual((await refused.submit('Hand', { Firm: 'Alder' })).flashes, ['Ann and 1']);
});

test('a hand-written collection has them too, and mistakes are named', async () => {
  const items = [];
  const make = (fields) =>
    collection({
      name: 'Parcel',
      schema: z.object({ id: z.int(), a: z.string().optional(), b: z.string().optional() }),
      key: 'id',
      fields,
      list: () => items,
      create: (item) => items.push(item),
      update() {},
      delete() {},
    });
  await make({ b: { when: ({ a }) => a === 'yes' } }).create({ id: 1, a: 'no', b: 'lost' });
  assert.equal(items[0].b, undefined);
  const fails = (fields, message) =>
    assert.rejects(async () => make(fields).create({ id: 2, a: 'x', b: 'y' }), message);
  await assert.rejects(site({ ticket: crud(Ticket, { view: { containersAs: 'steps' } }) }), /It takes: tabs, columns/);
  await fails({ id: { when: () => true } }, /Parcel\.id: "when" needs a field that can be left out/);
  await fails({ a: { choicesFor: () => [] } }, /needs an enum or a relation/);
  await fails({ a: { when: ({ c }) => c } }, /Parcel\.a depends on "c", which is not a field/);
  await fails({ a: { when: ({ b }) => b }, b: { when: ({ a }) => a } }, /depends on itself: a > b > a/);
  await fails({ a: { when: async () => true } }, /must not be async/);
});

test('a wizard checks each step, keeps everything, skips what does not apply, and saves once', async () => {
  const before = await Ticket.count();
  let page = await client.get('/wizard/create');
  assert.deepEqual(page.texts('.steps li'), ['1 Who', '2 Work']);
  page = await page.submit('Next', { Customer: 'Alder', Kind: 'Bug', Pin: 'open sesame' });
  assert.deepEqual([page.status, step(page), page.errors.length], [422, '1 Who', 1]);
  page = await page.submit('Next', { Name: 'Sparks', Watchers: ['Abe'] });
  assert.deepEqual([page.status, step(page), shown(page)], [200, '2 Fault', ['version']]);
  page = await page.submit('Back', { Version: 'half typed' });
  assert.deepEqual([step(page), page.errors], ['1 Who', []]);
  page = await page.submit('Next');
  assert.equal(page.form().value('Version'), 'half typed');
  page = await (await page.submit('Next', { Version: 4 })).submit('Add task');
  page = await page.submit('1 Who', { 'Task 1': { Name: 'Unplug' }, Screenshot: new File(['pixels'], 'shot.png') });
  assert.ok(!page.body.includes('sesame'));
  page = await (await page.submit('3 Work', { Name: '' })).submit('Save');
  assert.deepEqual([page.status, step(page), await Ticket.count()], [422, '1 Who', before]);
  page = await (await page.submit('3 Work', { Name: 'Sparks' })).submit('Save');
  const [id, ...saved] = await read(['id', 'name', 'watchers', 'version', 'tasks']);
  assert.deepEqual(
    [saved, await pinOf(id), await Ticket.count()],
    [['Sparks', 1, 4, 1], 'hash of open sesame', before + 1],
  );
  assert.equal(Buffer.from((await Ticket.readFile(id, 'screenshot')).bytes).toString(), 'pixels');
});

test('a wizard holds a password for an hour, and then asks for it again', async (t) => {
  const last = await (await client.get('/wizard/create')).submit('Next', { Name: 'Slow', Customer: 'Alder', Pin: 'a' });
  const later = Date.now() + 61 * 60_000;
  t.mock.method(Date, 'now', () => later);
  const page = await last.submit('Save');
  assert.deepEqual([page.status, step(page), page.errors.length], [422, '1 Who', 1]);
});

test('a wizard shows every step that has a conflict', async () => {
  const key = await add();
  const first = await client.get(`/wizard/id/${key}/update`);
  const last = await first.submit('2 Work', { Name: 'Mine' });
  await Ticket.update(key, { name: 'Theirs', due: '2030-01-01' });
  const page = await last.submit('Save', { Due: '2031-01-01' });
  assert.deepEqual([page.status, step(page), shown(page).includes('due')], [409, '1 Who', true]);
});

test('an error opens its tab, and a record has tabs too', async () => {
  const form = await client.get('/tabs/create');
  assert.deepEqual(form.texts('details[name][open] > summary'), ['Who']);
  const refused = await form.submit('Save', { Name: 'Tab', Customer: 'Alder', Kind: 'Bug' });
  assert.deepEqual(refused.texts('details[name][open] > summary'), ['Fault (has errors)']);
  const bug = await add({ kind: 'bug', version: 4 });
  assert.deepEqual((await client.get(`/tabs/id/${bug}`)).texts('details[name] > summary'), ['Fault', 'Work']);
});

test("a cell's editor also has the fields that depend on it, so that the change can be made", async () => {
  const key = await add({ contact: 1 });
  const editor = (name, path = 'ticket') => client.get(`/${path}/id/${key}/update?only=${name}`);
  const kind = await update(await editor('kind'), { Kind: 'Bug' });
  assert.deepEqual(shown(kind), ['kind', 'version', 'priority']);
  assert.deepEqual(shown(await update(kind, { Version: '2' })), ['kind', 'version', 'workaround', 'priority']);
  assert.deepEqual(shown(await editor('name')), ['name']);
  assert.deepEqual(shown(await editor('customer', 'partial')), ['customer']);
  await (await editor('closed')).submit('Save', { Closed: true, Resolution: 'Kicked' });
  await (await update(await editor('customer'), { Customer: 'Birch' })).submit('Save', { Contact: 'Bea' });
  assert.deepEqual(await read(['closed', 'resolution', 'contact'], key), [true, 'Kicked', 'Bea']);
});

test("a record's page leaves out an empty field that does not apply, and tells nothing of hidden ones", async () => {
  const has = async (key) => {
    const { fields } = await client.get(`/ticket/id/${key}/view`);
    return ['Version', 'Workaround', 'Reason'].filter((label) => label in fields);
  };
  assert.deepEqual(await has(await add()), ['Reason']);
  const key = await add({ kind: 'bug', version: 2 });
  assert.deepEqual(await has(key), ['Version', 'Workaround', 'Reason']);
  await Ticket.update(key, { kind: 'question' });
  assert.deepEqual(await has(key), ['Version', 'Reason']);
});

test("a dependent picker's New link fills in what its choices depend on", async () => {
  const own = await site({ ticket: children.ticket, contact: crud(model.Contact) }, { model });
  const blank = await own.client.get('/ticket/create');
  assert.equal(blank.link('New: Contact'), '/contact/create');
  const chosen = await update(blank, { Customer: 'Birch' });
  for (const link of ['New: Contact', 'New: Watchers'])
    assert.deepEqual((await chosen.follow(link)).texts('option[selected]'), ['Birch']);
});
