import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { modelContext } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { folderWith } from '../support/app.ts';
import { openBookshop } from '../support/bookshop.ts';

const project = join(import.meta.dirname, '../..');
const { app, orm, model, accounts, sql } = await openBookshop();
const client = await testClient(app).signInAs('demo-admin');
const asAdmin = modelContext({ user: await accounts.findUser('demo-admin') });

/** Runs the command of `npm start` in `cwd`, and gives `use` a client for the URL that it prints. */
async function whileStarted(cwd, variables, use) {
  const { scripts } = JSON.parse(readFileSync(join(project, 'package.json'), 'utf8'));
  const [, ...args] = scripts.start.split(' ').map((word) => (word.endsWith('.ts') ? join(project, word) : word));
  const unset = { HOST: '', NODE_ENV: '', VIEWSTACK_SECRET: '' };
  const env = { ...process.env, ...unset, PORT: '0', BOOKSHOP_DB: join(cwd, 'new folder/shop.sqlite'), ...variables };
  const shop = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(shop, 'close');
  try {
    const printed = String(await Promise.race([once(shop.stdout, 'data'), ended]));
    assert.match(printed, /^Listening on http:\/\/127\.0\.0\.1:\d+\n/);
    const overHttp = { fetch: (request) => fetch(request, { redirect: 'manual' }) };
    await use(testClient(overHttp, { origin: printed.split(/\s/)[2] }));
  } finally {
    shop.kill();
    await ended;
  }
}

test('npm start lets a newcomer in with one click and outlasts a restart, and production lets no demo account in', async () => {
  const cwd = folderWith({});
  const keysOf = async (visitor) => (await visitor.fetch('/oauth/jwks')).json();
  const issuerOf = async (visitor) => (await (await visitor.fetch('/.well-known/openid-configuration')).json()).issuer;
  let [session, keys, openForm] = ['', {}, {}];
  await whileStarted(cwd, {}, async (visitor) => {
    const signIn = await (await visitor.get('/')).follow('Open the back office');
    assert.deepEqual(signIn.texts('.demo-accounts button'), ['demo-admin', 'demo-clerk', 'demo-customer']);
    assert.equal((await signIn.submit('demo-admin')).heading, 'Dashboard');
    assert.deepEqual((await visitor.get('/order')).rows, (await client.get('/order')).rows);
    assert.equal(await issuerOf(visitor), visitor.origin);
    const form = await visitor.get('/genre/create');
    await form.submit('Save', { Name: 'Almanacs' });
    const { body } = await visitor.get('/genre/create');
    const hidden = [...body.matchAll(/type="hidden" name="(field[^"]+)" value="([^"]*)"/g)];
    openForm = Object.fromEntries(hidden.map(([, name, value]) => [name, value]));
    [session, keys] = [visitor.cookies.get('viewstack_session'), await keysOf(visitor)];
  });
  await whileStarted(cwd, {}, async (visitor) => {
    visitor.cookies.set('viewstack_session', session);
    await visitor.post('/genre/create', { ...openForm, 'field.name': 'Atlases', ok: '1' });
    const { rows } = await visitor.get('/genre');
    assert.deepEqual([rows.length, rows[12].Name, rows[13].Name], [14, 'Almanacs', 'Atlases']);
    assert.deepEqual(await keysOf(visitor), keys);
  });
  const production = {
    NODE_ENV: 'production',
    VIEWSTACK_SECRET: 'x'.repeat(32),
    BOOKSHOP_ORIGIN: 'https://shop.example/',
  };
  await whileStarted(cwd, production, async (visitor) => {
    visitor.cookies.set('viewstack_session', session);
    const signIn = await visitor.get('/book');
    assert.deepEqual([signIn.heading, signIn.texts('.demo-accounts button')], ['Sign in', []]);
    await visitor.post('/sign_in', { demo: 'demo-admin' });
    assert.equal((await visitor.fetch('/api/book')).status, 401);
    assert.equal(await issuerOf(visitor), 'https://shop.example');
  });
});

