import {
  ArrayType,
  BigIntType,
  DecimalType,
  type EntityProperty,
  JsonType,
  ReferenceKind,
  type Type,
  types,
  Uint8ArrayType,
} from '@mikro-orm/core';

/** What a column holds, by the name of the field type that shows it. */
export type Storage =
  | 'string'
  | 'text'
  | 'uuid'
  | 'integer'
  | 'bigint'
  | 'number'
  | 'decimal'
  | 'boolean'
  | 'enum'
  | 'date'
  | 'datetime'
  | 'time'
  | 'json'
  | 'array'
  | 'file'
  | 'unknown';

export interface EntityColumn {
  readonly name: string;
  /** The scalar property that gives it its type. For a foreign key, that is the one referred to. */
  readonly prop: EntityProperty;
  readonly storage: Storage;
  /** The app's own type, whose conversions apply. MikroORM's built-in ones lose precision, so we do their work. */
  readonly custom: Type<unknown, unknown> | undefined;
}

const SQL_TYPES: readonly (readonly [RegExp, Storage])[] = [
  [/\[\]$/, 'array'],
  [/^bool/, 'boolean'],
  [/^(unsigned )?(bigint|big int|int8|bigserial|serial8)\b/, 'bigint'],
  [/^((tiny|small|medium)?int(eger|2|4)?|(small)?serial[24]?|year)\b/, 'integer'],
  [/^(decimal|numeric|dec|number)\b/, 'decimal'],
  [/^(real|double|float[48]?)\b/, 'number'],
  [/^(datetime|timestamp)/, 'datetime'],
  [/^date\b/, 'date'],
  [/^time(\(\d+\))?( without time zone)?$/, 'time'],
  [/^jsonb?\b/, 'json'],
  [/^uuid\b/, 'uuid'],
  [/^enum\b/, 'enum'],
  [/^((tiny|medium|long)?blob|bytea|(var)?binary)\b/, 'file'],
  [/^((medium|long|n)?text|clob)\b/, 'text'],
  [/^(n?(var)?char|(native |varying )?character|bpchar|citext|tinytext|string)\b/, 'string'],
];

const BUILT_IN_TYPES: ReadonlySet<unknown> = new Set(Object.values(types));

export function storageOfSqlType(sqlType: string): Storage {
  const name = sqlType.trim().toLowerCase();
  return SQL_TYPES.find(([pattern]) => pattern.test(name))?.[1] ?? 'unknown';
}

/** `string`, whether the property says `'string'`, `String` or `StringType`. */
function declaredType(prop: EntityProperty): string {
  return String(prop.type).toLowerCase().replace(/type$/, '');
}

/** The column's type says most, but SQLite and MySQL keep several kinds of value in one type of column. */
function storageOf(prop: EntityProperty, custom: boolean): Storage {
  const stored = storageOfSqlType(prop.columnTypes?.[0] ?? '');
  const { customType, runtimeType } = prop;
  if (customType instanceof JsonType && stored === 'array' && !custom) return 'array';
  if (customType instanceof JsonType || (prop.kind === ReferenceKind.EMBEDDED && prop.object)) return 'json';
  if (customType instanceof ArrayType) return 'array';
  if (customType instanceof Uint8ArrayType) return 'file';
  if (custom) return stored;
  if (customType instanceof BigIntType) return customType.mode === 'number' ? 'integer' : 'bigint';
  if (customType instanceof DecimalType) return 'decimal';
  if (prop.enum && prop.items?.length) return 'enum';
  const declared = declaredType(prop);
  if (runtimeType === 'boolean' || declared === 'boolean') return 'boolean';
  if (runtimeType === 'Date' && stored !== 'date') return 'datetime';
  if (stored === 'text' && ['string', 'character'].includes(declared)) return 'string';
  if (['string', 'text'].includes(stored) && ['uuid', 'date', 'time'].includes(declared)) return declared as Storage;
  if (stored === 'bigint' && runtimeType === 'number') return 'integer';
  // A PostgreSQL domain has a name of its own, so only the property can say what it holds.
  if (stored === 'unknown' && !['unknown', 'number'].includes(declared)) return storageOfSqlType(declared);
  if (stored === 'unknown' && runtimeType === 'number') return 'number';
  return stored === 'enum' ? 'string' : stored;
}

/** A write asks for each value that it stores. */
const scalarColumns = new WeakMap<EntityProperty, EntityColumn>();

export function scalarColumn(prop: EntityProperty): EntityColumn {
  const known = scalarColumns.get(prop);
  if (known) return known;
  const custom = prop.customType && !BUILT_IN_TYPES.has(prop.customType.constructor) ? prop.customType : undefined;
  const column = {
    name: prop.fieldNames?.[0] ?? prop.name,
    prop,
    custom,
    storage: storageOf(prop, custom !== undefined),
  };
  scalarColumns.set(prop, column);
  return column;
}

export function isRelation(prop: EntityProperty): boolean {
  return prop.kind !== ReferenceKind.SCALAR && prop.kind !== ReferenceKind.EMBEDDED;
}

/** The columns that an owning to-one relation refers to: the target's key, or its `targetKey`. */
export function referencedColumns(prop: EntityProperty): EntityColumn[] {
  const target = prop.targetMeta;
  const unique = prop.targetKey === undefined ? undefined : target?.properties[prop.targetKey];
  return (unique ? [unique] : (target?.getPrimaryProps() ?? [])).flatMap(columnsOf);
}

/** The columns of a scalar property or an owning to-one relation, in its own table. */
export function columnsOf(prop: EntityProperty): EntityColumn[] {
  if (!isRelation(prop)) return [scalarColumn(prop)];
  return referencedColumns(prop).map((column, index) => ({ ...column, name: prop.fieldNames[index] ?? column.name }));
}
