const MAX_LAID_OUT_DIGITS = 300;

/** Writes numbers as `Intl.NumberFormat` does, from symbols and group sizes that it asks Intl for only once. */
export class NumberFormat {
  readonly decimal: string;
  readonly group: string;
  /** The digits 0 to 9 of the locale's numbering system. */
  readonly digits: readonly string[];
  readonly #intl: Intl.NumberFormat;
  readonly #latin: boolean;
  readonly #negative: readonly string[];
  /** By the number of digits. */
  readonly #groupSizes: (readonly number[] | undefined)[] = Array.from({ length: MAX_LAID_OUT_DIGITS + 1 });

  constructor(tag: string) {
    this.#intl = new Intl.NumberFormat(tag);
    const parts = this.#intl.formatToParts(1234567.5);
    this.decimal = parts.find(({ type }) => type === 'decimal')?.value ?? '.';
    this.group = parts.find(({ type }) => type === 'group')?.value ?? '';
    this.digits = Array.from({ length: 10 }, (_, digit) => this.#intl.format(digit));
    this.#latin = this.digits[0] === '0';
    this.#negative = this.#intl.format(-1).split(this.#intl.format(1));
  }

  /** Every digit of the value: nothing is rounded. A string is a plain decimal, such as `-1234.50`. */
  format(value: number | bigint | string, grouped = true): string {
    if (typeof value === 'number' && value >= 0 && this.#latin && Number.isSafeInteger(value)) {
      return grouped && value > 999 ? this.#grouped(`${value}`) : `${value}`;
    }
    if (typeof value === 'number' && !Number.isFinite(value)) return this.#intl.format(value);
    const text = String(value);
    const negative = text.startsWith('-');
    const point = text.indexOf('.');
    // Most decimals are written as they are stored.
    if (!negative && point >= 0 && point <= 3 && this.#latin && this.decimal === '.') return text;
    let whole = text.slice(negative ? 1 : 0, point < 0 ? undefined : point);
    if (grouped && whole.length > 3 && !text.includes('e')) whole = this.#grouped(whole);
    const shown = this.ownDigits(point < 0 ? whole : whole + this.decimal + text.slice(point + 1));
    return negative ? this.#negative[0] + shown + this.#negative[1] : shown;
  }

  ownDigits(text: string): string {
    return this.#latin ? text : text.replace(/\d/g, (digit) => this.digits[Number(digit)] ?? digit);
  }

  #grouped(whole: string): string {
    if (whole.length > MAX_LAID_OUT_DIGITS) return whole;
    let text = '';
    let start = 0;
    for (const size of this.#groupSizes[whole.length] ?? this.#layOut(whole.length)) {
      text += (start > 0 ? this.group : '') + whole.slice(start, start + size);
      start += size;
    }
    return text;
  }

  #layOut(length: number): readonly number[] {
    const parts = this.#intl.formatToParts(10n ** BigInt(length - 1));
    const sizes = parts.flatMap(({ type, value }) => (type === 'integer' ? [...value].length : []));
    this.#groupSizes[length] = sizes;
    return sizes;
  }
}
