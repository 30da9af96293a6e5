import type { Configuration, Grant, KoaContextWithOIDC, Provider, Session } from 'oidc-provider';
import type { Gate } from '../../auth/gate.ts';
import { digest } from '../../auth/store/tokens.ts';
import type { Account, StoredAccount } from '../../auth/user.ts';
import type { App } from '../../http/plugin.ts';
import { adapterFor } from './adapter.ts';
import { exchangeOf } from './bridge.ts';
import type { Settings } from './options.ts';
import type { ServerStore } from './store/store.ts';

type Library = typeof import('oidc-provider');

export interface ServerParts {
  readonly gate: Gate;
  readonly settings: Settings;
  readonly store: ServerStore;
}

/** The paths below the app's root. */
export const ROUTES = {
  authorization: '/oauth/authorize',
  token: '/oauth/token',
  revocation: '/oauth/revoke',
  userinfo: '/oauth/userinfo',
  jwks: '/oauth/jwks',
  end_session: '/oauth/sign_out',
};
export const CONSENT_PATH = '/oauth/consent';

/** The name under which our session holds the time of its sign-in. */
export const SIGNED_IN_AT = 'viewstack.signed_in_at';

/** Loading it takes a while, so outside production that waits for the first request. This does not. */
export function requireLibrary(): void {
  try {
    import.meta.resolve('oidc-provider');
  } catch (cause) {
    const advice = 'Install it with: npm install oidc-provider@9';
    throw new Error(`oauthServer needs the package oidc-provider. ${advice}`, { cause });
  }
}

/** Each authorization gets a grant of its own, so that revoking the tokens on one device leaves those on another. */
export async function newGrant(provider: Provider, user: Account, clientId: string, scopes: string[]): Promise<Grant> {
  const grant = new provider.Grant({ accountId: String(user.id), clientId });
  grant.addOIDCScope(scopes.join(' '));
  await grant.save();
  return grant;
}

/** The grant that the user has just made, or a new one if they have allowed the client all of this before. */
async function grantFor(ctx: KoaContextWithOIDC, { records }: ServerStore): Promise<Grant | undefined> {
  const { provider, client, result, session, requestParamOIDCScopes } = ctx.oidc;
  const user = exchangeOf(ctx).c.user as StoredAccount | undefined;
  if (!client || !user || String(user.id) !== session?.accountId) return undefined;
  const made = result?.consent?.grantId ? await provider.Grant.find(result.consent.grantId) : undefined;
  if (made?.accountId === session.accountId) return made;
  if (ctx.oidc.prompts.has('consent') || client.applicationType === 'native') return undefined;
  const allowed = (await records.allowances(user)).get(client.clientId)?.scopes;
  const asked = [...requestParamOIDCScopes];
  const covered = asked.length > 0 && asked.every((scope) => allowed?.has(scope));
  return covered ? newGrant(provider, user, client.clientId, asked) : undefined;
}

/** oidc-provider keeps a sign-in of its own. Each time that it is read, it is made to say what our session says. */
function followOurSession(provider: Provider): void {
  const read = provider.Session.get.bind(provider.Session);
  provider.Session.get = async (ctx): Promise<Session> => {
    const session = await read(ctx);
    const { actualUser, session: ours } = exchangeOf(ctx).c;
    const accountId = actualUser && String(actualUser.id);
    const signedInAt = actualUser && ours.get(SIGNED_IN_AT);
    if (session.accountId !== accountId) session.authorizations = undefined;
    session.accountId = accountId;
    session.loginTs = typeof signedInAt === 'number' ? Math.floor(signedInAt / 1000) : undefined;
    return session;
  };
}

function policyOf({ interactionPolicy }: Library): NonNullable<Configuration['interactions']>['policy'] {
  const policy = interactionPolicy.base();
  const login = policy.get('login');
  if (!login) throw new Error('This version of oidc-provider has no login prompt.');
  // Someone may sign out between the consent screen and the request that resumes from it.
  const differs = (ctx: KoaContextWithOIDC): boolean =>
    ctx.oidc.session?.accountId !== exchangeOf(ctx).c.user?.id.toString();
  login.checks.add(new interactionPolicy.Check('other_user', 'End-User authentication is required', differs));
  login.details = () => ({ askedAt: Date.now() });
  return policy;
}

