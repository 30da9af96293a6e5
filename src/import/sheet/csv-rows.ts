import { finished } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { type Cell, EMPTY_TEXT, LAST_COLUMN, MAX_ROW_BYTES, type SheetRow, unguarded } from './sheet.ts';
import { SheetError } from './sheet-error.ts';

export interface CsvStyle {
  readonly separator: string;
  /** A space follows each separator. */
  readonly isSpaced?: boolean;
  /** Every text is quoted, so `""` says no more than an empty cell does. */
  readonly quotesAll?: boolean;
}

export interface CsvRow extends SheetRow {
  /** The row as it is written. */
  readonly raw: string;
  /** How many bytes of UTF-8 have been read by its end. Only a sample has it. */
  readonly end: number | undefined;
}

interface Parsed {
  readonly record: string[];
  /** It starts with one character for each empty line that was skipped. */
  readonly raw: string;
  readonly info?: { readonly bytes: number };
}

/** The parser can say which cells were quoted, but takes several times as long if it is asked to. */
function cellsOf(texts: readonly string[], raw: string, row: number, style: CsvStyle): Cell[] {
  if (!raw.includes('"')) return texts.map(unguarded);
  let at = 0;
  return texts.map((text) => {
    while (style.isSpaced && raw[at] === ' ') at++;
    const quoted = raw[at] === '"' ? `"${text.replaceAll('"', '""')}"` : undefined;
    const isQuoted = quoted !== undefined && raw.startsWith(quoted, at);
    // A stray quotation mark is text, unless it has swallowed the rows up to the next one.
    if (quoted && !isQuoted && /[\r\n]/.test(text)) throw new SheetError('import.sheet.open_quote', { row });
    at += (isQuoted ? quoted : text).length + style.separator.length;
    return isQuoted && text === '' && !style.quotesAll ? EMPTY_TEXT : unguarded(text);
  });
}

/** The rows in pieces of UTF-8, a batch a piece. `after` is the number of the row before the first. */
export async function* csvRows(
  pieces: Iterable<Buffer>,
  style: CsvStyle,
  { after = 0, isSample = false },
): AsyncGenerator<CsvRow[]> {
  const parser = parse({
    delimiter: style.separator,
    record_delimiter: ['\r\n', '\n', '\r'],
    ltrim: style.isSpaced ?? false,
    raw: true,
    info: isSample,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
  });
  const parsed: Parsed[] = [];
  parser.on('data', (each: Parsed) => parsed.push(each));
  const failure = finished(parser).catch((error: unknown) => error);
  let number = after;
  const take = (): CsvRow[] =>
    parsed.splice(0).map(({ record, raw: withEmptyLines, info }) => {
      const raw = withEmptyLines.replace(/^[\r\n]+/, '');
      number += 1 + withEmptyLines.length - raw.length;
      if (record.length > LAST_COLUMN) throw new SheetError('import.sheet.row_too_large', { row: number });
      return { number, cells: cellsOf(record, raw, number, style), raw, end: info?.bytes };
    });

  let rowBytes = 0;
  for (const piece of pieces) {
    await new Promise((resolve) => parser.write(piece, resolve));
    rowBytes = parsed.length > 0 ? 0 : rowBytes + piece.length;
    if (rowBytes > MAX_ROW_BYTES) throw new SheetError('import.sheet.row_too_large', { row: number + 1 });
    yield take();
  }
  parser.end();
  const error = await failure;
  yield take();
  if (error instanceof CsvError) throw new SheetError('import.sheet.open_quote', { row: number + 1 });
  if (error) throw error;
}
