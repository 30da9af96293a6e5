import type { Context } from '../http/context.ts';
import type { Route } from '../http/route.ts';
import { RECORD_PATH, type Topic } from '../http/topic.ts';
import type { Action } from '../model/action.ts';
import type { Collection } from '../model/collection.ts';
import { type Field, isToMany } from '../model/field.ts';
import type { Selection } from '../model/query.ts';
import type { Key, Values } from '../model/record.ts';
import { isTrashAction } from '../model/trash.ts';
import { findMistakes } from './mistakes.ts';
import type { CrudOptions, FormScreen, ScreenSetting } from './options.ts';

const BUILT_IN_ACTIONS = ['create', 'update', 'delete', 'deleteAll'] as const;

/** An action at one path. A bulk action has two: one for a record, and one for a selection. */
export interface ActionScreen {
  readonly action: Action;
  readonly on: Action['on'];
  readonly segment: string;
  /** From the CRUD controller. */
  readonly path: string;
  readonly setting: Exclude<ScreenSetting<FormScreen>, false>;
}

/** The collection and options of the CRUD controller at `route`, if it is one. */
export function resourceAt(route: Route): Resource | undefined {
  const { topic } = route.controller;
  return topic instanceof Resource ? topic : undefined;
}

function screensOf(action: Action, options: CrudOptions): ActionScreen[] {
  const builtIn = BUILT_IN_ACTIONS.find((name) => name === action.name);
  const own = Object.hasOwn(options.actions ?? {}, action.name) ? options.actions?.[action.name] : undefined;
  // Turning off the deletion of one record must not leave the deletion of all of them open.
  const setting =
    builtIn === 'deleteAll' && options.delete === false
      ? (options.deleteAll ?? false)
      : builtIn
        ? options[builtIn]
        : own;
  if (setting === false) return [];
  const segment = builtIn === 'deleteAll' ? 'delete_all' : action.name;
  const targets = action.bulk && action.on === 'record' && !builtIn ? (['record', 'selection'] as const) : [action.on];
  return targets.map((on) => ({
    action,
    on,
    segment,
    setting,
    path: on === 'record' ? `${RECORD_PATH}/${segment}` : segment,
  }));
}

/** A list that people reorder is sorted by their order, and so are its export and the API's list. */
function inOwnOrder(options: CrudOptions): CrudOptions {
  const { list } = options;
  if (typeof list !== 'object' || list.reorder === undefined) return options;
  return { ...options, list: { ...list, sort: list.sort ?? [list.reorder] } };
}

/** A collection as one CRUD controller offers it. */
export class Resource implements Topic {
  readonly collection: Collection;
  readonly options: CrudOptions;
  readonly actionScreens: readonly ActionScreen[];
  readonly isTrash: boolean;

  constructor(collection: Collection, options: CrudOptions, writable: boolean, isTrash = false) {
    this.isTrash = isTrash;
    this.collection = collection;
    this.options = inOwnOrder(options);
    const actions = writable ? Object.values(collection.actions) : [];
    this.actionScreens = actions.flatMap((action) =>
      action && isTrashAction(collection, action.name) === isTrash ? screensOf(action, options) : [],
    );
  }

  /** The relation to the parent record, in a child controller. */
  get via(): Field | undefined {
    return this.options.via === undefined ? undefined : this.collection.allFields.get(this.options.via);
  }

  get isNarrowed(): boolean {
    return this.options.via !== undefined || this.options.where !== undefined;
  }

  get inNavigation(): boolean {
    return this.options.navigation ?? this.collection.definition.options.navigation ?? true;
  }

  get hasBase(): boolean {
    return this.options.base !== undefined;
  }

  counter(c: Context): ((limit: number) => Promise<number>) | undefined {
    if (this.options.via !== undefined) return undefined;
    return (limit) => this.collection.count({ ...this.selection(c), limit }, c);
  }

  title(c: Context): string {
    return this.options.label === undefined
      ? c.locale.collectionLabel(this.collection, 'plural')
      : c.t(this.options.label);
  }

  /** The records that this controller is about, in this request. */
  selection(c: Context): Selection {
    const selection = this.#narrowing(c);
    return this.isTrash ? { ...selection, trashed: 'only' } : selection;
  }

  #narrowing(c: Context): Selection {
    const { where } = this.options;
    const condition = typeof where === 'function' ? where(c) : where;
    const { via } = this;
    const own = condition === undefined ? undefined : [condition];
    if (!via) return { where: own };
    const value = this.#parentKey(via, c);
    // A filter needs a parent that the caller may read, which a user's own record under /me need not be.
    const unread = !this.collection.canSee(via, c) || via.relation?.target.scopeFor(c) !== true;
    if (unread && value === c.user?.id) return { where: [...(own ?? []), { [via.name]: value }] };
    return { where: own, filters: [{ field: via.name, op: 'eq', value }] };
  }

  /** What ties a new record to the parent. */
  parentValues(c: Context): Values {
    const { via } = this;
    if (!via) return {};
    const key = this.#parentKey(via, c);
    return { [via.name]: isToMany(via) ? { add: [{ key }] } : { key } };
  }

  mistakes(route: Route): string[] {
    // A trash has the options of the controller above it, which reports them.
    return this.isTrash ? [] : findMistakes(this, route);
  }

  #parentKey({ relation, name }: Field, c: Context): Key {
    if (!relation) throw new Error(`${this.collection.name}.${name} is not a relation.`);
    return c.routing.recordOf(relation.target, this).key;
  }
}
