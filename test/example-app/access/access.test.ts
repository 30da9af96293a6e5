import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runtimeOf } from '../../../src/http/runtime.ts';
import { app, EVERYONE, PLANTED, STAFF, sql, undoWrites, visitor } from './planted-shop.ts';
import { TABLE } from './table.ts';

const { root } = runtimeOf(app);
const pathOf = (uri) => new URL(uri, 'http://localhost').pathname;
const routeOf = (uri) => root.match(pathOf(uri).split('/').filter(Boolean))?.route;
const attributes = (html, pattern) => [...html.matchAll(pattern)].map(([, value]) => value.replaceAll('&amp;', '&'));

async function operationsFor(person) {
  const { paths } = await (await visitor(person).fetch('/api/openapi.json')).json();
  return Object.entries(paths).flatMap(([path, item]) =>
    Object.keys(item).map((method) => `${method.toUpperCase()} ${path}`),
  );
}
const operations = [...new Set([...(await operationsFor('admin')), ...(await operationsFor('customer'))])];

/** The API's call for a row's screen, and the operation that describes it, if there is one. */
function apiCallOf([uri, , { save, press, blocked } = {}]) {
  const [path, query] = uri.split('?');
  const screen = /\/(create|view|update|delete)$/.exec(path)?.[1];
  const writes = save ?? press ?? blocked;
  const method = { create: 'POST', update: 'PATCH', delete: 'DELETE' }[screen] ?? (writes ? 'POST' : 'GET');
  const target = screen ? path.slice(0, -screen.length - 1) : path;
  const operation = operations.find((each) =>
    new RegExp(`^${each.replace(/\{\w+\}/g, '[^/]+')}$`).test(`${method} ${target}`),
  );
  return { method, screen, operation, uri: `/api${target}${query ? `?${query}` : ''}` };
}

/** Runs one step as one person, and checks what holds for every step. */
async function attempt(person, step, { status, shows = '', writes = false }) {
  const client = visitor(person);
  const result = await step(client);
  const { exchanges } = client;
  const answer = exchanges.findLast(({ sent }) => sent.method !== 'GET') ?? exchanges[0];
  const what = `${person}: ${answer.sent.method} ${answer.sent.url} ${answer.sent.headers.get('turbo-frame') ?? ''}`;
  const [{ smuggled }] = await sql(`select (select count(*) from book where cost_price = 1)
    + (select count(*) from customer where account_id = 999) as smuggled`);
  const written = await undoWrites();
  const toSignIn = answer.headers.get('location')?.startsWith('/sign_in');
  assert.equal(
    toSignIn ? 'sign in' : answer.status,
    status,
    `${what} answered ${answer.status}, not ${status}. ${result?.errors ?? ''}`,
  );
  if (writes !== 'may') assert.equal(written.length > 0, writes, `${what} wrote [${written}]`);
  if (person !== 'admin') assert.equal(smuggled, 0, `${what} set a field that is the administrator's`);
  for (const [name, [pattern, audience]] of Object.entries(PLANTED)) {
    const seen = exchanges.some(({ text }) => pattern.test(text));
    if (!audience.includes(person)) assert.ok(!seen, `${what} leaks "${name}"`);
    else if (shows.split(' ').includes(name)) assert.ok(seen, `${what} does not show "${name}"`);
  }
  return { result, answer };
}

const followed = new Set();

/** Each kind of link and button that a person is offered must open for them. */
async function followLinks(person, page) {
  for (const uri of attributes(page.body, / (?:href|src|formaction)="(\/[^"]*)"/g)) {
    const { pathname, searchParams } = new URL(uri, 'http://localhost');
    const route = routeOf(uri);
    const kind = [person, route?.pattern ?? pathname, searchParams.get('sort')].join(' ');
    if (followed.has(kind)) continue;
    followed.add(kind);
    const isBulk = page.body.includes(`formaction="${pathname}`);
    // The front page's one way into the back office is meant for those who have yet to sign in.
    const signsIn = person === 'anonymous' && ['/', '/front'].includes(page.uri) && uri === '/dashboard';
    // The site's name leads staff on to the dashboard.
    const status = signsIn ? 'sign in' : uri === '/' && STAFF.includes(person) ? 303 : 200;
    const open = (client) => client.get(isBulk ? `${pathname}?scope=matching&q=aa` : uri);
    await attempt(person, open, { status });
  }
}

