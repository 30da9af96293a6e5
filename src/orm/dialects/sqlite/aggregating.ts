import { add, type Decimal, toDecimal, ZERO } from '../../../model/aggregate/decimals.ts';
import type { Aggregating, Sum } from '../aggregating.ts';
import type { Database } from '../dialect.ts';
import { isText, type Operand } from '../operand.ts';
import { asDay, asInstant } from './dates.ts';

/** Integers are added in two halves, so that neither sum overflows. */
const HALF = 1_000_000_000;
/** A float holds any decimal of this many digits. */
const FLOAT_DIGITS = 15;
const MOST_PLACES = 9;

function measurable(database: Database, operand: Operand): string {
  const { sql, storage } = operand;
  if (storage === 'datetime')
    return `(case typeof(${sql}) when 'blob' then null else ${asInstant(database, operand)} end)`;
  if (storage === 'date') return `date(${asDay(database, operand)})`;
  // Text equals its cast only if it is a number. It stays text here, where a cast would drop digits from a sum.
  const value = isText(operand) ? `cast(${sql} as text)` : sql;
  return `(case when cast(${sql} as numeric) = ${sql} then ${value} end)`;
}

/** One value as `quote` writes it. A float may come with more digits than it takes to name it. */
function unquoted(text: string): Decimal {
  if (text.startsWith("'")) return toDecimal(text.slice(1, -1).trim());
  return toDecimal(/[.e]/i.test(text) ? Number(text) : text);
}

/**
 * SQLite holds a decimal as a float, and adding floats loses cents. So each is scaled to an integer. The few values
 * that would not survive that, having more places or more digits, are listed and added up here.
 */
function exactSum(sql: string, places: number): Sum {
  const scale = Math.min(places, MOST_PLACES);
  const most = 10 ** (FLOAT_DIGITS - scale);
  const scaled = scale === 0 ? sql : `round(${sql} * 1e${scale})`;
  const fits =
    scale === 0
      ? `typeof(${sql}) = 'integer'`
      : `(+${sql} between -${most} and ${most} and ${scaled} / 1e${scale} = ${sql})`;
  const half = (operator: string): string =>
    `sum(cast(${scaled} as integer) ${operator} ${HALF}) filter (where ${fits})`;
  return {
    accumulators: [
      { sql: half('/'), again: 'sum' },
      { sql: half('%'), again: 'sum' },
      { sql: `group_concat(quote(${sql})) filter (where ${sql} is not null and not ${fits})`, again: 'group_concat' },
    ],
    read([high, low, others]) {
      const units = BigInt((high ?? 0) as number) * BigInt(HALF) + BigInt((low ?? 0) as number);
      const listed = typeof others === 'string' ? others.split(',').map(unquoted).reduce(add) : ZERO;
      return add({ units, scale }, listed);
    },
  };
}

/** A search by halves. */
function stepwise(sql: string, limits: readonly number[], values: readonly number[]): string {
  if (limits.length === 0) return String(values[0]);
  const middle = limits.length >> 1;
  const below = stepwise(sql, limits.slice(0, middle), values.slice(0, middle + 1));
  const above = stepwise(sql, limits.slice(middle + 1), values.slice(middle + 1));
  return `case when ${sql} < ${limits[middle]} then ${below} else ${above} end`;
}

export const aggregating: Aggregating = {
  measurable,
  exactSum,
  milliseconds: measurable,
  stepwise,
  once: ' limit -1 offset 0',
};
