import type { Expected } from '../../action.ts';
import type { InputPath } from '../../errors.ts';
import type { Field } from '../../field.ts';
import { formatKey } from '../../key.ts';
import type { Key, Values } from '../../record.ts';
import { storeRows } from '../commit/store.ts';
import { planRows } from '../plan/rows.ts';
import { openRecords } from '../records.ts';
import { Row, type RowGroup, type Save } from '../save.ts';
import { groupBehind, relationOf } from './choices.ts';
import { fieldsIn } from './removals.ts';

/** Values for a record behind a many-to-many relation with `nested: { rows: true }`. */
export interface LinkedEdit {
  readonly path: InputPath;
  readonly values: Values;
  readonly expected?: Expected | undefined;
}

/** Plans the new records, which are stored with the links that lead to them. */
export async function planNewLinked(
  save: Save,
  group: RowGroup,
  parent: Row,
  field: Field,
  additions: readonly LinkedEdit[],
): Promise<Row[]> {
  const { nested } = field.options;
  const maxNew = (typeof nested === 'object' ? nested.maxNew : undefined) ?? Infinity;
  if (additions.length > maxNew) {
    save.refuse(parent, field.name, 'write.too_many_rows', { count: maxNew });
    return [];
  }
  const { target } = relationOf(field);
  const rows = additions.map(({ path, values }) => new Row(target, { path: [...path, 'values'], input: values }));
  await planRows(save, groupBehind(save, group, field), rows);
  return rows;
}

/** Plans changes to records that are linked, or about to be, under their own rules. Returns whether any changes. */
export async function planLinkedEdits(
  save: Save,
  group: RowGroup,
  parent: Row,
  field: Field,
  edits: readonly (LinkedEdit & { readonly key: Key })[],
): Promise<boolean> {
  const { target } = relationOf(field);
  const keys = edits.map(({ key }) => key);
  const unclaimed = await openRecords(save, target, keys, undefined, fieldsIn(edits));
  const rows = edits.flatMap(({ key, path, values, expected }) => {
    const stored = unclaimed.get(formatKey(key));
    if (!unclaimed.delete(formatKey(key))) save.report(path, 'write.row_gone');
    return stored ? new Row(target, { path: [...path, 'values'], input: values, expected, stored }) : [];
  });
  // A link may stay although its record would not be offered today.
  await planRows(save, { ...groupBehind(save, group, field), within: undefined }, rows);
  parent.after.push((transaction) => storeRows(save, transaction, rows));
  return rows.some((row) => row.changed);
}