for (const row of TABLE) {
  const [uri, audience, options = {}] = row;
  const { save, press, json, blocked, lookups = {} } = options;
  const writes = Boolean(save ?? press);
  const statusFor = (person) =>
    options[person] ?? (audience.includes(person) ? (options.ok ?? 200) : person === 'anonymous' ? 'sign in' : 403);
  const showsFor = (person, names) => (statusFor(person) === 200 ? names : '');
  const methods = routeOf(uri)?.controller.options.methods ?? ['GET', 'POST'];

  test(uri, async () => {
    // What the first person who may do so was shown, and sent, is then tried by those who may not.
    let [frames, lookupUris, lookupFrame, form] = [[], [], '', new URLSearchParams()];
    for (const person of EVERYONE) {
      const status = statusFor(person);
      const got = { status: methods.includes('GET') ? status : 405, shows: showsFor(person, options.shows) };
      const { result: page } = await attempt(person, (client) => client.get(uri), {
        ...got,
        writes: options.writes && 'may',
      });
      if (status === 200 && page.headers.get('content-type').startsWith('text/html')) {
        await followLinks(person, page);
        frames = attributes(page.body, /<turbo-frame id="([^"]+)"/g);
        lookupUris = [...new Set(attributes(page.body, /data-lookup="([^"]+)"/g))];
        [lookupFrame] = attributes(page.body, /data-lookup-frame="([^"]+)"/g);
        for (const field of Object.keys(lookups)) assert.ok(lookupUris.some((each) => each.endsWith(`=${field}`)));
        if (options.rows !== undefined) {
          const count = options.rows;
          assert.deepEqual([page.rows.length, /\d of (\d+)/.exec(page.text)?.[1] ?? '0'], [count, String(count)]);
        }
      }
      for (const id of frames) await attempt(person, (client) => client.get(uri, { 'turbo-frame': id }), { status });
      // This is how a cache in front asks for a subinclude, in which nobody is sent to sign in.
      const included = `${uri}${uri.includes('?') ? '&' : '?'}_include=0`;
      if (frames.length > 0 || !audience.includes(person))
        await attempt(person, (client) => client.get(included), {
          ...got,
          status: got.status === 'sign in' ? 403 : got.status,
        });
      for (const lookup of lookupUris) {
        const [, location, field] = /([\w.]+):field=(.*)/.exec(lookup);
        const ask = (client) => client.get(`${lookup}&${location}:q=plant`, { 'turbo-frame': lookupFrame });
        await attempt(person, ask, { status, shows: showsFor(person, lookups[field]) });
      }

      if (status === 200 && writes) {
        const submit = async (client) => {
          let form = await client.get(uri);
          while (form.texts('button').includes('Next')) {
            form = await form.submit('Next', save);
            assert.equal(form.status, 200);
          }
          return form.submit(press ?? 'Save', save);
        };
        const { answer } = await attempt(person, submit, { status: 303, writes: true });
        form = await answer.sent.formData();
        if (person === 'clerk') {
          const added = { 'field.costPrice': '1', 'field.accountId': '999' };
          await attempt(person, (client) => submit(Object.assign(client, { added })), { status: 303, writes: true });
        }
      } else {
        const posted = methods.includes('POST') ? (options.post ?? ((status === 200 && options.empty) || status)) : 405;
        await attempt(person, (client) => client.post(uri, form), { status: posted, writes: options.writes && 'may' });
      }
    }

    const { method, screen, operation, uri: apiUri } = apiCallOf(row);
    if (options.api === false || /\/id\/[^/]+$/.test(uri) || (screen === 'create' && !writes)) return;
    for (const person of EVERYONE) {
      const call = (body) => (client) =>
        client.fetch(apiUri, {
          method,
          headers: { 'content-type': 'application/json' },
          body: method === 'GET' ? undefined : JSON.stringify(body ?? {}),
        });
      const success = blocked ? 422 : ({ create: 201, delete: 204 }[screen] ?? 200);
      const page = statusFor(person);
      const status = { 200: success, 'sign in': 401 }[page] ?? page;
      if (!operation) {
        if (!uri.includes('/file/')) await attempt(person, call(json), { status: 404 });
        continue;
      }
      const shows = method === 'GET' ? showsFor(person, options.apiShows ?? options.shows) : '';
      const { result } = await attempt(person, call(json), { status, shows, writes: page === 200 && writes });
      if (page === 200 && options.rows !== undefined) assert.equal((await result.json()).items.length, options.rows);
      if (person === 'clerk' && page === 200 && json)
        for (const extra of [{ costPrice: '1' }, { accountId: 999 }])
          await attempt(person, call({ ...json, ...extra }), { status: 422 });
    }
  });
}

