import { raw } from '@mikro-orm/core';
import { isRawJson, parseJson } from '../../../model/types/json.ts';
import type { EntityColumn } from '../../column.ts';
import type { ValueForms } from '../values.ts';

/** Text that a URL would give back as a Date has `=` in front, and so has text that starts with that. */
const NEEDS_MARK = /^(=|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$)/;

/** Outside a text column, text that looks like a number becomes a 64-bit integer or a double. */
function losesDigits(text: string, { prop }: EntityColumn): boolean {
  if (/char|clob|text|blob/i.test(prop.columnTypes[0] ?? '')) return false;
  if (!/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text)) return false;
  const isInt64 = /^-?\d+$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
  return !isInt64 && Number(text) !== 0 && isRawJson(parseJson(text));
}

function nonFinite(value: number, { storage }: EntityColumn): unknown {
  if (storage !== 'number' || Number.isNaN(value)) return undefined;
  return raw(value > 0 ? '9e999' : '-9e999');
}

export const values: ValueForms = {
  boolean: Number,
  takesText: () => true,
  isOddDate: () => false,
  nonFinite,
  losesDigits,
  isRoundedOnLoad: (integer) => Math.abs(Number(integer)) > Number.MAX_SAFE_INTEGER,
  array: undefined,
  instant: (date) => date.getTime(),
  // Only the very text that is stored finds its row.
  timestampKey: (stored) => (NEEDS_MARK.test(stored) ? `=${stored}` : stored),
  fromTimestampKey: (part) => part.replace(/^=/, ''),
};
