/** A workbook's own types stay typed, so no format has to be guessed for them. An empty cell is `''`. */
export type Cell =
  | string
  /** A text of no length, as opposed to no value: `""` in a CSV file. */
  | { readonly type: 'emptyText' }
  /** `value` is canonical: `-1234.5`, `2024-03-04`, `2024-03-04T10:00:00[.123][Z]`, `10:00:00`, `true`. */
  | { readonly type: ColumnKind; readonly value: string; readonly currency?: string }
  /** A formula that has failed, with a `value` such as `#N/A`, or that has no stored result. */
  | { readonly type: 'error' | 'notCalculated'; readonly value: string; readonly name: string };

export type ColumnKind = 'number' | 'date' | 'datetime' | 'time' | 'boolean';

export const EMPTY_TEXT: Cell = { type: 'emptyText' };

/** A cell as a person would read it. */
export function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  return cell.type === 'emptyText' ? '' : cell.value;
}

/** What a list's CSV export puts an apostrophe before, so that no spreadsheet takes it for a formula. */
const GUARDED = /^'+(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

export function unguarded(text: string): string {
  return text.startsWith("'") && GUARDED.test(text) ? text.slice(1) : text;
}

export function isBlank(cell: Cell): boolean {
  return cellText(cell).trim() === '';
}

export interface SheetRow {
  /** As a spreadsheet program shows it, from 1. */
  readonly number: number;
  /** Below a header, there are as many as it has. There are more only if one of those holds something. */
  readonly cells: readonly Cell[];
}

export interface SheetLimits {
  /** The size of the file. */
  readonly fileBytes: number;
  /** The rows below the header that are not empty. */
  readonly fileRows: number;
  /** The size of everything in a workbook, which is a ZIP archive. */
  readonly unpackedBytes: number;
}

const MEGABYTE = 1024 * 1024;

export function inMegabytes(bytes: number): number {
  return Number((bytes / MEGABYTE).toPrecision(3));
}

export const DEFAULT_LIMITS: SheetLimits = {
  fileBytes: 50 * MEGABYTE,
  fileRows: 500_000,
  unpackedBytes: 500 * MEGABYTE,
};

/** What a spreadsheet program can hold. */
export const LAST_COLUMN = 16_384;
export const LAST_ROW = 1_048_576;

/** A row is held whole, so this bounds the memory of a reader. */
export const MAX_ROW_BYTES = 10 * MEGABYTE;

export const SEPARATORS: readonly string[] = [',', ';', '\t', '|'];

export interface SheetOptions {
  readonly limits?: Partial<SheetLimits> | undefined;
  /** Counts only for a file that does not mark its own. */
  readonly encoding?: string | undefined;
  readonly separator?: string | undefined;
  readonly sheet?: string | undefined;
  /** Whether a text names a field. It helps to find the header below a title. */
  readonly isHeading?: ((text: string) => boolean) | undefined;
}

/** What was decided about a file, for a page to show and offer to correct. */
export interface SheetFacts {
  readonly encoding?: string;
  readonly separator?: string;
  readonly sheet?: string;
  readonly sheets?: readonly string[];
  /** The file is of a kind in which `1.234` has a decimal point. */
  readonly hasDecimalPoints?: boolean;
}

export interface Sheet extends SheetFacts {
  readonly header: readonly string[];
  /**
   * The rows below the header, without empty ones, in batches that give the event loop a turn between them.
   * Each call reads from the start. Throws a `SheetError`.
   */
  rows(): AsyncIterable<readonly SheetRow[]>;
}

/** What the reader of one kind of file gives. */
export interface Source {
  readonly facts: SheetFacts;
  readonly header: SheetRow;
  /** The rows as they are written, from the header or before it. */
  read(): AsyncIterable<readonly SheetRow[]>;
}
