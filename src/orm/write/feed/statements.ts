import type { EntityMetadata } from '@mikro-orm/core';
import { formatKey } from '../../../model/key.ts';
import type { Key } from '../../../model/record.ts';
import { inBatches } from '../../../model/write/shapes.ts';
import type { EntityBinding } from '../../binding.ts';
import { keyInRow, type Sql } from '../sql.ts';
import { Refused } from '../violations.ts';
import { watchCascades } from './cascades.ts';
import { RowCount } from './counting.ts';
import { Recorder } from './recorder.ts';
import { type FoundRows, sameKeys } from './rows.ts';
import { reachedThrough, tableNameOf } from './tables.ts';

// Every statement that writes an entity's rows goes through one of these. Each checks that it touched the rows that it
// meant to, and tells the feed. With no listener, they read only where the count of rows leaves a doubt.

/** One table of an entity. */
export interface EntityTable {
  readonly sql: Sql;
  readonly binding: EntityBinding;
  /** It differs from the binding's in table-per-type inheritance. */
  readonly meta: EntityMetadata;
}

export async function findRemaining(sql: Sql, binding: EntityBinding, keys: readonly Key[]): Promise<Key[]> {
  const from = `${sql.exactly(binding, binding.keyColumns, 't', 'k')} from ${sql.table(binding.meta)} t`;
  const rows = await sql.rows(`select ${from} where ${sql.hasKey(binding, keys, 't')}`);
  return rows.map((row) => keyInRow(binding, row, 'k'));
}

async function exists({ sql, binding }: EntityTable, key: Key): Promise<boolean> {
  return (await findRemaining(sql, binding, [key])).length > 0;
}

/** `keyOf` gives the new row's key. Unless `keyGiven`, the database makes that. */
export async function insertRow(
  target: EntityTable,
  { keyGiven, keyOf }: { readonly keyGiven: boolean; keyOf(): Promise<Key> },
  insert: (count: RowCount) => Promise<void>,
): Promise<void> {
  const { sql, binding, meta } = target;
  const recorder = new Recorder(sql, binding);
  const name = tableNameOf(sql, meta);
  const count = new RowCount(sql, await recorder.isDiverted(name, 'replace'));
  await insert(count).catch((error) => {
    // MikroORM may fail on the key that it did not get.
    throw count.rows === 0 ? new Refused('denied', binding) : error;
  });
  // A trigger that has put the row into a table that inherits from this one also counts none.
  if (count.rows === 0 && !(keyGiven && (await exists(target, await keyOf())))) throw new Refused('denied', binding);
  const table = recorder.wants(name) && (await recorder.open(name));
  if (table && !recorder.tell(table, undefined, await recorder.readOne(table, binding, await keyOf())))
    recorder.unread(name);
}

/** As `insertRow`, for `total` rows that share their statements. If the database skips any, it refuses them all. */
export async function insertRows(
  { sql, binding, meta }: EntityTable,
  total: number,
  insert: (count: RowCount) => Promise<void>,
  keysOf: () => Promise<Key[]>,
): Promise<Key[]> {
  const recorder = new Recorder(sql, binding);
  const name = tableNameOf(sql, meta);
  const count = new RowCount(sql, await recorder.isDiverted(name, 'replace'));
  await insert(count).catch((error) => {
    // MikroORM fails on the keys that it did not get.
    throw error instanceof TypeError && (count.rows ?? total) < total ? new Refused('denied', binding) : error;
  });
  if (count.rows !== total) throw new Refused('denied', binding);
  const keys = await keysOf();
  const table = recorder.wants(name) && (await recorder.open(name));
  if (!table) return keys;
  const rows = await recorder.read(table, `where ${sql.hasKey(binding, keys, 't')}`);
  for (const row of rows.values()) recorder.tell(table, undefined, row);
  if (rows.size < total) recorder.unread(name);
  return keys;
}

