import { NO_EVENTS, type ViewPortEvents } from './events.ts';
import { checkUnplaced, FocusStack, withParts } from './focus-stack.ts';
import { layoutsOfClass } from './layout-names.ts';
import type { QueryChanges, Window, WindowContext } from './window.ts';

/** One step of the breadcrumb trail. */
export interface Crumb {
  /** Drawn as it is, since it may be a record's name. Translate a message with `c.t`. */
  readonly label: string;
  readonly uri?: string | undefined;
}

export interface ViewPortOptions {
  /** A location that stays the same when the stack changes. Unique in the window. */
  readonly name?: string | undefined;
  /** The layout that draws it. Of a list, the first that the skin has. */
  readonly layout?: string | readonly string[] | undefined;
  /** Arguments that its layout can draw by name. */
  readonly layoutArgs?: Readonly<Record<string, unknown>> | undefined;
  readonly crumb?: Crumb | undefined;
}

/** A viewport class, with the arguments of its constructor. */
export type ViewPortClass<V extends ViewPort = ViewPort, A extends unknown[] = never> = new (...args: A) => V;

export const NO_ARGS: Readonly<Record<string, unknown>> = Object.freeze({});

function checkName(name: string, what: string): void {
  if (!/^[A-Za-z_][\w-]*$/.test(name)) {
    throw new Error(`"${name}" cannot name a ${what}: use letters, digits, "_" and "-", and start with a letter.`);
  }
}

/**
 * One part of a page: its state, the events that change it, and the name of the layout that draws it.
 *
 * @example
 * class Stock extends ViewPort { // drawn by the layout `stock`
 *   count = 0;
 *   override async load(): Promise<void> {
 *     this.count = await model.Book.count({}, this.context);
 *   }
 * }
 * c.pushViewport(Stock);
 */
export class ViewPort {
  /** The layout of this class and its subclasses, where it is not the class's name in snake case. */
  declare static layout?: string;

  readonly name: string | undefined;
  layout: string | readonly string[];
  layoutArgs: Readonly<Record<string, unknown>>;
  crumb: Crumb | undefined;
  outer: ViewPort | undefined;
  inner: ViewPort | undefined;
  /** The stack that it was pushed onto. A child viewport has a `parent` instead. */
  focusStack: FocusStack | undefined;
  /** @internal Whether it has a child or a tangent. */
  hasParts = false;
  #parent: ViewPort | undefined;
  #childName = '';
  #children: Map<string, ViewPort> | undefined;
  #tangents: Map<string, FocusStack> | undefined;
  #window: Window | undefined;

  constructor(options: ViewPortOptions = {}) {
    if (options.name !== undefined) checkName(options.name, 'viewport');
    this.name = options.name;
    this.layout = options.layout ?? layoutsOfClass(new.target, ViewPort);
    this.layoutArgs = options.layoutArgs ?? NO_ARGS;
    this.crumb = options.crumb;
  }

  get parent(): ViewPort | undefined {
    return this.#parent;
  }

