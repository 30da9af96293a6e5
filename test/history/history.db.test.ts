import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { action, controller, crud, entityManager, modelContext, SiteLayout } from 'viewstack';
import { history } from 'viewstack/history';
import { folderWith } from '../support/app.ts';
import { dialect } from '../support/database.ts';
import { changesOn, historySite, undoUris, userNamed } from '../support/history.ts';
import { entities, openShop, valuesOf } from '../support/write-shop.ts';

const { orm, modelWith } = await openShop();
orm.em.addFilter({ name: 'kept', entity: entities.Genre, cond: { name: { $ne: 'binned' } } });
if (dialect === 'mariadb') await orm.em.execute('alter table book modify scan longblob');
const folder = folderWith({});
const isAdmin = ({ user }) => user === undefined || user.name === 'admin';
const model = modelWith({
  Author: { fields: { password: { type: 'password', hash: (text) => `hashed ${text}` } } },
  Book: {
    fields: {
      cover: { type: 'file', folder },
      price: { hidden: (c) => !isAdmin(c) },
      credited: { link: { values: { role: 'editor' }, fields: ['share'] } },
    },
    actions: {
      restock: action({ bulk: true, apply: (book) => void book.stock++ }),
      pulp: action({ undoable: false, apply: (book) => void book.stock-- }),
      recount: action({
        on: 'collection',
        async apply(_, context) {
          await entityManager(orm, context).execute("update genre set name = name where name = 'Sea'");
          await model.Book.create({ title: 'Recounted' }, { context });
        },
      }),
    },
  },
  Order: {
    label: 'customer',
    fields: { lines: { nested: true } },
    access: { scope: (c) => isAdmin(c) || { customer: c.user.name } },
  },
  Line: {
    label: 'position',
    fields: { remarks: { nested: true } },
    access: { scope: (c) => isAdmin(c) || { order: { customer: c.user.name } } },
  },
  Genre: {
    actions: { delete: action({ apply: (genre) => void Object.assign(genre, { name: 'binned' }) }) },
  },
});
const { Author, Book, Genre, Order, Line } = model;
const root = controller({
  base: (c) => c.pushViewport(SiteLayout),
  children: {
    author: crud(Author, { require: isAdmin, children: { books: crud(Book, { via: 'author' }) } }),
    book: crud(Book, { require: (c) => c.user?.name !== 'packer' }),
    stock: crud(Book, {
      require: { role: 'packer' },
      where: { stock: { $gt: 0 } },
      list: { fields: ['title'] },
      view: { fields: ['title', 'stock'], related: false },
      form: { fields: ['stock'] },
      create: false,
    }),
    genre: crud(Genre),
    order: crud(Order),
  },
});
const options = { undoLimit: 6, keepDays: 30, requireErase: { role: 'admin' } };
const { plugin, client, as } = await historySite(model, options, { root, languages: ['en', 'de'] });

const by = (name) => ({ context: modelContext({ user: userNamed(name) }) });
const historyOf = (path, key, visitor = client) => visitor.get(`/${path}/id/${key}/history`);
const latestUndo = async (visitor = client) => undoUris(await visitor.get('/history'))[0];
const sql = (statement) => orm.em.getConnection().execute(statement);
const everything = async (visitor) => (await visitor.get('/history')).text;

