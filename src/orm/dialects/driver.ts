import type { Platform } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import { type Connections, nativeClientOf } from './connections.ts';
import { literal, type Syntax } from './syntax.ts';

/** Kysely's client, or one of its transactions. */
export type Client = ReturnType<AbstractSqlConnection['getClient']>;

/** The values of one row, in the order of a statement's columns. */
export type ResultRow = readonly unknown[];

/** A select whose columns are named `c0`, `c1` and so on. */
export interface Statement {
  /** With the driver's placeholders. */
  readonly sql: string;
  /** The text around the placeholders. */
  readonly pieces: readonly string[];
  readonly columnCount: number;
}

/** One run of a statement. */
export interface Execution {
  readonly statement: Statement;
  /** The statement's text, as the app's `onQuery` left it. */
  readonly sql: string;
  readonly parameters: readonly unknown[];
  /** The instant of `performance.now()` at which the database should end it. */
  readonly deadline?: number | undefined;
  /** Its `signal` is made on first use, so only a slow statement should ask for it. */
  readonly asker?: { readonly signal?: AbortSignal | undefined } | undefined;
}

/** Whole milliseconds, and never 0, which a database takes for no limit. */
export function timeUntil(deadline: number): number {
  return Math.max(1, Math.ceil(deadline - performance.now()));
}

/** Runs a statement on one connection, in the given transaction if there is one. */
export type Driver = (execution: Execution, transaction: Client | undefined) => ResultRow[] | Promise<ResultRow[]>;

/** The statement that has a placeholder between each two of `pieces`. */
export function statementOf(syntax: Syntax, pieces: readonly string[], columnCount: number): Statement {
  return { sql: pieces.reduce((done, piece, index) => done + syntax.placeholder(index) + piece), pieces, columnCount };
}

/** The text with each value in its place. */
export function withValues(syntax: Syntax, platform: Platform, { statement, sql, parameters }: Execution): string {
  if (!sql.includes(statement.sql)) return platform.formatQuery(sql, parameters);
  const filled = statement.pieces.reduce(
    (done, piece, index) => done + literal(syntax, platform, parameters[index - 1]) + piece,
  );
  return sql.replace(statement.sql, () => filled);
}

/** Kysely hands `sql` to the database's own driver as it is. */
export async function throughKysely(client: Client, sql: unknown, parameters: readonly unknown[]): Promise<unknown[]> {
  const query = { kind: 'RawNode', sqlFragments: [sql], parameters: [] };
  const compiled = { sql, parameters, query, queryId: { queryId: 'viewstack' } };
  return (await client.executeQuery(compiled as Parameters<Client['executeQuery']>[0])).rows;
}

/** Works with any Kysely dialect. Columns are named `c0`, `c1` and so on, so an object's values come in their order. */
export async function selectRows(client: Client, sql: string, parameters: readonly unknown[]): Promise<ResultRow[]> {
  return (await throughKysely(client, sql, parameters)).map((row) => Object.values(row as object));
}

const drivers = new WeakMap<AbstractSqlConnection, Driver>();

export function knownDriver(connection: AbstractSqlConnection): Driver | undefined {
  return drivers.get(connection);
}

export async function chooseDriver(connection: AbstractSqlConnection, connections: Connections): Promise<Driver> {
  await connection.ensureConnection();
  const driver = connections.driver(connection, await nativeClientOf(connection));
  drivers.set(connection, driver);
  return driver;
}
