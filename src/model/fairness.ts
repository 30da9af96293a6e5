import { setImmediate as nextTurn } from 'node:timers/promises';

/** How long one piece of work may keep the event loop to itself. */
const SLICE_MS = 5;

/** When this turn of the event loop was first noticed, and its end. */
let turn: { readonly began: number; readonly ended: Promise<void> } | undefined;

/**
 * Long work awaits this between its steps. Promises alone never let the event loop turn, and SQLite's are all settled
 * at once. It gives undefined while the work has time left.
 *
 * All who wait get the same promise. Waiting requests then take each step one after another, while its code is still
 * in the processor's cache.
 */
export function letOthersRun(): Promise<void> | undefined {
  if (turn) return performance.now() - turn.began < SLICE_MS ? undefined : turn.ended;
  const ended = nextTurn().then(() => {
    turn = undefined;
  });
  turn = { began: performance.now(), ended };
  return undefined;
}

/** Calls `visit` with each of very many items, and lets others run meanwhile. */
export async function eachFairly<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % 500 === 0) await letOthersRun();
  }
}
