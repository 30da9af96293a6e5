import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineEntity, p } from '@mikro-orm/core';
import {
  action,
  ConflictError,
  entityManager,
  ForbiddenError,
  fingerprint,
  InputError,
  modelContext,
  NotFoundError,
  onWrite,
  reflect,
  ValidationError,
} from 'viewstack';
import { z } from 'zod';
import { dialect, openOrm } from '../../support/database.ts';
import { untilBlocked } from '../../support/locks.ts';
import { entities, hooks, issuesOf, openShop, pathsOf, valuesOf } from '../../support/write-shop.ts';

const { orm, modelWith, writesOf } = await openShop();
const model = modelWith();
const newBook = async (values = {}) => (await model.Book.create({ title: 'Tides', ...values })).key;

describe('validation', () => {
  test('gives every issue at once, and validate gives the same without saving', async () => {
    const { Book } = modelWith({
      Book: {
        fields: {
          title: { check: async (title) => (title === 'Taken' ? 'Not this one.' : undefined) },
          sold: { readOnly: true },
          cover: { hidden: true },
        },
        validate: ({ stock, author }) => ({ author: stock > 0 && !author ? 'Stock needs an author.' : undefined }),
      },
    });
    const input = {
      title: 'Taken',
      stock: 2,
      price: new InputError('Unreadable.'),
      sold: 1n,
      id: 9,
      cover: 'x',
      nothing: 1,
    };
    const issues = await issuesOf(Book.create(input));
    assert.deepEqual(issues.toSorted(), [
      'author: Stock needs an author.',
      'cover: There is no such field.',
      'id: This field cannot be changed here.',
      'nothing: There is no such field.',
      'price: Unreadable.',
      'sold: This field cannot be changed here.',
      'title: Not this one.',
    ]);
    assert.equal((await Book.actions.create.validate(input)).length, issues.length);
    assert.deepEqual(
      await writesOf(async () => assert.deepEqual(await Book.actions.create.validate({ title: 'Fine' }), [])),
      [],
    );
    assert.deepEqual(await pathsOf(Book.create({ stock: 'many' })), ['stock', 'title']);
  });

  test('an update names only what changed, and an old invalid value survives', async () => {
    const key = await newBook({ title: 'x', price: '1.50' });
    const { Book } = modelWith({
      Book: {
        fields: { title: { schema: z.string().min(3) } },
        validate: ({ price }) => ({ price: price < 2 ? 'Cheap.' : undefined }),
      },
    });
    assert.deepEqual(await writesOf(() => Book.update(key, { title: 'x', price: '1.5', author: null })), []);
    assert.match(
      String(await writesOf(() => Book.update(key, { title: 'x', stock: 3 }))),
      /^update (public\.)?book set stock = \? where [^,]*$/,
    );
    assert.deepEqual(await pathsOf(Book.update(key, { title: 'y', price: '1.00' })), ['price', 'title']);
    assert.deepEqual(await pathsOf(Book.update(key, { title: '', stock: null })), ['stock', 'title']);
  });

  test('emptied inputs follow the options of their fields', async () => {
    const key = await newBook({ cover: 'a' });
    const coverAfter = async (cover) => {
      await modelWith({ Book: { fields: { cover } } }).Book.update(key, { cover: '' });
      return (await valuesOf(model.Book, key, 'cover'))[0];
    };
    assert.deepEqual(
      [await coverAfter({ ignoreIfEmpty: true }), await coverAfter({ nullIfEmpty: false }), await coverAfter({})],
      ['a', '', ''],
    );
    await model.Book.update(key, { cover: 'b' });
    assert.equal(await coverAfter({}), null);
  });

  test('a duplicate is found outside the scope too, before anything is written', async () => {
    await model.Author.create({ name: 'Ida' }, { preset: { tenant: 'north' } });
    const { Author } = modelWith({ Author: { access: { scope: () => ({ tenant: 'south' }) } } });
    assert.deepEqual(await Author.actions.create.validate({ name: 'Ida' }), [
      { path: ['name'], message: 'Another record already has this value.' },
    ]);
  });

  test('a password is hashed, kept when left blank, and never stored as typed', async () => {
    const withPassword = (options) =>
      modelWith({ Author: { fields: { password: { type: 'password', ...options } } } }).Author;
    await assert.rejects(withPassword({}).create({ name: 'Pam', password: 'sesame' }), /no "hash" option/);
    const Author = withPassword({ hash: async (text) => `#${text.length}` });
    const { key } = await Author.create({ name: 'Pam', password: 'sesame' });
    await Author.update(key, { password: '' });
    assert.deepEqual(await valuesOf(model.Author, key, 'password'), ['#6']);
  });

  test('a setter gets the entity', async () => {
    const set = (book, title) => Object.assign(book, { title: title.toUpperCase(), stock: title.length });
    const { key } = await modelWith({ Book: { fields: { title: { set } } } }).Book.create({ title: 'Reef' });
    assert.deepEqual(await valuesOf(model.Book, key, 'title', 'stock'), ['REEF', 4]);
  });
});

