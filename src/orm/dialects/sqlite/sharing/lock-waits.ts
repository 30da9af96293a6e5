import { setTimeout as sleep } from 'node:timers/promises';
import type { DatabaseConnection } from 'kysely';
import { letOthersRun } from '../../../../model/fairness.ts';
import type { SqliteDatabase } from '../selector.ts';
import { isLocked } from './copy.ts';

const LONGEST_PAUSE_MS = 50;

/** They take no lock. */
const OPENS = /^\s*(begin(\s+deferred)?(\s+transaction)?[\s;]*$|savepoint\b|pragma\b)/i;
const COMMITS = /^\s*(commit|end|release)\b/i;
/** `locking.ts` gives the connection back between its tries. */
export const TAKE_WRITE_LOCK = 'begin immediate';

/** Waits for a locked file in the place of SQLite, which would stop the whole process meanwhile. */
export class LockWaits {
  /** Whether a statement is waiting with the ORM's connection in its hands. */
  holdsConnection = false;
  readonly #database: SqliteDatabase;
  readonly #patience: number;
  /** The present spell of refusals. Statements that have stood in line through it do not each wait again. */
  #spell = { since: 0, latest: Number.NEGATIVE_INFINITY };

  constructor(database: SqliteDatabase) {
    this.#database = database;
    this.#patience = Number(database.pragma('busy_timeout', { simple: true }));
    database.pragma('busy_timeout = 0');
  }

  /** Gives what `attempt` does, as soon as it finds the file unlocked. */
  patiently<R>(attempt: () => R | Promise<R>): R | Promise<R> {
    const again = (error: unknown): Promise<R> => this.#retry(error, attempt, performance.now());
    try {
      const result = attempt();
      return result instanceof Promise ? result.catch(again) : result;
    } catch (error) {
      return again(error);
    }
  }

  /** Makes the ORM's own statements wait in the same way. `blocked` is called each time that one is refused. */
  cover(connection: DatabaseConnection, blocked: () => void): void {
    const execute = connection.executeQuery.bind(connection);
    let holdsLock = false;
    connection.executeQuery = async <R>(...call: Parameters<typeof execute>) => {
      const [{ sql }] = call;
      await letOthersRun();
      holdsLock &&= this.#database.inTransaction;
      try {
        return await execute<R>(...call);
      } catch (error) {
        // A transaction that has read holds up the writer that it would be waiting for.
        if (!isLocked(error) || sql === TAKE_WRITE_LOCK || (holdsLock && !COMMITS.test(sql))) throw error;
        const attempt = (): ReturnType<typeof execute<R>> => {
          blocked();
          return execute<R>(...call);
        };
        return await this.#holding(() => this.#retry(error, attempt, this.#spellStart()));
      } finally {
        holdsLock ||= this.#database.inTransaction && !OPENS.test(sql);
      }
    };
  }

  #spellStart(): number {
    const now = performance.now();
    if (now - this.#spell.latest > LONGEST_PAUSE_MS) this.#spell = { since: now, latest: now };
    return this.#spell.since;
  }

  async #holding<R>(wait: () => Promise<R>): Promise<R> {
    this.holdsConnection = true;
    try {
      const result = await wait();
      this.#spell.latest = Number.NEGATIVE_INFINITY;
      return result;
    } catch (error) {
      this.#spell.latest = performance.now();
      throw error;
    } finally {
      this.holdsConnection = false;
    }
  }

  async #retry<R>(first: unknown, attempt: () => R | Promise<R>, since: number): Promise<R> {
    let error = first;
    for (let pause = 1; isLocked(error) && performance.now() - since < this.#patience; pause *= 2) {
      await sleep(Math.min(pause, LONGEST_PAUSE_MS));
      try {
        return await attempt();
      } catch (next) {
        error = next;
      }
    }
    throw error;
  }
}
