import type { FieldPath, Filter, Selection } from '../query.ts';

/**
 * One number to work out. With `where` or `filters`, it is about only some of the selected records.
 *
 * @example
 * const measures = { orders: 'count', revenue: { sum: 'total' }, open: { count: true, where: [{ status: 'new' }] } };
 */
export type Measure<T = unknown> =
  | 'count'
  | ((
      | { readonly count: true }
      | { readonly sum: FieldPath<T> }
      | { readonly average: FieldPath<T> }
      | { readonly minimum: FieldPath<T> }
      | { readonly maximum: FieldPath<T> }
    ) &
      Pick<Selection<T>, 'where' | 'filters'>);

export type Measures<T = unknown> = Readonly<Record<string, Measure<T>>>;

/** A week begins on Monday. */
export type Period = 'day' | 'week' | 'month' | 'year';

/**
 * What makes a group: one value of a field or a to-one relation, one period of a date, or one range of a number.
 * `ranges` are the ascending numbers at which a new range begins.
 *
 * @example
 * const groupings: Grouping[] = ['status', { field: 'placedAt', per: 'month' }, { field: 'total', ranges: [10, 50] }];
 */
export type Grouping<T = unknown> =
  | FieldPath<T>
  | { readonly field: FieldPath<T>; readonly per: Period }
  | { readonly field: FieldPath<T>; readonly ranges: readonly (number | bigint | string)[] };

/**
 * @example
 * await model.Order.aggregate({ measures: { revenue: { sum: 'total' } }, groupBy: 'customer', sort: '-revenue', limit: 5 });
 */
export interface AggregateQuery<T = unknown, M = Measures<T>> extends Selection<T> {
  readonly measures?: (M & Measures<T>) | undefined;
  readonly groupBy?: Grouping<T> | undefined;
  /** A measure's name, with `-` in front for the greatest first. By default, groups are in the order of their values. */
  readonly sort?: NoInfer<(keyof M & string) | `-${keyof M & string}`> | undefined;
  /** The most groups to give. Without `sort`, they are those with the most records. */
  readonly limit?: number | undefined;
}

/** A decimal is text, as it is in a record. The sum of no records is zero, and their other measures are null. */
type MeasureValue<M> = M extends 'count' | { readonly count: true }
  ? number
  : M extends { readonly sum: unknown }
    ? number | bigint | string
    : M extends { readonly average: unknown }
      ? number | string | null
      : number | bigint | string | Date | null;

/** The measures of some records. */
export interface Measured<M = Measures> {
  /** How many records they are. */
  readonly count: number;
  readonly values: { readonly [N in keyof M]: MeasureValue<M[N]> };
  /** The values as people read them. Null is empty. */
  readonly shown: { readonly [N in keyof M]: string };
}

export interface AggregateGroup<M = Measures> extends Measured<M> {
  /**
   * The field's value, a `Reference`, a period's first day as `YYYY-MM-DD`, or a range's index. It is null for the
   * records that have no value, or whose related record the caller may not see.
   */
  readonly value: unknown;
  readonly label: string;
  /** Added to the query's own selection, these select the group's records. */
  readonly filters: readonly Filter[];
}

/** The measures of all the selected records, and of each group. */
export interface Aggregate<M = Measures> extends Measured<M> {
  /** Empty without `groupBy`. */
  readonly groups: readonly AggregateGroup<M>[];
  /** The groups that `limit` left out, together. Its minimums and maximums are null. */
  readonly rest: Measured<M> | undefined;
}
