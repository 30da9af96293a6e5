import { type EntityProperty, EventType, ReferenceKind } from '@mikro-orm/core';
import type { Collection } from '../../model/collection.ts';
import { formatKey } from '../../model/key.ts';
import type { Key } from '../../model/record.ts';
import { currentTransaction } from '../../model/write/commit/turns.ts';
import { inBatches } from '../../model/write/shapes.ts';
import type { Dependent } from '../../model/write/writer.ts';
import type { EntityBinding } from '../binding.ts';
import { columnsOf } from '../column.ts';
import { CascadeGraph, type CascadeReach, type Lock } from './cascade.ts';
import { flushOne, loadEntity } from './entities.ts';
import type { Exact } from './exact-writes.ts';
import { deleteRows } from './feed/statements.ts';
import { fieldNameOf } from './property-paths.ts';
import { keyInRow, type Sql } from './sql.ts';
import { Refused } from './violations.ts';

const DELETE_EVENTS = [
  EventType.beforeDelete,
  EventType.afterDelete,
  EventType.beforeFlush,
  EventType.onFlush,
  EventType.afterFlush,
];

function listedSubtypes(binding: EntityBinding): Collection[] {
  const { orm, meta } = binding;
  const family = [...orm.getMetadata().getAll().values()].filter((each) => each !== meta && each.root === meta.root);
  return family.map((each) => binding.related(each).collection).filter(({ listed }) => listed);
}

function dependent(
  effect: Dependent['effect'],
  binding: EntityBinding | undefined,
  prop: EntityProperty | undefined,
  keys: Key[],
  unkeyed = 0,
): Dependent {
  const collection = binding?.collection;
  return {
    effect,
    collection,
    field: binding && prop && collection?.allFields.get(fieldNameOf(binding.meta, prop)),
    keys,
    count: keys.length + unkeyed,
    subtypes: binding && !collection?.listed ? listedSubtypes(binding) : [],
  };
}

/** Rows of a link table, told as the records at their other end. Undefined for any other rows. */
async function farEnds(sql: Sql, { effect, binding, prop, rows }: CascadeReach): Promise<Dependent | undefined> {
  const ends = binding?.meta.relations.filter(({ kind }) => kind === ReferenceKind.MANY_TO_ONE) ?? [];
  const linksThrough = ({ kind, pivotEntity }: EntityProperty): boolean =>
    kind === ReferenceKind.MANY_TO_MANY && pivotEntity === binding?.meta.class;
  const isLinkEnd = (end: EntityProperty): boolean => end.targetMeta?.root.relations.some(linksThrough) ?? false;
  const [far, ...others] = ends.filter(({ name }) => name !== prop?.name);
  if (!binding || !far?.targetMeta || far.targetKey || others.length > 0 || !ends.some(isLinkEnd)) return undefined;
  // A link row that holds nothing of its own means nothing to the person whose delete it blocks.
  const bare = binding.meta.props.every((each) => each.primary || ends.includes(each));
  if (effect !== 'delete' && !(effect === 'block' && bare)) return undefined;
  const target = binding.related(far.targetMeta);
  const keys = new Map<string, Key>();
  const from = `${sql.exactly(target, columnsOf(far), 't', 'k')} from ${sql.table(binding.meta)} t`;
  for (const batch of inBatches([...rows.values()].map(({ key }) => key))) {
    for (const row of await sql.rows(`select ${from} where ${sql.hasKey(binding, batch, 't')}`)) {
      keys.set(formatKey(keyInRow(target, row, 'k')), keyInRow(target, row, 'k'));
    }
  }
  const back = target.meta.relations.find(
    (each) => linksThrough(each) && String(each.joinColumns) === String(far.fieldNames),
  );
  return dependent(effect === 'delete' ? 'unlink' : effect, target, back, [...keys.values()]);
}

export async function findDependents(
  sql: Sql,
  binding: EntityBinding,
  keys: readonly Key[],
  lock?: Lock,
): Promise<Dependent[]> {
  const dependents: Dependent[] = [];
  for (const reach of (await CascadeGraph.of(sql, binding, keys, lock)).reaches) {
    const reached = [...reach.rows.values()].map(({ key }) => key);
    const rows = dependent(reach.effect, reach.binding, reach.prop, reached, reach.unkeyed);
    const ends = reach.unkeyed === 0 ? await farEnds(sql, reach) : undefined;
    dependents.push(ends ? { ...ends, links: rows } : rows);
  }
  return dependents;
}

function isWatched({ em }: Sql, { meta }: EntityBinding): boolean {
  // Nobody has hooks on a made-up link entity, and removing it as an entity would remove both of its ends.
  if (meta.pivotTable) return false;
  const family = [...em.getMetadata().getAll().values()].filter(({ root }) => root === meta.root);
  return family.some((each) => DELETE_EVENTS.some((event) => em.getEventManager().hasListeners(event, each)));
}

/** Gives the number of rows that the database has skipped. Where a hook would take one for deleted, it throws. */
async function removeBatch(sql: Sql, binding: EntityBinding, keys: readonly Key[], cascade: boolean): Promise<number> {
  // With no hook or subscriber to hear of it, building entities would only cost time.
  if (!isWatched(sql, binding))
    return (await deleteRows({ sql, binding, meta: binding.meta.root }, keys, cascade)).length;
  const remove = (entity: object, exact: Exact): void => {
    exact.cascade = cascade;
    sql.em.remove(entity);
  };
  for (const key of keys) await flushOne(sql, () => loadEntity(sql, binding, key), remove);
  return 0;
}

/**
 * Removes records, and those that the ORM's cascades reach, which it would do itself only if they were loaded.
 * With `partly`, it gives how many the database has left in place, as long as nothing else was done on their account.
 */
export async function removeRecords(
  sql: Sql,
  binding: EntityBinding,
  keys: readonly Key[],
  partly = false,
): Promise<number> {
  await sql.em.flush();
  const rounds = await (await CascadeGraph.of(sql, binding, keys)).rounds();
  const mayLeave = partly && !rounds.some((round) => round.some(({ cascade }) => cascade));
  let left = 0;
  for (const round of rounds) {
    for (const [each, rows] of Map.groupBy(round, (row) => row.binding)) {
      for (const [cascade, alike] of Map.groupBy(rows, (row) => row.cascade)) {
        for (const batch of inBatches(alike.map(({ key }) => key))) {
          left += await removeBatch(sql, each, batch, cascade);
          if (left > 0 && (!mayLeave || left === keys.length)) throw new Refused('denied', binding);
          await currentTransaction()?.deliverIfFull();
        }
      }
    }
  }
  return left;
}
