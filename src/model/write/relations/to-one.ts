import { type Field, isOwn } from '../../field.ts';
import { formatKey } from '../../key.ts';
import type { Key, ModelObject, Reference, Values } from '../../record.ts';
import { storeRows } from '../commit/store.ts';
import { planRemoval } from '../plan/deletion.ts';
import { planRows, referenceTo } from '../plan/rows.ts';
import { passesCheck, planEmpty } from '../plan/scalars.ts';
import { openRecords } from '../records.ts';
import { type Given, Row, type RowGroup, type Save } from '../save.ts';
import { isBlank, isValues, keyIn, own, requiredMessage, toValues } from '../shapes.ts';
import { choicesOf, findChoices, findOrName, groupBehind, relationOf } from './choices.ts';
import { canDetach, planRelease } from './nested-rows.ts';
import { checkRemoval, isSeen, type Seen } from './removals.ts';

/** One to-one relation of one row. */
interface Place {
  readonly save: Save;
  readonly group: RowGroup;
  readonly row: Row;
  readonly field: Field;
  /** What it leads to now, if the caller may see that. */
  readonly current: Reference | undefined;
}

function wayBack({ row, field }: Place): Values {
  return toValues([[relationOf(field).inverse as string, row]]);
}

async function openCurrent({ save, field, current }: Place, names: string[] = []): Promise<ModelObject[]> {
  const keys = current ? [current.key] : [];
  return [...(await openRecords(save, relationOf(field).target, keys, undefined, names)).values()];
}

/** On the side without the foreign key: lets go of the record that points here. False if it cannot stand alone. */
async function release(place: Place): Promise<boolean> {
  const { save, group, row, field, current } = place;
  if (!current) return true;
  if (!canDetach(field) && !row.collection.definition.writer?.removesOrphans?.(field)) {
    save.refuse(row, field.name, 'write.cannot_detach', { record: current.label });
    return false;
  }
  await planRelease(save, group, row, field, await openCurrent(place), row.pathTo(field.name));
  return true;
}

/** On the side with the foreign key: the related record can go only once this row no longer points to it. */
async function deleteAfterwards(place: Place): Promise<void> {
  const { save, row, field } = place;
  const { target } = relationOf(field);
  row.after.push(await planRemoval(save, target, await openCurrent(place), row.pathTo(field.name), row));
}

async function planNone(place: Place): Promise<void> {
  const { save, row, field, current } = place;
  const { nested, ignoreIfEmpty, required } = field.options;
  const deletes = typeof nested === 'object' && nested.deleteWhenEmpty;
  if (isOwn(field)) {
    planEmpty(save, row, field, null);
    const orphaned = deletes || row.collection.definition.writer?.removesOrphans?.(field);
    if (orphaned && current && row.changes.has(field.name)) await deleteAfterwards(place);
  } else if (current && !ignoreIfEmpty) {
    if (required) return save.refuse(row, field.name, requiredMessage(field));
    const { target } = relationOf(field);
    if (deletes) save.removals.push(await planRemoval(save, target, await openCurrent(place), row.pathTo(field.name)));
    if (deletes || (await release(place))) row.outcome.set(field.name, null);
  }
}

/** Points the relation at a record that exists, or at one that this save makes. */
async function planChoice(place: Place, chosen: Reference | Row, label = ''): Promise<void> {
  const { save, group, row, field, current } = place;
  const reference = chosen instanceof Row ? referenceTo(undefined, label) : referenceTo(chosen.key, chosen.label);
  if (current?.segment === reference.segment) return;
  if (field.options.check && !(await passesCheck(save, row, field, reference))) return;
  if (isOwn(field)) {
    row.change(field.name, chosen instanceof Row ? chosen : chosen.key, reference);
    if (current && row.collection.definition.writer?.removesOrphans?.(field)) await deleteAfterwards(place);
    return;
  }
  const { target, inverse = '' } = relationOf(field);
  let other: Row;
  if (chosen instanceof Row) {
    other = chosen;
    other.change(inverse, row);
  } else {
    // The column is asked, because a holder that the caller cannot see reads as NULL.
    const free = { where: [...(choicesOf(save, group, field).where ?? []), { [inverse]: null }] };
    const stored = (await openRecords(save, target, [chosen.key], free, [inverse])).get(chosen.segment);
    if (!stored) return save.refuse(row, field.name, 'write.chosen_elsewhere');
    other = new Row(target, { path: row.pathTo(field.name), preset: wayBack(place), stored, unnamed: true });
    await planRows(save, groupBehind(save, group, field), [other]);
  }
  if (!(await release(place))) return;
  row.outcome.set(field.name, reference);
  row.after.push((transaction) => storeRows(save, transaction, [other]));
}

async function planBlock(place: Place, input: Values | null, seen: Seen): Promise<void> {
  const { expected } = seen;
  const { save, group, row, field, current } = place;
  const [stored] = await openCurrent(place, Object.keys({ ...input, ...expected }));
  const path = [...row.pathTo(field.name), 'values'];
  if (input === null || (!stored && isBlank(input))) {
    await checkRemoval(save, relationOf(field).target, stored, seen, path);
    return planNone(place);
  }
  // The caller edited a record that has gone since, and gave only the fields that they changed.
  if (!stored && Object.keys(expected ?? {}).length > 0) return save.refuse(row, field.name, 'write.row_gone');
  const preset = stored || isOwn(field) ? undefined : wayBack(place);
  const nested = new Row(relationOf(field).target, { path, input, expected, stored, preset });
  const behind = groupBehind(save, group, field);
  await planRows(save, stored ? { ...behind, within: undefined } : behind, [nested]);
  if (!stored && isOwn(field)) return row.change(field.name, nested, referenceTo(undefined));
  if (nested.changed) row.outcome.set(field.name, current ?? referenceTo(undefined));
  row.after.push((transaction) => storeRows(save, transaction, [nested]));
}

async function planName(place: Place, name: string): Promise<void> {
  const { save, group, row, field } = place;
  const chosen = await findOrName(save, group, field, name, row.pathTo(field.name));
  if (chosen) await planChoice(place, chosen, name.trim());
  else row.refused.add(field.name);
}

function planInput(place: Place, value: unknown, choices: ReadonlyMap<string, ModelObject>): Promise<void> | void {
  const { save, row, field, current } = place;
  const key = keyIn(value);
  if (key !== undefined) {
    // The present choice may stay even if it would not be offered today.
    const chosen = current?.segment === formatKey(key) ? current : choices.get(formatKey(key));
    if (chosen) return planChoice(place, chosen);
    // `''` is a key where a record has it, and else an emptied input.
    return value === '' ? planNone(place) : save.refuse(row, field.name, 'write.not_a_choice');
  }
  const [name, values] = ['name', 'values'].map((part) => isValues(value) && own(value, part));
  if (value === null || (typeof name === 'string' && name.trim() === '')) return planNone(place);
  if (typeof name === 'string') return planName(place, name);
  if (!field.options.nested || !(values === null || isValues(values)) || !isSeen(value))
    return save.refuse(row, field.name, 'write.malformed');
  return planBlock(place, values, value);
}

export async function planToOne(save: Save, group: RowGroup, field: Field, given: readonly Given[]): Promise<void> {
  const keys = given.map(({ value }) => keyIn(value)).filter((key): key is Key => key !== undefined);
  const choices = await findChoices(save, group, field, keys);
  for (const { row, value } of given) {
    const current = (row.stored?.values[field.name] ?? undefined) as Reference | undefined;
    await planInput({ save, group, row, field, current }, value, choices);
  }
}
