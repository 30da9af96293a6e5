import type { ActionResult } from '../../model/action.ts';
import { BoundedCache } from '../../model/bounded-cache.ts';

const KEPT_MS = 60_000;

const saves = new BoundedCache<{ outcome: Promise<ActionResult> | undefined; expires: number }>(10_000);

/**
 * Runs `save`, unless this process is running the same submission or has just run it: a double click then shares
 * the first outcome. A failure is not kept, so that trying again tries again.
 */
export async function saveOnce<R extends ActionResult>(submission: string, save: () => Promise<R>): Promise<R> {
  const earlier = saves.get(submission);
  if (earlier?.outcome && earlier.expires > performance.now()) return earlier.outcome as Promise<R>;
  const outcome = save();
  const entry = saves.set(submission, { outcome, expires: Number.POSITIVE_INFINITY });
  try {
    const result = await outcome;
    // A file would fill the memory. Its page stays open, so a later click means to run the action again.
    if (result.file) entry.outcome = undefined;
    entry.expires = performance.now() + KEPT_MS;
    return result;
  } catch (error) {
    entry.expires = 0;
    throw error;
  }
}
