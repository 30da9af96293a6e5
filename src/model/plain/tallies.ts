import { toDecimal } from '../aggregate/decimals.ts';
import { dayOf } from '../aggregate/periods.ts';
import type { SourceAggregate, SourceGrouping, SourceMeasure } from '../aggregate/resolution.ts';
import { NO_SUBTOTAL, type Subtotal, type Tallies } from '../aggregate/tally.ts';
import type { ModelContext } from '../context.ts';
import { letOthersRun } from '../fairness.ts';
import type { SourceSelection } from '../source.ts';
import { deadlineOf, OutOfTime } from '../time-limit.ts';
import { EVERYTHING, type Finder } from './finders.ts';
import type { Items } from './items.ts';
import { selectionTest } from './matching.ts';
import type { Item } from './options.ts';
import { comparer, sortValue } from './ordering.ts';

/** An app's `page` may give fewer items than it is asked for, so it is asked until it has given all. */
async function everyItem(find: Finder, selection: SourceSelection, context: ModelContext): Promise<Item[]> {
  const all: Item[] = [];
  const deadline = deadlineOf(context) ?? Infinity;
  for (;;) {
    const { items, hasMore } = await find(
      { ...EVERYTHING, ...selection, limit: undefined, offset: all.length },
      context,
    );
    for (const item of items) all.push(item);
    if (!hasMore) return all;
    await letOthersRun();
    context.signal?.throwIfAborted();
    if (performance.now() >= deadline) throw new OutOfTime();
    if (items.length === 0)
      throw new Error('A page() gave no more items, although its total says that there are some.');
  }
}

function keyReader(items: Items, grouping: SourceGrouping | undefined, context: ModelContext): (item: Item) => unknown {
  if (!grouping) return () => null;
  const { path, period, ranges } = grouping;
  const compare = comparer(path.field, context.locale);
  return (item) => {
    const value = items.read(item, path.field, context);
    if (period) return dayOf(value, context.locale) ?? null;
    if (!ranges || value === null) return value;
    return ranges.filter((edge) => compare(sortValue(value), sortValue(edge)) >= 0).length;
  };
}

function subtotalReader(items: Items, measure: SourceMeasure, context: ModelContext): (item: Item) => Subtotal {
  const { kind, path, only } = measure;
  const counts = only ? selectionTest(items, only, context) : () => true;
  return (item) => {
    const value = path && items.read(item, path.field, context);
    if (value === null || !counts(item)) return NO_SUBTOTAL;
    if (kind === 'minimum' || kind === 'maximum') return { ...NO_SUBTOTAL, extreme: value };
    return { count: 1, sum: path ? toDecimal(value) : NO_SUBTOTAL.sum, extreme: null };
  };
}

/** One tally for each item. */
export async function tallyItems(
  items: Items,
  find: Finder,
  query: SourceAggregate,
  context: ModelContext,
): Promise<Tallies> {
  const keyOf = keyReader(items, query.grouping, context);
  const readers = query.measures.map((measure) => subtotalReader(items, measure, context));
  const found = await everyItem(find, query, context);
  return { keyed: found.map((item) => ({ key: keyOf(item), count: 1, subtotals: readers.map((read) => read(item)) })) };
}
