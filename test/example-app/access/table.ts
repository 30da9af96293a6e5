import { ADMIN, colleague, ENTRIES, EVERYONE, STAFF, till, USERS } from './planted-shop.ts';

const CUSTOMER = ['customer'];
const BOOK = { title: 'New', price: '5', author: '1' };
const CLIENT = `/oauth/clients/id/${till.id}`;
const USER = `/users/id/${colleague.id}`;

const importOf = (at) => [
  [`${at}/import`, STAFF, { empty: 422 }],
  [`${at}/import?upload=${'0'.repeat(32)}&bad_rows=csv`, STAFF, { ok: 404 }],
];

/** The JSON API has no summary. */
const summary = (uri, who, options = {}) => [uri, who, { ...options, api: false }];

/** The screens that history adds to a CRUD controller. `key` is the record that `entry` has edited. */
const historyOf = (at, key, entry, shows = '') => [
  [`${at}/id/${key}/history`, STAFF, { shows }],
  [`${at}/history/undo?entry=${entry}`, STAFF, { press: 'Undo' }],
  [`${at}/history/erase?key=${key}`, ADMIN, { press: 'Erase history' }],
];

/** The screens of books, at both places that have them. */
const books = (at, author) => [
  [at, STAFF, { shows: at === '/book' ? 'cost stock forthcoming' : 'stock forthcoming' }],
  [`${at}/export.csv`, STAFF, { shows: 'cost stock forthcoming' }],
  [`${at}/export.xlsx`, STAFF, { shows: 'cost stock forthcoming' }],
  [`${at}/export.csv?min.costPrice=7000`, STAFF, { clerk: 400, shows: 'cost' }],
  [`${at}/export.xlsx?min.costPrice=7000`, STAFF, { clerk: 400, shows: 'cost' }],
  summary(`${at}/summary`, STAFF, { shows: 'stock' }),
  summary(`${at}/summary?min.costPrice=7000`, STAFF, { clerk: 400 }),
  [`${at}?sort=-costPrice`, STAFF, { clerk: 400 }],
  [`${at}/create`, STAFF, { save: { Title: 'New', Price: '5', ...author.form }, json: { ...BOOK, ...author.json } }],
  [`${at}/delete_all?key=3`, STAFF, { press: 'Delete' }],
  [`${at}/restock?key=1&key=2`, STAFF, { press: 'Restock', json: { copies: 1 } }],
  [`${at}/restock?scope=matching&min.costPrice=7000`, STAFF, { clerk: 400, press: 'Restock', json: { copies: 1 } }],
  [`${at}/id/1`, STAFF, { ok: 303 }],
  [`${at}/id/1/view`, STAFF, { shows: 'cost stock' }],
  [`${at}/id/2/file/cover`, STAFF, { shows: 'cover' }],
  [`${at}/id/1/file/costPrice`, STAFF, { ok: 404 }],
  [`${at}/id/1/update`, STAFF, { shows: 'cost stock', save: { Price: '6' }, json: { price: '6' } }],
  [`${at}/id/1/duplicate`, STAFF, { shows: 'cost stock', save: { Title: 'Copy' } }],
  [`${at}/id/1/delete`, STAFF, { shows: 'ownOrder otherOrder', blocked: true }],
  [`${at}/id/3/delete`, STAFF, { press: 'Delete' }],
  [`${at}/id/1/restock`, STAFF, { press: 'Restock', json: { copies: 1 } }],
  ...importOf(at),
  ...historyOf(at, 1, ENTRIES.book, 'cost stock'),
  [`${at}/history/undo?entry=${ENTRIES.cost}`, ADMIN, { shows: 'cost', press: 'Undo' }],
  [`${at}/history/undo?entry=${ENTRIES.order}`, STAFF, { ok: 404 }],
];

/** What each of the other CRUD controllers has. `key` is a record that nothing depends on. */
const usual = (at, key, deleters, save, json, press = 'Delete') => [
  [`${at}/id/${key}/duplicate`, STAFF],
  summary(`${at}/summary`, STAFF),
  [`${at}/create`, STAFF, { save, json }],
  [`${at}/delete_all?key=${key}`, deleters, { press }],
  [`${at}/id/${key}`, STAFF, { ok: 303 }],
  [`${at}/id/${key}/file/name`, STAFF, { ok: 404 }],
  [`${at}/id/${key}/delete`, deleters, { press }],
];

