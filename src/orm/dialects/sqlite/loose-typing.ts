import type { KeyKind } from '../../../model/key.ts';
import type { EntityColumn } from '../../column.ts';
import { exactInteger, isCalendarDate, NUMERAL } from '../../stored-values.ts';
import type { LooseTyping, UntypedKey } from '../loose-typing.ts';
import { readableDate } from './dates.ts';
import { isUntyped, numberIn } from './untyped.ts';

/** Text that is written in quotes, because it would otherwise be taken for another kind of value. */
const NEEDS_QUOTES = /^(-?\d|'|x')/;

/** Parts as in SQL: `1`, `'1'` and `x'01'`. Text that looks like none of these needs no quotes. */
const untypedKey: UntypedKey = {
  toPart(stored) {
    if (stored instanceof Uint8Array) return `x'${Buffer.from(stored).toString('hex')}'`;
    if (typeof stored !== 'string') return exactInteger(stored) as number | bigint;
    return NEEDS_QUOTES.test(stored) ? `'${stored}'` : stored;
  },
  fromPart(part) {
    if (typeof part === 'number' || typeof part === 'bigint') return numberIn(String(part));
    if (typeof part !== 'string') return undefined;
    if (!NEEDS_QUOTES.test(part)) return part;
    if (/^x'([\da-f]{2})*'$/.test(part)) return Buffer.from(part.slice(2, -1), 'hex');
    const text = /^'(.*)'$/s.exec(part)?.[1];
    if (text === undefined) return numberIn(part);
    return NEEDS_QUOTES.test(text) ? text : undefined;
  },
};

const sqlTypeOf = ({ prop }: EntityColumn): string => prop.columnTypes?.[0]?.toLowerCase() ?? '';

function fitsKey(column: EntityColumn, kind: KeyKind, stored: unknown): boolean {
  if (stored === null) return false;
  if (column.custom || stored === undefined) return true;
  // Past 2^53, a number may be a large integer that the driver has rounded to its neighbour.
  if (isUntyped(sqlTypeOf(column))) return typeof stored !== 'number' || Math.abs(stored) <= Number.MAX_SAFE_INTEGER;
  // It was declared with no type, and held only text when it was introspected.
  if (/^text any\b/.test(sqlTypeOf(column))) return typeof stored === 'string';
  if (stored instanceof Uint8Array || kind === 'bytes') return stored instanceof Uint8Array && kind === 'bytes';
  switch (kind) {
    case 'integer':
      return typeof stored === 'number' ? Number.isInteger(stored) : typeof exactInteger(stored) !== 'string';
    case 'number':
      return NUMERAL.test(String(stored));
    case 'boolean':
      return typeof stored === 'boolean' || /^[01]$/.test(String(stored));
    case 'date':
      return stored instanceof Date || isCalendarDate(stored);
    default:
      return true;
  }
}

export const looseTyping: LooseTyping = {
  fitsKey,
  untypedKey: (column) => (!column.custom && isUntyped(sqlTypeOf(column)) ? untypedKey : undefined),
  collated: (column, sql) => (sqlTypeOf(column).endsWith(' collate binary') ? `(${sql} collate binary)` : sql),
  readableDate,
};
