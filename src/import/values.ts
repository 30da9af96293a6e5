import {
  type Field,
  type FieldType,
  fieldTypes,
  fingerprint,
  InputError,
  type Locale,
  type Reference,
  showValue,
} from 'viewstack';
import type { ColumnKind } from './sheet/index.ts';

const KINDS = new Map<FieldType['parse'], ColumnKind>([
  [fieldTypes.integer.parse, 'number'],
  [fieldTypes.bigint.parse, 'number'],
  [fieldTypes.number.parse, 'number'],
  [fieldTypes.decimal.parse, 'number'],
  [fieldTypes.date.parse, 'date'],
  [fieldTypes.datetime.parse, 'datetime'],
  [fieldTypes.time.parse, 'time'],
  [fieldTypes.boolean.parse, 'boolean'],
]);

const SHORT_INTEGER = /^-?[1-9]\d{0,14}$/;
const CHOICES_NAMED = 10;

/** Which formats a field's column can have. None where its type has a `parse` of the app's own. */
export function kindOf({ type }: Field): ColumnKind | undefined {
  return KINDS.get(type.parse);
}

function withoutTrailingZeros(decimal: string): string {
  return decimal.includes('.') ? decimal.replace(/\.?0+$/, '') : decimal;
}

/** A form shows its choices and a file does not, so the message names them. */
function unknownChoice(field: Field, text: string, locale: Locale): InputError {
  const names = (field.choices ?? []).map(({ value }) => showValue(field, value, locale));
  const choices = names.length > CHOICES_NAMED ? [...names.slice(0, CHOICES_NAMED), '…'] : names;
  return new InputError(locale.t('import.no_choice', { text, choices: choices.join(', ') }));
}

/** Reads text as the field's form would. A choice may also be given by its label, in any case. */
export function parseText(field: Field, text: string, locale: Locale): unknown {
  if (field.choices && field.type.control === 'choice') {
    const typed = text.trim().toLowerCase();
    const fitting = field.choices.filter(({ value, label }) =>
      [String(value), label, showValue(field, value, locale)].some((name) => name.toLowerCase() === typed),
    );
    const choice =
      fitting.find(({ value }) => String(value) === text) ?? (fitting.length === 1 ? fitting[0] : undefined);
    if (choice) return choice.value;
  }
  try {
    return field.type.parse(text, field, locale);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return field.type.parse === fieldTypes.enum.parse ? unknownChoice(field, text, locale) : error;
  }
}

/** Reads what a column's format has made of a cell. */
export function parseCanonical(field: Field, text: string, locale: Locale): unknown {
  if (kindOf(field) !== 'number') return parseText(field, text, locale);
  // The field's schema checks these two.
  if (field.type.parse === fieldTypes.decimal.parse) return text;
  if (field.type.parse === fieldTypes.integer.parse && SHORT_INTEGER.test(text)) return Number(text);
  // A form asks what 1.234 means. With a zero in front, it has one reading in every language.
  return parseText(field, text.replace(/^-?(?=[1-9]\d{0,2}\.\d{3}$)/, '$&0'), locale);
}

/** The same text for two values that are the same in this field. */
export function identityOf(field: Field, value: unknown): string {
  if (field.relation) return (value as Reference).segment;
  if (typeof value === 'object' || field.type.storage === 'json') return fingerprint(value);
  return field.type.storage === 'decimal' ? withoutTrailingZeros(String(value)) : String(value);
}
