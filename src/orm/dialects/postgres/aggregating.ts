import { ormOffset } from '../../stored-values.ts';
import { type Aggregating, nativeSum } from '../aggregating.ts';
import { comparing } from './comparing.ts';

export const aggregating: Aggregating = {
  measurable(database, operand) {
    const sql = comparing.comparable(database, operand);
    // A sum of `real` would be one too, with six digits. By way of text, 0.1 stays 0.1.
    return /^(real|float4)/.test(operand.sqlType) ? `cast(cast(${sql} as text) as float8)` : sql;
  },

  exactSum: nativeSum,

  milliseconds({ orm }, { sql, sqlType }) {
    const zoned = /timestamptz|with time zone/.test(sqlType);
    const offset = zoned ? 0 : ormOffset(orm.em.getPlatform()) * 60;
    const isTyped = sqlType !== '' || offset === 0;
    const shift = isTyped
      ? `(${offset})`
      : `case pg_typeof(${sql}) when 'timestamptz'::regtype then 0 else ${offset} end`;
    return `((date_part('epoch', ${sql}) - ${shift}) * 1000)`;
  },

  stepwise: (sql, limits, values) => `('{${values}}'::float8[])[width_bucket(${sql}, '{${limits}}'::float8[]) + 1]`,
  once: '',
};
