import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { oauth2, oidc, presets } from 'viewstack/oauth';
import { signInSite, who } from '../../support/accounts.ts';
import { answering, json, leave, standAloneProvider } from './support.ts';

let replies = [];
const fetch = async (url) =>
  url === presets.github.tokenUrl ? replies.shift() : Response.json({ id: 1, login: 'ada' });
const github = oauth2({ ...presets.github, clientId: 'shop', clientSecret: 'the-secret', createUsers: true, fetch });
const { client } = await signInSite({ realms: [github] }, { token: answering((c) => github.accessToken(c)) });

/** Signs in with the first reply. The others answer the refreshes. */
async function enter(...given) {
  replies = given;
  const { redirect_uri, state } = Object.fromEntries((await leave(client, '/sign_on/github')).searchParams);
  await client.get(`${redirect_uri}?code=the-code&state=${state}`);
}
const form = (text, status = 200) => new Response(new URLSearchParams(text), { status });
const expired = () => form('access_token=old&refresh_token=again&expires_in=0');
const twoTokens = async () => [await json(client, '/token'), await json(client, '/token')];

test('a token reply may be a form, be labelled wrongly, or have empty fields', async () => {
  for (const [token, reply] of [
    ['a+b/c', form('access_token=a%2Bb%2Fc&scope=&token_type=bearer&expires_in=600')],
    ['text', new Response('access_token=text&expires_in=&refresh_token=\n')],
    ['html', new Response('\ufeff{"access_token":"html"}', { headers: { 'content-type': 'text/html' } })],
    ['nulls', Response.json({ access_token: 'nulls', refresh_token: null, expires_in: null, error: null })],
    ['list', Response.json({ access_token: 'list', scope: ['read'] })],
  ]) {
    await enter(reply);
    assert.deepEqual(await twoTokens(), [token, token]);
  }
});

test('a refresh token that the provider refuses, in whatever words, is not sent again', async () => {
  for (const refusal of [
    Response.json({ error: 'bad_refresh_token' }),
    form('error=bad_refresh_token'),
    form('error=invalid_grant', 400),
    Response.json({ ok: false, error: 'invalid_refresh_token' }),
    Response.json({ error: 'invalid_request' }, { status: 401, headers: { 'www-authenticate': 'Basic realm="x"' } }),
    Response.json({ error: { type: 'OAuthException', code: 190 } }, { status: 400 }),
  ]) {
    await enter(expired(), refusal, form('access_token=never'));
    assert.deepEqual([...(await twoTokens()), replies.length], ['failed: not_connected', 'failed: not_connected', 1]);
  }
});

test('a refresh token outlives trouble with the provider or with the client secret', async () => {
  for (const [reason, trouble] of [
    ['invalid', Response.json({ error: 'incorrect_client_credentials' })],
    ['invalid', Response.json({ error: 'invalid_client' }, { status: 401 })],
    ['invalid', Response.json({ error: 'ratelimited' })],
    ['invalid', new Response('<h1>Forbidden</h1>', { status: 403 })],
    ['unavailable', Response.json({ error: 'temporarily_unavailable' })],
    ['unavailable', Response.json({ error: 'invalid_grant' }, { status: 500 })],
  ]) {
    await enter(expired(), trouble, form('access_token=new'));
    assert.deepEqual(await twoTokens(), [`failed: ${reason}`, 'new']);
  }
});

test('an OpenID Connect provider may answer with a form too, and its ID token is still checked', async () => {
  const op = await standAloneProvider();
  for (const [change, user] of [
    [(token) => token, 'ada'],
    [(token) => `${token.slice(0, -8)}AAAAAAAA`, undefined],
  ]) {
    const asForm = async (url, init) => {
      const response = await globalThis.fetch(url, init);
      if (!url.endsWith('/token')) return response;
      const reply = await response.json();
      return form({ ...reply, id_token: change(reply.id_token) });
    };
    const { client } = await signInSite({ realms: [oidc({ ...op.options, fetch: asForm })] });
    await client.get((await op.visit(await leave(client))).href);
    assert.equal(await who(client), user);
  }
});

test("the guide's example gets a refresh token from a provider that keeps to the standard", async () => {
  const guide = readFileSync(new URL('../../../docs/reference/sign-on.md', import.meta.url), 'utf8');
  const [, scope, prompt] = /scope: '(.*offline_access)',\s+parameters: { prompt: '(.*)' }/.exec(guide);
  const op = await standAloneProvider(undefined, {
    issueRefreshToken: (_, __, code) => code.scopes.has('offline_access'),
  });
  const refreshTokens = [];
  op.provider.on('refresh_token.saved', (token) => refreshTokens.push(token));
  for (const [parameters, count] of [
    [{}, 0],
    [{ prompt }, 1],
  ]) {
    const { client } = await signInSite({ realms: [oidc({ ...op.options, scope, parameters })] });
    await client.get((await op.visit(await leave(client))).href);
    assert.deepEqual([await who(client), refreshTokens.length], ['ada', count]);
  }
});
