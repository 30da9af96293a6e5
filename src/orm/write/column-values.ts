import { type EntityProperty, Reference, ReferenceKind, raw } from '@mikro-orm/core';
import type { FileContent, Key } from '../../model/record.ts';
import { jsonText } from '../../model/types/json.ts';
import type { Refusal } from '../../model/types/refusal.ts';
import { isValues, keyIn } from '../../model/write/shapes.ts';
import { type EntityBinding, keyToColumns } from '../binding.ts';
import type { EntityColumn } from '../column.ts';
import { columnsOf, isRelation, referencedColumns, scalarColumn } from '../column.ts';
import { throughCustomType } from '../custom-values.ts';
import { bindableInstant } from '../key-parts.ts';
import { exactInteger } from '../stored-values.ts';
import type { Sql } from './sql.ts';
import { Refused } from './violations.ts';

/** One value of the model in two forms: for the entity, and where that cannot be exact, for the column. */
export interface Converted {
  readonly held: unknown;
  readonly stored?: unknown;
}

function asText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? jsonText(value) : String(value);
}

/** With no array type, MikroORM joins the items with commas, and would read some back as two, or as none. */
function lostInJoining(items: readonly unknown[]): Refusal | undefined {
  const split = items.find((item) => item !== null && asText(item).includes(','));
  if (split !== undefined) return ['write.item_comma', { item: asText(split) }];
  if (items.includes(null)) return 'write.item_null';
  return items.length === 1 && items[0] === '' ? 'write.item_empty' : undefined;
}

/** Why the column of a field cannot hold this value, where that is known before it is converted. */
export function cannotHold(binding: EntityBinding, fieldName: string, value: unknown): Refusal | undefined {
  const prop = Array.isArray(value) && !binding.dialect.values.array && binding.findProperty(fieldName);
  if (!prop || prop.kind !== ReferenceKind.SCALAR) return undefined;
  const { storage, custom } = scalarColumn(prop);
  return storage === 'array' && !custom ? lostInJoining(value) : undefined;
}

function toArray(binding: EntityBinding, prop: EntityProperty, value: unknown): Converted {
  if (!Array.isArray(value)) return { held: [], stored: asText(value) };
  const ofDocuments = /^jsonb?\[\]$/i.test(prop.columnTypes[0] ?? '');
  const items = ofDocuments ? value.map((item) => (item === null ? null : jsonText(item))) : value;
  const stored = binding.dialect.values.array?.(items, asText);
  // MikroORM lets an entity hold no null among choices.
  if (stored !== undefined) return { held: prop.items ? value.filter((item) => item !== null) : value, stored };
  if (lostInJoining(value)) throw new Refused('format', binding, prop);
  return { held: value };
}

/** A number or its text, in the type that the property declares. */
function heldNumber({ prop, storage }: EntityColumn, value: unknown): unknown {
  const mode = (prop.customType as { mode?: string } | undefined)?.mode ?? prop.runtimeType;
  if (mode === 'number' || (mode !== 'string' && mode !== 'bigint' && storage === 'integer')) return Number(value);
  return storage === 'decimal' || mode === 'string' ? String(value) : BigInt(value as string);
}

function unrounded(binding: EntityBinding, column: EntityColumn, text: string): string {
  if (binding.dialect.values.losesDigits(text, column)) throw new Refused('range', binding, column.prop);
  return text;
}

export function toScalar(binding: EntityBinding, column: EntityColumn, given: unknown): Converted {
  const { prop, storage, custom } = column;
  const bytes =
    isValues(given) && given.bytes instanceof Uint8Array ? (given as unknown as FileContent).bytes : undefined;
  const value = bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength) : given;
  if (custom) {
    const own = throughCustomType(column, binding.orm.em.getPlatform(), value);
    // The database would round a fraction that the type lets through.
    const fraction = typeof own?.stored === 'number' ? Math.abs(own.stored - Math.round(own.stored)) : 0;
    if (!own || (fraction > 1e-6 && ['integer', 'bigint'].includes(storage)))
      throw new Refused('format', binding, prop);
    return { held: own.held };
  }
  if (bytes && storage !== 'file' && storage !== 'unknown') {
    throw new Error(
      `${binding.collection.name}.${prop.name} is a file in a column that is no blob. Give it a "folder".`,
    );
  }
  if (binding.dialect.columns.bitWidth(column) !== undefined) {
    const stored = exactInteger(value);
    if (typeof stored !== 'bigint' && !Number.isInteger(stored)) throw new Refused('format', binding, prop);
    const held = prop.runtimeType === 'number' ? Number(stored) : String(stored);
    // MikroORM would quote a bigint, and MySQL takes text for the bits themselves.
    return { held, stored: typeof stored === 'bigint' ? raw(String(stored)) : stored };
  }
  switch (storage) {
    case 'integer':
    case 'bigint': {
      const stored = typeof value === 'boolean' ? Number(value) : exactInteger(value);
      if (typeof stored !== 'bigint' && !Number.isInteger(stored)) throw new Refused('format', binding, prop);
      return { held: heldNumber(column, stored), stored };
    }
    case 'decimal':
      return { held: heldNumber(column, value), stored: unrounded(binding, column, String(value)) };
    case 'number':
      if (typeof value !== 'number' && Number.isNaN(Number(value))) throw new Refused('format', binding, prop);
      return { held: Number(value) };
    case 'date': {
      const day = asText(value).replace(/T.*/, '');
      return { held: prop.runtimeType === 'Date' ? new Date(day) : day, stored: day };
    }
    case 'datetime': {
      const stored = bindableInstant(binding, prop.columnTypes[0] ?? '', value);
      if (stored === undefined) throw new Refused('range', binding, prop);
      return { held: prop.runtimeType === 'string' ? asText(value) : new Date(value as Date), stored };
    }
    case 'json':
      return { held: JSON.parse(jsonText(value)), stored: unrounded(binding, column, jsonText(value)) };
    case 'array':
      return toArray(binding, prop, value);
    case 'boolean':
    case 'enum':
      return { held: value };
    case 'file':
      if (typeof value === 'string' && /binary|tinyblob/i.test(prop.columnTypes[0] ?? ''))
        return { held: Buffer.from(value) };
      return { held: value instanceof Uint8Array && !Buffer.isBuffer(value) ? Buffer.from(value) : value };
    default:
      return bytes ? { held: value } : { held: asText(value), stored: asText(value) };
  }
}

