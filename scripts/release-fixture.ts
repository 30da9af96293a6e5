// Makes test/fixtures/releases/<version>.sqlite, and beside it the secrets with which a test uses its rows.
// Given the URL of an empty database, it fills that, and makes a dump of it: <version>.postgres.sql or .mariadb.sql.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as openid from 'openid-client';
import { pino } from 'pino';
import {
  type Context,
  controller,
  createApp,
  crud,
  migrate,
  openDatabase,
  reflect,
  SiteLayout,
  ViewPort,
} from 'viewstack';
import { auth, localPasswords, type ResetMessage } from 'viewstack/auth';
import { history } from 'viewstack/history';
import { oauthServer } from 'viewstack/oauth';
import { mockProvider, testClient } from 'viewstack/testing';
import manifest from '../package.json' with { type: 'json' };
import { Memo, MemoLine, MIGRATIONS } from './release-fixture/memos.ts';

/** By a URL's protocol: the name that the tests give the database, and the command that dumps it. */
const SERVERS: Record<string, (url: URL) => [name: string, command: string, ...options: string[]]> = {
  'postgresql:': ({ href }) => ['postgres', 'pg_dump', '--no-owner', '--inserts', href],
  'mysql:': ({ hostname, port, username, pathname }) => [
    'mariadb',
    'mariadb-dump',
    ...['--compact', '--hex-blob', `-h${hostname}`, `-P${port || 3306}`, `-u${username}`, pathname.slice(1)],
  ],
};
/** Comments, and settings of the connection. */
const NOT_DATA = /^(--|\/\*|\\|SET |SELECT pg_catalog.set_config|commit;|$)/i;

const url = process.argv[2];
const [name, command, ...options] = (url && SERVERS[new URL(url).protocol]?.(new URL(url))) || [];
if (url && !command) throw new Error('Give a postgresql: or a mysql: URL, or none for SQLite.');
const folder = join(import.meta.dirname, '../test/fixtures/releases');
const file = join(folder, `${manifest.version}.${name ? `${name}.sql` : 'sqlite'}`);
if (existsSync(file)) throw new Error(`${file} exists. The fixture of a release is never made again.`);
mkdirSync(folder, { recursive: true });
if (!url) writeFileSync(file, '');

const CENTURY = 100 * 365 * 86_400;
const origin = 'http://localhost';
const secret = 'an invented secret, for this fixture alone';
const password = 'an invented password';
const redirectUri = 'https://notes.example/callback';

const orm = await openDatabase(url ?? file, {
  entities: [Memo, MemoLine],
  schemaGenerator: { skipTables: [/^viewstack_/] },
});
await migrate(orm, MIGRATIONS);
const model = reflect(orm, { Memo, MemoLine });
const sql = (text: string): Promise<unknown> => orm.em.getConnection().execute(text);
const company = await mockProvider({
  name: 'company',
  identity: { subject: 'employee-7', claims: { preferred_username: 'bo', groups: ['staff'] } },
  roles: { staff: 'clerk' },
});
company.lifetime = CENTURY;
const reset = Promise.withResolvers<ResetMessage>();
const accounts = await auth({
  orm,
  roles: { admin: ['clerk'], clerk: [] },
  realms: [localPasswords(), company],
  resetPassword: { origin, send: reset.resolve, lifetime: CENTURY },
});
const lifetimes = { accessToken: CENTURY, refreshToken: CENTURY, grant: CENTURY };
const server = await oauthServer({ accounts, issuer: origin, lifetimes });

function fillBasket(c: Context): Response {
  c.session.set('basket', { books: new Map([[7n, 2]]), since: new Date('2026-01-02T03:04:05.678Z'), note: 'Grüße' });
  return c.hono.text('Filled');
}
const root = controller({
  base: (c) => c.pushViewport(SiteLayout),
  index: (c) => c.pushViewport(ViewPort),
  children: { basket: fillBasket, memo: crud(model.Memo), line: crud(model.MemoLine) },
});
const plugins = [accounts, server, history()];
const app = await createApp({ root, model, secret, plugins, logger: pino({ level: 'warn' }) });

await accounts.createUser({
  name: 'ada',
  displayName: 'Ada Example',
  email: 'ada@shop.example',
  password,
  roles: ['admin'],
});
await accounts.createUser({ name: 'cy', disabled: true });

const bo = testClient(app);
await (await bo.get('/sign_in')).follow('Sign in with company');
const ada = await testClient(app).signInAs('ada');
await ada.get('/basket');
await (await ada.get('/memo/id/1/update')).submit('Save', { Title: 'Greetings' });
await (await ada.get('/memo/id/2/delete')).submit('Delete');
await (await testClient(app).get('/reset_password')).submit('Send the link', { 'User name or email': 'ada' });

const scopes = ['openid', 'offline_access', 'read'];
const client = await server.createClient({ id: 'notes', name: 'Notes', redirectUris: [redirectUri], scopes });
const config = await openid.discovery(new URL(origin), client.id, client.secret, undefined, {
  [openid.customFetch]: async (url, init) => app.request(url, init as RequestInit),
  execute: [openid.allowInsecureRequests],
});
const pkceCodeVerifier = openid.randomPKCECodeVerifier();
const start = openid.buildAuthorizationUrl(config, {
  redirect_uri: redirectUri,
  scope: scopes.join(' '),
  code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
  code_challenge_method: 'S256',
});
const back = (await (await ada.get(start.href)).submit('Allow')).headers.get('location');
const tokens = await openid.authorizationCodeGrant(config, new URL(String(back)), { pkceCodeVerifier });

const secrets = {
  $comment: 'Made by scripts/release-fixture.ts. Everything here is invented, and opens only the file beside it.',
  secret,
  password,
  sessions: { ada: ada.cookies.get('viewstack_session'), bo: bo.cookies.get('viewstack_session') },
  resetUrl: (await reset.promise).url,
  clientSecret: client.secret,
  accessToken: tokens.access_token,
  refreshToken: tokens.refresh_token,
  idToken: tokens.id_token,
};
// No option gives a session more than 400 days.
await sql(`update viewstack_session set expires_at = ${Date.now() + CENTURY * 1000}`);
if (command) {
  const lines = execFileSync(command, options, { encoding: 'utf8' }).split('\n');
  writeFileSync(file, `${lines.filter((line) => !NOT_DATA.test(line)).join('\n')}\n`);
} else
  for (const statement of ['pragma journal_mode = delete', 'pragma page_size = 512', 'vacuum']) await sql(statement);
await orm.close();
writeFileSync(file.replace(/sql(ite)?$/, 'json'), `${JSON.stringify(secrets, null, 2)}\n`);
console.log(`Made ${file}`);