test('no demo account has a password', async () => {
  assert.deepEqual(await sql('select count(*) as users, count(password_hash) as passwords from viewstack_user'), [
    { users: 3, passwords: 0 },
  ]);
});

test('the administrator acts as the customer, sees what they see, and comes back', async () => {
  const admin = await testClient(app).signInAs('demo-admin');
  const user = await (await admin.get('/users')).follow('demo-customer');
  await (await user.section('demo-customer').follow('Act as a user')).submit('Act as a user');
  const orders = await admin.get('/me/orders');
  const expected = await sql('select reference from orders where customer_id = 1 order by placed_at desc');
  assert.deepEqual(
    orders.rows.map((row) => ({ reference: row.Reference })),
    expected,
  );
  assert.match(orders.text, /You are Demo administrator, acting as Demo customer/);
  assert.equal((await admin.get('/book')).status, 403);
  await orders.submit('Back to my account');
  assert.equal((await admin.get('/book')).status, 200);
});

test('a script is under the same scopes', async () => {
  const counts = async (user) => {
    const context = modelContext({ user });
    return Promise.all([model.Customer, model.Order, model.OrderLine].map((each) => each.count({}, context)));
  };
  const [{ orders, lines }] = await sql(`select count(distinct order_id) as orders, count(*) as lines
    from order_line join orders on orders.id = order_id where customer_id = 1`);
  assert.deepEqual(await counts(await accounts.findUser('demo-customer')), [1, orders, lines]);
  assert.deepEqual(await counts(undefined), [0, 0, 0]);
});

test('the number of bestsellers is a checked parameter', async () => {
  const shown = async (uri) => (await client.get(uri)).section('Bestsellers').texts('.shelf li').length;
  assert.deepEqual(await Promise.all(['/front', '/bestsellers', '/bestsellers?top=3'].map(shown)), [6, 12, 3]);
  assert.equal((await client.get('/bestsellers?top=0')).status, 400);
});

test('the migrations leave no difference from the entities', async () => {
  assert.equal((await orm.schema.getUpdateSchemaSQL({ wrap: false })).trim(), '');
  assert.deepEqual(await orm.migrator.getPending(), []);
});

for (const skin of ['shop', 'paper', 'bootstrap']) {
  test(`${skin}: the front page has its tangents and its subinclude, and no page for shoppers has a cost`, async () => {
    const visitor = testClient(app);
    visitor.cookies.set('viewstack_skin', skin);
    const front = await visitor.get('/');
    assert.deepEqual(front.texts('main h2'), ['Staff picks', 'Bestsellers', 'New in', 'Genres']);
    const [best] = await sql(`select title, sum(quantity) as sold from book join order_line on book_id = book.id
      group by book.id order by sold desc, book.id limit 1`);
    const book = await front.section('Bestsellers').follow(best.title);
    assert.equal(book.heading, best.title);
    const poetry = await front.follow('Poetry');
    assert.match(poetry.texts('[aria-label="Active filters"] a')[0], /^Genres: Poetry/);
    for (const page of [front, book, poetry]) assert.doesNotMatch(page.body, /cost ?price/i);
    for (const query of ['sort=costPrice', 'min.costPrice=5']) {
      assert.equal((await visitor.get(`/browse?${query}`)).status, 400);
    }
  });
}

test('a book with no date of publication is on no shelf', async () => {
  await model.Book.create({ title: 'Aardvarks, Forthcoming', author: 1, price: '9', staffPick: true });
  for (const uri of ['/front', '/browse']) assert.doesNotMatch((await client.get(uri)).text, /Aardvarks/);
  assert.match((await client.get('/book')).text, /Aardvarks/);
});

