import type { KeyPart } from '../../model/record.ts';
import type { EntityColumn } from '../column.ts';

/** The form in which a value goes to the database. Each `offset` is the zone of the columns that name none. */
export interface ValueForms {
  boolean(value: boolean): unknown;
  /** False for text that the database refuses even to compare with. */
  takesText(text: string): boolean;
  /** Whether a date or timestamp column may hold this text, although it names no day of the years 1 to 9999. */
  isOddDate(text: string): boolean;
  /** NaN or an infinity. Undefined if the column cannot hold it. */
  nonFinite(value: number, column: EntityColumn): unknown;
  /** Whether the column would store text that looks like a number with fewer digits. */
  losesDigits(text: string, column: EntityColumn): boolean;
  /** Whether an entity gets another integer than the one that is stored. */
  isRoundedOnLoad(integer: number | bigint): boolean;
  /** Undefined where there is no array type, and MikroORM joins the items with commas. */
  readonly array: ((items: readonly unknown[], asText: (item: unknown) => string) => string) | undefined;
  instant(date: Date, sqlType: string, offset: number): unknown;
  /** The part of a key that finds this timestamp's row again, for one that was read as text. */
  timestampKey(stored: string, offset: number): KeyPart;
  /** The way back from text that `timestampKey` gave. Undefined for any that it would not give. */
  fromTimestampKey(part: string, sqlType: string, offset: number): unknown;
}
