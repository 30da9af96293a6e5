import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { EntityManager, MikroORM } from '@mikro-orm/core';
import { Migrations } from './migrations.ts';

/** `viewstack migration` sets this global before it imports the app's entry. It never returns. */
export type MigrateHook = (migrations: Migrations) => Promise<never>;
export const MIGRATE_HOOK: symbol = Symbol.for('viewstack.migrateHook');

const MAKE = '"npx viewstack migration make <name>"';

/**
 * Runs the SQL files in `folder` that the database has not had yet, all or nothing, and gives their names.
 * `viewstack migration make` writes them. Call it before `reflect`.
 *
 * @example
 * const orm = await MikroORM.init({ dbName: 'shop.sqlite', entities });
 * await migrate(orm, new URL('migrations', import.meta.url));
 */
export async function migrate(
  orm: { readonly em: Pick<EntityManager, 'name'> },
  folder: string | URL,
): Promise<string[]> {
  const migrations = new Migrations(orm as MikroORM, folder instanceof URL ? fileURLToPath(folder) : resolve(folder));
  const hook: MigrateHook | undefined = Reflect.get(globalThis, MIGRATE_HOOK);
  if (hook) return hook(migrations);
  if (!existsSync(migrations.folder)) {
    throw new Error(`There is no folder ${migrations.folder}. Deploy it with the app, or start it with ${MAKE}.`);
  }
  const ran = await migrations.run();
  const missing = process.env.NODE_ENV === 'production' ? [] : await migrations.missing();
  if (missing.length > 0) {
    const advice = `Run ${MAKE}, and then "npx viewstack migration run".`;
    process.emitWarning(`The database lacks ${missing.join(', ')}. ${advice}`, { code: 'VIEWSTACK_MIGRATION' });
  }
  return ran;
}
