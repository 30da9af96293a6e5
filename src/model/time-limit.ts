import type { ModelContext } from './context.ts';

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