  set parent(parent: ViewPort | undefined) {
    // The new parent may be in another request's window.
    if (this.#parent && this.#parent !== parent) for (const part of withParts([this])) part.#window = undefined;
    this.#parent = parent;
  }

  /** Its name, else its position: `1`, `1.side.0` in a tangent, `1.pager` as a child. Empty while it is nowhere. */
  get location(): string {
    if (this.name !== undefined) return this.name;
    if (this.parent) return `${this.parent.location}.${this.#childName}`;
    return this.focusStack?.locationOf(this) ?? '';
  }

  /** The location in a form that is safe as an HTML id and in a CSS selector. */
  get domId(): string {
    const safe = this.location.replace(/[^A-Za-z\d]/g, (sign) => (sign === '.' ? '-' : `_${sign.charCodeAt(0)}_`));
    const window = this.rootStack?.window;
    return `${window?.included ?? window?.dialog ?? 'vp'}-${safe}`;
  }

  /** @internal The outermost stack above it, through parents and tangents. */
  get rootStack(): FocusStack | undefined {
    return this.parent ? this.parent.rootStack : this.focusStack?.rootStack;
  }

  /** @internal Undefined while it is in none. */
  get windowIfAny(): Window | undefined {
    const known = this.#window;
    if (known) return known;
    this.#window = this.rootStack?.window;
    return this.#window;
  }

  get window(): Window {
    const window = this.windowIfAny;
    if (window) return window;
    throw new Error(`${this.constructor.name} is not in a window yet. Use its window and context from prepare() on.`);
  }

  /** The request that it is drawn for. */
  get context(): WindowContext {
    return this.window.context;
  }

  /** Whether it is the tail of the main stack, and so takes bare event names. */
  get inFocus(): boolean {
    return this.focusStack?.isMain === true && this.inner === undefined;
  }

  /** Runs once at the end of dispatch, before events, and before its children's and tangents' own. */
  prepare(): void | Promise<void> {}

  /** The events that it accepts. They apply in this order. */
  events(): ViewPortEvents {
    return NO_EVENTS;
  }

  /** Fetches what it will show. Runs after events, and only if it will be drawn. */
  load(): void | Promise<void> {}

  /** @internal A child or a tangent could not be prepared or loaded. Unless it is dealt with here, the page fails. */
  partFailed(error: unknown): void {
    throw error;
  }

  /** The name that a link or a form control gives to one of its events. */
  eventId(event: string): string {
    return this.inFocus ? event : `${this.location}:${event}`;
  }

  /**
   * The current URI with some of its read events changed, and every other viewport's state kept.
   * `undefined` removes an event, and with it the whole of a group.
   */
  uriWith(changes: QueryChanges): string {
    return this.window.uriWith(changes, `${this.location}:`, this.inFocus);
  }

  /** Adds a viewport that its layout draws by `name`. */
  addChild<V extends ViewPort>(name: string, child: V): V {
    this.#checkFree(name);
    checkUnplaced(child);
    this.rootStack?.checkNames(child);
    child.parent = this;
    child.#childName = name;
    this.hasParts = true;
    this.#children ??= new Map();
    this.#children.set(name, child);
    return child;
  }

  child(name: string): ViewPort | undefined {
    return this.#children?.get(name);
  }

  /** Starts a side stack that its layout draws by `name`. */
  createTangent(name: string): FocusStack {
    checkName(name, 'tangent');
    this.#checkFree(name);
    const tangent = new FocusStack({ tangentOf: { viewport: this, name } });
    this.hasParts = true;
    this.#tangents ??= new Map();
    this.#tangents.set(name, tangent);
    return tangent;
  }

  tangent(name: string): FocusStack | undefined {
    return this.#tangents?.get(name);
  }

  get tangentNames(): string[] {
    return [...(this.#tangents?.keys() ?? [])];
  }

  get childNames(): string[] {
    return [...(this.#children?.keys() ?? [])];
  }

  /** @internal What hangs directly from it: each tangent's viewports, and then its children. */
  get parts(): ViewPort[] {
    const parts: ViewPort[] = [];
    if (this.#tangents) for (const tangent of this.#tangents.values()) parts.push(...tangent.viewports);
    if (this.#children) for (const child of this.#children.values()) parts.push(child);
    return parts;
  }

  /** @internal Whether a child or a tangent has one of these names. */
  hasPartIn(names: ReadonlyMap<string, unknown>): boolean {
    if (this.#children) for (const name of this.#children.keys()) if (names.has(name)) return true;
    if (this.#tangents) for (const name of this.#tangents.keys()) if (names.has(name)) return true;
    return false;
  }

  #checkFree(name: string): void {
    if (this.#children?.has(name) || this.#tangents?.has(name)) {
      throw new Error(`${this.constructor.name} already has a child or tangent named "${name}".`);
    }
  }
}
