import type { ValidationResult } from '../../collection-options.ts';
import { isToMany } from '../../field.ts';
import type { Values } from '../../record.ts';
import type { Row, Save } from '../save.ts';
import { own, toValues } from '../shapes.ts';

/** The record as it would be after the save. A field whose input was refused is undefined. */
function valuesAfter(row: Row): Values {
  const fields = [...row.collection.allFields.values()];
  const before = row.stored
    ? Object.entries(row.stored.values)
    : fields.map((field) => [field.name, isToMany(field) ? 0 : (field.default ?? null)] as const);
  return toValues([...before, ...row.outcome, ...[...row.refused].map((name) => [name, undefined] as const)]);
}

/** Applies the collection's `validate`. */
export async function checkRecordRule(save: Save, row: Row): Promise<void> {
  const { options } = row.collection.definition;
  if (!options.validate) return;
  let result: ValidationResult;
  try {
    result = await options.validate(valuesAfter(row), save.context);
  } catch (error) {
    // The rule met a refused field. The save fails anyway, and the rule runs again when that is put right.
    if (row.refused.size > 0 && error instanceof TypeError) return;
    throw error;
  }
  if (!result) return;
  if (typeof result === 'string') return save.report(row.pathTo(), result);
  const before = row.stored && (await options.validate(row.stored.values, save.context));
  for (const [name, message] of Object.entries(result)) {
    // An old fault in a field that is left alone does not stop other edits.
    const old = typeof before === 'object' && own(before, name) === message && !row.outcome.has(name);
    if (message && !old && !row.refused.has(name)) save.refuse(row, name, message);
  }
}
