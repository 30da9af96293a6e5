import { hash } from 'node:crypto';
import type { WindowContext } from '../../stack/window.ts';

const COOKIE = 'columns';
const MAX_COOKIE_LENGTH = 1500;
const YEAR_SECONDS = 365 * 24 * 60 * 60;
const MARK_LENGTH = 5;

function markOf(name: string): string {
  return hash('sha256', name, 'base64url').slice(0, MARK_LENGTH);
}

/**
 * The columns that a visitor chose for one list. All lists share one cookie, which has an entry for each, the latest
 * first. An entry is a short hash of the list and one of each column, so names of any length and script fit.
 */
export class ColumnMemory {
  readonly #context: WindowContext;
  readonly #list: string;
  readonly #entries: readonly string[];

  constructor(context: WindowContext, list: string) {
    this.#context = context;
    this.#list = list;
    const cookie = context.getCookie(context.app.cookieName(COOKIE));
    this.#entries = cookie && /^[\w.-]+$/.test(cookie) ? cookie.split('.') : [];
  }

  /** Those of the remembered columns that are still on offer. */
  recall(offered: () => readonly string[]): string[] {
    if (this.#entries.length === 0) return [];
    const own = markOf(this.#list);
    const entry = this.#entries.find((each) => each.startsWith(own));
    if (!entry) return [];
    const names = new Map(offered().map((name) => [markOf(name), name]));
    const [, ...marks] = entry.match(new RegExp(`.{${MARK_LENGTH}}`, 'g')) ?? [];
    return [...new Set(marks)].flatMap((mark) => names.get(mark) ?? []);
  }

  /** With no names, it forgets. When the cookie is full, the lists that were changed longest ago lose their entries. */
  keep(names: readonly string[]): void {
    const own = markOf(this.#list);
    const entries = this.#entries.filter((each) => !each.startsWith(own));
    const entry = own + names.map(markOf).join('');
    if (names.length > 0 && entry.length <= MAX_COOKIE_LENGTH) entries.unshift(entry);
    while (entries.join('.').length > MAX_COOKIE_LENGTH) entries.pop();
    const cookie = entries.join('.');
    if (cookie === this.#entries.join('.')) return;
    const context = this.#context;
    context.setCookie(context.app.cookieName(COOKIE), cookie || undefined, { maxAge: YEAR_SECONDS });
  }
}
