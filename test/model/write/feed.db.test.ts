import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import {
  action,
  ConflictError,
  entityManager,
  ForbiddenError,
  modelContext,
  onChange,
  onWrite,
  revertChanges,
  valuesOfRow,
} from 'viewstack';
import { folderWith, gadgets } from '../../support/app.ts';
import { listen } from '../../support/feed.ts';
import { entities, openShop, valuesOf } from '../../support/write-shop.ts';

const { orm, modelWith, statementsOf } = await openShop();
const model = modelWith();
const { Author, Blurb, Book, Genre, Line, Order, Remark } = model;
const make = async (collection, values) => (await collection.create(values)).key;
const keysOf = async (collection, where) => (await collection.list({ where: [where] })).records.map(({ key }) => key);
const rowsOf = ({ changes }) => changes.map(({ table, kind, before, after }) => ({ table, kind, before, after }));
const ida = { id: 1, name: 'Ida', values: {}, hasRole: () => false };

async function orderWithRemarks(customer = 'Ida') {
  const line = (position) => ({ position, remarks: { create: [{ text: `remark ${position}` }] } });
  const order = await make(Order, { customer, lines: { create: [line(1), line(2)] } });
  return { order, lines: await keysOf(Line, { order }), remarks: await keysOf(Remark, { line: { order } }) };
}

/** An action of Book's that runs this code, as a function of the book and the EntityManager. */
function bookAction(apply, options = {}) {
  const run = action({ ...options, apply: (book, _, context) => apply(book, entityManager(orm, context), context) });
  return modelWith({ Book: { actions: { run } } }).Book.actions.run;
}

