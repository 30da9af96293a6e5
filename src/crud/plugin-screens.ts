import { standingFor } from '../http/admission.ts';
import type { Context } from '../http/context.ts';
import { type Controller, controller, meets } from '../http/controller.ts';
import type { CrudScreen } from '../http/crud-screen.ts';
import type { AppOptions } from '../http/options.ts';
import type { Plugin } from '../http/plugin.ts';
import { firstSegment } from '../http/plugin-paths.ts';
import type { Route } from '../http/route.ts';
import { RECORD_PATH } from '../http/topic.ts';
import { type Resource, resourceAt } from '../resource/resource.ts';
import { didYouMean } from '../stack/did-you-mean.ts';
import { CrudOffer } from './crud-offer.ts';
import { type AddedScreen, addedScreens, type FoundScreen, findScreen, isOpen } from './offered-screens.ts';
import { SUMMARY_PATH, summaryScreen } from './summary/summary-screen.ts';

const SCREEN_NAMES = ['list', 'view', 'export', 'create', 'update', 'delete'];

function followsOf({ on, follows = on === 'record' ? 'view' : 'list' }: CrudScreen): string[] {
  return [follows].flat();
}

function mistakeIn(screen: CrudScreen): string | undefined {
  if (screen.on !== 'collection' && screen.on !== 'record') return `needs "on": 'collection' or 'record'.`;
  if (typeof screen.index !== 'function') return 'needs an "index" function.';
  const unknown = followsOf(screen).find((name) => !SCREEN_NAMES.includes(name));
  if (unknown === undefined) return undefined;
  return `cannot follow "${unknown}", only ${SCREEN_NAMES.join(', ')}.${didYouMean(unknown, SCREEN_NAMES)}`;
}

function screensOf({ name, crudScreens = {} }: Plugin): [string, CrudScreen][] {
  const screens = Object.entries(crudScreens);
  for (const [path, screen] of screens) {
    const mistake = path.startsWith(':') ? 'must start with a name, not a capture.' : mistakeIn(screen);
    if (mistake) throw new Error(`The screen "${path}" of the plugin "${name}" ${mistake}`);
  }
  return screens;
}

/** Whether the app answers at this path's first segment already, by its name or by a capture. */
function isTaken(parent: Route, path: string): boolean {
  return parent.children.some(({ segment }) => segment === firstSegment(path) || segment.startsWith(':'));
}

function controllerFor(home: Route, resource: Resource, screen: CrudScreen, followed: FoundScreen[]): Controller {
  const requirements = followed.flatMap(({ route: { controller } }) => [
    controller.options.require,
    controller.options.requireIndex,
  ]);
  return controller({
    methods: screen.methods,
    require: standingFor(
      (c: Context) => followed.some((each) => isOpen(c, each)) && meets(screen.require, c),
      ...requirements,
      screen.require,
    ),
    index(c) {
      const record = screen.on === 'record' ? c.recordOf(resource.collection) : undefined;
      if (!followed.some((each) => isOpen(c, each, record))) c.forbid();
      return screen.index(c, new CrudOffer(c, home, resource));
    },
  });
}

function addTo(
  home: Route,
  resource: Resource,
  screens: readonly [string, CrudScreen][],
  app: AppOptions,
): AddedScreen[] {
  // All are chosen before any is added, so that only the app's own names count as taken.
  const chosen = screens.flatMap(([path, screen]) => {
    const parent = screen.on === 'record' ? home.below(RECORD_PATH) : home;
    if (!parent || isTaken(parent, path) || screen.when?.(resource.collection, app) === false) return [];
    const found = followsOf(screen).flatMap((name) => findScreen(home, resource, name) ?? []);
    const followed = found.filter(({ isReplaced }) => !isReplaced);
    return followed.length > 0 ? { parent, path, screen, followed } : [];
  });
  return chosen.map(({ parent, path, screen, followed }) => {
    const route = parent.add(path, controllerFor(home, resource, screen, followed));
    return { path, route, screen, followed };
  });
}

/** Gives every CRUD controller under `root` the plug-ins' screens, and its summary. */
export function addPluginScreens(root: Route, plugins: readonly Plugin[], app: AppOptions): void {
  const screens = plugins.flatMap(screensOf);
  for (const home of root.all) {
    const resource = resourceAt(home);
    if (!resource) continue;
    const added = addTo(home, resource, screens, app);
    // It comes last, and so gives way to a plug-in's screen too.
    const summary = summaryScreen(resource);
    addedScreens.set(home, [...added, ...addTo(home, resource, summary ? [[SUMMARY_PATH, summary]] : [], app)]);
  }
}
