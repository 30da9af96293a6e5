import type { DeleteEffect } from '../../action.ts';
import type { Collection } from '../../collection.ts';
import type { ModelContext } from '../../context.ts';
import type { InputPath } from '../../errors.ts';
import { formatKey } from '../../key.ts';
import type { Selection } from '../../query.ts';
import type { Key, ModelObject, Reference } from '../../record.ts';
import { discardFile } from '../commit/files.ts';
import { askGuards } from '../commit/guards.ts';
import { demand } from '../permissions.ts';
import { readRecords, selectKeys } from '../records.ts';
import type { Row, Save, Write } from '../save.ts';
import { inBatches } from '../shapes.ts';
import type { Dependent } from '../writer.ts';
import { refusedOf } from './cascade-rules.ts';
import { demandOwnersOfLinks } from './link-owners.ts';

const EXAMPLES = 5;

/** What the caller may know of some dependent records. `from` is the collection that is being deleted from. */
async function effectOf(
  from: Collection,
  dependent: Dependent,
  context: ModelContext,
  refused = false,
): Promise<DeleteEffect> {
  const { effect, collection, field, keys } = dependent;
  // Not even the name of a collection that the caller cannot read is given away.
  if (!collection?.canRead(context)) {
    return { effect, collection: from, field: undefined, count: 0, examples: [], unseen: true, forbidden: false };
  }
  const visible = !field || collection.canSee(field, context);
  let count = visible && collection.scopeFor(context) === true ? dependent.count - keys.length : 0;
  const examples: Reference[] = [];
  // Which records point here is the value of their relation, so a hidden relation hides them.
  for (const batch of visible ? inBatches(keys) : []) {
    count += await collection.count({ keys: batch, trashed: 'include' }, context);
    if (examples.length === EXAMPLES || !collection.listed) continue;
    const limit = EXAMPLES - examples.length;
    const { records } = await collection.list({ keys: batch, trashed: 'include', fields: [], limit }, context);
    examples.push(...records.map(({ key, segment, label }) => ({ key, segment, label })));
  }
  const [unseen, forbidden] = [count < dependent.count, refused && count > 0];
  return { effect, collection, field: visible ? field : undefined, count, examples, unseen, forbidden };
}

function without(dependent: Dependent, leaves: (segment: string) => boolean): Dependent {
  const keys = dependent.keys.filter((key) => !leaves(formatKey(key)));
  return { ...dependent, keys, count: dependent.count - dependent.keys.length + keys.length };
}

/** What happens to some dependent records: those that access rules keep in the way, and then the rest. */
async function effectsOf(from: Collection, dependent: Dependent, context: ModelContext): Promise<DeleteEffect[]> {
  const refused = await refusedOf(dependent, context);
  const effects: DeleteEffect[] = [];
  for (const part of refused) effects.push(await effectOf(from, part, context, true));
  if (refused.length > 0 && (dependent.links || dependent.count > dependent.keys.length)) return effects;
  const segments = new Set(refused.flatMap(({ keys }) => keys.map(formatKey)));
  const rest = segments.size === 0 ? dependent : without(dependent, (segment) => segments.has(segment));
  return rest.count > 0 ? [...effects, await effectOf(from, rest, context)] : effects;
}

export async function previewDelete(
  collection: Collection,
  selection: Selection,
  context: ModelContext,
): Promise<readonly DeleteEffect[]> {
  const { writer } = collection.definition;
  if (!writer?.dependents || !collection.hasKey) return [];
  const effects: DeleteEffect[] = [];
  for (const dependent of await writer.dependents(await selectKeys(collection, selection, context), context)) {
    for (const found of await effectsOf(collection, dependent, context)) {
      const alike = (other: DeleteEffect): boolean =>
        other.count === 0 && other.effect === found.effect && other.collection === found.collection;
      if (found.count > 0 || !effects.some(alike)) effects.push(found);
    }
  }
  return effects;
}

