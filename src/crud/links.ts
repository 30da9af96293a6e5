import type { Context } from '../http/context.ts';
import type { Route } from '../http/route.ts';
import { offers } from '../http/screen-finder.ts';
import { RECORD_PATH } from '../http/topic.ts';
import { isBlankFilter } from '../listing/filters.ts';
import { selectFields } from '../model/field-selection.ts';
import type { ModelObject } from '../model/record.ts';
import { formOptions } from '../resource/forms.ts';
import { optionsOf } from '../resource/options.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';
import { encodeQueryPart, type QueryChanges, queryPairs, withQuery } from '../stack/window.ts';
import type { ActionPrototype } from '../viewports/action-links.ts';
import { clickToken, type Opening } from '../viewports/link.ts';
import type { BulkLink } from '../viewports/list/list-view.ts';
import { addedScreens, isAddedOpen } from './offered-screens.ts';
import { takesClicks } from './one-click.ts';

/** Past this length, a page forgets where it was itself reached from, since servers refuse a URL of some kilobytes. */
const MAX_RETURN_LENGTH = 500;

/** An action with no more fields than this is small. */
const FEW_FIELDS = 3;

/** The current page, as the `return_to` of its links. Each row repeats it, so it holds nothing that it can do without. */
export function wayBack({ window }: Context): string {
  const needed = window.query.filter(
    (pair) => !isBlankFilter(pair) && !(pair[0] === 'return_to' && pair[1].length > MAX_RETURN_LENGTH),
  );
  return withQuery(window.path, needed);
}

/** The links to one CRUD controller's screens, as far as the caller may open them. */
export class ResourceLinks {
  readonly resource: Resource;
  readonly route: Route;
  /** The controller's own path. */
  readonly base: string;
  readonly #c: Context;
  readonly #back: string | undefined;
  readonly #suffix: string;

  /** `back` is where the screens that these links open should return to. */
  constructor(c: Context, route: Route, resource: Resource, back: string | undefined) {
    this.resource = resource;
    this.base = c.routing.pathOf(route);
    this.#c = c;
    this.route = route;
    this.#back = back === (this.base || '/') ? undefined : back;
    this.#suffix = this.#back === undefined ? '' : `?return_to=${encodeQueryPart(this.#back)}`;
  }

