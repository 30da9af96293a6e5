import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, EntitySchema, p } from '@mikro-orm/core';
import fc from 'fast-check';
import { onChange, reflect } from 'viewstack';
import { dialect, openOrm } from '../../support/database.ts';

// An entity that has no code of the app's is written without being built. Its twin has a hook, and so is flushed.

const Maker = defineEntity({ name: 'Maker', properties: { id: p.bigint().primary(), name: p.string() } });

function twins(name, properties) {
  return [
    defineEntity({ name: `Direct${name}`, properties: properties() }),
    defineEntity({ name: `Flushed${name}`, properties: properties(), hooks: { onInit: [() => {}] } }),
  ];
}

const [DirectKite, FlushedKite] = twins('Kite', () => ({
  id: p.integer().primary(),
  name: p.string().length(40),
  note: p.text().nullable(),
  colour: p.string().default('red?'),
  stock: p.integer().nullable().default(3),
  serial: p.bigint().nullable(),
  price: p.decimal().precision(12).scale(2).nullable(),
  span: p.double().nullable(),
  flies: p.boolean().default(true),
  shape: p.enum(['box', 'delta']).default('box'),
  madeOn: p.date().nullable(),
  soldAt: p.datetime(3).nullable(),
  launch: p.time().nullable(),
  token: p.uuid().nullable(),
  specs: p.json().nullable(),
  batch: p.integer().defaultRaw('(6 + 1)'),
  maker: () => p.manyToOne(Maker).nullable(),
}));
const [DirectCode, FlushedCode] = twins('Code', () => ({ id: p.string().length(20).primary(), rank: p.integer() }));

const heard = [];
class Initialised {
  mark = 'from the class';
}
class Setting {
  set mark(value) {
    this.kept = value?.toUpperCase();
  }
  get mark() {
    return this.kept;
  }
}
const marked = (options) => ({
  id: { type: 'integer', primary: true },
  mark: { type: 'string', nullable: true, ...options },
});
const Base = defineEntity({ name: 'Base', abstract: true, properties: { id: p.integer().primary() } });
Base.setClass(
  class extends Base.class {
    mark = 'from the base';
  },
);
const coded = {
  Initialised: new EntitySchema({ class: Initialised, properties: marked() }),
  Setting: new EntitySchema({ class: Setting, properties: marked({ accessor: true }) }),
  Inheriting: defineEntity({ name: 'Inheriting', extends: Base, properties: { mark: p.string().nullable() } }),
  Filled: defineEntity({
    name: 'Filled',
    properties: {
      id: p.integer().primary(),
      name: p.string().nullable(),
      mark: p
        .string()
        .onCreate(() => 'made')
        .onUpdate(() => 'changed'),
    },
  }),
  Loading: new EntitySchema({
    name: 'Loading',
    properties: marked(),
    hooks: { onLoad: [() => void heard.push('load')] },
  }),
};

const entities = { Maker, DirectKite, FlushedKite, DirectCode, FlushedCode, ...coded };
const orm = await openOrm([Base, ...Object.values(entities)]);
const model = reflect(orm, entities);
const MAKERS = [1n, 2n, 9007199254740993n];
const run = (sql) => orm.em.getConnection().execute(sql);
for (const id of MAKERS) await run(`insert into maker (id, name) values (${id}, 'Maker ${id}')`);

/** Counts the entities that MikroORM makes or loads while `work` runs. */
async function entitiesBuiltBy(t, work) {
  const create = t.mock.method(Object.getPrototypeOf(orm.em.fork().getEntityFactory()), 'create');
  await work();
  create.mock.restore();
  return create.mock.callCount();
}

/** The feed reads each row back exactly as it is stored. */
const stored = { Direct: [], Flushed: [] };
const listener = {
  changed({ changes }) {
    for (const { collection, kind, key, before, after, fields } of changes)
      stored[/^(Direct|Flushed)/.exec(collection.name)?.[0]]?.push({ kind, key, before, after, fields });
  },
};
let stopListening = onChange(model, listener);

