import { type LogContext, RequestContext } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { isAbandonment, type ModelContext } from '../../model/context.ts';
import { deadlineOf, OutOfTime } from '../../model/time-limit.ts';
import { readPreference } from '../binding.ts';
import type { ResultRow } from '../dialects/driver.ts';
import { type Client, chooseDriver, knownDriver, withValues } from '../dialects/driver.ts';
import type { Reading } from './reading.ts';
import type { SlottedStatement } from './statement.ts';

export interface ObservedQuery {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  readonly milliseconds: number;
  /** Undefined if the query failed. */
  readonly rows: number | undefined;
}

export type QueryListener = (query: ObservedQuery) => void;

function listenersOf(context: ModelContext): Set<QueryListener> {
  return context.once(observeQueries, () => new Set());
}

/** Tells `listener` of each query that the model reads with in this context, until the returned function is called. */
export function observeQueries(context: ModelContext, listener: QueryListener): () => void {
  listenersOf(context).add(listener);
  return () => void listenersOf(context).delete(listener);
}

export async function observed<R>(
  { context }: Reading,
  sql: string,
  parameters: readonly unknown[],
  run: () => R[] | Promise<R[]>,
  also?: QueryListener,
): Promise<R[]> {
  const started = performance.now();
  let rows: R[] | undefined;
  try {
    rows = await run();
    return rows;
  } finally {
    const query = { sql, parameters, milliseconds: performance.now() - started, rows: rows?.length };
    also?.(query);
    for (const listener of listenersOf(context)) listener(query);
  }
}

function openTransaction({ em }: Reading): Client | undefined {
  const transaction = em.getTransactionContext<Client & { isCommitted?: boolean; isRolledBack?: boolean }>();
  return transaction?.isCommitted || transaction?.isRolledBack ? undefined : transaction;
}

/** Every statement that the model reads with is run here. */
export async function execute(reading: Reading, statement: SlottedStatement): Promise<ResultRow[]> {
  const { orm, em, dialect, context } = reading;
  const transaction = openTransaction(reading);
  const replica = !transaction && orm.config.get('preferReadReplicas') && !readPreference(context).primary;
  const connection: AbstractSqlConnection = em.getConnection(replica ? 'read' : 'write');
  const values = statement.slots.map((slot) => reading.values[slot]);
  const sql = orm.config.get('onQuery')(statement.sql, values);
  // A statement that is cut short may take the app's transaction with it.
  const deadline = transaction ? undefined : deadlineOf(context);
  const execution = { statement, sql, parameters: values, deadline, asker: context };

  function log({ milliseconds, rows }: ObservedQuery): void {
    const own = em.getLoggerContext({ disableContextResolution: true });
    const detailed = orm.config.getLogger().isEnabled('query-params', own);
    const text = detailed ? withValues(dialect.syntax, em.getPlatform(), execution) : sql;
    const entry: LogContext = { ...own, params: values, took: Math.round(milliseconds) };
    if (rows === undefined) entry.level = 'error';
    else entry.results = rows;
    // The method is protected, but it alone knows the connection's name and the slow query log.
    (connection as unknown as { logQuery(sql: string, entry: LogContext): void }).logQuery(text, entry);
  }

  try {
    const driver = knownDriver(connection) ?? (await chooseDriver(connection, dialect.connections));
    const run = (within: Client | undefined): Promise<ResultRow[]> =>
      observed(reading, sql, values, () => driver(execution, within), log);
    if (transaction || !em.getSessionContext()) return await run(transaction);
    // Row-level security. With MikroORM's `connection` strategy, the pool takes the settings from the request context.
    return await RequestContext.create(em, () => em.withSessionContext(undefined, run, connection));
  } catch (error) {
    if (isAbandonment(context, error)) throw error;
    if (deadline !== undefined && performance.now() >= deadline) throw new OutOfTime({ cause: error });
    throw em.getDriver().convertException(error as Error);
  }
}
