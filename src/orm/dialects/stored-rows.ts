import type { CatalogColumn } from './catalog.ts';

/** How one column is read without loss. `decode` gets the values of `select`, of which the first is not NULL. */
export interface ExactRead {
  readonly select: readonly string[];
  decode(...values: unknown[]): unknown;
}

/** What the change feed needs to read rows exactly as they are stored, and to put them back. */
export interface StoredRows {
  /** `sql` is the column, quoted. */
  read(sql: string, column: CatalogColumn): ExactRead;
  /** Whether the driver for reads gives those values as MikroORM's connection does, so that it can keep the statement. */
  readonly readsPrepared: boolean;
  /** A value that `read` gave, as SQL that stores it again. It is never null. */
  literal(value: unknown, column: CatalogColumn): string;
  /** What an insert says before `values`, to give a value to a column that the database numbers. */
  readonly ownNumbers: string;
  /** What must follow `insert` or `update` for the database to take back a value that it would refuse as new. */
  insistence(value: unknown, column: CatalogColumn): string | undefined;
  /** Whether the database may give a column a new value in any update that does not set it. */
  stampsItself(column: CatalogColumn): boolean;
  /**
   * Lists the `name`, and any `schema`, of tables where a statement may not do what it says. `event` is `update` or
   * `delete` where a trigger or a rule may do something else in its place, and `select` where rows may be hidden.
   * It is `lock` where this user may not lock rows, `replace` where a write deletes the rows that have its unique
   * values, and `rollback` where a write cannot be undone. With `updatesTogether`, it is `repeat` where an update that
   * has failed, or has missed a row, cannot simply be run again.
   */
  readonly diversions: string | undefined;
  /** For a table with a `select` among the diversions: a query that gives a row if rows are hidden from this session. */
  hidesRows(table: string): string | undefined;
}

export function hexOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('hex');
}

export function isInteger({ kind, array }: CatalogColumn): boolean {
  return !array && ['tinyint', 'smallint', 'mediumint', 'integer', 'bigint'].includes(kind);
}

/** A float of four bytes in the fewest digits that mean it: 0.1, and not 0.10000000149011612. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Object.is(Math.fround(short), value)) return short;
  }
  return value;
}