/** `update` gives the row's key, if it has changed that. */
export async function updateRow(
  target: EntityTable,
  key: Key,
  update: (count: RowCount) => Promise<Key | undefined>,
): Promise<void> {
  const { sql, binding, meta } = target;
  const recorder = new Recorder(sql, binding);
  const name = tableNameOf(sql, meta);
  const looks = recorder.wants(name) || (await recorder.isDiverted(name, 'update'));
  const table = looks ? await recorder.open(name) : undefined;
  const before = table && (await recorder.readOne(table, binding, key));
  const count = new RowCount(sql, await recorder.isDiverted(name, 'replace'));
  const moved = await update(count);
  const after = table && (await recorder.readOne(table, binding, moved ?? key));
  const changed = table && before && after && recorder.tell(table, before, after);
  if (table && (before ? !after : count.rows)) recorder.unread(name);
  // A row that has left a view has been changed too.
  if (count.rows === 0 && !changed && (await exists(target, key))) throw new Refused('denied', binding);
}

/**
 * Gives the keys of the rows that the database has left as they were. One that a trigger has marked as deleted in its
 * place is not among them. `cascade`: they go because a row that they depend on does.
 */
export async function deleteRows(
  target: EntityTable,
  keys: readonly Key[],
  cascade: boolean,
  remove?: (count: RowCount) => Promise<void>,
): Promise<Key[]> {
  const { sql, binding, meta } = target;
  const recorder = new Recorder(sql, binding);
  const name = tableNameOf(sql, meta);
  const diverted = await recorder.isDiverted(name, 'delete');
  const reached = recorder.wants() ? reachedThrough((await recorder.tables()).get(name)?.incoming ?? []) : [];
  const looks = diverted || [{ name }, ...reached].some((each) => recorder.wants(each.name));
  const table = looks ? await recorder.open(name) : undefined;
  const where = `where ${sql.hasKey(binding, keys, 't')}`;
  const before: FoundRows = table ? await recorder.read(table, where) : new Map();
  const tellCascades = table && (await watchCascades(recorder, table, before));
  const count = new RowCount(sql);
  await (remove ? remove(count) : count.run(`delete from ${sql.table(meta)} where ${sql.hasKey(binding, keys)}`));
  // The count also falls short of rows that a cascade took first.
  const doubtful = diverted || (count.rows ?? 0) < keys.length;
  if (!table) return doubtful ? findRemaining(sql, binding, keys) : [];

  await tellCascades?.();
  if ((count.rows ?? 0) > before.size) recorder.unread(name);
  const after: FoundRows = doubtful ? await recorder.read(table, where) : new Map();
  const left = [...before].filter(([id, row]) => !recorder.tell(table, row, after.get(id), cascade));
  const segments = new Set(left.map(([, { key }]) => formatKey(key ?? [])));
  return keys.filter((key) => segments.has(formatKey(key)));
}

/**
 * Tells the feed what `write` does to the rows of a table that meet a condition, before it or after it. The table has
 * the alias `t`. This is for statements whose rows are not known by key.
 */
export async function watchRows<R>(
  recorder: Recorder,
  name: string,
  where: string,
  write: () => Promise<R>,
): Promise<R> {
  const table = recorder.wants(name) && (await recorder.open(name));
  if (!table) return write();
  const before = await recorder.read(table, `where ${where}`);
  const tellCascades = await watchCascades(recorder, table, before);
  const result = await write();
  const after = await recorder.read(table, `where ${where}`);
  const left = table.key.length > 0 ? [...before].filter(([id]) => !after.has(id)).map(([, row]) => row) : [];
  for (const batch of inBatches(left))
    for (const [id, row] of await recorder.read(table, `where ${sameKeys(recorder.sql, table, batch)}`))
      after.set(id, row);
  await tellCascades();
  for (const id of new Set([...before.keys(), ...after.keys()])) recorder.tell(table, before.get(id), after.get(id));
  return result;
}
