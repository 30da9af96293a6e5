import { type EntityColumn, type Storage, storageOfSqlType } from '../column.ts';
import type { Database } from './dialect.ts';

/** One SQL value of a row: a column, a formula, or a value inside a JSON column. */
export interface Operand {
  /** As it is stored, in the table `SELF`. */
  readonly sql: string;
  readonly storage: Storage;
  /** In lower case. Empty for an expression, whose type we are not told. */
  readonly sqlType: string;
  readonly column: EntityColumn | undefined;
  readonly nullable: boolean;
  /** A column, and no expression: an index may serve it. */
  readonly plain: boolean;
  /** The metadata names an index that starts with it. */
  readonly indexed: boolean;
}

export function isNumeric({ storage, column }: Operand): boolean {
  if (storage === 'enum') return typeof column?.prop.items?.[0] === 'number';
  return storage === 'integer' || storage === 'bigint' || storage === 'number' || storage === 'decimal';
}

/** Whether the database is sure to take the operand as text. */
export function isText({ sqlType }: Operand): boolean {
  return ['string', 'text'].includes(storageOfSqlType(sqlType));
}

/** A binary column whose field's type says that it holds `storage`, which is text. */
export function isBinaryText({ column, sqlType }: Operand, storage: Storage | undefined): boolean {
  return (storage === 'string' || storage === 'text') && !column?.custom && /binary|tinyblob/.test(sqlType);
}

/** The value as the app knows it: through its custom type's SQL, if that has any. */
export function converted({ orm }: Database, { sql, column }: Operand): string {
  return column?.custom?.convertToJSValueSQL?.(sql, orm.em.getPlatform()) ?? sql;
}

export function textOf(database: Database, operand: Operand): string {
  const sql = converted(database, operand);
  return isText(operand) ? sql : database.dialect.syntax.asText(sql);
}
