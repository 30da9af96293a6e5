import { APP_HOOK, type AppHook } from '../http/app-hook.ts';
import { MIGRATE_HOOK, type MigrateHook } from '../migrations/migrate.ts';
import type { Migrations } from '../migrations/migrations.ts';
import { requireEntry } from './app-entry.ts';
import { runUntil } from './load-app.ts';

/** Runs the app's entry as far as its call of `migrate`, which runs nothing, and gives `work` its migrations. */
export async function withMigrations(
  app: string | undefined,
  work: (migrations: Migrations) => Promise<void>,
): Promise<number> {
  const migrations = await runUntil<Migrations>(requireEntry(app), 'migrate', ({ resolve, reject }) => {
    const stop = (): Promise<never> => new Promise(() => {});
    const onMigrate: MigrateHook = (found) => {
      resolve(found);
      return stop();
    };
    const onCreateApp: AppHook['take'] = () => {
      reject(
        new Error(
          'the app does not call migrate(orm, folder) before createApp. See guides/migrations.md in the manual.',
        ),
      );
      return stop();
    };
    Reflect.set(globalThis, MIGRATE_HOOK, onMigrate);
    Reflect.set(globalThis, APP_HOOK, { take: onCreateApp });
  });
  await work(migrations).finally(() => migrations.database.orm.close());
  return 0;
}
