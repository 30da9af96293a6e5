import type { Context } from '../http/context.ts';
import { type GroupByOption, groupedField } from '../listing/row-groups.ts';
import { pathLabel, unknownField } from '../listing/shown-fields.ts';
import { withinSight } from '../listing/within-sight.ts';
import { PERIODS } from '../model/aggregate/periods.ts';
import type { Measure, Period } from '../model/aggregate/query.ts';
import { isDated } from '../model/aggregate/resolution.ts';
import type { Collection, CollectionOf } from '../model/collection.ts';
import type { Condition, FieldPath, Filter, ResolvedPath, Selection } from '../model/query.ts';
import { type ListLinker, listLinker } from './list-links.ts';
import { type Days, filtersFor, type PeriodName } from './period.ts';
import { asFilters } from './where-filters.ts';

/** Which records a tile is about, and what it works out. With none of the four measures, it counts them. */
export interface RecordOptions<T = unknown> {
  readonly collection: CollectionOf<T>;
  /** Only these records. */
  readonly where?: NoInfer<Condition<T>> | undefined;
  readonly sum?: NoInfer<FieldPath<T>> | undefined;
  readonly average?: NoInfer<FieldPath<T>> | undefined;
  readonly minimum?: NoInfer<FieldPath<T>> | undefined;
  readonly maximum?: NoInfer<FieldPath<T>> | undefined;
  /** The field that puts a record in a period. Without one, the tile is about all time. */
  readonly date?: NoInfer<FieldPath<T>> | undefined;
  /** A period of its own, in place of the dashboard's. */
  readonly period?: PeriodName | undefined;
}

const KINDS = ['sum', 'average', 'minimum', 'maximum'] as const;

/** The records of one tile, as one caller has them. */
export class TileRecords {
  readonly collection: Collection;
  readonly context: Context;
  readonly kind: (typeof KINDS)[number] | 'count';
  readonly by: ResolvedPath | undefined;
  readonly per: Period | undefined;
  readonly date: ResolvedPath | undefined;
  readonly #measured: ResolvedPath | undefined;
  readonly #where: Condition | undefined;
  readonly #namesHidden: boolean;

  constructor(options: RecordOptions & { readonly groupBy?: GroupByOption | undefined }, c: Context) {
    this.collection = options.collection;
    this.context = c;
    const where = options.where === undefined ? undefined : withinSight(this.collection, options.where, c);
    this.#namesHidden = where === false;
    this.#where = where === false ? undefined : where;
    const [kind, other] = KINDS.filter((each) => options[each] !== undefined);
    if (other) throw this.mistake(`has both "${kind}" and "${other}". Give each a tile of its own.`);
    this.kind = kind ?? 'count';
    this.#measured = this.#path(kind && options[kind]);
    const { groupBy } = options;
    this.by = this.#path(groupBy && groupedField(groupBy));
    this.per = typeof groupBy === 'object' ? groupBy.per : undefined;
    if (typeof groupBy === 'object' && !PERIODS.includes(groupBy.per)) {
      throw this.mistake(`has per "${groupBy.per}", which is none of ${PERIODS.join(', ')}.`);
    }
    this.date = this.#path(options.date) ?? (this.by && isDated(this.by.field) ? this.by : undefined);
    if (this.date && !isDated(this.date.field)) throw this.mistake(`has the date "${options.date}", which is no date.`);
    if (options.period && !this.date) throw this.mistake('has a "period", but no "date" that it could apply to.');
  }

  /** Whether the caller may see the collection, and every field that the tile names. */
  get isVisible(): boolean {
    const { collection, context } = this;
    const paths = [this.#measured, this.by, this.date];
    return (
      collection.canRead(context) &&
      paths.every((each) => !each || collection.visiblePath(each.path, context)) &&
      !this.#namesHidden
    );
  }

  /** Whether it works out the earliest or the latest of some dates. */
  get isOfDates(): boolean {
    return this.#measured !== undefined && isDated(this.#measured.field);
  }

  /** "Orders", "Average: Total", or "Total by Status". */
  get title(): string {
    const { locale } = this.context;
    const what = this.#measured
      ? locale.t(`dashboard.${this.kind}`, { field: pathLabel(this.#measured, locale) })
      : locale.collectionLabel(this.collection, 'plural');
    return this.by ? locale.t('dashboard.by', { what, field: pathLabel(this.by, locale) }) : what;
  }

  /** Its measure, of those selected records that pass `filters`. */
  measure(filters: readonly Filter[] = []): Measure {
    return { [this.kind]: this.#measured?.path ?? true, filters } as unknown as Measure;
  }

  filtersFor(days: Days | undefined): Filter[] {
    return this.date ? filtersFor(days, this.date, this.context) : [];
  }

  /** A condition that its links put as filters is applied as those, so that the two cannot differ. */
  selection(days: Days | undefined): Selection {
    const where = this.#where;
    const filters = where === undefined ? [] : asFilters(this.collection, where, this.context);
    return {
      where: filters || where === undefined ? [] : [where],
      filters: [...(filters ?? []), ...this.filtersFor(days)],
    };
  }

  async linker(days: Days | undefined): Promise<ListLinker> {
    const linker = await listLinker(this.context, this.collection, this.#where);
    const inPeriod = this.filtersFor(days);
    return (filters) => linker([...inPeriod, ...filters]);
  }

  mistake(problem: string): Error {
    return new Error(`A tile of ${this.collection.name} ${problem}`);
  }

  #path(name: string | undefined): ResolvedPath | undefined {
    if (name === undefined) return undefined;
    const path = this.collection.path(name);
    if (!path) throw new Error(unknownField(this.collection, name));
    return path;
  }
}
