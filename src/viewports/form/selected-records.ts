import type { Action } from '../../model/action.ts';
import type { ModelContext } from '../../model/context.ts';
import type { Selection } from '../../model/query.ts';
import type { Key } from '../../model/record.ts';

/** The records that are in both. */
export function narrowed(selection: Selection, within: Selection | undefined): Selection {
  if (!within) return selection;
  const filters = [...(within.filters ?? []), ...(selection.filters ?? [])];
  const where = [...(within.where ?? []), ...(selection.where ?? [])];
  const [keys, relatedTo] = [selection.keys ?? within.keys, selection.relatedTo ?? within.relatedTo];
  return { ...within, ...selection, keys, relatedTo, filters, where };
}

/** How many of the selected records a bulk action reaches. It has their `keys` only if the action has a `when`. */
export async function countApplicable(
  action: Action,
  selected: Selection,
  context: ModelContext,
): Promise<{ keys: readonly Key[] | undefined; count: number; leftOut: number }> {
  const all = await action.collection.count(selected, context);
  const keys = await action.applicable?.(selected, context);
  const count = keys?.length ?? all;
  return { keys, count, leftOut: Math.max(all - count, 0) };
}
