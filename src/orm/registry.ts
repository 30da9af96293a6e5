import { type EntityMetadata, EntitySchema, type MikroORM } from '@mikro-orm/core';
import { Collection } from '../model/collection.ts';
import { defineField, type Field } from '../model/field.ts';
import { type EntityBinding, entityManager, registerBinding } from './binding.ts';
import { columnsOf } from './column.ts';
import type { Dialect } from './dialects/dialect.ts';
import { dialectOf } from './dialects/index.ts';
import { factsOf } from './facts.ts';
import { keyKindOf } from './key-parts.ts';
import type { ComputedField, UncheckedOptions } from './options.ts';
import { ancestry, membersOf } from './properties.ts';
import { registerOwner } from './read/selection.ts';
import { createOrmSource } from './read/source.ts';
import { settleConnections } from './settling.ts';
import { loadEntity } from './write/entities.ts';
import { watchAppWrites } from './write/feed/app-writes.ts';
import { Sql } from './write/sql.ts';
import { createOrmWriter } from './write/writer.ts';

function fieldsOf(binding: EntityBinding, { fields = {}, computed = {} }: UncheckedOptions): Field[] {
  const owner = binding.collection.name;
  const reflected = [...membersOf(binding.meta).values()].map((member) => {
    const options = Object.hasOwn(fields, member.name) ? fields[member.name] : undefined;
    const facts = factsOf(binding, member);
    const settable = facts.virtual && options?.set ? { ...facts, generated: false } : facts;
    const hidden = member.hidden ? { hidden: options?.hidden ?? true } : {};
    return defineField(owner, member.name, settable, { ...options, ...hidden });
  });
  const added = Object.entries(computed).map(([name, { type, sql, scale, ...options }]) =>
    defineField(
      owner,
      name,
      { type, scale, nullable: true, generated: true, virtual: !sql },
      options as Field['options'],
    ),
  );
  registerOwner(binding, reflected);
  return [...reflected, ...added];
}

function uniquesOf(meta: EntityMetadata): string[][] {
  const declared = [meta, meta.root].flatMap(({ uniques }) =>
    uniques.map(({ properties = [] }) => [properties].flat()),
  );
  return [meta.primaryKeys, ...meta.props.filter(({ unique }) => unique).map(({ name }) => [name]), ...declared];
}

/** Rounded in the database, so that sorting and filters go by the value that is shown. */
function computedSql({ dialect }: EntityBinding, field: ComputedField | undefined): ComputedField['sql'] {
  const { sql, scale } = field ?? {};
  if (!sql || scale === undefined) return sql;
  return (table) => dialect.selecting.rounded(sql(table), scale);
}

function withRulesOf(own: UncheckedOptions, { access, softDelete, fields = {} }: UncheckedOptions): UncheckedOptions {
  const ruled = Object.entries(fields).map(([name, { hidden, readOnly } = {}]) => [
    name,
    { hidden, readOnly, ...own.fields?.[name] },
  ]);
  return {
    ...(softDelete !== undefined && { softDelete }),
    ...own,
    ...(access && { access: { ...access, ...own.access, actions: { ...access.actions, ...own.access?.actions } } }),
    fields: { ...own.fields, ...Object.fromEntries(ruled) },
  };
}

/** An entity as it was given to `reflect`. */
export interface Entry {
  readonly name: string;
  readonly meta: EntityMetadata;
  readonly options: UncheckedOptions;
}

/** The collections of one call of `reflect`: those that were asked for, and those that their relations lead to. */
export class Registry {
  readonly #orm: MikroORM;
  readonly #dialect: Dialect;
  readonly #bindings = new Map<EntityMetadata, EntityBinding>();
  readonly #given = new Map<EntityMetadata, UncheckedOptions>();

  constructor(orm: MikroORM) {
    this.#orm = orm;
    this.#dialect = dialectOf(orm);
    this.#dialect.locking.prepare?.(orm);
    settleConnections(orm);
  }

