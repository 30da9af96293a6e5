import type { SqlEntityManager, TableDifference } from '@mikro-orm/sql';
import { sql } from 'kysely';
import type { Migrating } from '../migrating.ts';
import type { AnyTables } from '../tables.ts';
import { syntax } from './syntax.ts';

// SQLite changes a table by making another, copying the rows, and dropping the first.

const quote = (name: string): string => `\`${name}\``;

/** The triggers that were made by hand. They go with the table, and MikroORM only makes again those of an entity. */
async function triggersOf({ toTable }: TableDifference, em: SqlEntityManager): Promise<string[]> {
  const query = "select name, sql from sqlite_master where type = 'trigger' and tbl_name = ?";
  const found = await em.execute<{ name: string; sql: string }[]>(query, [toTable.name]);
  const declared = toTable.getTriggers().flatMap(({ name, events }) => [name, ...events.map((on) => `${name}_${on}`)]);
  return found.filter(({ name }) => !declared.includes(name)).map((trigger) => `${trigger.sql};`);
}

/** In place of MikroORM's copying, which gives a new column NULL and not its default, and forgets the last key. */
function replacement({ fromTable, toTable, renamedColumns }: TableDifference, copy: string): string[] {
  const formerly = new Map(Object.entries(renamedColumns).map(([before, { name }]) => [name, before]));
  const source = (name: string): string => formerly.get(name) ?? name;
  const columns = toTable.getColumns();
  const kept = columns.filter(({ name, generated }) => !generated && fromTable.getColumn(source(name)));
  const [to, from] = [kept.map(({ name }) => quote(name)), kept.map(({ name }) => quote(source(name)))];
  const [table, copyText] = [quote(toTable.name), syntax.string(copy)];
  const lastKey = `select ${copyText}, seq from sqlite_sequence where name = ${syntax.string(toTable.name)}`;
  return [
    ...(columns.some(({ autoincrement }) => autoincrement) ? [`insert into sqlite_sequence ${lastKey};`] : []),
    `insert into ${quote(copy)} (${to.join(', ')}) select ${from.join(', ')} from ${table};`,
    `drop table ${table};`,
    // Without it, the renaming fails on each view and trigger that names the table.
    'pragma legacy_alter_table = on;',
    `alter table ${quote(copy)} rename to ${table};`,
    'pragma legacy_alter_table = off;',
  ];
}

/**
 * `add column` takes only a constant default. And where MikroORM tries that first and then rebuilds, it loses the new
 * column's check. A check that has changed makes it rebuild at once.
 */
function forceRebuild(change: TableDifference): void {
  const computed = Object.values(change.addedColumns).some((column) => /^(current_|\()/i.test(String(column.default)));
  if (computed || Object.keys(change.addedChecks).length > 0) {
    change.changedChecks[''] = { name: '', expression: '' };
  }
}

const script: Migrating['script'] = async ({ changedTables }, generate, em) => {
  const changes = Object.values(changedTables);
  changes.forEach(forceRebuild);
  let text = generate().replace(/^pragma foreign_keys = (on|off);\n/gm, '');
  for (const change of changes) {
    const copy = `${change.toTable.name}__temp_alter`;
    const start = text.indexOf(`insert into ${quote(copy)} select`);
    if (start < 0) continue;
    const end = text.indexOf('\n', text.indexOf(`alter table ${quote(copy)} rename to`, start));
    const statements = [...replacement(change, copy), ...(await triggersOf(change, em))];
    text = text.slice(0, start) + statements.join('\n') + text.slice(end);
  }
  return text;
};

/** How many rows of each table refer to a row that is not there. */
async function orphans(db: AnyTables): Promise<Map<string, number>> {
  const query = sql<{ table: string; parent: string; count: number }>`
    select "table", parent, count(*) as count from pragma_foreign_key_check group by 1, 2`;
  const { rows } = await query.execute(db);
  return new Map(rows.map(({ table, parent, count }) => [`"${table}" would refer to no row of "${parent}"`, count]));
}

/** With foreign keys on, dropping a table deletes its children. They can be turned off only outside a transaction. */
const guard: Migrating['guard'] = async (db, transaction) => {
  const [setting] = (await sql<{ foreign_keys: number }>`pragma foreign_keys`.execute(db)).rows;
  const before = await orphans(db);
  await sql`pragma foreign_keys = off`.execute(db);
  try {
    await transaction(async () => {
      const [broken] = [...(await orphans(db))].find(([link, count]) => count > (before.get(link) ?? 0)) ?? [];
      if (broken) throw new Error(`rows of ${broken}. A delete does not cascade in a migration.`);
    });
  } finally {
    await sql`pragma legacy_alter_table = off`.execute(db);
    await sql`pragma foreign_keys = ${sql.raw(setting?.foreign_keys ? 'on' : 'off')}`.execute(db);
  }
};

export const migrating: Migrating = {
  quoted: /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[\s\S]*?\*\//,
  script,
  guard,
};
