import { type EntityData, helper, ScalarReference } from '@mikro-orm/core';
import type { ModelContext } from '../../model/context.ts';
import { type Field, isToMany } from '../../model/field.ts';
import { formatKey } from '../../model/key.ts';
import { BORROWED_MARK, keyLabel } from '../../model/key-label.ts';
import type { ResolvedPath } from '../../model/query.ts';
import type { Key, ModelObject, Reference } from '../../model/record.ts';
import { inLabel } from '../../model/types/markdown-excerpt.ts';
import { showValue } from '../../model/types/values.ts';
import type { EntityBinding } from '../binding.ts';
import type { ResultRow } from '../dialects/driver.ts';
import { type Member, membersOf } from '../properties.ts';
import { columnReader, keyReader } from './column-readers.ts';
import { valueDecoder } from './decode.ts';
import { hasLoadHooks, loadEntities } from './entities.ts';
import { countRelated, joinPathOf } from './join-path.ts';
import { MAX_LABEL_DEPTH } from './label.ts';
import type { JoinedTable, Projection } from './projection.ts';
import type { Reading } from './reading.ts';

/** What readers need beside the row. */
interface Surroundings {
  readonly context: ModelContext;
  readonly entities: ReadonlyMap<EntityBinding, ReadonlyMap<string, object>>;
}

type Reader<V = unknown> = (row: ResultRow, surroundings: Surroundings) => V;

/** For each entity type that is needed, what finds its keys in a row. */
type EntityNeeds = Map<EntityBinding, Map<JoinedTable, (row: ResultRow) => Key | undefined>>;

export type RowMapper = (rows: readonly ResultRow[], reading: Reading) => ModelObject[] | Promise<ModelObject[]>;

const NO_ENTITIES: Surroundings['entities'] = new Map();

/** Its instances inherit nothing, and unlike `Object.create(null)` they keep the engine's fast layout. */
class Values {
  [path: string]: unknown;
}
Object.setPrototypeOf(Values.prototype, null);
Reflect.deleteProperty(Values.prototype, 'constructor');

type Filling<T> = { -readonly [K in keyof T]: T[K] };

/**
 * Filled in, and not written as a literal. Once the garbage collector finds a page's worth of a literal's objects
 * alive, V8 makes all later ones in its old generation, where only a full collection frees them.
 */
function named<R extends Reference>(key: Key, label: string): Filling<R> {
  const made = {} as Filling<Reference>;
  made.key = key;
  made.segment = formatKey(key);
  made.label = label;
  return made as Filling<R>;
}

function valueIn(entity: object, { path, prop }: Member): unknown {
  const holder = path.slice(0, -1).reduce<unknown>((held, name) => held && Reflect.get(held, name), entity);
  const value: unknown = holder ? Reflect.get(holder, prop.getterName ?? path.at(-1) ?? '') : undefined;
  if (value instanceof ScalarReference) return value.unwrap();
  return typeof value === 'function' ? value.call(holder) : value;
}

/** Only then does an entity's value stand in for the column's, which is more exact. */
function changedOnLoad({ orm, meta }: EntityBinding, entity: object, { prop, within }: Member): boolean {
  const comparator = orm.em.getComparator();
  const loaded = helper(entity).__originalEntityData as EntityData<object>;
  const changes = comparator.diffEntities(meta.class, loaded, comparator.prepareEntity(entity));
  return Object.hasOwn(changes, (within.find(({ object }) => object) ?? prop).name);
}

function labelPart(value: unknown, field: Field, { context }: Surroundings): string {
  if (value === null) return '';
  if (field.relation && typeof value === 'object') return (value as Reference).label;
  // A year or a number that names a record is not grouped in thousands.
  const plain = typeof value !== 'object' && typeof value !== 'boolean' && !field.choices;
  return plain ? inLabel(field, String(value)) : showValue(field, value, context.locale);
}

/** Makes the functions that read a plan's rows, and selects the columns that they need. */
class Readers {
  readonly needs: EntityNeeds = new Map();
  readonly #projection: Projection;

  constructor(projection: Projection) {
    this.#projection = projection;
  }

