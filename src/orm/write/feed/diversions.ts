import type { MikroORM } from '@mikro-orm/core';
import { qualified, type TableName } from '../../dialects/catalog.ts';
import type { Sql } from '../sql.ts';

type Event = 'select' | 'update' | 'delete' | 'lock' | 'replace' | 'rollback' | 'repeat';

const known = new WeakMap<MikroORM, ReadonlySet<string>>();

/** Whether a trigger, a rule, a policy or a grant may make a statement on this table do something other than it says. */
export async function isDiverted(sql: Sql, orm: MikroORM, table: string, event: Event): Promise<boolean> {
  const { diversions } = sql.dialect.storedRows;
  if (diversions === undefined) return false;
  if (!known.has(orm)) {
    const rows = (await sql.rows(diversions)) as unknown as (TableName & { event: Event })[];
    known.set(orm, new Set(rows.map((row) => `${row.event} ${qualified(row).toLowerCase()}`)));
  }
  return known.get(orm)?.has(`${event} ${table.toLowerCase()}`) ?? false;
}
