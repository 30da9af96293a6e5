import type { secureHeaders } from 'hono/secure-headers';
import type { Logger } from 'pino';
import type { Collection } from '../model/collection.ts';
import type { User } from '../model/context.ts';
import type { LocaleOptions } from '../model/locale/locale.ts';
import { budgetMistake } from '../model/time-limit.ts';
import { didYouMean } from '../stack/did-you-mean.ts';
import type { Limits } from '../viewports/context.ts';
import { DEFAULT_LIMITS } from './body-limits.ts';
import type { Context } from './context.ts';
import type { Controller } from './controller.ts';
import type { IncludeSettings } from './includes.ts';
import { type KeptFilesOptions, keptFilesMistakes } from './kept-files.ts';
import type { Plugin } from './plugin.ts';

export type SecureHeadersOptions = NonNullable<Parameters<typeof secureHeaders>[0]>;

export interface AppOptions {
  /** By default, a home page and a CRUD controller for each collection of `model`. */
  readonly root?: Controller | undefined;
  readonly model?: Readonly<Record<string, Collection>> | undefined;
  /** The site's name, for the default root and for error pages that cannot use the app's own. */
  readonly title?: string | undefined;
  /**
   * A skin's name; several, among which visitors choose; or a function that chooses. `default` by default.
   *
   * @example
   * createApp({ model, skin: ['default', 'paper'] });
   */
  readonly skin?: string | readonly string[] | ((c: Context) => string) | undefined;
  /** The folder of the app's skins. By default `skins/` or `share/skin/` in the working directory. */
  readonly skins?: string | URL | undefined;
  /** The languages on offer; the first is the fallback. Only English by default. */
  readonly languages?: readonly string[] | undefined;
  /**
   * The app's own messages, by language and then id. They win over the built-in ones.
   *
   * @example
   * createApp({ model, languages: ['en', 'de'], messages: { de: { 'Book.title': 'Titel' } } });
   */
  readonly messages?: LocaleOptions['messages'];
  /** The zone in which times are shown and typed. UTC by default. */
  readonly timeZone?: string | undefined;
  /** Signs forms and cookies. By default `VIEWSTACK_SECRET`; production refuses to start with neither. */
  readonly secret?: string | undefined;
  /** By default from `NODE_ENV`. Only `development` shows errors in full on the page. */
  readonly environment?: string | undefined;
  /** `false` keeps the inspector and live reload out of development too. */
  readonly developmentTools?: boolean | undefined;
  /** A path that a proxy strips before the app sees a request. Mounting with Hono's `route` needs none. */
  readonly basePath?: string | undefined;
  /**
   * Believe `X-Forwarded-Proto`, `-Host` and `-For`: `true` behind one proxy, or the number of proxies that each request
   * passes. Only for an app that cannot be reached in any other way.
   */
  readonly trustProxy?: boolean | number | undefined;
  /** Starts the name of each cookie, so that two apps on one host do not collide. `viewstack` by default. */
  readonly cookiePrefix?: string | undefined;
  /**
   * Says who is calling, in an app that has a sign-in of its own. Asked once a request, before any controller.
   *
   * @example
   * createApp({ model, user: (c) => userOfTicket(c.getCookie('ticket')) });
   */
  readonly user?: ((c: Context) => User | undefined | Promise<User | undefined>) | undefined;
  /** A class of which each request gets a new instance as its `stash`. */
  readonly stash?: (new () => object) | undefined;
  /**
   * Turns on `/search` and the Ctrl+K palette. `budget` is the milliseconds that one search may take, 2,000 by default.
   *
   * @example
   * createApp({ model, search: true });
   */
  readonly search?: boolean | { readonly budget?: number | undefined } | undefined;
  readonly limits?: Partial<Limits> | undefined;
  /**
   * Where and for how long a chosen file waits while its form is corrected. `minutes: 0` keeps none.
   *
   * @example
   * createApp({ model, keptFiles: { folder: '/srv/shared/kept-files', minutes: 30 } });
   */
  readonly keptFiles?: KeptFilesOptions | undefined;
  /** Options for Hono's `secureHeaders`, over the defaults. CSP directives are replaced one by one. */
  readonly secureHeaders?: SecureHeadersOptions | undefined;
  readonly includes?: IncludeSettings | undefined;
  readonly logger?: Logger | undefined;
  /** Log a line for each request. Failures are logged in any case. */
  readonly logRequests?: boolean | undefined;
  /** Milliseconds after which a statement of the model's ORM is ended: on SQLite, only a read. 30,000 by default. */
  readonly statementTimeout?: number | false | undefined;
  /**
   * What the app turns on. Their hooks run in this order.
   *
   * @example
   * createApp({ model, plugins: [await auth({ orm }), jsonApi()] });
   */
  readonly plugins?: readonly Plugin[] | undefined;
}

const OPTION_NAMES = Object.keys({
  root: 0,
  model: 0,
  title: 0,
  skin: 0,
  skins: 0,
  languages: 0,
  messages: 0,
  timeZone: 0,
  secret: 0,
  environment: 0,
  developmentTools: 0,
  basePath: 0,
  trustProxy: 0,
  cookiePrefix: 0,
  user: 0,
  stash: 0,
  search: 0,
  limits: 0,
  keptFiles: 0,
  secureHeaders: 0,
  includes: 0,
  logger: 0,
  logRequests: 0,
  statementTimeout: 0,
  plugins: 0,
} satisfies Record<keyof AppOptions, 0>);

function wrongHops({ trustProxy: hops }: AppOptions): string[] {
  if (typeof hops !== 'number' || (Number.isInteger(hops) && hops >= 0)) return [];
  return [`"trustProxy" is ${hops}. Give true, or the number of proxies in front of the app.`];
}

function wrongBudget({ search }: AppOptions): string[] {
  const mistake = budgetMistake(typeof search === 'object' ? search.budget : undefined);
  return mistake === undefined ? [] : [`search.${mistake}`];
}

/** A line for each option that does not exist or cannot be right, for what no compiler has checked. */
export function unknownOptions(options: AppOptions): string[] {
  const unknown = (given: object, known: readonly string[], prefix = ''): string[] =>
    Object.keys(given)
      .filter((name) => !known.includes(name))
      .map((name) => `createApp has no option "${prefix}${name}".${didYouMean(name, known)}`);
  return [
    ...unknown(options, OPTION_NAMES),
    ...unknown(options.limits ?? {}, Object.keys(DEFAULT_LIMITS), 'limits.'),
    ...unknown(options.includes ?? {}, ['strategy', 'strategies'], 'includes.'),
    ...unknown(typeof options.search === 'object' ? options.search : {}, ['budget'], 'search.'),
    ...keptFilesMistakes(options.keptFiles ?? {}),
    ...wrongBudget(options),
    ...wrongHops(options),
  ];
}
