import { withoutExponent } from '../format/numbers.ts';
import type { Cell } from '../sheet.ts';

/** What a cell's number format says of its number. A workbook has no other way to mark a date. */
export type NumberStyle =
  | { readonly kind: 'number'; readonly digits?: number; readonly currency?: string }
  | { readonly kind: 'date' | 'time' | 'duration'; readonly isUtc?: boolean };

export const PLAIN: NumberStyle = { kind: 'number' };

const DAY = 86_400_000;
const LAST_DAY = Date.UTC(9999, 11, 31);

/** The formats that a workbook names by number alone (ECMA-376, part 1, 18.8.30), with those of East Asia. */
export function builtInStyle(id: number): NumberStyle {
  const within = (first: number, last: number): boolean => id >= first && id <= last;
  if (id === 46) return { kind: 'duration' };
  if (within(18, 21) || within(45, 47) || within(32, 33)) return { kind: 'time' };
  return within(14, 22) || within(27, 36) || within(50, 58) ? { kind: 'date' } : PLAIN;
}

export function styleOfCode(code: string): NumberStyle {
  if (/^0{2,}$/.test(code)) return { kind: 'number', digits: code.length };
  const unquoted = code.replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(unquoted)) return { kind: 'duration' };
  const letters = unquoted.replace(/\[[^\]]*\]/g, '');
  // A list's export marks its times so.
  if (/[dy]|mmm/i.test(letters)) return { kind: 'date', isUtc: code.replaceAll('\\', '').includes('UTC') };
  if (/[hs]/i.test(letters)) return { kind: 'time' };
  // `[$€-407]` names a currency and a language, and `[$-407]` only a language.
  const currency = /\[\$([^\]-]+)/.exec(code)?.[1] ?? /\p{Sc}/u.exec(code.replace(/\[[^\]]*\]/g, ''))?.[0];
  return currency ? { kind: 'number', currency } : PLAIN;
}

/** The digits that were typed, without the noise of binary arithmetic: 0.1 + 0.2 is 0.3. */
function decimalText(written: string, isCalculated: boolean): string {
  if (/^-?\d+$/.test(written)) return written;
  const exact = Number(written);
  const shown = Number(exact.toPrecision(15));
  const isNoise = isCalculated || shown === Number(exact.toPrecision(12));
  return withoutExponent(String(isNoise ? shown : exact));
}

function clock(milliseconds: number): string {
  const length = Math.abs(milliseconds);
  const hours = String(Math.floor(length / 3_600_000)).padStart(2, '0');
  const rest = new Date(length % DAY).toISOString().slice(13, 23).replace('.000', '');
  return `${milliseconds < 0 ? '-' : ''}${hours}${rest}`;
}

/** Excel counts a 29 February 1900 that never was, so the days before it start a day later. */
function dayZero(serial: number, is1904: boolean): number {
  if (is1904) return Date.UTC(1904, 0, 1);
  return Date.UTC(1899, 11, serial >= 1 && serial < 60 ? 31 : 30);
}

export function numberCell(written: string, style: NumberStyle, isCalculated: boolean, is1904: boolean): Cell {
  const serial = Number(written);
  if (!Number.isFinite(serial)) return written;
  if (style.kind === 'number') {
    const value = decimalText(written, isCalculated);
    if (style.currency) return { type: 'number', value, currency: style.currency };
    return { type: 'number', value: style.digits && /^\d+$/.test(value) ? value.padStart(style.digits, '0') : value };
  }
  const milliseconds = Math.round(serial * DAY);
  const instant = dayZero(serial, is1904) + milliseconds;
  if (Math.abs(instant) >= LAST_DAY + DAY) return { type: 'number', value: decimalText(written, isCalculated) };
  if (style.kind === 'duration' || (style.kind === 'time' && serial < 2)) {
    return { type: 'time', value: clock(milliseconds) };
  }
  if (!is1904 && Math.floor(serial) === 60) return '1900-02-29';
  const text = new Date(instant).toISOString().replace(/(\.000)?Z$/, '');
  if (style.isUtc) return { type: 'datetime', value: `${text}Z` };
  return milliseconds % DAY === 0 ? { type: 'date', value: text.slice(0, -9) } : { type: 'datetime', value: text };
}
