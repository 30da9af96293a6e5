import { AsyncLocalStorage } from 'node:async_hooks';
import { type EntityMetadata, isRaw } from '@mikro-orm/core';
import type { EntityBinding } from '../binding.ts';
import { perBinding } from './per-binding.ts';
import type { Reading } from './reading.ts';
import { DEFERRED, SELF } from './sql.ts';
import { defer } from './statement.ts';

export interface StandIn {
  /** A subquery to read in place of the table. */
  readonly sql: string;
  /** Reads the rows that only the subquery has. */
  pastRows(): Promise<Record<string, unknown>[]>;
}

/** By the entity that has the table. */
export type StandIns = ReadonlyMap<EntityMetadata['class'], StandIn>;

const standIns = new AsyncLocalStorage<StandIns>();
/** By the mark that stands for a table in SQL. */
const usualNames = new WeakMap<object, Map<string, string>>();

export function withStandIns<R>(tables: StandIns, read: () => R): R {
  return standIns.run(tables, read);
}

/** The parts of an inherited table have none: they are joined with no alias, which a subquery would need. */
export function standInFor({ meta }: EntityBinding): StandIn | undefined {
  return meta.tptParent ? undefined : standIns.getStore()?.get(meta.root.class);
}

function qualifier({ orm, dialect }: EntityBinding, schema: string | undefined): string {
  const written = dialect.syntax.schema(schema === '*' ? undefined : schema, orm.config);
  return written ? `${dialect.syntax.name(written)}.` : '';
}

/** A table that names no schema is in the EntityManager's, which may differ for each request. */
function tableName(binding: EntityBinding, meta: EntityMetadata): string {
  const { orm, dialect } = binding;
  const name = dialect.syntax.name(meta.tableName);
  const fixed = meta.schema && meta.schema !== '*' ? meta.schema : undefined;
  const stored = (schema?: string): string => qualifier(binding, fixed ?? schema ?? orm.config.get('schema')) + name;
  const mark = defer(orm, ({ em }) => standInFor(binding)?.sql ?? stored(em.schema))('');
  usualNames.set(orm, (usualNames.get(orm) ?? new Map()).set(mark, stored()));
  return mark;
}

/** SQL for a statement that is the same for every caller: its tables are those of the ORM's own schema. */
export function withUsualTables({ orm }: EntityBinding, sql: string): string {
  return sql.replace(DEFERRED, (mark) => usualNames.get(orm)?.get(mark) ?? '');
}

function virtualQuery({ orm, meta }: EntityBinding, reading: Reading): string {
  const { expression } = meta;
  const query: unknown = typeof expression === 'function' ? expression(reading.fork(), {}, {}) : expression;
  if (typeof query === 'string') return query;
  if (isRaw(query)) return orm.em.getPlatform().formatQuery(query.sql, query.params);
  const builder = query as { getFormattedQuery?(): string } | undefined;
  if (builder?.getFormattedQuery) return builder.getFormattedQuery();
  throw new Error(`${meta.className} cannot be listed: its expression must give SQL or a QueryBuilder, not rows.`);
}

/** Table-per-type inheritance: the entity's own table joined to those of its parents. */
function inheritedTables(binding: EntityBinding): string {
  const name = (column: string): string => binding.dialect.syntax.name(column);
  const key = binding.keyColumns.map((column) => name(column.name)).join(', ');
  let tables = tableName(binding, binding.meta);
  for (let parent = binding.meta.tptParent; parent; parent = parent.tptParent) {
    tables += ` join ${tableName(binding, parent)} using (${key})`;
  }
  return `(select * from ${tables})`;
}

const sourceOf = perBinding((binding, meta: EntityMetadata): string => {
  if (meta.virtual) return `(${defer(binding.orm, (reading) => virtualQuery(binding, reading))(SELF)})`;
  return meta.tptParent ? inheritedTables(binding) : tableName(binding, meta);
});

/** What follows `from` or `join`. */
export function tableAs(binding: EntityBinding, alias: string): string {
  return `${sourceOf(binding, binding.meta)} as ${alias}`;
}
