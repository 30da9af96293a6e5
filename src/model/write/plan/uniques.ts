import type { Collection } from '../../collection.ts';
import { formatKey } from '../../key.ts';
import type { Key, Reference } from '../../record.ts';
import { Row, type Save } from '../save.ts';
import { keyIn, toValues } from '../shapes.ts';
import type { Candidate } from '../writer.ts';
import { identityOf } from './scalars.ts';

/** Says that the row's values in these fields are another record's, at the last field that the caller changed. */
export function refuseDuplicate(save: Save, row: Row, names: readonly string[], inTrash = false): void {
  const { locale } = save.context;
  const offered = names.flatMap((name) => row.offered.get(name) ?? []);
  const at = offered.findLast(({ name }) => row.changes.has(name)) ?? offered.at(-1);
  const fields = offered.map((field) => locale.fieldLabel(field)).join(locale.t('types.list_separator'));
  const message = !at ? 'write.duplicate' : offered.length > 1 ? 'write.taken_together' : 'write.taken';
  const id = inTrash ? `${message}_in_trash` : message;
  if (at) save.refuse(row, at.name, id, { fields });
  else save.report(row.pathTo(), id);
}

/** Whether one of these records is in the trash, as far as the caller may know. */
async function isInTrash({ context }: Save, collection: Collection, keys: readonly Key[] = []): Promise<boolean> {
  if (collection.definition.options.softDelete === undefined) return false;
  return (await collection.count({ keys, trashed: 'only' }, context)) > 0;
}

/** What a field will hold: a related record that is not yet stored is its `Row`. Undefined if that is not known. */
function valueAfter(row: Row, name: string): unknown {
  const field = row.collection.allFields.get(name);
  if (!row.changes.has(name)) return row.stored ? row.stored.values[name] : field?.default;
  const value = row.changes.get(name);
  if (field?.options.set || field?.options.hash || field?.type.storage === 'file') return undefined;
  return value instanceof Row ? (value.key ?? value) : value;
}

function checkAmongRows(save: Save, rows: readonly Row[], names: readonly string[]): void {
  const unsaved = new Map<Row, number>();
  const seen = new Set<string>();
  const spell = (row: Row, name: string): string | undefined => {
    const [field, value] = [row.collection.allFields.get(name), valueAfter(row, name)];
    if (value === undefined || value === null) return undefined;
    if (!(value instanceof Row))
      return field?.relation ? formatKey(keyIn(value) as Reference['key']) : identityOf(field, value);
    if (!unsaved.has(value)) unsaved.set(value, unsaved.size);
    return `#${unsaved.get(value)}`;
  };
  for (const row of rows) {
    const parts = names.map((name) => spell(row, name));
    if (parts.includes(undefined)) continue;
    if (seen.has(parts.join(' '))) refuseDuplicate(save, row, names);
    seen.add(parts.join(' '));
  }
}

/** Undefined if no stored record can have the row's values. The storage knows those that the row keeps. */
function candidateOf(row: Row, names: readonly string[]): Candidate | undefined {
  const given = names.filter((name) => !row.stored || row.changes.has(name));
  const values = given.map((name) => [name, valueAfter(row, name)] as const);
  if (values.some(([, value]) => value === undefined || value === null || value instanceof Row)) return undefined;
  return { key: row.key, values: toValues(values) };
}

async function checkSet(
  save: Save,
  collection: Collection,
  all: readonly Row[],
  names: readonly string[],
): Promise<void> {
  const sound = (row: Row): boolean => !names.some((name) => row.refused.has(name));
  const moving = all.filter((row) => !row.stored || names.some((name) => row.changes.has(name)));
  checkAmongRows(save, moving.filter(sound), names);
  const asked = moving.filter(sound).flatMap((row) => {
    const candidate = candidateOf(row, names);
    return candidate ? [{ row, candidate }] : [];
  });
  if (asked.length === 0) return;
  const candidates = asked.map(({ candidate }) => candidate);
  const holders = await collection.definition.writer?.duplicates?.(names, candidates, save.context);
  const leaving = new Map(moving.flatMap((row) => (row.stored ? [[row.stored.segment, row] as const] : [])));
  for (const [index, { row }] of asked.entries()) {
    const segments = (holders?.[index] ?? []).map(formatKey).filter((id) => !save.removed(collection).has(id));
    if (segments.every((id) => leaving.has(id))) row.waitsFor.push(...segments.flatMap((id) => leaving.get(id) ?? []));
    else refuseDuplicate(save, row, names, await isInTrash(save, collection, holders?.[index]));
  }
}

/** Checks every row of a save against the others, and against the stored records in any scope. */
export async function checkUniques(save: Save): Promise<void> {
  for (const [collection, rows] of Map.groupBy(save.rows, (row) => row.collection)) {
    for (const names of collection.definition.writer?.uniques ?? []) await checkSet(save, collection, rows, names);
  }
}
