import { cached } from '../bounded-cache.ts';
import type { Locale } from '../locale/locale.ts';
import { date } from '../types/date.ts';
import type { Period } from './query.ts';

/* A day of the calendar is given as the instant of its midnight in UTC. */

export const DAY_LENGTH = 86_400_000;
export const PERIODS: readonly Period[] = ['day', 'week', 'month', 'year'];

const FIRST_DAY = Date.parse('0001-01-01');
export const LAST_DAY = Date.parse('9999-12-31');

export function isDay(day: number): boolean {
  return day >= FIRST_DAY && day <= LAST_DAY;
}

/** `YYYY-MM-DD`. */
export function dayText(day: number): string {
  return new Date(day).toISOString().slice(0, 10);
}

/** The day of a date, or of an instant in the display time zone. Undefined for any other value. */
export function dayOf(value: unknown, { formats: { zone } }: Locale): number | undefined {
  if (date.holds(value)) return Date.parse(value as string);
  if (!(value instanceof Date) || !(Math.abs(value.getTime()) < 2 * LAST_DAY)) return undefined;
  const day = Math.floor(zone.wallTime(value.getTime()) / DAY_LENGTH) * DAY_LENGTH;
  return isDay(day) ? day : undefined;
}

/** The first instant of a day. Where clocks skip its midnight, it is the instant they do. */
export function startOfDay(day: number, { formats: { zone } }: Locale): Date {
  const dayBefore = day - DAY_LENGTH;
  return new Date(zone.instantsAt(day)[0] ?? day - (zone.wallTime(dayBefore) - dayBefore));
}

/** The first day of the period that `day` is in. */
export function periodStart(day: number, period: Period): number {
  const start = new Date(day);
  if (period === 'week') return day - ((start.getUTCDay() + 6) % 7) * DAY_LENGTH;
  if (period === 'month') return start.setUTCDate(1);
  return period === 'year' ? start.setUTCMonth(0, 1) : day;
}

/** The first day of the period after the one that begins on `start`, or of the one `steps` away. */
export function nextPeriod(start: number, period: Period, steps = 1): number {
  if (period === 'day' || period === 'week') return start + steps * (period === 'week' ? 7 : 1) * DAY_LENGTH;
  const next = new Date(start);
  return next.setUTCMonth(next.getUTCMonth() + steps * (period === 'year' ? 12 : 1));
}

const formatFor = (month: 'short' | undefined): ((tag: string) => Intl.DateTimeFormat) =>
  cached(
    50,
    (tag: string) =>
      new Intl.DateTimeFormat([tag, 'en'], { year: 'numeric', month, calendar: 'gregory', timeZone: 'UTC' }),
  );
const FORMATS = { month: formatFor('short'), year: formatFor(undefined) };

export function periodLabel(start: number, period: Period, locale: Locale): string {
  if (period === 'month' || period === 'year') return FORMATS[period](locale.tag).format(start);
  const day = locale.formats.date.format(start);
  return period === 'week' ? locale.t('aggregate.week', { day }) : day;
}
