import type { Hono } from 'hono';
import { languageDetector } from 'hono/language';
import { defaultRoot } from './crud/default-root.ts';
import { addPluginScreens } from './crud/plugin-screens.ts';
import { APP_HOOK, type AppHook } from './http/app-hook.ts';
import { addHealthRoutes } from './http/health.ts';
import { type AppOptions, unknownOptions } from './http/options.ts';
import type { Plugin } from './http/plugin.ts';
import { addPluginControllers } from './http/plugin-paths.ts';
import { nearestLanguage } from './http/preferences.ts';
import { Route } from './http/route.ts';
import { Runtime } from './http/runtime.ts';
import { securityHeaders } from './http/security-headers.ts';
import { addRoutes } from './http/serve.ts';
import { settleConnections } from './orm/settling.ts';
import { reportIdleOptions } from './resource/idle/report.ts';
import { siteSearch } from './search/plugin.ts';
import { builtInWidgets } from './skin/package-root.ts';

/** The app's own controllers, and around them the plug-ins'. */
function routesOf(options: AppOptions, builtIn: readonly Plugin[]): Route {
  const { plugins = [] } = options;
  const root = Route.root(options.root ?? defaultRoot(options));
  addPluginControllers(root, plugins);
  addPluginControllers(root, builtIn);
  addPluginScreens(root, plugins, options);
  return root;
}

/**
 * A Hono app that answers with the controllers under `root`. Serve it, or mount it in another with `route`.
 *
 * @example
 * const app = await createApp({ model: reflect(orm), title: 'Bookshop' });
 * await listen(app, { port: 3000 });
 */
export async function createApp(options: AppOptions): Promise<Hono> {
  const hook: AppHook | undefined = Reflect.get(globalThis, APP_HOOK);
  const builtIn = siteSearch(options);
  const build = (): Runtime => new Runtime(options, routesOf(options, builtIn), builtIn);
  if (hook) return hook.take(builtInWidgets, options, build);
  const unknown = unknownOptions(options);
  if (unknown.length > 0) throw new Error(unknown.join('\n'));
  const runtime = build();
  reportIdleOptions(runtime);
  const { hono, locales, orm } = runtime;
  // These are imported on demand, so that production never loads them.
  const hasTools = runtime.development && options.developmentTools !== false;
  // The gallery is an app of its own, with its own headers and inspector, so it comes before both.
  if (hasTools) (await import('./gallery/mount.ts')).addGallery(runtime, createApp);
  hono.use(securityHeaders(options.secureHeaders));
  if (hasTools) runtime.observer = (await import('./dev/develop.ts')).develop(runtime);
  if (locales.size > 1) {
    hono.use(
      languageDetector({
        supportedLanguages: [...locales.keys()],
        fallbackLanguage: [...locales.keys()][0],
        order: ['cookie', 'header'],
        lookupCookie: runtime.cookieName('language'),
        caches: false,
        convertDetectedLanguage: (tag) => nearestLanguage(tag, [...locales.keys()]),
      }),
    );
  }
  // Before the limit on statements, which a migration may well exceed.
  for (const { tables } of runtime.plugins) await tables?.open(orm);
  const { statementTimeout = 30_000 } = options;
  const limit = statementTimeout ? { timeout: Math.ceil(statementTimeout) } : {};
  if (orm) settleConnections(orm, { shared: true, ...limit });
  addHealthRoutes(runtime);
  for (const plugin of runtime.plugins) await plugin.setup?.(runtime);
  await Promise.all(runtime.skinNames.map((name) => runtime.skinFor(name))).catch((error) => {
    if (!runtime.observer?.outlives(error)) throw error;
  });

  addRoutes(runtime);
  return hono;
}