test('an ISBN is checked, and stored as digits', async () => {
  const form = await client.get('/book/id/1/update');
  assert.match((await form.submit('Save', { ISBN: '979-0-99999-999-1' })).errors[0], /last digit does not match/);
  assert.deepEqual((await form.submit('Save', { ISBN: '12345' })).errors, [
    'ISBN: An ISBN has 13 digits, and starts with 978 or 979.',
  ]);
  await form.submit('Save', { ISBN: '979-0-99999-999-7' });
  assert.deepEqual(await sql('select isbn from book where id = 1'), [{ isbn: '9790999999997' }]);
});

test('the search form finds the orders that include an ISBN', async () => {
  const { values } = await model.Book.get(2);
  const expected = await sql(`select reference from orders
    where id in (select order_id from order_line where book_id = 2) order by placed_at desc`);
  const panel = await (await client.get('/order')).follow('Filters');
  const found = await client.get(`/order?find.isbn=${values.isbn.replace('979', '979-')}`);
  assert.match(panel.text, /Includes ISBN/);
  assert.match((await client.get('/order?find.isbn=12')).text, /An ISBN has 13 digits/);
  assert.ok(expected.length > 0);
  assert.deepEqual(
    found.rows.map((row) => row.Reference),
    expected.map((row) => row.reference),
  );
});

test('bulk actions restock and ship everything that a filter matches', async () => {
  const inBulk = async (uri, button, values) => {
    const list = await client.get(uri);
    const bar = list.form('Delete…').fill({ 'Apply to': list.texts('option[value=matching]')[0] });
    const confirmation = await bar.submit(button);
    await confirmation.submit(button, values);
  };
  const stocks = async () => (await sql('select stock from book order by id')).map(({ stock }) => stock);
  const before = await stocks();
  assert.ok(before.includes(0));
  await inBulk('/book?max.stock=0', 'Restock', { Copies: 7 });
  assert.deepEqual(
    await stocks(),
    before.map((stock) => stock || 7),
  );
  await inBulk('/order?is.status=paid', 'Ship');
  assert.deepEqual(await sql("select id from orders where status = 'paid'"), []);
});

test("a book added from an author's related list belongs to that author", async () => {
  const form = await (await client.get('/author/id/3/view')).section('Books').follow('Add');
  assert.match(form.uri, /^\/author\/id\/3\/books\/create/);
  await form.submit('Save', { Title: 'A Child of Three', Price: '5' });
  assert.deepEqual(await sql("select author_id from book where title = 'A Child of Three'"), [{ author_id: 3 }]);
});

test('a new order gets a reference, a time and a total', async () => {
  const lines = { create: [{ book: 1, quantity: 3, unitPrice: '0.10' }] };
  const { values } = await model.Order.get(
    (await model.Order.create({ customer: 1, lines }, { context: asAdmin })).key,
    {},
    asAdmin,
  );
  assert.match(values.reference, /^Q-[\dA-F]{8}$/);
  assert.ok(values.placedAt instanceof Date);
  assert.equal(Number(values.total), 0.3);
});

test('German and Arabic have a label for every field, choice and action', async () => {
  const catalog = (language) => JSON.parse(readFileSync(join(project, `example-app/locales/${language}.json`), 'utf8'));
  const labels = Object.values(model).flatMap((collection) => [
    collection.singular,
    collection.plural,
    ...collection.fields(asAdmin).flatMap((field) => [field, ...(field.choices ?? [])].map(({ label }) => label)),
    ...Object.values(collection.actions).flatMap(({ label }) => (label.startsWith('action.') ? [] : label)),
  ]);
  for (const messages of [catalog('de'), catalog('ar')]) {
    assert.deepEqual(
      [...labels, ...Object.keys(catalog('en'))].filter((id) => !(id in messages)),
      [],
    );
  }
  assert.equal((await client.get('/book', { 'accept-language': 'de' })).heading, 'Bücher');
  assert.match((await client.get('/front', { 'accept-language': 'ar' })).body, /dir="rtl".*الأكثر مبيعًا/s);
});
