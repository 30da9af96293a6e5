import { isDeepStrictEqual } from 'node:util';
import type { Collection } from '../../collection.ts';
import { modelContext } from '../../context.ts';
import type { Query } from '../../query.ts';
import { resolveQuery } from '../../query-resolution.ts';
import type { ModelObject, Values } from '../../record.ts';
import { WITH_TRASHED } from '../../trash.ts';
import { own, toValues } from '../shapes.ts';
import type { Change, StoredRow } from './change.ts';

/** The names whose values differ. Where one of the rows is missing, that is all of the other's. */
export function differences(before: StoredRow | undefined, after: StoredRow | undefined): string[] {
  const names = Object.keys({ ...before, ...after });
  return before && after ? names.filter((name) => !isSame(own(before, name), own(after, name))) : names;
}

/** Bytes that were kept somewhere may come back as another kind of array. */
export function isSame(one: unknown, other: unknown): boolean {
  if (one instanceof Uint8Array && other instanceof Uint8Array) return Buffer.compare(one, other) === 0;
  return isDeepStrictEqual(one, other);
}

/** Undefined where nothing has changed. */
export function kindOf(before: StoredRow | undefined, after: StoredRow | undefined): Change['kind'] | undefined {
  if (before && after) return differences(before, after).length > 0 ? 'update' : undefined;
  return before ? 'delete' : after && 'insert';
}

/**
 * A stored row in the terms of a record: the values of those fields that it holds and that the caller may read.
 * A to-one relation is a `Reference` with an empty label. The row's scope is not checked.
 * With `names` it gives those fields, whoever may read them. That is for rules, and not for showing.
 *
 * @example
 * const { price, author } = valuesOfRow(model.Book, change.before, context);
 */
export function valuesOfRow(
  collection: Collection,
  row: StoredRow | undefined,
  context = modelContext(),
  names?: readonly string[],
): Values {
  const home = collection.definition.writer?.home;
  if (!row || !home || !(names || collection.canRead(context))) return toValues([]);
  const fields = names?.flatMap((name) => collection.allFields.get(name) ?? []) ?? collection.fields(context);
  const values = fields.map((field) => [field.name, home.valueIn(row, field, context)] as const);
  return toValues(values.filter(([, value]) => value !== undefined));
}

/** A row of a `Change`, to be read as if it were still stored. */
export interface PastRow {
  readonly table: string;
  readonly row: StoredRow;
  /** It takes the place of a stored row with its key. By default it gives way to that. */
  readonly replaces?: boolean | undefined;
}

/**
 * Lists records as if these rows were stored too, and writes nothing. So it tells whether a deleted record, or one in
 * the trash, would be in the caller's scope, and what its label is. The rows may be of any tables, such as a line's and its order's.
 *
 * @example
 * const [order] = await listWithRows(model.Order, [{ table, row: before }], { keys: [key], fields: [] }, context);
 */
export async function listWithRows(
  collection: Collection,
  rows: readonly PastRow[],
  query: Pick<Query, 'keys' | 'where' | 'filters' | 'fields'>,
  context = modelContext(),
): Promise<readonly ModelObject[]> {
  const home = collection.definition.writer?.home;
  const anywhere = { ...WITH_TRASHED, ...query };
  if (!home || rows.length === 0) return (await collection.list(anywhere, context)).records;
  return home.listWith(rows, { ...resolveQuery(collection, anywhere, context), sort: [] }, context);
}
