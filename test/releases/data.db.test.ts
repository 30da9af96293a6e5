import assert from 'node:assert/strict';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { DatabaseSchema } from '@mikro-orm/sql';
import { MikroORM } from '@mikro-orm/sqlite';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { migrate, reflect } from 'viewstack';
import { localPasswords } from 'viewstack/auth';
import { history } from 'viewstack/history';
import { mockProvider } from 'viewstack/testing';
import { Memo, MemoLine, MIGRATIONS } from '../../scripts/release-fixture/memos.ts';
import { signIn } from '../support/accounts.ts';
import { folderWith } from '../support/app.ts';
import { dialect, openOrm } from '../support/database.ts';
import { historySite, undoUris } from '../support/history.ts';
import { serverSite } from '../support/oauth-server.ts';

const FOLDER = join(import.meta.dirname, '../fixtures/releases');
const ENDING = dialect === 'sqlite' ? '.sqlite' : `.${dialect}.sql`;
const versions = readdirSync(FOLDER).flatMap((name) => (name.endsWith(ENDING) ? name.slice(0, -ENDING.length) : []));

const schemaGenerator = { skipTables: [/^viewstack_/] };

async function openCopy(t, file, entities = []) {
  if (dialect !== 'sqlite') return openOrm(entities, { sql: readFileSync(file, 'utf8'), schemaGenerator });
  const dbName = join(folderWith({}), 'copy.sqlite');
  copyFileSync(file, dbName);
  const orm = await MikroORM.init({ dbName, entities, schemaGenerator, discovery: { warnWhenNoEntities: false } });
  t.after(() => orm.close());
  return orm;
}

/** The columns, keys and indexes of each of the framework's tables, as the database describes them. */
async function structureOf({ em, config }) {
  const schema = await DatabaseSchema.create(em.getConnection(), em.getPlatform(), config);
  const own = schema.getTables().filter(({ name }) => name.startsWith('viewstack_'));
  return Object.fromEntries(own.map((table) => [table.name, JSON.parse(JSON.stringify(table))]));
}

test('the first release has its fixture', () => assert.ok(versions.includes('0.1.0')));

for (const version of versions) {
  test(`the database of release ${version} opens whole`, async (t) => {
    const file = join(FOLDER, version + ENDING);
    const kept = JSON.parse(readFileSync(file.replace(/sql(ite)?$/, 'json'), 'utf8'));
    const orm = await openCopy(t, file);
    const company = await mockProvider({ name: 'company', createUsers: false });
    const seen = [];
    const look = (c) => {
      seen.push([c.user.name, c.session.get('basket'), company.identity(c)?.subject]);
      return c.hono.text('Seen');
    };
    const { accounts, app, visitor, connect, call } = await serverSite({
      secret: kept.secret,
      auth: {
        orm,
        tablePrefix: 'viewstack_',
        roles: { admin: ['clerk'] },
        realms: [localPasswords(), company],
        resetPassword: { origin: 'http://localhost', send() {} },
      },
      children: () => ({ look }),
      morePlugins: [history({ orm, collections: [] })],
    });

    const users = await Promise.all(['ada', 'bo', 'cy'].map((name) => accounts.findUser(name)));
    assert.deepEqual(
      users.map(({ displayName, email, disabled, roles }) => [displayName, email, disabled, roles.map((r) => r.name)]),
      [
        ['Ada Example', 'ada@shop.example', false, ['admin', 'clerk']],
        ['bo', undefined, false, ['clerk']],
        ['cy', undefined, true, []],
      ],
    );
    assert.equal((await accounts.userOf({ realm: 'company', subject: 'employee-7' })).name, 'bo');
    const ada = visitor();
    await signIn(ada, 'ada', kept.password);
    assert.match((await ada.get('/me/grants')).text, /Notes/);
    assert.match((await visitor().get(kept.resetUrl)).text, /New password/);

    for (const token of Object.values(kept.sessions))
      await app.request('/look', { headers: { cookie: `viewstack_session=${token}` } });
    const basket = { books: new Map([[7n, 2]]), since: new Date('2026-01-02T03:04:05.678Z'), note: 'Grüße' };
    assert.deepEqual(seen, [
      ['ada', basket, undefined],
      ['bo', undefined, 'employee-7'],
    ]);

    const keys = createLocalJWKSet(await (await app.request('/oauth/jwks')).json());
    assert.equal((await jwtVerify(kept.idToken, keys)).payload.sub, String(users[0].id));
    const renewed = await (await connect({ id: 'notes', secret: kept.clientSecret })).refresh(kept.refreshToken);
    const scopes = ['openid', 'offline_access', 'read'];
    for (const token of [kept.accessToken, renewed.access_token])
      assert.deepEqual(await (await call(token)).json(), { user: 'ada', acting: 'ada', client: 'notes', scopes });

    const empty = await openOrm([]);
    const fresh = await serverSite({
      auth: { orm: empty, tablePrefix: 'viewstack_' },
      morePlugins: [history({ orm: empty, collections: [] })],
    });
    for (const each of [orm, empty]) await migrate(each, folderWith({}));
    const structure = await structureOf(orm);
    assert.ok(structure.viewstack_session.indexes.length > 1);
    assert.deepEqual(structure, await structureOf(fresh.orm), 'a new database gets the same tables as a migrated one');
  });
}

for (const version of versions.filter((each) => each !== '0.1.0')) {
  test(`the history of release ${version} can be read and undone, and its migration does not run again`, async (t) => {
    const orm = await openCopy(t, join(FOLDER, version + ENDING), [Memo, MemoLine]);
    assert.deepEqual(await migrate(orm, MIGRATIONS), []);
    const model = reflect(orm, { Memo, MemoLine });
    const { client } = await historySite(model);
    const page = await client.get('/history');
    for (const text of ['ada', 'Grüße', 'Greetings', 'Doomed']) assert.match(page.text, new RegExp(text, 'i'));
    assert.equal(undoUris(page).length, 2);
    for (const uri of undoUris(page)) assert.equal((await client.post(uri)).status, 200);
    const labels = (await model.Memo.list()).records.map(({ label }) => label);
    assert.deepEqual(labels, ['Grüße', 'Doomed']);
    const { memo, amount, due } = (await model.MemoLine.get(7)).values;
    assert.deepEqual([memo.key, amount, due], [2, 9007199254740993n, '2026-02-03']);
  });
}
