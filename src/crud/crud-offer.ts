import type { Context } from '../http/context.ts';
import type { Crud, ScreenName } from '../http/crud-screen.ts';
import { enter, hasBase } from '../http/enter.ts';
import type { Route } from '../http/route.ts';
import { RECORD_PATH } from '../http/topic.ts';
import { defaultColumns } from '../listing/default-columns.ts';
import { defaultFields, shownPaths, visiblePaths } from '../listing/shown-fields.ts';
import type { Collection } from '../model/collection.ts';
import type { ResolvedPath, Selection } from '../model/query.ts';
import type { ModelObject } from '../model/record.ts';
import { exportedPaths } from '../resource/fields.ts';
import { optionsOf } from '../resource/options.ts';
import { relatedOf } from '../resource/related.ts';
import { type Resource, resourceAt } from '../resource/resource.ts';
import { criteriaOf } from '../resource/selection.ts';
import type { ListOptions } from '../viewports/list/list-view.ts';
import { FormAction } from './form-action.ts';
import { addedScreens, findScreen, isAddedOpen, isOpen } from './offered-screens.ts';

function namesOf(paths: readonly ResolvedPath[]): string[] {
  return paths.map(({ path }) => path);
}

/** A CRUD controller as plug-ins see it. It is read off the screens' own options, and so is never more. */
export class CrudOffer implements Crud {
  readonly collection: Collection;
  readonly context: Context;
  readonly #home: Route;
  readonly #resource: Resource;
  readonly #actions = new Map<string, FormAction | undefined>();

  constructor(c: Context, home: Route, resource: Resource) {
    this.collection = resource.collection;
    this.context = c;
    this.#home = home;
    this.#resource = resource;
  }

  get title(): string {
    return this.#resource.title(this.context);
  }

  get selection(): Selection {
    return this.#resource.selection(this.context);
  }

