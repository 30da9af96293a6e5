import { spawnSync } from 'node:child_process';
import Module from 'node:module';
import { dirname, join } from 'node:path';
import { APP_HOOK, type AppHook } from '../http/app-hook.ts';
import type { AppOptions } from '../http/options.ts';
import type { Runtime } from '../http/runtime.ts';
import { builtInWidgets, packageRoot } from '../skin/package-root.ts';
import { SkinError, shortPath } from '../skin/skin-error.ts';
import type { AppEntry } from './app-entry.ts';
import { AppError } from './app-error.ts';

const PATIENCE = 60;

/** An app that was stopped in `createApp`. */
export interface LoadedApp {
  readonly options: AppOptions;
  /** Throws what `createApp` would. No plugin is set up. */
  build(): Runtime;
}

/** The app cannot be looked at, through no mistake of its own. */
export class OtherCopyError extends Error {
  override readonly name = 'OtherCopyError';
}

function otherCopy(theirs: string): OtherCopyError {
  const fix = [packageRoot, join(packageRoot, 'dist')].includes(theirs)
    ? 'One is the source and one is compiled: give both the same "-C viewstack-source", or neither.'
    : 'Run the app\'s own copy: "npx viewstack …" in its folder.';
  return new OtherCopyError(`the app imports the Viewstack in ${theirs}, but this command is ${packageRoot}.\n${fix}`);
}

/** Env files, conditions and loaders work only from Node's command line, so the command starts over with them. */
function runAgainWith(flags: readonly string[]): void {
  if (flags.every((flag) => process.execArgv.includes(flag))) return;
  const args = [...process.execArgv, ...flags, ...process.argv.slice(1)];
  process.exit(spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1);
}

/** Runs an app's entry until it calls `name`. `intercept` sets the hook that stops it there, and settles the result. */
export async function runUntil<T>(
  { file, nodeFlags, args }: AppEntry,
  name: string,
  intercept: (outcome: PromiseWithResolvers<T>) => void,
): Promise<T> {
  runAgainWith(nodeFlags);
  const outcome = Promise.withResolvers<T>();
  const { promise, reject } = outcome;
  const uncalled = (): void =>
    reject(new Error(`${shortPath(file)} did not call ${name}. Name the file that does with --app <file>.`));
  const threw = (error: unknown): void => reject(error instanceof SkinError ? error : new AppError(error, file));
  const { log } = console;
  const slow = new Error(`${shortPath(file)} has not called ${name} after ${PATIENCE} seconds. Is it the app's entry?`);
  const patience = setTimeout(reject, PATIENCE * 1000, slow).unref();
  intercept(outcome);
  process.argv = [process.execPath, file, ...args];
  // What the app prints must not mix with the command's own output.
  console.log = console.error;
  process.on('beforeExit', uncalled).on('uncaughtException', threw);
  try {
    // As the main module, so that an entry which asks `import.meta.main` runs. What it throws is then uncaught.
    Module.runMain(file);
    return await promise;
  } finally {
    console.log = log;
    clearTimeout(patience);
    process.off('beforeExit', uncalled).off('uncaughtException', threw);
  }
}

/** Runs an app's entry as far as its call of `createApp`, which never returns, so that it never listens. */
export function loadApp(entry: AppEntry): Promise<LoadedApp> {
  return runUntil<LoadedApp>(entry, 'createApp', ({ resolve, reject }) => {
    const hook: AppHook = {
      take(widgets, options, build) {
        if (widgets === builtInWidgets) resolve({ options, build });
        else reject(otherCopy(dirname(widgets)));
        return new Promise(() => {});
      },
    };
    Reflect.set(globalThis, APP_HOOK, hook);
  });
}
