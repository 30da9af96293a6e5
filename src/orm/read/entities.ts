import { type EntityManager, type EntityMetadata, EventType, Uint8ArrayType, Utils } from '@mikro-orm/core';
import { formatKey } from '../../model/key.ts';
import type { Key, KeyPart } from '../../model/record.ts';
import { type EntityBinding, keyOfEntity, keyToColumns, readPreference } from '../binding.ts';
import { columnsOf, isRelation } from '../column.ts';
import { observed } from './execute.ts';
import type { Reading } from './reading.ts';
import { standInFor } from './table.ts';

export function hasLoadHooks({ orm, meta }: EntityBinding): boolean {
  return orm.em.getEventManager().hasListeners(EventType.onLoad, meta);
}

/** A key as MikroORM takes it: one value for each primary property, and an array for one that has several columns. */
function primaryKey(binding: EntityBinding, key: Key): unknown {
  const values = keyToColumns(binding, key) ?? [];
  const parts = binding.meta.getPrimaryProps().map((prop) => {
    const own = values.splice(0, columnsOf(prop).length);
    return own.length === 1 ? own[0] : own;
  });
  return parts.length === 1 ? parts[0] : parts;
}

/** The entities are loaded into a fork of their own, so that they are never stale, kept or flushed. */
function find(binding: EntityBinding, reading: Reading, keys: readonly Key[]): Promise<object[]> {
  const { meta } = binding;
  const em = reading.em.fork({ keepTransactionContext: true, disableContextResolution: true });
  const scalars = meta.props.filter((prop) => !isRelation(prop) && !prop.embedded && !prop.primary);
  const blobs = scalars.filter((prop) => prop.customType instanceof Uint8ArrayType).map(({ name }) => name);
  const lazy = scalars.filter(({ lazy, name }) => lazy && !blobs.includes(name)).map(({ name }) => name);
  const options = {
    convertCustomTypes: false,
    populate: lazy as never[],
    ...(blobs.length > 0 && { exclude: blobs as never[] }),
    ...(readPreference(reading.context).primary && { connectionType: 'write' as const }),
  };
  // The rows have passed the filters. With these on, MikroORM would drop one whose related row is filtered out.
  const unfiltered = meta.relations.some(({ eager }) => eager) ? {} : { filters: false };
  const wanted = keys.map((key) => primaryKey(binding, key));
  const where = { [Utils.getPrimaryKeyHash(meta.primaryKeys)]: { $in: wanted } };
  const run = (): Promise<object[]> => em.find(meta.class, where as never, { ...options, ...unfiltered });
  return observed(reading, `-- load ${meta.className} entities`, wanted, run);
}

/** Not `em.map`, which refuses a number that comes as text, as a union's do on some servers. */
function entityFrom(em: EntityManager, meta: EntityMetadata, row: Record<string, unknown>): object {
  const data = em.getDriver().mapResult(row, meta) as Record<string, unknown>;
  for (const { name, runtimeType, customType } of meta.props) {
    const isNumeric = !customType && (runtimeType === 'number' || runtimeType === 'boolean');
    if (isNumeric && typeof data[name] === 'string') data[name] = Number(data[name]);
  }
  return em.getEntityFactory().create(meta.class, data, { merge: true, convertCustomTypes: true });
}

/** Entities for the rows that are read as if they were still stored, so that a label function can name them. */
async function pastEntities(binding: EntityBinding, reading: Reading): Promise<Map<string, object | undefined>> {
  const rows = (await standInFor(binding)?.pastRows()) ?? [];
  if (rows.length === 0) return new Map();
  const { meta } = binding;
  const em = reading.em.fork({ keepTransactionContext: true, disableContextResolution: true });
  const entities = rows.map((row) => entityFrom(em, meta.root, row));
  const eager = meta.relations.filter((prop) => prop.eager).map(({ name }) => name);
  if (eager.length > 0) await em.populate(entities, eager as never[]);
  const label = binding.collection.labelFor(reading.context);
  const ifNamed = (entity: object): object | undefined => {
    try {
      if (typeof label === 'function') label(entity as never);
      return entity;
    } catch {
      // It may count on a related record that has gone too. The key then names it.
      return undefined;
    }
  };
  return new Map(entities.map((entity) => [formatKey(keyOfEntity(binding, entity)), ifNamed(entity)]));
}

/** The entities with these keys, by `formatKey`. */
export async function loadEntities(
  binding: EntityBinding,
  reading: Reading,
  keys: readonly Key[],
): Promise<Map<string, object>> {
  // An entity cannot hold these keys exactly, so two of them could come back as one entity.
  const isRounded = (part: KeyPart, index: number): boolean =>
    typeof part === 'bigint'
      ? binding.dialect.values.isRoundedOnLoad(part)
      : typeof part === 'string' && binding.keyColumns[index]?.storage === 'datetime';
  const rounded = (key: Key): boolean => [key].flat().some(isRounded);
  const exact = keys.filter((key) => !rounded(key));
  const found = exact.length > 0 ? await find(binding, reading, exact) : [];
  const entities = new Map(found.map((entity) => [formatKey(keyOfEntity(binding, entity)), entity]));
  for (const key of keys.filter(rounded)) {
    const [entity] = await find(binding, reading, [key]);
    if (entity) entities.set(formatKey(key), entity);
  }
  for (const [segment, entity] of await pastEntities(binding, reading)) {
    if (entity) entities.set(segment, entity);
    else entities.delete(segment);
  }
  return entities;
}