describe('a history', () => {
  test('says who changed what, with labels for relations and the changed words of long text', async () => {
    const [ada, bo] = [await Author.create({ name: 'Ada' }), await Author.create({ name: 'Bo' })];
    const text = (word) => `${'calm '.repeat(40)}a ${word} sea`;
    const { key } = await Book.create({ title: text('grey'), author: ada.key });
    const visitor = as('clerk', { 'x-actor': 'admin', 'x-client': 'Till' });
    await (await visitor.get(`/book/id/${key}/update`)).submit('Save', { Title: text('<b>'), Author: 'Bo' });
    const page = await historyOf('book', key);
    assert.deepEqual(page.texts('.history-header h2'), ['Edited', 'Created']);
    assert.match(page.texts('.history-byline')[0], /^admin, acting as clerk through Till · /);
    assert.deepEqual(
      [page.texts('del'), page.texts('ins')],
      [
        ['grey', 'Ada'],
        ['<b>', 'Bo'],
      ],
    );
    assert.match(page.texts('dd')[0], /^… ?(calm ){5,13}a /);
    assert.equal(page.link('Bo'), `/author/id/${bo.key}/view`);
    assert.ok((await client.get(`/book/id/${key}/view`)).body.includes(`href="/book/id/${key}/history`));
  });

  test('has the nested rows at any depth, also when they are changed by themselves, and the links', async () => {
    const { key } = await Order.create({
      customer: 'ann',
      lines: { create: [{ position: 1, remarks: { create: [{ text: 'Wrap' }] } }] },
    });
    const [line] = (await Line.list({ filters: [{ field: 'order', op: 'eq', value: key }] })).records;
    await Line.update(line.key, { quantity: 7 });
    const shown = changesOn(await historyOf('order', key));
    assert.equal(shown[0], 'Changed Line 1 Quantity Before: 1 After: 7');
    assert.equal(shown.at(-1), 'Added Remark Wrap Text Wrap');

    const [sea, cy] = [await Genre.create({ name: 'Sea' }), await Author.create({ name: 'Cy' })];
    const book = await Book.create({ title: 'Linked' });
    await Book.update(book.key, { genres: [sea.key], credited: { add: [{ key: cy.key, values: { share: 40 } }] } });
    assert.deepEqual(changesOn(await historyOf('book', book.key)).slice(0, 2), [
      'Linked Book Linked · Genres: Sea',
      'Linked Book Linked · Credited: Cy Share 40',
    ]);
    assert.equal(changesOn(await historyOf('genre', sea.key))[0], 'Linked Genre Sea · Books: Linked');
  });

  test('is written with the change, and rolled back with it', async () => {
    const before = await everything(client);
    const failing = orm.em.fork().transactional(async () => {
      await Genre.create({ name: 'Never' });
      throw new Error('No.');
    });
    await assert.rejects(failing, /No\./);
    assert.equal(await everything(client), before);
  });

  test('is filtered by user, collection and date, and paged', async () => {
    const { key } = await Book.create({ title: 'Paged' }, by('pager'));
    for (let stock = 1; stock <= 22; stock++) await Book.update(key, { stock }, by('pager'));
    const first = await (await client.get('/history')).submit('Filter', { User: 'pager', Collection: 'Books' });
    assert.equal(changesOn(first).length, 20);
    assert.equal(changesOn(await first.follow('Older')).length, 3);
    const day = (offset) => new Date(Date.now() + offset * 86_400_000).toISOString().slice(0, 10);
    const count = async (query) => changesOn(await client.get(`/history?user=pager&${query}`)).length;
    assert.deepEqual(
      [
        await count('collection=Order'),
        await count(`from=${day(-1)}&to=${day(0)}`),
        await count(`to=${day(-2)}`),
        await count(`from=${day(1)}`),
      ],
      [0, 20, 0, 0],
    );
    for (const query of ['from=yesterday', 'to=2026-02-30', 'before=x', 'user=%00'])
      assert.equal((await client.get(`/history?${query}`)).status, 400, query);
    assert.equal((await as('clerk').get('/history?collection=Author')).status, 404);
  });
});

describe('what a caller sees', () => {
  test('is never a password or a hidden field', async () => {
    const { key } = await Author.create({ name: 'Di', password: 'sesame' }, { preset: { tenant: 'plantenant' } });
    await Author.update(key, { password: 'sesame 2' });
    const page = await historyOf('author', key);
    assert.deepEqual(page.texts('.history-header h2'), ['Created']);
    assert.doesNotMatch(page.body, /sesame|plantenant/);
  });

  test("follows the field rules, and the controller's require, where and fields", async () => {
    await Book.create({ title: 'Stocked', stock: 3, price: '77.31', sold: 4242 });
    await Book.create({ title: 'Soldout' });
    await Author.create({ name: 'Closedauthor' });
    const seen = async (name) => (await everything(as(name))).match(/77\.31|4,242|Soldout|Closedauthor|Stocked/g);
    assert.deepEqual(new Set(await seen('admin')), new Set(['Closedauthor', 'Soldout', 'Stocked', '77.31', '4,242']));
    assert.deepEqual(new Set(await seen('clerk')), new Set(['Soldout', 'Stocked', '4,242']));
    assert.deepEqual(new Set(await seen('packer')), new Set(['Stocked']));
  });

  test("follows today's scope, also for a record that is gone, and for its rows", async () => {
    const { key } = await Order.create({ customer: 'eve', note: 'Evenote', lines: { create: [{ position: 61 }] } });
    await Order.update(key, { customer: 'fay' });
    assert.doesNotMatch(await everything(as('eve')), /Evenote|Line 61/);
    await Order.delete(key);
    const uri = await latestUndo();
    assert.deepEqual(
      changesOn(await as('fay').get('/history'))
        .slice(0, 2)
        .map((line) => line.split(' ', 3).join(' ')),
      ['Removed Order fay', 'Removed Line 61'],
    );
    assert.doesNotMatch(await everything(as('eve')), /Evenote|Line 61/);
    assert.deepEqual([(await as('eve').get(uri)).status, (await as('eve').post(uri)).status], [404, 404]);
    assert.equal(await Order.get(key), undefined);
  });

  test('is not the past of another record that had the same key', async () => {
    const { key } = await Order.create({ customer: 'gus', note: 'Gusnote' });
    await Order.update(key, { note: 'Same' });
    const edit = await latestUndo();
    await Order.delete(key);
    await Order.create({ customer: 'hal', note: 'Same' }, { preset: { id: key } });
    assert.doesNotMatch((await historyOf('order', key, as('hal'))).text, /gus/i);
    assert.match(await everything(as('gus')), /Gusnote/);
    assert.match((await client.post(edit)).text, /another has its key/);
    assert.deepEqual(await valuesOf(Order, key, 'note'), ['Same']);
  });

  test('has a record that another program has deleted', async () => {
    const { key } = await Order.create({ customer: 'ivy', note: 'Ivynote' });
    await sql(`delete from orders where id = ${key}`);
    assert.match(await everything(as('ivy')), /Ivynote/);
    assert.doesNotMatch(await everything(as('eve')), /Ivynote/);
  });
});

