import { standingFor } from '../http/admission.ts';
import type { Context } from '../http/context.ts';
import {
  Controller,
  type ControllerOptions,
  controller,
  type Handler,
  meets,
  type Requirement,
} from '../http/controller.ts';
import { RECORD_PATH } from '../http/topic.ts';
import type { Collection } from '../model/collection.ts';
import { formatKey } from '../model/key.ts';
import type { Key } from '../model/record.ts';
import { TRASH_ACTIONS } from '../model/trash.ts';
import type { Refusing } from '../model/wrong-values.ts';
import { download } from '../resource/download.ts';
import { type BrowseOptions, type CrudOptions, optionsOf, type ScreenSetting } from '../resource/options.ts';
import { type ActionScreen, Resource, resourceAt } from '../resource/resource.ts';
import { TRASH_PATH, trashOptions, withoutMark } from '../resource/trash.ts';
import type { WrongInScreens } from '../resource/wrong-values.ts';
import { ViewPort } from '../stack/viewport.ts';
import { withQuery } from '../stack/window.ts';
import { pushAction } from './action-screen.ts';
import { DUPLICATE_PATH, duplicateController, duplicating } from './duplicate.ts';
import { exportList } from './export/export.ts';
import { ResourceLinks, showsFile, wayBack } from './links.ts';
import { pushList } from './list-screen.ts';
import { clickOf } from './one-click.ts';
import { reorderControllers } from './reorder.ts';
import { pushView } from './view-screen.ts';

function linksOf(c: Context, resource: Resource, back: string | undefined): ResourceLinks {
  const route = c.routing.route?.chain.findLast((link) => resourceAt(link) === resource);
  if (!route) throw new Error(`The request did not come through the controller of ${resource.collection.name}.`);
  return new ResourceLinks(c, route, resource, back);
}

/** The handler for a screen: the app's own, none if the screen is turned off, or else the built-in one. */
function handlerOf(setting: ScreenSetting<object>, builtIn: Handler): Handler | undefined {
  if (setting === false) return undefined;
  return typeof setting === 'function' ? (setting as Handler) : builtIn;
}

function screen(setting: ScreenSetting<object>, builtIn: Handler, more?: ControllerOptions): Controller {
  return controller({ index: handlerOf(setting, builtIn), require: optionsOf(setting).require, ...more });
}

function actionController(resource: Resource, actionScreen: ActionScreen): Controller {
  const { action, on, setting } = actionScreen;
  const { require } = optionsOf(setting);
  // Whoever may not delete one record may not delete all of them either.
  const implied = action.name === 'deleteAll' ? optionsOf(resource.options.delete).require : undefined;
  // A click is refused by a message on the page of its button.
  const checkRecord = async (c: Context): Promise<void> => {
    if (!action.allowed(c, c.recordOf(resource.collection)) && !(await clickOf(c, actionScreen))) c.forbid();
  };
  return screen(setting, (c) => pushAction(c, linksOf(c, resource, c.returnTo), actionScreen), {
    require: standingFor((c: Context) => meets(require, c) && meets(implied, c) && action.allowed(c), require, implied),
    base: on === 'record' ? checkRecord : undefined,
  });
}

function actionControllers(resource: Resource, ofRecord: boolean): [string, Controller][] {
  const screens = resource.actionScreens.filter(({ on }) => (on === 'record') === ofRecord);
  return screens.map((actionScreen) => [actionScreen.segment, actionController(resource, actionScreen)]);
}

function exportControllers(resource: Resource): [string, Controller][] {
  const { list, export: own } = resource.options;
  const setting = own ?? (list === false ? false : undefined);
  const required = [optionsOf(list).require, optionsOf(setting).require];
  const require = standingFor((c: Context) => required.every((each) => meets(each, c)), ...required);
  // An app's own export may hold less than ours would, so no workbook is offered beside it.
  const extensions = typeof setting === 'function' ? (['csv'] as const) : (['csv', 'xlsx'] as const);
  return extensions.map((extension) => [
    `export.${extension}`,
    screen(setting, (c) => exportList(c, resource, extension), { methods: ['GET'], require }),
  ]);
}

function childrenOf(
  { collection }: Resource,
  entries: [string, Controller | Handler][],
): Record<string, Controller | Handler> {
  const taken = entries.find(([path], index) => entries.findIndex(([other]) => other === path) !== index);
  if (taken)
    throw new Error(
      `The controller of ${collection.name} has two screens at "${taken[0]}". Rename the action or the child.`,
    );
  return Object.fromEntries(entries);
}

/** Other records may still link to the page of one that is in the trash. */
async function pageInTrash(c: Context, resource: Resource, key: Key): Promise<string | undefined> {
  const links = linksOf(c, resource, undefined);
  const page = `${TRASH_PATH}/${RECORD_PATH}/view`;
  const isPage =
    c.routing.route === links.route.below(`${RECORD_PATH}/view`) && c.routing.address.path.endsWith('/view');
  if (!isPage || !links.route.below(TRASH_PATH)?.controller.topic?.isTrash || !links.offers(page)) return undefined;
  const count = await resource.collection.count({ ...resource.selection(c), keys: [key], trashed: 'only' }, c);
  return count > 0 ? `${links.base}/${TRASH_PATH}/id/${formatKey(key)}/view` : undefined;
}

