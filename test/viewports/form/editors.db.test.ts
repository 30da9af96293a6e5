import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { action, controller, createApp, crud, fingerprint, reflect, SiteLayout } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { signInSite } from '../../support/accounts.ts';
import { site } from '../../support/app.ts';
import { dialect, openOrm } from '../../support/database.ts';
import { untilBlocked } from '../../support/locks.ts';

const id = () => p.integer().primary();
const Guide = defineEntity({ name: 'Guide', properties: { id: id(), name: p.string() } });
const Tour = defineEntity({
  name: 'Tour',
  properties: {
    id: id(),
    name: p.string(),
    story: p.text().nullable(),
    seats: p.integer().default(8),
    code: p.string().nullable(),
    map: p.blob().nullable(),
    days: () => p.oneToMany(Day).mappedBy('tour'),
    guides: () => p.manyToMany(Guide).pivotEntity(() => Booking),
  },
});
const Booking = defineEntity({
  name: 'Booking',
  properties: { id: id(), tour: () => p.manyToOne(Tour), guide: () => p.manyToOne(Guide), fee: p.integer() },
});
const Day = defineEntity({
  name: 'Day',
  properties: {
    id: id(),
    tour: () => p.manyToOne(Tour).deleteRule('cascade'),
    name: p.string(),
    pin: p.string().nullable(),
    stops: () => p.oneToMany(Stop).mappedBy('day'),
    helpers: () => p.manyToMany(Guide).pivotEntity(() => Shift),
    inn: () => p.oneToOne(Inn).mappedBy('day').nullable(),
  },
});
const day = () => p.manyToOne(Day).deleteRule('cascade');
const Shift = defineEntity({
  name: 'Shift',
  properties: { id: id(), day, guide: () => p.manyToOne(Guide), hours: p.integer().nullable() },
});
const Stop = defineEntity({ name: 'Stop', properties: { id: id(), day, name: p.string() } });
const Inn = defineEntity({
  name: 'Inn',
  properties: { id: id(), day: () => p.oneToOne(Day).owner().deleteRule('cascade'), host: p.string() },
});

const entities = { Guide, Tour, Booking, Day, Shift, Stop, Inn };
const orm = await openOrm(Object.values(entities), { schemaGenerator: { skipTables: [/^t\d+_/] } });
const password = { type: 'password', hash: (typed) => `hash of ${typed}` };
let whileChecking = async () => undefined;
const model = reflect(orm, entities, {
  Tour: {
    access: { scope: () => ({ name: { $ne: 'Private' } }) },
    fields: {
      code: password,
      days: { nested: true, check: () => whileChecking() },
      guides: { link: { fields: ['fee'] } },
    },
    actions: { grow: action({ bulk: true, input: z.object({ seats: z.int().positive() }), apply() {} }) },
  },
  Day: {
    fields: { pin: password, stops: { nested: true }, inn: { nested: true }, helpers: { link: { fields: ['hours'] } } },
  },
});
for (const name of ['Al', 'Bo']) await model.Guide.create({ name });

const root = controller({
  base: (c) => c.pushViewport(SiteLayout, { title: 'Tours' }),
  children: {
    tour: crud(model.Tour, {
      form: { fieldOptions: { story: { readOnly: (c) => c.record.values.seats === 0 } } },
      children: { days: crud(model.Day, { via: 'tour' }) },
    }),
  },
});
const client = testClient(await createApp({ root, model, limits: { childRows: 6 } }));
const edit = (key) => client.get(`/tour/id/${key}/update`);
const newTour = async (values = {}) => (await model.Tour.create({ name: 'Coast', ...values })).key;
const countOf = (name, field, value) => model[name].count({ filters: [{ field, op: 'eq', value }] });
const keyOf = async (name, field, value) =>
  (await model[name].list({ filters: [{ field, op: 'eq', value }] })).records[0].key;
const visible = (page, selector) =>
  page.texts(selector).filter((text) => !page.texts(`[hidden] ${selector}`).includes(text));
async function save(page, values = {}) {
  const next = await page.submit('Save', values);
  assert.deepEqual([next.status, next.errors], [200, []]);
}

