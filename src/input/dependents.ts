import type { ModelContext } from '../model/context.ts';
import { isDependent, Judge, type Verdict } from '../model/dependent.ts';
import { defineField, type Field } from '../model/field.ts';
import { fingerprint } from '../model/fingerprint.ts';
import { findRecords, wholeRecord } from '../model/write/records.ts';
import type { BlockPlan, FieldPlan } from './plan.ts';
import type { RelatedOptions } from './related-options.ts';
import type { Stored } from './stored.ts';

/** Asks a field's rules, as a save would. */
export function verdictOn(plan: FieldPlan, read: (field: Field) => unknown, context: ModelContext): Verdict {
  const { field, siblings, collection } = plan;
  // An action does not list the inputs that are hidden from this caller, though its rules may look at them.
  const unlisted = (name: string): Field | undefined =>
    siblings === collection.allFields ? undefined : defineField(field.owner, name, { type: 'unknown' });
  return new Judge({ get: (name) => siblings.get(name) ?? unlisted(name) }, read, context).verdict(field);
}

/** The records that a relation offers under a verdict. */
export function optionsUnder({ related }: FieldPlan, { condition, reads }: Verdict): RelatedOptions | undefined {
  return condition === undefined ? related : related?.narrowed(fingerprint([...reads]), condition);
}

/** Reads what the rules of dependent fields may look at, with one query for each relation that has any. */
export async function noteRuleValues(plan: BlockPlan, rows: readonly Stored[], context: ModelContext): Promise<void> {
  const { collection, fields } = plan;
  if (rows.length === 0) return;
  if (fields.some(({ field }) => isDependent(field))) {
    const keys = rows.map(({ record }) => record.key);
    const records = await findRecords(collection, keys, undefined, wholeRecord(collection), context);
    for (const row of rows) row.ruleValues = records.get(row.record.segment)?.values;
  }
  for (const { field, nested } of fields) {
    if (!nested) continue;
    const inside = rows.flatMap(({ related }) => [...(related.get(field.name)?.rows.values() ?? [])]);
    await noteRuleValues(
      nested,
      inside.filter((row) => row !== undefined),
      context,
    );
  }
}
