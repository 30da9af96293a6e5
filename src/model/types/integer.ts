import type { ZodType } from 'zod';
import type { Field } from '../field.ts';
import type { Locale } from '../locale/locale.ts';
import { fieldType } from './define.ts';
import { DIGITS, unlessEmpty } from './json-form.ts';
import { number, outOfRange } from './number.ts';
import { accepting, refuse, refusing } from './refusal.ts';
import { readNumber, withoutTrailingZeros } from './typed-number.ts';

const INT64 = 2n ** 63n;
const NO_QUANTITY = /(^|[_. ])(year([_ ].*)?|id|no|nr|number|code|zip|postcode|pin|port|isbn|ean|phone)$/;
const quantities = new WeakMap<Field, boolean>();

/** Nobody writes the year 2,024, or order number 10,248. */
export function isQuantity(field: Field): boolean {
  let known = quantities.get(field);
  if (known === undefined) {
    known = !field.primary && !NO_QUANTITY.test(field.name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase());
    quantities.set(field, known);
  }
  return known;
}

function isInteger(value: unknown): boolean {
  return Number.isSafeInteger(value) || typeof value === 'bigint';
}

function narrowed(value: number | bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function readInteger(text: string, locale: Locale): bigint {
  const digits = withoutTrailingZeros(readNumber(text, 0, locale));
  return digits.includes('.') ? refuse(locale, 'types.integer') : BigInt(digits);
}

export function integerFromJson(given: unknown, field: Field, locale: Locale): bigint {
  unlessEmpty(given, field, locale);
  if (typeof given === 'string' && /^-?\d{1,40}$/.test(given)) return BigInt(given);
  if (typeof given !== 'number' || !Number.isInteger(given)) return refuse(locale, 'types.integer');
  // The client's own JSON writer has probably rounded it already.
  return Number.isSafeInteger(given) ? BigInt(given) : refuse(locale, 'api.inexact_number');
}

export function integerInRange({ min = -INT64, max = INT64 - 1n }: Field): ZodType<number | bigint> {
  return accepting<number | bigint>(isInteger, 'types.integer').check(
    refusing((value) => outOfRange(value, { min, max })),
  );
}

export const integer = fieldType<number | bigint>({
  name: 'integer',
  parent: number,
  holds: isInteger,
  parse: (text, _field, locale) => narrowed(readInteger(text, locale)),
  show: (value, field, locale) => locale.formats.numbers.format(value, isQuantity(field)),
  schema: (field) => integerInRange(field).overwrite(narrowed),
  toJson: (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : String(value)),
  fromJson: (given, field, locale) => narrowed(integerFromJson(given, field, locale)),
  jsonSchema: ({ min, max }) =>
    typeof max === 'bigint' || typeof min === 'bigint'
      ? { type: ['integer', 'string'], pattern: DIGITS }
      : { type: 'integer' },
  storage: 'integer',
});
