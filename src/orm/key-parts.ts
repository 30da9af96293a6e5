import type { KeyKind } from '../model/key.ts';
import type { Key, KeyPart } from '../model/record.ts';
import type { EntityColumn, Storage } from './column.ts';
import type { Database } from './dialects/dialect.ts';
import { shortestFloat } from './dialects/stored-rows.ts';
import {
  exactInteger,
  INT64,
  isCalendarDate,
  NOT_FINITE,
  NUMERAL,
  ormOffset,
  storableInstant,
  storedInstant,
  UUID,
} from './stored-values.ts';

const KINDS: Partial<Record<Storage, KeyKind>> = {
  integer: 'integer',
  bigint: 'integer',
  number: 'number',
  decimal: 'number',
  uuid: 'uuid',
  boolean: 'boolean',
  date: 'date',
  datetime: 'timestamp',
  file: 'bytes',
};

export function keyKindOf({ dialect }: Database, column: EntityColumn): KeyKind {
  const { storage, prop } = column;
  if (dialect.looseTyping?.untypedKey(column)) return 'string';
  if (storage === 'file' && prop.hasConvertToJSValueSQL) return 'string';
  if (storage === 'enum' && typeof prop.items?.[0] === 'number') return 'integer';
  if (storage === 'uuid') return dialect.columns.uuidKind;
  return KINDS[storage] ?? 'string';
}

/** What to select for a part of a key. A float that is added to a double is given in full. */
export function inAllDigits({ dialect }: Database, column: EntityColumn, sql: string): string {
  return dialect.columns.isShortFloat(column) ? `(${sql} + 0e0)` : sql;
}

/** A Date where that finds the row again, and else text. */
function timestampPart({ orm, dialect }: Database, stored: unknown): KeyPart {
  const offset = ormOffset(orm.em.getPlatform());
  if (typeof stored === 'string') return dialect.values.timestampKey(stored, offset);
  return storedInstant(stored, offset) ?? String(stored);
}

function bindableTimestamp(database: Database, sqlType: string, part: unknown): unknown {
  if (part instanceof Date) return bindableInstant(database, sqlType, part);
  if (typeof part !== 'string') return undefined;
  if (database.dialect.values.isOddDate(part)) return part;
  return database.dialect.values.fromTimestampKey(part, sqlType, ormOffset(database.orm.em.getPlatform()));
}

/**
 * One part of a key, from what its column holds. With a custom type, that is the database's value.
 * Undefined if no key would find the row again.
 */
export function toKeyPart(database: Database, column: EntityColumn, stored: unknown): KeyPart | undefined {
  const kind = keyKindOf(database, column);
  const { looseTyping } = database.dialect;
  if (looseTyping?.fitsKey(column, kind, stored) === false) return undefined;
  const untyped = looseTyping?.untypedKey(column);
  if (untyped) return untyped.toPart(stored);
  switch (kind) {
    case 'integer':
      return exactInteger(stored) as KeyPart;
    case 'boolean':
      return Boolean(Number(stored));
    case 'timestamp':
      return timestampPart(database, stored);
    case 'date':
      return typeof stored === 'string' ? stored : (storedInstant(stored, 0)?.toISOString().slice(0, 10) ?? '');
    default:
      if (database.dialect.columns.isShortFloat(column)) return String(shortestFloat(Math.fround(Number(stored))));
      return stored instanceof Uint8Array ? stored : String(stored);
  }
}

/** A row that lacks a part has no key, like one of a table that has none. */
export function keyOfParts(parts: readonly (KeyPart | undefined)[]): Key {
  if (parts.includes(undefined)) return [];
  return (parts.length === 1 ? parts[0] : parts) as Key;
}

/** An instant in the form that a column of `sqlType` compares with. Undefined if it is none, or out of range. */
export function bindableInstant({ orm, dialect }: Database, sqlType: string, value: unknown): unknown {
  const offset = ormOffset(orm.em.getPlatform());
  const date = storableInstant(value, offset);
  return date && dialect.values.instant(date, sqlType, offset);
}

/** The value to bind for one part of a key. Undefined if the column cannot hold it. */
export function fromKeyPart(database: Database, column: EntityColumn, part: unknown): unknown {
  const { dialect } = database;
  const untyped = dialect.looseTyping?.untypedKey(column);
  if (untyped) return untyped.fromPart(part);
  switch (keyKindOf(database, column)) {
    case 'integer': {
      const value = exactInteger(part);
      if (typeof value === 'number') return Number.isSafeInteger(value) ? value : undefined;
      return typeof value === 'bigint' && value >= -INT64 && value < dialect.columns.integerEnd ? value : undefined;
    }
    case 'number':
      if (NOT_FINITE.test(String(part))) return dialect.values.nonFinite(Number(part), column);
      return typeof part !== 'object' && NUMERAL.test(String(part)) ? String(part) : undefined;
    case 'uuid':
      return typeof part === 'string' && UUID.test(part) ? part : undefined;
    case 'boolean':
      return typeof part === 'boolean' ? dialect.values.boolean(part) : undefined;
    case 'date':
      return isCalendarDate(part) || (typeof part === 'string' && dialect.values.isOddDate(part)) ? part : undefined;
    case 'timestamp':
      return bindableTimestamp(database, column.prop.columnTypes[0] ?? '', part);
    case 'bytes':
      return part instanceof Uint8Array ? Buffer.from(part) : undefined;
    default:
      if (typeof part === 'number' || typeof part === 'bigint') return String(part);
      return typeof part === 'string' && dialect.values.takesText(part) ? part : undefined;
  }
}
