import type { Context } from '../../http/context.ts';
import { canAggregate } from '../../model/aggregate/resolution.ts';
import { isAbandonment } from '../../model/context.ts';
import { QueryError } from '../../model/errors.ts';
import { letOthersRun } from '../../model/fairness.ts';
import type { ResolvedPath } from '../../model/query.ts';
import { OutOfTime, unlessLate } from '../../model/time-limit.ts';
import { Charter, type FieldTiles, type Summarised } from './charter.ts';
import type { ChartedField } from './fields.ts';

/** Why a field has no chart. */
export type Omission = 'out_of_time' | 'too_many' | 'not_stored' | 'no_values' | 'failed';

export interface Findings {
  /** Undefined if even counting took too long. */
  readonly count: number | undefined;
  readonly charted: readonly (ChartedField & FieldTiles)[];
  readonly leftOut: readonly { readonly path: ResolvedPath; readonly why: Omission }[];
}

const MOST_FIELDS = 24;

/** One field that fails leaves the others their charts. */
async function chart(c: Context, charter: Charter, { kind, path }: ChartedField): Promise<FieldTiles | Omission> {
  try {
    const tiles = await charter[kind](path);
    return tiles.chart ? tiles : 'no_values';
  } catch (error) {
    if (error instanceof OutOfTime) return 'out_of_time';
    if (isAbandonment(c, error)) throw error;
    if (!(error instanceof QueryError)) c.log.error({ err: error, field: path.path }, 'summary failed');
    return 'failed';
  }
}

/** Counts the records, and then charts one field after another until `budget` milliseconds have passed. */
export async function inquire(
  c: Context,
  records: Summarised,
  fields: readonly ChartedField[],
  budget: number,
): Promise<Findings> {
  const deadline = performance.now() + budget;
  const count = await unlessLate(c, budget, () => records.collection.count(records.selection, c));
  const charted: Findings['charted'][number][] = [];
  const leftOut: Findings['leftOut'][number][] = [];

  async function outcomeOf(field: ChartedField): Promise<FieldTiles | Omission> {
    if (!canAggregate(records.collection, field.path)) return 'not_stored';
    if (charted.length === MOST_FIELDS) return 'too_many';
    await letOthersRun();
    // One slow field may not take the time of all that follow it.
    const share = field === fields.at(-1) ? budget : budget / 2;
    return chart(c, new Charter(c, records, Math.min(deadline, performance.now() + share)), field);
  }

  for (const field of count ? fields : []) {
    const outcome = await outcomeOf(field);
    if (typeof outcome === 'string') leftOut.push({ path: field.path, why: outcome });
    else charted.push({ ...field, ...outcome });
  }
  return { count, charted, leftOut };
}
