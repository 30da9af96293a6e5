import { readFilter } from '../listing/filters.ts';
import { unknownField } from '../listing/shown-fields.ts';
import { DAY_LENGTH, dayOf, dayText, isDay, nextPeriod, periodStart } from '../model/aggregate/periods.ts';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { FieldPath, Filter, ResolvedPath } from '../model/query.ts';
import { wholeDate } from './formats.ts';

/** The last so many days or calendar months, today and this month included, or all time. */
export type PeriodName = `${number}d` | `${number}m` | 'all';

/** Days in the display time zone, as `2026-03-31`. Both ends are included. */
export interface Days {
  readonly from: string;
  readonly to: string;
}

const NAME = /^([1-9]\d{0,3})([dm])$/;

export function lengthOf({ from, to }: Days): number {
  return (Date.parse(to) - Date.parse(from)) / DAY_LENGTH + 1;
}

export function daysText({ from, to }: Days, locale: Locale): string {
  return wholeDate(locale).formatRange(Date.parse(from), Date.parse(to));
}

/** The filters that a list makes of these days. */
export function filtersFor(days: Days | undefined, path: ResolvedPath, context: ModelContext): Filter[] {
  return days ? [readFilter('min', [days.from], path, context), readFilter('max', [days.to], path, context)] : [];
}

function daysBefore(days: Days): Days | undefined {
  const start = Date.parse(days.from);
  const from = nextPeriod(start, 'day', -lengthOf(days));
  return isDay(from) ? { from: dayText(from), to: dayText(start - DAY_LENGTH) } : undefined;
}

/** The same day of an earlier month, or that month's last if it is shorter. */
function monthsBack(day: number, count: number): number {
  const start = periodStart(day, 'month');
  const earlier = nextPeriod(start, 'month', -count);
  return Math.min(earlier + day - start, nextPeriod(earlier, 'month') - DAY_LENGTH);
}

/** The stretch of time that a dashboard is about. */
export class ChosenPeriod {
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
      const [count, today] = [Number(digits), dayOf(new Date(), locale) ?? 0];
      const kind = unit === 'd' ? 'day' : 'month';
      const start = nextPeriod(periodStart(today, kind), kind, 1 - count);
      this.label = locale.t(count === 1 ? `dashboard.${kind}_so_far` : `dashboard.${kind}s`, { count });
      this.days = { from: dayText(start), to: dayText(today) };
      // This month is not over, so the last month of the comparison ends on the same day.
      this.before =
        kind === 'day'
          ? daysBefore(this.days)
          : { from: dayText(monthsBack(start, count)), to: dayText(monthsBack(today, count)) };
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
    return filtersFor(this.days, path, this.#context) as Filter<T>[];
  }
}
