import { standingFor } from '../http/admission.ts';
import type { Context } from '../http/context.ts';
import { type Controller, controller, meets } from '../http/controller.ts';
import type { Crud } from '../http/crud-screen.ts';
import { firstSegment } from '../http/plugin-paths.ts';
import type { Original } from '../input/copy.ts';
import { optionsFor } from '../model/field-selection.ts';
import type { ModelObject } from '../model/record.ts';
import { formOptions } from '../resource/forms.ts';
import { type FormScreen, optionsOf } from '../resource/options.ts';
import { type DrawnBy, isOwnDrawing, isOwnFieldDrawing } from '../resource/own-drawing.ts';
import { relatedOf } from '../resource/related.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';
import type { ListOptions } from '../viewports/list/list-view.ts';
import { pushAction } from './action-screen.ts';
import { CrudOffer } from './crud-offer.ts';
import type { ResourceLinks } from './links.ts';
import { plainOnPage } from './plain-fields.ts';

export const DUPLICATE_PATH = 'duplicate';

function editScreen({ actionScreens }: Resource, name: 'create' | 'update'): ActionScreen | undefined {
  const screen = actionScreens.find(({ action }) => action.name === name && action.editsRecord);
  return typeof screen?.setting === 'function' ? undefined : screen;
}

function drawsAlike(one: DrawnBy, other: DrawnBy): boolean {
  return !isOwnDrawing(one) || (one.layout === other.layout && one.viewport === other.viewport);
}

/** The options of the edit form, unless it may keep back something that the create form would show. */
function editOptions(resource: Resource, create: ActionScreen): FormScreen | undefined {
  const update = editScreen(resource, 'update');
  const options = update && formOptions(resource, update);
  return options && drawsAlike(options, formOptions(resource, create)) ? options : undefined;
}

/** The screen `create`, if the controller's records can be copied into it. The app's own name wins. */
export function duplicating(resource: Resource): ActionScreen | undefined {
  const { options, collection } = resource;
  const segments = Object.keys(options.children ?? {}).map(firstSegment);
  const isTaken = segments.some((segment) => segment === DUPLICATE_PATH || segment.startsWith(':'));
  if (isTaken || collection.actions[DUPLICATE_PATH]) return undefined;
  const create = editScreen(resource, 'create');
  if (!create || options.view === false || typeof options.view === 'function') return undefined;
  return isOwnDrawing(optionsOf(options.view)) && !editOptions(resource, create) ? undefined : create;
}

/** Whether the caller is shown a field, given the relations that lead there and its own name. */
type Shows = Original['shows'];

function shownOnPage(c: Context, offer: Crud, { route, resource }: ResourceLinks): Shows {
  const plain = plainOnPage(offer, resource);
  const { related } = optionsOf(resource.options.view);
  return ([name = '', ...inner]) => {
    const [column] = inner;
    if (!plain.includes(name) || inner.length > 1) return false;
    if (column === undefined) return true;
    const listed = relatedOf(c, route, resource).find(({ field }) => field.name === name);
    const path = listed?.relation.target.path(column);
    const own = related && !Array.isArray(related) ? (related as Record<string, ListOptions>)[name] : undefined;
    const list = { ...optionsOf(listed?.found?.resource.options.list), ...own };
    if (!path || isOwnDrawing(own ?? {}) || isOwnFieldDrawing(list, path)) return false;
    return offer.fields('view', [name]).includes(column);
  };
}

function shownInForm(offer: Crud, resource: Resource, create: ActionScreen): Shows {
  const [edit, blank] = [editOptions(resource, create), formOptions(resource, create)];
  return (route) => {
    const field = resource.collection.allFields.get(route[0] ?? '');
    if (!edit || !field) return false;
    const isAlike = drawsAlike(optionsFor(edit, field.name, field), optionsFor(blank, field.name, field));
    return isAlike && offer.fields('update', route.slice(0, -1)).includes(route.at(-1) ?? '');
  };
}

/** A copy shows what it holds, so it takes only what the record's page or its edit form would show the caller. */
function originalOf(c: Context, links: ResourceLinks, create: ActionScreen, record: ModelObject): Original {
  const offer = new CrudOffer(c, links.route, links.resource);
  const screens = [shownOnPage(c, offer, links)];
  if (offer.uri('update', record) !== undefined) screens.push(shownInForm(offer, links.resource, create));
  return { key: record.key, shows: (route) => screens.some((shows) => shows(route)) };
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
      const original = originalOf(c, links, screen, c.recordOf(resource.collection));
      return pushAction(c, links, screen, { original, crumb: { label: c.t('action.duplicate') } });
    },
  });
}