function duplicateControllers(resource: Resource): [string, Controller][] {
  const create = duplicating(resource);
  return create
    ? [[DUPLICATE_PATH, duplicateController(resource, create, (c) => linksOf(c, resource, c.returnTo))]]
    : [];
}

/** The trash is for those who may see the list, may delete, and may do something with what is there. */
function trashControllers(collection: Collection, options: CrudOptions): [string, Controller][] {
  const own = trashOptions(collection, options);
  if (!own) return [];
  const required = [optionsOf(options.list).require, optionsOf(options.delete).require];
  const mayAct = (c: Context): boolean => TRASH_ACTIONS.some((name) => collection.actions[name]?.allowed(c));
  const require = standingFor((c: Context) => required.every((each) => meets(each, c)) && mayAct(c), ...required);
  return [[TRASH_PATH, controllerOf(new Resource(collection, { ...own, require }, true, true))]];
}

async function loadRecord(c: Context, resource: Resource, depth: number): Promise<void> {
  const { collection } = resource;
  const key = collection.parseKey(c.routing.address.segments?.[depth] ?? '');
  if (key === undefined) return c.notFound();
  const record = await collection.get(key, resource.selection(c), c);
  if (!record) return c.redirect((await pageInTrash(c, resource, key)) ?? c.notFound());
  c.routing.records.push({ collection, record, by: resource });
  const label = record.label || c.locale.collectionLabel(collection, 'singular');
  c.pushViewport(ViewPort, {
    layout: 'section',
    crumb: { label, uri: linksOf(c, resource, undefined).viewUris()(record) },
  });
}

function recordController(resource: Resource): Controller {
  const { collection, options } = resource;
  const view: Handler = (c) => pushView(c, linksOf(c, resource, c.returnTo), c.recordOf(collection));
  const file: Handler = (c) =>
    showsFile(linksOf(c, resource, undefined), c.captures.field ?? '') ? download(c, resource) : c.notFound();
  const own: Controller = controller({
    base: (c) =>
      loadRecord(c, resource, (c.routing.route?.chain.findLastIndex((link) => link.controller === own) ?? 0) - 1),
    index: options.view === false ? undefined : (c) => c.redirect(withQuery(`${c.window.path}/view`, c.window.query)),
    children: childrenOf(resource, [
      ['view', screen(options.view, view)],
      ['file/:field', controller({ index: file, methods: ['GET'] })],
      ...actionControllers(resource, true),
      ...duplicateControllers(resource),
      ...Object.entries(options.children ?? {}),
    ]),
  });
  return own;
}

function build(collection: Collection, options: CrudOptions, writable: boolean): Controller {
  if (!collection?.definition)
    throw new Error(`crud takes a collection of the model, such as model.Book, not ${String(collection)}.`);
  const resource = new Resource(collection, withoutMark(collection, options), writable);
  return controllerOf(resource, writable ? trashControllers(collection, options) : []);
}

function controllerOf(resource: Resource, others: [string, Controller][] = []): Controller {
  const { collection, options } = resource;
  const listRequirement: Requirement | undefined = optionsOf(options.list).require;
  // The export shows what the list does, so by default it goes where the list goes.
  const own: ControllerOptions = {
    label: options.label,
    group: options.group,
    icon: options.icon,
    count: options.count,
    public: options.public,
    require: standingFor(
      (c: Context) => meets(options.require, c) && collection.canRead(c),
      options.require,
      options.base,
    ),
    requireIndex: listRequirement,
    base: (c) => {
      const links = linksOf(c, resource, undefined);
      const back = c.returnTo;
      const uri = links.offers() ? (back?.split('?')[0] === links.listUri ? back : links.listUri) : undefined;
      c.pushViewport(ViewPort, { layout: 'section', crumb: { label: resource.title(c), uri } });
      return options.base?.(c);
    },
    index: handlerOf(options.list, (c) => pushList(c, linksOf(c, resource, wayBack(c)))),
    children: childrenOf(resource, [
      ...exportControllers(resource),
      ...reorderControllers(resource),
      ...actionControllers(resource, false),
      ...others,
      ...(collection.hasKey ? [[RECORD_PATH, recordController(resource)] as [string, Controller]] : []),
    ]),
  };
  return new Controller(own, resource);
}

/**
 * The screens that list, show, export, create, update and delete a collection's records, and run its actions.
 *
 * @example
 * const book = crud(model.Book, { list: { fields: ['title', 'author'] }, deleteAll: false });
 */
export function crud<T, A extends string, S = unknown, O = unknown>(
  collection: Collection<T, A, S> | Collection,
  options?: NoInfer<CrudOptions<T, A, S>> & Refusing<O, WrongInScreens<O, T>>,
): Controller {
  return build(collection, (options ?? {}) as CrudOptions, true);
}

/**
 * The screens of `crud` that change nothing.
 *
 * @example
 * const catalog = browse(model.Book, { public: true, view: { exclude: ['stock'] } });
 */
export function browse<T, O = unknown>(
  collection: Collection<T> | Collection,
  options?: NoInfer<BrowseOptions<T>> & Refusing<O, WrongInScreens<O, T>>,
): Controller {
  return build(collection, (options ?? {}) as CrudOptions, false);
}
