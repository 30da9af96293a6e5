import { createHash } from 'node:crypto';
import { exportValue, fingerprint, type Locale, showValue } from 'viewstack';
import type { ImportRow } from './rows.ts';

export interface RowError {
  readonly row: number;
  readonly column: string | undefined;
  readonly message: string;
}

export interface Difference {
  readonly row: number;
  readonly record: string;
  readonly field: string;
  readonly before: string;
  readonly after: string;
}

/** What an import does, or would do. The lists have only their beginnings. */
export interface Report {
  readonly counts: Readonly<Record<ImportRow['kind'], number>>;
  readonly errors: readonly RowError[];
  readonly errorCount: number;
  readonly differences: readonly Difference[];
  readonly differenceCount: number;
  /** The first new rows as they were read: the number, and a text for each of `fields`. */
  readonly additions: readonly { readonly row: number; readonly values: readonly string[] }[];
  readonly fields: readonly string[];
  /** Differs if any row would have another outcome, lead to another record, or replace another value. */
  readonly digest: string;
}

const MOST_LISTED = 200;
const MOST_ADDITIONS = 10;
const MOST_CHARACTERS = 120;

export function clipped(text: string, from = 0): string {
  const part = text.slice(from, from + MOST_CHARACTERS).toWellFormed();
  return `${from > 0 ? '…' : ''}${part}${text.length > from + MOST_CHARACTERS ? '…' : ''}`;
}

/** Two long texts from a little before the place where they first differ. */
function clippedPair(before: string, after: string): Pick<Difference, 'before' | 'after'> {
  let same = 0;
  while (same < before.length && before[same] === after[same]) same++;
  const from = same > MOST_CHARACTERS / 2 ? same - 20 : 0;
  return { before: clipped(before, from), after: clipped(after, from) };
}

/** Makes a report out of rows that are not kept. */
export class Tally {
  readonly #locale: Locale;
  readonly #columns: ImportRow['changed'];
  readonly #relations: ImportRow['changed'];
  readonly #counts = { new: 0, changed: 0, unchanged: 0, bad: 0 };
  readonly #errors: RowError[] = [];
  readonly #differences: Difference[] = [];
  readonly #additions: Report['additions'][number][] = [];
  readonly #hash = createHash('sha256');
  #errorCount = 0;
  #differenceCount = 0;

  constructor(columns: ImportRow['changed'], locale: Locale) {
    this.#columns = columns;
    this.#relations = columns.filter(({ field }) => field.relation);
    this.#locale = locale;
  }

  get report(): Report {
    return {
      counts: this.#counts,
      errors: this.#errors,
      errorCount: this.#errorCount,
      differences: this.#differences,
      differenceCount: this.#differenceCount,
      additions: this.#additions,
      fields: this.#columns.map(({ field }) => this.#locale.fieldLabel(field)),
      digest: this.#hash.copy().digest('base64url'),
    };
  }

  add(rows: readonly ImportRow[]): void {
    this.#hash.update(rows.map((row) => this.#outcomeOf(row)).join(''));
    for (const row of rows) {
      const { kind, source, values } = row;
      this.#counts[kind]++;
      if (kind === 'changed') this.#addDifferences(row);
      for (const { column, message } of row.problems) {
        if (this.#errorCount++ < MOST_LISTED)
          this.#errors.push({ row: source.number, column, message: message.slice(0, 500) });
      }
      if (kind !== 'new' || this.#additions.length === MOST_ADDITIONS) continue;
      const shown = this.#columns.map(({ field, index }) => clipped(showValue(field, values[index], this.#locale)));
      this.#additions.push({ row: source.number, values: shown });
    }
  }

  #outcomeOf({ kind, record, changed, values }: ImportRow): string {
    if (kind === 'bad' || kind === 'unchanged') return `${kind}\n`;
    const replaced = changed.map(({ field, index }) => index + fingerprint(record?.values[field.name]));
    const related = this.#relations.map(({ index }) => (values[index] as { segment?: string } | null)?.segment);
    return `${kind} ${record?.segment} ${replaced} ${related.join(' ')}\n`;
  }

  #addDifferences({ source, record, changed, values }: ImportRow): void {
    for (const { field, index } of changed) {
      if (this.#differenceCount++ >= MOST_LISTED) continue;
      const sides = [record?.values[field.name], values[index]];
      const shown = sides.map((value) => showValue(field, value, this.#locale));
      // Two times within one minute look alike.
      const [before = '', after = ''] =
        shown[0] === shown[1] ? sides.map((value) => exportValue(field, value, this.#locale)) : shown;
      const named = { record: clipped(record?.label ?? ''), field: this.#locale.fieldLabel(field) };
      this.#differences.push({ row: source.number, ...named, ...clippedPair(before, after) });
    }
  }
}

/** "3 new, 1 changed, 20 unchanged", and the bad rows under the message `bad`, if there are any. */
export function countsText({ counts }: Report, bad: string, { t }: Locale): string {
  const parts = (['new', 'changed', 'unchanged'] as const).map((kind) =>
    t(`import.count_${kind}`, { count: counts[kind] }),
  );
  return [...parts, ...(counts.bad > 0 ? [t(bad, { count: counts.bad })] : [])].join(t('types.list_separator'));
}
