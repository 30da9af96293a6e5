import { canControl, isDependent, Judge, type Verdict } from '../../dependent.ts';
import { InputError } from '../../errors.ts';
import { type Field, isToMany } from '../../field.ts';
import type { Values } from '../../record.ts';
import { checkClaims } from '../plan/dependents.ts';
import type { Save } from '../save.ts';
import { isEmpty, keyIn, own } from '../shapes.ts';

async function controllingValue(field: Field, value: unknown): Promise<unknown> {
  if (value === undefined) return field.default;
  if (value instanceof InputError || isEmpty(field, value)) return null;
  return field.relation ? keyIn(value) : (await field.schema.safeParseAsync(value)).data;
}

/** The verdicts on the dependent fields of a custom action. `given` has what it was sent, with the presets. */
export async function judgeInput(save: Save, fields: readonly Field[], given: Values): Promise<Map<Field, Verdict>> {
  const dependents = fields.filter(isDependent);
  if (dependents.length === 0) return new Map();
  const values = new Map<Field, unknown>();
  for (const field of fields.filter(canControl))
    values.set(field, await controllingValue(field, own(given, field.name)));
  const byName = new Map(fields.map((field) => [field.name, field]));
  const judge = new Judge(byName, (field) => values.get(field), save.context);
  return new Map(dependents.map((field) => [field, judge.verdict(field)]));
}

/** Holds a custom action's input to those verdicts. A field that has an issue already gets no second one. */
export async function checkInput(save: Save, verdicts: ReadonlyMap<Field, Verdict>, given: Values): Promise<void> {
  const refused = new Set(save.issues.map(({ path }) => path[0]));
  for (const [field, verdict] of verdicts) {
    const { name } = field;
    if (own(save.call.preset, name) !== undefined) continue;
    if ([name, ...verdict.reads.keys()].some((each) => refused.has(each))) continue;
    const sent = own(given, name);
    const value = sent === undefined ? (field.default ?? (field.hasDefault ? undefined : null)) : sent;
    const links = isToMany(field) && Array.isArray(value) ? value.flatMap((each) => [keyIn(each) ?? []]) : undefined;
    await checkClaims(save, field, [{ verdict, value, links, refuse: (id) => save.report([name], id) }]);
  }
}
