import type { Key } from '../../../model/record.ts';
import type { StoredRow } from '../../../model/write/feed/change.ts';
import { columnsToKey, type EntityBinding, keyToColumns } from '../../binding.ts';
import type { CatalogColumn } from '../../dialects/catalog.ts';
import { chooseDriver, knownDriver, type ResultRow, statementOf } from '../../dialects/driver.ts';
import type { Sql } from '../sql.ts';
import { type StoredTable, valuesIn } from './tables.ts';

export interface FoundRow {
  readonly values: StoredRow;
  readonly key: Key | undefined;
}

/** By what tells a row from the others of its table: its key, or else all its values and its place among its equals. */
export type FoundRows = Map<string, FoundRow>;

export function storedLiteral(sql: Sql, value: unknown, column: CatalogColumn): string {
  return value === null || value === undefined ? 'null' : sql.dialect.storedRows.literal(value, column);
}

/** The same text for two rows that have the same values in these columns. */
export function spell(sql: Sql, row: StoredRow, columns: readonly CatalogColumn[]): string {
  return columns.map((column) => storedLiteral(sql, row[column.name], column)).join();
}

/** The condition that `columns` hold one of these lists of stored values. */
export function holding(
  sql: Sql,
  columns: readonly CatalogColumn[],
  lists: readonly unknown[][],
  alias?: string,
): string {
  const [only] = columns;
  if (!only || lists.length === 0) return '1 = 0';
  if (columns.length === 1 && lists.every(([value]) => value !== null))
    return `${sql.column(only, alias)} in (${lists.map(([value]) => storedLiteral(sql, value, only))})`;
  const equal = (column: CatalogColumn, value: unknown): string =>
    `${sql.column(column, alias)} ${value === null ? 'is null' : `= ${storedLiteral(sql, value, column)}`}`;
  return `(${lists.map((list) => columns.map((column, at) => equal(column, list[at])).join(' and ')).join(' or ')})`;
}

/** The condition that finds these rows again by their key, under the alias `t`. */
export function sameKeys(sql: Sql, { key }: StoredTable, rows: Iterable<FoundRow>): string {
  const lists = [...rows].map(({ values }) => valuesIn(values, key));
  return holding(sql, key, lists, 't');
}

/** What to select for whole rows of a table, and how to read the result. */
interface RowReader {
  /** It ends with the table, which has the alias `t`. */
  readonly select: string;
  readonly columnCount: number;
  toRow(result: ResultRow): FoundRow;
}

const readers = new WeakMap<StoredTable, WeakMap<object, RowReader>>();

function makeReader(sql: Sql, table: StoredTable, binding: EntityBinding | undefined): RowReader {
  const keyed = binding?.keyColumns.length ? binding : undefined;
  const selected = keyed ? sql.exactly(keyed, keyed.keyColumns, 't', 'c') : [];
  const reads = table.columns.map((column) => {
    const { select, decode } = sql.dialect.storedRows.read(sql.column(column, 't'), column);
    const start = selected.length;
    for (const part of select) selected.push(`${part} as c${selected.length}`);
    return { name: column.name, decode, start, end: selected.length };
  });
  return {
    select: `select ${selected} from ${table.sql} t`,
    columnCount: selected.length,
    toRow(result) {
      const values: StoredRow = Object.fromEntries(
        reads.map(({ name, decode, start, end }) => [
          name,
          result[start] === null ? null : decode(...result.slice(start, end)),
        ]),
      );
      if (keyed) return { values, key: columnsToKey(keyed, result) };
      const parts = valuesIn(values, table.key);
      return { values, key: (parts.length > 1 ? parts : parts[0]) as Key | undefined };
    },
  };
}

/** `binding` is that of the table's entity. */
export function readerOf(sql: Sql, table: StoredTable, binding: EntityBinding | undefined): RowReader {
  const known = readers.get(table) ?? new WeakMap<object, RowReader>();
  const reader = known.get(binding ?? table) ?? makeReader(sql, table, binding);
  readers.set(table, known.set(binding ?? table, reader));
  return reader;
}

/** Reads whole rows. `rest` follows the table, which has the alias `t`. `binding` is that of its entity. */
export async function readRows(
  sql: Sql,
  table: StoredTable,
  binding: EntityBinding | undefined,
  rest: string,
): Promise<FoundRows> {
  const { select, toRow } = readerOf(sql, table, binding);
  const found: FoundRows = new Map();
  const equals = new Map<string, number>();
  for (const result of await sql.rows(`${select} ${rest}`)) {
    const row = toRow(Object.values(result));
    const id = spell(sql, row.values, table.key.length > 0 ? table.key : table.columns);
    const place = equals.get(id) ?? 0;
    equals.set(id, place + 1);
    found.set(`${place} ${id}`, row);
  }
  return found;
}

/** The values of a key, where the driver for reads can be given them. It writes nothing to MikroORM's query log. */
function bindableKey(sql: Sql, binding: EntityBinding, key: Key): unknown[] | undefined {
  const isLogged = sql.em.config.getLogger().isEnabled('query', sql.loggerContext);
  if (!sql.dialect.storedRows.readsPrepared || isLogged || binding.keyColumns.some(({ custom }) => custom))
    return undefined;
  const values = keyToColumns(binding, key);
  return values?.every((value) => typeof value !== 'object') ? values : undefined;
}

/** Reads the whole row of one record. Every save with a listener does so twice, so the statement is kept if it can be. */
export async function readRow(
  sql: Sql,
  { select, columnCount, toRow }: RowReader,
  binding: EntityBinding,
  key: Key,
): Promise<FoundRow | undefined> {
  const { em, dialect } = sql;
  const parameters = bindableKey(sql, binding, key);
  if (!parameters) {
    const [result] = await sql.rows(`${select} where ${sql.hasKey(binding, [key], 't')}`);
    return result && toRow(Object.values(result));
  }
  const [first, ...others] = binding.keyColumns.map((column) => `${sql.column(column, 't')} = `);
  const pieces = [`${select} where ${first}`, ...others.map((term) => ` and ${term}`), ''];
  const statement = statementOf(dialect.syntax, pieces, columnCount);
  const execution = { statement, sql: em.config.get('onQuery')(statement.sql, parameters), parameters };
  const connection = em.getConnection('write');
  const driver = knownDriver(connection) ?? (await chooseDriver(connection, dialect.connections));
  const [result] = await driver(execution, em.getTransactionContext());
  return result && toRow(result);
}
