import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SheetRow } from './sheet.ts';

/** Past so much JSON, each pass reads the file itself. */
const MOST_BYTES = 32_000_000;

/**
 * An import passes over its rows twice. As bytes of JSON they take little memory, none of it the heap's, and are read
 * back several times as fast as CSV or a workbook.
 */
export function keptRows(read: () => AsyncIterable<SheetRow[]>): () => AsyncIterable<SheetRow[]> {
  let kept: readonly Buffer[] | undefined;

  async function* fromFile(): AsyncGenerator<SheetRow[]> {
    let [batches, size]: [Buffer[] | undefined, number] = [[], 0];
    for await (const rows of read()) {
      const json = Buffer.from(batches ? JSON.stringify(rows) : '');
      size += json.length;
      if (size > MOST_BYTES) batches = undefined;
      batches?.push(json);
      yield rows;
    }
    kept = batches;
  }

  async function* fromMemory(batches: readonly Buffer[]): AsyncGenerator<SheetRow[]> {
    for (const json of batches) {
      yield JSON.parse(json.toString());
      await nextTurn();
    }
  }

  return () => (kept ? fromMemory(kept) : fromFile());
}
