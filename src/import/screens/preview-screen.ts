import { type Locale, undoLimitOf } from 'viewstack';
import { formatNames } from '../column.ts';
import { type Choices, matchName } from '../mapping.ts';
import type { Report } from '../report.ts';
import { ENCODINGS } from '../sheet/index.ts';
import { identifiersOf, importableFields, type Target } from '../target.ts';
import type { Outline, State } from '../uploads.ts';
import { ImportScreen } from './import-screen.ts';

/** One select of the form. */
interface Select {
  readonly name: string;
  readonly label: string;
  readonly value: string;
  readonly options: readonly (readonly [value: string, text: string])[];
  readonly invalid?: boolean;
}

interface ShownColumn {
  readonly heading: string;
  readonly sample: string;
  readonly field: Select;
  readonly format: Select | undefined;
}

const SEPARATORS: Readonly<Record<string, string>> = { ',': 'comma', ';': 'semicolon', '\t': 'tab', '|': 'bar' };

/** The form as it is drawn, if nothing in it is changed. */
export function choicesShown(state: State): Choices {
  return choicesIn(new FormData(), state);
}

/** What the form says. Another sheet, encoding or separator makes other columns, which are then matched afresh. */
export function choicesIn(form: FormData, { choices, outline }: State): Choices {
  const read = (name: string, shown: string | undefined): string | undefined => {
    const value = form.get(name);
    return typeof value === 'string' ? value : shown;
  };
  const reading = (['encoding', 'separator', 'sheet'] as const).map(
    (name) => [name, read(name, outline?.[name] ?? choices[name]) || undefined] as const,
  );
  const file = Object.fromEntries(reading);
  if (!outline || reading.some(([name, value]) => value !== outline[name])) return file;
  const fields = outline.columns.map(({ field }, at) => read(`field.${at}`, field) ?? '');
  const formats = outline.columns.map((_, at) => read(`format.${at}`, choices.formats?.[at]) ?? '');
  const match = read('match', outline.match);
  // Unless the person has chosen, a key that is given a column from now on is matched by.
  return {
    ...file,
    fields: { ...fields },
    formats: { ...formats },
    match: match === outline.match ? choices.match : match,
  };
}

function questionsOf(outline: Outline | undefined, { t }: Locale): string[] {
  const asking = outline?.columns.filter(({ question }) => question) ?? [];
  return asking.map(({ heading, question }) => t('import.question', { column: heading, example: question?.example }));
}

function shownColumns(target: Target, { outline, choices }: State): ShownColumn[] {
  const { locale } = target.context;
  const { t } = locale;
  const fields = importableFields(target);
  const options = [
    ['', t('import.leave_out')] as const,
    ...fields.map((field) => [field.name, locale.fieldLabel(field)] as const),
  ];
  return (outline?.columns ?? []).map(({ heading: given, sample, field: name, question }, at) => {
    const heading = given || `#${at + 1}`;
    const field = fields.find((each) => each.name === name);
    const formats = question?.formats ?? (field ? formatNames(field) : []);
    const format: Select = {
      name: `format.${at}`,
      label: t('import.format_of', { column: heading }),
      value: choices.formats?.[at] ?? '',
      options: [
        ['', t(question ? 'import.choose' : 'import.automatic')],
        ...formats.map((each) => [each, t(`import.format.${each}`)] as const),
      ],
      invalid: question !== undefined,
    };
    const select = { name: `field.${at}`, label: t('import.field_of', { column: heading }), value: name, options };
    return { heading, sample, field: select, format: formats.length > 1 ? format : undefined };
  });
}

function fileSelects(target: Target, { outline, choices, question }: State): Select[] {
  const { locale } = target.context;
  const { t } = locale;
  const select = (
    name: 'encoding' | 'separator' | 'sheet',
    values: readonly string[],
    text = (each: string): string => each,
  ): Select => {
    const value = outline?.[name] ?? choices[name] ?? '';
    const options = [...new Set([value, ...values])].map(
      (each) => [each, each === '' ? t('import.automatic') : text(each)] as const,
    );
    return { name, label: t(`import.choice_${name}`), value, options };
  };
  const separatorName = (each: string): string => (SEPARATORS[each] ? t(`import.separator_${SEPARATORS[each]}`) : each);
  const reading =
    outline?.sheet === undefined && question?.option !== 'sheet'
      ? [
          select('encoding', [...(question?.choices ?? []), ...ENCODINGS]),
          select('separator', Object.keys(SEPARATORS), separatorName),
        ]
      : [select('sheet', outline?.sheets ?? question?.choices ?? [])];
  if (!outline) return reading;
  const identifiers = identifiersOf(target).map(
    (fields) => [matchName(fields), fields.map((field) => locale.fieldLabel(field)).join(' + ')] as const,
  );
  const options = [['', t('import.match_none')] as const, ...identifiers];
  return [{ name: 'match', label: t('import.match'), value: outline.match, options }, ...reading];
}

function finalWarningFor({ collection, context }: Target, { counts }: Report): string | undefined {
  const { create, update } = collection.actions;
  const actions = [counts.new > 0 && create, counts.changed > 0 && update].flatMap((action) => action || []);
  const limit = Math.min(...actions.map((action) => undoLimitOf(action, context)));
  if (counts.new + counts.changed <= limit) return undefined;
  return limit === 0 ? context.locale.t('form.cannot_undo') : context.locale.t('import.too_many_to_undo', { limit });
}

/** What an import would do, with the choices that it rests on. */
export class PreviewScreen extends ImportScreen {
  static override layout = 'import/preview';
  readonly fileName: string;
  readonly uri: string;
  readonly report: Report | undefined;
  readonly columns: readonly ShownColumn[];
  readonly selects: readonly Select[];
  /** Names the columns that are left out, if there are any. */
  readonly leftOut: string | undefined;
  /** That it cannot be undone, if that is so. */
  readonly finalWarning: string | undefined;
  /** The button that saves. Its value names this preview. */
  readonly saveButton: { readonly name: string; readonly value: string; readonly label: string } | undefined;

  constructor(target: Target, state: State, uri: string) {
    const { locale } = target.context;
    super(target, [...state.problems, ...questionsOf(state.outline, locale)]);
    const { report } = state;
    this.fileName = state.name;
    this.uri = uri;
    this.report = report;
    this.columns = shownColumns(target, state);
    this.selects = fileSelects(target, state);
    const unused = this.columns.filter(({ field }) => field.value === '').map(({ heading }) => heading);
    const columns = unused.join(locale.t('types.list_separator'));
    this.leftOut = unused.length > 0 ? locale.t('import.left_out', { columns }) : undefined;
    this.finalWarning = report && finalWarningFor(target, report);
    const name = report?.counts.bad ? 'skip' : 'save';
    const isWorthSaving = report && report.counts.new + report.counts.changed > 0;
    this.saveButton = isWorthSaving ? { name, value: report.digest, label: locale.t(`import.${name}`) } : undefined;
  }
}
