import type { Copy } from '../../input/copy.ts';
import type { FieldPlan } from '../../input/plan.ts';
import type { Stored } from '../../input/stored.ts';
import type { Reference } from '../../model/record.ts';
import type { FieldBlock } from './block.ts';
import type { Input } from './input.ts';

/** The options of those records that may still be chosen. The original may keep one that has since left the choices. */
async function choosable({ setup }: Input, segments: readonly string[]): Promise<string[]> {
  const { related } = setup.plan;
  return related ? related.among(segments.map((segment) => related.valueFor(segment))) : [];
}

async function copyField(input: Input, { field, nested }: FieldPlan, stored: Stored): Promise<void> {
  const value = stored.record.values[field.name] ?? null;
  const rows = stored.related.get(field.name)?.rows ?? new Map<string, undefined>();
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

/** Fills a new record's inputs from a stored record, as if all of it had been typed. */
export async function copyInto(block: FieldBlock, { plan, stored }: Copy): Promise<void> {
  for (const each of plan.fields) {
    const input = block.input(each.field.name);
    if (input) await copyField(input, each, stored);
  }
}
