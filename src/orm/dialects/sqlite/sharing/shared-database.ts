import type { DatabaseConnection } from 'kysely';
import { letOthersRun } from '../../../../model/fairness.ts';
import type { Terms } from '../../connections.ts';
import type { Execution } from '../../driver.ts';
import type { Select, SqliteClass, SqliteDatabase } from '../selector.ts';
import { Copy } from './copy.ts';
import { Costs } from './costs.ts';
import { Files } from './files.ts';
import { LockWaits } from './lock-waits.ts';
import { Readers } from './readers.ts';

/**
 * A transaction keeps this many changed pages in memory. Writing any to the file would lock readers out until it ends.
 * SQLite takes a multiple of 256 for "never".
 */
const PAGES_KEPT = 30_000;

/** A read in progress may overrun its deadline by this much, which lets a time check end it before a kill does. */
const GRACE_MS = 250;

type SharedRead = Select & Pick<Execution, 'asker'>;

type Rows = unknown[] | Promise<unknown[]>;

/** What there is to know once the file could be read, which may be after a wait. */
interface Others {
  readonly files: Files;
  readonly copy: Copy;
  readonly readers: Readers;
}

function tooSlow(): Error {
  return Object.assign(new Error('The statement ran past its time limit.'), { code: 'SQLITE_INTERRUPT' });
}

/**
 * The one connection that MikroORM has to a SQLite database, as the requests of an app share it. Slow reads go to other
 * processes, and quick ones to a second connection while the first is in someone's transaction.
 */
export class SharedDatabase {
  /** Whether the app has sent `begin` itself, with no transaction object. All its statements are then meant to join. */
  joinsAll = false;
  readonly #database: SqliteDatabase;
  readonly #terms: () => Terms;
  readonly #waits: LockWaits;
  readonly #costs: Costs;
  #others: Others | undefined;

  constructor(database: SqliteDatabase, terms: () => Terms) {
    this.#database = database;
    this.#terms = terms;
    this.#waits = new LockWaits(database);
    this.#costs = new Costs(database);
  }

  /** Takes over the waiting of the statements that go through Kysely. */
  cover(connection: DatabaseConnection): void {
    this.#waits.cover(connection, () => this.#others?.files.readersBlock && this.#others.readers.giveWay());
  }

  /** Runs a read of the open transaction. */
  within(here: () => Rows): Rows {
    const run = (): Rows => this.#waits.patiently(here);
    return letOthersRun()?.then(run) ?? run();
  }

  /** Runs a read that is in no transaction, in the best place. `here` runs it on the first connection. */
  read(read: SharedRead, here: () => Rows): Rows {
    return this.within(() => this.#place(read, here));
  }

  async close(): Promise<void> {
    this.#others?.copy.close();
    await this.#others?.readers.close();
  }

  #place(read: SharedRead, here: () => Rows): Rows {
    const database = this.#database;
    this.#others ??= this.#findOthers();
    this.joinsAll &&= database.inTransaction;
    const { files, copy } = this.#others;
    const { bytes } = files;
    if (bytes === undefined || this.joinsAll) return here();
    const occupied = database.inTransaction || this.#waits.holdsConnection;
    const quickly = (): Rows => (occupied ? copy.run(read) : undefined) ?? here();
    if (this.#costs.isBounded(read, bytes)) return quickly();
    if (!this.#costs.wasQuick(read)) return this.#elsewhere(this.#others, read, here);
    const started = performance.now();
    return Promise.resolve(quickly()).finally(() => this.#costs.note(read, performance.now() - started));
  }

  async #elsewhere({ readers }: Others, read: SharedRead, here: () => Rows): Promise<unknown[]> {
    const late = new AbortController();
    const untilDeadline = (read.deadline ?? Number.POSITIVE_INFINITY) + GRACE_MS - performance.now();
    const limit = Math.min(untilDeadline, this.#terms().timeout ?? Number.POSITIVE_INFINITY);
    const timer = Number.isFinite(limit) ? setTimeout(() => late.abort(tooSlow()), limit) : undefined;
    const abandoned = read.asker?.signal;
    try {
      const answer = await readers.run(read, abandoned ? AbortSignal.any([late.signal, abandoned]) : late.signal);
      if (!answer?.rows) return await here();
      this.#costs.note(read, answer.milliseconds);
      return answer.rows;
    } finally {
      clearTimeout(timer);
    }
  }

  #findOthers(): Others {
    const database = this.#database;
    const files = new Files(database);
    if (files.readersBlock) database.pragma(`cache_spill = ${PAGES_KEPT}`);
    return { files, copy: new Copy(database.constructor as SqliteClass, files.list), readers: new Readers(files.list) };
  }
}
