import type { Action, ActionCall, ActionResult } from '../../action.ts';
import type { Collection } from '../../collection.ts';
import { type ModelContext, modelContext } from '../../context.ts';
import { ConflictError, type Issue, ValidationError } from '../../errors.ts';
import { formatKey } from '../../key.ts';
import type { Selection } from '../../query.ts';
import type { Key, Values } from '../../record.ts';
import { isTrashAction } from '../../trash.ts';
import { Transaction } from '../commit/transaction.ts';
import { inTurn } from '../commit/turns.ts';
import { explainError } from '../commit/violations.ts';
import { forbidden, permits } from '../permissions.ts';
import { planDelete } from '../plan/deletion.ts';
import { planRelation } from '../relations/index.ts';
import { Save, type Write } from '../save.ts';
import { isValues } from '../shapes.ts';
import { type ActionDefinition, definitionsOf } from './definitions.ts';
import { runEach } from './each.ts';
import { namesIn } from './input-names.ts';
import { applicableKeys, applies, openTargets } from './targets.ts';

/** The actions of the trash reach the records in it, and no others. */
function reachOf({ collection, name }: ActionDefinition, selection: Selection | undefined): Selection | undefined {
  return isTrashAction(collection, name) ? { ...selection, trashed: 'only' } : selection;
}

function startSave(definition: ActionDefinition, input: Values, call: ActionCall, writing: boolean): Save {
  const { collection, name } = definition;
  const [within, selection] = [reachOf(definition, call.within), call.selection && reachOf(definition, call.selection)];
  const save = new Save({ ...call, within, selection }, call.context ?? modelContext(), writing, planRelation);
  if (!permits(collection, name, save.context)) throw forbidden(save.context);
  if (!isValues(input)) throw new ValidationError([{ path: [], message: save.context.locale.t('write.malformed') }]);
  return save;
}

/** Gives what is to be written, if anything, and which records the call reaches. */
async function plan(
  save: Save,
  definition: ActionDefinition,
  input: Values,
): Promise<[Write<ActionResult> | undefined, ActionResult]> {
  const targets = await openTargets(save, definition, input);
  const write = await definition.plan(save, input, targets);
  // A save that is sent twice finds the version moved on by itself, and has nothing left to write.
  if (write || save.issues.length > 0) save.conflicts.push(...save.outdated);
  const { record, keys } = targets;
  return [write, definition.on === 'collection' ? {} : record ? { key: record.key } : { count: keys.length }];
}

async function validate(definition: ActionDefinition, input: Values, call: ActionCall): Promise<readonly Issue[]> {
  const save = startSave(definition, input, call, false);
  try {
    await inTurn(save.context, () => plan(save, definition, input));
  } catch (thrown) {
    const error = await explainError(save, definition.collection, thrown);
    if (error instanceof ValidationError) return error.issues;
    if (error instanceof ConflictError) return [...error.conflicts, ...error.issues];
    throw error;
  }
  return [...save.conflicts, ...save.issues];
}

async function run(definition: ActionDefinition, input: Values, call: ActionCall): Promise<ActionResult> {
  const { collection, name, editsRecord, undoable } = definition;
  const save = startSave(definition, input, call, true);
  const fields = editsRecord ? namesIn(collection, input) : [];
  const transaction = new Transaction(collection, name, save.context, call.key, { fields, undoable });
  const work = async (): Promise<ActionResult> => {
    const [write, reach] = await plan(save, definition, input);
    if (save.conflicts.length > 0) throw new ConflictError(save.conflicts, save.issues);
    if (save.issues.length > 0) throw new ValidationError(save.issues);
    if (!write) return reach;
    const result = { ...reach, ...(await write(transaction)) };
    transaction.announce(result);
    return result;
  };
  return transaction.run(work, (error) => explainError(save, collection, error));
}

function toAction(definition: ActionDefinition): Action {
  const { collection, name, label, on, bulk, destructive, undoable = true, editsRecord, fields } = definition;
  return {
    name,
    label,
    collection,
    on,
    bulk,
    destructive,
    undoable,
    editsRecord,
    oneClick: definition.oneClick,
    deletes: definition.deletes,
    fields,
    allowed: (context, record) =>
      permits(collection, name, context, record) && (record === undefined || applies(definition, record, context)),
    applicable:
      definition.when &&
      ((selection, context) => applicableKeys(definition, reachOf(definition, selection) ?? {}, context)),
    validate: (input, call = {}) => validate(definition, input, call),
    run: (input, call = {}) => run(definition, input, call),
    runEach: editsRecord ? (entries, call = {}) => runEach(collection, name, entries, call) : undefined,
  };
}

export function buildActions(collection: Collection): Readonly<Record<string, Action>> {
  const actions: Record<string, Action> = Object.create(null);
  for (const definition of definitionsOf(collection)) actions[definition.name] = toAction(definition);
  return Object.freeze(actions);
}

/** Throws what would block the delete of a record, for a caller that deletes it by other means. */
export async function checkDelete(collection: Collection, key: Key, context: ModelContext): Promise<void> {
  const save = new Save({}, context, false, planRelation);
  await planDelete(save, collection, [collection.parseKey(formatKey(key)) ?? key], []);
  if (save.issues.length > 0) throw new ValidationError(save.issues);
}
