import { isToMany } from '../../model/field.ts';
import type { ResolvedPath } from '../../model/query.ts';
import type { SourceQuery } from '../../model/source.ts';
import type { Operand } from '../dialects/operand.ts';
import type { CursorValue } from '../dialects/ordering.ts';
import { countRelated, joinPathOf } from './join-path.ts';
import { MAX_LABEL_DEPTH } from './label.ts';
import { keyOperands, operandOf } from './operand.ts';
import { type JoinedTable, type Projection, readFrom } from './projection.ts';

export interface OrderTerm extends CursorValue {
  readonly sql: string;
  readonly descending: boolean;
  /** A column of the listed table, which an index may serve. */
  readonly plain: boolean;
}

function operandTerm(table: JoinedTable, operand: Operand, descending: boolean, isKey = false): OrderTerm {
  const { ordering } = table.binding.dialect;
  const own = isKey && !/^(enum|float)/.test(operand.sqlType) ? operand.sql : ordering.sortable(table.binding, operand);
  const sql = readFrom(table, own);
  const asStored = own === operand.sql;
  const { exact, cast, nullable } = ordering.cursorValue(operand, sql, asStored);
  const joined = table.found !== undefined;
  return { sql, exact, cast, descending, nullable: nullable || joined, plain: asStored && operand.plain && !joined };
}

function keyTerms(table: JoinedTable, descending: boolean): OrderTerm[] {
  return keyOperands(table.binding).map((operand) => operandTerm(table, operand, descending, true));
}

function pathTerms(
  projection: Projection,
  start: JoinedTable,
  path: ResolvedPath,
  descending: boolean,
  depth: number,
): OrderTerm[] {
  const { field } = path;
  const table = projection.follow(start, path.through);
  if (!field.relation) return [operandTerm(table, operandOf(table.binding, field), descending)];
  if (isToMany(field)) {
    const sql = readFrom(table, countRelated(joinPathOf(table.binding, field.name)));
    return [{ sql, exact: sql, cast: undefined, descending, nullable: table.found !== undefined, plain: false }];
  }
  const target = projection.follow(table, [field]);
  const label = depth < MAX_LABEL_DEPTH ? projection.storedLabel(target) : [];
  if (label.length === 0) return keyTerms(target, descending);
  return label.flatMap((part) => pathTerms(projection, target, part, descending, depth + 1));
}

/** The asked order, then what breaks ties: the key, or with no key the other fields that are read. */
export function orderTerms(projection: Projection, { sort, paths }: Pick<SourceQuery, 'sort' | 'paths'>): OrderTerm[] {
  const { root } = projection;
  // The key goes the way of the last term, so that one pass over an index gives both.
  const descending = sort.at(-1)?.descending ?? false;
  const others = sort.length > 0 ? paths.filter(({ field }) => field.type.sortable && !field.virtual) : [];
  const terms = [
    ...sort.flatMap((key) => pathTerms(projection, root, key.path, key.descending, 0)),
    ...(root.binding.keyColumns.length > 0
      ? keyTerms(root, descending)
      : others.flatMap((path) => pathTerms(projection, root, path, descending, 0))),
  ];
  return terms.filter(({ sql }, index) => terms.findIndex((other) => other.sql === sql) === index);
}

export function orderBy(terms: readonly Pick<OrderTerm, 'sql' | 'descending'>[]): string {
  if (terms.length === 0) return '';
  return ` order by ${terms.map(({ sql, descending }) => (descending ? `${sql} desc` : sql)).join(', ')}`;
}
