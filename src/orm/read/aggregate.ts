import { tooManyGroups } from '../../model/aggregate/groups.ts';
import {
  isDated,
  isNumber,
  MAX_GROUPS,
  type SourceAggregate,
  type SourceMeasure,
} from '../../model/aggregate/resolution.ts';
import { NO_SUBTOTAL, type Subtotal, type Tallies, type Tally } from '../../model/aggregate/tally.ts';
import type { Field } from '../../model/field.ts';
import type { EntityBinding } from '../binding.ts';
import { type Accumulator, nativeSum } from '../dialects/aggregating.ts';
import type { ResultRow } from '../dialects/driver.ts';
import { isNumeric, isText } from '../dialects/operand.ts';
import { type GroupKey, groupKey, type Take } from './aggregate-keys.ts';
import { valueDecoder } from './decode.ts';
import { targetOf } from './join-path.ts';
import { keyOperands, operandOf } from './operand.ts';
import { Projection } from './projection.ts';
import type { Reading } from './reading.ts';
import { ownRestriction } from './restriction.ts';
import { rowMapper } from './row-mapper.ts';
import { selectionTerms } from './selection.ts';
import { SELF, WHERE } from './sql.ts';

/** Some 500 years. */
const MAX_DAYS = 200_000;
/** How many places to expect of a decimal whose column does not say. */
const USUAL_SCALE = 4;

/** A getter or a custom type may make anything of a column, so a total of the column would not be the field's. */
export function canAggregate(binding: EntityBinding, field: Field): boolean {
  if (field.relation) return targetOf(binding, field).keyColumns.length > 0;
  if (field.options.get) return false;
  const operand = operandOf(binding, field);
  if (isNumber(field)) return !operand.column?.custom && (isNumeric(operand) || isText(operand));
  return !isDated(field) || (!operand.column?.custom && operand.storage === field.type.storage);
}

const named = (columns: readonly string[], prefix: string): string[] =>
  columns.map((column, index) => `${column} as ${prefix}${index}`);

/**
 * The statement has up to three layers: the values of each selected row (`v0`…), the keys and accumulators of each
 * group (`k0`…, `a0`…), and what is read (`c0`…), with the labels of related records.
 */
class AggregatePlan {
  readonly #query: SourceAggregate;
  readonly #reading: Reading;
  readonly #rows: Projection;
  readonly #accumulators: Accumulator[] = [{ sql: 'count(*)', again: 'sum' }];
  readonly #readers: readonly ((row: ResultRow) => Subtotal)[];
  readonly #key: GroupKey | undefined;
  /** What the groups are ranked by. */
  #rank = 'count(*)';

