import type { EntityProperty } from '@mikro-orm/core';
import type { KeyKind } from '../../model/key.ts';
import type { EntityColumn } from '../column.ts';

/** What a column of a given type can hold. Each `sqlType` is in lower case. */
export interface Columns {
  integerBits(sqlType: string): bigint;
  /** One more than the largest integer that any column holds. */
  readonly integerEnd: bigint;
  isUnsigned(prop: EntityProperty, sqlType: string): boolean;
  /** The most characters in a string column whose type names no size. */
  impliedLength(prop: EntityProperty): number | undefined;
  /** The size of a column that holds a number, which its driver gives as bytes. Undefined for any other. */
  bitWidth(column: EntityColumn): number | undefined;
  /** Whether a time may be negative, or longer than a day. */
  readonly holdsElapsedTime: boolean;
  /** A float that is given with too few digits to find its row, and that equals no literal. */
  isShortFloat(column: EntityColumn): boolean;
  /** What a key in a uuid column may be: `string` where the database lets other text in. */
  readonly uuidKind: KeyKind;
}

const INTEGER_BITS: readonly (readonly [RegExp, bigint])[] = [
  [/^tinyint/, 8n],
  [/^(smallint|int2|smallserial|serial2)/, 16n],
  [/^mediumint/, 24n],
  [/^(int|integer|int4|serial|serial4)\b/, 32n],
];

/** The size that the name of an integer type usually stands for. */
export function declaredBits(sqlType: string): bigint {
  return INTEGER_BITS.find(([name]) => name.test(sqlType))?.[1] ?? 64n;
}