  path(start: JoinedTable, { through, field }: ResolvedPath, brief: boolean, depth: number): Reader {
    const table = this.#projection.follow(start, through);
    if (field.relation && !isToMany(field)) return this.#reference(this.#projection.follow(table, [field]), depth);
    const read = field.relation ? this.#count(table, field) : this.#scalar(table, field, brief);
    // A count or a formula has a value even where the join found no row.
    return through.length === 0 ? read : this.#ifFound(table, read);
  }

  label(table: JoinedTable, depth: number): Reader<string> {
    const [own, nameless] = [this.#ownLabel(table, depth), this.#namelessLabel(table, depth)];
    return (row, surroundings) => own(row, surroundings) ?? nameless(row, surroundings);
  }

  #standIns(table: JoinedTable, depth: number): readonly ResolvedPath[] {
    return depth > MAX_LABEL_DEPTH ? [] : this.#projection.standIns(table);
  }

  /** The noun and the key, and what the row borrows. Relations that make up the whole key need neither before them. */
  #namelessLabel(table: JoinedTable, depth: number): Reader<string> {
    const { collection } = table.binding;
    const keyOf = keyReader(this.#projection, table);
    const byKey: Reader<string> = (row, { context }) => keyLabel(collection, keyOf(row), context.locale);
    const relations = this.#standIns(table, depth + 1).flatMap(({ field }) => (field.relation ? field : []));
    if (relations.length === 0) return byKey;
    const lenders = relations.map((field) => {
      const lender = this.#projection.follow(table, [field]);
      return this.#ifFound(lender, this.#ownLabel(lender, depth + 1));
    });
    const coverKey = [...collection.allFields.values()].every((field) => !field.primary || relations.includes(field));
    return (row, surroundings) => {
      const borrowed = lenders.flatMap((lender) => lender(row, surroundings) ?? []);
      const suffice = coverKey && borrowed.length === lenders.length;
      return (suffice ? borrowed : [byKey(row, surroundings), ...borrowed]).join(` ${BORROWED_MARK} `);
    };
  }

