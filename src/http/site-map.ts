import type { Collection } from '../model/collection.ts';
import type { Controller } from './controller.ts';
import { Navigation } from './navigation.ts';
import type { Route } from './route.ts';

function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  map.set(key, [...(map.get(key) ?? []), value]);
}

function isNarrowed(route: Route): number {
  return Number(route.controller.topic?.isNarrowed);
}

/** Where things are in the tree of controllers. */
export class SiteMap {
  readonly #byController = new Map<Controller, Route[]>();
  readonly #byCollection = new Map<Collection, Route[]>();
  readonly navigation: Navigation;

  constructor(root: Route) {
    const mistakes: string[] = [];
    for (const route of root.all) {
      const topic = route.controller.topic;
      append(this.#byController, route.controller, route);
      mistakes.push(...(topic?.mistakes(route) ?? []).map((mistake) => `${route.pattern || '/'}: ${mistake}`));
      if (topic && !topic.isTrash && !route.hasCaptures) append(this.#byCollection, topic.collection, route);
    }
    if (mistakes.length > 0) throw new Error(`The app's controllers have mistakes:\n${mistakes.join('\n')}`);
    for (const routes of this.#byCollection.values()) routes.sort((a, b) => isNarrowed(a) - isNarrowed(b));
    this.navigation = new Navigation(root.all);
  }

  /** Of a controller that is in the tree twice, the place nearest to `current`. */
  routeOf(controller: Controller, current: Route | undefined): Route {
    const routes = this.#byController.get(controller) ?? [];
    const nearness = (route: Route): number => route.chain.filter((link) => current?.chain.includes(link)).length;
    const route = routes.length > 1 ? routes.toSorted((a, b) => nearness(b) - nearness(a))[0] : routes[0];
    if (!route) throw new Error("This controller has no URI, because it is not among the app's controllers.");
    return route;
  }

  /** The CRUD controllers of a collection that need no captures, those over all of its records first. */
  homesOf(collection: Collection): readonly Route[] {
    return this.#byCollection.get(collection) ?? [];
  }

  /** The same, for each collection. */
  get homes(): (readonly Route[])[] {
    return [...this.#byCollection.values()];
  }
}
