import { type Copy, readCopy } from '../../input/copy.ts';
import { type FieldPlan, planForm } from '../../input/plan.ts';
import type { Stored } from '../../input/stored.ts';
import type { Action } from '../../model/action.ts';
import type { Reference } from '../../model/record.ts';
import type { FieldBlock } from './block.ts';
import type { Input } from './input.ts';
import type { ActionFormOptions } from './options.ts';

/** The options of those records that may still be chosen. The original may keep one that has since left the choices. */
async function choosable({ setup }: Input, segments: readonly string[]): Promise<string[]> {
  const { related } = setup.plan;
  return related ? related.among(segments.map((segment) => related.valueFor(segment))) : [];
}

async function copyField(input: Input, { field, nested }: FieldPlan, stored: Stored): Promise<void> {
  const value = stored.record.values[field.name] ?? null;
  const rows = stored.related.get(field.name)?.rows ?? new Map<string, undefined>();
  // A new record cannot have empty text in place of this default, so the form shows what it will have.
  if (value === '' && field.hasDefault && !field.nullable) return;
  if (!field.relation) return input.startWith(value);
  const isLink = field.relation.kind === 'manyToMany';
  if (!isLink && !nested) return input.suggest(await choosable(input, value ? [(value as Reference).segment] : []));
  const segments = isLink ? await choosable(input, [...rows.keys()]) : [...rows.keys()];
  if (isLink) input.suggest(segments);
  for (const segment of segments) {
    const row = rows.get(segment);
    const block = nested && row && input.startBlock(segment);
    if (block) await copyInto(block, { plan: nested, stored: row });
  }
}

async function copyInto(block: FieldBlock, { plan, stored }: Copy): Promise<void> {
  for (const each of plan.fields) {
    const input = block.input(each.field.name);
    if (input) await copyField(input, each, stored);
  }
}

/** Fills a new record's inputs from the form's `original`, if it has one, as if all of that had been typed. */
export async function fillFromOriginal(block: FieldBlock, action: Action, options: ActionFormOptions): Promise<void> {
  const { context } = block;
  if (!options.original) return;
  // With a plan of its own, since the form's would offer the original's related records as its own.
  const plan = planForm(action, options, { stored: false, preset: options.preset }, context);
  await copyInto(block, await readCopy(plan, options.original, context, context.limits.childRows));
}
