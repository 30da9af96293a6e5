import { type EntityManager, type EntityMetadata, EntitySchema, type MikroORM } from '@mikro-orm/core';
import type { EntityOf } from '../model/domain.ts';
import type { Refusing, Under, WrongIn, WrongInFields } from '../model/wrong-values.ts';
import { findBinding } from './binding.ts';
import { checkOptions, unknownName } from './check-options.ts';
import type { Model, ModelOptions, ReflectedModel, UncheckedOptions } from './options.ts';
import { type Entry, Registry } from './registry.ts';

export type { Model, ReflectOptions } from './options.ts';

/** A `MikroORM` of any SQL driver, whatever entities its type lists. */
interface AnyOrm {
  readonly em: Pick<EntityManager, 'name'>;
  getMetadata(): unknown;
}

type WrongInEntity<O, T> = WrongIn<Under<Under<O, 'access'>, 'scope'>, T> | WrongInFields<Under<O, 'fields'>, T>;

/** The wrong enum values in the conditions of the options `O`. */
type WrongInModel<O, E> = { [K in keyof O & keyof E]: WrongInEntity<O[K], EntityOf<E[K]>> }[keyof O & keyof E];

/**
 * Makes a collection of each entity. `options` states only what differs from the metadata.
 * Throws one error that lists every mistake in them.
 *
 * @example
 * const model = reflect(orm, { Author, Book }, {
 *   Book: { label: 'title', fields: { cover: { type: 'image' } } },
 * });
 */
export function reflect<E extends Readonly<Record<string, object>>, C = unknown, A = unknown, S = unknown, O = unknown>(
  anyOrm: AnyOrm,
  entities: E,
  options?: ModelOptions<E, C, A, S> & Refusing<O, WrongInModel<O, E>>,
): ReflectedModel<E, C, A> {
  const orm = anyOrm as MikroORM;
  const given = new Map(Object.entries(options ?? {}) as [string, UncheckedOptions | undefined][]);
  const names = Object.keys(entities);
  const mistakes = [...given.keys()].flatMap((name) => unknownName('options', 'entity', name, names));
  const known = new Map<unknown, EntityMetadata>([...orm.getMetadata()].map((meta) => [meta.class, meta]));
  const registry = new Registry(orm);
  const entries = Object.entries(entities).flatMap(([name, entity]): Entry[] => {
    const meta = known.get(EntitySchema.is(entity) ? entity.meta.class : entity);
    if (meta && !meta.embeddable) return [{ name, meta, options: given.get(name) ?? {} }];
    mistakes.push(
      meta
        ? `${name}: it is an embeddable. Leave it out: its properties are fields of the entities that embed it.`
        : `${name}: the ORM does not know this entity. Add it to "entities" in MikroORM's options.`,
    );
    return [];
  });
  const bindings = registry.addAll(entries);
  mistakes.push(...registry.mistakes());
  for (const binding of bindings) {
    const own = given.get(binding.collection.name);
    if (own) mistakes.push(...checkOptions(binding, own));
  }
  if (mistakes.length > 0) throw new Error(['reflect cannot make the model:', ...mistakes].join('\n  '));
  return Object.fromEntries(bindings.map(({ collection }) => [collection.name, collection])) as ReflectedModel<E, C, A>;
}

/** The ORM behind a model's reflected collections, if it has any. */
export function ormOf(model: Model): MikroORM | undefined {
  return Object.values(model).map(findBinding).find(Boolean)?.orm;
}
