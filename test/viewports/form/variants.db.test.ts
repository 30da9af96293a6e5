import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { action, controller, createApp, crud, reflect, SiteLayout } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { dialect, openOrm } from '../../support/database.ts';

const id = () => p.integer().primary();
const Port = defineEntity({ name: 'Port', properties: { id: id(), name: p.string() } });
const Berth = defineEntity({
  name: 'Berth',
  properties: { quay: p.string().length(20).primary(), place: p.integer().primary(), name: p.string() },
});
const Flag = defineEntity({ name: 'Flag', properties: { code: p.string().length(20).primary(), name: p.string() } });
const Sailor = defineEntity({ name: 'Sailor', properties: { id: id(), name: p.string() } });
const Ship = defineEntity({
  name: 'Ship',
  properties: {
    id: id(),
    name: p.string(),
    rig: p.enum(['sloop', 'ketch']).nullable().default('sloop'),
    fee: p.decimal().precision(8).scale(2).nullable(),
    photo: p.blob().nullable(),
    cargo: p.array().nullable(),
    port: () => p.manyToOne(Port).nullable(),
    berth: () => p.manyToOne(Berth).nullable(),
    flag: () => p.manyToOne(Flag).nullable(),
    licence: () => p.oneToOne(Licence).mappedBy('ship').nullable(),
    sails: () => p.oneToMany(Sail).mappedBy('ship'),
    crew: () => p.manyToMany(Sailor).pivotEntity(() => Duty),
  },
});
const Licence = defineEntity({
  name: 'Licence',
  properties: { id: id(), ship: () => p.oneToOne(Ship).owner(), holder: p.string(), waters: p.enum(['sea', 'lake']) },
});
const Sail = defineEntity({
  name: 'Sail',
  properties: { id: id(), ship: () => p.manyToOne(Ship), area: p.integer().default(10) },
});
const Duty = defineEntity({
  name: 'Duty',
  properties: {
    id: id(),
    ship: () => p.manyToOne(Ship),
    sailor: () => p.manyToOne(Sailor),
    role: p.string(),
    watch: p.string().nullable(),
    pay: p.integer().default(1),
  },
});

const entities = { Port, Berth, Flag, Sailor, Ship, Licence, Sail, Duty };
const orm = await openOrm(Object.values(entities));
const model = reflect(orm, entities, {
  Flag: {
    access: { scope: () => ({ name: { $ne: 'secret' } }) },
    actions: {
      recode: action({
        input: z.object({ code: z.string(), name: z.string() }),
        apply: (flag, input) => void Object.assign(flag, input),
      }),
    },
  },
  Sailor: {
    actions: {
      promote: action({
        bulk: true,
        when: ({ values }) => !values.name.startsWith('Mate'),
        apply(sailor) {
          sailor.name = `Mate ${sailor.name}`;
        },
      }),
    },
  },
  Ship: {
    computed: { share: { type: 'decimal', scale: 2, sql: (ship) => `${ship}.fee / 3.0` } },
    fields: {
      flag: { translateOptions: true },
      licence: { nested: { deleteWhenEmpty: true } },
      sails: { nested: { blankRows: 1 } },
      crew: { link: { values: { role: 'crew' }, fields: ['watch', 'pay'] } },
    },
  },
});
const em = orm.em.fork();
for (const name of [...Array.from({ length: 25 }, (_, at) => `A Bay ${at}`), 'Bay']) em.create(Port, { name });
for (const place of [1, 2]) em.create(Berth, { quay: 'a,b', place, name: `Berth ${place}` });
em.create(Flag, { code: 'x', name: 'form.none' });
em.create(Flag, { code: 'y', name: 'form.search' });
for (const at of [1, 2]) em.create(Flag, { code: `r${at}`, name: `flag.${at}` });
em.create(Flag, { code: 'r3', name: 'Red Cross' });
for (const name of ['Al', 'Bo', 'Mate Cy']) em.create(Sailor, { name });
await em.flush();

