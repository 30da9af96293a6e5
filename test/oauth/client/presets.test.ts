import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { test } from 'node:test';
import { Hono } from 'hono';
import { oauth2, presets } from 'viewstack/oauth';
import { signInSite, who } from '../../support/accounts.ts';
import { answering, json, leave } from './support.ts';

const CODE = 'the-code';

/** Each provider as the sources in docs/reference/sign-on.md describe it. `asked` is the query of the authorization request. */
const PROVIDERS = {
  facebook: {
    authorize: 'https://www.facebook.com/dialog/oauth',
    scope: 'public_profile email',
    user: ['ada@shop.example', 'Ada Sample', 'ada@shop.example', '10150000000000001'],
    refusal: 'OAuthException',
    routes(app, { isRedeemable, hasToken }) {
      app.post('/graph.facebook.com/oauth/access_token', async (c) =>
        isRedeemable(await c.req.parseBody())
          ? c.json({ access_token: 'token-1', token_type: 'bearer', expires_in: 5_183_944 })
          : c.json({ error: { message: 'Invalid verification code.', type: 'OAuthException', code: 100 } }, 400),
      );
      app.get('/graph.facebook.com/me', hasToken, (c) =>
        c.json(fieldsOf(c, { id: '10150000000000001', name: 'Ada Sample', email: 'ada@shop.example' })),
      );
    },
  },
  instagram: {
    authorize: 'https://www.instagram.com/oauth/authorize',
    scope: 'instagram_business_basic',
    user: ['ada.sample', 'Ada Sample', undefined, '17840000000000001'],
    refusal: 'OAuthException',
    routes(app, { isRedeemable, hasToken }) {
      app.post('/api.instagram.com/oauth/access_token', async (c) =>
        isRedeemable(await c.req.parseBody())
          ? c.json({ data: [{ access_token: 'token-1', user_id: '1', permissions: 'instagram_business_basic' }] })
          : c.json({ error_type: 'OAuthException', code: 400, error_message: 'No such code' }, 400),
      );
      app.get('/graph.instagram.com/me', hasToken, (c) =>
        c.json(fieldsOf(c, { id: '17840000000000001', username: 'ada.sample', name: 'Ada Sample' })),
      );
    },
  },
  dailymotion: {
    authorize: 'https://api.dailymotion.com/oauth/authorize',
    user: ['adasample', 'Ada Sample', undefined, 'x1abc'],
    refusal: 'invalid_grant',
    refreshes: true,
    routes(app, { isRedeemable, hasToken, issue }) {
      app.post('/api.dailymotion.com/oauth/token', async (c) =>
        isRedeemable(await c.req.parseBody()) ? c.json(issue()) : c.json({ error: 'invalid_grant' }, 400),
      );
      app.get('/api.dailymotion.com/auth', hasToken, (c) =>
        c.json({ id: 'x1abc', scope: [], roles: [], username: 'adasample', screenname: 'Ada Sample' }),
      );
    },
  },
  vk: {
    authorize: 'https://id.vk.ru/authorize',
    scope: 'email',
    client: { clientSecret: undefined },
    callback: '&device_id=the-device&type=code_v2',
    user: ['ada@shop.example', 'Ada', 'ada@shop.example', '1234567'],
    refusal: 'invalid_grant',
    refreshes: true,
    routes(app, { isRedeemable, issue, asked }) {
      app.post('/id.vk.ru/oauth2/auth', async (c) => {
        const form = await c.req.parseBody();
        const challenge = createHash('sha256')
          .update(form.code_verifier ?? '')
          .digest('base64url');
        if (form.device_id !== 'the-device' || !form.state) return c.json({ error: 'invalid_request' });
        if (!isRedeemable(form) || (form.code && challenge !== asked.code_challenge))
          return c.json({ error: 'invalid_grant' });
        return c.json({ ...issue(), token_type: 'Bearer', id_token: 'a.b.c', user_id: 1234567, state: form.state });
      });
      app.post('/id.vk.ru/oauth2/user_info', async (c) => {
        const form = await c.req.parseBody();
        if (form.client_id !== 'shop' || form.access_token !== 'token-1') return c.json({ error: 'invalid_token' });
        const user = { user_id: '1234567', first_name: 'Ada', last_name: 'Sample', email: 'ada@shop.example' };
        return c.json({ user });
      });
    },
  },
};

function fieldsOf(c, record) {
  return Object.fromEntries((c.req.query('fields') ?? 'id').split(',').map((name) => [name, record[name]]));
}

for (const [name, provider] of Object.entries(PROVIDERS)) {
  test(`the preset ${name} signs in, and names the provider's error`, async () => {
    const credentials = { clientId: 'shop', clientSecret: 'the-secret', ...provider.client };
    const [remote, asked] = [new Hono(), {}];
    let issued = 0;
    provider.routes(remote, {
      asked,
      issue: () => ({ access_token: `token-${++issued}`, refresh_token: `refresh-${issued}`, expires_in: 0 }),
      hasToken: (c, next) => (c.req.header('authorization') === 'Bearer token-1' ? next() : c.json({}, 401)),
      isRedeemable: (form) =>
        form.client_id === 'shop' &&
        form.client_secret === credentials.clientSecret &&
        (form.grant_type === 'refresh_token'
          ? form.refresh_token === `refresh-${issued}`
          : form.code === CODE && form.redirect_uri === asked.redirect_uri),
    });
    const fetch = async (url, init) => remote.request(url.replace('https:/', ''), init);
    const realm = oauth2({ ...presets[name], ...credentials, createUsers: true, fetch });
    const children = {
      subject: answering((c) => realm.identity(c).subject),
      token: answering((c) => realm.accessToken(c)),
    };
    const { client, accounts, logged } = await signInSite({ realms: [realm] }, children);
    async function enter(code) {
      const url = await leave(client, `/sign_on/${name}`);
      Object.assign(asked, Object.fromEntries(url.searchParams));
      assert.deepEqual([url.origin + url.pathname, asked.scope], [provider.authorize, provider.scope]);
      return client.get(`${asked.redirect_uri}?code=${code}&state=${asked.state}${provider.callback ?? ''}`);
    }

    assert.equal((await enter('another')).status, 502);
    assert.equal(logged.find(({ msg }) => msg === 'sign-on failed').code, provider.refusal);
    await enter(CODE);
    const user = await accounts.findUser(await who(client));
    assert.deepEqual(
      [user.name, user.displayName, user.email ?? undefined, await json(client, '/subject')],
      provider.user,
    );
    const tokens = [await json(client, '/token'), await json(client, '/token')];
    assert.deepEqual(tokens, provider.refreshes ? ['token-2', 'token-3'] : ['token-1', 'token-1']);
  });
}
