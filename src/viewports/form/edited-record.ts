import { noteRuleValues } from '../../input/dependents.ts';
import type { BlockPlan } from '../../input/plan.ts';
import { noteRights } from '../../input/row-rights.ts';
import { fieldsToRead, type Stored, StoredReader, storedOf } from '../../input/stored.ts';
import { NotFoundError } from '../../model/errors.ts';
import type { ModelObject } from '../../model/record.ts';
import type { FormScope } from './scope.ts';

/** The record that a form edits, with all that is nested in it. Its rows count towards the form's limit. */
export async function readEdited(given: ModelObject, plan: BlockPlan, scope: FormScope): Promise<Stored> {
  const { context } = scope;
  const fields = fieldsToRead(plan, context);
  const whole = fields.every((name) => Object.hasOwn(given.values, name));
  const record = whole ? given : await plan.collection.get(given.key, { fields }, context);
  if (!record) throw new NotFoundError(context.locale.t('form.gone'));
  const stored = storedOf(record);
  const reader = new StoredReader(context, context.limits.childRows);
  await reader.complete(plan, [stored]);
  await noteRights(plan, [stored], context);
  await noteRuleValues(plan, [stored], context);
  scope.rows = reader.rows;
  return stored;
}
