import { QueryError } from '../errors.ts';
import type { Locale } from '../locale/locale.ts';
import { comparer, sortValue } from '../plain/ordering.ts';
import type { Filter } from '../query.ts';
import type { Reference } from '../record.ts';
import type { SourceSelection } from '../source.ts';
import { showValue } from '../types/values.ts';
import { decimalText, toDecimal } from './decimals.ts';
import { DAY_LENGTH, dayOf, dayText, isDay, nextPeriod, periodLabel, periodStart, startOfDay } from './periods.ts';
import type { AggregateGroup, Period } from './query.ts';
import { MAX_GROUPS, type SourceGrouping } from './resolution.ts';

export type Heading = Pick<AggregateGroup, 'value' | 'label' | 'filters'>;

/** One way of dividing records into groups. It is never asked about null. */
export interface Division {
  /** The same for all the keys of one group, and for no others. */
  identify(key: unknown): string | number;
  /** The groups to give, in their order, from a key of each that has records. */
  headings(keys: readonly unknown[]): (Heading & { readonly id: string | number })[];
}

export function tooManyGroups({ t }: Locale): QueryError {
  return new QueryError(t('aggregate.too_many_groups', { count: MAX_GROUPS }));
}

/** The tightest bounds that a selection's filters put on the grouped field. */
export function boundsOf(
  { filters }: SourceSelection,
  { path }: SourceGrouping,
  locale: Locale,
): { lower: Filter | undefined; upper: Filter | undefined } {
  const compare = comparer(path.field, locale);
  const sorted = filters
    .filter((filter) => filter.path.path === path.path && path.field.type.holds(filter.value))
    .map(({ op, value }) => ({ field: path.path, op, value }))
    .sort((a, b) => compare(sortValue(a.value), sortValue(b.value)));
  return {
    lower: sorted.findLast(({ op }) => op === 'gte' || op === 'gt'),
    upper: sorted.find(({ op }) => op === 'lte' || op === 'lt'),
  };
}

function byRecord({ path }: SourceGrouping, locale: Locale): Division {
  const collator = new Intl.Collator([locale.tag, 'en'], { numeric: true });
  return {
    identify: (key) => (key as Reference).segment,
    headings: (keys) =>
      (keys as readonly Reference[])
        .toSorted((a, b) => collator.compare(a.label, b.label) || collator.compare(a.segment, b.segment))
        .map(({ key, segment, label }) => ({
          id: segment,
          value: { key, segment, label },
          label,
          filters: [{ field: path.path, op: 'eq', value: key }],
        })),
  };
}

function byValue({ path: { path, field } }: SourceGrouping, locale: Locale): Division {
  const compare = comparer(field, locale);
  const identify = (key: unknown): string =>
    field.type.numeric && field.type.holds(key) ? decimalText(toDecimal(key)) : String(sortValue(key));
  const places = new Map(field.choices?.map(({ value }, index) => [value as unknown, index]));
  const place = (key: unknown): number => places.get(key) ?? places.size;
  return {
    identify,
    headings: (keys) =>
      keys
        .toSorted((a, b) => place(a) - place(b) || compare(sortValue(a), sortValue(b)))
        .map((value) => ({
          id: identify(value),
          value,
          label: showValue(field, value, locale),
          filters: [{ field: path, op: 'eq', value }],
        })),
  };
}

/** The day of the first or last value that a bound lets in. */
function edgeDay(bound: Filter | undefined, locale: Locale): number | undefined {
  const step = bound?.op === 'lt' ? -1 : bound?.op === 'gt' ? 1 : 0;
  if (bound?.value instanceof Date) return dayOf(new Date(bound.value.getTime() + step), locale);
  const day = dayOf(bound?.value, locale);
  return day !== undefined && isDay(day + step * DAY_LENGTH) ? day + step * DAY_LENGTH : day;
}

function byPeriod(selection: SourceSelection, grouping: SourceGrouping, period: Period, locale: Locale): Division {
  const { path, field } = grouping.path;
  const { lower, upper } = boundsOf(selection, grouping, locale);
  const [firstDay, lastDay] = [edgeDay(lower, locale), edgeDay(upper, locale)];
  const identify = (day: unknown): number => periodStart(day as number, period);

  /** A period that the selection cuts short keeps that bound, so its filters can take the place of the selection's. */
  function filtersOf(start: number, next: number): Filter[] {
    const isDate = field.type.storage === 'date';
    const from: Filter = { field: path, op: 'gte', value: isDate ? dayText(start) : startOfDay(start, locale) };
    const until: Filter = isDate
      ? { field: path, op: 'lte', value: dayText(next - DAY_LENGTH) }
      : { field: path, op: 'lt', value: startOfDay(next, locale) };
    const last = upper && lastDay !== undefined && lastDay < next ? upper : isDay(next) && until;
    return [lower && firstDay !== undefined && firstDay >= start ? lower : from, ...(last ? [last] : [])];
  }

  function headings(keys: readonly unknown[]): ReturnType<Division['headings']> {
    if (firstDay !== undefined && lastDay !== undefined && firstDay > lastDay) return [];
    const days = [...(keys as readonly number[]), firstDay ?? [], lastDay ?? []].flat().sort((a, b) => a - b);
    const starts: number[] = [];
    const end = days.at(-1) ?? Number.NaN;
    for (let start = identify(days[0]); start <= end; start = nextPeriod(start, period)) {
      if (starts.push(start) > MAX_GROUPS) throw tooManyGroups(locale);
    }
    return starts.map((start) => ({
      id: start,
      value: dayText(start),
      label: periodLabel(start, period, locale),
      filters: filtersOf(start, nextPeriod(start, period)),
    }));
  }

  return { identify, headings };
}

function byRange({ path: { path, field }, ranges = [] }: SourceGrouping, locale: Locale): Division {
  const shown = (edge: unknown): string => {
    const text = decimalText(toDecimal(edge));
    const whole = field.type.storage !== 'decimal' && field.type.holds(Number(text)) && String(Number(text)) === text;
    return whole ? showValue(field, Number(text), locale) : locale.formats.numbers.format(text);
  };
  const heading = (index: number): Heading & { id: number } => {
    const [from, to] = [ranges[index - 1], ranges[index]];
    const filters: Filter[] = [];
    if (from !== undefined) filters.push({ field: path, op: 'gte', value: from });
    if (to !== undefined) filters.push({ field: path, op: 'lt', value: to });
    const id = from === undefined ? 'aggregate.under' : to === undefined ? 'aggregate.from' : 'aggregate.range';
    return { id: index, value: index, label: locale.t(id, { from: shown(from ?? 0), to: shown(to ?? 0) }), filters };
  };
  return {
    identify: Number,
    headings: () => Array.from({ length: ranges.length + 1 }, (_, index) => heading(index)),
  };
}

export function divisionOf(selection: SourceSelection, grouping: SourceGrouping, locale: Locale): Division {
  if (grouping.period) return byPeriod(selection, grouping, grouping.period, locale);
  if (grouping.ranges) return byRange(grouping, locale);
  return grouping.path.field.relation ? byRecord(grouping, locale) : byValue(grouping, locale);
}