const root = controller({
  base: (c) => c.pushViewport(SiteLayout, { title: 'Harbour' }),
  children: {
    ship: crud(model.Ship, { form: { fieldOptions: { port: { control: 'search' } } } }),
    flagged: crud(model.Ship, { form: { fields: ['name', 'flag'], fieldOptions: { flag: { control: 'search' } } } }),
    sailor: crud(model.Sailor),
    licence: crud(model.Licence),
  },
});
const client = testClient(
  await createApp({ root, model, messages: { en: { 'flag.1': 'Red Ensign', 'flag.2': 'Red' } } }),
);
const edit = (key) => client.get(`/ship/id/${key}/update`);
const newShip = async (values = {}) => (await model.Ship.create({ name: 'Gull', ...values })).key;
const shipOf = async (key) => (await model.Ship.get(key)).values;
async function rowsOf(name, key, fields) {
  const { records } = await model[name].list({ fields, filters: [{ field: 'ship', op: 'eq', value: key }] });
  return records.map(({ values }) => fields.map((field) => values[field]?.label ?? values[field]));
}
async function save(page, values) {
  const next = await page.submit('Save', values);
  assert.deepEqual([next.status, next.errors], [200, []]);
}

test('a composite key and a translated option are chosen, and a search reaches a label that many contain', async () => {
  const key = await newShip();
  await save(await edit(key), { Berth: 'Berth 2', Flag: 'Search', Port: 'Bay' });
  const { berth, flag, port } = await shipOf(key);
  assert.deepEqual([berth.key, flag.key, port.label], [['a,b', 2], 'y', 'Bay']);
});

test('"None" in place of a default is NULL, and an empty select asks for a choice', async () => {
  await save(await client.get('/ship/create'), { Name: 'Bare', Rig: 'None' });
  const { records } = await model.Ship.list({ filters: [{ field: 'name', op: 'eq', value: 'Bare' }] });
  assert.equal(records[0].values.rig, null);
  const refused = await (await client.get('/licence/create')).submit('Save');
  assert.deepEqual(refused.errors, ['Ship: Choose an option.', 'Holder: Enter a value.', 'Waters: Choose an option.']);
});

test('a search finds a translated label by its translation, and an untranslated one as it is', async () => {
  const key = await newShip();
  const page = await client.get(`/flagged/id/${key}/update`);
  const found = async (text) => (await page.submit('Search', { Flag: text })).texts('.matches .choice');
  assert.deepEqual(await found('red'), ['Red', 'Red Ensign', 'Red Cross']);
  assert.deepEqual(await found('ENS red'), ['Red Ensign']);
  await save(page, { Flag: 'red ensign' });
  assert.equal((await shipOf(key)).flag.key, 'r1');
});

test('an array item that the database cannot hold is refused with the reason, beside the other errors', async () => {
  const page = await edit(await newShip());
  for (const [cargo, reason] of [
    ['tea\nsalt, fine', 'a comma inside an item: “salt, fine”. Take it out, or make separate items.'],
    ['tea\nNULL', 'NULL as an item.'],
    ['""', 'an empty item as the only one.'],
  ]) {
    const { errors } = await page.submit('Save', { Name: '', Cargo: cargo });
    const refusals = dialect === 'postgres' ? [] : [`Cargo: This database cannot store ${reason}`];
    assert.deepEqual(errors, ['Name: Enter a value.', ...refusals]);
  }
});

test('a choice is asked for as one, also where only the database insists, and so are links', async () => {
  const Mast = defineEntity({ name: 'Mast', properties: { id: id() } });
  const Boat = defineEntity({
    name: 'Boat',
    properties: { id: id(), hull: p.enum(['wood', 'steel']).nullable(), masts: () => p.manyToMany(Mast) },
  });
  const sql = `create table mast (id integer primary key); create table boat_masts (boat_id integer, mast_id integer);
    create table boat (id integer primary key, hull varchar(9) not null); insert into boat values (1, 'wood');`;
  const boats = reflect(
    await openOrm([Mast, Boat], { sql }),
    { Mast, Boat },
    { Boat: { fields: { masts: { required: true } } } },
  );
  await assert.rejects(boats.Boat.update(1, { hull: null }), { message: 'hull: Choose an option.' });
  await assert.rejects(boats.Boat.create({ hull: 'wood' }), { message: 'masts: Add at least one.' });
});

test('an inverse one-to-one is made, edited, and deleted by emptying it, its required select too', async () => {
  const key = await newShip();
  await save(await edit(key), { Holder: 'Al', Waters: 'Sea' });
  await save(await edit(key), { Waters: 'Lake' });
  assert.deepEqual(await rowsOf('Licence', key, ['holder', 'waters']), [['Al', 'lake']]);
  await save(await edit(key), { Holder: '', Waters: 'Choose…' });
  assert.deepEqual(await rowsOf('Licence', key, ['holder']), []);
});

