import type { Measure, Measures } from '../model/aggregate/query.ts';
import type { FieldPath } from '../model/query.ts';

export const TOTAL_KINDS = ['sum', 'average', 'minimum', 'maximum'] as const;

export type TotalKind = (typeof TOTAL_KINDS)[number];

const MEASURES: Readonly<Record<TotalKind, (field: string) => Measure>> = {
  sum: (sum) => ({ sum }),
  average: (average) => ({ average }),
  minimum: (minimum) => ({ minimum }),
  maximum: (maximum) => ({ maximum }),
};

export type TotalsOption<T = unknown> = { readonly [P in FieldPath<T>]?: TotalKind | readonly TotalKind[] };

export function kindsOf(totals: TotalsOption, column: string): readonly TotalKind[] {
  return Object.hasOwn(totals, column) ? [totals[column] ?? []].flat() : [];
}

export function measureName(kind: TotalKind, column: string): string {
  return `${kind} ${column}`;
}

/** Only the columns that are shown have totals, so a field that the caller may not see has none. */
export function measuresOf(totals: TotalsOption, columns: readonly string[]): Measures {
  return Object.fromEntries(
    columns.flatMap((column) =>
      kindsOf(totals, column).map((kind) => [measureName(kind, column), MEASURES[kind](column)]),
    ),
  );
}
