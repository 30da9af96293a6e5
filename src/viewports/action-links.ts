import { readable } from '../model/readable.ts';
import type { ModelObject } from '../model/record.ts';
import type { ViewPort } from '../stack/viewport.ts';
import type { WindowContext } from '../stack/window.ts';
import { Link, type LinkStyle, type Opening } from './link.ts';

/** A value, or a function that gives it. `R` is the record, or undefined for an action on the collection. */
type PerRecord<V, R> = V | { give(record: R, context: WindowContext): V }['give'];

/** A link that is made anew for each record. */
export interface ActionPrototype<R> {
  /** Given as text, it is a message id or is shown as it is. By default, its name made readable. */
  readonly label?: PerRecord<string | ViewPort, R> | undefined;
  /** Where this gives null or undefined, the link is left out. */
  readonly uri: PerRecord<string | URL | null | undefined, R>;
  readonly style?: LinkStyle | undefined;
  /**
   * Opens its screen over the page.
   * @example { label: 'Preview', uri: (book) => `/book/id/${book.segment}/view`, opens: 'panel' }
   */
  readonly opens?: Opening | undefined;
  /**
   * `post` makes it a button that sends a POST.
   * @example { uri: (book) => `/book/id/${book.segment}/print`, method: 'post' }
   */
  readonly method?: 'get' | 'post' | undefined;
}

/** Prototypes by name. `false` takes away one that `crud` would add. */
export type ActionPrototypes<R> = Readonly<Record<string, ActionPrototype<R> | false | undefined>>;

export interface ActionLinkOptions<T = unknown> {
  /** The links for each record. */
  readonly memberActions?: ActionPrototypes<ModelObject<T>> | undefined;
  /** These names first; the others follow. */
  readonly actionOrder?: readonly string[] | undefined;
  /** Leaves a link out by returning false. An action on the collection has no record. */
  actionFilter?(name: string, record: ModelObject<T> | undefined, context: WindowContext): boolean;
}

interface PreparedLink<R> {
  readonly name: string;
  readonly label: NonNullable<ActionPrototype<R>['label']>;
  readonly uri: ActionPrototype<R>['uri'];
  readonly link: Link;
}

/** Turns prototypes into links. There is one `Link` for each, which is pointed at one record after another. */
export class ActionLinks<R extends ModelObject | undefined> {
  readonly #entries: PreparedLink<R>[] = [];
  readonly #options: ActionLinkOptions;
  readonly #context: WindowContext;

  /** `plain` drops the prototypes' styles, for links in a table row. */
  constructor(owner: ViewPort, prototypes: ActionPrototypes<R> | undefined, options: ActionLinkOptions, plain = false) {
    this.#options = options;
    this.#context = owner.context;
    if (!prototypes) return;
    for (const name of new Set([...(options.actionOrder ?? []), ...Object.keys(prototypes)])) {
      const prototype = Object.hasOwn(prototypes, name) && prototypes[name];
      if (!prototype) continue;
      const { label = readable(name), uri, opens, method, style = 'secondary' } = prototype;
      const link = new Link({ label: '', uri: undefined, opens, method, style: plain ? undefined : style });
      link.parent = owner;
      this.#entries.push({ name, uri, link, label: typeof label === 'string' ? this.#context.t(label) : label });
    }
  }

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  /** The links for `record`. They hold until the next call. */
  for(record: R): Link[] {
    const context = this.#context;
    const links: Link[] = [];
    for (const { name, label, uri, link } of this.#entries) {
      if (this.#options.actionFilter?.(name, record, context) === false) continue;
      const given = typeof uri === 'function' ? uri(record, context) : uri;
      const target = typeof given === 'string' ? given : given instanceof URL && given.href;
      if (target !== false)
        links.push(link.point(typeof label === 'function' ? label(record, context) : label, target));
    }
    return links;
  }
}
