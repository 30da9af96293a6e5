import type { CompiledQuery } from 'kysely';
import type { Settler, Terms } from '../../connections.ts';
import type { Client } from '../../driver.ts';
import type { SqliteDatabase } from '../selector.ts';
import { SharedDatabase } from './shared-database.ts';

const BEGINS = /^\s*(begin|savepoint)\b/i;
const SELECTS = /^\s*select\b/i;
/** What a select may ask about its own connection. */
const OWN_STATE = /\b(pragma_|last_insert_rowid|(total_)?changes\s*\()/i;

const shared = new WeakMap<SqliteDatabase, () => SharedDatabase | undefined>();

/** Undefined until an app uses the database. A script has nobody to hold up. */
export function sharedDatabase(database: SqliteDatabase): SharedDatabase | undefined {
  return shared.get(database)?.();
}

/** MikroORM gives the client itself each statement that is in no transaction. */
function shareSelects(client: Client, database: SqliteDatabase): void {
  const execute = client.executeQuery.bind(client);
  client.executeQuery = async <R>(...call: Parameters<typeof execute<R>>) => {
    const { sql = '', parameters } = call[0] as CompiledQuery;
    const state = sharedDatabase(database);
    if (!state || !SELECTS.test(sql) || OWN_STATE.test(sql)) {
      const result = await execute<R>(...call);
      if (state && BEGINS.test(sql)) state.joinsAll = true;
      return result;
    }
    const read = { sql, parameters, named: true, asker: call[1] };
    return { rows: (await state.read(read, async () => (await execute<R>(...call)).rows)) as R[] };
  };
}

export function sharingSettler(database: SqliteDatabase, client: Client, terms: () => Terms): Settler {
  let state: SharedDatabase | undefined;
  let covered = false;
  shared.set(database, () => {
    if (terms().shared) state ??= new SharedDatabase(database, terms);
    return state;
  });
  shareSelects(client, database);
  const destroy = client.destroy.bind(client);
  // The last connection to close removes the write-ahead log, which one that only reads cannot do.
  client.destroy = async () => {
    await state?.close();
    return destroy();
  };
  return {
    async connection(connection) {
      if (!covered) sharedDatabase(database)?.cover(connection);
      covered = state !== undefined;
      return undefined;
    },
  };
}
