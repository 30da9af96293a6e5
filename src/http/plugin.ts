import type { Hono, HonoRequest } from 'hono';
import type { Logger } from 'pino';
import type { Messages } from '../model/locale/locale.ts';
import type { ChangeListener } from '../model/write/feed/change.ts';
import type { Tables } from '../orm/tables/tables.ts';
import type { Flash } from '../viewports/context.ts';
import type { Context } from './context.ts';
import type { Children, Controller } from './controller.ts';
import type { CrudScreen } from './crud-screen.ts';
import type { Observer } from './observer.ts';
import type { AppOptions } from './options.ts';
import type { Places } from './places.ts';
import type { Route } from './route.ts';

/** What all requests to one app share. */
export interface App {
  /** What `createApp` was given. */
  readonly options: AppOptions;
  readonly development: boolean;
  readonly production: boolean;
  readonly logger: Logger;
  /** One of its plug-ins has a `signInUri`. */
  readonly hasSignIn: boolean;
  /** `name` with the app's cookie prefix. */
  cookieName(name: string): string;
  /** 32 bytes from the app's secret for one purpose, which tell nothing about those for another. */
  deriveKey(purpose: string): Uint8Array;
  /** @internal The app's and its plug-ins' together. */
  readonly messages: Messages | undefined;
  /** @internal */
  readonly root: Route;
  /** @internal */
  readonly observer: Observer | undefined;
  /** @internal */
  readonly hono: Hono;
}

/**
 * A path that a plug-in answers for programs. No controller runs, so nothing refuses an anonymous caller or a request
 * from another site. Errors are answered as `application/problem+json`.
 */
export interface Mount {
  /** A Hono pattern from the app's root, such as `/hooks/*`. It takes every method. */
  readonly path: string;
  answer(c: Context): Response | Promise<Response>;
  /** By default a request loses its cookies, so that another site cannot use a visitor's session. */
  keepsCookies?(req: HonoRequest): boolean;
}

/**
 * Something that an app turns on with one entry in its `plugins`. All but the name is optional.
 *
 * @example
 * const staging: Plugin = {
 *   name: 'staging',
 *   before: (c) => c.hono.header('X-Robots-Tag', 'noindex'),
 *   places: { banner: () => new Screen({ title: 'This is a copy of the real site' }) },
 * };
 */
export interface Plugin {
  readonly name: string;
  /** Controllers below the app's root. One whose name the app has moves aside: `history` becomes `history_`. */
  readonly children?: Children;
  /** Its `children` stay where they are: a default root moves aside instead, and a clash with another is an error. */
  readonly reservesPaths?: boolean;
  /** Screens for every CRUD controller, by path. A controller that has an action or a child of that name keeps it. */
  readonly crudScreens?: Readonly<Record<string, CrudScreen>>;
  readonly places?: Places;
  /** A folder laid out as a skin, with `layout/` and `web/`. Every skin inherits from it, and can override it. */
  readonly skin?: string | URL;
  /** By language and then id. The app's own win over them. */
  readonly messages?: Messages;
  readonly mounts?: readonly Mount[];
  /** Runs once, when an app starts. */
  setup?(app: App): void | Promise<void>;
  /** Runs before the controllers of each request. */
  before?(c: Context): void | Promise<void>;
  /** Asked for each message that a request leaves. A message has one button: the first that a plug-in gives. */
  flashButton?(c: Context, flash: Flash): Flash['button'];
  /** Runs when the request's work is done, whether it failed or not, while cookies can still be set. */
  after?(c: Context): void | Promise<void>;
  /** Where to send an anonymous visitor who was refused. An app that has this is closed unless marked public. */
  signInUri?(c: Context): string;
  /** Those of `children` that stay open to someone whom the root controller's `require` refuses, such as sign-in. */
  readonly entrances?: ReadonlySet<Controller>;
  /** Hears every row that the actions of a request change, inside their transaction. */
  readonly listener?: ChangeListener;
  /** Its own tables, from `tables()`. The app makes and migrates them before `setup` runs. */
  readonly tables?: Pick<Tables<unknown>, 'open'>;
}