  /** Undefined where the fields of the label are all empty, and so are those that stand in for them. */
  #ownLabel(table: JoinedTable, depth: number): Reader<string | undefined> {
    const label = depth > MAX_LABEL_DEPTH ? [] : this.#projection.label(table);
    if (typeof label === 'function') {
      const entityOf = this.#entity(table);
      return (row, surroundings) => {
        const entity = entityOf(row, surroundings);
        return (entity && String(label(entity as never) ?? '')) || undefined;
      };
    }
    const partOf = (path: ResolvedPath): Reader<string> => {
      const read = this.path(table, path, true, depth + 1);
      return (row, surroundings) => labelPart(read(row, surroundings), path.field, surroundings);
    };
    const parts = label.map(partOf);
    const fallbacks = this.#standIns(table, depth).flatMap((path) => (path.field.relation ? [] : partOf(path)));
    return (row, surroundings) => {
      let text = '';
      for (const part of parts) {
        const next = part(row, surroundings);
        if (next) text = text ? `${text} ${next}` : next;
      }
      if (text.trim()) return text;
      return fallbacks.map((fallback) => fallback(row, surroundings)).find((other) => other.trim());
    };
  }

  #ifFound<V>(table: JoinedTable, read: Reader<V>): Reader<V | null> {
    if (table.found === undefined) return read;
    const index = this.#projection.select(table.found, table);
    return (row, surroundings) => (row[index] === null ? null : read(row, surroundings));
  }

  #reference(table: JoinedTable, depth: number): Reader<Reference | null> {
    const keyOf = keyReader(this.#projection, table);
    const labelOf = this.label(table, depth);
    return this.#ifFound(table, (row, surroundings) => named(keyOf(row), labelOf(row, surroundings)));
  }

  #count(table: JoinedTable, field: Field): Reader<number> {
    const index = this.#projection.select(countRelated(joinPathOf(table.binding, field.name)), table);
    return (row) => Number(row[index]);
  }

  #scalar(table: JoinedTable, field: Field, brief: boolean): Reader {
    const { binding } = table;
    const member = membersOf(binding.meta).get(field.name);
    const decode = valueDecoder(binding, field);
    const fromEntity = (entity: object | undefined, context: ModelContext): unknown => {
      const value =
        entity && (field.options.get ? field.options.get(entity, context) : member && valueIn(entity, member));
      return value === undefined || value === null ? null : decode(value);
    };
    if (field.virtual || field.options.get) {
      const entityOf = this.#entity(table);
      return (row, surroundings) => fromEntity(entityOf(row, surroundings), surroundings.context);
    }
    const read = columnReader(this.#projection, table, field, brief);
    const hooked = hasLoadHooks(binding) && binding.keyColumns.length > 0 && field.type.storage !== 'file';
    if (!member || !hooked) return read;
    const entityOf = this.#entity(table);
    return (row, surroundings) => {
      const entity = entityOf(row, surroundings);
      return entity && changedOnLoad(binding, entity, member) ? fromEntity(entity, surroundings.context) : read(row);
    };
  }

  #entity(table: JoinedTable): Reader<object | undefined> {
    const { binding } = table;
    if (binding.keyColumns.length === 0) return this.#keylessEntity(table);
    const keyOf = keyReader(this.#projection, table);
    const found = table.found === undefined ? undefined : this.#projection.select(table.found, table);
    const tables = this.needs.get(binding) ?? new Map();
    tables.set(table, (row: ResultRow) => (found !== undefined && row[found] === null ? undefined : keyOf(row)));
    this.needs.set(binding, tables);
    return (row, { entities }) => entities.get(binding)?.get(formatKey(keyOf(row)));
  }

  /** A row with no key cannot be found again, so its entity is made of its columns. */
  #keylessEntity(table: JoinedTable): Reader<object> {
    const { collection, meta } = table.binding;
    const columns = [...collection.allFields.values()]
      .filter(({ virtual, relation, type }) => !virtual && !relation && !type.writeOnly)
      .filter(({ name }) => Object.hasOwn(meta.properties, name))
      .map((field) => [field.name, columnReader(this.#projection, table, field, false)] as const);
    return (row) => {
      const values = Object.fromEntries(columns.map(([name, read]) => [name, read(row)]));
      return Object.setPrototypeOf(values, meta.prototype);
    };
  }
}

async function loadNeeded(
  needs: EntityNeeds,
  rows: readonly ResultRow[],
  reading: Reading,
): Promise<Surroundings['entities']> {
  const entities = new Map<EntityBinding, Map<string, object>>();
  for (const [binding, tables] of needs) {
    const keys = [...tables.values()].flatMap((keyOf) => rows.map(keyOf)).filter((key) => key !== undefined);
    const distinct = new Map(keys.map((key) => [formatKey(key), key]));
    entities.set(binding, await loadEntities(binding, reading, [...distinct.values()]));
  }
  return entities;
}

function mapper(
  keyOf: (row: ResultRow) => Key,
  labelOf: Reader<string>,
  fields: [string, Reader][],
  needs: EntityNeeds,
): RowMapper {
  const map = (rows: readonly ResultRow[], surroundings: Surroundings): ModelObject[] =>
    rows.map((row) => {
      const values = new Values();
      for (const field of fields) values[field[0]] = field[1](row, surroundings);
      const record = named<ModelObject>(keyOf(row), labelOf(row, surroundings));
      record.values = values;
      return record;
    });
  if (needs.size === 0) return (rows, { context }) => map(rows, { context, entities: NO_ENTITIES });
  return async (rows, reading) =>
    map(rows, { context: reading.context, entities: await loadNeeded(needs, rows, reading) });
}

/** Selects what the paths need, and returns what makes records of the rows. */
export function rowMapper(projection: Projection, paths: readonly ResolvedPath[], excerpts: boolean): RowMapper {
  const { root } = projection;
  const readers = new Readers(projection);
  const keyOf = keyReader(projection, root);
  const fields = paths.map((path): [string, Reader] => [path.path, readers.path(root, path, excerpts, 1)]);
  return mapper(keyOf, readers.label(root, 0), fields, readers.needs);
}
