import { FocusStack, ViewPort } from '../stack/index.ts';

/** Markup that is drawn as it is. Make it with the `html` tag; the constructor trusts what it is given. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }

  toString(): string {
    return this.markup;
  }
}

const SPECIAL = /[&<>"']/g;

function entityOf(code: number): string {
  if (code === 38) return '&amp;';
  if (code === 60) return '&lt;';
  if (code === 62) return '&gt;';
  return code === 34 ? '&quot;' : '&#39;';
}

/** Looking at this many letters costs less than starting a pattern. */
const SHORT = 12;

function isPlain(text: string): boolean {
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 34 || code === 38 || code === 39 || code === 60 || code === 62) return false;
  }
  return true;
}

/** Makes text safe between tags and in a quoted attribute. */
export function escapeHtml(text: string): string {
  if (text.length <= SHORT && isPlain(text)) return text;
  let escaped = '';
  let from = 0;
  SPECIAL.lastIndex = 0;
  while (SPECIAL.test(text)) {
    const at = SPECIAL.lastIndex - 1;
    escaped += text.slice(from, at) + entityOf(text.charCodeAt(at));
    from = at + 1;
  }
  return from === 0 ? text : escaped + text.slice(from);
}

/** The markup of any value that needs no skin to draw it. */
export function markupOf(value: unknown): string {
  if (typeof value === 'string') return escapeHtml(value);
  if (value instanceof Html) return value.markup;
  if (value === undefined || value === null) return '';
  if (typeof value === 'number') return `${value}`;
  if (Array.isArray(value)) {
    let markup = '';
    for (const item of value) markup += markupOf(item);
    return markup;
  }
  if (typeof value === 'function') throw new TypeError('cannot draw a function. Call it, as in <%= it.name() %>.');
  if (value instanceof Promise) {
    throw new TypeError("cannot draw a promise: drawing is synchronous. Await it in the viewport's load().");
  }
  if (value instanceof ViewPort || value instanceof FocusStack) {
    throw new TypeError('cannot put a viewport into html`…` as it is. Use draw.viewport(…).');
  }
  return escapeHtml(String(value));
}

/**
 * Builds markup. Each value is escaped unless it is Html; an array gives its items; null and undefined, nothing.
 *
 * @example
 * html`<b>${'Fish & chips'}</b>`; // <b>Fish &amp; chips</b>
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  let markup = strings[0] ?? '';
  for (let at = 0; at < values.length; at++) markup += markupOf(values[at]) + (strings[at + 1] ?? '');
  return new Html(markup);
}

const ATTRIBUTE_NAME = /^[\p{L}_:@][\p{L}\p{N}_:.@-]*$/u;

const validNames = new Set<string>();
const MOST_NAMES = 200;

function checkName(name: string): void {
  if (!ATTRIBUTE_NAME.test(name)) throw new TypeError(`${JSON.stringify(name)} cannot name an HTML attribute.`);
  if (validNames.size < MOST_NAMES) validNames.add(name);
}

/**
 * Attributes, each after a space. `true` gives a bare name; `false`, null and undefined give nothing; an array gives
 * its truthy items with spaces between them, as for `class`.
 *
 * @example
 * html`<input${attributes({ name: 'q', required: true, disabled: false })}>`; // <input name="q" required>
 */
export function attributes(record: Readonly<Record<string, unknown>> | null | undefined): Html {
  let markup = '';
  for (const name in record) {
    const value = record[name];
    if (value === false || value === null || value === undefined) continue;
    if (!validNames.has(name)) checkName(name);
    if (value === true) markup += ` ${name}`;
    else if (typeof value === 'string') markup += ` ${name}="${escapeHtml(value)}"`;
    else if (Array.isArray(value)) markup += ` ${name}="${escapeHtml(value.filter(Boolean).join(' '))}"`;
    // Html is safe between tags, but its quotes would end the attribute.
    else markup += ` ${name}="${markupOf(value).replaceAll('"', '&quot;')}"`;
  }
  return new Html(markup);
}