describe('a listener hears', () => {
  test('the exact rows of a nested edit, with the action and who ran it', async () => {
    const { order, lines, remarks } = await orderWithRemarks();
    const input = {
      note: 'rush',
      lines: { update: [{ key: lines[0], values: { quantity: 3 } }], remove: [lines[1]], create: [{ position: 5 }] },
    };
    const heard = await listen((context) => Order.update(order, input, { context }), { user: ida });
    const [added] = await keysOf(Line, { order, position: 5 });
    const line = (id, position, quantity) => ({ id, order_id: order, position, book_id: null, quantity });
    const stored = { id: order, customer: 'Ida', note: null, version: 1 };
    assert.deepEqual(rowsOf(heard), [
      {
        table: 'remark',
        kind: 'delete',
        before: { id: remarks[1], text: 'remark 2', line_id: lines[1] },
        after: undefined,
      },
      { table: 'line', kind: 'delete', before: line(lines[1], 2, 1), after: undefined },
      { table: 'orders', kind: 'update', before: stored, after: { ...stored, note: 'rush', version: 2 } },
      { table: 'line', kind: 'update', before: line(lines[0], 1, 1), after: line(lines[0], 1, 3) },
      { table: 'line', kind: 'insert', before: undefined, after: line(added, 5, 1) },
    ]);
    assert.deepEqual(
      heard.changes.slice(2, 4).map(({ collection, key, fields }) => [collection.name, key, fields]),
      [
        ['Order', order, ['note', 'version']],
        ['Line', lines[0], ['quantity']],
      ],
    );
    assert.equal(heard.changes[3].collection, Line);
    const { collection, ...run } = heard.batches[0].action;
    assert.equal(collection, Order);
    assert.deepEqual(run, {
      name: 'update',
      fields: ['note', 'lines', 'lines.position', 'lines.quantity'],
      undoable: true,
      key: order,
      user: ida,
      impersonator: undefined,
      client: undefined,
    });
    assert.deepEqual([heard.batches.length, heard.unread], [1, []]);
  });

  test('link rows, also if it names only one side', async () => {
    const [old, fresh] = [await make(Genre, { name: 'Old' }), await make(Genre, { name: 'New' })];
    const book = await make(Book, { title: 'Tides', genres: [old] });
    const heard = await listen((context) => Book.update(book, { genres: [fresh] }, { context }), {
      collections: [Book],
    });
    assert.deepEqual(rowsOf(heard), [
      { table: 'book_genres', kind: 'delete', before: { book_id: book, genre_id: old }, after: undefined },
      { table: 'book_genres', kind: 'insert', before: undefined, after: { book_id: book, genre_id: fresh } },
    ]);
  });

  test('a cascade of two levels, by the ORM and then by the database', async () => {
    const { order, lines, remarks } = await orderWithRemarks();
    const heard = await listen((context) => Order.delete(order, { context }));
    assert.deepEqual(heard.told, [
      ...[0, 1].flatMap((at) => [`delete remark ${remarks[at]} by cascade`, `delete line ${lines[at]} by cascade`]),
      `delete orders ${order}`,
    ]);
    assert.deepEqual(heard.changes[0].before, { id: remarks[0], text: 'remark 1', line_id: lines[0] });
  });

  test('a reference that the database empties', async () => {
    const author = await make(Author, { name: 'Emptied' });
    const book = await make(Book, { title: 'Orphan', author, price: '12.50', sold: 2n ** 60n + 1n });
    const { told, changes } = await listen((context) => Author.delete(author, { context }));
    assert.deepEqual(told, [`update book ${book} by cascade`, `delete author ${author}`]);
    const [{ before, after, fields }] = changes;
    assert.deepEqual([before.author_id, before.sold, fields], [author, 2n ** 60n + 1n, ['author']]);
    assert.deepEqual(after, { ...before, author_id: null });
  });

  test('what an action flushes, leaves for the commit, or does through other actions', async () => {
    const [old, fresh] = [await make(Genre, { name: 'Old' }), await make(Genre, { name: 'New' })];
    const [book, blurb] = [await make(Book, { title: 'A', genres: [old] }), await make(Blurb, { text: 'a' })];
    const run = bookAction(async (entity, em, context) => {
      entity.genres.set([em.getReference(entities.Genre, fresh)]);
      await em.transactional(async (inner) => {
        (await inner.findOneOrFail(entities.Blurb, blurb)).text = 'b';
      });
      await Genre.update(old, { name: 'Older' }, { context });
      await Genre.update(old, { name: null }, { context }).catch(() => {});
      em.remove(em.getReference(entities.Blurb, blurb));
    });
    const heard = await listen((context) => run.run({}, { key: book, context }));
    assert.deepEqual(heard.told.toSorted(), [
      `delete blurb ${blurb}`,
      `delete book_genres ${book},${old}`,
      `insert book_genres ${book},${fresh}`,
      `update blurb ${blurb}`,
      `update genre ${old}`,
    ]);
    assert.deepEqual([heard.batches.map((batch) => batch.action.name), heard.unread], [['run'], []]);

    const late = action({
      on: 'collection',
      apply: (_, context) => void entityManager(orm, context).create(entities.Blurb, { text: 'unflushed' }),
    });
    const { actions } = modelWith({ Book: { actions: { late } } }).Book;
    const { changes } = await listen((context) => actions.late.run({}, { context }));
    assert.deepEqual(
      changes.map(({ kind, after }) => [kind, after.text]),
      [['insert', 'unflushed']],
    );
  });

  test('nothing of an inner action that was rolled back after it wrote', async () => {
    const failing = bookAction(async (entity, em) => {
      entity.stock = 9;
      await em.flush();
      throw new Error('inner');
    });
    const [book, other] = [await make(Book, { title: 'A' }), await make(Book, { title: 'B' })];
    const run = bookAction(async (entity, _, context) => {
      await assert.rejects(failing.run({}, { key: other, context }), /inner/);
      entity.stock = 1;
    });
    assert.deepEqual((await listen((context) => run.run({}, { key: book, context }))).told, [`update book ${book}`]);
  });

  test('which tables a statement of the app’s own has written', async () => {
    const { order } = await orderWithRemarks();
    const run = bookAction(async (_, em) => {
      await em.nativeUpdate(entities.Genre, { name: 'delete from author' }, { name: 'x' });
      await em.execute(`delete from line where order_id = ${order}`);
    });
    const key = await make(Book, { title: 'A' });
    const { changes, unread } = await listen((context) => run.run({}, { key, context }));
    assert.deepEqual([changes, unread], [[], ['genre', 'line', 'remark']]);
  });

  test('a hand-written collection, whose changes can be taken back', async () => {
    const { Gadget, items } = gadgets(2, { generated: [] });
    const original = structuredClone(items);
    const edit = await listen((context) => Gadget.update(1, { size: 5 }, { context }));
    const removal = await listen((context) => Gadget.delete(2, { context }));
    const creation = await listen((context) => Gadget.create({ id: 2, name: 'Other', size: 1 }, { context }));
    assert.deepEqual([edit, removal, creation].flatMap(rowsOf), [
      { table: 'Gadget', kind: 'update', before: original[0], after: { ...original[0], size: 5 } },
      { table: 'Gadget', kind: 'delete', before: original[1], after: undefined },
      { table: 'Gadget', kind: 'insert', before: undefined, after: { id: 2, name: 'Other', size: 1 } },
    ]);
    await assert.rejects(revertChanges(Gadget, removal.kept), ConflictError);
    for (const { kept } of [creation, removal, edit]) await revertChanges(Gadget, kept);
    assert.deepEqual(items, original);
  });

  test('every context if it is given the model, once, and until it is stopped', async () => {
    const heard = [];
    const listener = { changed: ({ changes }) => heard.push(changes[0].after.text) };
    const [stop, context] = [onChange(model, listener), modelContext()];
    onChange(context, listener);
    await Blurb.create({ text: 'one' });
    await Blurb.create({ text: 'two' }, { context });
    stop();
    await Blurb.create({ text: 'three' });
    assert.deepEqual(heard, ['one', 'two']);
    assert.throws(() => onChange(model, () => {}), /an object with a function "changed"/);
    assert.throws(() => onChange(Book, listener), /takes a model/);
  });
});

