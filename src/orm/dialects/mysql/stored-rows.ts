import { exactInteger } from '../../stored-values.ts';
import { hexOf, isInteger, type StoredRows, shortestFloat } from '../stored-rows.ts';
import { LACKS_ROLLBACK } from './catalog.ts';
import { syntax } from './syntax.ts';

const BINARY = /^(geom|point|linestring|polygon|multi|vector)/i;

const same = (value: unknown): unknown => value;

export const storedRows: StoredRows = {
  read(sql, column) {
    const { kind, columnType = '' } = column;
    // The sums drop the padding of ZEROFILL, and widen a FLOAT, whose own text has only six digits.
    if (isInteger(column) || kind === 'boolean' || /^bit\b/i.test(columnType))
      return { select: [syntax.asText(`${sql} + 0`)], decode: exactInteger };
    if (kind === 'double') return { select: [syntax.asText(`${sql} + 0e0`)], decode: Number };
    if (kind === 'float')
      return { select: [syntax.asText(`${sql} + 0e0`)], decode: (text) => shortestFloat(Number(text)) };
    if (kind === 'blob' || BINARY.test(columnType)) return { select: [`cast(${sql} as binary)`], decode: same };
    return { select: [syntax.asText(sql)], decode: same };
  },
  literal(value, { kind }) {
    if (value instanceof Uint8Array) return `x'${hexOf(value)}'`;
    if (typeof value === 'bigint') return String(value);
    if (typeof value !== 'number') return syntax.string(String(value));
    if (kind === 'float') return Math.fround(value).toExponential();
    return kind === 'double' ? value.toExponential() : String(value);
  },
  readsPrepared: false,
  ownNumbers: '',
  // A lax `sql_mode` stores an invalid choice as '', and dates with zeros in them.
  insistence(value, { kind, choices, array }) {
    const noChoice = value === '' && choices !== undefined && !array && !choices.includes('');
    return noChoice || ((kind === 'date' || kind === 'datetime') && /^0000|-00/.test(String(value)))
      ? 'ignore'
      : undefined;
  },
  stampsItself: ({ kind }) => kind === 'datetime',
  // A trigger can refuse a row, but not skip it.
  diversions: `select table_name as name, 'rollback' as event from information_schema.tables
    where table_schema = database() and ${LACKS_ROLLBACK}`,
  hidesRows: () => undefined,
};
