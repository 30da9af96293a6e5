import type { SourceAggregate } from './aggregate/resolution.ts';
import type { Tallies } from './aggregate/tally.ts';
import type { ModelContext } from './context.ts';
import type { Field } from './field.ts';
import type { Condition, FreeFor, Operator, Page, ResolvedPath } from './query.ts';
import type { FileContent, Key, Reference } from './record.ts';

/** A `Selection` whose field names have been checked. `where` includes the caller's row scope. */
export interface SourceSelection {
  readonly keys: readonly Key[] | undefined;
  readonly words: readonly string[];
  readonly searchIn: readonly ResolvedPath[];
  readonly filters: readonly { readonly path: ResolvedPath; readonly op: Operator; readonly value: unknown }[];
  readonly where: readonly Condition[];
  readonly relatedTo: { readonly field: Field; readonly key: Key } | undefined;
  readonly searchesLabel?: boolean | undefined;
  readonly freeFor?: FreeFor | undefined;
}

export interface SourceQuery extends SourceSelection {
  readonly paths: readonly ResolvedPath[];
  readonly excerpts: boolean;
  readonly sort: readonly { readonly path: ResolvedPath; readonly descending: boolean }[];
  readonly limit: number | undefined;
  readonly offset: number;
  readonly after: string | undefined;
  readonly before: string | undefined;
  readonly countTo?: number | undefined;
}

/** The first `limit` records, in the order `sort`, that a to-many relation reaches from each of some records. */
export interface FirstRelatedQuery {
  readonly keys: readonly Key[];
  readonly path: ResolvedPath;
  readonly sort: SourceQuery['sort'];
  readonly limit: number;
}

/**
 * Where a collection's records are read from.
 *
 * A source applies `Collection.scopeFor` of every *other* collection that it joins, counts or searches, and takes
 * labels from `Collection.labelFor`. A related record that is out of scope reads as NULL.
 */
export interface Source {
  list(query: SourceQuery, context: ModelContext): Promise<Page>;
  /** The keys alone of what `list` would give, where that costs less. `after` must be a cursor of the same order. */
  keys?(query: SourceQuery, context: ModelContext): Promise<Key[]>;
  /** Stops counting at `limit`. */
  count(selection: SourceSelection, context: ModelContext, limit: number | undefined): Promise<number>;
  /** By the segment of each record that has any. Only a source with to-many relations needs it. */
  firstRelated?(query: FirstRelatedQuery, context: ModelContext): Promise<Map<string, Reference[]>>;
  aggregate(query: SourceAggregate, context: ModelContext): Promise<Tallies>;
  /** Whether `aggregate` can total, or group by, the values that records show in this field. */
  canAggregate(field: Field): boolean;
  /** The bytes in a blob field of the one record selected. */
  readFile(selection: SourceSelection, field: Field, context: ModelContext): Promise<FileContent | undefined>;
}
