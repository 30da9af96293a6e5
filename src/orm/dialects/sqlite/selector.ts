import { hash } from 'node:crypto';
import { BoundedCache } from '../../../model/bounded-cache.ts';

/** SQLite has no hash function. Where its driver cannot be given this one, the value itself is read in its place. */
export const MD5 = 'viewstack_md5';

/** Its drivers cannot interrupt a statement, but a function can throw. About one row in 16 pays for the call. */
const IN_TIME = 'viewstack_in_time';
export const TIME_CHECK = `(random() & 15 or ${IN_TIME}())`;

export const SAFE = Number.MAX_SAFE_INTEGER;

/** What we use of better-sqlite3. */
export interface SqliteDatabase {
  readonly open: boolean;
  readonly inTransaction: boolean;
  prepare(sql: string): SqliteStatement;
  pragma(source: string, options?: { simple: boolean }): unknown;
  function(name: string, options: { deterministic: boolean }, run: (value: unknown) => unknown): unknown;
  close(): unknown;
}

export type SqliteClass = new (file: string, options: object) => SqliteDatabase;

interface SqliteStatement {
  raw(on?: boolean): SqliteStatement;
  safeIntegers(on: boolean): SqliteStatement;
  all(parameters?: readonly unknown[]): unknown[];
  run(parameters: readonly unknown[]): unknown;
}

/** A statement that only reads. */
export interface Select {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  /** The instant of `performance.now()` at which its time checks fail. */
  readonly deadline?: number | undefined;
  /** Its rows are objects, as MikroORM would get them. Otherwise they are arrays of exact values. */
  readonly named?: boolean;
}

/** SQLite has no booleans, and its drivers bind every number as a float, which a text column would see as `7.0`. */
export function sqliteValue(value: unknown): unknown {
  return typeof value === 'boolean' || Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

function mayBeRounded(rows: readonly unknown[][]): boolean {
  for (const row of rows) {
    for (const value of row) if (typeof value === 'number' && (value > SAFE || value < -SAFE)) return true;
  }
  return false;
}

function narrow(value: unknown): unknown {
  return typeof value === 'bigint' && value <= SAFE && value >= -SAFE ? Number(value) : value;
}

/** A bare `count(*)` reads the smallest index, even one whose collation is unknown. `count(1)` does not. */
export function prepare(database: SqliteDatabase, sql: string): SqliteStatement {
  try {
    return database.prepare(sql);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'SQLITE_ERROR_MISSING_COLLSEQ') throw error;
    return database.prepare(sql.replaceAll('select count(*)', 'select count(1)'));
  }
}

/** Runs selects on one connection of better-sqlite3, and gives that the functions which the model's SQL calls. */
export class Selector {
  readonly #database: SqliteDatabase;
  readonly #statements = new BoundedCache<SqliteStatement>(500);
  #deadline: number | undefined;

  constructor(database: SqliteDatabase) {
    this.#database = database;
    database.function(MD5, { deterministic: true }, (value) =>
      value === null ? null : hash('md5', value instanceof Uint8Array ? value : String(value)),
    );
    database.function(IN_TIME, { deterministic: false }, () => {
      if (this.#deadline !== undefined && performance.now() >= this.#deadline) throw new Error('Out of time.');
      return 1;
    });
  }

  /** Throws if the statement needs a table or a function that this connection lacks. */
  prepare({ sql, named }: Select): SqliteStatement {
    if (named) return this.#database.prepare(sql);
    return (
      this.#statements.get(sql) ?? this.#statements.set(sql, prepare(this.#database, sql).raw().safeIntegers(false))
    );
  }

  /** Reading every integer as a bigint is slow, so only a result that needs it is read again that way. */
  run(select: Select, statement = this.prepare(select)): unknown[] {
    if (select.named) return statement.all(select.parameters);
    this.#deadline = select.deadline;
    const values = select.parameters.map(sqliteValue);
    const rows = statement.all(values) as unknown[][];
    if (!mayBeRounded(rows)) return rows;
    try {
      return (statement.safeIntegers(true).all(values) as unknown[][]).map((row) => row.map(narrow));
    } finally {
      statement.safeIntegers(false);
    }
  }
}
