import type { MikroORM } from '@mikro-orm/core';
import {
  DatabaseSchema,
  SchemaComparator,
  type SchemaDifference,
  type SqlEntityManager,
  type SqlSchemaGenerator,
} from '@mikro-orm/sql';
import type { Database } from '../orm/dialects/dialect.ts';
import { PLUGIN_TABLE } from '../orm/introspect/selection.ts';

/** What it takes to make a database as the entities describe it. */
export interface Difference {
  /** Empty if there is nothing to do. */
  readonly script: string;
  /** The tables and columns that the script drops, with their values. */
  readonly dropped: readonly string[];
}

export function entitySchema(orm: MikroORM): DatabaseSchema {
  return (orm.schema as SqlSchemaGenerator).getTargetSchema();
}

/** The app's tables as they are now. */
export function storedSchema(orm: MikroORM): Promise<DatabaseSchema> {
  const { config } = orm;
  const em = orm.em as SqlEntityManager;
  const { skipTables = [], skipViews } = config.get('schemaGenerator');
  const [schemas, skipped] = [entitySchema(orm).getNamespaces(), [...skipTables, PLUGIN_TABLE]];
  const connection = em.getConnection('write');
  return DatabaseSchema.create(connection, em.getPlatform(), config, undefined, schemas, undefined, skipped, skipViews);
}

export function emptySchema(orm: MikroORM): DatabaseSchema {
  const platform = (orm.em as SqlEntityManager).getPlatform();
  return new DatabaseSchema(platform, orm.config.get('schema') ?? platform.getDefaultSchemaName() ?? '');
}

/** Views and triggers that no entity declares were made by hand, and stay. */
function keepHandMade(difference: SchemaDifference): void {
  difference.removedViews = {};
  for (const table of Object.values(difference.changedTables)) table.removedTriggers = {};
}

export async function differenceFrom({ orm, dialect }: Database, from: DatabaseSchema): Promise<Difference> {
  const em = orm.em.fork() as SqlEntityManager;
  const difference = new SchemaComparator(em.getPlatform()).compare(from, entitySchema(orm));
  keepHandMade(difference);
  const generate = (): string =>
    (orm.schema as SqlSchemaGenerator).diffToSQL(difference, { wrap: false, safe: false, dropTables: true });
  const script = (await dialect.migrating.script(difference, generate, em)).trim();
  const columns = Object.values(difference.changedTables).flatMap(({ toTable, removedColumns }) =>
    Object.values(removedColumns).map(({ name }) => `the column ${toTable.name}.${name}`),
  );
  const tables = Object.values(difference.removedTables).map(({ name }) => `the table ${name}`);
  return { script: script && `${script}\n`, dropped: [...tables, ...columns] };
}
