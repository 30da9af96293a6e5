import type { InputPath } from '../../errors.ts';
import { type Field, nameIdentity, type Relation } from '../../field.ts';
import type { Selection } from '../../query.ts';
import type { Key, ModelObject } from '../../record.ts';
import { permits, writerOf } from '../permissions.ts';
import { planRows } from '../plan/rows.ts';
import { findRecords, readRecords } from '../records.ts';
import { Row, type RowGroup, type Save } from '../save.ts';
import { own, toValues } from '../shapes.ts';

const MAX_NEAR_NAMES = 200;

export function relationOf(field: Field): Relation {
  return field.relation as Relation;
}

/** The records that a relation may lead to: its own `where` and the call's condition. The scope is added on reading. */
export function choicesOf(save: Save, group: RowGroup, field: Field): Selection {
  const { where } = field.options;
  const conditions = [
    typeof where === 'function' ? where(save.context) : where,
    own(save.call.conditions, group.prefix + field.name),
  ].filter((condition) => condition !== undefined);
  return { where: conditions.length > 0 ? conditions : undefined };
}

/** Where the records behind a relation of `group` are planned. */
export function groupBehind(save: Save, group: RowGroup, field: Field): RowGroup {
  const { target, inverse } = relationOf(field);
  const { nested } = field.options;
  const names = typeof nested === 'object' ? nested.fields : undefined;
  return {
    collection: target,
    prefix: `${group.prefix}${field.name}.`,
    offers: ({ name }) => name !== inverse && (names?.includes(name) ?? true),
    within: choicesOf(save, group, field),
  };
}

export function findChoices(
  save: Save,
  group: RowGroup,
  field: Field,
  keys: readonly Key[],
): Promise<Map<string, ModelObject>> {
  return findRecords(relationOf(field).target, keys, choicesOf(save, group, field), [], save.context);
}

function nameFieldOf(save: Save, field: Field): Field {
  const { target } = relationOf(field);
  const label = target.labelFor(save.context);
  const [only, ...others] = typeof label === 'function' ? [] : label;
  // Text that is too common to be guessed as a label, such as a city, can still be what people type.
  const isUnnamed = !only && target.definition.options.label === undefined;
  const named = isUnnamed ? target.fields(save.context).find(({ type }) => type.textual)?.name : only?.path;
  const found = target.allFields.get(field.options.optionLabel ?? (others.length === 0 ? (named ?? '') : ''));
  if (found?.type.textual && !found.virtual) return found;
  throw new Error(
    `${field.owner}.${field.name} has "allowNew", but no one text field names a record of ${target.name}. ` +
      'Name that field in "optionLabel".',
  );
}

/** The record with this name, or else a new one. Undefined if the name is refused. */
export async function findOrName(
  save: Save,
  group: RowGroup,
  field: Field,
  typed: string,
  path: InputPath,
): Promise<ModelObject | Row | undefined> {
  const { target } = relationOf(field);
  const name = typed.trim();
  if (!field.options.allowNew || name === '' || name.includes('\0'))
    return void save.report(path, 'write.not_a_choice');
  const label = nameFieldOf(save, field).name;
  const within = choicesOf(save, group, field);
  const identity = nameIdentity(field, name);
  for (const op of ['eq', 'contains'] as const) {
    const selection = { ...within, filters: [{ field: label, op, value: name }] };
    const near = await readRecords(target, selection, [label], save.context, { limit: MAX_NEAR_NAMES });
    // What a column's collation finds equal may differ in case.
    const trusted = op === 'eq' && !field.options.matchCase;
    const found = near.find(({ values }) => trusted || nameIdentity(field, String(values[label])) === identity);
    if (found) return found;
  }
  const known = save.named(target).get(identity);
  if (known) return known;
  if (!writerOf(target) || !permits(target, 'create', save.context))
    return void save.report(path, 'write.not_a_choice');
  const row = new Row(target, { path, input: toValues([[label, name]]), unnamed: true });
  save.named(target).set(identity, row);
  await planRows(save, { collection: target, prefix: `${group.prefix}${field.name}.`, within }, [row]);
  return row;
}
