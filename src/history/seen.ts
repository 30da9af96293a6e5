import type { Context } from 'viewstack';
import { type ShownChange, showChange } from './differences.ts';
import type { EntryFilter, KeptChange, Log } from './log.ts';
import { offersOf } from './offers.ts';
import { Sight, type View } from './sight.ts';
import type { Entry } from './tables.ts';

/** A change that the caller may see. */
interface Seen {
  readonly view: View;
  readonly shown: ShownChange;
}

/** Some of an entry's changes, as one caller sees them. */
export interface Excerpt {
  readonly changes: readonly ShownChange[];
  /** Also those of the records in which the caller may see none of the changed fields. */
  readonly views: readonly View[];
  /** How many changes to skip for the next excerpt, if there are more. */
  readonly next: number | undefined;
}

export interface ExcerptOptions {
  readonly filter?: EntryFilter;
  readonly skip?: number;
  readonly limit: number;
}

/** Changes that the caller may not see are passed over, but not without end. */
const PASSED_OVER = { atOnce: 250, inEntry: 2000, inRequest: 6000 };

/** Those of the controllers that might show a change: its collection's, and those of the records that it is part of. */
function contextsFor(c: Context, log: Log, entry: Entry, { collection }: KeptChange): Set<Context> {
  if (!collection) return new Set();
  const holders = log.collections.holdingsOf(collection).map(({ holder }) => holder);
  const isPart = offersOf(c, collection).length === 0;
  const isLink = log.collections.holdingsOf(collection).some(({ field }) => field.relation?.pivot);
  const above = isPart || isLink ? [...holders, log.collections.named(entry.collection) ?? collection] : [];
  return new Set([collection, ...above].flatMap((each) => offersOf(c, each).map(({ context }) => context)));
}

function isWorthShowing({ kind, differences }: ShownChange): boolean {
  return kind !== 'update' || differences.length > 0;
}

async function see(
  c: Context,
  log: Log,
  kept: ReadonlyMap<Entry, readonly KeptChange[]>,
  subject: string | undefined,
): Promise<Map<KeptChange, Seen>> {
  const asked = [...kept].flatMap(([entry, changes]) =>
    changes.flatMap((change) => [...contextsFor(c, log, entry, change)].map((context) => ({ context, entry, change }))),
  );
  const seen = new Map<KeptChange, Seen>();
  for (const [context, own] of Map.groupBy(asked, (each) => each.context)) {
    const sight = new Sight(context, log, subject);
    await sight.load(
      [...new Set(own.map(({ entry }) => entry))],
      own.map(({ change }) => change),
    );
    for (const { entry, change } of own) {
      const view = await sight.viewOf(entry, change);
      if (!view) continue;
      const shown = await showChange(context, sight.records, change, view);
      const known = seen.get(change)?.shown;
      if (!known || shown.differences.length > known.differences.length) seen.set(change, { view, shown });
    }
  }
  return seen;
}

/** Looks at `size` changes of each entry, and takes up to `limit` of them. */
async function look(
  c: Context,
  log: Log,
  entries: readonly Entry[],
  { filter = {}, skip = 0, limit }: ExcerptOptions,
  size: number,
): Promise<Map<Entry, Excerpt>> {
  const kept = new Map<Entry, KeptChange[]>();
  for (const entry of entries) kept.set(entry, await log.someChanges(entry, filter, skip, size + 1));
  const seen = await see(c, log, kept, filter.record);
  const excerptOf = (all: readonly KeptChange[]): Excerpt => {
    const [changes, views]: [ShownChange[], View[]] = [[], []];
    let count = 0;
    for (const change of all.slice(0, size)) {
      if (changes.length === limit) break;
      count++;
      const found = seen.get(change);
      if (found) views.push(found.view);
      if (found && isWorthShowing(found.shown)) changes.push(found.shown);
    }
    return { changes, views, next: count < all.length ? skip + count : undefined };
  };
  return new Map([...kept].map(([entry, changes]) => [entry, excerptOf(changes)]));
}

/** Up to `limit` changes of each entry, after the first `skip`. Where the caller sees none of those, it looks further. */
export async function excerptsOf(
  c: Context,
  log: Log,
  entries: readonly Entry[],
  options: ExcerptOptions,
): Promise<Map<Entry, Excerpt>> {
  const excerpts = await look(c, log, entries, options, options.limit);
  const passed = c.once(excerptsOf, () => ({ count: 0 }));
  const end = (options.skip ?? 0) + PASSED_OVER.inEntry;
  for (let [entry, excerpt] of excerpts) {
    while (excerpt.changes.length === 0 && excerpt.next !== undefined) {
      if (excerpt.next >= end || passed.count >= PASSED_OVER.inRequest) break;
      const further = await look(c, log, [entry], { ...options, skip: excerpt.next }, PASSED_OVER.atOnce);
      const { changes, views, next } = further.get(entry) as Excerpt;
      passed.count += Math.min(PASSED_OVER.atOnce, entry.changes - excerpt.next);
      excerpt = { changes, views: [...excerpt.views, ...views], next };
      excerpts.set(entry, excerpt);
    }
  }
  return excerpts;
}
