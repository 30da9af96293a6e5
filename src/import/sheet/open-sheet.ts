import { setImmediate as nextTurn } from 'node:timers/promises';
import { headingsOf } from './header.ts';
import { keptRows } from './kept-rows.ts';
import {
  DEFAULT_LIMITS,
  inMegabytes,
  isBlank,
  LAST_ROW,
  type Sheet,
  type SheetLimits,
  type SheetOptions,
  type SheetRow,
  type Source,
} from './sheet.ts';
import { SheetError } from './sheet-error.ts';

const BATCH_ROWS = 1000;

async function openSource(bytes: Buffer, options: SheetOptions, limits: SheetLimits): Promise<Source> {
  const signature = bytes.toString('hex', 0, 4);
  if (signature === 'd0cf11e0') throw new SheetError('import.sheet.old_workbook');
  if (signature === '504b0304') return (await import('./workbook/workbook.ts')).openWorkbook(bytes, options, limits);
  return (await import('./csv.ts')).openCsv(bytes, options);
}

function fitted({ number, cells }: SheetRow, width: number): SheetRow {
  if (cells.length === width) return { number, cells };
  const length = Math.max(width, cells.findLastIndex((cell) => !isBlank(cell)) + 1);
  return { number, cells: Array.from({ length }, (_, index) => cells[index] ?? '') };
}

async function* rowsBelow(source: Source, width: number, limit: number): AsyncGenerator<SheetRow[]> {
  let count = 0;
  for await (const batch of source.read()) {
    const rows = batch.filter(({ number, cells }) => number > source.header.number && !cells.every(isBlank));
    count += rows.length;
    // Empty rows do not count, but there is an end to them too.
    const isEndless = (batch.at(-1)?.number ?? 0) > limit + LAST_ROW;
    if (count > limit || isEndless) throw new SheetError('import.sheet.too_many_rows', { limit });
    for (let at = 0; at < rows.length; at += BATCH_ROWS) {
      yield rows.slice(at, at + BATCH_ROWS).map((row) => fitted(row, width));
    }
    await nextTurn();
  }
}

/** Opens CSV, TSV, pasted cells or a workbook, which it tells apart by their content. Throws a `SheetError`. */
export async function openSheet(bytes: Uint8Array, options: SheetOptions = {}): Promise<Sheet> {
  const limits: SheetLimits = {
    fileBytes: options.limits?.fileBytes ?? DEFAULT_LIMITS.fileBytes,
    fileRows: options.limits?.fileRows ?? DEFAULT_LIMITS.fileRows,
    unpackedBytes: options.limits?.unpackedBytes ?? DEFAULT_LIMITS.unpackedBytes,
  };
  if (bytes.length > limits.fileBytes) {
    throw new SheetError('import.sheet.too_large', { limit: inMegabytes(limits.fileBytes) });
  }
  const source = await openSource(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), options, limits);
  const header = headingsOf(source.header);
  return { ...source.facts, header, rows: keptRows(() => rowsBelow(source, header.length, limits.fileRows)) };
}
