import type { Field } from 'viewstack';
import { formatNames, ImportColumn } from './column.ts';
import { isFooter } from './footer.ts';
import { fieldsByHeading, headingTest, namesKeyOf } from './headings.ts';
import { cellText, openSheet, type Sheet, type SheetLimits, type SheetRow } from './sheet/index.ts';
import { identifiersOf, importableFields, isWritten, type Target } from './target.ts';

/** What the person has said about a file. The rest is worked out from it. */
export interface Choices {
  readonly encoding?: string | undefined;
  readonly separator?: string | undefined;
  readonly sheet?: string | undefined;
  /** By the column's place: its field's name, or `''` to leave it out. */
  readonly fields?: Readonly<Record<number, string>> | undefined;
  readonly formats?: Readonly<Record<number, string>> | undefined;
  /** What tells which record a row is: see `matchName`. With `''`, every row is new. */
  readonly match?: string | undefined;
}

/** How a sheet's rows become records. */
export interface Mapping {
  readonly sheet: Sheet;
  readonly columns: readonly ImportColumn[];
  /** The columns that tell which record a row is. */
  readonly match: readonly ImportColumn[];
  /** The sets of columns whose values no two rows may share. */
  readonly uniques: readonly (readonly ImportColumn[])[];
  /** By the column's place, its first value. */
  readonly samples: readonly string[];
  readonly total: number;
  /** The number of the last row, if that holds totals and no record. */
  readonly footer: number | undefined;
  /** What keeps it from being used, beside the columns' questions. */
  readonly problems: readonly string[];
}

export function matchName(fields: readonly Pick<Field, 'name'>[]): string {
  return fields.map(({ name }) => name).join('+');
}

export function openFile(target: Target, bytes: Uint8Array, choices: Choices, limits: SheetLimits): Promise<Sheet> {
  const { encoding, separator, sheet } = choices;
  return openSheet(bytes, { limits, encoding, separator, sheet, isHeading: headingTest(target) });
}

function columnsOf(target: Target, sheet: Sheet, choices: Choices): ImportColumn[] {
  const importable = importableFields(target);
  const chosen = Object.values(choices.fields ?? {});
  const guessed = fieldsByHeading(target, sheet.header).map((field) => field?.name);
  return sheet.header.flatMap((heading, index) => {
    const name = choices.fields?.[index] ?? (chosen.includes(guessed[index] ?? '') ? '' : guessed[index]);
    const field = importable.find((each) => each.name === name);
    if (!field) return [];
    const format = formatNames(field).find((each) => each === choices.formats?.[index]);
    const options = { index, heading, field, sheet };
    return new ImportColumn(
      { ...options, format: format ?? (namesKeyOf(heading, field) ? 'key' : undefined) },
      target.context,
    );
  });
}

/** Undefined unless each of the fields has a column. */
function columnsFor(columns: readonly ImportColumn[], names: readonly string[]): ImportColumn[] | undefined {
  const found = names.flatMap((name) => columns.find(({ field }) => field.name === name) ?? []);
  return found.length === names.length ? found : undefined;
}

/** Decides what each column is, and reads the sheet once to settle the formats and find the related records. */
export async function mapSheet(target: Target, sheet: Sheet, choices: Choices): Promise<Mapping> {
  const { locale } = target.context;
  const named = columnsOf(target, sheet, choices);
  const isChosen = (fields: Field[]): boolean =>
    choices.match === undefined ? fields.every(({ primary }) => primary) : matchName(fields) === choices.match;
  const identifier = identifiersOf(target).find(isChosen) ?? [];
  const match =
    columnsFor(
      named,
      identifier.map(({ name }) => name),
    ) ?? [];
  const columns = named.filter((column) => isWritten(target, column.field) || match.includes(column));

  const samples = sheet.header.map(() => '');
  let total = 0;
  let last: SheetRow | undefined;
  for await (const rows of sheet.rows()) {
    last = rows.at(-1) ?? last;
    for (const { cells } of rows) {
      for (const column of columns) column.see(cells[column.index] ?? '');
      if (total++ < 100) for (const at of samples.keys()) samples[at] ||= cellText(cells[at] ?? '');
    }
  }
  for (const column of columns) await column.settle();
  const footer = last && (await isFooter(last, sheet, columns)) ? last.number : undefined;

  const labelOf = (field: Field): string => locale.fieldLabel(field);
  const twice = [...Map.groupBy(columns, ({ field }) => field)].filter(([, { length }]) => length > 1);
  const problems = twice.map(([field]) => locale.t('import.field_twice', { field: labelOf(field) }));
  if (total === 0) problems.push(locale.t('import.no_rows'));
  else if (columns.length === 0) problems.push(locale.t('import.no_columns'));
  if (choices.match && match.length === 0)
    problems.push(locale.t('import.no_match_column', { field: identifier.map(labelOf).join(' + ') || choices.match }));
  const others = target.collection.uniques.map((names) => columnsFor(columns, names) ?? []);
  const uniques = [
    match,
    ...others.filter((set) => set.length !== match.length || set.some((each) => !match.includes(each))),
  ];
  const sets = uniques.filter(({ length }) => length > 0);
  return { sheet, columns, match, uniques: sets, samples, total, footer, problems };
}

export function isUsable({ problems, columns }: Mapping): boolean {
  return problems.length === 0 && columns.every(({ question }) => !question);
}
