import type { EntityColumn } from '../../column.ts';

/**
 * What the numbers in a date column count, by the names of the modifiers of SQLite's own functions. It is a word in
 * the column's type: `datetime unixepoch`. With none they are milliseconds, as MikroORM writes them.
 */
export type DateUnit = 'unixepoch' | 'julianday' | 'auto';

/** The numbers from `from` to `to` count steps of `step` milliseconds, and `epoch` is the start of 1970. */
export interface Scale {
  readonly from: number;
  readonly to: number;
  readonly step: number;
  readonly epoch: number;
}

/** Each spans the years 1 to 9999. */
export const MILLISECONDS: Scale = { from: -62_135_596_800_000, to: 253_402_300_799_999, step: 1, epoch: 0 };
const SECONDS: Scale = { from: -62_135_596_800, to: 253_402_300_799.999, step: 1000, epoch: 0 };
const DAYS: Scale = { from: 1_721_425.5, to: 5_373_484.5, step: 86_400_000, epoch: 2_440_587.5 };

/** 1989 to 2039. As milliseconds, these would be some days in January 1970. */
const RECENT_SECONDS: Scale = { ...SECONDS, from: 6e8, to: 2.2e9 };
/** After March 1973, and before November 1966. As seconds, these would be three thousand years away. */
const FAR_MILLISECONDS: readonly Scale[] = [
  { ...MILLISECONDS, from: 1e11 },
  { ...MILLISECONDS, to: -1e11 },
];

/** The first that holds a number reads it. Any column may have had milliseconds written into it by MikroORM. */
const SCALES: Readonly<Record<DateUnit, readonly Scale[]>> = {
  unixepoch: [SECONDS, MILLISECONDS],
  julianday: [DAYS, ...FAR_MILLISECONDS],
  auto: [RECENT_SECONDS, DAYS, ...FAR_MILLISECONDS],
};

const holds = ({ from, to }: Scale, number: number): boolean => number >= from && number <= to;

/** Undefined for a number that is no date in this unit. */
export function scaleOf(number: number, unit: DateUnit | undefined): Scale | undefined {
  return unit ? SCALES[unit].find((scale) => holds(scale, number)) : MILLISECONDS;
}

/** The scale that a column is meant to have, if its unit says. */
export function ownScale(unit: DateUnit | undefined): Scale | undefined {
  return unit === 'unixepoch' ? SECONDS : unit === 'julianday' ? DAYS : undefined;
}

/** A number as epoch milliseconds, or NULL where it is no date. */
export function millisecondsSql(sql: string, unit: DateUnit | undefined): string {
  if (!unit) return sql;
  const cases = SCALES[unit].map(
    ({ from, to, step, epoch }) => `when ${sql} between ${from} and ${to} then round((${sql} - ${epoch}) * ${step})`,
  );
  return `(case ${cases.join(' ')} end)`;
}

function unitOfDefault(sql = ''): DateUnit | undefined {
  // With arithmetic, it may be anything.
  if (/[*/]/.test(sql)) return undefined;
  if (/unixepoch\s*\(|'%s'/i.test(sql)) return 'unixepoch';
  return /julianday\s*\(|'%J'/i.test(sql) ? 'julianday' : undefined;
}

/** An entity that names no unit may have written milliseconds, whatever the column's default gives. */
export function unitOf(column: EntityColumn | undefined): DateUnit | undefined {
  if (!column || column.custom || column.prop.primary || !column.storage.startsWith('date')) return undefined;
  const { columnTypes, defaultRaw } = column.prop;
  const named = /\b(unixepoch|julianday|auto)\b/i.exec(columnTypes?.[0] ?? '')?.[1]?.toLowerCase();
  return (named as DateUnit | undefined) ?? (unitOfDefault(defaultRaw) && 'auto');
}

/** The unit of a column, from some of the numbers in it and from its default. */
export function guessUnit(sample: readonly number[], defaultSql?: string): DateUnit | 'milliseconds' | 'unknown' {
  // Zero stands for "never" in any unit.
  const numbers = sample.filter((number) => number !== 0);
  const share = (test: (number: number) => boolean): number => numbers.filter(test).length / numbers.length;
  const sized = (least: number, most: number): number => share((n) => Math.abs(n) >= least && Math.abs(n) < most);
  const within = (...scales: Scale[]): number => share((n) => scales.some((scale) => holds(scale, n)));
  const stated = unitOfDefault(defaultSql);
  if (stated || numbers.length === 0) return stated ?? 'auto';
  if (within(DAYS) === 1) return 'julianday';
  if (within(SECONDS) === 1 && sized(1e8, 1e10) >= 0.5) return 'unixepoch';
  if (within(RECENT_SECONDS, DAYS) >= 0.05) return 'auto';
  return sized(1e10, 1e13) > 0 ? 'milliseconds' : 'unknown';
}
