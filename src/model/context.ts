import { type Locale, type LocaleOptions, localeFor } from './locale/locale.ts';

/** Who is acting, as far as access rules need to know. */
export interface User {
  readonly id: string | number;
  readonly name: string;
  /** The user's own record, without the password. A to-one relation is its key. */
  readonly values: Readonly<Record<string, unknown>>;
  /** Takes a role's name, its id, or the role. */
  hasRole(role: string | number | { readonly id: string | number }): boolean;
}

/** An OAuth client that acts for a user. */
export interface Client {
  readonly id: string;
  readonly name: string | undefined;
}

/** Whatever one request or script wants to keep until it ends. */
export interface Stash {
  [name: string]: unknown;
}

/** Who uses the model, for the length of a request or a run of a script. */
export interface ModelContext {
  readonly locale: Locale;
  /** Whose rights apply. */
  readonly user: User | undefined;
  /** Who is really acting. It is `user`, but during impersonation. */
  readonly actualUser: User | undefined;
  /** The client whose Bearer token let the request in. */
  client?: Client | undefined;
  readonly stash: Stash;
  /** Names the request in the log and in `X-Request-Id`. A script has none. */
  readonly requestId?: string | undefined;
  /** Aborts when the visitor has left before a GET was answered. Other requests and scripts have none. */
  readonly signal?: AbortSignal | undefined;
  /** The one value that this context has for `owner`, such as its EntityManager fork. Made on first use. */
  once<T>(owner: object, make: () => T): T;
}

/** A decision that is fixed, or depends on who asks. */
export type Rule = boolean | ((context: ModelContext) => boolean);

/** A rule's answer. A promise is truthy, so an async rule would otherwise say yes to everyone. */
export function verdictOf(answer: unknown): boolean {
  if (answer instanceof Promise) throw new TypeError('An access rule or a "require" predicate must not be async.');
  return Boolean(answer);
}

/** Whether this was thrown only because the visitor has left. */
export function isAbandonment({ signal }: ModelContext, error: unknown): boolean {
  return signal?.aborted === true && error === signal.reason;
}

export function decide(rule: Rule, context: ModelContext): boolean {
  return typeof rule === 'function' ? verdictOf(rule(context)) : rule;
}

export class BaseContext implements ModelContext {
  locale: Locale;
  user: User | undefined;
  impersonator: User | undefined;
  client: Client | undefined;
  stash: Stash;
  readonly #values = new Map<object, unknown>();

  constructor(locale: Locale, user?: User, stash: Stash = {}) {
    this.locale = locale;
    this.user = user;
    this.stash = stash;
  }

  get actualUser(): User | undefined {
    return this.impersonator ?? this.user;
  }

  once<T>(owner: object, make: () => T): T {
    if (!this.#values.has(owner)) this.#values.set(owner, make());
    return this.#values.get(owner) as T;
  }
}

export interface ModelContextOptions extends LocaleOptions {
  readonly user?: User | undefined;
  readonly stash?: object | undefined;
}

/**
 * A context for a script. The model applies the same rules to it as to a request.
 *
 * @example
 * const user = { id: 1, name: 'Ada', values: {}, hasRole: (role: unknown) => role === 'clerk' };
 * const context = modelContext({ user });
 * const { records } = await model.Book.list({ limit: 10 }, context);
 */
export function modelContext(options: ModelContextOptions = {}): ModelContext {
  return new BaseContext(localeFor(options), options.user, options.stash as Stash | undefined);
}