/**
 * A row is a URI, who may open it, and:
 * - `ok`: their status, if not 200; or a person's name, for that person's alone. Others are refused.
 * - `shows`: planted values that it must show to those who may see them. `apiShows` is for the API, if that differs.
 * - `empty`: their status for a POST with nothing in it, if that differs.
 * - `rows`: how many rows its list has, and counts.
 * - `save` (what to type) or `press`, and `json`: a write, which must succeed for them and for nobody else.
 */
export const TABLE = [
  ['/', EVERYONE, { admin: 303, clerk: 303 }],
  ['/front', EVERYONE],
  ['/dashboard', STAFF],
  [
    '/dashboard?from=2026-05-01&to=2026-05-31',
    STAFF,
    { shows: 'costChart forthcoming stranger otherOrder otherPrice' },
  ],
  ['/bestsellers?top=48', EVERYONE],
  ['/contact', EVERYONE],
  ['/search', EVERYONE],
  ['/search?q=plant', EVERYONE, { shows: 'account client forthcoming hometown stranger otherOrder' }],
  ['/search?q=plant&palette=all', EVERYONE, { shows: 'account client forthcoming hometown stranger otherOrder' }],
  ['/search?q=o&palette=screens', EVERYONE],
  ['/search?q=654.3', EVERYONE],
  ['/browse', EVERYONE],
  ['/browse?q=forthcoming', EVERYONE, { rows: 0 }],
  ['/browse?q=654.3', EVERYONE, { rows: 0 }],
  ['/browse?filters=open', EVERYONE],
  ['/browse?sort=stock', EVERYONE, { ok: 400 }],
  ['/browse?min.costPrice=7000', EVERYONE, { ok: 400 }],
  ['/browse?has.author.hometown=plant', EVERYONE, { ok: 400 }],
  summary('/browse/summary', EVERYONE),
  summary('/browse/summary?min.stock=1', EVERYONE, { ok: 400 }),
  ['/browse/export.csv', EVERYONE, { ok: 404 }],
  ['/browse/export.xlsx', EVERYONE, { ok: 404 }],
  ['/browse/id/1', EVERYONE, { ok: 303 }],
  ['/browse/id/1/view', EVERYONE],
  ['/browse/id/1/file/cover', EVERYONE],
  ['/browse/id/2/view', EVERYONE, { ok: 404 }],
  ['/browse/id/2/file/cover', EVERYONE, { ok: 404 }],

  ...books('/book', { form: { Author: 'Aa Author' } }),
  ['/book?q=forthcoming', STAFF, { rows: 1, shows: 'forthcoming' }],
  ['/book?q=654.3', STAFF, { rows: 0 }],
  ['/book?filters=open', STAFF, { shows: 'cost costLabel', apiShows: 'cost' }],
  ['/book?min.costPrice=7000', STAFF, { clerk: 400, rows: 2, shows: 'cost' }],
  ['/book?empty.costPrice=true', STAFF, { clerk: 400, rows: 0 }],
  ['/book/id/1/update?only=stock', STAFF, { shows: 'stock', save: { Stock: '6' }, api: false }],
  ['/book/id/1/update?only=costPrice', STAFF, { clerk: 400, shows: 'cost', api: false }],
  ['/book/create?initial.costPrice=1', STAFF],
  ...books('/author/id/1/books', { json: { author: undefined } }),
  ['/author/id/2/books/id/1/view', STAFF, { ok: 404 }],

  ['/author', STAFF, { shows: 'hometown' }],
  ['/author/export.csv', STAFF, { shows: 'hometown' }],
  ['/author/export.xlsx', STAFF, { shows: 'hometown' }],
  ['/author/id/1/view', STAFF, { shows: 'hometown stock forthcoming', apiShows: 'hometown' }],
  ['/author/id/1/view?books:sort=costPrice', STAFF, { clerk: 400, api: false }],
  ['/author/id/1/update', STAFF, { shows: 'hometown', save: { Name: 'New' }, json: { name: 'New' } }],
  ['/author/id/1/delete', STAFF, { shows: 'forthcoming', blocked: true }],
  ...usual('/author', 61, STAFF, { Name: 'New' }, { name: 'New' }),

  ['/genre', STAFF],
  ['/genre/export.csv', STAFF],
  ['/genre/export.xlsx', STAFF],
  ['/genre?sort=position', STAFF, { press: 'Move down: Poetry', api: false }],
  ['/genre/reorder', STAFF, { empty: 400, api: false }],
  ['/genre/id/1/view', STAFF, { shows: 'cost', apiShows: '' }],
  ['/genre/id/1/update', STAFF, { save: { Name: 'New' }, json: { name: 'New' } }],
  ...usual('/genre', 1, STAFF, { Name: 'New' }, { name: 'New' }),

  ['/order', STAFF, { rows: 2, shows: 'ownOrder otherOrder otherPrice stranger' }],
  ['/order?q=stranger', STAFF, { rows: 1, shows: 'otherOrder' }],
  ['/order?filters=open', STAFF],
  ['/order/export.csv', STAFF, { shows: 'ownOrder otherOrder stranger' }],
  ['/order/export.xlsx', STAFF, { shows: 'ownOrder otherOrder stranger' }],
  ['/order/ship?scope=matching', STAFF, { press: 'Ship' }],
  ['/order/id/1/view', STAFF, { shows: 'ownOrder self' }],
  ['/order/id/2/view', STAFF, { shows: 'otherOrder otherPrice stranger forthcoming' }],
  ['/order/id/1/transfer', STAFF, { press: 'Transfer', save: { Customer: 'Aa Plantstranger' }, json: { customer: 2 } }],
  ['/order/id/1/ship', STAFF, { press: 'Ship' }],
  [
    '/order/id/2/update',
    STAFF,
    {
      shows: 'otherPrice stranger forthcoming',
      lookups: { customer: 'stranger', 'lines.book': 'forthcoming' },
      save: { 'Order line 1': { Quantity: 2 } },
      json: { lines: { update: [{ key: '2', values: { quantity: 2 } }] } },
    },
  ],
  ...usual('/order', 2, ADMIN, { Customer: 'Aa Plantself' }, { customer: '1' }),

  ['/customer', STAFF, { shows: 'self stranger' }],
  ['/customer/export.csv', STAFF, { shows: 'self stranger' }],
  ['/customer/export.xlsx', STAFF, { shows: 'self stranger' }],
  ['/customer/id/1/view', STAFF, { shows: 'self ownOrder', apiShows: 'self' }],
  ['/customer/id/2/update', STAFF, { shows: 'stranger', save: { Town: 'New' }, json: { town: 'New' } }],
  ['/customer/id/2/delete', ADMIN, { press: 'Move to trash' }],
  ['/customer/id/999/update', STAFF, { ok: 404 }],
  ['/customer/trash', ADMIN, { rows: 1, shows: 'trashed' }],
  ['/customer/trash/id/999', ADMIN, { ok: 303 }],
  ['/customer/trash/id/999/view', ADMIN, { shows: 'trashed' }],
  ['/customer/trash/id/999/history', ADMIN],
  ['/customer/trash/id/999/file/name', ADMIN, { ok: 404 }],
  ['/customer/trash/id/2/view', ADMIN, { ok: 404 }],
  ['/customer/trash/restore?key=999', ADMIN, { press: 'Restore' }],
  ['/customer/trash/id/999/restore', ADMIN, { press: 'Restore' }],
  ['/customer/trash/purge?key=999', ADMIN, { press: 'Delete for good' }],
  ['/customer/trash/id/999/purge', ADMIN, { press: 'Delete for good' }],
  ...usual(
    '/customer',
    3,
    ADMIN,
    { Name: 'New', Email: 'new@post.example' },
    { name: 'New', email: 'new@post.example' },
    'Move to trash',
  ),

  ['/history', STAFF, { shows: 'cost stock forthcoming hometown stranger otherOrder otherPrice' }],
  ['/history?collection=Book&user=planter', STAFF, { shows: 'cost stock' }],
  [`/history?entry=${ENTRIES.cost}`, STAFF, { shows: 'cost' }],
  ['/browse/id/1/history', STAFF],
  ['/me/orders/id/1/history', []],
  ...['/author', '/genre', '/order', '/customer'].flatMap(importOf),
  ['/_import/:id', EVERYONE],
  ...historyOf('/author', 1, ENTRIES.author, 'hometown'),
  ...historyOf('/genre', 1, ENTRIES.genre),
  ...historyOf('/order', 2, ENTRIES.order, 'otherPrice'),
  ...historyOf('/customer', 2, ENTRIES.customer, 'stranger'),

  ['/me', USERS],
  ['/me/grants', USERS],
  // Demo accounts have no password to change.
  ['/me/password', []],
  ['/me/orders', CUSTOMER, { rows: 1, shows: 'ownOrder' }],
  ['/me/orders?q=else', CUSTOMER, { rows: 0 }],
  ['/me/orders?filters=open&is.status=paid&sort=-total', CUSTOMER, { rows: 1, shows: 'ownOrder' }],
  ['/me/orders?is.customer=2', CUSTOMER, { ok: 400 }],
  summary('/me/orders/summary', CUSTOMER),
  ['/me/orders/export.csv', CUSTOMER, { shows: 'ownOrder' }],
  ['/me/orders/export.xlsx', CUSTOMER, { shows: 'ownOrder' }],
  ['/me/orders/id/1', CUSTOMER, { ok: 303 }],
  ['/me/orders/id/1/view', CUSTOMER, { shows: 'ownOrder self' }],
  ['/me/orders/id/1/view?lines:sort=book.costPrice', CUSTOMER, { ok: 400, api: false }],
  ['/me/orders/id/1/update', EVERYONE, { ok: 404, api: false }],
  ['/me/orders/id/2/view', CUSTOMER, { ok: 404 }],
  ['/me/orders/id/2/file/note', CUSTOMER, { ok: 404 }],

  ['/sign_in', EVERYONE, { post: 200 }],
  ['/sign_out', EVERYONE, { anonymous: 303, press: 'Sign out' }],
  ['/impersonate', ADMIN, { press: 'Act as a user', save: { 'User name': 'demo-clerk' } }],
  ['/impersonate/stop', USERS, { ok: 303 }],
  ['/users', ADMIN, { shows: 'account' }],
  summary('/users/summary', ADMIN),
  ['/users/create', ADMIN, { save: { 'User name': 'new' }, json: { name: 'new' } }],
  [USER, ADMIN, { ok: 303 }],
  [`${USER}/view`, ADMIN, { shows: 'account' }],
  [`${USER}/file/password`, ADMIN, { ok: 404 }],
  [`${USER}/update`, ADMIN, { shows: 'account', save: { Roles: ['admin'] }, json: { roles: ['admin'] } }],
  [`${USER}/duplicate`, ADMIN],
  [`${USER}/delete`, ADMIN, { press: 'Delete' }],

  ['/oauth/clients', ADMIN, { shows: 'client' }],
  [
    '/oauth/clients/create',
    ADMIN,
    { save: { Name: 'New', 'Redirect URIs': 'https://new.example/', Scopes: ['read'] } },
  ],
  summary('/oauth/clients/summary', ADMIN),
  [CLIENT, ADMIN, { ok: 303 }],
  [`${CLIENT}/view`, ADMIN, { shows: 'client' }],
  [`${CLIENT}/file/secret`, ADMIN, { ok: 404 }],
  [`${CLIENT}/update`, ADMIN, { shows: 'client', save: { Name: 'New' } }],
  [`${CLIENT}/duplicate`, ADMIN],
  [`${CLIENT}/delete`, ADMIN, { press: 'Delete' }],
  [`${CLIENT}/replace_secret`, ADMIN, { press: 'Replace secret' }],

  // With no client's request behind them. example-app-oauth.test.ts goes through them with one.
  ['/oauth/authorize', EVERYONE, { ok: 400 }],
  ['/oauth/authorize/unknown', EVERYONE, { ok: 400 }],
  ['/oauth/consent/unknown', EVERYONE, { ok: 400 }],
  ['/oauth/sign_out', EVERYONE, { writes: true }],
  ['/oauth/sign_out/confirm', EVERYONE, { ok: 400 }],
  ['/oauth/sign_out/success', EVERYONE, { ok: 302 }],
  ['/oauth/token', EVERYONE, { ok: 404, post: 400 }],
  ['/oauth/revoke', EVERYONE, { ok: 404, post: 400 }],
  ['/oauth/userinfo', EVERYONE, { ok: 401, post: 401 }],
  ['/oauth/jwks', EVERYONE, { post: 404 }],
  ['/.well-known/openid-configuration', EVERYONE, { post: 404 }],
  ['/.well-known/oauth-authorization-server', EVERYONE, { post: 404 }],
  ['/_viewstack/preferences', EVERYONE, { ok: 404, post: 303 }],
  ['/_viewstack/health', EVERYONE, { post: 404 }],
  ['/_viewstack/ready', EVERYONE, { post: 404 }],
];