/** A tour with one full day, and a form in which that day has been removed. */
async function removingDay() {
  const full = { stops: { create: [{ name: 'Pier' }] }, helpers: [{ key: 1 }], inn: { values: { host: 'Ida' } } };
  const tour = await newTour({ days: { create: [{ name: 'First', ...full }] } });
  return { tour, day: await keyOf('Day', 'tour', tour), page: await (await edit(tour)).submit('Remove Day 1') };
}

test('unticking a link whose values someone else has edited is a conflict first', async () => {
  const tour = await newTour({ guides: [{ key: 1, values: { fee: 10 } }] });
  const page = await edit(tour);
  await model.Tour.update(tour, { guides: { update: [{ key: 1, values: { fee: 25 } }] } });
  const conflict = await page.submit('Save', { Guides: [] });
  assert.deepEqual([conflict.status, conflict.texts('.link .conflict')], [409, ['Saved meanwhile: 25']]);
  assert.equal(await countOf('Booking', 'tour', tour), 1);
  await save(conflict);
  assert.equal(await countOf('Booking', 'tour', tour), 0);
});

test('a link with two rows that differ is not in conflict with itself', async () => {
  for (const [values, left] of [
    [{ Guides: [] }, 0],
    [{ Fee: 3 }, 2],
  ]) {
    const tour = await newTour();
    for (const fee of [1, 2]) await model.Booking.create({ tour, guide: 1, fee });
    await save(await edit(tour), values);
    assert.equal(await countOf('Booking', 'tour', tour), left);
  }
});

test('removing a row is no conflict where others have left it alone, or only taken from it', async () => {
  const { tour, day, page } = await removingDay();
  await model.Stop.delete(await keyOf('Stop', 'day', day));
  await save(page);
  assert.equal(await countOf('Day', 'tour', tour), 0);
});

test('removing a row shows what someone else has changed inside it, and saving again goes through', async () => {
  const { tour, day, page } = await removingDay();
  await model.Day.update(day, {
    stops: { update: [{ key: await keyOf('Stop', 'day', day), values: { name: 'Jetty' } }] },
    helpers: { update: [{ key: 1, values: { hours: 4 } }] },
    inn: { values: { host: 'Una' } },
  });
  const conflict = await page.submit('Save');
  assert.equal(conflict.status, 409);
  assert.deepEqual(
    visible(conflict, '.conflict').sort(),
    ['4', 'Jetty', 'Una'].map((text) => `Saved meanwhile: ${text}`),
  );
  assert.equal(await countOf('Day', 'tour', tour), 1);
  await save(conflict);
  assert.equal(await countOf('Day', 'tour', tour), 0);
});

test('removing a row shows what someone else has added to it, which stays if the row is kept', async () => {
  const { tour, day, page } = await removingDay();
  await model.Day.update(day, {
    stops: { create: [{ name: 'Cliff' }] },
    helpers: { add: [{ key: 2, values: { hours: 7 } }] },
  });
  const conflict = await page.submit('Save');
  assert.equal(conflict.status, 409);
  assert.deepEqual(conflict.errors, [
    'Day 1: Stop 2: Someone else has added this in the meantime.',
    'Day 1: Helpers: Someone else has added to “Helpers” in the meantime: Bo.',
  ]);
  assert.deepEqual(conflict.texts('.fields[hidden]'), []);
  assert.match(conflict.body, /value="Cliff".*value="7"/s);
  await save(await conflict.submit('Keep Day 1'));
  assert.deepEqual([await countOf('Stop', 'day', day), await countOf('Shift', 'hours', 7)], [2, 1]);

  await model.Stop.create({ day, name: 'Cove' });
  const again = await conflict.submit('Save');
  assert.deepEqual(again.errors, ['Day 1: Stop 3: Someone else has added this in the meantime.']);
  await save(again);
  assert.equal(await countOf('Day', 'tour', tour), 0);
});

test('added rows that the form has no room for are named, and do not block the removal for ever', async () => {
  const { tour, day, page } = await removingDay();
  for (const name of 'abcdef') await model.Stop.create({ day, name });
  const conflict = await page.submit('Save');
  assert.equal(conflict.status, 409);
  assert.match(conflict.errors[0], /added to “Stops” in the meantime: a, b, c, d, e, f\./);
  await save(conflict);
  assert.equal(await countOf('Day', 'tour', tour), 0);
});

