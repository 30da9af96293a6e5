import { OTHERS_GROUP, VIEWS_GROUP } from '../model/groups.ts';
import { OutOfTime, withinTime } from '../model/time-limit.ts';
import type { NavigationItem } from '../viewports/context.ts';
import type { Context } from './context.ts';
import { enter, hasBase } from './enter.ts';
import type { Route } from './route.ts';

/** Milliseconds. A count is a courtesy, and is left out sooner than hold up a page. */
const COUNT_TIME = 250;

interface Entry {
  readonly route: Route;
  readonly group: string | undefined;
  /** The group is its collection's, and no controller has given it a place in the order. */
  readonly isSorted: boolean;
  readonly icon: string | undefined;
}

function entryOf(route: Route): Entry | undefined {
  const { topic, options } = route.controller;
  if (route.hasCaptures || !options.index || !(topic ? topic.inNavigation : options.label !== undefined)) return;
  const given = route.chain.findLast((link) => link.controller.options.group)?.controller.options.group;
  const ofModel = topic?.collection.definition.options;
  const group = given ?? (ofModel?.group || undefined);
  return { route, group, isSorted: group !== given, icon: options.icon ?? ofModel?.icon };
}

function byGroup({ group: a = '' }: Entry, { group: b = '' }: Entry): number {
  const last = [OTHERS_GROUP, VIEWS_GROUP];
  return last.indexOf(a) - last.indexOf(b) || a.localeCompare(b, 'en', { numeric: true });
}

type Counter = (c: Context) => number | Promise<number> | undefined;

/** Runs `count` as the route's own page would. A failure is logged, and must not take every page with it. */
async function countAt(outer: Context, route: Route, count: Counter): Promise<number | undefined> {
  try {
    const c = route.chain.slice(1).some(hasBase) ? await enter(outer, route) : outer;
    return c && (await withinTime(c, COUNT_TIME, async () => count(c)));
  } catch (error) {
    if (!(error instanceof OutOfTime)) outer.log.error({ err: error }, `The count of ${route.pattern || '/'} failed`);
    return undefined;
  }
}

/** The controllers that have an entry in the site's menu, in its order. */
export class Navigation {
  readonly #entries: readonly Entry[];

  constructor(routes: readonly Route[]) {
    const entries = routes.flatMap((route) => entryOf(route) ?? []);
    const sorted = entries.filter(({ isSorted }) => isSorted).sort(byGroup);
    this.#entries = [...entries.filter(({ isSorted }) => !isSorted), ...sorted];
  }

  get icons(): string[] {
    return this.#entries.flatMap(({ icon }) => icon ?? []);
  }

  itemsFor(c: Context): NavigationItem[] {
    const open = this.#entries.filter(({ route }) => c.routing.mayOpen(route));
    const current = c.routing.route?.chain.findLast(
      (link) => (link.parent || link === c.routing.route) && open.some(({ route }) => route === link),
    );
    return open.map(({ route, group, icon }) => {
      const { topic, options } = route.controller;
      const { count } = options;
      const records = (limit: number): Promise<number | undefined> =>
        countAt(c, route, (inner) => topic?.counter(inner)?.(limit));
      return {
        label: topic ? topic.title(c) : c.t(options.label ?? ''),
        uri: c.prefix + route.pattern || '/',
        group: group && c.t(group),
        icon,
        current: route === current,
        collection: topic?.collection,
        count: topic?.counter(c),
        tryCount: records,
        badge: typeof count === 'function' ? () => countAt(c, route, count) : count ? records : undefined,
      };
    });
  }
}