test('a row of defaults is saved if it was asked for, also after a refusal, and not if it was only offered', async () => {
  const key = await newShip();
  const refused = await (await (await edit(key)).submit('Add sail')).submit('Save', { Name: '' });
  assert.equal(refused.status, 422);
  await save(refused, { Name: 'Tern' });
  assert.deepEqual(await rowsOf('Sail', key, ['area']), [[10]]);
});

test('a removed row that has no name is called by its place in the form, not by its key', async () => {
  await newShip({ sails: { create: [{ area: 1 }] } });
  const page = await (await edit(await newShip({ sails: { create: [{ area: 2 }] } }))).submit('Remove Sail 1');
  assert.match(page.text, /“Sail 1” will be removed/);
});

test('removing a row, or emptying a block, that someone else has changed is a conflict first', async () => {
  const key = await newShip({ sails: { create: [{ area: 1 }] }, licence: { values: { holder: 'Al', waters: 'sea' } } });
  const mine = await (await edit(key)).submit('Remove Sail 1');
  await save(await edit(key), { Area: 50, Holder: 'Bo' });
  const conflict = await mine.submit('Save', { Holder: '', Waters: 'Choose…' });
  assert.equal(conflict.status, 409);
  assert.deepEqual(conflict.texts('.fields:not([hidden]) > .field > .conflict').sort(), [
    'Saved meanwhile: 50',
    'Saved meanwhile: Bo',
  ]);
  await save(await conflict.submit('Keep Sail 1'), {});
  assert.deepEqual(await rowsOf('Sail', key, ['area']), [[50]]);
  await save(conflict, {});
  assert.deepEqual([await rowsOf('Sail', key, ['area']), await rowsOf('Licence', key, ['holder'])], [[], []]);
});

test('links get their fixed values, leave other rows alone, and do not drop entries that were not ticked', async () => {
  const key = await newShip();
  await model.Duty.create({ ship: key, sailor: 1, role: 'owner' });
  const page = await edit(key);
  const form = page.form('Save');
  assert.equal(form.value('Al'), false);
  const refused = await form.fill({ Watch: 'dawn' }).submit('Save');
  assert.deepEqual(refused.errors, ['Crew: Tick “Al”, or take back what you entered for it.']);
  await save(refused, { Al: true });
  assert.deepEqual(await rowsOf('Duty', key, ['role', 'watch']), [
    ['owner', null],
    ['crew', 'dawn'],
  ]);
  await save(await edit(key), { Al: false });
  assert.deepEqual(await rowsOf('Duty', key, ['role']), [['owner']]);
});

test('two people who make the same link conflict only over a value that both entered', async () => {
  const key = await newShip();
  const [first, second] = [await edit(key), await edit(key)];
  await save(first, { Al: true, Watch: 'dawn', Pay: 7 });
  const conflict = await second.submit('Save', { Al: true, Watch: 'dusk' });
  assert.equal(conflict.status, 409);
  assert.match(conflict.texts('.conflict')[0], /dawn/);
  await save(conflict, {});
  assert.deepEqual(await rowsOf('Duty', key, ['watch', 'pay']), [['dusk', 7]]);
});

test('a bulk action leaves out the records that it does not apply to, and says so first', async () => {
  const page = await client.get('/sailor/promote?key=2&key=3');
  assert.match(page.text, /applies to 1 record\.\s*1 selected record is left out/);
  assert.deepEqual((await page.submit('Promote')).flashes, ['Promote: done for 1 record.']);
  const names = (await model.Sailor.list({})).records.map(({ label }) => label);
  assert.deepEqual(names, ['Al', 'Mate Bo', 'Mate Cy']);
  assert.deepEqual((await client.get('/sailor/promote?key=3')).texts('.form-actions button'), ['Cancel']);
});

test('an action that changes the key gives the new one, and cannot take the record out of scope', async () => {
  const { recode } = model.Flag.actions;
  await assert.rejects(recode.run({ code: 'z', name: 'secret' }, { key: 'x' }), { name: 'ValidationError' });
  assert.equal((await recode.run({ code: 'z', name: 'Zed' }, { key: 'x' })).key, 'z');
  assert.equal((await model.Flag.get('z')).label, 'Zed');
});

test('a computed decimal has the places of its scale', async () => {
  const shares = [];
  for (const fee of ['10.00', '4.50']) shares.push((await shipOf(await newShip({ fee }))).share);
  assert.deepEqual(shares, ['3.33', '1.50']);
});
