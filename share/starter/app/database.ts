import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { MikroORM } from '@mikro-orm/sqlite';
import { migrate } from 'viewstack';
import { entities } from './entities.ts';

export async function connect(file = process.env.DATABASE_URL ?? 'data/app.sqlite'): Promise<MikroORM> {
  mkdirSync(dirname(file), { recursive: true });
  const orm = await MikroORM.init({
    dbName: file,
    entities,
    // Keeps schema diffs and migrations from dropping the tables of Viewstack's accounts.
    schemaGenerator: { skipTables: [/^viewstack_/] },
  });
  // After changing entities.ts: npx viewstack migration make <name>
  await migrate(orm, new URL('migrations', import.meta.url));
  return orm;
}
