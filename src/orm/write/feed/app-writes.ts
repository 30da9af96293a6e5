import {
  type Collection,
  type EntityMetadata,
  type EventSubscriber,
  helper,
  type MikroORM,
  ReferenceKind,
} from '@mikro-orm/core';
import { NativeQueryBuilder, type SqlEntityManager } from '@mikro-orm/sql';
import { currentTransaction } from '../../../model/write/commit/turns.ts';
import { inBatches } from '../../../model/write/shapes.ts';
import { type EntityBinding, keyOfEntity, keyToColumns } from '../../binding.ts';
import { OWN_TABLES } from '../../tables/kysely.ts';
import { takeOverFlushes } from '../flush.ts';
import { feedSubscribers } from '../inert.ts';
import { Sql } from '../sql.ts';
import { isCounted, RowCount } from './counting.ts';
import { Recorder } from './recorder.ts';
import { watchRows } from './statements.ts';
import { reachedThrough, tableNameOf } from './tables.ts';

// An action's own code and hooks may write in ways that no change set of its EntityManager shows.

const NAME = '(?:"(?:[^"]|"")+"|`(?:[^`]|``)+`|\\[[^\\]]+\\]|[\\p{L}\\p{N}_$]+)';
const VERB =
  '(?:insert|replace|merge)\\b[\\w\\s]*?\\binto|delete\\b[\\w\\s]*?\\bfrom|truncate(?:\\s+table)?|(?<!(?:for|do|key)\\s+)update(?:\\s+or\\s+\\w+)?';
const WRITTEN = new RegExp(`\\b(${VERB})\\s+(?:(?:only|ignore)\\s+)?(?:${NAME}\\.)?(${NAME})`, 'giu');

const watched = new WeakSet<MikroORM>();

/** The rows that hold what is in a collection of MikroORM's, as a table and a condition. */
function rowsBehind(recorder: Recorder, collection: Collection<object>): [string, string] {
  const { sql } = recorder;
  const { owner, property } = collection;
  const binding = recorder.bindingOf(helper(owner).__meta);
  const key = keyToColumns(binding, keyOfEntity(binding, owner)) ?? [];
  const pointing = (names: readonly string[]): string => {
    const columns = binding.keyColumns.map((column, at) => ({ ...column, name: names[at] ?? column.name }));
    return sql.among(columns, [key], 't');
  };
  if (property.kind === ReferenceKind.MANY_TO_MANY)
    return [tableNameOf(sql, sql.em.getMetadata().get(property.pivotEntity)), pointing(property.joinColumns)];
  const target = recorder.bindingOf(property.targetMeta as EntityMetadata);
  const items = inBatches(collection.getItems(false).map((item) => keyOfEntity(target, item)));
  const back = pointing(target.meta.properties[property.mappedBy]?.fieldNames ?? []);
  return [tableNameOf(sql, target.meta), [back, ...items.map((keys) => sql.hasKey(target, keys, 't'))].join(' or ')];
}

/** A flush writes link rows, and the rows of a collection that was not loaded, with no change set and no event. */
function watchCollections(binding: EntityBinding): void {
  const driver = binding.orm.em.getDriver();
  const sync = driver.syncCollections.bind(driver);
  driver.syncCollections = async (collections, options) => {
    const all = [...collections] as unknown as Collection<object>[];
    const em = all[0] && (helper(all[0].owner).__em as SqlEntityManager | undefined);
    const recorder = em && new Recorder(new Sql(em, binding.dialect), binding);
    if (!recorder?.wants()) return sync(all, options);
    // Both sides of a relation may name one link, so all are written together, and each table is watched once.
    const behind = all.map((collection) => rowsBehind(recorder, collection));
    let write = (): Promise<void> => sync(all, { ...options, ctx: new RowCount(recorder.sql).ctx });
    for (const [table, own] of Map.groupBy(behind, ([name]) => name)) {
      const inner = write;
      write = () => watchRows(recorder, table, anyOf(own.map(([, where]) => where)), inner);
    }
    return write();
  };
}

/** Nested in halves, since SQLite limits the depth of an expression. */
function anyOf(conditions: readonly string[]): string {
  if (conditions.length === 1) return `(${conditions[0]})`;
  const half = conditions.length >> 1;
  return `(${anyOf(conditions.slice(0, half))} or ${anyOf(conditions.slice(half))})`;
}

async function noteUnread(recorder: Recorder, statement: string): Promise<void> {
  const code = statement.replace(/"(?:[^"]|"")*"|`[^`]*`|('(?:[^']|'')*'|--.*|\/\*[\s\S]*?\*\/)/g, (all, text) =>
    text ? ' ' : all,
  );
  for (const [, verb = '', quoted = ''] of code.matchAll(WRITTEN)) {
    const name = quoted.replace(/^["`[]|["`\]]$/g, '');
    const isIt = (each: string): boolean => `.${each}`.toLowerCase().endsWith(`.${name.toLowerCase()}`);
    const tables = [...(await recorder.tables()).values()].filter((table) => isIt(table.name));
    const deletes = /^(delete|truncate|replace|merge)/i.test(verb);
    const reached = deletes ? reachedThrough(tables.flatMap(({ incoming }) => incoming)) : [];
    for (const table of tables.length > 0 ? [...tables, ...reached] : [{ name }]) recorder.unread(table.name);
  }
}

/** Which rows `nativeUpdate`, a query builder or plain SQL writes cannot be known, but which tables can. */
function watchStatements(binding: EntityBinding): void {
  const { orm, dialect } = binding;
  const connection = (orm.em as SqlEntityManager).getConnection('write');
  const execute = connection.execute.bind(connection);
  connection.execute = (async (...call: Parameters<typeof execute>) => {
    const [query, , , ctx, logged] = call;
    if (isCounted(ctx) || logged === OWN_TABLES || !currentTransaction()?.feed.wants(orm)) return execute(...call);
    const result = await execute(...call);
    const statement =
      typeof query === 'string' ? query : (query instanceof NativeQueryBuilder ? query.toRaw() : query).sql;
    if (/^\s*(select|pragma|explain query plan)\b/i.test(statement)) return result;
    const em = orm.em.fork({ disableContextResolution: true }) as SqlEntityManager;
    if (ctx) em.setTransactionContext(ctx);
    await noteUnread(new Recorder(new Sql(em, dialect), binding), statement);
    return result;
  }) as typeof execute;
}

/** Makes the feed see, as far as it can, what the app's code writes to this ORM while an action runs. */
export function watchAppWrites(binding: EntityBinding): void {
  const { orm, dialect } = binding;
  if (watched.has(orm)) return;
  watched.add(orm);
  watchCollections(binding);
  watchStatements(binding);
  const subscriber: EventSubscriber = {
    // Events of a flush come anyway. Naming no entity would mean all, and turn each bulk delete into single rows.
    getSubscribedEntities: () => [class NoEntity {}],
    onFlush({ em }) {
      if (currentTransaction()?.feed.wants(orm)) takeOverFlushes(new Sql(em as SqlEntityManager, dialect), orm);
    },
  };
  feedSubscribers.add(subscriber);
  orm.em.getEventManager().registerSubscriber(subscriber);
}