describe('Undo', () => {
  test('is on the message after a save, is recorded, and can be undone', async () => {
    const { key } = await Book.create({ title: 'First' });
    const saved = await (await client.get(`/book/id/${key}/update`)).submit('Save', { Title: 'Second' });
    const undone = await saved.submit('Undo');
    assert.deepEqual([undone.uri, undone.flashes], [saved.uri, ['The change has been undone.']]);
    assert.deepEqual(await valuesOf(Book, key, 'title'), ['First']);
    await undone.submit('Undo');
    assert.deepEqual(await valuesOf(Book, key, 'title'), ['Second']);
    const page = await historyOf('book', key);
    assert.deepEqual(page.texts('.history-header h2'), ['Undo', 'Undo', 'Edited', 'Created']);
    assert.equal(undoUris(page).length, 2);
    assert.equal((await client.post(undoUris(saved)[0])).status, 409);
    assert.equal((await client.post(undoUris(page)[0])).uri, page.uri);
    assert.equal((await client.post(undoUris(page)[1])).uri, '/book');
  });

  test('brings a record back with its key, links, files and large values, and refills references', async () => {
    const [author, genre] = [await Author.create({ name: 'Jo' }), await Genre.create({ name: 'Ice' })];
    const scan = randomBytes(2_500_000);
    const cover = new File(['front'], 'cover.png');
    const { key } = await Book.create({ title: 'Whole', author: author.key, genres: [genre.key], cover, scan });
    const gone = await (await client.get(`/author/id/${author.key}/delete`)).submit('Delete');
    assert.deepEqual(await valuesOf(Book, key, 'author'), [null]);
    await gone.submit('Undo');

    const confirmation = await client.get(`/author/id/${author.key}/books/id/${key}/delete`);
    assert.doesNotMatch(confirmation.text, /cannot be undone/);
    const back = await (await confirmation.submit('Delete')).submit('Undo');
    assert.equal(back.uri, `/author/id/${author.key}/books/id/${key}/view`);
    assert.deepEqual(await valuesOf(Book, key, 'author', 'genres'), ['Jo', 1]);
    assert.equal(String((await Book.readFile(key, 'cover')).bytes), 'front');
    assert.ok(scan.equals((await Book.readFile(key, 'scan')).bytes));
    await plugin.erase(Book, key);
    assert.equal(String((await Book.readFile(key, 'cover')).bytes), 'front');
  });

  test('takes back a bulk action, and a delete that only marked its record', async () => {
    const keys = [(await Book.create({ title: 'One' })).key, (await Book.create({ title: 'Two' })).key];
    const form = await client.get(`/book/restock?key=${keys[0]}&key=${keys[1]}`);
    assert.doesNotMatch(form.text, /cannot be undone/);
    await (await form.submit('Restock')).submit('Undo');
    for (const key of keys) assert.deepEqual(await valuesOf(Book, key, 'stock'), [0]);
    const { key } = await Genre.create({ name: 'Soft' });
    const back = await (await (await client.get(`/genre/id/${key}/delete`)).submit('Delete')).submit('Undo');
    assert.equal(back.heading, 'Soft');
  });

  test('leaves later work alone, and says what is in the way', async () => {
    const { key } = await Book.create({ title: 'Draft' });
    await Book.update(key, { title: 'Mine', stock: 1 });
    const mine = await latestUndo();
    await Book.update(key, { title: 'Theirs' });
    const refused = await client.post(mine);
    assert.equal(refused.status, 409);
    assert.equal(refused.link('In the way: Title of Book “Theirs”'), `/book/id/${key}/view`);
    assert.deepEqual(await valuesOf(Book, key, 'title', 'stock'), ['Theirs', 1]);
    await Book.update(key, { title: 'Mine', sold: 9 });
    await client.post(mine);
    assert.deepEqual((await valuesOf(Book, key, 'title', 'stock', 'sold')).map(String), ['Draft', '0', '9']);

    await Author.delete((await Author.create({ name: 'Taken' })).key);
    const deletion = await latestUndo();
    await Author.create({ name: 'Taken' });
    assert.match((await client.post(deletion)).texts('[role=alert] li')[0], /the same Name/);
  });

  test("writes no more than the caller's screens could", async () => {
    const packer = as('packer');
    const { key } = await Book.create({ title: 'Packed', stock: 1 });
    const attempt = async (visitor, path) => (await visitor.post((await latestUndo()).replace('/book/', path))).status;
    await Book.update(key, { title: 'Renamed' });
    assert.deepEqual([await attempt(packer, '/stock/'), await attempt(packer, '/book/')], [403, 403]);
    await Book.update(key, { price: '3.00', stock: 2 });
    assert.equal(await attempt(as('clerk'), '/book/'), 403);
    await Book.update(key, { stock: 0 });
    await Book.update(key, { stock: 5 });
    assert.equal(await attempt(packer, '/stock/'), 409);
    await Book.update(key, { stock: 6 });
    assert.equal(await attempt(packer, '/stock/'), 200);
    assert.deepEqual(await valuesOf(Book, key, 'title', 'stock', 'price'), ['Renamed', 5, '3.00']);
    const confirmation = await packer.get(`/stock/id/${key}/delete`);
    assert.match(confirmation.text, /This cannot be undone/);
    assert.deepEqual(undoUris(await confirmation.submit('Delete')), []);
  });

  test('is not offered for what cannot be undone whole, and the confirmation says so', async () => {
    const lines = { create: [1, 2, 3, 4, 5, 6].map((position) => ({ position })) };
    const [order, book] = [await Order.create({ customer: 'big', lines }), await Book.create({ title: 'Pulped' })];
    for (const [uri, button, note] of [
      [`/order/id/${order.key}/delete`, 'Delete', /too large/],
      ['/book/restock?scope=matching', 'Restock', /too large/],
      [`/book/id/${book.key}/pulp`, 'Pulp', /This action cannot be undone/],
      ['/book/recount', 'Recount', /could not be recorded/],
    ]) {
      const form = await client.get(uri);
      if (button !== 'Recount') assert.match(form.text, /This cannot be undone/, uri);
      assert.deepEqual(undoUris(await form.submit(button)), [], uri);
      assert.match((await client.get('/history')).texts('.history-entry')[0], note);
      const [{ id }] = await sql('select max(id) as id from viewstack_history_entry');
      assert.equal((await client.post(`/${uri.split('/')[1]}/history/undo?entry=${id}`)).status, 409);
    }
  });
});

