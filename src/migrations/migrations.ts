import { join } from 'node:path';
import type { MikroORM } from '@mikro-orm/core';
import { sql } from 'kysely';
import type { Database } from '../orm/dialects/dialect.ts';
import type { AnyTables } from '../orm/dialects/tables.ts';
import { table } from '../orm/tables/table.ts';
import { tables } from '../orm/tables/tables.ts';
import { readTextFile } from '../skin/text-file.ts';
import { entitySchema } from './difference.ts';
import { migrationFiles } from './files.ts';
import { statementsOf } from './statements.ts';

/** `statements` counts those that have run. It matters only where a database commits each change to a table. */
const LOG = {
  schema_change: table({ file: 'varchar(191)', statements: 'integer', done: 'boolean' }, { key: ['file'] }),
};

const ENDS_TRANSACTION = /^(begin|commit|end|start\s+transaction|rollback(?!.*\bto\b))\b/i;

/** MikroORM's message starts with the statement, and the database's own is at its end. */
function reasonOf(error: unknown, statement = ''): string {
  return String((error as Error).message).replace(`${statement} - `, '');
}

/** The SQL files that change an app's own tables, and how far its database has come with them. */
export class Migrations {
  readonly folder: string;
  readonly #store;

  constructor(orm: MikroORM, folder: string) {
    this.folder = folder;
    this.#store = tables(LOG, { orm });
  }

  get database(): Database {
    return this.#store.place;
  }

  async pending(): Promise<string[]> {
    await this.#store.migrate();
    return (await this.#unfinished()).map(({ file }) => file);
  }

  /** Runs the pending ones in one transaction, and gives their files. Any number of processes may call it at once. */
  async run(): Promise<string[]> {
    // With nothing to do, a start needs no lock, and no right to change tables.
    const pending = await this.pending();
    if (pending.length === 0) return [];
    const { dialect } = this.database;
    const ran: string[] = [];
    const runAll = async (verify: () => Promise<void>): Promise<void> => {
      const files = (await this.#unfinished()).map((each) => ({ ...each, all: this.#read(each.file) }));
      for (const { file, all, statements } of files) {
        for (const [at, { text, line }] of all.entries()) {
          if (at < statements) continue;
          await sql
            .raw(text)
            .execute(this.#db)
            .catch((cause) => {
              throw new Error(`${join(this.folder, file)}:${line}: ${reasonOf(cause, text)}`, { cause });
            });
          await this.#note(file, at + 1, false);
        }
        await this.#note(file, all.length, true);
        ran.push(file);
      }
      await verify();
    };
    try {
      await dialect.migrating.guard(this.#db, (verify) =>
        this.#store.transaction(() => dialect.tables.alone(this.#db, () => runAll(verify))),
      );
    } catch (cause) {
      throw new Error(`A migration failed: ${(cause as Error).message}\n${await this.#aftermath(pending)}`, { cause });
    }
    return ran;
  }

  /** Counts a migration as run, for a database that has its changes already. */
  async record(file: string): Promise<void> {
    const pending = await this.pending();
    if (!pending.includes(file))
      throw new Error(`${file} is not waiting to run. These are: ${pending.join(', ') || 'none'}.`);
    await this.#note(file, 0, true);
  }

  /** The tables and columns that entities need, and the database lacks. */
  async missing(): Promise<string[]> {
    const { orm, dialect } = this.database;
    const missing: string[] = [];
    for (const each of entitySchema(orm).getTables()) {
      const { rows } = await dialect.tables.columnNames(each.name, each.schema).execute(this.#db);
      const present = rows.map(({ name }) => name.toLowerCase());
      const absent = each
        .getColumns()
        .filter(({ name, generated }) => !generated && !present.includes(name.toLowerCase()));
      missing.push(...(rows.length === 0 ? [each.name] : absent.map(({ name }) => `${each.name}.${name}`)));
    }
    return missing;
  }

  get #db(): AnyTables {
    return this.#store.db as unknown as AnyTables;
  }

  #read(file: string) {
    const path = join(this.folder, file);
    const statements = statementsOf(readTextFile(path), this.database.dialect.migrating.quoted);
    const own = statements.find(({ text }) => ENDS_TRANSACTION.test(text));
    if (own) throw new Error(`${path}:${own.line}: migrations run in a transaction already. Take this statement out.`);
    return statements;
  }

  async #unfinished(): Promise<{ file: string; statements: number }[]> {
    const log = await this.#store.db.selectFrom('schema_change').selectAll().execute();
    return migrationFiles(this.folder).flatMap((file) => {
      const { statements = 0, done = false } = log.find((row) => row.file === file) ?? {};
      return done ? [] : { file, statements };
    });
  }

  async #note(file: string, statements: number, done: boolean): Promise<void> {
    if (await this.#store.insertNew('schema_change', { file, statements, done })) return;
    await this.#store.db.updateTable('schema_change').set({ statements, done }).where('file', '=', file).execute();
  }

  /** What the log says once the transaction has been rolled back is what the database has kept. */
  async #aftermath(pending: readonly string[]): Promise<string> {
    const left = await this.#unfinished().catch(() => undefined);
    if (!left) return 'The database cannot be asked what it has kept.';
    const kept = pending.flatMap((file) => {
      const count = left.find((each) => each.file === file)?.statements;
      if (count === undefined) return file;
      return count === 0 ? [] : `the first ${count === 1 ? 'statement' : `${count} statements`} of ${file}`;
    });
    if (kept.length === 0) return 'Nothing was changed.';
    return (
      `This database cannot roll back a change to a table, so it has kept ${kept.join(' and ')}. ` +
      'Leave those as they are, and correct the rest: the next run goes on from there.'
    );
  }
}