  offers(path?: string): boolean {
    return offers(this.#c, this.route, path);
  }

  /** The list, or where there is none, the nearest page above it. */
  get listUri(): string {
    const c = this.#c;
    if (this.offers()) return this.base || '/';
    for (const link of this.route.chain.toReversed()) {
      if (offers(c, link)) return c.routing.pathOf(link) || '/';
    }
    return c.prefix || '/';
  }

  /** Gives the address of one screen for each record. */
  recordUris(screen: string): (record: Pick<ModelObject, 'segment'>) => string {
    const [before, after] = [`${this.base}/id/`, `/${screen}${this.#suffix}`];
    return ({ segment }) => before + segment + after;
  }

  /** Gives each record's page, or undefined where the caller has none to open. */
  viewUris(): (record: Pick<ModelObject, 'segment'>) => string | undefined {
    return this.offers(`${RECORD_PATH}/view`) ? this.recordUris('view') : () => undefined;
  }

  /** Whether `uri` is a page of the record, and so is gone once the record is. */
  isPageOf(uri: string, record: ModelObject): boolean {
    return `${uri.split('?')[0]}/`.startsWith(`${this.base}/id/${record.segment}/`);
  }

  /** Edit first and delete last, with the app's own actions between. */
  memberActions(): Record<string, ActionPrototype<ModelObject>> {
    const rank = ({ action }: ActionScreen): number => ({ update: 0, delete: 2 })[action.name] ?? 1;
    const screens = this.#screens('record').sort((a, b) => rank(a) - rank(b));
    return Object.fromEntries(
      screens.map((screen) => {
        const { action, segment } = screen;
        const uriOf = this.#linksFor(screen).recordUris(encodeURIComponent(segment));
        const prototype: ActionPrototype<ModelObject> = {
          label: action.label,
          style: action.destructive ? 'danger' : action.name === 'update' ? 'primary' : 'secondary',
          opens: this.#opening(screen),
          method: takesClicks(screen) ? 'post' : undefined,
          uri: (record) => (action.allowed(this.#c, record) ? uriOf(record) : undefined),
        };
        return [action.name, prototype];
      }),
    );
  }

  /** The app's own actions, and then "New". `initial` fills in the new record's form, and `createOpens` is its default. */
  collectionActions(initial: QueryChanges = {}, createOpens?: Opening): Record<string, ActionPrototype<undefined>> {
    const screens = this.#screens('collection').sort(
      (a, b) => Number(a.segment === 'create') - Number(b.segment === 'create'),
    );
    return Object.fromEntries(
      screens.map((screen) => {
        const { action, segment } = screen;
        const creates = action.name === 'create';
        const query = queryPairs({ ...(creates && initial), return_to: this.#linksFor(screen).#back });
        const uri = withQuery(`${this.base}/${encodeURIComponent(segment)}`, query);
        const opens = this.#opening(screen, creates ? createOpens : undefined);
        const method = takesClicks(screen) ? 'post' : undefined;
        return [action.name, { label: action.label, uri, opens, method, style: creates ? 'primary' : 'secondary' }];
      }),
    );
  }

  /** The plug-ins' screens that have a label: for a record those of a record, and else those of the collection. */
  pluginActions(
    record: ModelObject | undefined,
    query: () => [string, string][] = () => [],
  ): Record<string, ActionPrototype<unknown>> | undefined {
    const screens = addedScreens.get(this.route);
    if (!screens) return undefined;
    const links: Record<string, ActionPrototype<unknown>> = {};
    for (const added of screens) {
      const { label, on } = added.screen;
      const isLinked = label !== undefined && (on === 'record') === (record !== undefined);
      if (!isLinked || added.path.includes('/:') || !isAddedOpen(this.#c, added, record)) continue;
      const path = added.path.split('/').map(encodeURIComponent).join('/');
      links[added.path] = {
        label,
        uri: record ? this.recordUris(path)(record) : () => withQuery(`${this.base}/${path}`, query()),
      };
    }
    return links;
  }

  bulkActions(): BulkLink[] {
    const links = this.#screens('selection').map((screen) => {
      const { action, segment } = screen;
      return {
        label: this.#c.t(action.label === 'action.deleteAll' ? 'list.bulk_delete' : action.label),
        uri: `${this.base}/${encodeURIComponent(segment)}`,
        destructive: action.destructive,
        once: takesClicks(screen) ? clickToken() : undefined,
        opens: this.#opening(screen),
      };
    });
    return links.sort((a, b) => Number(a.destructive) - Number(b.destructive));
  }

  /** A screen that the app draws itself may count on being a page, so it is one unless the app says otherwise. */
  #opening(screen: ActionScreen, byDefault?: Opening): Opening | undefined {
    if (takesClicks(screen)) return undefined;
    const { action, setting } = screen;
    const { opens, viewport, layout } = formOptions(this.resource, screen);
    if (opens || viewport || layout || typeof setting === 'function') return opens;
    const isSmall = !action.editsRecord && action.fields(this.#c).length <= FEW_FIELDS;
    return isSmall ? 'auto' : byDefault;
  }

  /** One click leads back to the very page of its button. */
  #linksFor(screen: ActionScreen): ResourceLinks {
    return takesClicks(screen) ? new ResourceLinks(this.#c, this.route, this.resource, wayBack(this.#c)) : this;
  }

  #screens(on: ActionScreen['on']): ActionScreen[] {
    return this.resource.actionScreens.filter((screen) => screen.on === on && this.offers(screen.path));
  }
}

/** Whether some screen of the controller that the caller may open has this file field. */
export function showsFile(links: ResourceLinks, name: string): boolean {
  const { list, view, form, update } = links.resource.options;
  const screens = [
    { path: undefined, selection: optionsOf(list), byDefault: [] },
    { path: `${RECORD_PATH}/view`, selection: optionsOf(view), byDefault: [name] },
    { path: `${RECORD_PATH}/update`, selection: { ...form, ...optionsOf(update) }, byDefault: [name] },
  ];
  return screens.some(
    ({ path, selection, byDefault }) => links.offers(path) && selectFields(selection, () => byDefault).includes(name),
  );
}
