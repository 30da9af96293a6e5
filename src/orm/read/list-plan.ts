import type { ModelContext } from '../../model/context.ts';
import type { SourceQuery } from '../../model/source.ts';
import type { EntityBinding } from '../binding.ts';
import { countSql } from './count.ts';
import { orderMark, rangesAfter } from './keyset.ts';
import { integerKey } from './operand.ts';
import { type OrderTerm, orderBy, orderTerms } from './order.ts';
import { Projection } from './projection.ts';
import { ownRestriction } from './restriction.ts';
import { type RowMapper, rowMapper } from './row-mapper.ts';
import { anyOf, SELF, WHERE } from './sql.ts';
import { Template } from './statement.ts';

/** The parts of a list's SQL that are written for each request. Their values are placeholders. */
export interface ListShape {
  readonly terms: string;
  /** With this, each row also says how many there are in all, up to this many. */
  readonly countTo: string | undefined;
  /** The values of a cursor, with null for NULL. */
  readonly position: readonly (string | null)[] | undefined;
  readonly backward: boolean;
  readonly limit: string;
  readonly offset: string | undefined;
}

export interface ListPlan {
  readonly template: Template;
  readonly columnCount: number;
  readonly map: RowMapper;
  /** Where a row has the values of its cursor. Empty with no key. */
  readonly cursorColumns: readonly number[];
  readonly totalColumn: number | undefined;
  readonly order: string;
  /** Where the order is by an integer key alone, a term for the rows after the one whose key is at `placeholder`. */
  readonly beyond: ((placeholder: string) => string) | undefined;
  readonly labelChecks: readonly ((context: ModelContext) => boolean)[];
}

function named(columns: readonly string[], prefix: string): string[] {
  return columns.map((column, index) => `${column} as ${prefix}${index}`);
}

function isByKey(binding: EntityBinding, order: readonly OrderTerm[]): boolean {
  return order.length === 1 && order[0]?.sql === integerKey(binding);
}

/** `sortedFrom` is the table with only the joins that the order needs. */
function listSql(
  { root, columns, from }: Projection,
  sortedFrom: string,
  order: readonly OrderTerm[],
  shape: ListShape,
): string {
  const { binding } = root;
  const matching = `${WHERE}${shape.terms}${ownRestriction(binding)(SELF, 'filters')}`;
  const rows = ` from ${from}${matching}`;
  const selected = named(columns, 'c').join(', ');
  const { planning } = binding.dialect;
  const limit = planning.limit(shape.limit);
  const tail = shape.offset ? `${limit} offset ${shape.offset}` : limit;
  const key = shape.offset && !shape.position && from !== sortedFrom ? integerKey(binding) : undefined;
  // The rows before the offset are skipped by their keys alone, so that their labels are never joined.
  if (key && isByKey(binding, order)) {
    const first = `select ${key} from ${sortedFrom}${matching}${orderBy(order)} limit 1 offset ${shape.offset}`;
    return `select ${selected}${rows} and ${key} ${order[0]?.descending ? '<=' : '>='} (${first})${orderBy(order)}${limit}`;
  }
  if (key) {
    const keys = `select ${key} as k from ${sortedFrom}${matching}${orderBy(order)}${tail}`;
    return `select ${selected} from ${from} where ${key} ${planning.amongKeys(keys)}${orderBy(order)}`;
  }
  if (!shape.position) return `select ${selected}${rows}${orderBy(order)}${tail}`;

  const ranges = rangesAfter(binding.dialect, order, shape.position);
  if (ranges.length <= 1 || !order[0]?.plain || shape.offset || planning.ranges === 'or') {
    return `select ${selected}${rows} and ${anyOf(ranges.map(({ condition }) => condition))}${orderBy(order)}${tail}`;
  }
  // Joined by `or`, the ranges would be found by reading the index from its start. So each is a query of its own.
  const sorted = named(
    order.map(({ sql }) => sql),
    'o',
  ).join(', ');
  const parts = ranges.map(({ condition, fixed }, index) => {
    const part = `select ${selected}, ${sorted}${rows} and ${condition}${orderBy(order.slice(fixed))}${limit}`;
    return `select * from (${part}) as r${index}`;
  });
  const merged = orderBy(order.map(({ descending }, index) => ({ sql: `o${index}`, descending })));
  return `select ${columns.map((_, index) => `c${index}`).join(', ')} from (${parts.join(' union all ')}) as r${merged}${limit}`;
}

export function planList(
  binding: EntityBinding,
  query: SourceQuery,
  shape: ListShape,
  context: ModelContext,
): ListPlan {
  const projection = new Projection(binding, context);
  // The order comes first, so that its tables have the same aliases whichever fields are read.
  const order = orderTerms(projection, query);
  const sortedFrom = projection.from;
  const cursorColumns = binding.keyColumns.length > 0 ? order.map(({ exact }) => projection.select(exact)) : [];
  const map = rowMapper(projection, query.paths, query.excerpts);
  const totalColumn = shape.countTo
    ? projection.select(`(${countSql(binding, shape.terms, shape.countTo)})`)
    : undefined;
  if (projection.columns.length === 0) projection.select('1');
  const directed = shape.backward ? order.map((term) => ({ ...term, descending: !term.descending })) : order;
  const { columns, labelChecks } = projection;
  const template = new Template(listSql(projection, sortedFrom, directed, shape), columns.length);
  const beyond = isByKey(binding, order)
    ? (placeholder: string) => ` and ${rangesAfter(binding.dialect, order, [placeholder])[0]?.condition}`
    : undefined;
  const columnCount = columns.length;
  return { template, columnCount, map, cursorColumns, totalColumn, order: orderMark(order), beyond, labelChecks };
}