test('embeddables change in one member', async () => {
  const { key } = await model.Author.create({ name: 'Eve', 'office.street': 'Quay' });
  await orm.em
    .fork()
    .execute(`update author set office = '{"street":"Quay","big":9007199254740993}' where id = ${key}`);
  await model.Author.update(key, { 'home.street': 'Dune', 'office.postCode': 'Q?1' });
  assert.match(
    String(await writesOf(() => model.Author.update(key, { 'home.postCode': 'D2' }))),
    /set home_post_code = \? where/,
  );
  const fields = ['home.street', 'home.postCode', 'office.street', 'office.postCode'];
  assert.deepEqual(await valuesOf(model.Author, key, ...fields), ['Dune', 'D2', 'Quay', 'Q?1']);
  const [{ office }] = await orm.em.fork().execute(`select concat(office, '') as office from author where id = ${key}`);
  assert.match(String(office), /"big": ?9007199254740993/);
});

test('a subtype is chosen on create, and has only its own fields', async () => {
  const { key } = await model.Pet.create({ kind: 'cat', name: 'Tom', lives: 9, trick: '' });
  await model.Pet.create({ kind: 'dog', name: 'Rex' });
  await model.Pet.update(key, { lives: 8 });
  assert.deepEqual(await valuesOf(model.Pet, key, 'kind', 'lives'), ['cat', 8]);
  assert.deepEqual(await pathsOf(model.Pet.update(key, { kind: 'dog', trick: 'sit' })), ['kind', 'trick']);
});

test('an upload replaces its file only when the save is committed', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'viewstack-'));
  after(() => rmSync(folder, { recursive: true }));
  const { Book } = modelWith({
    Book: { fields: { cover: { type: 'file', folder } }, access: { scope: () => ({ stock: 0 }) } },
  });
  const read = async (name) =>
    Book.readFile(key, name).then(({ bytes, name }) => [Buffer.from(bytes).toString(), name]);
  const { key } = await Book.create({
    title: 'Files',
    cover: new File(['one'], '../Größe 1.png'),
    scan: new File(['?\0'], 'a'),
  });
  await issuesOf(Book.update(key, { cover: new File(['lost'], 'b.png'), stock: 1 }));
  assert.deepEqual(
    [await read('cover'), (await read('scan'))[0], readdirSync(folder).length],
    [['one', 'Größe 1.png'], '?\0', 1],
  );
  await Book.update(key, { cover: new File(['two'], 'c.png') });
  assert.deepEqual([await read('cover'), readdirSync(folder).length], [['two', 'c.png'], 1]);
  await Book.delete(key);
  assert.deepEqual(readdirSync(folder), []);
});

