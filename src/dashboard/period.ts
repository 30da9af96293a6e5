import { readFilter } from '../listing/filters.ts';
import { unknownField } from '../listing/shown-fields.ts';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { FieldPath, Filter } from '../model/query.ts';
import { wholeDate } from './formats.ts';

/** The last so many days or calendar months, today and this month included, or all time. */
export type PeriodName = `${number}d` | `${number}m` | 'all';

/** Days in the display time zone, as `2026-03-31`. Both ends are included. */
export interface Days {
  readonly from: string;
  readonly to: string;
}

export const DAY = 86_400_000;
const NAME = /^([1-9]\d{0,3})([dm])$/;

export function addDays(day: string, count: number): string {
  return new Date(Date.parse(day) + count * DAY).toISOString().slice(0, 10);
}

/** The same day of another month, or that month's last if it is shorter. */
export function addMonths(day: string, count: number): string {
  const date = new Date(day);
  date.setUTCMonth(date.getUTCMonth() + count + 1, 0);
  date.setUTCDate(Math.min(date.getUTCDate(), Number(day.slice(8))));
  return date.toISOString().slice(0, 10);
}

export function lengthOf({ from, to }: Days): number {
  return (Date.parse(to) - Date.parse(from)) / DAY + 1;
}

export function dayOf(instant: number, locale: Locale): string {
  return new Date(locale.formats.zone.wallTime(instant)).toISOString().slice(0, 10);
}

export function daysText({ from, to }: Days, locale: Locale): string {
  return wholeDate(locale).formatRange(Date.parse(from), Date.parse(to));
}

function daysBefore(days: Days): Days | undefined {
  const from = addDays(days.from, -lengthOf(days));
  return from >= '0001' ? { from, to: addDays(days.from, -1) } : undefined;
}

/** The stretch of time that a dashboard is about. */
export class Period {
  readonly label: string;
  /** Undefined for all time. */
  readonly days: Days | undefined;
  /** What it is compared with: as many days or months, just before it. */
  readonly before: Days | undefined;
  readonly #context: ModelContext;

  /** @internal */
  constructor(given: PeriodName | Days, context: ModelContext) {
    const { locale } = context;
    this.#context = context;
    if (given === 'all') {
      this.label = locale.t('dashboard.all_time');
    } else if (typeof given === 'object') {
      this.label = daysText(given, locale);
      this.days = given;
      this.before = daysBefore(given);
    } else {
      const [, digits, unit] = NAME.exec(given) ?? [];
      if (!unit) throw new Error(`"${given}" is not a period. Write days as "30d", months as "12m", or "all".`);
      const [count, to] = [Number(digits), dayOf(Date.now(), locale)];
      const id = `dashboard.${unit === 'd' ? 'day' : 'month'}`;
      this.label = count === 1 ? locale.t(`${id}_so_far`) : locale.t(`${id}s`, { count });
      const from = unit === 'd' ? addDays(to, 1 - count) : addMonths(`${to.slice(0, 8)}01`, 1 - count);
      this.days = { from, to };
      // This month is not over, so the last month of the comparison ends on the same day.
      this.before = unit === 'd' ? daysBefore(this.days) : { from: addMonths(from, -count), to: addMonths(to, -count) };
    }
  }

  /**
   * The filters that keep a collection's records to this period, by one of their dates.
   *
   * @example
   * new Grid({ collection: model.Order, selection: { filters: period.filters(model.Order, 'placedAt') } });
   */
  filters<T>(collection: Collection<T>, date: NoInfer<FieldPath<T>>): Filter<T>[] {
    const path = collection.path(date);
    if (!path) throw new Error(unknownField(collection, date));
    if (!this.days) return [];
    const { from, to } = this.days;
    return [
      readFilter('min', [from], path, this.#context),
      readFilter('max', [to], path, this.#context),
    ] as Filter<T>[];
  }
}
