import type { Collection } from '../../collection.ts';
import type { ModelContext } from '../../context.ts';
import { verdictOf } from '../../context.ts';
import { NotFoundError, ValidationError } from '../../errors.ts';
import type { Selection } from '../../query.ts';
import type { Key, ModelObject, Values } from '../../record.ts';
import { WITH_TRASHED } from '../../trash.ts';
import { forbidden, permits } from '../permissions.ts';
import { checkExpected } from '../plan/conflicts.ts';
import { findRecords, openRecords, readRecords, selectKeys, wholeRecord } from '../records.ts';
import { Row, type Save } from '../save.ts';
import { inBatches, isKey } from '../shapes.ts';
import type { ActionDefinition, Targets } from './definitions.ts';

export function applies({ when }: ActionDefinition, record: ModelObject, context: ModelContext): boolean {
  return when === undefined || verdictOf(when(record, context));
}

export async function applicableKeys(
  definition: ActionDefinition,
  selection: Selection,
  context: ModelContext,
): Promise<Key[]> {
  const { collection } = definition;
  const keys: Key[] = [];
  for (const batch of inBatches(await selectKeys(collection, selection, context))) {
    const found = await findRecords(collection, batch, WITH_TRASHED, wholeRecord(collection), context);
    for (const record of found.values()) if (applies(definition, record, context)) keys.push(record.key);
  }
  return keys;
}

async function openOne(save: Save, definition: ActionDefinition, input: Values): Promise<Targets> {
  const { collection, name } = definition;
  const { context, call } = save;
  const edited = definition.editsRecord ? { ...input, ...call.preset } : {};
  const names = [...Object.keys({ ...edited, ...call.expected }), ...(definition.when ? wholeRecord(collection) : [])];
  const [record] = (
    await openRecords(save, collection, isKey(call.key) ? [call.key] : [], call.within, names)
  ).values();
  if (!record) throw new NotFoundError(context.locale.t('write.not_found'));
  if (!permits(collection, name, context, record) || !applies(definition, record, context)) {
    throw forbidden(context);
  }
  if (!definition.editsRecord)
    checkExpected(save, new Row(collection, { path: [], expected: call.expected, stored: record }));
  return { keys: [record.key], record };
}

/** A row whose key is NULL cannot be acted on, and to pass over it would misreport. */
async function keyless({ context }: Save, collection: Collection, selection: Selection): Promise<ValidationError> {
  const record = (await readRecords(collection, selection, [], context)).find(({ key }) => !isKey(key));
  return new ValidationError([{ path: [], message: context.locale.t('write.no_key', { record: record?.label }) }]);
}

async function openMany(save: Save, definition: ActionDefinition, selection: Selection): Promise<Targets> {
  const { collection, name } = definition;
  const { context, call } = save;
  const names = definition.when ? wholeRecord(collection) : [];
  const keys: Key[] = [];
  let unfit: string | undefined;
  const selected = await selectKeys(collection, selection, context);
  if (!selected.every(isKey)) throw await keyless(save, collection, selection);
  for (const batch of inBatches(selected)) {
    // Read again under the lock, since a record may have left the selection meanwhile.
    const found = await openRecords(save, collection, batch, { ...selection, keys: undefined }, names);
    const inside = call.within && (await findRecords(collection, batch, call.within, [], context));
    for (const record of found.values()) {
      if (inside && !inside.has(record.segment)) continue;
      if (!permits(collection, name, context, record)) throw forbidden(context);
      if (!applies(definition, record, context)) unfit ??= record.label;
      keys.push(record.key);
    }
  }
  if (call.expectedCount !== undefined && call.expectedCount !== keys.length) {
    const message = context.locale.t('write.count_changed', { count: keys.length });
    save.conflicts.push({ path: [], message, current: keys.length });
  }
  if (unfit !== undefined) save.report([], 'write.not_applicable', { record: unfit });
  return { keys, record: undefined };
}

/** Finds, locks and reads what a call acts on, and asks the access rules about each record. */
export async function openTargets(save: Save, definition: ActionDefinition, input: Values): Promise<Targets> {
  const { on, bulk } = definition;
  const { key, selection } = save.call;
  if (on === 'collection') return { keys: [], record: undefined };
  if (key !== undefined && on === 'record') return openOne(save, definition, input);
  if (key === undefined && selection && (bulk || on === 'selection')) return openMany(save, definition, selection);
  const needs = on === 'selection' ? 'a selection, where {} is every record' : bulk ? 'a key or a selection' : 'a key';
  throw new Error(`${definition.collection.name}.${definition.name} must be called with ${needs}.`);
}