const oneWriter = dialect === 'sqlite' && 'SQLite has one writer at a time';
test('a row cannot be added between the check of a removal and its write', { skip: oneWriter }, async (t) => {
  const { day, page } = await removingDay();
  let adding = Promise.resolve();
  whileChecking = async () => {
    adding = orm.em.getConnection().execute(`insert into stop (day_id, name) values (${day}, 'Late')`);
    await untilBlocked(orm, adding);
  };
  t.after(() => (whileChecking = async () => undefined));
  await save(page);
  await assert.rejects(adding, /foreign key/i);
});

test('a script names what it saw behind a row in the same way', async () => {
  const { tour, day } = await removingDay();
  const key = await keyOf('Stop', 'day', day);
  const remove = (stops) => model.Tour.update(tour, { days: { remove: [{ key: day, related: { stops } }] } });
  await assert.rejects(remove('all'), { name: 'ValidationError' });
  await assert.rejects(remove([]), ({ conflicts: [{ path, current }] }) => {
    assert.deepEqual([path, current[0].label], [['days', 'remove', 0, 'related', 'stops'], 'Pier']);
    return true;
  });
  await remove([{ key, expected: { name: fingerprint('Pier') } }]);
  assert.equal(await countOf('Day', 'tour', tour), 0);
});

test('a conflict comes back together with the errors, also at one field', async () => {
  const tour = await newTour();
  const page = await edit(tour);
  await model.Tour.update(tour, { story: 'Theirs', seats: 9 });
  const refused = await page.submit('Save', { Name: '', Story: 'Mine', Seats: 'many' });
  assert.equal(refused.status, 409);
  assert.deepEqual(
    refused.errors.map((text) => text.split(' ', 2).join(' ')),
    ['Name: Enter', 'Story: Someone', 'Seats: Someone', 'Seats: Enter'],
  );
  assert.match(refused.text, /Correct the errors/);
  await save(refused, { Name: 'Hills', Seats: 5 });
  const { name, story, seats } = (await model.Tour.get(tour)).values;
  assert.deepEqual([name, story, seats], ['Hills', 'Mine', 5]);
});

test("a bulk action's changed count comes back together with the errors", async () => {
  const page = await client.get('/tour/grow');
  await newTour();
  const refused = await page.submit('Grow', { Seats: 0 });
  assert.deepEqual([refused.status, refused.errors.length], [409, 2]);
  assert.match(refused.errors.join('|'), /^The selection has changed.*\|Seats: /);
});

test('a form whose record is gone or out of scope gives its text back in the same way, without passwords', async () => {
  const pages = [];
  for (const change of ["update tour set name = 'Private'", 'delete from tour']) {
    const tour = await newTour({ days: { create: [{ name: 'First', stops: { create: [{ name: 'Pier' }] } }] } });
    const page = await edit(tour);
    await orm.em.getConnection().execute(`${change} where id = ${tour}`);
    const form = page.form('Save').fill({ Story: '<b>Long</b> walk', Code: 's3cret', Pin: 's3cret' });
    const gone = await form.fill({ Guides: { Al: true, Fee: 12 } }).submit('Save');
    assert.equal(gone.status, 404);
    assert.doesNotMatch(gone.body, /s3cret/);
    pages.push(gone.body.replace(new RegExp(`(id(/|%2F))${tour}`, 'g'), '$1'));
    assert.match(gone.text, /This record no longer exists/);
    assert.deepEqual(
      gone.texts('.entries dt').map((label, at) => `${label} = ${gone.texts('.entries dd')[at]}`),
      [
        'Name = Coast',
        'Story = <b>Long</b> walk',
        'Seats = 8',
        'Day 1: Name = First',
        'Day 1: Stop 1: Name = Pier',
        'Guides (1): Fee = 12',
      ],
    );
  }
  assert.equal(pages[0], pages[1]);
});

test('a new record whose parent is gone gives its text back, and a POST from no form gets a plain 404', async () => {
  const tour = await newTour();
  const page = await client.get(`/tour/id/${tour}/days/create`);
  await model.Tour.delete(tour);
  const gone = await page.submit('Save', { Name: 'Rest' });
  assert.deepEqual([gone.status, gone.texts('.entries dd')], [404, ['Rest']]);
  const plain = await client.post(page.uri, new URLSearchParams({ 'field.@outline': 'x', 'field.name': 'Rest' }));
  assert.deepEqual([plain.status, plain.texts('.entries')], [404, []]);
});

