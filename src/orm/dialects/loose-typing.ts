import type { KeyKind } from '../../model/key.ts';
import type { KeyPart } from '../../model/record.ts';
import type { EntityColumn } from '../column.ts';

/** The key parts of a column in which the number 1 and the text `1` are two values. */
export interface UntypedKey {
  toPart(stored: unknown): KeyPart;
  /** Undefined for a part that `toPart` would not give. */
  fromPart(part: unknown): unknown;
}

/** For a database in which any column may hold any kind of value. */
export interface LooseTyping {
  /** False for a stored value that no key of this kind leads back to, such as NULL. Its row has no key. */
  fitsKey(column: EntityColumn, kind: KeyKind, stored: unknown): boolean;
  /** Undefined for a column that converts what it is compared with. */
  untypedKey(column: EntityColumn): UntypedKey | undefined;
  /** The column, `sql`, with a collation that the connection has. */
  collated(column: EntityColumn, sql: string): string;
  /** The SQL of a date in a form that MikroORM reads rightly. Undefined where the column itself, `sql`, is that. */
  readableDate(column: EntityColumn, sql: string): string | undefined;
}
