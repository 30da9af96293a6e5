import type { EntityColumn, Storage } from '../column.ts';
import type { Database } from './dialect.ts';
import type { Operand } from './operand.ts';

/** The SQL that gets a value out of a row. */
export interface Selecting {
  /** A column's operand, changed where the column as it stands does not give its value. */
  ofColumn(operand: Operand): Operand;
  /** The operand of a field whose type says that it holds `storage`, whatever its column says. */
  declaredAs(operand: Operand, storage: Storage | undefined): Operand;
  /** The value at `keys` in a JSON document, with SQL's NULL for JSON's. */
  insideJson(document: string, keys: readonly string[], column: EntityColumn): Pick<Operand, 'sql' | 'sqlType'>;
  /** What to select so that the driver does not parse the value into something inexact, or an object of its own. */
  exact(database: Database, operand: Operand): string;
  byteLength(sql: string): string;
  /** The MD5 of some bytes, in hexadecimal, or else the bytes themselves. */
  digest(sql: string): string;
  rounded(sql: string, scale: number): string;
}

/** A path in the SQL standard's notation: `$."a"."b"`. */
export function jsonPath(keys: readonly string[]): string {
  return `$.${keys.map((key) => JSON.stringify(key)).join('.')}`;
}

/** The storage that says how to cast a value inside JSON. An enum of numbers is an integer. */
export function jsonStorage({ storage, prop }: EntityColumn): Storage {
  return storage === 'bigint' || (storage === 'enum' && typeof prop.items?.[0] === 'number') ? 'integer' : storage;
}
