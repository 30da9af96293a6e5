import type { SchemaDifference, SqlEntityManager } from '@mikro-orm/sql';
import type { AnyTables } from './tables.ts';

/** What changing the app's own tables needs. */
export interface Migrating {
  /** Matches a string, a quoted name or a comment: whatever may hold a semicolon that ends no statement. */
  readonly quoted: RegExp;
  /** The SQL that makes a difference good. `generate` gives MikroORM's. */
  script(difference: SchemaDifference, generate: () => string, em: SqlEntityManager): Promise<string>;
  /** Runs `transaction`, in which migrations run. It is to call `verify` before it commits. */
  guard(db: AnyTables, transaction: (verify: () => Promise<void>) => Promise<void>): Promise<void>;
}

/** For a database that changes a table in place, and checks its foreign keys as it goes. */
export function inPlace(quoted: RegExp): Migrating {
  return {
    quoted,
    script: async (_difference, generate) => generate(),
    guard: (_db, transaction) => transaction(async () => {}),
  };
}
