import type { ModelContext } from '../../model/context.ts';
import { NotFoundError } from '../../model/errors.ts';
import type { Key } from '../../model/record.ts';
import { inBatches } from '../../model/write/shapes.ts';
import type { KeyedRowWrite, RowWrite, Writer } from '../../model/write/writer.ts';
import { type EntityBinding, entityManager } from '../binding.ts';
import { scalarColumn } from '../column.ts';
import type { Lock } from './cascade.ts';
import { cannotHold } from './column-values.ts';
import { findDependents, removeRecords } from './deletion.ts';
import { insertDirectly } from './direct.ts';
import { updateDirectly, updateTogether } from './direct-updates.ts';
import { assignValues, createEntity, flushOne, loadEntity } from './entities.ts';
import { isDiverted } from './feed/diversions.ts';
import { homeOf } from './feed/home.ts';
import { findRemaining } from './feed/statements.ts';
import { tableNameOf } from './feed/tables.ts';
import { Sql } from './sql.ts';
import { flushTogether, mayGoTogether } from './together.ts';
import { enclosing, transact } from './transaction.ts';
import { findDuplicates, uniqueSets } from './uniques.ts';
import { attempt, explain } from './violations.ts';

function insertRow(sql: Sql, binding: EntityBinding, { values, adjust }: RowWrite): Promise<Key | undefined> {
  return flushOne(
    sql,
    () => createEntity(sql, binding, values),
    async (entity) => {
      await adjust?.(entity);
      sql.em.persist(entity);
    },
  );
}

async function insertMany(sql: Sql, binding: EntityBinding, rows: readonly RowWrite[]): Promise<Key[]> {
  return (await insertDirectly(sql, binding, rows)) ?? flushTogether(sql, binding, rows);
}

async function updateRow(sql: Sql, binding: EntityBinding, write: KeyedRowWrite): Promise<Key | undefined> {
  const { key, values, adjust } = write;
  const found = await updateDirectly(sql, binding, write);
  if (found !== undefined) return found ? key : undefined;
  return flushOne(
    sql,
    () => loadEntity(sql, binding, key),
    async (entity, exact) => {
      await assignValues(sql, entity, exact, values);
      await adjust?.(entity);
    },
  );
}

/** Writes an entity's records through the context's EntityManager, so that the app's hooks and subscribers run. */
export function createOrmWriter(binding: EntityBinding): Writer {
  const sqlFor = (context: ModelContext): Sql => new Sql(entityManager(binding.orm, context), binding.dialect);
  let uniques: string[][] | undefined;
  return {
    home: homeOf(binding),
    flush: (context) => sqlFor(context).em.flush(),
    transaction: (context, work) => transact(binding, context, work),
    inTransaction: (context) => enclosing(binding, context) !== undefined,

    async insert(rows, context, options) {
      if (options?.together && rows.length > 1 && mayGoTogether(sqlFor(context), binding, rows))
        return attempt({ binding }, () => insertMany(sqlFor(context), binding, rows));
      const keys: Key[] = [];
      for (const [row, write] of rows.entries()) {
        keys.push((await attempt({ binding, row }, () => insertRow(sqlFor(context), binding, write))) as Key);
      }
      return keys;
    },

    async update(rows, context) {
      const stored = await updateTogether(sqlFor(context), binding, rows);
      for (const [row, write] of rows.entries()) {
        const alone = (): Promise<Key | undefined> => updateRow(sqlFor(context), binding, write);
        const key = stored.has(write) ? write.key : await attempt({ binding, row }, alone);
        // The row is locked, so only this transaction can have deleted it. A custom action then has nothing to do.
        if (key === undefined && Object.keys(write.values).length > 0)
          throw new NotFoundError(context.locale.t('write.not_found'));
        if (key !== undefined) write.stored?.(key);
      }
    },

    remove: (keys, context, options) =>
      attempt({ binding, removing: true }, () => removeRecords(sqlFor(context), binding, keys, options?.partly)),

    async lock(keys, context, options) {
      const lock = binding.dialect.locking.rowLock(options?.referrers ?? false);
      if (!lock) return;
      const sql = sqlFor(context);
      // A user who may delete rows and not update them goes without the lock.
      if (await isDiverted(sql, binding.orm, tableNameOf(sql, binding.meta), 'lock')) return;
      const order = binding.keyColumns.map((column) => sql.column(column));
      for (const batch of inBatches(keys)) {
        await sql.rows(
          `select 1 from ${sql.table(binding.meta)} where ${sql.hasKey(binding, batch)} order by ${order} ${lock}`,
        );
      }
    },

    cannotHold: ({ name }, value) => cannotHold(binding, name, value),
    async largest({ name }, context) {
      const sql = sqlFor(context);
      const largest = binding.dialect.syntax.asText(`max(${sql.column(scalarColumn(binding.property(name)))})`);
      return (await sql.rows(`select ${largest} as v from ${sql.table(binding.meta)}`))[0]?.v;
    },
    get uniques() {
      uniques ??= uniqueSets(binding);
      return uniques;
    },
    duplicates: (fields, candidates, context) => findDuplicates(sqlFor(context), binding, fields, candidates),
    removesOrphans: ({ name }) => binding.findProperty(name)?.orphanRemoval === true,
    dependents(keys, context, options) {
      const lock: Lock = ({ collection }, doomed) =>
        collection.definition.writer?.lock?.(doomed, context, { referrers: true });
      if (options?.lock) return findDependents(sqlFor(context), binding, keys, lock);
      return findDependents(new Sql(sqlFor(context).em, binding.dialect, context.signal), binding, keys);
    },
    remaining: (keys, context) => findRemaining(sqlFor(context), binding, keys),
    explain: (error, context) => explain(sqlFor(context), binding, error),
  };
}
