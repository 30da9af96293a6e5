import { standingFor } from '../http/admission.ts';
import type { Context } from '../http/context.ts';
import { type Controller, controller, meets } from '../http/controller.ts';
import { firstSegment } from '../http/plugin-paths.ts';
import type { Original } from '../input/copy.ts';
import type { ModelObject } from '../model/record.ts';
import { optionsOf } from '../resource/options.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';
import { pushAction } from './action-screen.ts';
import { CrudOffer } from './crud-offer.ts';
import type { ResourceLinks } from './links.ts';

export const DUPLICATE_PATH = 'duplicate';

/** The screen `create`, if the controller's records can be copied into it. The app's own name wins. */
export function duplicating({ actionScreens, options, collection }: Resource): ActionScreen | undefined {
  const isOwn = (segment: string): boolean => segment === DUPLICATE_PATH || segment.startsWith(':');
  if (
    collection.actions[DUPLICATE_PATH] ||
    Object.keys(options.children ?? {})
      .map(firstSegment)
      .some(isOwn)
  ) {
    return undefined;
  }
  if (options.view === false || typeof options.view === 'function') return undefined;
  const screen = actionScreens.find(({ action }) => action.name === 'create' && action.editsRecord);
  return typeof screen?.setting === 'function' ? undefined : screen;
}

/** A copy shows what it holds, so it takes only what the record's page or its edit form would show the caller. */
function originalOf(c: Context, { route, resource }: ResourceLinks, record: ModelObject): Original {
  const offer = new CrudOffer(c, route, resource);
  const screens = offer.uri('update', record) === undefined ? (['view'] as const) : (['view', 'update'] as const);
  return {
    key: record.key,
    shows: (path) => screens.some((screen) => offer.fields(screen, path.slice(0, -1)).includes(path.at(-1) ?? '')),
  };
}

/** The create form, filled from a record. */
export function duplicateController(
  resource: Resource,
  screen: ActionScreen,
  linksOf: (c: Context) => ResourceLinks,
): Controller {
  const required = [optionsOf(resource.options.view).require, optionsOf(screen.setting).require];
  return controller({
    require: standingFor(
      (c: Context) => required.every((each) => meets(each, c)) && screen.action.allowed(c),
      ...required,
    ),
    index(c) {
      const links = linksOf(c);
      const original = originalOf(c, links, c.recordOf(resource.collection));
      return pushAction(c, links, screen, { original, crumb: { label: c.t('action.duplicate') } });
    },
  });
}
