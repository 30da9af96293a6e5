import type { PastRow } from '../../../model/write/feed/rows.ts';
import { inBatches } from '../../../model/write/shapes.ts';
import type { StandIn, StandIns } from '../../read/table.ts';
import type { Sql } from '../sql.ts';
import type { Recorder } from './recorder.ts';
import { holding, storedLiteral } from './rows.ts';
import { type StoredTable, valuesIn } from './tables.ts';

/** SQLite takes 500 selects in one union. */
const UNION_SIZE = 200;
/** Larger bytes are files, at which no scope or label looks. */
const MAX_BYTES = 4096;

/** The table's rows, and these. */
function standIn(sql: Sql, table: StoredTable, rows: readonly PastRow[]): StandIn {
  const stored = (where: string): string =>
    `select ${table.columns.map((column) => sql.column(column, 's'))} from ${table.sql} s where ${where}`;
  const hasKeyOf = (some: readonly PastRow[]): string =>
    holding(
      sql,
      table.key,
      some.map(({ row }) => valuesIn(row, table.key)),
      's',
    );
  const select = (past: PastRow): string => {
    const values = table.columns.map((column) => {
      const value = past.row[column.name];
      const kept = value instanceof Uint8Array && value.length > MAX_BYTES ? null : value;
      // The empty column gives the value its type and collation.
      return `coalesce(${sql.column(column, 'n')}, ${storedLiteral(sql, kept, column)})`;
    });
    const isFree = `not exists (select 1 from ${table.sql} s where ${hasKeyOf([past])})`;
    return `select ${values} from (select 1 as one) o left join ${table.sql} n on 1 = 0${past.replaces ? '' : ` where ${isFree}`}`;
  };
  const after = (kept: string): string => {
    // Each union starts with the table, from which the values take their types.
    const unions = inBatches(rows, UNION_SIZE).map(
      (batch, index) => `(${[stored(index === 0 ? kept : '1 = 0'), ...batch.map(select)].join(' union all ')})`,
    );
    if (unions.length === 1) return unions[0] as string;
    return `(${unions.map((union) => `select * from ${union} u`).join(' union all ')})`;
  };
  return {
    sql: after(`not (${hasKeyOf(rows.filter(({ replaces }) => replaces))})`),
    pastRows: () => sql.rows(`select * from ${after('1 = 0')} p`),
  };
}

/** What makes a read see these rows. A table that has gone, or has no entity or no key, is left as it is. */
export async function standInsFor(recorder: Recorder, rows: readonly PastRow[]): Promise<StandIns> {
  const tables = await recorder.tables();
  const entries = [...Map.groupBy(rows, ({ table }) => table)].flatMap(([name, own]) => {
    const table = tables.get(name);
    return table?.meta && table.key.length > 0 ? [[table.meta.class, standIn(recorder.sql, table, own)] as const] : [];
  });
  return new Map(entries);
}
