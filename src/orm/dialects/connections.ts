import type { MikroORM } from '@mikro-orm/core';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { DatabaseConnection } from 'kysely';
import type { Driver } from './driver.ts';

/** Lets a person see their own write, where reads go to replicas. */
export interface Replication {
  /** How far the primary's log has got. */
  position(primary: AbstractSqlConnection): Promise<string>;
  /** `position` has been through a cookie, and may be any text. */
  hasReached(replica: AbstractSqlConnection, position: string): Promise<boolean>;
}

/** What an ORM's connections must keep to. */
export interface Terms {
  readonly readOnly?: true;
  /** In whole milliseconds. The database ends a statement that runs for longer. */
  readonly timeout?: number;
  /** An app's requests share them, so none may hold up the others. */
  readonly shared?: true;
}

/** Readies the connections of one pool. */
export interface Settler {
  /** Called before a connection is asked for, where the terms also concern the pool. */
  pool?(terms: Terms): void;
  /** Gives the statement that the connection's session needs, if any, for the caller to run. */
  connection(connection: DatabaseConnection, terms: Terms): Promise<string | undefined>;
}

/** How an ORM's open connections are used. `native` is what `nativeClientOf` gives. */
export interface Connections {
  /** The fastest way to read exact values from this connection. */
  driver(connection: AbstractSqlConnection, native: object): Driver;
  /** Where nothing else can end a statement at its deadline: a condition on each row, which fails once that has passed. */
  readonly timeCheck?: string;
  /** How to keep to the terms, and to keep a server's settings from changing what values mean. */
  settler(orm: MikroORM, native: object, connection: AbstractSqlConnection, terms: () => Terms): Settler;
  /** Undefined where the database cannot say how far a replica has got. */
  readonly replication: Replication | undefined;
}

/** The driver's own pool or database. An empty object where the app gave MikroORM a Kysely dialect of its own. */
export async function nativeClientOf(connection: AbstractSqlConnection): Promise<object> {
  try {
    return Object(await connection.getNativeClient());
  } catch {
    return {};
  }
}
