import type { Collection } from '../model/collection.ts';
import type { RecordUris } from '../viewports/context.ts';
import type { Context } from './context.ts';
import type { Route } from './route.ts';
import { RECORD_PATH } from './topic.ts';

const PATHS = { view: `${RECORD_PATH}/view`, file: `${RECORD_PATH}/file/:field` };

/** Whether the CRUD controller at `route` has a screen at `path` that the caller may open. */
export function offers(c: Context, route: Route, path?: string): boolean {
  const screen = path === undefined ? route : route.below(path);
  return screen?.controller.options.index !== undefined && c.routing.mayOpen(screen);
}

/** Finds the screens that the app has for a collection. */
export class ScreenFinder {
  readonly #c: Context;
  readonly #found = { view: new Map<Collection, RecordUris>(), file: new Map<Collection, RecordUris>() };

  constructor(c: Context) {
    this.#c = c;
  }

  listUri(collection: Collection): string | undefined {
    const c = this.#c;
    const route = c.routing.siteMap.homesOf(collection).find((home) => offers(c, home));
    return route && (c.routing.pathOf(route) || '/');
  }

  createUri(collection: Collection): string | undefined {
    const c = this.#c;
    const route = c.routing.siteMap.homesOf(collection).find((home) => offers(c, home, 'create'));
    return route && `${c.routing.pathOf(route)}/create`;
  }

  recordUris(collection: Collection, screen: keyof typeof PATHS): RecordUris {
    const uris = this.#found[screen].get(collection) ?? this.#findRecordUris(collection, screen);
    this.#found[screen].set(collection, uris);
    return uris;
  }

  #findRecordUris(collection: Collection, screen: keyof typeof PATHS): RecordUris {
    const c = this.#c;
    const onChain = c.routing.route?.chain.filter((link) => link.controller.topic?.collection === collection) ?? [];
    // A related record may lie outside the current controller's part of the collection, but its own files do not.
    const [homes, nearest] = [c.routing.siteMap.homesOf(collection), onChain.reverse()];
    const candidates = screen === 'file' ? [...nearest, ...homes] : [...homes, ...nearest];
    const route = candidates.find((home) => offers(c, home, PATHS[screen]));
    if (!route) return () => undefined;
    const [before, after] = [`${c.routing.pathOf(route)}/id/`, `/${screen}`];
    return ({ segment }) => (segment === '' ? undefined : before + segment + after);
  }
}
