import { type Division, divisionOf } from '../model/aggregate/groups.ts';
import { dayOf, nextPeriod } from '../model/aggregate/periods.ts';
import type { Measured, Measures, Period } from '../model/aggregate/query.ts';
import { MAX_GROUPS } from '../model/aggregate/resolution.ts';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import type { FieldPath, Filter, Query, ResolvedPath, Selection } from '../model/query.ts';
import { canSort, parseSortKey, resolveSelection } from '../model/query-resolution.ts';
import type { ModelObject, Reference } from '../model/record.ts';
import { unlessLate } from '../model/time-limit.ts';
import { visiblePaths, visibleSort } from './shown-fields.ts';

export type GroupByOption<T = unknown> = FieldPath<T> | { readonly field: FieldPath<T>; readonly per: Period };

/** The records of one group that are on a page. */
export interface RowGroup {
  readonly label: string;
  readonly records: readonly ModelObject[];
  /** Of the whole group, on every page. Undefined out of time, or where the database does not group them as they read. */
  readonly measured: Measured | undefined;
}

/** What tells one group from another. It is null for the records with no value. */
type Id = string | number | null;

type Heading = ReturnType<Division['headings']>[number];

export function groupedField(groupBy: GroupByOption): string {
  return typeof groupBy === 'string' ? groupBy : groupBy.field;
}

/** Puts a list's records under headings: it gives the order that keeps each group together, and measures the groups. */
export class RowGroups {
  readonly path: ResolvedPath;
  readonly period: Period | undefined;
  readonly #collection: Collection;
  readonly #context: ModelContext;
  readonly #division: Division;

  /**
   * Undefined if the caller may not see the field. Periods follow the date's own order, so they also give way to a
   * sort by another column.
   */
  static of(
    collection: Collection,
    groupBy: GroupByOption,
    askedSort: string | undefined,
    context: ModelContext,
  ): RowGroups | undefined {
    const [path] = visiblePaths(collection, [groupedField(groupBy)], context);
    const period = typeof groupBy === 'string' ? undefined : groupBy.per;
    if (!path || (period && askedSort && parseSortKey(collection, askedSort).name !== path.path)) return undefined;
    return new RowGroups(collection, path, period, context);
  }

  private constructor(collection: Collection, path: ResolvedPath, period: Period | undefined, context: ModelContext) {
    this.path = path;
    this.period = period;
    this.#collection = collection;
    this.#context = context;
    this.#division = divisionOf(resolveSelection(collection, {}, context), { path, period }, context.locale);
  }

