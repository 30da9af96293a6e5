import type { EntityColumn } from '../../column.ts';
import { ormOffset } from '../../stored-values.ts';
import type { Database } from '../dialect.ts';
import type { Operand } from '../operand.ts';
import { type DateUnit, millisecondsSql, unitOf } from './date-units.ts';

/** SQLite's functions put text that has only a time on this day. */
export const DAY_OF_BARE_TIME = '2000-01-01';

/** The zone in which a number's day begins. Only MikroORM's own numbers follow the ORM's `timezone`. */
export function dayOffset(offset: number, unit: DateUnit | undefined): number {
  return unit === 'unixepoch' || unit === 'julianday' ? 0 : offset;
}

/** A date as epoch milliseconds, whether it is stored as a number or as ISO text with or without a zone. */
export function asInstant({ orm }: Database, { sql, column }: Operand): string {
  const offset = ormOffset(orm.em.getPlatform()) * 60_000;
  const zone = offset === 0 ? '' : ` - (${sql} not glob '*:*[Zz+-]*') * ${offset}`;
  const ofText = `round((julianday(${sql}) - 2440587.5) * 86400000)${zone}`;
  return `(case typeof(${sql}) when 'text' then ${ofText} else ${millisecondsSql(sql, unitOf(column))} end)`;
}

/** A date as `YYYY-MM-DD`, however it is stored. */
export function asDay({ orm }: Database, { sql, column }: Operand): string {
  const unit = unitOf(column);
  const seconds = dayOffset(ormOffset(orm.em.getPlatform()), unit) * 60;
  const ofNumber = `date(${millisecondsSql(sql, unit)} / 1000.0 + ${seconds}, 'unixepoch')`;
  return `(case typeof(${sql}) when 'text' then substr(${sql}, 1, 10) else ${ofNumber} end)`;
}

/** Milliseconds or ISO text, which is what MikroORM knows. A number that is no date becomes its digits. */
export function readableDate(column: EntityColumn, sql: string): string | undefined {
  const unit = unitOf(column);
  if (!unit) return undefined;
  const milliseconds = millisecondsSql(sql, unit);
  const isDay = column.storage === 'date';
  const date = isDay && unit !== 'auto' ? `date(${milliseconds} / 1000.0, 'unixepoch')` : milliseconds;
  const bareTime = isDay ? '' : ` when ${sql} glob '[0-2][0-9]:[0-5][0-9]*' then '${DAY_OF_BARE_TIME} ' || ${sql}`;
  const isNumber = `typeof(${sql}) in ('integer', 'real')`;
  return `(case when ${isNumber} then coalesce(${date}, cast(${sql} as text))${bareTime} else ${sql} end)`;
}