function relatedKey(binding: EntityBinding, prop: EntityProperty, value: unknown): [EntityBinding, Key] {
  const key = keyIn(value);
  if (key === undefined) throw new Error(`The value for ${binding.collection.name}.${prop.name} is not a key.`);
  return [binding.related(prop.targetMeta as NonNullable<typeof prop.targetMeta>), key];
}

/** The columns of a related record's key. They are what the foreign key holds, unless it has a `targetKey`. */
export function relatedColumns(binding: EntityBinding, prop: EntityProperty, value: unknown): unknown[] {
  const values = keyToColumns(...relatedKey(binding, prop, value));
  if (!values || values.includes(null)) throw new Refused('reference', binding, prop);
  return values;
}

/** What the foreign key of an owning relation holds for a related record, or its key. */
async function foreignKey(sql: Sql, binding: EntityBinding, prop: EntityProperty, value: unknown): Promise<unknown[]> {
  if (prop.targetKey === undefined) return relatedColumns(binding, prop, value);
  const [target, key] = relatedKey(binding, prop, value);
  const columns = referencedColumns(prop);
  const selected = sql.exactly(target, columns, 't', 'k');
  const [row] = await sql.rows(
    `select ${selected} from ${sql.table(target.meta)} t where ${sql.hasKey(target, [key], 't')}`,
  );
  const isInteger = ({ storage }: EntityColumn): boolean => storage === 'integer' || storage === 'bigint';
  const values = row && columns.map((column, at) => (isInteger(column) ? exactInteger(row[`k${at}`]) : row[`k${at}`]));
  if (!values || values.includes(null)) throw new Refused('reference', binding, prop);
  return values;
}

async function toRelation(sql: Sql, binding: EntityBinding, prop: EntityProperty, value: unknown): Promise<Converted> {
  const values = await foreignKey(sql, binding, prop, value);
  const stored = values.length === 1 ? values[0] : values;
  const row = Object.fromEntries(columnsOf(prop).map(({ name }, index) => [name, values[index]]));
  const id = sql.em.getDriver().mapResult(row, binding.meta)?.[prop.name];
  if (prop.mapToPk) return { held: id, stored };
  const options = { merge: true, convertCustomTypes: true, schema: sql.em.schema, key: prop.targetKey };
  const related = sql.em.getEntityFactory().createReference(prop.targetMeta?.class as never, id, options);
  return { held: prop.ref ? Reference.create(related) : related, stored };
}

/** An array of embeddables is edited as the JSON that its column holds. */
function toEmbeddables({ em }: Sql, binding: EntityBinding, prop: EntityProperty, value: unknown): Converted {
  if (!Array.isArray(value) || !value.every(isValues)) throw new Refused('format', binding, prop);
  const row = { [scalarColumn(prop).name]: JSON.parse(jsonText(value)) };
  return { held: em.getDriver().mapResult(row, binding.meta)?.[prop.name], stored: value };
}

export async function convert(
  sql: Sql,
  binding: EntityBinding,
  prop: EntityProperty,
  value: unknown,
): Promise<Converted> {
  if (value === null) return { held: null, stored: null };
  if (isRelation(prop)) return toRelation(sql, binding, prop, value);
  if (prop.kind === ReferenceKind.EMBEDDED) return toEmbeddables(sql, binding, prop, value);
  return toScalar(binding, scalarColumn(prop), value);
}

/** What to compare the columns of `prop` with, to find `value`. */
export async function valuesToFind(
  sql: Sql,
  binding: EntityBinding,
  prop: EntityProperty,
  value: unknown,
): Promise<unknown[]> {
  if (isRelation(prop)) return foreignKey(sql, binding, prop, value);
  const column = scalarColumn(prop);
  const { held, stored = held } = toScalar(binding, column, value);
  return [column.custom ? column.custom.convertToDatabaseValue(held, sql.em.getPlatform()) : stored];
}