  /** `query`, reading what the headings need, in the groups' order and within each group in its own. */
  arrange(query: Query): Query {
    const fields = [...new Set([...(query.fields ?? []), this.path.path])];
    return { ...query, fields, sort: this.#order(query.sort ?? []) };
  }

  #order(keys: readonly string[]): string[] {
    const [collection, context, { path, field }] = [this.#collection, this.#context, this.path];
    const all = keys.length > 0 ? keys : (visibleSort(collection, collection.definition.options.sort, context) ?? []);
    const own = all.map((key) => parseSortKey(collection, key)).find(({ name }) => name === path);
    const sign = (own?.descending ?? this.period !== undefined) ? '-' : '';
    // Two related records may have the same label.
    const key = field.relation?.target.fields(context).filter((each) => each.primary && canSort(each)) ?? [];
    const within = all.filter((each) => parseSortKey(collection, each).name !== path);
    const parts = key.flatMap(({ name }) => collection.path(`${path}.${name}`)?.path ?? []);
    return [...[path, ...parts].map((name) => sign + name), ...within];
  }

  /** Only the groups on the page are measured, however many the list has, and none if that takes longer than `time`. */
  async divide(
    records: readonly ModelObject[],
    selection: Selection,
    measures: Measures,
    time: number,
  ): Promise<RowGroup[]> {
    const division = this.#division;
    const parts = Map.groupBy(records, (record) => this.#idOf(record));
    const headings = new Map<Id, Heading>();
    for (const [id, [first]] of parts) {
      const [heading] = id === null || !first ? [] : division.headings([this.#keyOf(first)]);
      if (heading) headings.set(id, heading);
    }
    const measure = (): Promise<Map<Id, Measured>> =>
      this.#measure([...headings.values()], parts.has(null), selection, measures);
    const found = (await unlessLate(this.#context, time, measure)) ?? new Map<Id, Measured>();
    const spelt = (id: Id): Id => (this.path.field.type.textual ? spellingAmong(found, id) : id);
    return Array.from(
      Map.groupBy(records, (record) => spelt(this.#idOf(record))),
      ([id, own]) => {
        const measured = found.get(id);
        const label = (own[0] && headings.get(this.#idOf(own[0]))?.label) ?? this.#context.locale.t('aggregate.none');
        return { label, records: own, measured: measured && measured.count >= own.length ? measured : undefined };
      },
    );
  }

  #idOf(record: ModelObject): Id {
    const key = this.#keyOf(record);
    return key === null ? null : this.#division.identify(key);
  }

  #keyOf({ values }: ModelObject): unknown {
    const value = values[this.path.path];
    return (this.period ? dayOf(value, this.#context.locale) : value === '' ? null : value) ?? null;
  }

  async #measure(
    headings: readonly Heading[],
    hasEmpty: boolean,
    selection: Selection,
    measures: Measures,
  ): Promise<Map<Id, Measured>> {
    const { period } = this;
    const field = this.path.path;
    const read = (filters: readonly Filter[], groupBy?: GroupByOption) =>
      this.#collection.aggregate(
        { ...selection, filters: [...(selection.filters ?? []), ...filters], measures, groupBy },
        this.#context,
      );
    const found = new Map<Id, Measured>();
    if (hasEmpty) found.set(null, await read([{ field, op: 'empty', value: true }]));
    for (const filters of period ? spansOf(headings, period) : this.#among(headings)) {
      for (const group of (await read(filters, period ? { field, per: period } : field)).groups) {
        if (group.value === null) continue;
        found.set(this.#division.identify(period ? Date.parse(String(group.value)) : group.value), group);
      }
    }
    return found;
  }

  #among(headings: readonly Heading[]): Filter[][] {
    const { path, field } = this.path;
    const values = headings
      .map(({ value }) => (field.relation ? (value as Reference).key : value))
      .filter((value) => field.relation || field.type.holds(value));
    return values.length > 0 ? [[{ field: path, op: 'in', value: values }]] : [];
  }
}

/** A column's collation may take "Ash" and "ash" for one value, and the database then names one spelling for both. */
function spellingAmong(groups: ReadonlyMap<Id, unknown>, id: Id): Id {
  if (typeof id !== 'string' || groups.has(id)) return id;
  for (const sensitivity of ['accent', 'base'] as const) {
    const { compare } = new Intl.Collator('en', { sensitivity });
    const alike = [...groups.keys()].filter(
      (other) => typeof other === 'string' && !compare(other.trimEnd(), id.trimEnd()),
    );
    if (alike.length === 1) return alike[0] ?? id;
  }
  return id;
}

/** The filters from the first period to the last: in several spans, if one aggregate cannot have so many periods. */
function spansOf(headings: readonly Heading[], period: Period): Filter[][] {
  const spans: Heading[][] = [];
  for (const heading of headings.toSorted((a, b) => Number(a.id) - Number(b.id))) {
    const span = spans.at(-1);
    if (span && Number(heading.id) < nextPeriod(Number(span[0]?.id), period, MAX_GROUPS)) span.push(heading);
    else spans.push([heading]);
  }
  return spans.map((span) => [...(span[0]?.filters.slice(0, 1) ?? []), ...(span.at(-1)?.filters.slice(1) ?? [])]);
}
