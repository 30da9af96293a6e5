import type { Transaction } from '@mikro-orm/core';
import type { Sql } from '../sql.ts';

interface Client {
  executeQuery(query: { sql: string }, ...rest: unknown[]): Promise<{ numAffectedRows?: bigint; rows: unknown[] }>;
}

/** MikroORM also reads while it writes: what the database has filled in, and once a server's settings. */
const READS = /^(select|show)\b/;

const counting = new WeakSet<object>();

/** Whether a statement on this connection is one that the feed knows of. */
export function isCounted(ctx: unknown): boolean {
  return counting.has(ctx as object);
}

/** How many rows some statements wrote. MikroORM keeps that to itself, so it is taken from their connection. */
export class RowCount {
  /** Undefined while no statement has written. */
  rows: number | undefined;
  /** To give MikroORM in place of the transaction. */
  readonly ctx: Transaction;
  readonly #sql: Sql;

  /** `replaces`: the table makes room for a unique value by deleting the row that has it, which must not happen. */
  constructor(sql: Sql, replaces = false) {
    const { em } = sql;
    const client = (em.getTransactionContext() ?? em.getConnection('write').getClient()) as Client;
    const executeQuery: Client['executeQuery'] = async (query, ...rest) => {
      const text = replaces ? sql.dialect.writing.withoutReplacing?.(query.sql) : undefined;
      const result = await client.executeQuery(text === undefined ? query : { ...query, sql: text }, ...rest);
      if (!READS.test(query.sql)) this.rows = (this.rows ?? 0) + Number(result.numAffectedRows ?? result.rows.length);
      return result;
    };
    this.#sql = sql;
    this.ctx = new Proxy(client, {
      get(target, name) {
        const member = name === 'executeQuery' ? executeQuery : Reflect.get(target, name);
        return typeof member === 'function' ? member.bind(target) : member;
      },
    });
    counting.add(this.ctx);
  }

  async run(statement: string, values: unknown[] = []): Promise<void> {
    const { em, loggerContext } = this.#sql;
    await em.getDriver().execute(statement, values, 'run', this.ctx, loggerContext);
  }
}