  /** Where one entity is given under several names, relations lead to the first. */
  addAll(entries: readonly Entry[]): EntityBinding[] {
    for (const { meta, options } of entries) if (!this.#given.has(meta)) this.#given.set(meta, options);
    return entries.map(({ name, meta, options }) => this.#bind(name, meta, this.#underParents(meta, options), true));
  }

  /** Subtypes whose row rules a relation would pass, because it leads to a parent that was not given. */
  mistakes(): string[] {
    const relations = [...this.#given.keys()].flatMap((meta) => meta.relations);
    return [...this.#given].flatMap(([meta, { access }]) => {
      if (access?.read === undefined && !access?.scope) return [];
      const isOpen = (parent: EntityMetadata): boolean =>
        !this.#related(parent).collection.listed &&
        relations.some(({ targetMeta }) => targetMeta?.class === parent.class);
      return ancestry(this.#orm, meta)
        .slice(1)
        .filter((parent) => parent.root.class === meta.root.class && isOpen(parent))
        .map(
          ({ className }) =>
            `${meta.className}.access: relations to ${className} would pass it. Give ${className} to reflect too, with its rules.`,
        );
    });
  }

  /** A subtype's rows are its parents' too, so their access rules hold wherever it states none of its own. */
  #underParents(meta: EntityMetadata, own: UncheckedOptions): UncheckedOptions {
    return ancestry(this.#orm, meta)
      .slice(1)
      .flatMap((parent) => this.#given.get(parent) ?? [])
      .reduce(withRulesOf, own);
  }

  /** A subtype that was not given keeps what the app said of its parent, or a relation to it would pass those rules. */
  #related(meta: EntityMetadata): EntityBinding {
    const known = this.#bindings.get(meta);
    if (known) return known;
    const parent = ancestry(this.#orm, meta).find((ancestor) => this.#given.has(ancestor));
    const { singular: _one, plural: _many, ...inherited } = (parent && this.#given.get(parent)) ?? {};
    return this.#bind(meta.className, meta, this.#underParents(meta, inherited), parent !== undefined);
  }

  #bind(name: string, meta: EntityMetadata, options: UncheckedOptions, listed: boolean): EntityBinding {
    const members = membersOf(meta);
    const keyColumns = meta.virtual ? [] : meta.getPrimaryProps().flatMap(columnsOf);
    const binding: EntityBinding = {
      orm: this.#orm,
      meta,
      dialect: this.#dialect,
      keyColumns,
      get collection(): Collection {
        return collection;
      },
      findProperty: (fieldName) => members.get(fieldName)?.prop,
      property(fieldName) {
        const member = members.get(fieldName);
        if (!member) throw new Error(`${name} has no property behind the field "${fieldName}".`);
        return member.prop;
      },
      computedSql: (fieldName) =>
        members.has(fieldName) ? undefined : computedSql(binding, options.computed?.[fieldName]),
      related: (other) => this.#related(this.#orm.getMetadata().get(other.class)),
    };
    const writable = keyColumns.length > 0 && !meta.readonly && !meta.view;
    let writer: ReturnType<typeof createOrmWriter> | undefined;
    const collection: Collection = new Collection({
      name,
      fields: () => fieldsOf(binding, options),
      keyKinds: keyColumns.map((column) => keyKindOf(binding, column)),
      uniques: uniquesOf(meta),
      source: createOrmSource(binding),
      // Made on first use, because it needs the collection.
      get writer() {
        if (writable) writer ??= createOrmWriter(binding);
        return writer;
      },
      customActions: options.actions,
      async load(key, context) {
        const em = entityManager(binding.orm, context);
        // Loading overwrites an entity that the app has changed.
        if (em.isInTransaction()) await em.flush();
        return (await loadEntity(new Sql(em, binding.dialect), binding, key))?.[0];
      },
      collectionOf: (entity) => {
        const wanted = EntitySchema.is(entity) ? entity.meta.class : entity;
        const found = [...this.#orm.getMetadata()].find((each) => each.class === wanted);
        return found && this.#related(found).collection;
      },
      options,
      listed,
    });
    if (!this.#bindings.has(meta)) this.#bindings.set(meta, binding);
    registerBinding(binding);
    watchAppWrites(binding);
    return binding;
  }
}
