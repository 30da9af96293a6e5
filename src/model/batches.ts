import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Collection } from './collection.ts';
import type { ModelContext } from './context.ts';
import type { Query } from './query.ts';
import { resolveQuery } from './query-resolution.ts';
import type { ModelObject } from './record.ts';
import { BATCH_SIZE, inBatches, isKey } from './write/shapes.ts';

type Batches = AsyncGenerator<readonly ModelObject[]>;

/** The keys that are held at once. They take about 30 MB while they are read. */
const KEYS_AHEAD = 500_000;

/**
 * An order that no index serves would be worked out again for each batch, so the keys are read ahead in that order, and
 * then their records.
 */
async function* readBatches(collection: Collection, query: Query, context: ModelContext): Batches {
  const { source, options } = collection.definition;
  let readsAhead = (query.sort ?? options.sort ?? []).length > 0;
  let page = await collection.list({ ...query, limit: BATCH_SIZE }, context);
  let offset = 0;
  for (;;) {
    yield page.records;
    if (!page.hasMore) return;
    let after = page.endCursor;
    while (readsAhead && after !== undefined && source.keys) {
      const keys = await source.keys(
        resolveQuery(collection, { ...query, after, limit: KEYS_AHEAD }, context),
        context,
      );
      // A row whose key is NULL cannot be found again.
      readsAhead = keys.every(isKey);
      if (!readsAhead) break;
      for (const batch of inBatches(keys)) {
        const found = await collection.list({ ...query, keys: batch }, context);
        after = found.endCursor ?? after;
        yield found.records;
      }
      if (keys.length < KEYS_AHEAD) return;
    }
    offset += BATCH_SIZE;
    page = await collection.list(
      { ...query, limit: BATCH_SIZE, ...(after === undefined ? { offset } : { after }) },
      context,
    );
  }
}

/**
 * All that a query matches, a batch at a time, so that no connection is held between two. The database reads the next
 * batch while the caller works on this one.
 */
export async function* everyBatch(collection: Collection, query: Query, context: ModelContext): Batches {
  const batches = readBatches(collection, query, context);
  for (let batch = await batches.next(); !batch.done; ) {
    const following = batches.next();
    // Its failure is thrown when its turn comes, if the caller is still there.
    following.catch(() => {});
    // Its statement goes out meanwhile, and other requests get their turn.
    await nextTurn();
    yield batch.value;
    batch = await following;
  }
}
