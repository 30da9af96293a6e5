import { dayAndMonth } from '../../dashboard/formats.ts';
import { BarChart, type ChartPoint, Figure } from '../../dashboard/index.ts';
import type { Context } from '../../http/context.ts';
import { pathLabel } from '../../listing/shown-fields.ts';
import { DAY_LENGTH, dayOf, dayText, isDay, startOfDay } from '../../model/aggregate/periods.ts';
import type { Aggregate, AggregateGroup, AggregateQuery, Period } from '../../model/aggregate/query.ts';
import type { Collection } from '../../model/collection.ts';
import type { Filter, ResolvedPath, Selection } from '../../model/query.ts';
import { OutOfTime, withinTime } from '../../model/time-limit.ts';
import { isQuantity } from '../../model/types/integer.ts';
import { roundEdges } from './round-edges.ts';

/** What a summary shows of one field. A number or a date that no record has gets nothing. */
export interface FieldTiles {
  readonly figure?: Figure | undefined;
  readonly chart?: BarChart | undefined;
}

/** The address of the summary with these filters on one field added, if the list has such filters. */
export type Narrowing = (name: string, filters: readonly Filter[]) => string | undefined;

/** The days that some records span, and the shortest period that gives few enough bars for them, if any does. */
interface Extent {
  readonly count: number;
  readonly first: number | undefined;
  readonly last: number | undefined;
  readonly period: Period | undefined;
}

const MOST_BARS = 10;
const TOP = { limit: MOST_BARS };
const YEAR = 365.25 * DAY_LENGTH;
/** The longest time that each period is used for. */
const SPANS: readonly (readonly [Period, number])[] = [
  ['day', 62 * DAY_LENGTH],
  ['week', YEAR],
  ['month', 6 * YEAR],
  ['year', 150 * YEAR],
];
/** A timeline that would be longer has dates that stand for "never" or "always". It keeps to these years from now. */
const [YEARS_BACK, YEARS_AHEAD] = [100, 49];

/** The records of a summary. */
export interface Summarised {
  readonly collection: Collection;
  readonly selection: Selection;
  readonly narrowing: Narrowing;
}

/** Reads and charts a field, with one method for each kind of chart. They throw `OutOfTime` at the deadline. */
export class Charter {
  readonly #c: Context;
  readonly #collection: Collection;
  readonly #selection: Selection;
  readonly #narrowing: Narrowing;
  readonly #deadline: number;

  constructor(c: Context, { collection, selection, narrowing }: Summarised, deadline: number) {
    this.#c = c;
    this.#collection = collection;
    this.#selection = selection;
    this.#narrowing = narrowing;
    this.#deadline = deadline;
  }