  readonly #take: Take = (sql, table) => {
    // A formula has a value even where the join found no row.
    const guarded = table.found === undefined ? sql : `case when ${table.found} is not null then ${sql} end`;
    return `v${this.#rows.select(sql.startsWith(`${SELF}.`) ? sql : guarded, table)}`;
  };

  constructor(binding: EntityBinding, query: SourceAggregate, reading: Reading) {
    this.#query = query;
    this.#reading = reading;
    this.#rows = new Projection(binding, reading.context);
    this.#key = query.grouping && groupKey(query, query.grouping, this.#rows, this.#take, reading);
    this.#readers = query.measures.map((measure) => this.#measure(measure));
  }

  async read(run: (sql: string, columnCount: number) => Promise<ResultRow[]>): Promise<Tallies> {
    const { grouping, limit } = this.#query;
    const keys = this.#key?.columns ?? [];
    // Periods and ranges are ranked once the empty ones are there.
    const limited = grouping && !grouping.period && !grouping.ranges ? limit : undefined;
    const most = grouping?.period ? MAX_DAYS : MAX_GROUPS;
    const groups = limited ? this.#topGroups(keys, limited) : `${this.#groups(keys, '0 as whole')} limit ${most + 1}`;

    const target = this.#key?.target;
    const outer = new Projection(target ?? this.#rows.root.binding, this.#reading.context);
    const matches = target && keyOperands(target).map(({ sql }, index) => `${sql} = r.k${index}`);
    outer.from = `(${groups}) as r${matches ? ` left join ${outer.from} on ${matches.join(' and ')}` : ''}`;
    for (const index of this.#accumulators.keys()) outer.select(`r.a${index}`);
    const [whole, key] = [outer.select('r.whole'), outer.select(keys.length > 0 ? 'r.k0' : 'null')];
    const toRecords = target && rowMapper(outer, [], true);

    const rows = await run(`select ${named(outer.columns, 'c').join(', ')} from ${outer.from}`, outer.columns.length);
    if (!limited && rows.length > most) throw tooManyGroups(this.#reading.context.locale);
    const keyed = rows.filter((row) => row[key] !== null);
    const values = (await toRecords?.(keyed, this.#reading)) ?? keyed.map((row) => this.#key?.decode?.(row[key]));
    const overall = rows.find((row) => Number(row[whole]) === 1);
    const keyless = rows.filter((row) => row[key] === null && row !== overall);
    return {
      keyed: [...keyed, ...keyless].map((row, index) => ({ ...this.#tally(row), key: values[index] ?? null })),
      overall: overall && this.#tally(overall),
    };
  }

  #tally(row: ResultRow): Tally {
    return { count: Number(row[0]), subtotals: this.#readers.map((read) => read(row)) };
  }

  #groups(keys: readonly string[], extra: string): string {
    const { root, from, columns } = this.#rows;
    const { binding } = root;
    const matching = selectionTerms(binding, this.#reading, this.#query) + ownRestriction(binding)(SELF, 'filters');
    const worked = columns.some((column) => column.includes('('));
    const values = columns.length > 0 ? named(columns, 'v').join(', ') : '1 as v0';
    const rows = `select ${values} from ${from}${WHERE}${matching}${worked ? binding.dialect.aggregating.once : ''}`;
    const accumulators = this.#accumulators.map(({ sql }) => sql);
    const selected = [...named(keys, 'k'), ...named(accumulators, 'a'), extra].join(', ');
    const grouped = keys.length > 0 ? ` group by ${keys.map((_, index) => index + 1).join(', ')}` : '';
    return `select ${selected} from (${rows}) as v${grouped}`;
  }

  /** The first groups, and one more row for all of them together. */
  #topGroups(keys: readonly string[], limit: number): string {
    const names = keys.map((_, index) => `k${index}`);
    const order = ['ranked is null', this.#query.order?.descending ? 'ranked desc' : 'ranked', 'k0 is null', ...names];
    const each = [...names, ...this.#accumulators.map((_, index) => `a${index}`), '0 as whole'];
    const all = [
      ...names.map(() => 'null'),
      ...this.#accumulators.map(({ again }, index) => `${again}(a${index})`),
      '1',
    ];
    const groups = 'viewstack_groups';
    const top = `select ${each.join(', ')} from ${groups} order by ${order.join(', ')} limit ${limit}`;
    const both = `select * from (${top}) as top union all select ${all.join(', ')} from ${groups}`;
    return `with ${groups} as (${this.#groups(keys, `${this.#rank} as ranked`)}) ${both}`;
  }

  /** Its index in each row. */
  #accumulate(accumulator: Accumulator): number {
    const index = this.#accumulators.findIndex(({ sql }) => sql === accumulator.sql);
    return index >= 0 ? index : this.#accumulators.push(accumulator) - 1;
  }

  #measure(measure: SourceMeasure): (row: ResultRow) => Subtotal {
    const { kind, path, only } = measure;
    const { root } = this.#rows;
    const terms = only && selectionTerms(root.binding, this.#reading, only);
    const narrowed = (name: string): string =>
      terms ? `case when ${this.#take(`case when 1 = 1${terms} then 1 end`, root)} = 1 then ${name} end` : name;
    const rankBy = (sql: string): void => {
      if (measure === this.#query.order?.measure) this.#rank = sql;
    };
    if (!path) {
      const sql = terms ? `count(${narrowed('1')})` : 'count(*)';
      const index = this.#accumulate({ sql, again: 'sum' });
      rankBy(sql);
      return (row) => ({ ...NO_SUBTOTAL, count: Number(row[index]) });
    }
    const { field } = path;
    const table = this.#rows.follow(root, path.through);
    const { aggregating } = root.binding.dialect;
    const stored = operandOf(table.binding, field);
    const operand = isText(stored) && isNumber(field) ? { ...stored, storage: 'decimal' as const } : stored;
    const value = narrowed(this.#take(aggregating.measurable(table.binding, operand), table));
    if (kind === 'minimum' || kind === 'maximum') {
      const again = kind === 'minimum' ? 'min' : 'max';
      // Digits that are held as text would be compared as text.
      const sql = `${again}(${isNumber(field) ? `${value} + 0` : value})`;
      const [index, decode] = [this.#accumulate({ sql, again }), valueDecoder(table.binding, field)];
      rankBy(sql);
      return ({ [index]: extreme }) => ({ ...NO_SUBTOTAL, extreme: extreme === null ? null : decode(extreme) });
    }
    const { storage } = field.type;
    const scale = storage === 'decimal' ? Math.max(field.scale ?? USUAL_SCALE, 0) : 0;
    const sum = storage === 'number' ? nativeSum(`${value} + 0e0`) : aggregating.exactSum(value, scale);
    const indexes = sum.accumulators.map((accumulator) => this.#accumulate(accumulator));
    const count = kind === 'average' ? this.#accumulate({ sql: `count(${value})`, again: 'sum' }) : undefined;
    rankBy(kind === 'average' ? `avg(${value})` : `coalesce(sum(${value} * 1.0), 0)`);
    return (row) => ({
      count: count === undefined ? 0 : Number(row[count]),
      sum: sum.read(indexes.map((index) => row[index])),
      extreme: null,
    });
  }
}

/** `run` gets the one statement, whose values are bound in `reading`. */
export function readTallies(
  binding: EntityBinding,
  query: SourceAggregate,
  reading: Reading,
  run: (sql: string, columnCount: number) => Promise<ResultRow[]>,
): Promise<Tallies> {
  return new AggregatePlan(binding, query, reading).read(run);
}
