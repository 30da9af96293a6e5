import type { Context } from '../../http/context.ts';
import { canAggregate } from '../../model/aggregate/resolution.ts';
import type { Collection } from '../../model/collection.ts';
import { isAbandonment } from '../../model/context.ts';
import { QueryError } from '../../model/errors.ts';
import { letOthersRun } from '../../model/fairness.ts';
import type { ResolvedPath, Selection } from '../../model/query.ts';
import { OutOfTime, withinTime } from '../../model/time-limit.ts';
import { Charter, type FieldTiles, type Narrowing } from './charter.ts';
import type { ChartedField } from './fields.ts';

/** Why a field has no chart. */
export type Omission = 'out_of_time' | 'too_many' | 'not_stored' | 'no_values' | 'failed';

export interface Findings {
  /** Undefined if even counting took too long. */
  readonly count: number | undefined;
  readonly charted: readonly (ChartedField & FieldTiles)[];
  readonly leftOut: readonly { readonly path: ResolvedPath; readonly why: Omission }[];
}

export interface Inquiry {
  readonly collection: Collection;
  readonly selection: Selection;
  readonly fields: readonly ChartedField[];
  readonly narrowing: Narrowing;
  /** In milliseconds, for all the reads together. */
  readonly budget: number;
}

const MOST_FIELDS = 24;

async function inTime<R>(c: Context, time: number, read: () => Promise<R>): Promise<R | undefined> {
  try {
    return time > 0 ? await withinTime(c, time, read) : undefined;
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    throw error;
  }
}

/** One field that fails leaves the others their charts. */
async function chart(c: Context, charter: Charter, field: ChartedField, time: number): Promise<FieldTiles | Omission> {
  try {
    const tiles = await inTime(c, time, () => charter[field.kind](field.path));
    if (!tiles) return 'out_of_time';
    return tiles.chart ? tiles : 'no_values';
  } catch (error) {
    if (isAbandonment(c, error)) throw error;
    if (!(error instanceof QueryError)) c.log.error({ err: error, field: field.path.path }, 'summary failed');
    return 'failed';
  }
}

/** Counts the records, and then charts one field after another for as long as there is time. */
export async function inquire(c: Context, inquiry: Inquiry): Promise<Findings> {
  const { collection, selection, fields, narrowing, budget } = inquiry;
  const deadline = performance.now() + budget;
  const count = await inTime(c, budget, () => collection.count(selection, c));
  const charter = new Charter(c, collection, selection, narrowing);
  const charted: Findings['charted'][number][] = [];
  const leftOut: Findings['leftOut'][number][] = [];

  async function outcomeOf(field: ChartedField): Promise<FieldTiles | Omission> {
    if (!canAggregate(collection, field.path)) return 'not_stored';
    if (charted.length === MOST_FIELDS) return 'too_many';
    await letOthersRun();
    const left = count === undefined ? 0 : deadline - performance.now();
    // One slow field may not take the time of all that follow it.
    return chart(c, charter, field, field === fields.at(-1) ? left : Math.min(left, budget / 2));
  }

  for (const field of count === 0 ? [] : fields) {
    const outcome = await outcomeOf(field);
    if (typeof outcome === 'string') leftOut.push({ path: field.path, why: outcome });
    else charted.push({ ...field, ...outcome });
  }
  return { count, charted, leftOut };
}
