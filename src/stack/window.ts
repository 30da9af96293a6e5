import { FocusStack, withParts } from './focus-stack.ts';
import type { ViewPort } from './viewport.ts';

/** What viewports know of their request. The layers above this one add their members to it. */
export interface WindowContext {
  /** Looks a message up in the request's language. */
  readonly t: (message: string, params?: Readonly<Record<string, unknown>>) => string;
}

export type QueryChanges = Readonly<Record<string, string | number | readonly string[] | undefined>>;

export interface WindowOptions {
  readonly context: WindowContext;
  /** The path of the page, already percent-encoded. */
  readonly path?: string;
  readonly query?: Iterable<readonly [string, string]>;
  readonly title?: string;
  readonly contentType?: string;
  /**
   * It is drawn into another page, as a subinclude. Its ids start with this, so that they differ from that page's.
   * @internal
   */
  readonly included?: string | undefined;
  /** @internal It is drawn over another page, as a dialog. Its ids start with this. */
  readonly dialog?: string | undefined;
}

/** Percent-encodes a part of a query string, but for `:` and `,`, which are legal there and read better. */
export function encodeQueryPart(text: string): string {
  if (/^[\w.:,-]*$/.test(text)) return text;
  const encoded = encodeURIComponent(text.toWellFormed());
  return /[:,]/.test(text) ? encoded.replaceAll('%3A', ':').replaceAll('%2C', ',') : encoded;
}

export function withQuery(path: string, query: Iterable<readonly [string, string]>): string {
  let uri = path;
  let separator = '?';
  for (const [name, value] of query) {
    uri += `${separator}${encodeQueryPart(name)}=${encodeQueryPart(value)}`;
    separator = '&';
  }
  return uri;
}

export function queryPairs(changes: QueryChanges): [string, string][] {
  const pairs: [string, string][] = [];
  for (const name in changes) {
    const value = changes[name];
    if (typeof value === 'object') for (const item of value) pairs.push([name, item]);
    else if (value !== undefined) pairs.push([name, String(value)]);
  }
  return pairs;
}

/** Whether `changes` names this event, or a group that it is in. */
function isAmong(event: string, changes: QueryChanges): boolean {
  for (const name in changes) {
    if (event.startsWith(name) && (event.length === name.length || event[name.length] === '.')) return true;
  }
  return false;
}

export async function eachInTurn(viewports: readonly ViewPort[], step: 'prepare' | 'load'): Promise<void> {
  for (const viewport of viewports) {
    const pending = viewport[step]();
    if (pending) await pending;
    // Read only now, because the step may have added children.
    if (!viewport.hasParts) continue;
    try {
      await eachInTurn(viewport.parts, step);
    } catch (error) {
      viewport.partFailed(error);
    }
  }
}

/** One page in the making: its focus stack, and what the response will say about it. */
export class Window {
  readonly context: WindowContext;
  readonly focusStack: FocusStack = new FocusStack({ window: this });
  readonly path: string;
  readonly query: readonly (readonly [string, string])[];
  /** @internal */
  readonly included: string | undefined;
  /** @internal */
  readonly dialog: string | undefined;
  title: string | undefined;
  contentType: string;
  status = 200;

  constructor(options: WindowOptions) {
    this.context = options.context;
    this.path = options.path ?? '/';
    this.query = [...(options.query ?? [])];
    this.included = options.included;
    this.dialog = options.dialog;
    this.title = options.title;
    this.contentType = options.contentType ?? 'text/html; charset=utf-8';
  }

  /** Whether it is drawn over another page, as a dialog or a side panel. */
  get isDialog(): boolean {
    return this.dialog !== undefined;
  }

  get uri(): string {
    return withQuery(this.path, this.query);
  }

  /**
   * The current URI with query parameters replaced. Naming `a` also drops every `a.<rest>`. With a `prefix`, the
   * names are events of that location; `bare` says that they are also known, and written, without it.
   */
  uriWith(changes: QueryChanges, prefix = '', bare = false): string {
    const kept = this.query.filter(([id]) => {
      const own = id.startsWith(prefix);
      return !((own || bare) && isAmong(own ? id.slice(prefix.length) : id, changes));
    });
    for (const [name, value] of queryPairs(changes)) kept.push([bare ? name : prefix + name, value]);
    return withQuery(this.path, kept);
  }

  find(test: (viewport: ViewPort) => boolean): ViewPort | undefined {
    return withParts(this.focusStack.viewports).find(test);
  }

  prepare(): Promise<void> {
    return eachInTurn(this.focusStack.viewports, 'prepare');
  }

  /** Loads the whole page, or only one viewport with all that is inside it. */
  load(from: ViewPort | undefined = this.focusStack.head): Promise<void> {
    const drawn: ViewPort[] = [];
    for (let viewport = from; viewport; viewport = viewport.inner) drawn.push(viewport);
    return eachInTurn(drawn, 'load');
  }
}
