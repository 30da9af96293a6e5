import { type EntityMetadata, type EntityProperty, type MikroORM, Reference, Utils } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import type { Key } from '../model/record.ts';
import { columnsOf, type EntityColumn, isRelation } from './column.ts';
import type { Dialect } from './dialects/dialect.ts';
import { fromKeyPart, keyOfParts, toKeyPart } from './key-parts.ts';

/** What joins a reflected collection to its entity. */
export interface EntityBinding {
  readonly orm: MikroORM;
  readonly meta: EntityMetadata;
  readonly collection: Collection;
  readonly dialect: Dialect;
  /** The columns of the primary key, one for each part of a `Key`. None for a view, or a table with no key. */
  readonly keyColumns: readonly EntityColumn[];
  /**
   * The property behind a field, hidden ones too. For `address.street` it is the flattened one, whose `embedded`
   * names the property that holds it. Throws for a computed field, which has none.
   */
  property(fieldName: string): EntityProperty;
  findProperty(fieldName: string): EntityProperty | undefined;
  /** The SQL of a computed field that has some, given the table's alias. */
  computedSql(fieldName: string): ((table: string) => string) | undefined;
  /**
   * The binding of any entity of the same ORM. One that was not given to `reflect` gets a collection on first use.
   * MikroORM has several copies of an entity's metadata (`targetMeta`, `root`), so compare those by their `class`.
   */
  related(meta: EntityMetadata): EntityBinding;
}

/** How one unit of work uses one ORM. */
export interface OrmSession {
  /** Made on first use: most reads need none. */
  fork: SqlEntityManager | undefined;
}

const bindings = new WeakMap<object, EntityBinding>();
const firstBindings = new WeakMap<MikroORM, EntityBinding>();

export function registerBinding(binding: EntityBinding): void {
  bindings.set(binding.collection, binding);
  if (!firstBindings.has(binding.orm)) firstBindings.set(binding.orm, binding);
}

/** A way to the bindings of an ORM's entities, for code that has no collection to start from. */
export function anyBindingOf(orm: MikroORM): EntityBinding | undefined {
  return firstBindings.get(orm);
}

/** Undefined for a collection that was written by hand. */
export function findBinding(collection: object): EntityBinding | undefined {
  return bindings.get(collection);
}

export function bindingOf(collection: { readonly name: string }): EntityBinding {
  const binding = bindings.get(collection);
  if (!binding) throw new Error(`${collection.name} is not reflected from an entity, so it has no table.`);
  return binding;
}

export function sessionOf(orm: MikroORM, context: ModelContext): OrmSession {
  return context.once(orm, () => ({ fork: undefined }));
}

/** The context's own EntityManager. Reads in the same context join its transaction, while it has one. */
export function entityManager(orm: MikroORM, context: ModelContext): SqlEntityManager {
  const session = sessionOf(orm, context);
  if (session.fork) return session.fork;
  const replicated = (orm.config.get('replicas')?.length ?? 0) > 0;
  session.fork = orm.em.fork({ keepTransactionContext: true, cloneEventManager: replicated }) as SqlEntityManager;
  if (replicated) {
    const wrote = (): void => preferPrimary(context);
    session.fork.getEventManager().registerSubscriber({ afterTransactionStart: wrote, onFlush: wrote });
  }
  return session.fork;
}

/** Sends the context's later reads to the primary database and not to a replica, so that they see its writes. */
export function preferPrimary(context: ModelContext): void {
  readPreference(context).primary = true;
}

export function readPreference(context: ModelContext): { primary: boolean } {
  return context.once(preferPrimary, () => ({ primary: false }));
}

/** The values to bind for `binding.keyColumns`. Undefined if no row can have this key. */
export function keyToColumns(binding: EntityBinding, key: Key): unknown[] | undefined {
  const parts: readonly unknown[] = Array.isArray(key) ? key : [key];
  if (parts.length === 0 || parts.length !== binding.keyColumns.length) return undefined;
  const values = binding.keyColumns.map((column, index) => fromKeyPart(binding, column, parts[index]));
  return values.includes(undefined) ? undefined : values;
}

/** The key of a row whose `binding.keyColumns` hold these values. */
export function columnsToKey(binding: EntityBinding, values: readonly unknown[]): Key {
  return keyOfParts(binding.keyColumns.map((column, index) => toKeyPart(binding, column, values[index])));
}

/** What the columns of `prop` would hold for `value`, which for a relation is an entity or its primary key. */
export function columnValues(binding: EntityBinding, prop: EntityProperty, value: unknown): unknown[] {
  if (!isRelation(prop)) {
    const custom = columnsOf(prop)[0]?.custom;
    return [custom ? custom.convertToDatabaseValue(value, binding.orm.em.getPlatform()) : value];
  }
  const related = Reference.unwrapReference(value as object) as Record<string, unknown>;
  if (!Utils.isEntity(related)) return [value].flat(9);
  const unique = prop.targetKey === undefined ? undefined : prop.targetMeta?.properties[prop.targetKey];
  const props = unique ? [unique] : (prop.targetMeta?.getPrimaryProps() ?? []);
  return props.flatMap((part) => columnValues(binding, part, related[part.name]));
}

export function keyOfEntity(binding: EntityBinding, entity: object): Key {
  const held = entity as Record<string, unknown>;
  const values = binding.meta.getPrimaryProps().flatMap((prop) => columnValues(binding, prop, held[prop.name]));
  return columnsToKey(binding, values);
}
