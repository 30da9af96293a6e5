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

/** The child controllers of the records that a request has loaded, whose related lists and nested rows it may show. */
function belowRecords(chain: readonly Route[]): Route[] {
  const records = chain.filter(({ pattern }) => pattern.endsWith(`/${RECORD_PATH}`));
  return records.toReversed().flatMap(({ children }) => children.filter(({ segment }) => !segment.startsWith(':')));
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
    const chain = c.routing.route?.chain ?? [];
    const isOfCollection = (route: Route): boolean => route.controller.topic?.collection === collection;
    const onChain = chain.filter(isOfCollection);
    // A related record may lie outside the current controller's part of the collection, but its own files do not.
    const [homes, nearest] = [c.routing.siteMap.homesOf(collection), onChain.reverse()];
    const candidates =
      screen === 'file'
        ? [...nearest, ...homes, ...belowRecords(chain).filter(isOfCollection)]
        : [...homes, ...nearest];
    const route = candidates.find((home) => offers(c, home, PATHS[screen]));
    if (!route) return () => undefined;
    const [before, after] = [`${c.routing.pathOf(route)}/id/`, `/${screen}`];
    return ({ segment }) => (segment === '' ? undefined : before + segment + after);
  }
}
