import { ormOffset } from '../../stored-values.ts';
import { type Aggregating, nativeSum } from '../aggregating.ts';
import { isNumeric, isText } from '../operand.ts';
import { comparing } from './comparing.ts';

/** What `to_seconds` gives for the start of 1970. */
const EPOCH = 62_167_219_200;

export const aggregating: Aggregating = {
  measurable(_, operand) {
    const { sql, sqlType } = operand;
    // A date whose month or day is zero has no number of days.
    if (!isNumeric(operand)) return `(case when to_days(${sql}) is not null then ${sql} end)`;
    // By way of text, a single-precision 0.1 stays 0.1.
    if (sqlType.startsWith('float')) return `(cast(${sql} as char) + 0e0)`;
    return isText(operand) ? `cast(${sql} as ${comparing.decimalType})` : sql;
  },

  exactSum: nativeSum,

  // A server need not have the tables of time zones, so none of its functions for them is used.
  milliseconds: ({ orm }, { sql }) => `((to_seconds(${sql}) - ${EPOCH + ormOffset(orm.em.getPlatform()) * 60}) * 1000)`,

  stepwise: (sql, limits, values) => `elt(interval(${sql}, ${limits}) + 1, ${values})`,
  once: '',
};
