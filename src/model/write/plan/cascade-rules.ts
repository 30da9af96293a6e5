import type { Collection } from '../../collection.ts';
import { decide, type ModelContext, verdictOf } from '../../context.ts';
import { formatKey } from '../../key.ts';
import type { Key, ModelObject } from '../../record.ts';
import { WITH_TRASHED } from '../../trash.ts';
import { isWithheld, permits, rulesReadRecords } from '../permissions.ts';
import { findRecords, readRecords, wholeRecord } from '../records.ts';
import { inBatches } from '../shapes.ts';
import type { Dependent } from '../writer.ts';

/** Those of the records that the caller could not delete, or empty, by themselves. */
async function refusedIn(collection: Collection, dependent: Dependent, context: ModelContext): Promise<Dependent> {
  const { effect, field, keys, count } = dependent;
  const { options, customActions } = collection.definition;
  const only = (refused: readonly Key[]): Dependent => ({ ...dependent, keys: refused, count: refused.length });
  if (decide(options.access?.cascade ?? false, context)) return only([]);

  // A cascade passes the trash by.
  const action = effect === 'empty' ? 'update' : options.softDelete === undefined ? 'delete' : 'purge';
  if (!permits(collection, action, context) || (effect === 'empty' && isWithheld(field, context))) return dependent;
  const when = customActions?.[action]?.when;
  const isRuled = action === 'purge' || options.access?.actions?.[action] !== undefined;
  const byRecord = when !== undefined || (isRuled && rulesReadRecords(collection));
  if (!byRecord && collection.scopeFor(context) === true) return only([]);
  // Records with no key cannot be asked about one by one.
  if (count > keys.length) return dependent;

  const allows = (record: ModelObject | undefined): boolean =>
    record !== undefined && permits(collection, action, context, record) && (!when || verdictOf(when(record, context)));
  const refused: Key[] = [];
  for (const batch of inBatches(keys)) {
    const found = await findRecords(collection, batch, WITH_TRASHED, byRecord ? wholeRecord(collection) : [], context);
    refused.push(...batch.filter((key) => !allows(found.get(formatKey(key)))));
  }
  return only(refused);
}

/** The part of some dependent records that belongs to one subtype, in any scope. */
async function partIn(collection: Collection, dependent: Dependent, context: ModelContext): Promise<Dependent> {
  const keys: Key[] = [];
  for (const batch of inBatches(dependent.keys)) {
    const records = await readRecords(collection, {}, [], context, { keys: batch, where: [] });
    keys.push(...records.map(({ key }) => key));
  }
  const field = dependent.field && collection.allFields.get(dependent.field.name);
  return { effect: dependent.effect, collection, field, keys, count: keys.length };
}

/** What a cascade would do to these records that access rules do not let the caller do. Each part blocks the delete. */
export async function refusedOf(dependent: Dependent, context: ModelContext): Promise<Dependent[]> {
  if (dependent.effect === 'block') return [];
  const written = dependent.links ?? dependent;
  const parts = [written];
  for (const subtype of written.subtypes ?? []) parts.push(await partIn(subtype, written, context));
  const refused: Dependent[] = [];
  for (const part of parts)
    if (part.collection && part.count > 0) refused.push(await refusedIn(part.collection, part, context));
  return refused.filter(({ count }) => count > 0).map((part) => ({ ...part, effect: 'block' }));
}