describe('a listener', () => {
  test('writes in the same transaction, and is not told of that', async () => {
    const context = modelContext();
    const calls = [];
    onChange(context, {
      async changed({ action, changes, context, afterCommit, afterRollback }) {
        calls.push(changes.length);
        await Blurb.create({ text: `log of ${action.key}` }, { context });
        entityManager(orm, context).create(entities.Blurb, { text: `log of ${action.key}` });
        afterCommit(() => calls.push('committed'));
        afterRollback(() => calls.push('rolled back'));
      },
    });
    const { key } = await Genre.create({ name: 'Logged' }, { context });
    assert.deepEqual(calls, [1, 'committed']);
    assert.equal((await keysOf(Blurb, { text: `log of ${key}` })).length, 2);
  });

  test('rolls everything back if it fails', async () => {
    const { order } = await orderWithRemarks();
    const context = modelContext();
    const calls = [];
    onWrite(context, () => calls.push('written'));
    onChange(context, {
      async changed({ context, afterCommit, afterRollback }) {
        afterCommit(() => calls.push('committed'));
        afterRollback(() => calls.push('rolled back'));
        await Blurb.create({ text: 'never' }, { context });
        throw new Error('The log is full.');
      },
    });
    await assert.rejects(Order.delete(order, { context }), /The log is full/);
    assert.deepEqual(calls, ['rolled back']);
    assert.equal((await keysOf(Remark, { line: { order } })).length, 2);
    assert.deepEqual(await keysOf(Blurb, { text: 'never' }), []);
  });

  test('costs no statement unless it wants the rows', async () => {
    const cost = async (listener) => {
      const [{ order, lines }, context] = [await orderWithRemarks(), modelContext()];
      if (listener) onChange(context, { changed() {}, ...listener });
      return statementsOf(async () => {
        await Order.update(order, { lines: { update: [{ key: lines[0], values: { quantity: 2 } }] } }, { context });
        await Order.delete(order, { context });
      });
    };
    const none = await cost();
    const readsWholeRows = (sql) => / as c\d+ from \S+ t /.test(sql);
    assert.deepEqual(none.filter(readsWholeRows), []);
    assert.equal((await cost({ collections: [Genre] })).length, none.length);
    assert.equal((await cost({ when: ({ collection }) => collection === Book })).length, none.length);
    const remarks = (await cost({ collections: [Remark] })).filter(readsWholeRows);
    assert.deepEqual(new Set(remarks.map((sql) => /\W(\w+)\W t /.exec(sql)[1])), new Set(['line', 'remark']));
  });

  test('can keep the files that an action discards', async () => {
    const folder = folderWith({});
    const { Book } = modelWith({ Book: { fields: { cover: { type: 'file', folder } } } });
    const key = await make(Book, { title: 'Covered', cover: new File(['paper'], 'cover.txt') });
    const context = modelContext();
    const kept = [];
    onChange(context, {
      changed({ changes, keepFiles }) {
        kept.push(...changes);
        keepFiles();
      },
    });
    await Book.delete(key, { context });
    await revertChanges(Book, kept);
    assert.equal(String((await Book.readFile(key, 'cover')).bytes), 'paper');
    await Book.delete(key);
    assert.deepEqual(readdirSync(folder), []);
  });
});

