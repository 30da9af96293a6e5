import { setTimeout as sleep } from 'node:timers/promises';
import type { Sql } from '../../write/sql.ts';
import { type Client, throughKysely } from '../driver.ts';
import type { Locking } from '../locking.ts';
import { errors } from './errors.ts';
import { surviveRollbacks } from './rollbacks.ts';
import { TAKE_WRITE_LOCK } from './sharing/lock-waits.ts';

/** How long to wait for another process's write to the file. */
const BUSY_WAIT_MS = 10_000;

/** The driver begins without a lock, and would wait for one with the whole process stopped. This fails at once. */
async function takeWriteLock(transaction: Client): Promise<void> {
  const run = (statement: string): Promise<unknown[]> => throughKysely(transaction, statement, []);
  // In an app, `sharing/lock-waits.ts` has turned that wait off for good.
  const [setting] = (await run('pragma busy_timeout')) as { timeout: unknown }[];
  const timeout = Number(setting?.timeout);
  await run('commit');
  if (timeout) await run('pragma busy_timeout = 0');
  try {
    await run(TAKE_WRITE_LOCK);
  } catch (error) {
    await run('begin');
    throw error;
  } finally {
    if (timeout) await run(`pragma busy_timeout = ${timeout}`);
  }
}

async function begin(sql: Sql): Promise<void> {
  const { em } = sql;
  // The framework's own tables may be on an ORM that was never reflected.
  surviveRollbacks(sql);
  const deadline = Date.now() + BUSY_WAIT_MS;
  for (let pause = 2; ; pause = Math.min(pause * 2, 100)) {
    await em.begin();
    try {
      const transaction = em.getTransactionContext<Client>();
      if (transaction) await takeWriteLock(transaction);
      return;
    } catch (error) {
      // Gives the only connection back, so that pages are served meanwhile.
      await em.rollback();
      if (!errors.isBusy(error as Error) || Date.now() > deadline) throw error;
    }
    await sleep(pause);
  }
}

export const locking: Locking = { prepare: surviveRollbacks, begin, rowLock: () => undefined };