describe('two editors', () => {
  const expected = { title: fingerprint('Tides'), stock: fingerprint(0) };

  test('keep both changes to different fields, and conflict on the same one', async () => {
    const key = await newBook();
    await model.Book.update(key, { title: 'First' }, { expected: { title: expected.title } });
    await model.Book.update(key, { stock: 2 }, { expected: { stock: expected.stock } });
    await model.Book.update(key, { title: 'First' }, { expected: { title: expected.title } });
    const error = await model.Book.update(key, { title: 'Second' }, { expected }).catch((thrown) => thrown);
    assert.deepEqual(
      error.conflicts.map(({ path, current }) => [path, current]),
      [
        [['title'], 'First'],
        [['stock'], 2],
      ],
    );
  });

  test('of several at once, on separate connections, exactly one wins', async () => {
    const key = await newBook();
    const other = await orm.constructor.init({ ...orm.config.getAll(), entities: orm.config.get('entities') });
    after(() => other.close(true));
    // Whoever is first stays in its transaction until another waits for it. SQLite does not show who waits.
    let overlap = null;
    const second = Promise.withResolvers();
    const validate = () => {
      if (overlap) second.resolve();
      overlap ??= dialect === 'sqlite' ? sleep(15) : untilBlocked(orm, second.promise);
      return overlap;
    };
    const options = { Book: { validate } };
    const editors = [orm, other, orm, other].map((each) => reflect(each, entities, options).Book);
    const saves = editors.map((Book, index) => Book.update(key, { title: `By ${index}` }, { expected }));
    const results = await Promise.allSettled(saves);
    const winner = results.findIndex(({ status }) => status === 'fulfilled');
    assert.deepEqual(
      results.filter(({ reason }) => reason instanceof ConflictError).map(({ reason }) => reason.conflicts[0].current),
      Array(3).fill(`By ${winner}`),
    );
  });

  test('a version column is bumped, and checked', async () => {
    const { key } = await model.Order.create({ customer: 'Vi' });
    const seen = { expected: { version: fingerprint(1) } };
    await model.Order.update(key, { note: 'a' }, seen);
    await model.Order.update(key, { note: 'a' }, seen);
    await assert.rejects(model.Order.update(key, { customer: 'Val' }, seen), ConflictError);
    assert.deepEqual(await valuesOf(model.Order, key, 'version', 'customer'), [2, 'Vi']);
  });
});

describe('access rules', () => {
  const { Book } = modelWith({
    Book: {
      access: {
        scope: () => ({ stock: { $lt: 10 } }),
        actions: { delete: (_, record) => record?.values.title !== 'Keep' },
      },
    },
  });

  test('a row out of scope is not found, and no write moves one out', async () => {
    const [inside, outside] = [await newBook(), await newBook({ stock: 10 })];
    await assert.rejects(Book.update(outside, { stock: 1 }), NotFoundError);
    await assert.rejects(Book.delete(outside), NotFoundError);
    await assert.rejects(Book.update(inside, { stock: 1 }, { within: { where: [{ title: 'Other' }] } }), NotFoundError);
    await issuesOf(Book.update(inside, { stock: 10 }));
    await issuesOf(Book.create({ title: 'Out', stock: 10 }));
    await issuesOf(Book.update(inside, { title: 'Other' }, { within: { where: [{ title: 'Tides' }] } }));
    assert.deepEqual(await valuesOf(Book, inside, 'title', 'stock'), ['Tides', 0]);
  });

  test('a rule about one record stops a whole bulk delete', async () => {
    const keys = [await newBook(), await newBook({ title: 'Keep' })];
    await assert.rejects(Book.actions.deleteAll.run({}, { selection: { keys } }), ForbiddenError);
    await assert.rejects(Book.actions.deleteAll.run({}), /must be called with a selection/);
    assert.deepEqual(await model.Book.actions.deleteAll.run({}, { selection: { keys }, expectedCount: 2 }), {
      count: 2,
    });
  });
});

