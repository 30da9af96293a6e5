import type { Collection } from '../collection.ts';
import type { ModelContext } from '../context.ts';
import { isDependent } from '../dependent.ts';
import { isToMany } from '../field.ts';
import { formatKey } from '../key.ts';
import type { Selection } from '../query.ts';
import { resolveQuery } from '../query-resolution.ts';
import type { Key, ModelObject } from '../record.ts';
import type { SourceQuery } from '../source.ts';
import { rulesReadRecords } from './permissions.ts';
import type { Save } from './save.ts';
import { inBatches } from './shapes.ts';

/** Reads records in the caller's scope. The fields may be hidden ones, so their values are for rules alone. */
export async function readRecords(
  collection: Collection,
  selection: Selection,
  names: Iterable<string>,
  context: ModelContext,
  overrides: Partial<SourceQuery> = {},
): Promise<readonly ModelObject[]> {
  const paths = [...new Set(names)].flatMap((name) => {
    const field = collection.allFields.get(name);
    return (field && !field.type.writeOnly && collection.path(name)) || [];
  });
  const query = { ...resolveQuery(collection, { ...selection, fields: [] }, context), paths, sort: [], ...overrides };
  return (await collection.definition.source.list(query, context)).records;
}

/** Those of `keys` that are in `selection`, by segment. */
export async function findRecords(
  collection: Collection,
  keys: readonly Key[],
  selection: Selection | undefined,
  names: readonly string[],
  context: ModelContext,
): Promise<Map<string, ModelObject>> {
  const among = selection?.keys && new Set(selection.keys.map(formatKey));
  const wanted = [...new Map(keys.map((key) => [formatKey(key), key]))].filter(([id]) => among?.has(id) ?? true);
  const found = new Map<string, ModelObject>();
  for (const batch of inBatches(wanted.map(([, key]) => key))) {
    const records = await readRecords(collection, { ...selection, keys: batch }, names, context);
    for (const record of records) found.set(record.segment, record);
  }
  return found;
}

/** The keys of all records in a selection, however many. */
export async function selectKeys(collection: Collection, selection: Selection, context: ModelContext): Promise<Key[]> {
  const { keys } = selection;
  if (keys) return [...(await findRecords(collection, keys, selection, [], context)).values()].map(({ key }) => key);
  const { source } = collection.definition;
  if (source.keys && collection.hasKey)
    return source.keys({ ...resolveQuery(collection, { ...selection, fields: [] }, context), sort: [] }, context);
  return (await readRecords(collection, selection, [], context)).map(({ key }) => key);
}

export function wholeRecord(collection: Collection): string[] {
  return [...collection.allFields.values()].filter((field) => !isToMany(field)).map(({ name }) => name);
}

/** What planning a write needs to know of a record, beside the fields in its input. */
function fieldsToPlan(collection: Collection): string[] {
  const dependents = [...collection.allFields.values()].filter(isDependent).map(({ name }) => name);
  if (dependents.length > 0 || rulesReadRecords(collection)) return [...wholeRecord(collection), ...dependents];
  const telling = [...collection.allFields.values()].filter((field) => field.discriminator);
  return [...telling.map(({ name }) => name), ...(collection.definition.writer?.uniques?.flat() ?? [])];
}

/** Locks records and then reads them, so that what is read stays true until the transaction ends. */
export async function openRecords(
  save: Save,
  collection: Collection,
  keys: readonly Key[],
  selection: Selection | undefined,
  names: readonly string[],
): Promise<Map<string, ModelObject>> {
  if (keys.length === 0) return new Map();
  if (save.writing) await collection.definition.writer?.lock?.(keys, save.context);
  return findRecords(collection, keys, selection, [...names, ...fieldsToPlan(collection)], save.context);
}

/** One of these records that exists, but outside the caller's scope or `within`. */
export async function findStray(
  collection: Collection,
  keys: readonly Key[],
  within: Selection | undefined,
  context: ModelContext,
): Promise<Key | undefined> {
  const bounded = Object.values(within ?? {}).some((part) => part !== undefined);
  if (!bounded && collection.scopeFor(context) === true) return undefined;
  const inside = await findRecords(collection, keys, { ...within, trashed: 'include' }, [], context);
  // A record that the action deleted has not strayed.
  for (const batch of inBatches(keys.filter((key) => !inside.has(formatKey(key))))) {
    const [outside] = await readRecords(collection, {}, [], context, { keys: batch, where: [], limit: 1 });
    if (outside) return outside.key;
  }
  return undefined;
}
