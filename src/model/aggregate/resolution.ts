import type { Collection } from '../collection.ts';
import type { ModelContext } from '../context.ts';
import { QueryError } from '../errors.ts';
import { type Field, isToMany } from '../field.ts';
import type { ResolvedPath, Selection } from '../query.ts';
import { resolveSelection, settled } from '../query-resolution.ts';
import type { SourceSelection } from '../source.ts';
import { subtract, toDecimal, toFloat } from './decimals.ts';
import { PERIODS } from './periods.ts';
import type { AggregateQuery, Grouping, Measure, Period } from './query.ts';

/** The most groups that one aggregate gives. */
export const MAX_GROUPS = 5000;
const MAX_RANGES = 100;

const KINDS = ['count', 'sum', 'average', 'minimum', 'maximum'] as const;

export interface SourceMeasure {
  readonly name: string;
  readonly kind: (typeof KINDS)[number];
  /** A count has none. */
  readonly path: ResolvedPath | undefined;
  /** Which of the selected records it is about, if not all. */
  readonly only: SourceSelection | undefined;
}

export interface SourceGrouping {
  readonly path: ResolvedPath;
  readonly period?: Period | undefined;
  readonly ranges?: readonly (number | bigint | string)[] | undefined;
}

/** An `AggregateQuery` whose field names have been checked. */
export interface SourceAggregate extends SourceSelection {
  readonly measures: readonly SourceMeasure[];
  readonly grouping: SourceGrouping | undefined;
  /** With no measure, by the number of records. */
  readonly order: { readonly measure: SourceMeasure | undefined; readonly descending: boolean } | undefined;
  readonly limit: number | undefined;
}

export function isNumber({ type }: Field): boolean {
  return ['integer', 'bigint', 'number', 'decimal'].includes(type.storage ?? '');
}

export function isDated({ type }: Field): boolean {
  return type.storage === 'date' || type.storage === 'datetime';
}

export function isGroupable(field: Field): boolean {
  return !isToMany(field) && !['json', 'array', 'file'].includes(field.type.storage ?? '');
}

/** Whether the source can work with the values that a record would show. */
export function canAggregate(collection: Collection, { through, field }: ResolvedPath): boolean {
  const holder = through.at(-1)?.relation?.target ?? collection;
  return !field.virtual && holder.definition.source.canAggregate(field);
}

class Resolver {
  readonly #collection: Collection;
  readonly #context: ModelContext;

  constructor(collection: Collection, context: ModelContext) {
    this.#collection = collection;
    this.#context = context;
  }

  measure(name: string, given: Measure): SourceMeasure {
    if (given === 'count') return { name, kind: 'count', path: undefined, only: undefined };
    const [kind, ...others] = KINDS.filter((each) => Object.hasOwn(Object(given), each));
    if (!kind || others.length > 0) {
      throw this.mistake(`the measure "${name}" must be 'count', or have exactly one of ${KINDS.join(', ')}.`);
    }
    const adds = kind === 'sum' || kind === 'average';
    const fits = (field: Field): boolean => isNumber(field) || (!adds && isDated(field));
    const problem = adds ? 'aggregate.no_sum' : 'aggregate.no_extreme';
    return {
      name,
      kind,
      path: kind === 'count' ? undefined : this.#path(Reflect.get(given, kind), fits, problem),
      only: this.#only(given),
    };
  }

  grouping(given: Grouping): SourceGrouping {
    if (typeof given === 'string') return { path: this.#path(given, isGroupable, 'aggregate.no_groups') };
    if ('per' in given) {
      const { field, per: period } = given;
      if (!PERIODS.includes(period)) throw this.mistake(`per is "${period}", which is none of ${PERIODS.join(', ')}.`);
      return { path: this.#path(field, isDated, 'aggregate.no_periods'), period };
    }
    const edges = Array.isArray(given.ranges) ? given.ranges.map(toDecimal) : [];
    const ascends = edges.every(
      (edge, index) => typeof edge !== 'number' && toFloat(subtract(edge, edges[index - 1] ?? -Infinity)) > 0,
    );
    if (!ascends || edges.length === 0 || edges.length > MAX_RANGES) {
      throw this.mistake(`groupBy needs "per", or "ranges" of 1 to ${MAX_RANGES} numbers in ascending order.`);
    }
    return { path: this.#path(given.field, isNumber, 'aggregate.no_sum'), ranges: given.ranges };
  }

  order({ sort, limit }: AggregateQuery, measures: readonly SourceMeasure[]): SourceAggregate['order'] {
    if (sort === undefined) return limit === undefined ? undefined : { measure: undefined, descending: true };
    const measure = measures.find(({ name }) => sort === name) ?? measures.find(({ name }) => sort === `-${name}`);
    if (!measure) throw this.mistake(`sort is "${sort}", which names none of its measures.`);
    return { measure, descending: sort !== measure.name };
  }

  mistake(problem: string): TypeError {
    return new TypeError(`An aggregate of ${this.#collection.name}: ${problem}`);
  }

  /** It has no scope of its own, since it only narrows the query's selection. */
  #only({ where = [], filters = [] }: Pick<Selection, 'where' | 'filters'>): SourceSelection | undefined {
    if (where.length + filters.length === 0) return undefined;
    return {
      keys: undefined,
      words: [],
      searchIn: [],
      filters: resolveSelection(this.#collection, { filters }, this.#context).filters,
      where: where.map((condition) => settled(this.#collection, condition)),
      relatedTo: undefined,
    };
  }

  /** A hidden field gets the same answer as one that does not exist. */
  #path(name: string, fits: (field: Field) => boolean, problem: string): ResolvedPath {
    const { locale } = this.#context;
    const path = this.#collection.visiblePath(String(name), this.#context);
    if (!path) throw new QueryError(locale.t('query.unknown_field'));
    const field = locale.fieldLabel(path.field);
    if (!fits(path.field)) throw new QueryError(locale.t(problem, { field }));
    if (!canAggregate(this.#collection, path)) throw new QueryError(locale.t('aggregate.not_stored', { field }));
    return path;
  }
}

export function resolveAggregate(
  collection: Collection,
  query: AggregateQuery,
  context: ModelContext,
): SourceAggregate {
  const resolver = new Resolver(collection, context);
  const { groupBy, limit } = query;
  if (limit !== undefined && !(Number.isInteger(limit) && limit >= 1 && limit <= MAX_GROUPS)) {
    throw resolver.mistake(`limit must be a whole number from 1 to ${MAX_GROUPS}.`);
  }
  const measures = Object.entries(query.measures ?? {}).map(([name, given]) => resolver.measure(name, given));
  return {
    ...resolveSelection(collection, query, context),
    measures,
    grouping: groupBy === undefined ? undefined : resolver.grouping(groupBy),
    order: resolver.order(query, measures),
    limit,
  };
}
