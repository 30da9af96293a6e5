import type { MikroORM } from '@mikro-orm/core';
import { Hono } from 'hono';
import { type Logger, pino } from 'pino';
import type { Messages } from '../model/locale/locale.ts';
import { type Locale, localeFor } from '../model/locale/locale.ts';
import { replicasOf } from '../orm/availability.ts';
import { ormOf } from '../orm/reflect.ts';
import type { Skin } from '../skin/skin.ts';
import { Skins } from '../skin/skins.ts';
import type { Limits } from '../viewports/context.ts';
import { DEFAULT_LIMITS } from './body-limits.ts';
import { KeptFiles } from './kept-files.ts';
import type { Observer } from './observer.ts';
import type { AppOptions } from './options.ts';
import { ownWrites } from './own-writes.ts';
import type { App, Plugin } from './plugin.ts';
import { messagesOf, skinFolders } from './plugin-files.ts';
import type { Route } from './route.ts';
import { Signer, settleSecret } from './signer.ts';
import { SiteMap } from './site-map.ts';

const runtimes = new WeakMap<object, Runtime>();

/** What is behind an app that `createApp` made. */
export function runtimeOf(app: object): Runtime | undefined {
  return runtimes.get(app);
}

/** What all requests to one app share. It holds no state that another process would need. */
export class Runtime implements App {
  readonly options: AppOptions;
  readonly hono = new Hono();
  readonly development: boolean;
  readonly production: boolean;
  readonly root: Route;
  readonly siteMap: SiteMap;
  readonly signer: Signer;
  readonly limits: Limits;
  readonly logger: Logger;
  readonly keptFiles: KeptFiles;
  readonly plugins: readonly Plugin[];
  readonly orm: MikroORM | undefined;
  /** The plugin that gives the app its sign-in, if it has one. */
  readonly gate: Plugin | undefined;
  /** The plugins that have places. The gate comes first, so that its banner is the one that every skin draws. */
  readonly placing: readonly Plugin[];
  readonly messages: Messages | undefined;
  /** The skins that visitors choose among. Empty where a function chooses. */
  readonly skinNames: readonly string[];
  /** By language tag. */
  readonly locales: ReadonlyMap<string, Locale>;
  readonly defaultLocale: Locale;
  /** The names of the skins that have been loaded to draw with. */
  readonly drawnSkins = new Set<string>();
  skins: Skins;
  observer: Observer | undefined;

  constructor(options: AppOptions, root: Route, builtIn: readonly Plugin[] = []) {
    const { skin = 'default', languages = ['en'], timeZone } = options;
    const messages = messagesOf(options);
    const environment = options.environment ?? process.env.NODE_ENV;
    runtimes.set(this.hono, this);
    this.options = options;
    this.development = environment === 'development';
    this.production = environment === 'production';
    this.signer = new Signer(settleSecret(options.secret, this.production));
    this.limits = { ...DEFAULT_LIMITS, ...options.limits };
    this.logger = options.logger ?? pino({ level: process.env.LOG_LEVEL ?? 'info' });
    this.keptFiles = new KeptFiles(options.keptFiles ?? {}, this.logger);
    this.orm = options.model && ormOf(options.model);
    const replicated = this.orm && replicasOf(this.orm).length > 0 ? [ownWrites(this.orm)] : [];
    this.plugins = [...replicated, ...(options.plugins ?? []), ...builtIn];
    this.gate = this.plugins.find((plugin) => plugin.signInUri);
    if (this.gate && options.user) {
      throw new Error(`Both the option "user" and the plugin "${this.gate.name}" say who is calling. Remove one.`);
    }
    this.placing = [...new Set([this.gate ?? [], this.plugins].flat())].filter(({ places }) => places);
    this.messages = messages;
    this.skins = new Skins(skinFolders(options));
    this.skinNames = typeof skin === 'function' ? [] : [skin].flat();
    this.locales = new Map(languages.map((locale) => [locale, localeFor({ locale, timeZone, messages })]));
    this.defaultLocale = this.locales.values().next().value ?? localeFor({ timeZone, messages });
    this.root = root;
    this.siteMap = new SiteMap(this.root);
  }

  get hasSignIn(): boolean {
    return this.gate !== undefined;
  }

  deriveKey(purpose: string): Uint8Array {
    return this.signer.deriveKey(purpose);
  }

  async skinFor(name: string): Promise<Skin> {
    this.observer?.loading(name);
    const skin = await this.skins.get(name);
    // So that a wrong name stops the start, and not only the pages of those who have that entry.
    if (!this.drawnSkins.has(skin.name)) for (const icon of this.siteMap.navigation.icons) skin.icons.get(icon);
    this.drawnSkins.add(skin.name);
    return skin;
  }

  cookieName(name: string): string {
    return `${this.options.cookiePrefix ?? 'viewstack'}_${name}`;
  }
}
