import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SheetRow } from './sheet.ts';

/** Past so much JSON, each pass reads the file itself. */
const MOST_CHARACTERS = 32_000_000;

/**
 * An import passes over its rows twice. JSON takes a fraction of the memory that the rows would, and is read back
 * several times as fast as CSV or a workbook.
 */
export function keptRows(read: () => AsyncIterable<SheetRow[]>): () => AsyncIterable<SheetRow[]> {
  let kept: readonly string[] | undefined;

  async function* fromFile(): AsyncGenerator<SheetRow[]> {
    let [batches, size]: [string[] | undefined, number] = [[], 0];
    for await (const rows of read()) {
      const json = batches ? JSON.stringify(rows) : '';
      size += json.length;
      if (size > MOST_CHARACTERS) batches = undefined;
      batches?.push(json);
      yield rows;
    }
    kept = batches;
  }

  async function* fromMemory(batches: readonly string[]): AsyncGenerator<SheetRow[]> {
    for (const json of batches) {
      yield JSON.parse(json);
      await nextTurn();
    }
  }

  return () => (kept ? fromMemory(kept) : fromFile());
}