const text = fc.string({ unit: fc.constantFrom(...`a é'"\\?%\n\r:$😀`), maxLength: 12 });
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 4 });
const instant = fc.date({ min: new Date('1971-01-01'), max: new Date('2037-01-01'), noInvalidDate: true });
const kite = (requiredKeys) =>
  fc.record(
    {
      name: text.map((each) => `k${each}`),
      note: orNull(text),
      colour: text,
      stock: orNull(fc.integer()),
      serial: orNull(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
      price: orNull(fc.integer().map((cents) => (cents / 100).toFixed(2))),
      span: orNull(fc.double({ noNaN: true, min: -1e300, max: 1e300 })),
      flies: fc.boolean(),
      shape: fc.constantFrom('box', 'delta'),
      madeOn: orNull(instant.map((date) => date.toISOString().slice(0, 10))),
      soldAt: orNull(instant),
      launch: orNull(instant.map((date) => date.toISOString().slice(11, 19))),
      token: orNull(fc.uuid()),
      specs: orNull(fc.oneof(text, fc.integer(), fc.array(text), fc.record({ 'why?': text, on: fc.boolean() }))),
      batch: fc.nat(),
      maker: orNull(fc.constantFrom(...MAKERS)),
    },
    { requiredKeys },
  );

/** Runs the same entries on both twins, and gives their outcomes, which must agree, as must what they store. */
async function onBoth(name, action, entries, call) {
  const direct = await model[`Direct${name}`].actions[action].runEach(entries, call);
  assert.deepEqual(direct, await model[`Flushed${name}`].actions[action].runEach(entries, call));
  const changes = stored.Direct.splice(0);
  assert.deepEqual(changes, stored.Flushed.splice(0));
  return { outcomes: direct, changes };
}

test('rows that are written without entities are stored exactly as a flush stores them', async (t) => {
  const pairs = fc.array(fc.tuple(kite(['name']), kite([])), { minLength: 2, maxLength: 8 });
  let saved = 0;
  const property = fc.asyncProperty(pairs, async (rows) => {
    const { outcomes, changes } = await onBoth(
      'Kite',
      'create',
      rows.map(([input]) => ({ input })),
    );
    const edits = outcomes.flatMap(({ key }, at) => (key === undefined ? [] : { key, input: rows[at][1] }));
    assert.equal(changes.length, edits.length);
    saved += changes.length + (await onBoth('Kite', 'update', edits)).changes.length;
  });
  await fc.assert(property, { seed: 17, numRuns: 12, endOnFailure: true });
  assert.ok(saved > 60, `Only ${saved} rows were saved.`);

  const inputs = [{ input: { name: 'a', maker: 1n } }, { input: { name: 'b', soldAt: new Date(0), specs: {} } }];
  for (const twin of ['Direct', 'Flushed']) {
    const { create, update } = model[`${twin}Kite`].actions;
    const built = await entitiesBuiltBy(t, async () => {
      const [{ key }] = await create.runEach(inputs);
      await update.run({ price: '1.50', flies: false }, { key });
    });
    assert.equal(built > 0, twin === 'Flushed');
  }
  assert.deepEqual(stored.Direct.splice(0), stored.Flushed.splice(0));
});

test('rows that change the same fields are stored as a flush stores them, on SQLite by one statement', async (t) => {
  stopListening();
  t.after(() => {
    stopListening = onChange(model, listener);
  });
  const sent = t.mock.method(orm.em.getConnection(), 'execute');
  const keys = (await run('select id from direct_kite order by id limit 6')).map(({ id }) => id);
  const everyField = Object.keys(DirectKite.meta.properties).filter((name) => name !== 'id');
  const property = fc.asyncProperty(fc.array(kite(everyField), { minLength: 6, maxLength: 6 }), async (inputs) => {
    await onBoth(
      'Kite',
      'update',
      inputs.map((input, at) => ({ key: keys[at], input })),
    );
    const [direct, flushed] = ['direct', 'flushed'].map((twin) => `select * from ${twin}_kite order by id`);
    assert.deepEqual(await run(direct), await run(flushed));
  });
  await fc.assert(property, { seed: 18, numRuns: 6, endOnFailure: true });

  sent.mock.resetCalls();
  await model.DirectKite.actions.update.runEach(keys.map((key) => ({ key, input: { name: `kite ${key}` } })));
  const updates = sent.mock.calls.filter(({ arguments: [sql] }) => /^update/.test(sql));
  assert.equal(updates.length, dialect === 'sqlite' ? 1 : keys.length);
});

test('given keys, taken keys and missing values have the same outcome on both ways', async () => {
  const inputs = [
    { id: 'a?', rank: 1 },
    { id: '007', rank: 2 },
    { id: 'a?', rank: 3 },
    { id: 'b' },
    { id: 'c', rank: 4 },
  ];
  const { outcomes } = await onBoth(
    'Code',
    'create',
    inputs.map((input) => ({ input })),
  );
  assert.deepEqual(
    outcomes.map(({ key }) => key),
    ['a?', '007', undefined, undefined, 'c'],
  );
  assert.equal((await onBoth('Code', 'update', [{ key: 'a?', input: { rank: 9 } }])).changes.length, 1);
});

test('a preset that no entity could hold is not stored either', async () => {
  const entries = [{ input: { name: 'a' } }, { input: { name: 'b' } }];
  const outcomeOf = (twin, preset) =>
    model[`${twin}Kite`].actions.create.runEach(entries, { preset }).then(
      (outcomes) => outcomes.map(({ key, issues }) => [key, issues.length]),
      (error) => error.name,
    );
  for (const preset of [{ shape: 'sled' }, { flies: 'no' }, { name: null }]) {
    assert.deepEqual(await outcomeOf('Direct', preset), await outcomeOf('Flushed', preset));
    assert.deepEqual(stored.Direct.splice(0), stored.Flushed.splice(0));
  }
});

test('initialisers, setters, onCreate, onUpdate and load hooks still run', async () => {
  const marksAfter = async (name, input) => {
    await model[name].actions.create.runEach([{ input }, { input }]);
    return (await run(`select mark from ${name.toLowerCase()} order by id`)).map(({ mark }) => mark);
  };
  assert.deepEqual(await marksAfter('Initialised', {}), ['from the class', 'from the class']);
  assert.deepEqual(await marksAfter('Inheriting', {}), ['from the base', 'from the base']);
  assert.deepEqual(await marksAfter('Setting', { mark: 'loud' }), ['LOUD', 'LOUD']);
  assert.deepEqual(await marksAfter('Filled', {}), ['made', 'made']);
  await model.Filled.actions.update.run({ name: 'new' }, { key: 1 });
  assert.deepEqual(await marksAfter('Filled', {}), ['changed', 'made', 'made', 'made']);
  await marksAfter('Loading', { mark: 'a' });
  heard.length = 0;
  await model.Loading.actions.update.run({ mark: 'b' }, { key: 1 });
  assert.ok(heard.includes('load'));
});

test('a subscriber to flushes sees every row, whichever entities it names', async () => {
  const seen = [];
  orm.em.getEventManager().registerSubscriber({
    getSubscribedEntities: () => [Maker],
    onFlush: ({ uow }) => void seen.push(...uow.getChangeSets().map(({ type }) => type)),
  });
  const { create, update } = model.DirectCode.actions;
  await create.runEach([{ input: { id: 'x', rank: 1 } }, { input: { id: 'y', rank: 1 } }]);
  await update.run({ rank: 2 }, { key: 'x' });
  assert.deepEqual(seen, ['create', 'create', 'update']);
});
