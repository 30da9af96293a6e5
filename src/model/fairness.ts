import { setImmediate as nextTurn } from 'node:timers/promises';

/** How long one piece of work may keep the event loop to itself. */
const SLICE_MS = 5;

/** When this turn of the event loop was first noticed. */
let turnBegan: number | undefined;

/**
 * Long work awaits this between its steps. Promises alone never let the event loop turn, and SQLite's are all settled
 * at once. It gives undefined while the work has time left.
 */
export function letOthersRun(): Promise<void> | undefined {
  if (turnBegan !== undefined) return performance.now() - turnBegan < SLICE_MS ? undefined : nextTurn();
  turnBegan = performance.now();
  void nextTurn().then(() => {
    turnBegan = undefined;
  });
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
