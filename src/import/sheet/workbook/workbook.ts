import { findHeader, knownHeadings, ROWS_SAMPLED } from '../header.ts';
import type { SheetLimits, SheetOptions, SheetRow, Source } from '../sheet.ts';
import { SheetError } from '../sheet-error.ts';
import { Archive } from './archive.ts';
import { type Book, readBook, type Tab } from './book.ts';
import { tabRows } from './rows.ts';

const TABS_SAMPLED = 50;

async function headerOf(batches: AsyncIterable<SheetRow[]>, options: SheetOptions): Promise<SheetRow | undefined> {
  const sample: SheetRow[] = [];
  for await (const batch of batches) {
    sample.push(...batch);
    if (sample.length >= ROWS_SAMPLED) break;
  }
  return findHeader(sample.slice(0, ROWS_SAMPLED), options);
}

function tabsToTry({ tabs }: Book, { sheet }: SheetOptions): readonly Tab[] {
  if (!sheet) return tabs.filter(({ isHidden }) => !isHidden).slice(0, TABS_SAMPLED);
  const chosen = tabs.find(({ name }) => name.toLowerCase() === sheet.toLowerCase());
  if (chosen) return [chosen];
  const choices = tabs.map(({ name }) => name);
  const values = { sheet, sheets: choices.join(', ') };
  throw new SheetError('import.sheet.no_such_sheet', values, { option: 'sheet', choices });
}

/** Opens the chosen sheet, or else the first of the visible ones whose header names the most fields. */
export async function openWorkbook(bytes: Buffer, options: SheetOptions, limits: SheetLimits): Promise<Source> {
  const archive = await Archive.open(bytes, limits.unpackedBytes);
  const book = await readBook(archive);
  let best: { tab: Tab; header: SheetRow; known: number } | undefined;
  for (const tab of tabsToTry(book, options)) {
    const header = await headerOf(tabRows(archive, book, tab, Number.POSITIVE_INFINITY), options);
    const known = header ? knownHeadings(header, options) : 0;
    if (header && (!best || known > best.known)) best = { tab, header, known };
  }
  if (!best) throw new SheetError('import.sheet.empty');
  const { tab, header } = best;
  return {
    facts: { sheet: tab.name, sheets: book.tabs.map(({ name }) => name) },
    header,
    read: () => tabRows(archive, book, tab, header.number),
  };
}
