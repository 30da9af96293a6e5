import { type Stats, statSync } from 'node:fs';
import type { SqliteDatabase } from '../selector.ts';
import type { DatabaseFile } from './copy.ts';

const FRESH_MS = 1000;

/** Each gives a row if the app has made its connection answer differently from a new one. */
const DIFFERENCES = [
  'select 1 from pragma_function_list group by name having min(builtin) < max(builtin)',
  'select 1 from sqlite_temp_schema',
  "select 1 from pragma_locking_mode where locking_mode = 'exclusive'",
];

function find(file: string): Stats | undefined {
  return statSync(file, { throwIfNoEntry: false });
}

/** The files of one connection, and whether a second connection to them would read the same. */
export class Files {
  readonly list: readonly DatabaseFile[];
  /** Without a write-ahead log, a reader keeps a writer waiting. */
  readonly readersBlock: boolean;
  readonly #alike: boolean;
  #bytes: number | undefined;
  #measuredAt = Number.NEGATIVE_INFINITY;

  constructor(database: SqliteDatabase) {
    const all = database.pragma('database_list') as DatabaseFile[];
    this.list = all
      .filter(({ name }) => name !== 'temp')
      .map(({ name, file }) => ({ name, file, inode: find(file)?.ino }));
    this.readersBlock = database.pragma('journal_mode', { simple: true }) !== 'wal';
    this.#alike =
      this.list.every(({ inode }) => inode !== undefined) &&
      typeof database.pragma('page_size', { simple: true }) === 'number' &&
      DIFFERENCES.every((sql) => database.prepare(sql).all().length === 0);
  }

  /** Their size. Undefined where no second connection will do: in memory, or where the app has changed its connection. */
  get bytes(): number | undefined {
    const now = performance.now();
    if (!this.#alike || now - this.#measuredAt < FRESH_MS) return this.#bytes;
    this.#measuredAt = now;
    this.#bytes = this.list.reduce((sum, { file }) => sum + (find(file)?.size ?? 0), 0);
    return this.#bytes;
  }
}
