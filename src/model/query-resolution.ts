import type { Collection } from './collection.ts';
import type { ModelContext } from './context.ts';
import { QueryError } from './errors.ts';
import { type Field, isToMany } from './field.ts';
import type { Condition, Query, ResolvedPath, Selection } from './query.ts';
import type { SourceQuery, SourceSelection } from './source.ts';
import { trashCondition } from './trash.ts';

export const MAX_SEARCH_WORDS = 12;

export function canSort(field: Field): boolean {
  return field.type.sortable && !field.virtual;
}

export function canSearch(field: Field): boolean {
  return !field.virtual && (field.type.textual || (field.relation !== undefined && !isToMany(field)));
}

/** The answer is the same for a hidden field as for one that does not exist, so that neither can be probed. */
function usable(collection: Collection, name: string, context: ModelContext, test?: (field: Field) => boolean) {
  const path = collection.visiblePath(name, context);
  if (!path || (test && !test(path.field))) throw new QueryError(context.locale.t('query.unknown_field'));
  return path;
}

function ownPaths(collection: Collection, context: ModelContext, test: (field: Field) => boolean): ResolvedPath[] {
  return collection.fields(context).flatMap((field) => (test(field) && collection.path(field.name)) || []);
}

function searchPaths(collection: Collection, { searchFields }: Selection, context: ModelContext): ResolvedPath[] {
  return (
    searchFields?.map((name) => usable(collection, name, context, (field) => !field.virtual)) ??
    ownPaths(collection, context, canSearch)
  );
}

/** A promise has no members, so as a condition it would let every row through. */
export function settled({ name }: Collection, condition: Condition): Condition {
  if (!(condition instanceof Promise)) return condition;
  throw new TypeError(`A scope or condition on ${name} is a promise. Its function must not be async.`);
}

export function resolveSelection(collection: Collection, selection: Selection, context: ModelContext): SourceSelection {
  const scope = collection.scopeFor(context);
  const where = selection.where?.map((condition) => settled(collection, condition)) ?? [];
  const { trashed } = selection;
  const marked = trashed === 'include' ? undefined : trashCondition(collection, trashed === 'only');
  if (marked) where.push(marked);
  const words = selection.search?.split(/\s+/).filter(Boolean) ?? [];
  if (words.length > MAX_SEARCH_WORDS) {
    throw new QueryError(context.locale.t('query.too_many_words', { count: MAX_SEARCH_WORDS }));
  }
  return {
    keys: scope === false || (trashed === 'only' && !marked) ? [] : selection.keys,
    words,
    searchIn: words.length > 0 ? searchPaths(collection, selection, context) : [],
    filters: (selection.filters ?? []).map(({ field, op, value }) => ({
      path: usable(collection, field, context, ({ virtual }) => !virtual),
      op,
      value,
    })),
    where: typeof scope === 'boolean' ? where : [scope, ...where],
    relatedTo: selection.relatedTo,
    searchesLabel: selection.searchesLabel,
    freeFor: selection.freeFor,
  };
}

/** Splits `-price` into its path and direction. A field whose own name starts with `-` is taken as it is. */
export function parseSortKey(collection: Collection, key: string): { name: string; descending: boolean } {
  const descending = key.startsWith('-') && !collection.allFields.has(key);
  return { name: descending ? key.slice(1) : key, descending };
}

function resolveSort(collection: Collection, asked: Query['sort'], context: ModelContext): SourceQuery['sort'] {
  const keys = asked?.length ? asked : (collection.definition.options.sort ?? []);
  return keys.flatMap((key) => {
    const { name, descending } = parseSortKey(collection, key);
    // The default order may name a field that this caller cannot see. Its values must not show in a cursor.
    if (keys !== asked && !collection.visiblePath(name, context)) return [];
    return { path: usable(collection, name, context, canSort), descending };
  });
}

export function resolveQuery(collection: Collection, query: Query, context: ModelContext): SourceQuery {
  return {
    ...resolveSelection(collection, query, context),
    paths:
      query.fields?.map((name) => usable(collection, name, context)) ??
      ownPaths(collection, context, (field) => !isToMany(field)),
    excerpts: query.excerpts ?? false,
    sort: resolveSort(collection, query.sort, context),
    limit: query.limit,
    offset: query.offset ?? 0,
    after: query.after,
    before: query.before,
    countTo: query.countTo,
  };
}