test('a form gives its text back after a right is withdrawn, to its own user and site only', async () => {
  const tour = await newTour();
  const screens = { tour: crud(model.Tour, { require: { role: 'guide' } }) };
  const { accounts, add, as } = await signInSite({ orm }, screens, { model });
  const [user] = [await add('ann', ['guide']), await add('ben')];
  const ann = await as('ann');
  const page = await ann.get(`/tour/id/${tour}/update`);
  const form = page.form('Save').fill({ Story: 'Long walk', Code: 's3cret' });
  await accounts.updateUser(user, { roles: [] });
  const refused = await form.submit('Save');
  assert.deepEqual([refused.status, refused.texts('.entries dd')], [403, ['Coast', 'Long walk', '8']]);
  assert.doesNotMatch(refused.body, /s3cret/);

  const [, outline] = /name="field.@outline" value="(.*?)"/.exec(page.body);
  const body = new URLSearchParams({ 'field.@outline': outline, 'field.story': 'Sent' });
  const showsText = async (origin, from) => {
    const headers = { origin, referer: origin + page.uri, 'sec-fetch-site': from };
    const response = await ann.fetch(page.uri, { method: 'POST', body, headers });
    assert.equal(response.status, 403);
    return (await response.text()).includes('Sent</pre>');
  };
  assert.equal(await showsText('http://localhost', 'same-origin'), true);
  assert.equal(await showsText('http://other.example', 'cross-site'), false);
  await accounts.updateUser(user, { disabled: true });
  assert.equal(await showsText('http://localhost', 'same-origin'), false);
  await ann.signInAs('ben');
  assert.equal(await showsText('http://localhost', 'same-origin'), false);
});

test('an edit of a field that has become read-only is not dropped without a word', async () => {
  const tour = await newTour();
  const [edited, untouched] = [await edit(tour), await edit(tour)];
  await model.Tour.update(tour, { seats: 0 });
  const stored = async () => Object.values((await model.Tour.get(tour, { fields: ['name', 'story'] })).values);
  const refused = await edited.submit('Save', { Name: 'Hills', Story: 'Long walk' });
  assert.deepEqual([refused.status, await stored()], [422, ['Coast', null]]);
  assert.match(refused.errors.join('|'), /^Story: “Story” can no longer be changed.*\|Story: Long walk$/);
  await save(untouched);
  await save(refused);
  assert.deepEqual(await stored(), ['Hills', null]);
});

test('the second click of a double click is not refused for what the first has made read-only', async () => {
  const form = (await edit(await newTour())).form('Save').fill({ Story: 'Last walk', Seats: 0 });
  for (const _click of [1, 2]) assert.deepEqual((await form.submit('Save')).flashes, ['Tour saved.']);
});

test('rows whose field has become hidden are given back as text', async () => {
  let hidden = false;
  const fields = { days: { nested: true, hidden: () => hidden } };
  const own = reflect(orm, entities, { Tour: { fields } });
  const { client } = await site({ tour: crud(own.Tour, { form: { fields: ['name', 'days'] } }) }, { model: own });
  const page = await (await client.get(`/tour/id/${await newTour()}/update`)).submit('Add day');
  hidden = true;
  const refused = await page.submit('Save', { 'Day 1': { Name: 'Rest' } });
  assert.equal(refused.status, 422);
  assert.match(refused.errors.join('|'), /^“Days” can no longer be changed.*\|Day 1: Name: Rest$/);
});

test('a file that was not saved is named at its field after every redraw, and saved in the end', async () => {
  const tour = await newTour();
  const file = new File(['x'], 'coast.txt');
  const notice = '“coast.txt” is attached, and will be saved with the form.';
  let page = await edit(tour);
  await model.Tour.update(tour, { story: 'Theirs' });
  for (const [button, values, status] of [
    ['Add day', { Map: file }, 200],
    ['Remove Day 1', {}, 200],
    ['Save', { Story: 'Mine' }, 409],
    ['Save', { Seats: 'many' }, 422],
  ]) {
    page = await page.submit(button, values);
    assert.deepEqual(
      [page.status, page.texts('[data-field=map] .notice'), page.texts('.reminder')],
      [status, [notice], []],
    );
  }
  await save(page, { Seats: 2 });
  assert.equal((await model.Tour.readFile(tour, 'map')).bytes.length, 1);
});
