import { TextDecoder } from 'node:util';
import { exactInteger } from '../../stored-values.ts';
import { hexOf, type StoredRows } from '../stored-rows.ts';
import { syntax } from './syntax.ts';

/** The two values that JavaScript has no form for: a whole real where an integer could be, and malformed text. */
type Tagged = { readonly real: number } | { readonly text: Uint8Array };

const decoders = new Map(
  Object.entries({ 239: 'utf-8', 255: 'utf-16le', 254: 'utf-16be' }).map(([first, encoding]) => [
    Number(first),
    new TextDecoder(encoding, { fatal: true }),
  ]),
);

/** The bytes start with a byte order mark, which tells the database's encoding. */
function textIn(bytes: Uint8Array): string | Tagged {
  const decoder = decoders.get(bytes[0] as number) as TextDecoder;
  try {
    return decoder.decode(bytes);
  } catch {
    return { text: bytes.subarray(decoder.encoding === 'utf-8' ? 3 : 2) };
  }
}

/** An integer times powers of two, since SQLite may read decimal digits to a neighbouring double. */
export function real(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (!Number.isFinite(value)) return value > 0 ? '9e999' : '-9e999';
  let [whole, exponent] = [value, 0];
  for (; !Number.isInteger(whole); exponent--) whole *= 2;
  for (; !Number.isSafeInteger(whole); exponent++) whole /= 2;
  let sql = `cast(${whole} as real)`;
  for (let left = Math.abs(exponent); left > 0; left -= 52)
    sql += ` ${exponent < 0 ? '/' : '*'} ${2 ** Math.min(left, 52)}`;
  return `(${sql})`;
}

/** Any column may hold any type, so each value is asked for its own. */
export const storedRows: StoredRows = {
  read: (sql, { kind }) => ({
    select: [
      `case typeof(${sql}) when 'integer' then cast(${sql} as text)
        when 'text' then cast(char(65279) || ${sql} as blob) else ${sql} end`,
      `typeof(${sql})`,
    ],
    decode(value, type) {
      if (type === 'integer') return exactInteger(value);
      if (type === 'text') return textIn(value as Uint8Array);
      return type === 'real' && kind !== 'double' && Number.isSafeInteger(value) ? { real: value } : value;
    },
  }),
  literal(value) {
    if (value instanceof Uint8Array) return `x'${hexOf(value)}'`;
    if (typeof value === 'string') return syntax.string(value);
    if (typeof value === 'number') return Number.isSafeInteger(value) ? String(value) : real(value);
    if (typeof value === 'bigint') return String(value);
    const tagged = value as Tagged;
    return 'real' in tagged ? real(Number(tagged.real)) : `cast(x'${hexOf(tagged.text)}' as text)`;
  },
  readsPrepared: true,
  ownNumbers: '',
  insistence: () => undefined,
  stampsItself: () => false,
  diversions: `select tbl_name as name, event from sqlite_schema, (select 'update' as event union select 'delete')
    where type = 'trigger' and (sql like '%instead%of%' || event || '%' or (event = 'delete' and sql like '%ignore%'))
    union select name, 'replace' from sqlite_schema where type = 'table' and sql like '%conflict%replace%'
    union select tbl_name, 'repeat' from sqlite_schema where type = 'trigger' or sql like '%on%conflict%'`,
  hidesRows: () => undefined,
};
