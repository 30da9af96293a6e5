import { isDeepStrictEqual } from 'node:util';
import type { Context } from '../http/context.ts';
import { enter, hasBase } from '../http/enter.ts';
import type { Route } from '../http/route.ts';
import { offers } from '../http/screen-finder.ts';
import { Criteria, MAX_VALUES } from '../listing/criteria.ts';
import { filterEvents } from '../listing/filter-events.ts';
import { ALL } from '../listing/tabs.ts';
import type { Collection } from '../model/collection.ts';
import type { Condition, Filter } from '../model/query.ts';
import { optionsOf } from '../resource/options.ts';
import { resourceAt } from '../resource/resource.ts';
import { queryPairs, withQuery } from '../stack/window.ts';
import { asFilters } from './where-filters.ts';

/** Gives the address of a list that has exactly the records that pass these filters, if there is such a list. */
export type ListLinker = (filters: readonly Filter[]) => string | undefined;

/** The context in which a list would be drawn, unless its controllers refuse the caller or give them other records. */
async function contextAt(c: Context, route: Route, collection: Collection): Promise<Context | undefined> {
  if (!offers(c, route)) return undefined;
  if (!route.chain.some((link) => hasBase(link) && !c.routing.route?.chain.includes(link))) return c;
  const inner = await enter(c, route);
  return inner && isDeepStrictEqual(collection.scopeFor(inner), collection.scopeFor(c)) ? inner : undefined;
}

async function linkerAt(outer: Context, route: Route, where: Condition | undefined): Promise<ListLinker | undefined> {
  const resource = resourceAt(route);
  if (!resource || resource.via) return undefined;
  const { collection } = resource;
  const options = optionsOf(resource.options.list);
  // There is no telling what a list of the app's own making shows.
  if (typeof resource.options.list === 'function' || options.viewport) return undefined;
  const c = await contextAt(outer, route, collection);
  if (!c) return undefined;

  const [own] = resource.selection(c).where ?? [];
  if (own !== undefined && !isDeepStrictEqual(own, where)) return undefined;
  const left = own === undefined ? where : undefined;
  const criteria = new Criteria(collection, options, c);
  const tab = criteria.tabs.find(({ condition }) => isDeepStrictEqual(condition, left));
  const given = tab || left === undefined ? [] : asFilters(collection, left, c);
  if (!given) return undefined;

  const offered = new Set(criteria.filterPaths.map(({ path }) => path));
  const tabEvent = criteria.tabEvent(tab ?? criteria.tabs.find(({ name }) => name === ALL));
  return (more) => {
    const filters = [...given, ...more];
    const events = filters.every(({ field }) => offered.has(field)) && filterEvents(collection, filters, c);
    if (!events || Object.values(events).some(({ length }) => length > MAX_VALUES)) return undefined;
    return withQuery(outer.routing.pathOf(route) || '/', queryPairs({ tab: tabEvent, ...events }));
  };
}

/** Links to the records that meet `where`, in the first of the collection's lists that can show them and no others. */
export async function listLinker(
  c: Context,
  collection: Collection,
  where: Condition | undefined,
): Promise<ListLinker> {
  const linkers: ListLinker[] = [];
  for (const route of c.routing.siteMap.homesOf(collection)) {
    const linker = await linkerAt(c, route, where);
    if (linker) linkers.push(linker);
  }
  return (filters) => linkers.reduce<string | undefined>((uri, linker) => uri ?? linker(filters), undefined);
}
