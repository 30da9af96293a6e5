import { type Controller, controller } from '../http/controller.ts';
import type { AppOptions } from '../http/options.ts';
import { firstSegment, reservedPaths } from '../http/plugin-paths.ts';
import { RESERVED_SEGMENT } from '../http/route.ts';
import { snakeCase } from '../stack/layout-names.ts';
import { Home } from '../viewports/home.ts';
import { SiteLayout } from '../viewports/site-layout.ts';
import { crud } from './crud.ts';

/** Each name's segment: the name in snake case, with `_` added while the framework or an earlier name has that. */
export function segmentsOf(names: readonly string[], reserved: readonly string[] = []): Map<string, string> {
  const taken = new Set([RESERVED_SEGMENT, ...reserved.map(firstSegment)]);
  return new Map(
    names.map((name) => {
      let segment = snakeCase(name).replace(/[^\p{L}\p{N}_-]/gu, '_');
      while (taken.has(segment)) segment += '_';
      taken.add(segment);
      return [name, segment];
    }),
  );
}

/** What a config file says of one collection's screens. */
export interface ScreenChoices {
  /** The list's columns. */
  readonly fields?: readonly string[] | undefined;
  readonly summary?: boolean | undefined;
}

/**
 * A home page, and a CRUD controller for each collection at its name in snake case.
 * With `screens`, every list has the column chooser's button.
 */
export function defaultRoot(
  { model, title = 'Viewstack', plugins = [] }: AppOptions,
  screens?: ReadonlyMap<string, ScreenChoices>,
): Controller {
  if (!model) throw new Error('createApp needs a "root" controller, or a "model" to make one from.');
  const segments = segmentsOf(Object.keys(model), reservedPaths(plugins));
  const children = Object.entries(model).map(([name, collection]) => {
    const { fields, summary } = screens?.get(name) ?? {};
    const list = fields ? { fields, choosable: [] } : { choosable: true };
    return [
      segments.get(name),
      crud(collection, screens ? { list, summary: summary === false ? false : undefined } : {}),
    ];
  });
  return controller({
    base: (c) => c.pushViewport(SiteLayout, { title }),
    index: (c) => c.pushViewport(Home),
    children: Object.fromEntries(children),
  });
}
