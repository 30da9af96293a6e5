import type { Runtime } from '../../http/runtime.ts';
import { formPages } from '../form-page.ts';
import { resourceAt } from '../resource.ts';
import { Findings, type IdleOption } from './findings.ts';
import { checkCollection } from './in-model.ts';
import { checkFormPage, checkScreens } from './in-screens.ts';

/** The words of the app's own layouts and widgets that look at options. Any of them may be an option that they read. */
function wordsOfOwnSkins({ skins, skinNames }: Runtime): Set<string> {
  const sources = skins.ownSources(skinNames.length > 0 ? skinNames : skins.names);
  return new Set(sources.flatMap((text) => (/\boptions\b/.test(text) && text.match(/[\w$]+/g)) || []));
}

/** The options of an app's model and screens that are misspelt, or do nothing where they stand. */
export function idleOptions(runtime: Runtime): IdleOption[] {
  const findings = new Findings();
  const collections = new Set(Object.values(runtime.options.model ?? {}));
  for (const route of runtime.root.all) {
    const page = formPages.get(route.controller);
    if (page) {
      collections.add(page.action.collection);
      checkFormPage(findings, page.screen, route.pattern || '/');
    }
    const resource = route.controller.topic?.isTrash ? undefined : resourceAt(route);
    if (!resource) continue;
    collections.add(resource.collection);
    checkScreens(findings, resource, route.pattern || '/');
  }
  for (const collection of collections) checkCollection(findings, collection);
  const { all } = findings;
  if (all.length === 0) return all;
  const read = wordsOfOwnSkins(runtime);
  return all.filter(({ name }) => !read.has(name));
}

/** Stops a start in development, and otherwise warns, since the app works in all else. */
export function reportIdleOptions(runtime: Runtime): void {
  const idle = idleOptions(runtime);
  if (runtime.development && idle.some(({ doubtful }) => !doubtful)) {
    throw new Error(["The app's options have mistakes:", ...idle.map(({ message }) => message)].join('\n  '));
  }
  for (const { message } of idle) runtime.logger.warn(message);
}
