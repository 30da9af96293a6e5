import type { ImportColumn } from './column.ts';
import { cellText, type Sheet, type SheetRow } from './sheet/index.ts';
import { kindOf } from './values.ts';

const TOTAL =
  /^(?:(?:grand |sub)?totals?|totale?|totaal|sum|summe|gesamt\w*|ergebnis|somme|итого|المجموع|الإجمالي):?$/i;
/** It closes a table that was copied out of Markdown. */
const FENCE = '```';

/** Whether a sheet's last row is no record. A record may be called "Total", so a number must also be its column's sum. */
export async function isFooter(last: SheetRow, sheet: Sheet, columns: readonly ImportColumn[]): Promise<boolean> {
  const texts = last.cells.map((cell) => cellText(cell).trim());
  if (texts.join('') === FENCE) return true;
  if (!texts.some((text) => TOTAL.test(text))) return false;
  const amountIn = (column: ImportColumn, { cells }: SheetRow): number =>
    Number(column.read(cells[column.index] ?? '')) || 0;
  const summed = columns.filter((column) => kindOf(column.field) === 'number' && amountIn(column, last) !== 0);
  const sums = new Map(summed.map((column) => [column, 0]));
  for await (const rows of sheet.rows()) {
    for (const row of rows.filter(({ number }) => number < last.number))
      for (const [column, sum] of sums) sums.set(column, sum + amountIn(column, row));
  }
  return [...sums].some(([column, sum]) => Math.abs(sum - amountIn(column, last)) < 0.01);
}
