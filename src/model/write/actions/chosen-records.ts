import { type Field, isToMany } from '../../field.ts';
import { formatKey } from '../../key.ts';
import type { Key, ModelObject } from '../../record.ts';
import { findRecords } from '../records.ts';
import { choicesOf, relationOf } from '../relations/choices.ts';
import type { Save } from '../save.ts';
import { keyIn, listsIn } from '../shapes.ts';

/** What a relation in an action's input stands for. */
export interface Chosen {
  /** The entity or the entities, for the schema and for `apply`. */
  readonly value: unknown;
  /** What a field's `check` is given, as for a record's own relation: the record, or how many there are. */
  readonly checked: unknown;
  /** The record or the records, for the rules of a dependent field. */
  readonly records: unknown;
}

/** Several records come as an array, or as the links that a form adds. */
function keysIn(field: Field, given: unknown): Key[] | undefined {
  const lists = listsIn(given, ['add', 'update', 'remove']);
  const added = lists?.update.length === 0 && lists.remove.length === 0 ? lists.add : undefined;
  const items = isToMany(field) ? (Array.isArray(given) ? given : added) : [given];
  const keys = items?.map(keyIn);
  return keys?.every((key) => key !== undefined) ? keys : undefined;
}

/** Reads the records that were chosen, among those that the caller may choose. Undefined if the save refuses them. */
export async function readChosen(save: Save, field: Field, given: unknown): Promise<Chosen | undefined> {
  const { target } = relationOf(field);
  const keys = keysIn(field, given);
  if (!keys) return void save.report([field.name], 'write.malformed');
  const choices = choicesOf(save, { collection: target, prefix: '' }, field);
  const found = await findRecords(target, keys, choices, [], save.context);
  const records = [...new Set(keys.map(formatKey))].map((segment) => found.get(segment));
  const entities: unknown[] = [];
  for (const record of records) {
    const entity = record && (await entityOf(save, field, record));
    if (!entity) return void save.report([field.name], 'write.not_a_choice');
    entities.push(entity);
  }
  if (isToMany(field)) return { value: entities, checked: entities.length, records };
  return { value: entities[0], checked: records[0], records: records[0] };
}

async function entityOf({ context }: Save, field: Field, { key }: ModelObject): Promise<object | undefined> {
  return relationOf(field).target.definition.load(key, context);
}
