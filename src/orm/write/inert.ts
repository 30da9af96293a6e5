import {
  BaseEntity,
  type EntityMetadata,
  type EntityProperty,
  type EventSubscriber,
  EventType,
  ObjectHydrator,
  ReferenceKind,
} from '@mikro-orm/core';
import { columnsOf } from '../column.ts';
import { sharesColumns } from './shared-columns.ts';
import type { Sql } from './sql.ts';

// An entity is inert if making or loading it runs none of the app's code, and a flush stores only what it was given.
// Nobody can then tell whether there was one. Any doubt counts against it.

export type WriteKind = 'insert' | 'update';

/** The framework's own subscribers to flushes, which need not hear of a write that passes the change feed anyway. */
export const feedSubscribers = new WeakSet<EventSubscriber>();

const FLUSH_EVENTS = [EventType.beforeFlush, EventType.onFlush, EventType.afterFlush];
const EVENTS = {
  insert: [EventType.onInit, EventType.beforeCreate, EventType.afterCreate],
  update: [EventType.onInit, EventType.onLoad, EventType.beforeUpdate, EventType.afterUpdate],
};

/** Whether a class or one of its bases may have a constructor, an initialiser or a setter. Only its source can say. */
function hasCode(type: unknown): boolean {
  if (type === Function.prototype || type === BaseEntity) return false;
  const source = Function.prototype.toString.call(type);
  return (
    !/^class\b/.test(source) || /=|\b(constructor|set|accessor)\b/.test(source) || hasCode(Object.getPrototypeOf(type))
  );
}

function hasInertShape(meta: EntityMetadata): boolean {
  const isOrdinary = (prop: EntityProperty): boolean =>
    prop.kind !== ReferenceKind.EMBEDDED &&
    !(prop.version || prop.concurrencyCheck || prop.setter || prop.accessor) &&
    (prop.persist === false || !(prop.getter || prop.name in Object.prototype));
  const inherits = meta.root.inheritanceType !== undefined || meta.root.discriminatorColumn !== undefined;
  return !inherits && !meta.readonly && !hasCode(meta.class) && !sharesColumns(meta) && meta.props.every(isOrdinary);
}

function holdsOneColumn(prop: EntityProperty): boolean {
  return (
    prop.fieldNames?.length === 1 &&
    !prop.polymorphic &&
    !prop.targetKey &&
    columnsOf(prop).every(({ custom }) => !custom)
  );
}

const known = new WeakMap<EntityMetadata, ReadonlySet<EntityProperty> | undefined>();

/** The properties whose values can go straight to their columns. Undefined unless the entity is inert just now. */
export function inertProperties(
  { em }: Sql,
  meta: EntityMetadata,
  kind: WriteKind,
): ReadonlySet<EntityProperty> | undefined {
  if (!known.has(meta))
    known.set(meta, hasInertShape(meta) ? new Set(meta.comparableProps.filter(holdsOneColumn)) : undefined);
  const [{ config }, events, unitOfWork] = [em, em.getEventManager(), em.getUnitOfWork()];
  const hearsFlushes = (subscriber: EventSubscriber): boolean =>
    !feedSubscribers.has(subscriber) && FLUSH_EVENTS.some((event) => event in subscriber);
  const isHeard =
    meta.props.some((prop) => (kind === 'insert' ? prop.onCreate : prop.onUpdate)) ||
    EVENTS[kind].some((event) => events.hasListeners(event, meta)) ||
    events.getSubscribers().values().some(hearsFlushes);
  const hydratesOtherwise =
    config.get('hydrator') !== ObjectHydrator || config.get('forceUndefined') || config.get('initNullableProperties');
  // Entities that the app holds are flushed first, and follow what is written.
  const holdsAny = unitOfWork.getPersistStack().size > 0 || !unitOfWork.getIdentityMap()[Symbol.iterator]().next().done;
  return isHeard || hydratesOtherwise || holdsAny ? undefined : known.get(meta);
}
