import type { Field } from '../field.ts';
import type { Locale } from '../locale/locale.ts';
import { comparer, sortValue } from '../plain/ordering.ts';
import { showValue } from '../types/values.ts';
import { add, type Decimal, decimalText, divide, subtract, toFloat, ZERO } from './decimals.ts';
import type { Measured } from './query.ts';
import type { SourceMeasure } from './resolution.ts';

/** One measure of some records, in a form that can be joined with that of others. */
export interface Subtotal {
  /** The records that a count is about, or the values in an average. */
  readonly count: number;
  readonly sum: Decimal;
  /** The minimum or maximum. */
  readonly extreme: unknown;
}

/** Some records, with a subtotal for each measure. */
export interface Tally {
  readonly count: number;
  readonly subtotals: readonly Subtotal[];
}

/** What a source answers an aggregate with. */
export interface Tallies {
  /**
   * `key` is the field's value, a `Reference`, a day (see `periods.ts`), a range's index, or null. One key may come
   * several times. Without a grouping, it is null.
   */
  readonly keyed: readonly (Tally & { readonly key: unknown })[];
  /** All the selected records, if the source has applied the query's `limit`. */
  readonly overall?: Tally | undefined;
}

export const NO_SUBTOTAL: Subtotal = { count: 0, sum: ZERO, extreme: null };

/** An average has this many places more than its field. */
const AVERAGE_PLACES = 4;
const SHOWN_PLACES = 2;

/** Adding floats leaves noise in the last digits. */
function tidy(value: number): number {
  return Number.isInteger(value) ? value : Number(value.toPrecision(15));
}

function sumOf(sum: Decimal, { type, scale }: Field): number | bigint | string {
  if (type.storage === 'decimal') return decimalText(sum, scale);
  const text = decimalText(sum);
  if (type.storage === 'number' || !/^-?\d+$/.test(text)) return tidy(Number(text));
  return type.storage === 'integer' && Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

function averageOf({ sum, count }: Subtotal, { type, scale = 0 }: Field): number | string | null {
  if (count === 0) return null;
  if (type.storage === 'number' || type.storage === 'integer') return tidy(toFloat(sum) / count);
  return decimalText(divide(sum, count, placesOf(sum, scale) + AVERAGE_PLACES), scale);
}

function placesOf(sum: Decimal, scale: number): number {
  return Math.max(scale, decimalText(sum).split('.')[1]?.length ?? 0);
}

/** The arithmetic of one query's tallies. */
export class Reckoner {
  readonly #measures: readonly SourceMeasure[];
  readonly #locale: Locale;

  constructor(measures: readonly SourceMeasure[], locale: Locale) {
    this.#measures = measures;
    this.#locale = locale;
  }

  join(tallies: readonly Tally[]): Tally {
    const subtotals = this.#measures.map((measure, index) => {
      let { count, sum, extreme } = NO_SUBTOTAL;
      for (const tally of tallies) {
        const next = tally.subtotals[index] ?? NO_SUBTOTAL;
        count += next.count;
        sum = add(sum, next.sum);
        if (next.extreme === null) continue;
        const order = extreme === null ? 0 : this.compare(measure.path?.field, next.extreme, extreme);
        if (measure.kind === 'minimum' ? order <= 0 : order >= 0) extreme = next.extreme;
      }
      return { count, sum, extreme };
    });
    return { count: tallies.reduce((count, tally) => count + tally.count, 0), subtotals };
  }

  without(all: Tally, some: Tally): Tally {
    const subtotals = all.subtotals.map(({ count, sum }, index) => {
      const taken = some.subtotals[index] ?? NO_SUBTOTAL;
      return { count: count - taken.count, sum: subtract(sum, taken.sum), extreme: null };
    });
    return { count: all.count - some.count, subtotals };
  }

  compare(field: Field | undefined, a: unknown, b: unknown): number {
    return comparer(field, this.#locale)(sortValue(a), sortValue(b));
  }

  measured({ count, subtotals }: Tally): Measured {
    const outcomes = this.#measures.map((measure, index) => {
      const [value, shown] = this.#outcome(measure, subtotals[index] ?? NO_SUBTOTAL);
      return { name: measure.name, value: value as Measured['values'][string], shown };
    });
    return {
      count,
      values: Object.fromEntries(outcomes.map(({ name, value }) => [name, value])),
      shown: Object.fromEntries(outcomes.map(({ name, shown }) => [name, shown])),
    };
  }

  #outcome({ kind, path }: SourceMeasure, subtotal: Subtotal): [value: unknown, shown: string] {
    const locale = this.#locale;
    if (!path) return [subtotal.count, locale.formatNumber(subtotal.count)];
    const { field } = path;
    if (kind === 'average') return [averageOf(subtotal, field), this.#shownAverage(subtotal, field)];
    const value = kind === 'sum' ? sumOf(subtotal.sum, field) : subtotal.extreme;
    return [value, showValue(field, value, locale)];
  }

  /** Through the field's type where that can hold it, so that an average of money looks like money. */
  #shownAverage({ sum, count }: Subtotal, field: Field): string {
    if (count === 0) return '';
    const size = Math.abs(toFloat(sum) / count);
    const leadingZeros = size > 0 && size < 1 ? -Math.ceil(Math.log10(size)) : 0;
    const isDecimal = field.type.storage === 'decimal';
    const places = isDecimal && field.scale ? field.scale : SHOWN_PLACES + leadingZeros;
    const text = decimalText(divide(sum, count, places));
    const value = isDecimal ? text : Number(text);
    const exact = String(value) === text && field.type.holds(value);
    return exact ? showValue(field, value, this.#locale) : this.#locale.formats.numbers.format(text);
  }
}
