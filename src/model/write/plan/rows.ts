import type { Collection } from '../../collection.ts';
import { InputError } from '../../errors.ts';
import { type Field, isOwn } from '../../field.ts';
import { formatKey } from '../../key.ts';
import type { Reference } from '../../record.ts';
import { demand, writableFields } from '../permissions.ts';
import { Given, Row, type RowGroup, type Save } from '../save.ts';
import { isEmpty, keyIn, needsArray, own, requiredMessage } from '../shapes.ts';
import { checkExpected } from './conflicts.ts';
import { applicableInput, checkDependents } from './dependents.ts';
import { filledValues } from './fills.ts';
import { demandOwnersOfLinks } from './link-owners.ts';
import { checkRecordRule } from './record-rule.ts';
import { planPreset, planScalar, refuseUnread } from './scalars.ts';

/** Stands for a related record whose label is not known, or which has no key yet. */
export function referenceTo(key: Reference['key'] | undefined, label = ''): Reference {
  return { key: key ?? [], segment: key === undefined ? '' : formatKey(key), label };
}

/** The answer is the same for a hidden field as for one that does not exist, so that neither can be probed. */
export function refusalOf(collection: Collection, name: string, save: Save): string {
  const field = collection.allFields.get(name);
  return field && collection.canSee(field, save.context) ? 'write.read_only' : 'write.unknown_field';
}

/** Sets a value that comes from the server. */
function presetField(row: Row, name: string, value: unknown): void {
  const field = row.collection.allFields.get(name);
  if (value === undefined) return;
  if (field && !isOwn(field)) {
    throw new Error(`A preset cannot set ${row.collection.name}.${name}, whose value is in other records.`);
  }
  if (value instanceof Row) row.change(name, value, value.stored ?? referenceTo(undefined));
  else if (!field) row.changes.set(name, value);
  else if (!field.relation) planPreset(row, field, value);
  else {
    const key = keyIn(value);
    if (key === undefined && value !== null) throw new Error(`The preset for ${field.owner}.${name} is not a key.`);
    const stored = row.stored?.values[name] as Reference | null | undefined;
    if (key === undefined) row.change(name, null);
    else if (stored?.segment !== formatKey(key)) row.change(name, key, referenceTo(key));
  }
}

/** In single-table inheritance, whether the record's subtype has this field. */
function belongs(row: Row, { subtypes }: Field): boolean {
  if (!subtypes) return true;
  const telling = [...row.collection.allFields.values()].find((field) => field.discriminator);
  if (!telling) return true;
  const { stored, request, changes } = row;
  const kind = stored ? stored.values[telling.name] : (changes.get(telling.name) ?? own(request.input, telling.name));
  return subtypes.some((subtype) => String(subtype) === String(kind ?? telling.default));
}

export async function applyFills(save: Save, row: Row): Promise<void> {
  for (const [field, value] of await filledValues(save, row)) {
    if (belongs(row, field)) presetField(row, field.name, value);
  }
}

/** An empty array for each one that a new record must have, and would get from nowhere. */
function unfilledArrays(row: Row, arrays: readonly Field[]): [string, unknown][] {
  if (row.stored) return [];
  const unfilled = (field: Field): boolean =>
    row.offered.has(field.name) && own(row.request.input, field.name) === undefined && belongs(row, field);
  return arrays.filter(unfilled).map(({ name }) => [name, []]);
}

/** Sorts the input of all rows by field, and refuses what the caller may not give. */
function sortInput(save: Save, collection: Collection, rows: readonly Row[]): Map<Field, Given[]> {
  const byField = new Map<Field, Given[]>();
  const arrays = [...collection.allFields.values()].filter((field) => needsArray(field) && !field.hasDefault);
  for (const row of rows) {
    const { input = {}, preset, path } = row.request;
    for (const [name, value] of Object.entries(input).concat(unfilledArrays(row, arrays))) {
      const field = row.offered.get(name);
      if (value === undefined || (field && own(preset, name) !== undefined)) continue;
      if (!field) save.report([...path, name], refusalOf(row.collection, name, save));
      else if (value instanceof InputError && !field.options.when) refuseUnread(save, row, field, value);
      else if (belongs(row, field))
        byField.get(field)?.push(new Given(row, value)) ?? byField.set(field, [new Given(row, value)]);
      else if (!isEmpty(field, value)) save.refuse(row, name, 'write.other_subtype');
    }
  }
  return byField;
}

async function planScalars(save: Save, field: Field, given: readonly Given[]): Promise<void> {
  for (const { row, value } of given) {
    const waiting = planScalar(save, row, field, value);
    if (waiting) await waiting;
  }
}

function checkRequired(save: Save, row: Row): void {
  // A setter may fill in other fields. If it does not, the storage says so.
  const hasSetter = (): boolean => row.changes.keys().some((name) => row.collection.allFields.get(name)?.options.set);
  for (const field of row.offered.values()) {
    const { name } = field;
    if (!field.required || field.hasDefault || row.outcome.has(name) || row.refused.has(name)) continue;
    // Whether it applies is for `checkDependents` to say.
    if (field.options.when) continue;
    const insisted = field.options.required === true;
    if (!insisted && (!isOwn(field) || (own(row.request.input, name) === undefined && hasSetter()))) continue;
    if (belongs(row, field)) save.refuse(row, name, row.request.unnamed ? 'write.needs_more' : requiredMessage(field));
  }
}

/**
 * Decides what to write for some rows, and for everything nested in their input. It goes field by field, so that one
 * query checks a relation for all rows.
 */
export async function planRows(save: Save, group: RowGroup, rows: readonly Row[]): Promise<void> {
  const { collection, offers = () => true } = group;
  for (const [creating, alike] of Map.groupBy(rows, (row) => row.stored === undefined)) {
    if (creating) demand(collection, 'create', save.context);
    const fields = writableFields(collection, creating, save.context).filter(offers);
    const offered = new Map(fields.map((field) => [field.name, field]));
    for (const row of alike) row.offered = offered;
  }
  save.groups.push({ ...group, rows });
  for (const row of rows) {
    for (const [name, value] of Object.entries(row.request.preset ?? {})) {
      const field = collection.allFields.get(name);
      // A child controller links a new record to its parent, under the same rules as any other link.
      if (field?.relation?.pivot && value !== undefined)
        await save.planRelation(save, group, field, [new Given(row, value)]);
      else presetField(row, name, value);
    }
  }
  for (const [field, given] of applicableInput(save, sortInput(save, collection, rows))) {
    const read: Given[] = [];
    for (const each of given) {
      if (each.value instanceof InputError) refuseUnread(save, each.row, field, each.value);
      else read.push(each);
    }
    if (field.relation) await save.planRelation(save, group, field, read);
    else await planScalars(save, field, read);
  }
  for (const row of rows) if (!row.stored) checkRequired(save, row);
  await checkDependents(save, collection, rows, belongs);
  const { validate } = collection.definition.options;
  for (const row of rows) {
    if (row.stored && (row.changed || row.refused.size > 0)) demand(collection, 'update', save.context, row.stored);
    checkExpected(save, row);
    await applyFills(save, row);
    if (validate && (row.changed || row.refused.size > 0)) await checkRecordRule(save, row);
  }
  const changed = rows.filter((row) => row.changed);
  await demandOwnersOfLinks(
    save,
    collection,
    changed.flatMap(({ stored }) => (stored ? [stored.key] : [])),
    changed,
  );
}
