import { type ChangeSet, EventType, helper } from '@mikro-orm/core';
import type { Key } from '../../model/record.ts';
import type { RowWrite } from '../../model/write/writer.ts';
import { columnsToKey, type EntityBinding, keyOfEntity } from '../binding.ts';
import { createEntity } from './entities.ts';
import { type Exact, exactOf, type Payload, putExactValues } from './exact-writes.ts';
import type { RowCount } from './feed/counting.ts';
import { insertRows } from './feed/statements.ts';
import { storedTables, tableNameOf } from './feed/tables.ts';
import { insertedKey } from './inserted-key.ts';
import { sharesColumns } from './shared-columns.ts';
import type { Sql } from './sql.ts';
import { Refused } from './violations.ts';

// New rows that share their statements. A failure does not say which row is at fault, so the caller tries fewer.

type Change = ChangeSet<object>;

/** Not where the app's code runs for each row: it may count on finding the rows before it in the table. */
export function mayGoTogether({ em }: Sql, { meta, keyColumns }: EntityBinding, rows: readonly RowWrite[]): boolean {
  const events = em.getEventManager();
  const subtypes = Object.values(meta.root.discriminatorMap ?? {}).map((type) => em.getMetadata().get(type));
  const isPlain = [meta, ...subtypes].every(
    (each) =>
      each.inheritanceType !== 'tpt' &&
      !each.tptParent &&
      !sharesColumns(each) &&
      ![EventType.beforeCreate, EventType.afterCreate].some((event) => events.hasListeners(event, each)),
  );
  return isPlain && !rows.some(({ adjust }) => adjust) && !keyColumns.some(({ storage }) => storage === 'datetime');
}

/** Makes the entities, and flushes once. As in `flushOne`, they are then forgotten. */
export async function flushTogether(sql: Sql, binding: EntityBinding, rows: readonly RowWrite[]): Promise<Key[]> {
  const { em } = sql;
  const identityMap = em.getUnitOfWork().getIdentityMap();
  const before = new Set(identityMap);
  if (before.size > 0) await em.flush();
  const made = new Map<object, Exact>();
  for (const { values } of rows) made.set(...(await createEntity(sql, binding, values)));
  // Two keys that round alike have made one entity.
  if (made.size < rows.length) throw new Refused('unique', binding);
  for (const exact of made.values()) exact.together = true;
  await em.persist([...made.keys()]).flush();
  for (const each of [...identityMap]) if (!before.has(each)) identityMap.delete(each);
  return [...made.values()].map(({ key }) => key as Key);
}

/** Neighbours can share a statement if they leave out the same columns, of those where that is not the same as NULL. */
export async function runsOf<C extends Pick<Change, 'meta' | 'payload'>>(
  sql: Sql,
  binding: EntityBinding,
  changes: readonly C[],
): Promise<C[][]> {
  const columns = (await storedTables(sql, binding.orm)).get(tableNameOf(sql, binding.meta))?.columns ?? [];
  const nullIfLeftOut = new Set(
    columns.filter((each) => each.nullable && /^(null)?$/i.test(each.default ?? '')).map(({ name }) => name),
  );
  const telling = binding.meta.root.props.filter(
    (prop) => prop.primary || prop.default != null || prop.fieldNames?.some((name) => !nullIfLeftOut.has(name)),
  );
  const runs: C[][] = [];
  let last: string | undefined;
  for (const change of changes) {
    const payload: Payload = change.payload;
    const shape = change.meta.className + telling.map(({ name }) => Number(payload[name] === undefined)).join('');
    if (shape === last) runs.at(-1)?.push(change);
    else runs.push([change]);
    last = shape;
  }
  return runs;
}

async function keyOf(sql: Sql, { entity, payload }: Change, exact: Exact, sent: Payload, given: boolean): Promise<Key> {
  const { binding } = exact;
  if (given || !binding.meta.getPrimaryProps()[0]?.autoincrement) return insertedKey(sql, entity, exact, payload, sent);
  // The database names only its last serial exactly.
  const key = keyOfEntity(binding, entity);
  if (!Number.isSafeInteger(Number(key))) throw new Refused('range', binding);
  return typeof key === 'bigint' ? columnsToKey(binding, [String(key)]) : key;
}

/** Stores the change sets of `flushTogether`, in their order. `insert` runs MikroORM's own statements. */
export async function insertTogether(
  sql: Sql,
  binding: EntityBinding,
  changes: readonly Change[],
  insert: (changes: Change[], count: RowCount) => Promise<void>,
): Promise<void> {
  for (const run of await runsOf(sql, binding, changes)) {
    const { entity, meta } = run[0] as Change;
    const keyGiven = helper(entity).hasPrimaryKey();
    const staged: [Change, Awaited<ReturnType<typeof putExactValues>>][] = [];
    for (const change of run) staged.push([change, await putExactValues(sql, change)]);
    await insertRows(
      { sql, binding, meta },
      run.length,
      (count) => insert(run, count),
      async () => {
        const keys: Key[] = [];
        for (const [change, { sent, replaced }] of staged) {
          const exact = exactOf.get(change.entity) as Exact;
          Object.assign(change.payload, replaced);
          exact.key = await keyOf(sql, change, exact, sent, keyGiven);
          keys.push(exact.key);
        }
        return keys;
      },
    );
  }
}
