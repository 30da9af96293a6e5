import type { Collection } from '../../collection.ts';
import type { Field } from '../../field.ts';
import { liveValue } from '../../trash.ts';
import { storeRows } from '../commit/store.ts';
import { fillValue } from '../plan/fills.ts';
import { applyFills, referenceTo } from '../plan/rows.ts';
import { Row } from '../save.ts';
import { inBatches, toValues } from '../shapes.ts';
import type { ActionDefinition } from './definitions.ts';

/** Moves records to the trash, or out of it. The rules for editing do not apply, since nobody edits. */
function moving(collection: Collection, field: Field, trashed: boolean): ActionDefinition['plan'] {
  return async (save, input, { keys }) => {
    for (const name of Object.keys(input)) save.report([name], 'write.unknown_field');
    const live = liveValue(field);
    return async (transaction) => {
      for (const batch of inBatches(keys)) {
        const stored = batch.map((key) => ({ ...referenceTo(key), values: toValues([]) }));
        const rows = stored.map((each) => new Row(collection, { path: [], stored: each }));
        for (const row of rows) {
          const mark = live === false || (await fillValue(save, row, field, 'now'));
          row.change(field.name, trashed ? mark : live);
          await applyFills(save, row);
        }
        await storeRows(save, transaction, rows);
        await transaction.deliverIfFull();
      }
      return {};
    };
  };
}

/** `delete`, `restore` and `purge` where `field` marks what is deleted. `final` is the delete that it would have had. */
export function trashDefinitions(final: ActionDefinition, field: Field): ActionDefinition[] {
  const { collection } = final;
  const ofTrash = { ...final, bulk: true };
  return [
    { ...final, deletes: 'softly', plan: moving(collection, field, true) },
    {
      ...ofTrash,
      name: 'restore',
      label: 'action.restore',
      destructive: false,
      deletes: undefined,
      oneClick: true,
      plan: moving(collection, field, false),
    },
    { ...ofTrash, name: 'purge', label: 'action.purge', undoable: false },
  ];
}
