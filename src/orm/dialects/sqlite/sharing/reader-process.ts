// The program of a reader. It is a process and not a thread, because nothing can end a thread inside a statement.

import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { type SqliteClass, TIME_CHECK } from '../selector.ts';
import { Copy, type DatabaseFile } from './copy.ts';
import type { Answer, Question } from './reader.ts';

/** An app that was killed cannot end its readers, and this process hears nothing while it is inside a statement. */
const WATCHDOG = `setInterval(() => process.ppid === ${process.ppid} || process.kill(process.pid, 'SIGKILL'), 1000)`;

const PART = 2000;

/** The time check adds half to a plain scan. A read with this long to run does without, and is killed if it is late. */
const UNCHECKED_MS = 1000;

const Database: SqliteClass = createRequire(import.meta.resolve('@mikro-orm/sqlite'))('better-sqlite3');
const copy = new Copy(Database, JSON.parse(process.argv[2] ?? '[]') as DatabaseFile[]);

function send(message: Answer | unknown[] | 'ready'): void {
  process.send?.(message, () => {});
}

function answer({ timeLeft, ...select }: Question): Answer {
  const started = performance.now();
  try {
    const sql = (timeLeft ?? 0) > UNCHECKED_MS ? select.sql.replaceAll(TIME_CHECK, '1') : select.sql;
    const rows = copy.run({ ...select, sql, deadline: timeLeft === undefined ? undefined : started + timeLeft });
    return { rows, milliseconds: performance.now() - started };
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    return { failure: { message, code } };
  }
}

// A signal to the app's whole group must leave its open requests time to finish.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => {});
process.on('message', (question: Question) => {
  const found = answer(question);
  const rows = ('rows' in found && found.rows) || [];
  // A long result goes in parts, since the app takes each message in without a pause.
  for (let at = 0; at < rows.length; at += PART) send(rows.slice(at, at + PART));
  send(rows.length > 0 ? { ...found, rows: [] } : found);
});
send('ready');
new Worker(WATCHDOG, { eval: true }).unref();
