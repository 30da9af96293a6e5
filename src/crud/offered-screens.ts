import type { Context } from '../http/context.ts';
import type { CrudScreen, ScreenName } from '../http/crud-screen.ts';
import type { Route } from '../http/route.ts';
import { RECORD_PATH } from '../http/topic.ts';
import type { Action } from '../model/action.ts';
import type { ModelObject } from '../model/record.ts';
import type { Resource } from '../resource/resource.ts';

export const REORDER_PATH = 'reorder';

/** One screen of a CRUD controller. */
export interface FoundScreen {
  readonly route: Route;
  /** A handler of the app's stands in its place, so only that handler knows its rules. */
  readonly isReplaced: boolean;
  /** The action that it runs on one record, which may apply only to some. */
  readonly recordAction?: Action | undefined;
}

/** A plug-in's screen on one CRUD controller. */
export interface AddedScreen {
  readonly path: string;
  readonly route: Route;
  readonly screen: CrudScreen;
  readonly followed: readonly FoundScreen[];
}

/** By the route of the CRUD controller, since one controller may be in apps with different plug-ins. */
export const addedScreens = new WeakMap<Route, readonly AddedScreen[]>();

/** A built-in screen or an action's, unless it is off. Of a bulk action's two screens, the one for a record. */
export function findScreen(home: Route, resource: Resource, name: ScreenName | string): FoundScreen | undefined {
  const found = (route: Route | undefined, setting: unknown, recordAction?: Action): FoundScreen | undefined =>
    route?.controller.options.index && { route, recordAction, isReplaced: typeof setting === 'function' };
  const { options } = resource;
  if (name === 'list') return found(home, options.list);
  if (name === 'view') return found(home.below(`${RECORD_PATH}/view`), options.view);
  if (name === 'export') return found(home.below('export.csv'), options.export);
  const screen = resource.actionScreens.find(({ action }) => action.name === name);
  if (!screen && name === REORDER_PATH) return found(home.below(REORDER_PATH), undefined);
  return screen && found(home.below(screen.path), screen.setting, screen.on === 'record' ? screen.action : undefined);
}

/** Without a record: whether the caller may open it for any. */
export function isOpen(c: Context, { route, recordAction }: FoundScreen, record?: ModelObject): boolean {
  return c.routing.mayOpen(route) && (!record || !recordAction || recordAction.allowed(c, record));
}

export function isAddedOpen(c: Context, { route, followed }: AddedScreen, record?: ModelObject): boolean {
  return c.routing.mayOpen(route) && followed.some((screen) => isOpen(c, screen, record));
}
