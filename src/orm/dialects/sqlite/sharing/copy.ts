import { statSync } from 'node:fs';
import { type Select, Selector, type SqliteClass, type SqliteDatabase } from '../selector.ts';

/** One file of a connection: the main one, or one that was attached. */
export interface DatabaseFile {
  readonly name: string;
  readonly file: string;
  /** Another file may have been given its path since. Undefined in memory. */
  readonly inode: number | undefined;
}

export function isLocked(error: unknown): boolean {
  const code = String((error as NodeJS.ErrnoException | undefined)?.code);
  // A transaction whose snapshot is out of date can never go on.
  return code.startsWith('SQLITE_BUSY') && code !== 'SQLITE_BUSY_SNAPSHOT';
}

/** A second connection to the same files, which only reads. It never waits for a lock. */
export class Copy {
  readonly #Database: SqliteClass;
  readonly #files: readonly DatabaseFile[];
  #open: { readonly database: SqliteDatabase; readonly selector: Selector } | undefined;

  constructor(Database: SqliteClass, files: readonly DatabaseFile[]) {
    this.#Database = Database;
    this.#files = files;
  }

  /** Undefined if only the first connection can run it, as with a function or a temporary table of the app's. */
  run(select: Select): unknown[] | undefined {
    let selector: Selector;
    let statement: ReturnType<Selector['prepare']>;
    try {
      this.#open ??= this.#connect();
      selector = this.#open.selector;
      statement = selector.prepare(select);
    } catch (error) {
      if (isLocked(error)) throw error;
      return undefined;
    }
    return selector.run(select, statement);
  }

  close(): void {
    this.#open?.database.close();
    this.#open = undefined;
  }

  #connect(): { database: SqliteDatabase; selector: Selector } {
    if (this.#files.some(({ file, inode }) => statSync(file).ino !== inode)) throw new Error('A file was replaced.');
    const [main, ...attached] = this.#files;
    const database = new this.#Database(main?.file ?? '', { readonly: true, fileMustExist: true, timeout: 0 });
    try {
      for (const { name, file } of attached) database.prepare('attach database ? as ?').run([file, name]);
      return { database, selector: new Selector(database) };
    } catch (error) {
      database.close();
      throw error;
    }
  }
}