  async listed(): Promise<Selection> {
    return this.#follows('list')
      ? (await criteriaOf(this.context, this.#resource)).narrow(this.selection)
      : this.selection;
  }

  fields(screen: Exclude<ScreenName, 'delete'>, through: readonly string[] = []): string[] {
    const [c, resource] = [this.context, this.#resource];
    const { collection, options } = resource;
    if (!this.#follows(screen)) return [];
    if (screen === 'create' || screen === 'update') return this.action(screen)?.fieldsThrough(through) ?? [];
    if (through.length > 0) return screen === 'view' && through.length === 1 ? this.#relatedColumns(through[0]) : [];
    if (screen === 'export') return namesOf(exportedPaths(c, resource));
    if (screen === 'list') {
      const columns = shownPaths(collection, optionsOf(options.list), c, () => defaultColumns(collection, c));
      return namesOf(columns).filter((name) => name !== options.via);
    }
    const shown = shownPaths(collection, optionsOf(options.view), c, () => defaultFields(collection, c));
    // Whether a record is in the trash shows in where its page is.
    const mark = visiblePaths(collection, [collection.definition.options.softDelete ?? []].flat(), c);
    return [
      ...new Set([
        ...namesOf([...shown, ...mark]),
        ...relatedOf(c, this.#home, resource).map(({ field }) => field.name),
      ]),
    ];
  }

  uri(name: string, record?: ModelObject): string | undefined {
    const [c, home] = [this.context, this.#home];
    const own = findScreen(home, this.#resource, name);
    const added = addedScreens.get(home)?.find(({ path }) => path === name);
    const open = added ? isAddedOpen(c, added, record) && added : own && isOpen(c, own, record) && own;
    if (!open) return undefined;
    const path = open.route.pattern.slice(home.pattern.length);
    if (!record && path.startsWith(`/${RECORD_PATH}/`))
      throw new Error(`The screen "${name}" of ${this.collection.name} is for one record. Give crud.uri the record.`);
    return c.routing.pathOf(home) + path.replace(RECORD_PATH, () => `id/${record?.segment}`) || '/';
  }

  action(name: string): FormAction | undefined {
    if (!this.#actions.has(name)) this.#actions.set(name, this.#formAction(name));
    return this.#actions.get(name);
  }

  #formAction(name: string): FormAction | undefined {
    const screen = this.#resource.actionScreens.find(({ action }) => action.name === name);
    if (!screen || typeof screen.setting === 'function') return undefined;
    const route = this.#home.below(screen.path);
    return route && this.context.routing.mayOpen(route)
      ? new FormAction(this.context, this.#resource, screen)
      : undefined;
  }

  /** None where the related records' own controller narrows the list, since these columns are then not for all. */
  #relatedColumns(name: string | undefined): string[] {
    const c = this.context;
    const listed = relatedOf(c, this.#home, this.#resource).find(({ field }) => field.name === name);
    const theirs = listed?.found?.resource.options;
    if (!listed || theirs?.where !== undefined) return [];
    const { target } = listed.relation;
    const { related = {} } = optionsOf(this.#resource.options.view);
    const own = Array.isArray(related) ? undefined : (related as Record<string, ListOptions>)[listed.field.name];
    return namesOf(shownPaths(target, { ...optionsOf(theirs?.list), ...own }, c, () => defaultColumns(target, c)));
  }

  #follows(name: ScreenName): boolean {
    const screen = findScreen(this.#home, this.#resource, name);
    return screen !== undefined && !screen.isReplaced && isOpen(this.context, screen);
  }
}

/** A collection's controllers: first those that the request came through, and then those that are below no record. */
function homesFor(c: Context, collection: Collection): Route[] {
  const entered = (c.routing.route?.chain ?? []).filter((link) => resourceAt(link)?.collection === collection);
  const others = c.routing.siteMap.homesOf(collection).filter((home) => !resourceAt(home)?.via);
  return [...new Set([...entered.toReversed(), ...others])];
}

function isBehindBase(c: Context, home: Route): boolean {
  return home.chain.some((link) => hasBase(link) && !c.routing.route?.chain.includes(link));
}

/** Undefined unless the caller may open its list or its records' pages. */
function offerAt(c: Context, home: Route): Crud | undefined {
  const resource = resourceAt(home);
  if (!resource) return undefined;
  const screens = ['list', 'view'].flatMap((name) => findScreen(home, resource, name) ?? []);
  const isOffered = screens.some((screen) => !screen.isReplaced && isOpen(c, screen));
  return isOffered ? new CrudOffer(c, home, resource) : undefined;
}

/**
 * The app's CRUD controllers for a collection, whose list or record page the caller may open. First come those that this
 * request came through. The others are below no record, and behind no `base` that this request has not run, since that
 * might refuse the caller. `enterCruds` has those too.
 *
 * @example
 * const [books] = crudsOf(c, model.Book);
 * const count = books && (await model.Book.count(books.selection, c));
 */
export function crudsOf(c: Context, collection: Collection): Crud[] {
  return homesFor(c, collection).flatMap((home) => (isBehindBase(c, home) ? [] : (offerAt(c, home) ?? [])));
}

/** One controller's fault must not take down a page that is about all of them. */
function tryToEnter(c: Context, home: Route): Promise<Context | undefined> {
  return enter(c, home).catch((err) => void c.log.error({ err }, `${home.pattern || '/'} could not be entered`));
}

/**
 * As `crudsOf`, but it runs each `base` on the way to a controller, and keeps those that let the caller in.
 * Read through each one's `context`, which has what its `base` has left there.
 *
 * @example
 * const [books] = await enterCruds(c, model.Book);
 * const count = books && (await model.Book.count(books.selection, books.context));
 */
export async function enterCruds(c: Context, collection: Collection): Promise<Crud[]> {
  const cruds: Crud[] = [];
  for (const home of homesFor(c, collection)) {
    const inner = isBehindBase(c, home) ? await tryToEnter(c, home) : c;
    const crud = inner && offerAt(inner, home);
    if (crud) cruds.push(crud);
  }
  return cruds;
}