describe('custom actions', () => {
  const withAction = (options) => modelWith({ Book: { actions: { it: action(options) } } }).Book.actions.it;

  test('check their input, and change the entity', async () => {
    const restock = withAction({
      input: z
        .object({ copies: z.int().positive(), most: z.int().default(5), why: z.string().optional() })
        .refine(({ copies, most }) => copies <= most, { path: ['most'], error: 'Too many.' }),
      when: ({ values }) => values.stock === 0,
      apply(book, { copies, why }) {
        book.stock += copies;
        book.sold += 2n;
        return `Added ${copies}, ${why}`;
      },
    });
    const key = await newBook({ sold: 9007199254740993n });
    assert.deepEqual(await pathsOf(restock.run({ copies: null, extra: 1 }, { key })), ['copies', 'extra']);
    assert.deepEqual(await issuesOf(restock.run({ copies: 6, most: null }, { key })), ['most: Too many.']);
    assert.deepEqual(await restock.run({ copies: 2, why: '' }, { key }), { key, message: 'Added 2, undefined' });
    assert.deepEqual(await valuesOf(model.Book, key, 'stock', 'sold'), [2, 9007199254740995n]);
    await assert.rejects(restock.run({ copies: 1 }, { key }), ForbiddenError);
  });

  test('in bulk are all or nothing, and leave the context clean', async () => {
    const keys = [await newBook(), await newBook(), await newBook({ stock: 1 })];
    const bump = withAction({
      bulk: true,
      apply(book) {
        book.title = 'Bumped';
        if (book.stock++ > 0) throw new ValidationError([{ path: [], message: 'Enough.' }]);
      },
    });
    const context = modelContext();
    assert.deepEqual(await issuesOf(bump.run({}, { selection: { keys }, context })), [': Enough.']);
    assert.deepEqual(await writesOf(() => entityManager(orm, context).flush()), []);
    await assert.rejects(bump.run({}, { selection: { keys }, expectedCount: 2 }), ConflictError);
    assert.deepEqual(await bump.run({}, { selection: { keys, where: [{ stock: 0 }] }, context }), { count: 2 });
    assert.equal(await model.Book.count({ where: [{ title: 'Bumped', stock: 1 }] }), 2);
  });

  test('calls from apply and from hooks join the transaction, and are heard after the commit', async () => {
    const [context, heard] = [modelContext(), []];
    onWrite(context, ({ collection, action }) => heard.push(`${collection.name}.${action}`));
    hooks.beforeLineCreate = () => model.Genre.create({ name: 'Joined' });
    const order = withAction({
      on: 'collection',
      input: z.object({ fail: z.boolean() }),
      async apply({ fail }, own) {
        entityManager(orm, own).create(entities.Genre, { name: 'Joined' });
        await issuesOf(model.Order.create({ customer: 'Jo', lines: { create: [{ position: 1, quantity: 100 }] } }));
        await model.Order.create({ customer: 'Jo', lines: { create: [{ position: 1 }] } }, { context: own });
        assert.equal(await model.Order.count({ where: [{ customer: 'Jo' }] }), 1);
        if (fail) throw new Error('No.');
      },
    });
    const counts = () =>
      Promise.all([
        model.Genre.count({ where: [{ name: 'Joined' }] }),
        model.Order.count({ where: [{ customer: 'Jo' }] }),
      ]);
    await assert.rejects(order.run({ fail: true }, { context }), /No\./);
    assert.deepEqual([await counts(), heard], [[0, 0], []]);
    await order.run({ fail: false }, { context });
    hooks.beforeLineCreate = undefined;
    assert.deepEqual(
      [await counts(), heard],
      [
        [2, 1],
        ['Genre.create', 'Order.create', 'Book.it'],
      ],
    );
  });

  test('two calls at once on one context do not mix', async () => {
    const context = modelContext();
    const failing = withAction({
      async apply(book) {
        book.stock = 77;
        await sleep(10);
        throw new Error('No.');
      },
    });
    const key = await newBook();
    const results = await Promise.allSettled([
      failing.run({}, { key, context }),
      model.Book.update(key, { title: 'Kept' }, { context }),
    ]);
    assert.deepEqual(
      results.map(({ status }) => status),
      ['rejected', 'fulfilled'],
    );
    assert.deepEqual(await valuesOf(model.Book, key, 'title', 'stock'), ['Kept', 0]);
  });
});

test('a record can be made with nothing in an embeddable whose fields are all optional', async () => {
  const text = () => p.string().nullable();
  const Spot = defineEntity({ name: 'Spot', embeddable: true, properties: { floor: text() } });
  const Place = defineEntity({
    name: 'Place',
    embeddable: true,
    properties: { town: text(), spot: () => p.embedded(Spot) },
  });
  const Firm = defineEntity({
    name: 'Firm',
    properties: {
      id: p.integer().primary(),
      seat: () => p.embedded(Place),
      works: () => p.embedded(Place).object(),
      branch: () => p.embedded(Place).object().nullable(),
    },
  });
  const own = await openOrm([Firm, Place, Spot]);
  const { Firm: firms } = reflect(own, { Firm });
  const towns = async (values) => valuesOf(firms, (await firms.create(values)).key, 'seat.town', 'works.town');
  assert.deepEqual(await towns({}), [null, null]);
  assert.deepEqual(await towns({ 'seat.town': 'Harbour' }), ['Harbour', null]);
  assert.deepEqual(await own.em.execute('select branch from firm'), [{ branch: null }, { branch: null }]);
});
