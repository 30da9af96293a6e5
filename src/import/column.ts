import { editValue, exportValue, type Field, InputError, type ModelContext } from 'viewstack';
import { NAMINGS, RelatedRecords } from './related.ts';
import { isRounded, isShortened, isTakenForNumber } from './rewriting.ts';
import {
  type Cell,
  type ColumnFormat,
  cellText,
  type FormatSurvey,
  formatsOf,
  type Sheet,
  surveyFormat,
  unguarded,
} from './sheet/index.ts';
import { identityOf, kindOf, parseCanonical, parseText } from './values.ts';

const HAS_OFFSET = /T.*[Z+-]/;
const CURRENCY = /\p{Sc}/u;

export interface ColumnOptions {
  readonly index: number;
  readonly heading: string;
  readonly field: Field;
  /** The name of the format that the person has chosen. */
  readonly format: string | undefined;
  readonly sheet: Sheet;
}

/** The names of the formats that a field's column can be given. */
export function formatNames(field: Field): readonly string[] {
  const kind = kindOf(field);
  if (field.relation) return NAMINGS;
  return kind ? formatsOf(kind).map(({ name }) => name) : [];
}

function currencyOf(cell: Cell): string | undefined {
  if (typeof cell === 'string') return CURRENCY.exec(cell)?.[0].normalize('NFKC');
  return cell.type === 'number' ? cell.currency : undefined;
}

/** A column that stands for a field. It is shown all its cells, is settled, and can then read them. */
export class ImportColumn {
  readonly index: number;
  readonly heading: string;
  readonly field: Field;
  /** The formats that fit, and a cell that they read differently, where that needs the person's answer. */
  question: { readonly formats: readonly string[]; readonly example: string } | undefined;
  readonly #context: ModelContext;
  readonly #related: RelatedRecords | undefined;
  readonly #survey: FormatSurvey | undefined;
  readonly #isInWorkbook: boolean;
  /** Those that a column of numbers has. */
  readonly #currencies: Set<string> | undefined;
  #format: ColumnFormat | undefined;

  constructor({ index, heading, field, format, sheet }: ColumnOptions, context: ModelContext) {
    const kind = kindOf(field);
    this.index = index;
    this.heading = heading;
    this.field = field;
    this.#context = context;
    this.#isInWorkbook = sheet.sheet !== undefined;
    this.#currencies = kind === 'number' ? new Set() : undefined;
    this.#related = field.relation && new RelatedRecords(field, context, format);
    this.#format = kind && formatsOf(kind).find(({ name }) => name === format);
    this.#survey = kind && !this.#format ? surveyFormat(kind, sheet) : undefined;
  }

  see(cell: Cell): void {
    const currency = this.#currencies && currencyOf(cell);
    if (currency) this.#currencies?.add(currency);
    if ((!this.#related && !this.#survey) || this.#isEmpty(cell)) return;
    this.#related?.want(cellText(cell));
    this.#survey?.add(cell);
  }

  async settle(): Promise<void> {
    await this.#related?.load();
    if (!this.#survey) return;
    const { formats, example = '' } = this.#survey.result();
    this.#format = formats[0];
    if (formats.length > 1) this.question = { formats: formats.map(({ name }) => name), example };
  }

  /** The field's value, or an `InputError`. An empty cell is null, unless it was written as empty text. */
  read(cell: Cell): unknown {
    const { field } = this;
    const { locale } = this.#context;
    if (this.#isEmpty(cell)) return field.type.textual && cell !== '' ? '' : null;
    const fault = this.#faultIn(cell);
    if (fault) return new InputError(fault);
    if (this.#related) return this.#related.find(cellText(cell));
    if (!this.#format) return parseText(field, cellText(cell), locale);
    const canonical = this.#format.read(cell);
    if (canonical !== undefined) return parseCanonical(field, canonical, locale);
    // A time may be a length of time, which only its field can tell.
    const lenient = kindOf(field) === 'time' ? parseText(field, cellText(cell), locale) : undefined;
    return lenient ?? new InputError(locale.t(`import.not_${kindOf(field)}`, { text: cellText(cell) }));
  }

  /** Whether a cell, which `read` took for `value`, says what is stored. An export's cell always does. */
  agrees(cell: Cell, value: unknown, stored: unknown): boolean {
    const { field } = this;
    const { locale } = this.#context;
    if (stored === null || stored === undefined) return this.#isEmpty(cell);
    const isRead = value !== null && !(value instanceof InputError);
    if (isRead && identityOf(field, value) === identityOf(field, stored)) return true;
    if (isRead && this.#format) {
      if (kindOf(field) === 'number') return isRounded(String(value), String(stored));
      if (
        typeof cell === 'string' &&
        value instanceof Date &&
        stored instanceof Date &&
        isShortened(cell, value, stored)
      )
        return true;
      // A time with no offset cannot say which is meant, in the hour that the clocks repeat.
      const isWallTime = value instanceof Date && !HAS_OFFSET.test(this.#format.read(cell) ?? '');
      return isWallTime && editValue(field, value, locale) === editValue(field, stored, locale);
    }
    // Spreadsheets do not keep the style of line breaks.
    const plain = (text: string): string => text.replace(/\r\n?/g, '\n');
    const exported = plain(exportValue(field, stored, locale));
    // A workbook cannot say whether an apostrophe was a guard's or the text's own.
    return [exported, this.#isInWorkbook && unguarded(exported)].includes(plain(cellText(cell)));
  }

  /** Whether a cell has a stored text as a spreadsheet program spoils it. A workbook's text is as it was typed. */
  isRewritten(cell: Cell, stored: unknown): boolean {
    if (!this.field.type.textual || typeof stored !== 'string') return false;
    return !(this.#isInWorkbook && typeof cell === 'string') && isTakenForNumber(cellText(cell), stored);
  }

  #faultIn(cell: Cell): string | undefined {
    const { t } = this.#context.locale;
    if (typeof cell !== 'string' && 'name' in cell) {
      const id = cell.type === 'error' ? 'import.sheet.error_cell' : 'import.sheet.not_calculated';
      return t(id, { cell: cell.name, error: cell.value });
    }
    if (!this.#currencies || this.#currencies.size < 2 || !currencyOf(cell)) return undefined;
    return t('import.currencies', { signs: [...this.#currencies].join(' ') });
  }

  #isEmpty(cell: Cell): boolean {
    if (typeof cell !== 'string') return cell.type === 'emptyText';
    return cell === '' || (!this.field.type.textual && cell.trim() === '');
  }
}
