import type { ZodType } from 'zod';
import type { Context } from '../context.ts';
import { bestReading, listReadingsOf, readingsOf } from './from-text.ts';
import { postedTexts, wantPosted } from './posted.ts';
import { restoreValue, storeValue } from './stored-value.ts';

/** Where slots keep their values. Either function may be asynchronous. Undefined is no value. */
export interface SlotStore {
  get(name: string, context: Context): unknown;
  set(name: string, value: unknown, context: Context): unknown;
}

const FLASH_SECONDS = 120;
/** Browsers drop a cookie of more than 4,096 bytes without a word. */
const MAX_COOKIE_LENGTH = 3600;

/** What this request has read from a store or written to it. */
function seen(c: Context, store: object): Map<string, unknown> {
  return c.once(store, () => new Map());
}

const stash: SlotStore = {
  // A class's own getters count, but not what every object inherits.
  get: (name, { stash }) => (Object.hasOwn(stash, name) || !(name in Object.prototype) ? stash[name] : undefined),
  set: (name, value, { stash }) => Object.assign(stash, { [name]: value }),
};

const session: SlotStore = {
  get: (name, c) => c.session.get(name),
  set: (name, value, c) => c.session.set(name, value),
};

function flashCookie(name: string, c: Context): string {
  return c.app.cookieName(`flash_${name}`);
}

/** A signed cookie for each slot, which the first request to read it uses up. */
const flash: SlotStore = {
  get(name, c) {
    const values = seen(c, flash);
    const cookie = values.has(name) ? undefined : c.getCookie(flashCookie(name, c));
    if (cookie !== undefined) {
      const text = c.unsign(`flash ${name}`, cookie);
      c.setCookie(flashCookie(name, c), undefined);
      values.set(name, text && restoreValue(Buffer.from(text, 'base64url').toString()));
    }
    return values.get(name);
  },
  set(name, value, c) {
    const text = value === undefined ? undefined : Buffer.from(storeValue(value)).toString('base64url');
    if (text && text.length > MAX_COOKIE_LENGTH)
      throw new Error(`The value of the slot ${name} is too large for a cookie. Put the slot in the session.`);
    seen(c, flash).set(name, value);
    c.setCookie(flashCookie(name, c), text && c.sign(`flash ${name}`, text), { maxAge: FLASH_SECONDS });
  },
};

/** A captured segment of the path, else the query string, else a form that was posted. A subinclude has parameters of its own. */
function parameter(schema: ZodType): SlotStore {
  wantPosted();
  const written = new WeakMap<Context, unknown>();
  return {
    get(name, c) {
      if (written.has(c)) return written.get(c);
      const captured = c.captures[name];
      const inUri = captured === undefined ? c.query.getAll(name).filter(Boolean) : [captured];
      const texts = inUri.length > 0 ? inUri : postedTexts(c, name).filter(Boolean);
      const last = texts.at(-1);
      return last && bestReading(schema, [...readingsOf(last), ...listReadingsOf(texts)]);
    },
    set: (_name, value, c) => written.set(c, value),
  };
}

export const BUILT_IN_STORES = {
  stash: () => stash,
  session: () => session,
  flash: () => flash,
  parameter,
} satisfies Record<string, (schema: ZodType) => SlotStore>;
