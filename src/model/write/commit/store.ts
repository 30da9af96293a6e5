import { ValidationError } from '../../errors.ts';
import type { Field } from '../../field.ts';
import { formatKey } from '../../key.ts';
import type { Key } from '../../record.ts';
import { findStray } from '../records.ts';
import { Row, type Save } from '../save.ts';
import { toValues } from '../shapes.ts';
import type { RowWrite, Writer } from '../writer.ts';
import { discardFile, keepUpload } from './files.ts';
import { askGuards } from './guards.ts';
import type { Transaction } from './transaction.ts';

/** Whether `valueToStore` has anything to do. */
function needsPreparing(field: Field | undefined, value: unknown): boolean {
  return value instanceof Row || field?.type.storage === 'file' || field?.options.hash !== undefined;
}

async function valueToStore(
  save: Save,
  transaction: Transaction,
  row: Row,
  field: Field | undefined,
  value: unknown,
): Promise<unknown> {
  if (value instanceof Row) {
    if (value.key === undefined) await storeRows(save, transaction, [value]);
    return value.key;
  }
  if (field?.type.storage === 'file') {
    discardFile(transaction, field, row.stored?.values[field.name]);
    return value instanceof Blob || value instanceof Uint8Array ? keepUpload(transaction, field, value) : value;
  }
  return field?.options.hash && typeof value === 'string' && value !== '' ? field.options.hash(value) : value;
}

async function writeOf(save: Save, transaction: Transaction, row: Row): Promise<RowWrite> {
  const values: [string, unknown][] = [];
  const setters: ((entity: object) => unknown)[] = [];
  for (const [name, change] of row.changes) {
    const field = row.collection.allFields.get(name);
    const value = needsPreparing(field, change) ? await valueToStore(save, transaction, row, field, change) : change;
    if (field?.options.set) setters.push((entity) => field.options.set?.(entity, value, save.context));
    else values.push([name, value]);
  }
  const adjust = async (entity: object): Promise<void> => {
    for (const set of setters) await set(entity);
  };
  return { values: toValues(values), adjust: setters.length > 0 ? adjust : undefined };
}

/** Each row after those that it waits for. Two rows that swap values cannot be ordered, and the storage refuses them. */
function inOrder(rows: readonly Row[]): Row[] {
  const [unseen, ordered] = [new Set(rows), [] as Row[]];
  const visit = (row: Row): void => {
    if (!unseen.delete(row)) return;
    row.waitsFor.forEach(visit);
    ordered.push(row);
  };
  rows.forEach(visit);
  return ordered;
}

/** Writes planned rows of one collection, and then whatever is nested in them. For `together`, see `Writer`. */
export async function storeRows(
  save: Save,
  transaction: Transaction,
  planned: readonly Row[],
  together = false,
): Promise<void> {
  const rows = planned.filter((row) => !row.started);
  const collection = rows[0]?.collection;
  if (!collection) return;
  const writer = collection.definition.writer as Writer;
  const writes = new Map<Row, RowWrite>();
  for (const row of rows) row.started = true;
  for (const row of rows) writes.set(row, await writeOf(save, transaction, row));

  const updates = inOrder(rows.filter((row) => row.stored && row.changes.size > 0));
  save.storing = updates;
  const keyed = updates.map((row) => ({ ...(writes.get(row) as RowWrite), key: row.key as Key }));
  if (keyed.length > 0) {
    const edited = keyed.filter(({ values }) => Object.keys(values).length > 0).map(({ key }) => key);
    const check = await askGuards(collection, 'update', edited, save.context);
    await writer.update(keyed, save.context);
    await check(edited);
  }

  const inserts = rows.filter((row) => !row.stored);
  save.storing = inserts;
  const fresh = inserts.map((row) => writes.get(row) as RowWrite);
  if (fresh.length > 0) {
    const check = await askGuards(collection, 'insert', [], save.context);
    const keys = await writer.insert(fresh, save.context, { together });
    for (const [index, row] of inserts.entries()) row.key = keys[index];
    await check(keys);
  }

  save.storing = [];
  for (const row of rows) for (const write of row.after) await write(transaction);
}

export function strayed(save: Save, row?: Row): ValidationError {
  return new ValidationError([{ path: row?.pathTo() ?? [], message: save.context.locale.t('write.out_of_scope') }]);
}

/** Writes everything that a save has planned, and checks that no row has left the caller's reach. */
export async function storeAll(save: Save, transaction: Transaction, ...roots: Row[]): Promise<void> {
  for (const write of save.removals) await write(transaction);
  await storeRows(save, transaction, roots, roots.length > 1);
  for (const { collection, within, rows } of save.groups) {
    const written = rows.filter((row) => row.changed && row.key !== undefined);
    const keys = written.map((row) => row.key as Key);
    const stray = await findStray(collection, keys, within, save.context);
    if (stray === undefined) continue;
    throw strayed(
      save,
      written.find((row) => formatKey(row.key as Key) === formatKey(stray)),
    );
  }
}
