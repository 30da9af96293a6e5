import { type EntityProperty, isRaw, Utils } from '@mikro-orm/core';
import type { Key, Values } from '../../model/record.ts';
import { inBatches } from '../../model/write/shapes.ts';
import type { RowWrite } from '../../model/write/writer.ts';
import { columnsToKey, type EntityBinding } from '../binding.ts';
import { isRelation, scalarColumn } from '../column.ts';
import { type Converted, relatedColumns, toScalar } from './column-values.ts';
import { forColumn, type Payload } from './exact-writes.ts';
import { insertRows } from './feed/statements.ts';
import { inertProperties } from './inert.ts';
import type { Sql } from './sql.ts';
import { runsOf } from './together.ts';
import { Refused } from './violations.ts';

// Writes that build no entity, where `inert.ts` finds that nobody could tell. They store what a flush would. A row that
// is at all unusual is declined before anything is written, and left to the flush, which knows what to say of it.

const CHECKED_TYPES = ['string', 'number', 'boolean', 'Date'];

/** What a flush would send for a scalar. Undefined if MikroORM might refuse the value, or make another of it. */
function flushedValue({ em }: Sql, prop: EntityProperty, { held, stored }: Converted): unknown {
  const fits = prop.items?.length
    ? prop.items.includes(held as string)
    : !CHECKED_TYPES.includes(prop.runtimeType) || Utils.getObjectType(held) === prop.runtimeType;
  if (!fits) return undefined;
  if (stored !== undefined) return stored;
  if (typeof held === 'object') return undefined;
  return prop.customType ? prop.customType.convertToDatabaseValue(held, em.getPlatform()) : held;
}

/** `row` is the condition for the row, if it exists. */
export async function payloadOf(
  sql: Sql,
  binding: EntityBinding,
  inert: ReadonlySet<EntityProperty>,
  values: Values,
  row?: string,
): Promise<Payload | undefined> {
  const payload: Payload = {};
  for (const name of Object.keys(values)) {
    const [prop, value] = [binding.property(name), values[name]];
    if (!inert.has(prop)) return undefined;
    if (value === null) payload[prop.name] = null;
    else if (isRelation(prop)) [payload[prop.name]] = relatedColumns(binding, prop, value);
    else {
      const flushed = flushedValue(sql, prop, toScalar(binding, scalarColumn(prop), value));
      if (flushed === undefined) return undefined;
      const stored = forColumn(sql, { binding, meta: binding.meta, row }, prop, flushed);
      payload[prop.name] = stored instanceof Promise ? await stored : stored;
    }
  }
  return payload;
}

/** Gives a new row the defaults that MikroORM gives an entity. False if it still lacks a value that it needs. */
async function complete(
  sql: Sql,
  binding: EntityBinding,
  inert: ReadonlySet<EntityProperty>,
  payload: Payload,
): Promise<boolean> {
  const { meta } = binding;
  for (const prop of meta.comparableProps) {
    const given = payload[prop.name];
    if (given === null && !prop.nullable) return false;
    if (given !== undefined) continue;
    if (prop.default != null && !isRaw(prop.default) && !isRelation(prop)) {
      const flushed = inert.has(prop) ? flushedValue(sql, prop, { held: prop.default }) : undefined;
      if (flushed === undefined) return false;
      payload[prop.name] = await forColumn(sql, { binding, meta }, prop, flushed);
    } else if (!prop.autoincrement && (prop.primary || !(prop.nullable || prop.defaultRaw))) return false;
  }
  return true;
}

/** Whether a new row's key is a serial, or else is stored just as it is given. */
function hasPlainKey({ meta }: EntityBinding): boolean {
  const props = meta.getPrimaryProps();
  const isPlain = (prop: EntityProperty): boolean =>
    ['integer', 'bigint', 'string', 'text', 'uuid'].includes(scalarColumn(prop).storage);
  return props.length === 1 && props.every((prop) => !isRelation(prop) && isPlain(prop));
}

async function insertRun(sql: Sql, binding: EntityBinding, payloads: readonly Payload[]): Promise<Key[]> {
  const { em, loggerContext } = sql;
  const { meta } = binding;
  const schema = meta.schema && meta.schema !== '*' ? meta.schema : em.schema;
  const { name, fieldNames } = meta.getPrimaryProps()[0] as EntityProperty;
  const options = { schema, loggerContext, convertCustomTypes: false, processCollections: false };
  let returned: readonly Payload[] = [];
  const keyOf = (payload: Payload, at: number): Key => {
    const serial = returned[at]?.[fieldNames[0] as string];
    // The database names only its last serial exactly.
    if (payload[name] === undefined && !Number.isSafeInteger(Number(serial))) throw new Refused('range', binding);
    return columnsToKey(binding, [payload[name] ?? serial]);
  };
  return insertRows(
    { sql, binding, meta },
    payloads.length,
    async ({ ctx }) => {
      returned = (await em.getDriver().nativeInsertMany(meta.class, [...payloads], { ...options, ctx })).rows ?? [];
    },
    async () => payloads.map(keyOf),
  );
}

/** Inserts rows that may go together. Undefined if they need entities. */
export async function insertDirectly(
  sql: Sql,
  binding: EntityBinding,
  rows: readonly RowWrite[],
): Promise<Key[] | undefined> {
  const { meta } = binding;
  const { config } = sql.em;
  const inert = inertProperties(sql, meta, 'insert');
  if (!inert || !hasPlainKey(binding) || config.get('useBatchInserts') === false) return undefined;
  const changes = [];
  for (const { values } of rows) {
    const payload = await payloadOf(sql, binding, inert, values);
    if (!payload || !(await complete(sql, binding, inert, payload))) return undefined;
    changes.push({ meta, payload });
  }
  const keys: Key[] = [];
  for (const run of await runsOf(sql, binding, changes)) {
    const payloads = run.map(({ payload }) => payload);
    for (const batch of inBatches(payloads, config.get('batchSize')))
      keys.push(...(await insertRun(sql, binding, batch)));
  }
  return keys;
}