function claimsOf({ id, name, displayName, email, roles }: Account): { sub: string; [claim: string]: unknown } {
  return { sub: String(id), preferred_username: name, name: displayName, email, roles: roles.map((role) => role.name) };
}

export async function createProvider({ gate, settings, store }: ServerParts, app: App): Promise<Provider> {
  // With a `catch`, a bundler accepts that this optional package may be absent.
  const library = await import('oidc-provider').catch((cause) => {
    throw new Error(`Cannot load oidc-provider: ${cause.message}`, { cause });
  });
  const { issuer, prefix, lifetimes } = settings;
  const off = { enabled: false };
  const provider = new library.Provider(issuer.origin + prefix, {
    adapter: adapterFor(store, () => new library.errors.InvalidGrant('it has already been used')),
    jwks: { keys: [await store.keys.signingKey(app)] },
    routes: ROUTES,
    responseTypes: ['code'],
    // The other methods need the secret itself.
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'none'],
    pkce: { required: () => true },
    scopes: [...settings.scopes.keys()],
    claims: { openid: ['sub'], profile: ['name', 'preferred_username'], email: ['email'], roles: ['roles'] },
    conformIdTokenClaims: false,
    rotateRefreshToken: true,
    expiresWithSession: () => false,
    ttl: {
      AccessToken: lifetimes.accessToken,
      IdToken: lifetimes.accessToken,
      RefreshToken: lifetimes.refreshToken,
      Grant: lifetimes.grant,
      AuthorizationCode: 60,
      Interaction: 3600,
      Session: 3600,
    },
    cookies: {
      keys: [Buffer.from(app.deriveKey('oauth cookies')).toString('base64url')],
      names: {
        session: app.cookieName('oauth_session'),
        interaction: app.cookieName('oauth_consent'),
        resume: app.cookieName('oauth_resume'),
      },
      long: { httpOnly: true, sameSite: 'lax', path: `${prefix}/oauth` },
    },
    features: {
      devInteractions: off,
      dPoP: off,
      pushedAuthorizationRequests: off,
      resourceIndicators: off,
      revocation: { enabled: true, allowedPolicy: (_ctx, client, token) => token.clientId === client.clientId },
      rpInitiatedLogout: {
        enabled: true,
        logoutSource(ctx) {
          const { secret, postLogoutRedirectUri } = ctx.oidc.session?.state ?? {};
          const returnUri = postLogoutRedirectUri as string | undefined;
          exchangeOf(ctx).signOut = { xsrf: String(secret), clientName: ctx.oidc.client?.clientName, returnUri };
        },
        postLogoutSuccessSource: (ctx) => ctx.redirect(prefix || '/'),
      },
    },
    interactions: { policy: policyOf(library), url: (_ctx, { uid }) => `${prefix}${CONSENT_PATH}/${uid}` },
    loadExistingGrant: (ctx) => grantFor(ctx, store),
    async findAccount(_ctx, accountId) {
      const user = await gate.store.users.byId(accountId);
      return user && !user.disabled ? { accountId, claims: () => claimsOf(user) } : undefined;
    },
    clientBasedCORS: (_ctx, origin, { clientAuthMethod, redirectUris = [] }) =>
      clientAuthMethod === 'none' && origin !== 'null' && redirectUris.some((uri) => new URL(uri).origin === origin),
    renderError(ctx, out) {
      ctx.body = out;
      exchangeOf(ctx).refusal = out;
    },
  });
  // The bridge sets the forwarded headers, from the issuer.
  provider.proxy = true;
  provider.Client.prototype.compareClientSecret = function (this: { clientSecret?: string }, given: string): boolean {
    return digest(given) === this.clientSecret;
  };
  followOurSession(provider);
  const log = (ctx: KoaContextWithOIDC, err: unknown): void =>
    exchangeOf(ctx).c.log.error({ err, path: ctx.path }, 'the authorization server failed');
  provider.on('server_error', log);
  provider.on('end_session.success', (ctx) => {
    exchangeOf(ctx).signedOut = Boolean(ctx.oidc.params?.logout);
  });
  return provider;
}
