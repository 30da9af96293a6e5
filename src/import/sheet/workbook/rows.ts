import { type Cell, EMPTY_TEXT, LAST_COLUMN, MAX_ROW_BYTES, type SheetRow, unguarded } from '../sheet.ts';
import { SheetError } from '../sheet-error.ts';
import type { Archive, Attributes, XmlListener } from './archive.ts';
import type { Book, Tab } from './book.ts';
import { numberCell, PLAIN } from './numbers.ts';
import { RichText, unescaped } from './text.ts';

/** The column of `B7`, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + (reference.charCodeAt(at) % 32);
  return column - 1;
}

/** Turns a sheet's XML into rows. A row or a cell that does not say where it is follows the one before. */
class RowReader implements XmlListener {
  readonly rows: SheetRow[] = [];
  readonly #book: Book;
  readonly #headerRow: number;
  readonly #inline = new RichText();
  #number = 0;
  #cells: Cell[] = [];
  #rowLength = 0;
  #column = -1;
  #cell: Attributes | undefined;
  #value: string | undefined;
  #isInValue = false;
  #hasFormula = false;

  constructor(book: Book, headerRow: number) {
    this.#headerRow = headerRow;
    this.#book = book;
  }

  open(name: string, attributes: Attributes): void {
    if (name === 'c') this.#startCell(attributes);
    else if (name === 'row') this.#startRow(attributes);
    else if (name === 'f') this.#hasFormula = true;
    else if (name === 'v') [this.#value, this.#isInValue] = ['', true];
    else if (this.#cell) this.#inline.open(name);
  }

  text(text: string): void {
    if (!this.#cell) return;
    this.#rowLength += text.length;
    if (this.#rowLength > MAX_ROW_BYTES) throw new SheetError('import.sheet.row_too_large', { row: this.#number });
    if (this.#isInValue) this.#value += text;
    else this.#inline.text(text);
  }

  close(name: string): void {
    if (name === 'v') this.#isInValue = false;
    else if (name === 'c') this.#endCell();
    else if (name !== 'row') this.#inline.close(name);
    else if (this.#cells.length > 0) this.rows.push({ number: this.#number, cells: this.#cells });
  }

  #startRow({ r }: Attributes): void {
    const number = r === undefined ? this.#number + 1 : Number(r);
    if (!(number > this.#number)) throw new SheetError('import.sheet.damaged');
    this.#number = number;
    this.#cells = [];
    this.#rowLength = 0;
    this.#column = -1;
  }

  #startCell(attributes: Attributes): void {
    this.#column = attributes.r === undefined ? this.#column + 1 : columnOf(attributes.r);
    if (this.#column < 0 || this.#column >= LAST_COLUMN) throw new SheetError('import.sheet.damaged');
    this.#cell = attributes;
    this.#value = undefined;
    this.#hasFormula = false;
  }

  #endCell(): void {
    const cell = this.#read(this.#cell ?? {});
    this.#cell = undefined;
    if (cell === '') return;
    while (this.#cells.length < this.#column) this.#cells.push('');
    this.#cells[this.#column] = cell;
  }

  #read({ t: type = 'n', s: style = '0', r: reference }: Attributes): Cell {
    const inline = this.#inline.take();
    if (type === 'inlineStr' && this.#value === undefined) return inline || EMPTY_TEXT;
    const value = this.#value ?? '';
    const isData = this.#number > this.#headerRow;
    if (isData && type === 'e' && value) return { type: 'error', value, name: this.#name(reference) };
    if (isData && this.#hasFormula && (type === 'str' ? this.#value === undefined : !value))
      return { type: 'notCalculated', value: '#N/A', name: this.#name(reference) };
    if (value === '') return '';
    const { texts, styles, is1904 } = this.#book;
    switch (type) {
      case 'n':
        return numberCell(value.trim(), styles[Number(style)] ?? PLAIN, this.#hasFormula, is1904);
      case 'b':
        return { type: 'boolean', value: String(value === '1' || value === 'true') };
      case 's': {
        const text = texts[Number(value)];
        if (text === undefined) throw new SheetError('import.sheet.damaged');
        // A CSV export that was saved as a workbook still has its apostrophes. Our own workbooks share no texts.
        return unguarded(text) || EMPTY_TEXT;
      }
      default:
        // A formula's text, or a date in ISO 8601.
        return unescaped(value);
    }
  }

  #name(reference: string | undefined): string {
    return reference ?? `R${this.#number}C${this.#column + 1}`;
  }
}

/** A sheet's rows that hold something, in batches. A formula counts as failed only below `headerRow`. */
export async function* tabRows(
  archive: Archive,
  book: Book,
  { path }: Tab,
  headerRow: number,
): AsyncGenerator<SheetRow[]> {
  const reader = new RowReader(book, headerRow);
  for await (const _ of archive.scan(path, reader)) yield reader.rows.splice(0);
}
