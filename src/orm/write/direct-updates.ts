import { type EntityProperty, isRaw, raw } from '@mikro-orm/core';
import { inBatches } from '../../model/write/shapes.ts';
import type { KeyedRowWrite } from '../../model/write/writer.ts';
import type { EntityBinding } from '../binding.ts';
import { payloadOf } from './direct.ts';
import type { Payload } from './exact-writes.ts';
import { RowCount } from './feed/counting.ts';
import { isDiverted } from './feed/diversions.ts';
import { Recorder } from './feed/recorder.ts';
import { findRemaining, updateRow } from './feed/statements.ts';
import { tableNameOf } from './feed/tables.ts';
import { inertProperties } from './inert.ts';
import type { Sql } from './sql.ts';

// Updates that build no entity, on the terms of `direct.ts`.

/** Each row is compared with the conditions of those before it, so a longer statement would be slower. */
const MOST_TOGETHER = 50;

interface DirectUpdate {
  readonly payload: Payload;
  /** The condition for the row. */
  readonly row: string;
}

/** Undefined if it needs an entity. */
async function directUpdate(
  sql: Sql,
  binding: EntityBinding,
  { key, values, adjust }: KeyedRowWrite,
): Promise<DirectUpdate | undefined> {
  const { meta, orm } = binding;
  const names = Object.keys(values);
  if (adjust || names.length === 0 || names.some((name) => binding.property(name).primary)) return undefined;
  const inert = inertProperties(sql, meta, 'update');
  if (!inert || (await isDiverted(sql, orm, tableNameOf(sql, meta), 'update'))) return undefined;
  const row = sql.hasKey(binding, [key]);
  const payload = await payloadOf(sql, binding, inert, values, row);
  return payload && { payload, row };
}

/**
 * Runs the statement for updates that set the same properties, of the rows that meet `where`. It has placeholders, so
 * that a query log shows the values only where it shows MikroORM's.
 */
function run(
  count: RowCount,
  sql: Sql,
  { meta }: EntityBinding,
  updates: DirectUpdate[],
  where: string,
): Promise<void> {
  const escaped = (name: string): string => name.replaceAll('?', '\\?');
  const values: unknown[] = [];
  const assignments = Object.keys(updates[0]?.payload ?? {}).map((name) => {
    const { fieldNames, hasConvertToDatabaseValueSQL, customType } = meta.properties[name] as EntityProperty;
    const place = (value: unknown): string | undefined => {
      values.push(value);
      const converts = hasConvertToDatabaseValueSQL && !isRaw(value);
      return converts ? customType?.convertToDatabaseValueSQL?.('?', sql.em.getPlatform()) : '?';
    };
    const branch = ({ payload, row }: DirectUpdate): string => {
      values.push(raw(row));
      return `when ? then ${place(payload[name])}`;
    };
    const value = updates.length > 1 ? `case ${updates.map(branch).join(' ')} end` : place(updates[0]?.payload[name]);
    return `${escaped(sql.name(fieldNames[0] as string))} = ${value}`;
  });
  return count.run(`update ${escaped(sql.table(meta))} set ${assignments.join(', ')} where ?`, [...values, raw(where)]);
}

/** Gives whether there was such a row. Undefined if it needs an entity. */
export async function updateDirectly(
  sql: Sql,
  binding: EntityBinding,
  write: KeyedRowWrite,
): Promise<boolean | undefined> {
  const update = await directUpdate(sql, binding, write);
  if (!update) return undefined;
  let isCounted = false;
  await updateRow({ sql, binding, meta: binding.meta }, write.key, async (count) => {
    await run(count, sql, binding, [update], update.row);
    isCounted = count.rows !== 0;
    return undefined;
  });
  return isCounted || (await findRemaining(sql, binding, [write.key])).length > 0;
}

/** Whether one statement has stored all of these writes. */
async function storedAtOnce(sql: Sql, binding: EntityBinding, writes: readonly KeyedRowWrite[]): Promise<boolean> {
  const updates: DirectUpdate[] = [];
  for (const write of writes) {
    const update = await directUpdate(sql, binding, write);
    if (!update) return false;
    updates.push(update);
  }
  const count = new RowCount(sql);
  const keys = writes.map(({ key }) => key);
  await run(count, sql, binding, updates, sql.hasKey(binding, keys));
  return count.rows === writes.length;
}

/**
 * Lets the rows that change the same fields share statements, where no trigger or listener could tell. It gives those
 * that it has stored. The others are for the caller to write one by one, which also shows the row that is at fault.
 */
export async function updateTogether(
  sql: Sql,
  binding: EntityBinding,
  writes: readonly KeyedRowWrite[],
): Promise<ReadonlySet<KeyedRowWrite>> {
  const stored = new Set<KeyedRowWrite>();
  if (writes.length < 2 || !sql.dialect.writing.updatesTogether) return stored;
  const table = tableNameOf(sql, binding.meta);
  if (new Recorder(sql, binding).wants(table) || (await isDiverted(sql, binding.orm, table, 'repeat'))) return stored;
  for (const alike of Map.groupBy(writes, ({ values }) => JSON.stringify(Object.keys(values).sort())).values()) {
    for (const batch of inBatches(alike, MOST_TOGETHER)) {
      if (batch.length > 1 && (await storedAtOnce(sql, binding, batch).catch(() => false)))
        for (const write of batch) stored.add(write);
    }
  }
  return stored;
}
