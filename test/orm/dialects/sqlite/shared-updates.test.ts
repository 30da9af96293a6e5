import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, MikroORM, p } from '@mikro-orm/sqlite';
import { reflect, ValidationError } from 'viewstack';

const Crate = defineEntity({
  name: 'Crate',
  properties: { id: p.integer().primary(), slots: () => p.oneToMany(Slot).mappedBy('crate').orphanRemoval() },
});
const Slot = defineEntity({
  name: 'Slot',
  properties: { id: p.integer().primary(), crate: () => p.manyToOne(Crate), weight: p.integer() },
});

/** A crate with slots that weigh 1, 2 and 3. `weigh` edits them all in one save. */
async function crate(t, weight, more = '') {
  const orm = await MikroORM.init({ dbName: ':memory:', entities: [Crate, Slot] });
  t.after(() => orm.close());
  await orm.em.getConnection().executeDump(`
    create table crate (id integer primary key);
    create table slot (id integer primary key, crate_id integer not null references crate, weight integer ${weight});
    create table log (slot integer);
    insert into crate values (1);
    insert into slot values (1, 1, 1), (2, 1, 2), (3, 1, 3);
    ${more}`);
  const { update } = reflect(orm, { Crate, Slot }, { Crate: { fields: { slots: { nested: true } } } }).Crate.actions;
  return {
    weigh: (...weights) =>
      update.run({ slots: { update: weights.map((weight, at) => ({ key: at + 1, values: { weight } })) } }, { key: 1 }),
    column: async (sql) => (await orm.em.getConnection().execute(sql)).flatMap(Object.values),
  };
}

for (const rule of [
  'check (weight < 100)',
  'check (weight < 100) not null on conflict fail',
  'check (weight < 100) not null on conflict rollback',
]) {
  test(`a refusal names the row at fault, and nothing is kept: ${rule}`, async (t) => {
    const { weigh, column } = await crate(t, rule);
    const error = await weigh(10, 200, 30).catch((error) => error);
    assert.ok(error instanceof ValidationError, error);
    assert.deepEqual(
      error.issues.map(({ path }) => path),
      [['slots', 'update', 1, 'values', 'weight']],
    );
    assert.deepEqual(await column('select weight from slot order by id'), [1, 2, 3]);
  });
}

test('a row that the database skips refuses the save', async (t) => {
  const { weigh, column } = await crate(t, 'unique on conflict ignore');
  await assert.rejects(weigh(10, 10, 30), ValidationError);
  assert.deepEqual(await column('select weight from slot order by id'), [1, 2, 3]);
});

test('rows may hand values on in a column whose uniqueness only the database knows of', async (t) => {
  const { weigh, column } = await crate(t, 'unique');
  await weigh(0, 1, 2);
  assert.deepEqual(await column('select weight from slot order by id'), [0, 1, 2]);
});

test('a trigger runs once for each row, in their order', async (t) => {
  const trigger = 'create trigger noted after update on slot begin insert into log values (new.id); end;';
  const { weigh, column } = await crate(t, '', trigger);
  await weigh(10, 20, 30);
  assert.deepEqual(await column('select slot from log order by rowid'), [1, 2, 3]);
});
