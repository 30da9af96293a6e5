import type { Field } from '../field.ts';
import { fieldType } from './define.ts';
import { jsonString, unlessEmpty } from './json-form.ts';
import { number, outOfRange } from './number.ts';
import { accepting, type Refusal, refuse, refusing } from './refusal.ts';
import { readNumber, typedPoint, withoutExponent, withoutTrailingZeros } from './typed-number.ts';

const DECIMAL = /^-?(0|[1-9]\d*)(\.\d+)?$/;

function exact(value: unknown): string | undefined {
  return ['string', 'number', 'bigint'].includes(typeof value) ? withoutExponent(String(value)) : undefined;
}

/** A database would round what does not fit, without a word. */
function misfit(value: string, field: Field): Refusal | undefined {
  const { precision, scale } = field;
  const [whole = '', fraction = ''] = withoutTrailingZeros(value).replace(/^-?0*/, '').split('.');
  if (scale !== undefined && fraction.length > Math.max(scale, 0)) {
    return scale > 0 ? ['types.too_many_places', { count: scale }] : 'types.integer';
  }
  const room = (precision ?? Infinity) - (scale ?? fraction.length);
  return whole.length > Math.max(room, 0)
    ? ['types.too_many_digits', { count: Math.max(room, 0) }]
    : outOfRange(Number(value), field);
}

function padded(value: string, scale = 0): string {
  if (scale <= 0) return value;
  const point = value.indexOf('.');
  return point < 0 ? `${value}.${'0'.repeat(scale)}` : value.padEnd(point + 1 + scale, '0');
}

export const decimal = fieldType<string>({
  name: 'decimal',
  parent: number,
  holds: (value) => typeof value === 'string' && DECIMAL.test(value),
  parse: (text, field, locale) => readNumber(text, field.scale ?? Infinity, locale),
  // SQLite may hold more places than the field has. `1.234` would then have two readings, and `01.234` has one.
  edit: (value, { scale = 3 }, locale) =>
    (scale < 3 ? value.replace(/^-?(?=[1-9]\d{0,2}\.\d{3}$)/, (sign) => `${sign}0`) : value).replace(
      '.',
      typedPoint(locale),
    ),
  show: (value, field, locale) => locale.formats.numbers.format(padded(value, field.scale), !field.primary),
  schema: (field) =>
    accepting<string>((value) => exact(value) !== undefined, 'types.not_number')
      .overwrite((value) => exact(value) ?? '')
      .check(refusing((value) => misfit(value, field))),
  ...jsonString({ format: 'decimal' }),
  fromJson(given, field, locale) {
    if (typeof given !== 'number') return unlessEmpty(given, field, locale);
    return Math.abs(given) > Number.MAX_SAFE_INTEGER ? refuse(locale, 'api.inexact_number') : String(given);
  },
  storage: 'decimal',
});
