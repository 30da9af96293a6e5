import { modelContext } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { openBookshop } from '../../support/bookshop.ts';
import { readSheet } from '../../support/sheets.ts';

export const { app, accounts, model, server, sql } = await openBookshop();

export const ADMIN = ['admin'];
export const STAFF = [...ADMIN, 'clerk'];
export const USERS = [...STAFF, 'customer'];
export const EVERYONE = [...USERS, 'anonymous'];

// Book 1 is on the shelves and in both orders. Book 2 is unpublished. Book 3 is in no order, so it can be deleted.
// Order 1 is the demo customer's, and order 2 another's. Author 61 and customer 3 have nothing that blocks a delete.
for (const statement of [
  'delete from orders',
  'update book set cover = null where id > 2',
  "update book set title = 'Aa Shelved', author_id = 1, cost_price = 7654.32, stock = 86421, staff_pick = 1 where id = 1",
  "update book set title = 'Aa Plantforthcoming', author_id = 1, published = null, staff_pick = 1 where id = 2",
  "update book set cover = cast('plantcover' as blob) where id = 2",
  'update book set author_id = 1, cost_price = 7654.32 where id = 3',
  'insert or ignore into book_genres (book_id, genre_id) values (1, 1)',
  "update author set name = 'Aa Author', hometown = 'Planthometown' where id = 1",
  "insert into author (id, name) values (61, 'Idle Author')",
  "update customer set name = 'Aa Plantself' where id = 1",
  "update customer set name = 'Aa Plantstranger', email = 'plantstranger@post.example' where id = 2",
  `insert into customer (id, name, email, deleted_at) values (999, 'Planttrashed', 'trashed@post.example', 1780000000000)`,
  `insert into orders (id, reference, customer_id, status, placed_at, note) values
    (1, 'Q-PLANTMINE', 1, 'paid', 1780000000000, null), (2, 'Q-PLANTELSE', 2, 'paid', 1780000000000, 'Plantelse note')`,
  'insert into order_line (id, order_id, book_id, quantity, unit_price) values (1, 1, 1, 1, 5), (2, 2, 1, 1, 4321.09)',
  'insert into order_line (id, order_id, book_id, quantity, unit_price) values (3, 2, 2, 1, 0)',
])
  await sql(statement);

/** The entries of the history. Each is an edit that gives a record one of its planted values. */
export const ENTRIES = {};
const context = modelContext({ user: { id: 0, name: 'planter', values: {}, hasRole: () => true } });
for (const [name, collection, key, earlier, values] of [
  ['cost', model.Book, 1, 'book set cost_price = 2', { costPrice: '7654.32' }],
  ['book', model.Book, 1, 'book set stock = 2', { stock: 86421 }],
  ['forthcoming', model.Book, 2, "book set title = 'Untitled'", { title: 'Aa Plantforthcoming' }],
  ['author', model.Author, 1, 'author set hometown = null', { hometown: 'Planthometown' }],
  ['genre', model.Genre, 1, "genre set name = 'Unnamed'", { name: 'Adventure tales' }],
  ['customer', model.Customer, 2, "customer set name = 'Unnamed'", { name: 'Aa Plantstranger' }],
  [
    'order',
    model.Order,
    2,
    'order_line set unit_price = 2',
    { lines: { update: [{ key: 2, values: { unitPrice: '4321.09' } }] } },
  ],
]) {
  await sql(`update ${earlier} where id = ${key}`);
  await collection.update(key, values, { context });
  ENTRIES[name] = (await sql('select max(id) as id from viewstack_history_entry'))[0].id;
}
export const colleague = await accounts.createUser({ name: 'colleague', email: 'plantaccount@post.example' });
await sql(`update viewstack_user set password_hash = 'planthash' where id = ${colleague.id}`);
export const till = await server.createClient({
  name: 'Plantclient',
  redirectUris: ['https://till.example/'],
  scopes: ['read'],
});

/** Each planted value in any form that it is written in, and who may see it. */
export const PLANTED = {
  cost: [/7,?654\.32/, ADMIN],
  costLabel: [/Cost price/, ADMIN],
  costChart: [/Average cost price/, ADMIN],
  account: [/plantaccount/i, ADMIN],
  client: [/plantclient/i, ADMIN],
  trashed: [/planttrashed/i, ADMIN],
  stock: [/\b86,?421\b/, STAFF],
  forthcoming: [/plantforthcoming/i, STAFF],
  cover: [/plantcover/, STAFF],
  hometown: [/planthometown/i, STAFF],
  stranger: [/plantstranger/i, STAFF],
  otherOrder: [/plantelse/i, STAFF],
  otherPrice: [/4,?321\.09/, STAFF],
  self: [/plantself/i, USERS],
  ownOrder: [/plantmine/i, USERS],
  secrets: [new RegExp(`planthash|${till.secret}`), []],
};

const sessions = {};
for (const person of USERS)
  sessions[person] = (await testClient(app).signInAs(`demo-${person}`)).cookies.get('viewstack_session');

async function withFields(request, fields) {
  const body = await request.formData();
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  const headers = [...request.headers].filter(([name]) => name !== 'content-type');
  return new Request(request.url, { method: 'POST', headers, body });
}

/** A workbook is compressed, so a planted value would not show in its bytes. */
async function textOf(response) {
  if (!response.headers.get('content-type')?.includes('spreadsheetml')) return response.text();
  const { header, texts } = await readSheet(await response.bytes());
  return [header, ...texts].join('\n');
}

/**
 * A visitor in that person's session. `exchanges` has each request that they make, with all that it answered. The fields
 * in `added` go into each form that they send.
 */
export function visitor(person) {
  const exchanges = [];
  const client = testClient({
    async fetch(given) {
      const request = given.method === 'POST' && client.added ? await withFields(given, client.added) : given;
      const sent = request.clone();
      const response = await app.fetch(request);
      const { status, headers } = response;
      exchanges.push({ sent, status, headers, text: `${[...headers].join('\n')}\n${await textOf(response.clone())}` });
      return response;
    },
  });
  if (sessions[person]) client.cookies.set('viewstack_session', sessions[person]);
  return Object.assign(client, { exchanges, added: undefined });
}

// Not the signing key, which the first request for it makes.
const tables = (await sql("select name from sqlite_master where type = 'table' and name not like 'sqlite%'"))
  .map(({ name }) => name)
  .filter((name) => name !== 'viewstack_oauth_key');
await sql('create temp table written (name text)');
for (const table of tables) {
  await sql(`create temp table kept_${table} as select * from ${table}`);
  for (const event of ['insert', 'update', 'delete'])
    await sql(`create temp trigger ${event}_${table} after ${event} on ${table}
      begin insert into written values ('${table}'); end`);
}

/** Puts the planted data back, and gives the tables that have been written since the last call. */
export async function undoWrites() {
  const written = (await sql('select distinct name from written')).map(({ name }) => name);
  if (written.length === 0) return written;
  await sql('pragma foreign_keys = off');
  for (const table of written) {
    await sql(`delete from ${table}`);
    await sql(`insert into ${table} select * from kept_${table}`);
  }
  await sql('delete from written');
  await sql('pragma foreign_keys = on');
  return written;
}
