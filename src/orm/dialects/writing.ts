import type { EntityMetadata, EntityProperty } from '@mikro-orm/core';
import type { KeyKind } from '../../model/key.ts';
import type { Storage } from '../column.ts';
import type { Sql } from '../write/sql.ts';

/** What it takes to store exact values, and to learn the exact key of a row. */
export interface Writing {
  /**
   * What to store so that a column keeps to the style of its values, or undefined if `value` cannot be put in that
   * style. `row` is the row's condition, if it exists. It gives a promise where it has to ask the database.
   */
  inColumnStyle(sql: Sql, meta: EntityMetadata, prop: EntityProperty, value: unknown, row?: string): unknown;
  /** What to select for a part of a key, so that the driver neither rounds nor shifts it. */
  exactKey(sql: string, kind: KeyKind): string;
  /** Whether MikroORM learns exactly what a default has put into a key column that is no serial. */
  returnsDefault(storage: Storage): boolean;
  /** An insert or update that fails, where its table would have it delete the rows that have its unique values. */
  readonly withoutReplacing?: (statement: string) => string;
  /** Whether `case` gives each value to its column just as it is written, and a failure leaves the transaction open. */
  readonly updatesTogether?: true;
  /** The serial that the last insert made, as text. Undefined where MikroORM is told it exactly. */
  readonly lastSerial: string | undefined;
  /** What a timestamp column keeps of a value. Undefined where it keeps whatever it is sent. */
  readonly keptTimestamp: ((value: string, sqlType: string) => string) | undefined;
}