/** Notes the files of records that are about to be deleted. Each write discards those of some that are gone by then. */
async function planDiscards({ context }: Save, collection: Collection, keys: readonly Key[]): Promise<Write[]> {
  const fields = [...collection.allFields.values()].filter(({ options }) => options.folder !== undefined);
  const names = fields.map(({ name }) => name);
  const discards: Write[] = [];
  for (const batch of fields.length > 0 ? inBatches(keys) : []) {
    const records = await readRecords(collection, {}, names, context, { keys: batch, where: [] });
    discards.push(async (transaction) => {
      const kept = new Set((await collection.definition.writer?.remaining?.(batch, context))?.map(formatKey));
      for (const { values } of records.filter(({ segment }) => !kept.has(segment))) {
        for (const field of fields) discardFile(transaction, field, values[field.name]);
      }
    });
  }
  return discards;
}

/**
 * Reports what blocks a delete, and returns the write that does it. That gives the number of records in a bulk delete
 * that the storage has left in place. `releasing` lets go of the records beforehand.
 */
export async function planDelete(
  save: Save,
  collection: Collection,
  keys: readonly Key[],
  path: InputPath,
  releasing?: Row,
): Promise<Write<number>> {
  const { context } = save;
  const { writer } = collection.definition;
  await demandOwnersOfLinks(save, collection, keys);
  const dependents = (await writer?.dependents?.(keys, context, { lock: save.writing })) ?? [];
  const deleted = [{ collection, keys }, ...dependents.filter(({ effect }) => effect === 'delete')];
  for (const each of deleted)
    for (const key of each.keys) each.collection && save.removed(each.collection).add(formatKey(key));

  // A cascade that leads back from a nested row must not take the record that is being saved.
  const isDoomed = (row: Row): boolean => !!row.stored && save.removed(row.collection).has(row.stored.segment);
  if (save.groups[0]?.rows.some(isDoomed)) save.report(path, 'write.deletes_parent');

  let unseen = false;
  for (const dependent of dependents) {
    const gone = (segment: string): boolean =>
      (dependent.collection === releasing?.collection && segment === releasing?.stored?.segment) ||
      (dependent.collection !== undefined && save.removed(dependent.collection).has(segment));
    const blocks = dependent.effect === 'block';
    const left = dependent.effect === 'delete' ? dependent : without(dependent, gone);
    for (const part of blocks ? [left] : await refusedOf(left, context)) {
      if (part.count === 0) continue;
      const { count, collection: blocking } = await effectOf(collection, part, context);
      const records = context.locale.collectionLabel(blocking, 'plural');
      if (count > 0) save.report(path, blocks ? 'write.blocked_by' : 'write.cascade_forbidden', { count, records });
      else unseen = true;
    }
  }
  // Once, since the number of such issues would tell how many kinds of hidden record there are.
  if (unseen) save.report(path, 'write.blocked');

  return async (transaction) => {
    const discards: Write[] = [];
    for (const each of deleted)
      if (each.collection) discards.push(...(await planDiscards(save, each.collection, each.keys)));
    const check = await askGuards(collection, 'delete', keys, context);
    const left = (await writer?.remove(keys, context, { partly: save.call.selection !== undefined })) ?? 0;
    await check([]);
    for (const discard of discards) await discard(transaction);
    return left;
  };
}

/** Whether its `delete` does something other than remove the row. */
export function keepsDeleted({ definition }: Collection): boolean {
  return definition.customActions?.delete !== undefined || definition.options.softDelete !== undefined;
}

/** Deletes records that are nested in another's input, under their own collection's rules. */
export async function planRemoval(
  save: Save,
  collection: Collection,
  records: readonly ModelObject[],
  path: InputPath,
  releasing?: Row,
): Promise<Write> {
  for (const record of records) demand(collection, 'delete', save.context, record);
  const keys = records.map(({ key }) => key);
  if (!keepsDeleted(collection)) return planDelete(save, collection, keys, path, releasing);
  // An app that keeps what is deleted must not lose records through a parent's form.
  return async () => {
    for (const key of keys) await collection.delete(key, { context: save.context });
  };
}
