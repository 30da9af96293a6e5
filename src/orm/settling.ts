import type { MikroORM } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { CompiledQuery, type DatabaseConnection } from 'kysely';
import { primaryOf, replicasOf } from './availability.ts';
import { nativeClientOf, type Settler, type Terms } from './dialects/connections.ts';
import type { Client } from './dialects/driver.ts';
import { dialectOf } from './dialects/index.ts';

const termsByOrm = new WeakMap<MikroORM, Terms>();

function termsOf(orm: MikroORM): Terms {
  return termsByOrm.get(orm) ?? {};
}

/** Whether something runs each time that a connection leaves the pool, which may undo our settings. */
function mayReset({ config }: MikroORM): boolean {
  return config.get('sessionContext') === 'connection' || config.get('onReserveConnection') !== undefined;
}

/** Every query and transaction gets its connection from the executor, after the app's own hooks have seen it. */
function settleBeforeUse(orm: MikroORM, client: Client, coming: Promise<Settler>): void {
  const executor = client.getExecutor();
  const provide = executor.provideConnection.bind(executor);
  const settled = new WeakMap<DatabaseConnection, { terms: Terms; statement: string | undefined }>();
  const repeats = mayReset(orm);

  executor.provideConnection = async (use, options) => {
    const settler = await coming;
    const terms = termsOf(orm);
    settler.pool?.(terms);
    return provide(async (connection) => {
      const known = settled.get(connection);
      const isNew = known?.terms !== terms;
      const statement = isNew ? await settler.connection(connection, terms) : known.statement;
      if (statement && (isNew || repeats)) await connection.executeQuery(CompiledQuery.raw(statement));
      if (isNew) settled.set(connection, { terms, statement });
      return use(connection);
    }, options);
  };

  // `em.getKysely()` may add plug-ins, which makes a copy of the executor.
  for (const method of ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const) {
    const copy = executor[method].bind(executor);
    executor[method] = (plugins?: unknown) => copy(plugins as never).withConnectionProvider(executor);
  }
}

/** MikroORM makes its client with the first query, and another one after a reconnect. */
function onEachClient(connection: AbstractSqlConnection, found: (client: Client) => Promise<unknown>): void {
  const ensure = connection.ensureConnection.bind(connection);
  let latest: Client | undefined;
  connection.ensureConnection = async () => {
    await ensure();
    if (latest === connection.getClient()) return;
    latest = connection.getClient();
    await found(latest);
  };
}

/**
 * From now on, no setting of the server changes what a value means to this ORM, and its connections keep to `terms`.
 * A term that was given before stays as it is.
 */
export function settleConnections(orm: MikroORM, terms: Terms = {}): void {
  const { settler } = dialectOf(orm).connections;
  const before = termsByOrm.get(orm);
  if (!before || Object.keys(terms).some((name) => !(name in before))) termsByOrm.set(orm, { ...terms, ...before });
  if (before) return;
  for (const connection of [primaryOf(orm), ...replicasOf(orm)]) {
    onEachClient(connection, (client) => {
      const coming = nativeClientOf(connection).then((native) => settler(orm, native, connection, () => termsOf(orm)));
      settleBeforeUse(orm, client, coming);
      return coming;
    });
  }
}