test('the table has every route of the app, and every operation of its API', () => {
  const tried = new Set(TABLE.map(([uri]) => routeOf(uri)?.pattern ?? pathOf(uri)));
  const pages = root.all.filter(({ controller }) => controller.options.index).map(({ pattern }) => pattern);
  const others = app.routes.map(({ path }) => path).filter((path) => !path.endsWith('*'));
  const called = new Set(
    TABLE.filter(([, , options]) => options?.api !== false).map((row) => apiCallOf(row).operation),
  );
  assert.ok(pages.length > 80 && operations.length > 40);
  assert.deepEqual(
    [
      ...[...pages, ...others].filter((pattern) => !tried.has(pattern)),
      ...operations.filter((each) => !called.has(each)),
    ],
    [],
  );
});

test('the table shows each planted value to someone', () => {
  const shown = new Set(TABLE.flatMap(([, , options]) => options?.shows?.split(' ') ?? []));
  assert.deepEqual(
    Object.keys(PLANTED).filter((name) => !shown.has(name)),
    ['secrets'],
  );
});

const STOREFRONT = ['Front page', 'Browse', 'Contact'];
const BACK_OFFICE = ['Dashboard', 'Books', 'Authors', 'Genres', 'Orders 2', 'Customers', 'History'];
for (const [person, navigation] of Object.entries({
  admin: [...STOREFRONT, 'Users', 'OAuth clients', ...BACK_OFFICE],
  clerk: [...STOREFRONT, ...BACK_OFFICE],
  customer: [...STOREFRONT, 'My orders'],
  anonymous: STOREFRONT,
})) {
  test(`${person}: the navigation, the subinclude and the API's description, in both skins`, async () => {
    for (const skin of ['shop', 'paper']) {
      const open = (client) =>
        client.get('/front', { cookie: `${client.cookies.header('/')}; viewstack_skin=${skin}` });
      const { result: front } = await attempt(person, open, { status: 200 });
      assert.deepEqual(front.texts('nav[aria-label=Main] li').sort(), navigation.toSorted());
      assert.match(front.section('Bestsellers').text, /Aa Shelved/);
    }
    const { answer } = await attempt(person, (client) => client.get('/api/openapi.json'), { status: 200 });
    assert.equal(answer.text.includes('costPrice'), person === 'admin');
    const open = TABLE.filter(([, audience]) => audience.includes(person)).map((row) => apiCallOf(row).operation);
    assert.deepEqual((await operationsFor(person)).sort(), [...new Set(open.filter(Boolean))].sort());
  });
}
