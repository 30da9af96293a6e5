import type { Action, ActionResult } from '../../action.ts';
import type { Collection } from '../../collection.ts';
import type { ModelContext } from '../../context.ts';
import { type Field, readable } from '../../field.ts';
import type { Key, ModelObject, Values } from '../../record.ts';
import { trashField } from '../../trash.ts';
import { storeAll, strayed } from '../commit/store.ts';
import { writableFields, writerOf } from '../permissions.ts';
import { planDelete } from '../plan/deletion.ts';
import { planRows } from '../plan/rows.ts';
import { checkUniques } from '../plan/uniques.ts';
import { findStray } from '../records.ts';
import { Row, type Save, type Write } from '../save.ts';
import { inBatches, toValues } from '../shapes.ts';
import { ActionInput } from './action-input.ts';
import { Answers } from './answer.ts';
import type { CustomAction } from './custom-action.ts';
import { trashDefinitions } from './trash-actions.ts';

/** The records that a call acts on. They are locked, and the caller is allowed to act on them. */
export interface Targets {
  readonly keys: readonly Key[];
  /** Only where the call names one record. */
  readonly record: ModelObject | undefined;
}

/** What one kind of action does. Locks, access rules, conflicts and the transaction are the same for all. */
export interface ActionDefinition
  extends Pick<
    Action,
    'collection' | 'name' | 'label' | 'on' | 'bulk' | 'destructive' | 'editsRecord' | 'oneClick' | 'deletes'
  > {
  readonly when?: CustomAction['when'];
  readonly undoable?: boolean | undefined;
  fields(context: ModelContext): readonly Field[];
  /** Checks the input, and writes nothing. Gives undefined where the input says only what is already stored. */
  plan(save: Save, input: Values, targets: Targets): Promise<Write<ActionResult> | undefined>;
}

function editing(collection: Collection, creating: boolean): ActionDefinition {
  return {
    collection,
    name: creating ? 'create' : 'update',
    label: creating ? 'action.create' : 'action.update',
    on: creating ? 'collection' : 'record',
    bulk: false,
    destructive: false,
    editsRecord: true,
    fields: (context) => writableFields(collection, creating, context),
    async plan(save, input, { record }) {
      const { preset, expected, within } = save.call;
      const row = new Row(collection, { path: [], input, preset, expected, stored: record });
      await planRows(save, { collection, prefix: '', within }, [row]);
      await checkUniques(save);
      return row.changed ? (transaction) => storeAll(save, transaction, row).then(() => ({ key: row.key })) : undefined;
    },
  };
}

function deleting(collection: Collection): ActionDefinition {
  return {
    collection,
    name: 'delete',
    label: 'action.delete',
    on: 'record',
    bulk: false,
    destructive: true,
    deletes: 'finally',
    editsRecord: false,
    fields: () => [],
    async plan(save, input, { keys }) {
      for (const name of Object.keys(input)) save.report([name], 'write.unknown_field');
      const remove = await planDelete(save, collection, keys, []);
      return async (transaction) => {
        const left = await remove(transaction);
        const count = keys.length - left;
        return left === 0 ? {} : { count, message: save.context.locale.t('write.partly_deleted', { count }) };
      };
    },
  };
}

function custom(collection: Collection, name: string, action: CustomAction): ActionDefinition {
  const { on, bulk, destructive, undoable, oneClick, when } = action;
  const deletes = name === 'delete' || name === 'deleteAll' ? 'own' : undefined;
  const asked = new ActionInput(collection, name, action);
  return {
    collection,
    name,
    label: action.label ?? (deletes ? `action.${name}` : readable(name)),
    on,
    bulk,
    destructive,
    undoable,
    oneClick,
    deletes,
    when,
    editsRecord: false,
    fields: (context) => asked.fields(context),
    async plan(save, input, { keys, record }) {
      const { context } = save;
      const values = await asked.read(save, input);
      const answers = new Answers(collection, context);
      const adjust = async (entity: unknown): Promise<void> =>
        answers.add(await action.apply(entity as never, values, context));
      return async (transaction): Promise<ActionResult> => {
        if (on === 'collection') await adjust(undefined);
        const after: Key[] = [];
        const stored = (key: Key): void => void after.push(key);
        for (const batch of inBatches(keys)) {
          const rows = batch.map((key) => ({ key, values: toValues([]), adjust, stored }));
          await collection.definition.writer?.update(rows, context);
          await transaction.deliverIfFull();
        }
        // A record that is marked as deleted is meant to leave.
        if (!deletes && (await findStray(collection, after, save.call.within, context)) !== undefined)
          throw strayed(save);
        const moved = record && after[0] !== undefined ? { key: after[0] } : {};
        return { ...moved, ...answers.result };
      };
    },
  };
}

/** The built-in actions, and then the app's own, which replace those of the same name. */
export function definitionsOf(collection: Collection): ActionDefinition[] {
  const { writer, customActions = {} } = collection.definition;
  const own = Object.entries(customActions).map(([name, action]) => {
    if (writer && (collection.hasKey || action.on === 'collection')) return custom(collection, name, action);
    throw new Error(`${collection.name} cannot have the action "${name}": it has no ${writer ? 'key' : 'writer'}.`);
  });
  if (!writerOf(collection)) return own;
  const [final, marking] = [deleting(collection), trashField(collection)];
  const [builtIn = final, ...ofTrash] = marking ? trashDefinitions(final, marking) : [];
  // An app that replaces `delete`, to keep what is deleted, must not find a way round that in `deleteAll`.
  const remove = own.find(({ name }) => name === 'delete') ?? builtIn;
  const label = remove.label === 'action.delete' ? 'action.deleteAll' : remove.label;
  const removeAll = { ...remove, name: 'deleteAll', label, on: 'selection', bulk: false, oneClick: false } as const;
  return [editing(collection, true), editing(collection, false), remove, removeAll, ...ofTrash, ...own];
}