describe('removing history', () => {
  test("erases a deleted record's, with its rows, and leaves the rest of a bulk action", async () => {
    const { key } = await Order.create({ customer: 'Forgetme', lines: { create: [{ position: 71 }] } });
    const other = await Order.create({ customer: 'Keepme' });
    await Order.actions.deleteAll.run({}, { selection: { keys: [key, other.key] } });
    const uri = `/order/history/erase?key=${key}`;
    assert.equal((await as('Forgetme').post(uri)).status, 403);
    assert.deepEqual((await (await client.get(uri)).submit('Erase history')).flashes, ['The history has been erased.']);
    const kept = (await sql('select data from viewstack_history_change')).map(({ data }) => String(data)).join();
    assert.ok(kept.includes('Keepme') && !kept.includes('Forgetme'));
    const page = await client.get('/history');
    assert.doesNotMatch(page.text, /Line 71/);
    assert.match(page.texts('.history-entry')[0], /a part of it has been erased.*Keepme/);
  });

  test('expires old entries, with the files that only they needed', async () => {
    const before = new Set(readdirSync(folder));
    const added = () =>
      readdirSync(folder)
        .flatMap((name) => (before.has(name) ? [] : name.slice(21)))
        .sort();
    const { key } = await Book.create({ title: 'Covered', cover: new File(['1'], 'old.png') });
    await Book.update(key, { cover: new File(['2'], 'new.png') });
    await client.post(await latestUndo());
    assert.deepEqual([added(), await plugin.expire()], [['new.png', 'old.png'], 0]);
    await sql('update viewstack_history_entry set at = at - 2678400000');
    await Genre.create({ name: 'Fresh' });
    assert.equal(changesOn(await client.get('/history')).length, 1);
    assert.ok((await plugin.expire()) > 20);
    assert.deepEqual(added(), ['old.png']);
    assert.equal((await sql('select entry from viewstack_history_change')).length, 1);
  });
});

test('a mistake in the options is named', () => {
  assert.throws(() => history({ keepDay: 3 }), /no option "keepDay"/);
  assert.throws(() => history({ keepDays: 0 }), /above 0/);
  assert.throws(() => history({ collections: model }), /a list/);
});
