import { type Decimal, toDecimal } from '../../model/aggregate/decimals.ts';
import type { Database } from './dialect.ts';
import type { Operand } from './operand.ts';

/** One aggregate function's value. `again` names the function that joins several groups' values into one. */
export interface Accumulator {
  readonly sql: string;
  readonly again: string;
}

/** A sum, which may take several columns. */
export interface Sum {
  readonly accumulators: readonly Accumulator[];
  read(values: readonly unknown[]): Decimal;
}

/** The SQL of totals and groups. */
export interface Aggregating {
  /** A number or date as something to add up and compare. It is NULL for a stored value that is neither. */
  measurable(database: Database, operand: Operand): string;
  /** The sum of `sql`, a `measurable` number, with every digit. `scale` is how many places most values have. */
  exactSum(sql: string, scale: number): Sum;
  /** A timestamp as milliseconds since 1970. */
  milliseconds(database: Database, operand: Operand): string;
  /** The item of `values` whose index is the number of ascending `limits` that `sql` has reached. */
  stepwise(sql: string, limits: readonly number[], values: readonly number[]): string;
  /** Ends a subquery so that each of its columns is worked out once for a row, however often it is used. */
  readonly once: string;
}

/** For a database that has exact numbers of its own, and for floats. */
export function nativeSum(sql: string): Sum {
  return { accumulators: [{ sql: `sum(${sql})`, again: 'sum' }], read: ([sum]) => toDecimal(sum ?? 0) };
}
