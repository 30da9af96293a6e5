import type { OAuth2Options, OidcOptions } from './options.ts';

type Preset<Options, Given extends keyof Options> = Pick<Options, Given> & Partial<Omit<Options, 'clientId'>>;
type OidcPreset = Preset<OidcOptions, 'name' | 'issuer'>;
type OAuth2Preset = Preset<OAuth2Options, 'name' | 'authorizeUrl' | 'tokenUrl'>;

export interface Presets {
  readonly google: OidcPreset;
  /** For another host, give `issuer`, and a `name` of its own. */
  readonly gitlab: OidcPreset;
  /** Give your tenant's `issuer`. One for all tenants would let any of them claim any group. */
  readonly entra: Preset<OidcOptions, 'name'>;
  readonly github: OAuth2Preset;
  readonly eventbrite: OAuth2Preset;
  readonly facebook: OAuth2Preset;
  /** For professional accounts, which are the only ones that Instagram lets sign in elsewhere. */
  readonly instagram: OAuth2Preset;
  /** Needs a public API key. */
  readonly dailymotion: OAuth2Preset;
  /** VK ID. */
  readonly vk: OAuth2Preset;
}

/** Options to spread into `oidc` or `oauth2`. docs/reference/sign-on.md says how far each has been checked. */
export const presets: Presets = {
  google: { name: 'google', label: 'Google', issuer: 'https://accounts.google.com' },
  gitlab: { name: 'gitlab', label: 'GitLab', issuer: 'https://gitlab.com' },
  // Its userinfo takes only a token for Microsoft Graph, which an app that asks for its own API's scopes lacks.
  entra: {
    name: 'entra',
    label: 'Microsoft',
    userinfo: false,
    groupsUrl: 'https://graph.microsoft.com/v1.0/me/getMemberObjects',
  },
  github: {
    name: 'github',
    label: 'GitHub',
    authorizeUrl: 'https://github.com/login/oauth/authorize',
    tokenUrl: 'https://github.com/login/oauth/access_token',
    profileUrl: 'https://api.github.com/user',
    claims: { name: 'login' },
  },
  eventbrite: {
    name: 'eventbrite',
    label: 'Eventbrite',
    authorizeUrl: 'https://www.eventbrite.com/oauth/authorize',
    tokenUrl: 'https://www.eventbrite.com/oauth/token',
    profileUrl: 'https://www.eventbriteapi.com/v3/users/me/',
  },
  // Meta's addresses name no API version here, since each version is retired in time.
  facebook: {
    name: 'facebook',
    label: 'Facebook',
    authorizeUrl: 'https://www.facebook.com/dialog/oauth',
    tokenUrl: 'https://graph.facebook.com/oauth/access_token',
    profileUrl: 'https://graph.facebook.com/me?fields=id,name,email',
    scope: 'public_profile email',
  },
  instagram: {
    name: 'instagram',
    label: 'Instagram',
    authorizeUrl: 'https://www.instagram.com/oauth/authorize',
    tokenUrl: 'https://api.instagram.com/oauth/access_token',
    profileUrl: 'https://graph.instagram.com/me?fields=id,username,name',
    scope: 'instagram_business_basic',
    claims: { name: 'username' },
  },
  dailymotion: {
    name: 'dailymotion',
    label: 'Dailymotion',
    authorizeUrl: 'https://api.dailymotion.com/oauth/authorize',
    tokenUrl: 'https://api.dailymotion.com/oauth/token',
    profileUrl: 'https://api.dailymotion.com/auth',
    claims: { name: 'username', displayName: 'screenname' },
  },
  vk: {
    name: 'vk',
    label: 'VK',
    authorizeUrl: 'https://id.vk.ru/authorize',
    tokenUrl: 'https://id.vk.ru/oauth2/auth',
    profileUrl: 'https://id.vk.ru/oauth2/user_info',
    profileMethod: 'post',
    callbackParameters: ['device_id', 'state'],
    scope: 'email',
    claims: { subject: 'user.user_id', displayName: 'user.first_name', email: 'user.email' },
  },
};
