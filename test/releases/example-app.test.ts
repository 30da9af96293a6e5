import assert from 'node:assert/strict';
import { globSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, describe, test } from 'node:test';
import { pino } from 'pino';
import { testClient } from 'viewstack/testing';
import { folderWith } from '../support/app.ts';
import { viewstack } from '../support/cli.ts';

const FOLDER = join(import.meta.dirname, '../fixtures/releases');
const versions = globSync('*/app.ts', { cwd: FOLDER }).map(dirname);

test('the first release has its example app', () => assert.ok(versions.includes('0.1.0')));

/** The text of every stylesheet that a page links to. */
async function styles(client, page) {
  const uris = [...page.body.matchAll(/<link rel="stylesheet" href="([^"]+)"/g)].map(([, uri]) => uri);
  const sheets = await Promise.all(uris.map((uri) => client.get(uri)));
  for (const { status, uri } of sheets) assert.equal(status, 200, uri);
  return sheets.map(({ body }) => body).join('\n');
}

for (const version of versions) {
  const { createBookshop } = await import(`../fixtures/releases/${version}/app.ts`);
  const db = join(folderWith({}), 'shop.sqlite');
  const { app, orm, model } = await createBookshop(
    { db, origin: 'http://localhost', environment: 'development' },
    { developmentTools: false, logger: pino({ level: 'error' }) },
  );
  after(() => orm.close());

  async function visitor(skin) {
    const client = testClient(app);
    await (await client.get('/')).submit(skin);
    return client;
  }

  describe(`the example app of ${version}`, () => {
    for (const skin of ['Shop', 'Paper']) {
      test(`${skin} skin: sign in, then list, create, view, edit and delete a book`, async () => {
        const client = await visitor(skin);
        const door = await client.get('/book');
        assert.equal(door.heading, 'Sign in');
        const list = await door.submit('demo-admin');
        assert.deepEqual([list.heading, list.rows.length], ['Books', 25]);
        assert.equal(list.texts('.motto').length, skin === 'Paper' ? 1 : 0);

        const title = 'Zeppelins <&> Zebras';
        const form = await list.follow('New');
        const values = { Title: title, Author: (await model.Author.get(1)).label };
        assert.equal((await form.submit('Save', { ...values, Price: 'dear' })).status, 422);
        await form.submit('Save', { ...values, Price: '12.5' });
        const find = async (text) => (await client.get('/book?q=zeppelins')).follow(text);
        const made = await find(title);
        assert.deepEqual([made.heading, made.fields.Price], [title, '12.50']);

        await (await made.follow('Edit')).submit('Save', { Title: 'Zeppelins Revisited' });
        const edited = await find('Zeppelins Revisited');
        assert.equal(await model.Book.count(), 401);
        await (await edited.follow('Delete')).submit('Delete');
        assert.equal(await model.Book.count(), 400);
      });
    }

    test('the shop skin draws its own layouts, with its widget, and keeps its colour', async () => {
      const client = await visitor('Shop');
      const front = await client.get('/');
      assert.equal(front.texts('.front > .hero h1').length, 1);
      assert.match(front.texts('ul.shelf > li > p:last-child')[0], /^€\d/);
      assert.ok(front.texts('ul.shelf > li > a .cover img').length > 0);
      assert.deepEqual(front.texts('ol.shelf, .motto, .desk'), []);
      assert.match(await styles(client, front), /--accent: #0f6b5c/);
    });

    test('the paper skin draws its own layouts, and its fragments around those that it inherits', async () => {
      const client = await (await visitor('Paper')).signInAs('demo-admin');
      // Since 0.2.0, staff are sent from the root to the dashboard.
      const front = await client.get(version === '0.1.0' ? '/' : '/front');
      assert.equal(front.texts('.front > .lead h1').length, 1);
      assert.ok(front.texts('ol.shelf > li cite').length > 0);
      assert.ok(front.texts('.chart li, .chart tr').length >= 6);
      assert.deepEqual(front.texts('ul.shelf, .hero'), []);
      assert.deepEqual(front.texts('a:has(+ .motto)'), ['Quill & Quokka']);
      assert.ok(front.texts('.desk a').includes('Books'));
      for (const sheet of ['style', 'lists', 'forms', 'front', 'accounts']) {
        assert.match(front.body, new RegExp(`href="[^"]*/${sheet}\\.\\w+\\.css"`));
      }
      assert.match(await styles(client, front), /\.motto/);
    });

    test('its other screens, its API and its messages are there, for those who may see them', async () => {
      const admin = await testClient(app).signInAs('demo-admin');
      const paths = ['author', 'genre', 'order', 'customer'].flatMap((name) =>
        ['', '/id/1/view', '/id/1/update'].map((screen) => `/${name}${screen}`),
      );
      for (const path of [...paths, '/browse', '/me', '/api/book', '/.well-known/openid-configuration']) {
        const response = await admin.fetch(path);
        assert.equal(response.status, 200, path);
      }
      assert.equal((await testClient(app).fetch('/api/order')).status, 401);
      assert.equal((await admin.get('/book', { 'accept-language': 'de' })).heading, 'Bücher');
    });

    test('viewstack check finds no mistake in it', async () => {
      const cwd = join(FOLDER, version);
      const { code, stdout, stderr } = await viewstack(['check'], { cwd, env: { BOOKSHOP_DB: db } });
      assert.match(stdout, /^No mistakes in the app and \d+ layouts of \d skins/, stdout + stderr);
      assert.equal(code, 0);
    });
  });
}
