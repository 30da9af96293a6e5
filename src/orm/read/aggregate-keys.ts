import { boundsOf } from '../../model/aggregate/groups.ts';
import { DAY_LENGTH, dayOf, isDay } from '../../model/aggregate/periods.ts';
import type { SourceAggregate, SourceGrouping } from '../../model/aggregate/resolution.ts';
import type { EntityBinding } from '../binding.ts';
import { selectable } from './column-readers.ts';
import { compare } from './comparison.ts';
import { columnDecoder, valueDecoder } from './decode.ts';
import { keyOperands, operandOf } from './operand.ts';
import { hasValue } from './presence.ts';
import type { JoinedTable, Projection } from './projection.ts';
import type { Reading } from './reading.ts';

/** Selects `sql`, which is written for `SELF`, from each row of `table`. Gives the name that it has from then on. */
export type Take = (sql: string, table: JoinedTable) => string;

/** What a statement groups by. */
export interface GroupKey {
  readonly columns: readonly string[];
  /** The key of a tally, from the first column where that is not NULL. */
  decode?(value: unknown): unknown;
  /** Where the columns are the key of a related record, its entity. */
  readonly target?: EntityBinding;
}

/** Clocks are taken to change only in these years, unless a filter reaches further. */
const [FIRST_CHANGE, LAST_CHANGE] = [Date.UTC(1900, 0), Date.UTC(2100, 0)];
const LONGEST_SPAN = 2 * (LAST_CHANGE - FIRST_CHANGE);

/** The instants between which the zone's offsets are needed. */
function spanOf(query: SourceAggregate, grouping: SourceGrouping, { context }: Reading): [number, number] {
  const { lower, upper } = boundsOf(query, grouping, context.locale);
  const [from, to] = [lower?.value, upper?.value].map((value) => (value instanceof Date ? value.getTime() : undefined));
  if (from !== undefined && to !== undefined && to - from < LONGEST_SPAN) return [from, to];
  return [Math.max(from ?? FIRST_CHANGE, FIRST_CHANGE), Math.min(to ?? LAST_CHANGE, LAST_CHANGE)];
}

/** The day in the display time zone. The offsets come from here, so every database agrees with what a record shows. */
function localDay(milliseconds: string, [from, to]: [number, number], { context, dialect }: Reading): GroupKey {
  const { zone } = context.locale.formats;
  const changes = zone.changesBetween(from, to);
  const offsets = [from, ...changes].map((instant) => zone.wallTime(instant) - instant);
  const offset = changes.length === 0 ? offsets[0] : dialect.aggregating.stepwise(milliseconds, changes, offsets);
  return {
    columns: [`floor((${milliseconds} + (${offset})) / 864e5)`],
    decode: (days) => (isDay(Number(days) * DAY_LENGTH) ? Number(days) * DAY_LENGTH : null),
  };
}

/** A longer period is grouped by its days, which the model then joins. */
export function groupKey(
  query: SourceAggregate,
  grouping: SourceGrouping,
  rows: Projection,
  take: Take,
  reading: Reading,
): GroupKey {
  const { path, period, ranges } = grouping;
  const { field } = path;
  const table = rows.follow(rows.root, path.through);
  if (field.relation) {
    // The key comes from the joined row, so a record that is out of scope gives NULL.
    const target = rows.follow(table, [field]);
    return { columns: keyOperands(target.binding).map(({ sql }) => take(sql, target)), target: target.binding };
  }
  const { binding } = table;
  const { aggregating, comparing } = binding.dialect;
  const operand = operandOf(binding, field);
  if (ranges) {
    const tests = ranges.map((edge, index) => `when ${compare(binding, reading, operand, '<', edge)} then ${index}`);
    const missing = `when ${aggregating.measurable(binding, operand)} is null then null`;
    return { columns: [take(`case ${missing} ${tests.join(' ')} else ${ranges.length} end`, table)], decode: Number };
  }
  if (period && operand.storage === 'datetime') {
    const milliseconds = take(aggregating.milliseconds(binding, operand), table);
    return localDay(milliseconds, spanOf(query, grouping, reading), reading);
  }
  if (operand.storage === 'date' || operand.storage === 'datetime') {
    const decode = valueDecoder(binding, field);
    return {
      columns: [take(comparing.comparable(binding, operand), table)],
      decode: (value) => (period ? (dayOf(decode(value), reading.context.locale) ?? null) : decode(value)),
    };
  }
  const value = selectable(binding, operand);
  // The filter for empty values takes `''` for NULL, so they are one group.
  const mayBeBlank = field.type.textual || (operand.storage === 'enum' && operand.nullable);
  const sql = mayBeBlank ? `case when ${hasValue(binding, field)} then ${value} end` : value;
  return { columns: [take(sql, table)], decode: columnDecoder(binding, field, operand) };
}
