import { didYouMean } from '../stack/did-you-mean.ts';
import type { Collection } from './collection.ts';
import type { Field } from './field.ts';
import type { Condition, Selection } from './query.ts';

/** The actions that a collection with `softDelete` has for the records in its trash. */
export const TRASH_ACTIONS = ['restore', 'purge'] as const;

/** For a rule that concerns a record wherever it is. */
export const WITH_TRASHED: Selection = { trashed: 'include' };

/** The field that `softDelete` names. */
export function trashField({ definition, allFields }: Collection): Field | undefined {
  const { softDelete } = definition.options;
  return softDelete === undefined ? undefined : allFields.get(softDelete);
}

export function isTrashAction({ definition }: Collection, name: string): boolean {
  return definition.options.softDelete !== undefined && TRASH_ACTIONS.some((each) => each === name);
}

/** What that field holds in a record that is not in the trash. */
export function liveValue({ type }: Field): false | null {
  return type.storage === 'boolean' ? false : null;
}

/** Holds for the records in the trash, or for the others. Undefined where there is no trash. */
export function trashCondition(collection: Collection, trashed: boolean): Condition | undefined {
  const field = trashField(collection);
  if (!field) return undefined;
  const { name, nullable } = field;
  if (collection.definition.isPlain) return (item: Record<string, unknown>) => Boolean(item[name]) === trashed;
  if (liveValue(field) === null) return { [name]: trashed ? { $ne: null } : null };
  if (trashed) return { [name]: { $ne: false } };
  return nullable ? { $or: [{ [name]: false }, { [name]: null }] } : { [name]: false };
}

/** The conditions on the link rows of a many-to-many relation. A link to a trashed record waits, unseen, for its return. */
export function linkConditions({ relation, options }: Field): Condition[] | undefined {
  const live = relation?.pivot && trashCondition(relation.target, false);
  const conditions = [options.link?.values, live && { [relation?.pivot?.to ?? '']: live }];
  return conditions.some(Boolean) ? conditions.filter((each) => each !== undefined) : undefined;
}

/** What is wrong with a collection's `softDelete`. */
export function trashMistakes(collection: Collection): string[] {
  const { softDelete } = collection.definition.options;
  if (softDelete === undefined) return [];
  const place = `${collection.name}.softDelete`;
  const field = trashField(collection);
  if (!field)
    return [`${place}: no field "${softDelete}".${didYouMean(String(softDelete), collection.allFields.keys())}`];
  if (field.virtual || field.generated || field.primary) return [`${place}: "${field.name}" cannot be written.`];
  const { storage } = field.type;
  if (storage === 'boolean' || ((storage === 'datetime' || storage === 'date') && field.nullable)) return [];
  return [`${place}: "${field.name}" must be a boolean, or a timestamp that may be NULL.`];
}