test('a stored row gives the values of the fields that the caller may read', async () => {
  const input = { name: 'Valued', tenant: 'secret', 'home.street': 'High', 'office.street': 'Low', active: false };
  const { tenant, ...shown } = input;
  const { changes, result } = await listen((context) => Author.create(shown, { context, preset: { tenant } }));
  const rest = { id: result.key, 'home.postCode': null, 'office.postCode': null };
  assert.deepEqual({ ...valuesOfRow(Author, changes[0].after) }, { ...shown, ...rest, password: null });
  const book = await listen((context) => Book.create({ title: 'V', price: '1.50', author: result.key }, { context }));
  const { price, author } = valuesOfRow(Book, book.changes[0].after);
  assert.deepEqual([price, author.key], ['1.50', result.key]);
  assert.deepEqual(
    { ...valuesOfRow(modelWith({ Book: { access: { read: false } } }).Book, book.changes[0].after) },
    {},
  );
});

describe('taking changes back', () => {
  test('is an action that listeners hear, and can be taken back too', async () => {
    const { order, remarks } = await orderWithRemarks();
    const removal = await listen((context) => Order.delete(order, { context }));
    const undo = await listen((context) => revertChanges(Order, removal.kept, { context, key: order }));
    assert.deepEqual(await keysOf(Remark, { line: { order } }), remarks);
    assert.deepEqual([undo.batches[0].action.name, undo.changes.length, undo.unread], ['undo', 5, []]);
    await revertChanges(Order, undo.kept);
    assert.equal(await Order.get(order), undefined);
  });

  test('leaves later work alone, and changes nothing where that is in the way', async () => {
    const key = await make(Book, { title: 'First' });
    const edit = await listen((context) => Book.update(key, { title: 'Second', stock: 1 }, { context }));
    await Book.update(key, { stock: 2, price: '3.00' });
    const error = await revertChanges(Book, edit.kept).catch((thrown) => thrown);
    assert.equal(error.message, 'This cannot be undone, because a record in Books has been changed since.');
    assert.deepEqual(error.conflicts[0].current, { collection: Book, key, columns: ['stock'] });
    await Book.update(key, { stock: 1 });
    await revertChanges(Book, edit.kept);
    assert.deepEqual(await valuesOf(Book, key, 'title', 'stock', 'price'), ['First', 0, '3.00']);

    const creation = await listen((context) =>
      Order.create({ customer: 'Uma', lines: { create: [{ position: 1 }] } }, { context }),
    );
    const [line] = await keysOf(Line, { order: creation.result.key });
    await Remark.create({ text: 'later', line });
    await assert.rejects(revertChanges(Order, creation.kept), /a record in Remarks now depends on it/);
    const odd = edit.kept.map((change) => ({ ...change, before: { ...change.before, dropped: 1 } }));
    await assert.rejects(revertChanges(Book, odd), /no longer fits/);
  });

  test('obeys the caller’s access rules', async () => {
    const genre = await make(Genre, { name: 'Kept' });
    const key = await make(Book, { title: 'Ruled', genres: [genre] });
    const edit = await listen((context) => Book.update(key, { title: 'Mine' }, { context }));
    const unlink = await listen((context) => Book.update(key, { genres: [] }, { context }));
    const under = (options, { kept }) => revertChanges(modelWith({ Book: options }).Book, kept, { key });
    for (const heard of [edit, unlink]) {
      await assert.rejects(under({ access: { actions: { update: (_, book) => !book } } }, heard), ForbiddenError);
      await assert.rejects(under({ access: { read: false } }, heard), ForbiddenError);
    }
    await assert.rejects(under({ access: { scope: () => ({ title: 'Other' }) } }, unlink), ForbiddenError);
    await assert.rejects(under({ access: { scope: () => ({ title: 'Other' }) } }, edit), ConflictError);
    await assert.rejects(under({ access: { scope: () => ({ title: 'Mine' }) } }, edit), { name: 'ValidationError' });
    await assert.rejects(under({ fields: { title: { readOnly: () => true } } }, edit), ForbiddenError);
    const removal = await listen((context) => Book.delete(key, { context }));
    await assert.rejects(under({ access: { actions: { create: false } } }, removal), ForbiddenError);
    assert.equal(await Book.get(key), undefined);
  });
});
