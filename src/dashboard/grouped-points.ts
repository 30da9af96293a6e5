import { DAY_LENGTH, dayOf, dayText, LAST_DAY, nextPeriod } from '../model/aggregate/periods.ts';
import type { AggregateGroup, Measured, Period } from '../model/aggregate/query.ts';
import { isDated } from '../model/aggregate/resolution.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { FieldPath, ResolvedPath } from '../model/query.ts';
import { dayAndMonth } from './formats.ts';
import { type Days, daysText, lengthOf } from './period.ts';
import { amountOf, type ChartPoint } from './point.ts';
import type { RecordOptions, TileRecords } from './tile-records.ts';

export interface GroupOptions<T = unknown> extends RecordOptions<T> {
  /**
   * What makes a bar, a slice or a point: each value of a field or a to-one relation. A date makes a timeline, whose
   * step suits the period unless `per` names one.
   */
  readonly groupBy: NoInfer<FieldPath<T>> | { readonly field: NoInfer<FieldPath<T>>; readonly per: Period };
  /** The most values to show, the greatest first. A timeline shows all. */
  readonly limit?: number | undefined;
}

export interface Grouped {
  readonly points: readonly ChartPoint[];
  /** The records that the limit has left out, together. */
  readonly rest: ChartPoint | undefined;
  /** The measure of all the records, as people read it. */
  readonly total: string;
}

/** The days in each step of a timeline, roughly. */
const STEPS = [
  ['day', 1],
  ['week', 7],
  ['month', 30],
] as const;
const USUAL_POINTS = 45;
/** A step that the app has asked for gives way to a longer one past this, since visitors choose the period. */
const MOST_POINTS = 400;

function stepFor(days: number, per: Period | undefined): Period {
  if (per === 'year') return per;
  const steps = STEPS.slice(STEPS.findIndex(([step]) => step === (per ?? 'day')));
  return steps.find(([, length]) => days / length <= (per ? MOST_POINTS : USUAL_POINTS))?.[0] ?? 'year';
}

/** The number of days from the first record to the last. */
async function daysSpanned(records: TileRecords, { path }: ResolvedPath, days: Days | undefined): Promise<number> {
  const { collection, context } = records;
  const measures = { first: { minimum: path }, last: { maximum: path } };
  const { values } = await collection.aggregate({ ...records.selection(days), measures }, context);
  const [first = 0, last = first] = [dayOf(values.first, context.locale), dayOf(values.last, context.locale)];
  return (last - first) / DAY_LENGTH + 1;
}

/** A step that the period cuts short is named by the days that are left of it. */
function inTime(point: ChartPoint, start: number, step: Period, days: Days | undefined, locale: Locale): ChartPoint {
  const [first, last] = [dayText(start), dayText(Math.min(nextPeriod(start, step) - DAY_LENGTH, LAST_DAY))];
  const from = days && days.from > first ? days.from : first;
  const to = days && days.to < last ? days.to : last;
  const today = dayText(dayOf(new Date(), locale) ?? 0);
  const isRunning = from <= today && today <= to;
  const isCut = from !== first || to !== last;
  const isShort = step === 'day' || step === 'week';
  const label = isShort || isCut ? daysText({ from, to }, locale) : point.label;
  return {
    ...point,
    label: isRunning && !isCut ? locale.t('dashboard.so_far', { label }) : label,
    tick: isShort ? dayAndMonth(locale).format(Date.parse(from)) : point.label,
    isPartial: isRunning || isCut,
  };
}

function pointOf(label: string, { values, shown }: Measured): ChartPoint {
  return { label, ...amountOf(values.value, shown.value) };
}

/** Without `limit` the groups are in their own order, and with it the greatest come first. */
export async function groupedPoints(
  records: TileRecords,
  days: Days | undefined,
  limit: number | undefined,
): Promise<Grouped> {
  const { collection, context, by, per } = records;
  const { locale } = context;
  if (!by) throw records.mistake('needs "groupBy": the field that its chart divides the records by.');
  if (per && !isDated(by.field)) throw records.mistake(`has "per", but "${by.path}" is no date.`);
  const ownDays = by === records.date ? days : undefined;
  const step = isDated(by.field)
    ? stepFor(ownDays ? lengthOf(ownDays) : await daysSpanned(records, by, days), per)
    : undefined;
  const { count, groups, rest, shown } = await collection.aggregate(
    {
      ...records.selection(days),
      measures: { value: records.measure() },
      groupBy: step ? { field: by.path, per: step } : by.path,
      ...(!step && limit !== undefined && { sort: '-value', limit }),
    },
    context,
  );
  if (count === 0) return { points: [], rest: undefined, total: '' };

  const link = await records.linker(days);
  // The group with no value also has the records whose related record is out of the caller's sight.
  const seesAll = [...by.through, by.field].every(
    ({ relation }) => !relation || relation.target.scopeFor(context) === true,
  );
  const uriOf = ({ value, count, filters }: AggregateGroup): string | undefined =>
    count > 0 && (value !== null || seesAll) ? link(filters) : undefined;
  const points = groups.flatMap((group): ChartPoint | [] => {
    const point = { ...pointOf(group.label, group), uri: uriOf(group) };
    if (!step) return point;
    // A record with no date has no place on a timeline.
    if (group.value === null) return [];
    return inTime(point, Date.parse(String(group.value)), step, ownDays, locale);
  });
  return { points, rest: rest && pointOf(locale.t('dashboard.others'), rest), total: shown.value };
}