  async counts(path: ResolvedPath): Promise<FieldTiles> {
    const { relation, choices = [] } = path.field;
    return { chart: await this.#bars(path, relation || choices.length > MOST_BARS ? TOP : {}) };
  }

  async timeline(path: ResolvedPath): Promise<FieldTiles> {
    const c = this.#c;
    const all = await this.#extent(path, this.#selection);
    const year = new Date().getUTCFullYear();
    const likely = this.#between(path, Date.UTC(year - YEARS_BACK, 0), Date.UTC(year + YEARS_AHEAD, 11, 31));
    const { first, last, period } = all.period ? all : await this.#extent(path, likely);
    if (first === undefined || last === undefined || !period) return {};
    // Empty periods are filled in as far as the filters reach, which may be far beyond the records.
    const isBounded = !all.period || this.#selection.filters?.some(({ field }) => field === path.path);
    const selection = isBounded ? this.#between(path, first, last) : this.#selection;
    const { groups } = await this.#read({ ...selection, groupBy: { field: path.path, per: period } });
    const dated = groups.filter(({ value }) => value !== null);
    const missing = dated.reduce((left, group) => left - group.count, all.count);
    const notes = [c.t(`summary.by_${period}`), missing > 0 && c.t('summary.not_on_timeline', { count: missing })];
    const ticks = period === 'day' || period === 'week' ? dayAndMonth(c.locale) : undefined;
    const data = this.#points(path, dated).map((point, index) => ({
      ...point,
      tick: ticks?.format(Date.parse(String(dated[index]?.value))),
    }));
    const note = notes.filter(Boolean).join(' ');
    return { chart: new BarChart({ title: this.#label(path), note, upright: true, data }) };
  }

  async ranges(path: ResolvedPath): Promise<FieldTiles> {
    const c = this.#c;
    const { path: name, field } = path;
    const measures = {
      sum: { sum: name },
      average: { average: name },
      least: { minimum: name },
      most: { maximum: name },
    };
    const { values, shown } = await this.#read({ ...this.#selection, measures });
    if (values.least === null) return {};
    const label = this.#label(path);
    const isWhole = field.type.storage === 'integer' || field.type.storage === 'bigint';
    const isFew = isWhole && Number(values.most) - Number(values.least) < MOST_BARS;
    const ranges = isFew ? [] : roundEdges(values, isWhole ? 0 : field.scale);
    const chart = await this.#bars(path, ranges.length > 0 ? { groupBy: { field: name, ranges } } : isFew ? {} : TOP);
    if (!isQuantity(field)) return { chart };
    const title = c.t('summary.total', { field: label });
    const note = c.t('summary.spread', shown);
    return { chart, figure: new Figure({ title, note, data: { value: values.sum, text: shown.sum } }) };
  }

  async #read<const M>(query: AggregateQuery<unknown, M>): Promise<Aggregate<M>> {
    const left = this.#deadline - performance.now();
    if (left <= 0) throw new OutOfTime();
    return withinTime(this.#c, left, () => this.#collection.aggregate(query as AggregateQuery, this.#c)) as Promise<
      Aggregate<M>
    >;
  }

  async #bars(path: ResolvedPath, query: Pick<AggregateQuery, 'groupBy' | 'limit'>): Promise<BarChart> {
    const c = this.#c;
    const { groups, rest } = await this.#read({ ...this.#selection, groupBy: path.path, ...query });
    // As a bar, the rest would often dwarf all the others.
    const note = rest && c.t('summary.others', { shown: groups.length, count: rest.count });
    const filled = groups.filter(({ count }) => count > 0);
    return new BarChart({ title: this.#label(path), note, data: this.#points(path, filled) });
  }

  async #extent({ path }: ResolvedPath, selection: Selection): Promise<Extent> {
    const measures = { first: { minimum: path }, last: { maximum: path } };
    const { count, values } = await this.#read({ ...selection, measures });
    const [first, last] = [values.first, values.last].map((value) => dayOf(value, this.#c.locale));
    const span = values.first === null ? 0 : (last ?? Number.NaN) - (first ?? Number.NaN);
    return { count, first, last, period: SPANS.find(([, longest]) => span <= longest)?.[0] };
  }

  /** The records from one day to another. */
  #between({ path, field }: ResolvedPath, first: number, last: number): Selection {
    const start = (day: number): unknown =>
      field.type.storage === 'date' ? dayText(day) : startOfDay(day, this.#c.locale);
    const filters: Filter[] = [...(this.#selection.filters ?? []), { field: path, op: 'gte', value: start(first) }];
    if (isDay(last + DAY_LENGTH)) filters.push({ field: path, op: 'lt', value: start(last + DAY_LENGTH) });
    return { ...this.#selection, filters };
  }

  #label(path: ResolvedPath): string {
    return pathLabel(path, this.#c.locale);
  }

  #points({ path }: ResolvedPath, groups: readonly AggregateGroup<unknown>[]): ChartPoint[] {
    return groups.map(({ label, count, filters }) => ({
      label,
      value: count,
      uri: count > 0 ? this.#narrowing(path, filters) : undefined,
    }));
  }
}
