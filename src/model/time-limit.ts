import type { ModelContext } from './context.ts';

/** The milliseconds for a screen's counts and totals, unless its `budget` says otherwise. */
export const DEFAULT_BUDGET = 5000;
const LONGEST_BUDGET = 3_600_000;

export function budgetMistake(budget: unknown): string | undefined {
  if (budget === undefined || (typeof budget === 'number' && budget > 0 && budget <= LONGEST_BUDGET)) return undefined;
  return `budget must be a number of milliseconds, above 0 and up to ${LONGEST_BUDGET}.`;
}

export class OutOfTime extends Error {
  override readonly name = 'OutOfTime';

  constructor(options?: ErrorOptions) {
    super('The read did not finish within its time limit.', options);
  }
}

/** Instants of `performance.now()`. Not in `context.once`, which a request shares with its subincludes. */
const deadlines = new WeakMap<ModelContext, number>();

export function deadlineOf(context: ModelContext): number | undefined {
  return deadlines.get(context);
}

/**
 * Throws `OutOfTime` unless `read` is done within `milliseconds`. The database ends the statement that `context` is
 * running then. Other work, such as a hand-written collection's, is no longer waited for.
 */
export async function withinTime<T>(context: ModelContext, milliseconds: number, read: () => Promise<T>): Promise<T> {
  const { promise: late, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => reject(new OutOfTime()), milliseconds);
  deadlines.set(context, performance.now() + milliseconds);
  try {
    return await Promise.race([read(), late]);
  } finally {
    clearTimeout(timer);
    deadlines.delete(context);
  }
}

/** As `withinTime`, for what a page can go without. Undefined if the time is up. */
export async function unlessLate<T>(
  context: ModelContext,
  milliseconds: number,
  read: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return milliseconds > 0 ? await withinTime(context, milliseconds, read) : undefined;
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    throw error;
  }
}
