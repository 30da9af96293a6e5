import type { FilterOptions } from '@mikro-orm/core';
import { trashCondition } from '../../model/trash.ts';
import type { EntityBinding } from '../binding.ts';
import { literal } from '../dialects/syntax.ts';
import { subtypesOf } from '../properties.ts';
import { operandsOf } from './operand.ts';
import { perBinding } from './per-binding.ts';
import type { Reading } from './reading.ts';
import { at } from './sql.ts';
import { defer } from './statement.ts';

/**
 * How much keeps a table's rows out: its subtype alone, the ORM's filters too, or also the caller's row scope.
 * A scope's own condition reaches `filters`, and a filter's `subtype`, so that none of them can lead back to itself.
 */
export type Reach = 'subtype' | 'filters' | 'scope';

/** Terms for a where or join clause, each beginning with ` and `. */
export type Restriction = (alias: string, reach: Reach) => string;

/** Entities whose filters need an EntityManager of the context's own. */
const needFork = new WeakSet<EntityBinding>();

function subtypeTerm(binding: EntityBinding): string {
  const { orm, meta, dialect } = binding;
  const discriminator = meta.properties[meta.root.discriminatorColumn as string];
  if (meta.root.class === meta.class || meta.root.inheritanceType !== 'sti' || !discriminator) return '';
  const values = [...subtypesOf(orm, meta).keys()].map((value) => literal(dialect.syntax, orm.em.getPlatform(), value));
  return ` and ${operandsOf(binding, discriminator)[0]?.sql} in (${values.join(', ') || 'null'})`;
}

async function filterTerm(binding: EntityBinding, reading: Reading, options: FilterOptions): Promise<string> {
  const em = needFork.has(binding) ? reading.fork() : reading.em;
  let where: object | undefined;
  try {
    where = await em.applyFilters(binding.meta.class, undefined, options, 'read');
  } catch (error) {
    // MikroORM gives a filter its parameters only outside the global EntityManager.
    if (em === reading.fork()) throw error;
    needFork.add(binding);
    return filterTerm(binding, reading, options);
  }
  return where ? ` and ${reading.condition(binding, where, 'subtype', true)}` : '';
}

function scopeTerm(binding: EntityBinding, reading: Reading): string {
  const scope = binding.collection.scopeFor(reading.context);
  if (typeof scope === 'boolean') return scope ? '' : ' and 1 = 0';
  return ` and ${reading.condition(binding, scope)}`;
}

function restrict(binding: EntityBinding, filters: FilterOptions, where: object | undefined): Restriction {
  const { orm, collection } = binding;
  const subtype = subtypeTerm(binding);
  const filtered = [
    ...(filters === false ? [] : [defer(orm, (reading) => filterTerm(binding, reading, filters))]),
    ...(where ? [defer(orm, (reading) => ` and ${reading.condition(binding, where, 'subtype')}`)] : []),
  ];
  const scoped = collection.definition.options.access ? [defer(orm, (reading) => scopeTerm(binding, reading))] : [];
  const parts = { subtype: [], filters: filtered, scope: [...filtered, ...scoped] };
  return (alias, reach) => parts[reach].reduce((terms, mark) => terms + mark(alias), at(subtype, alias));
}

const plainRestriction = perBinding((binding, filtered: boolean) => restrict(binding, filtered && {}, undefined));

/** What keeps rows out of a collection's own table. */
export function ownRestriction(binding: EntityBinding): Restriction {
  return plainRestriction(binding, true);
}

/** What keeps rows out of a table that a relation leads to. The relation may choose filters, and add a condition. */
export function restriction(binding: EntityBinding, filters?: FilterOptions, where?: object): Restriction {
  const usual = binding.orm.config.get('filtersOnRelations') !== false;
  if (filters === undefined && !where) return plainRestriction(binding, usual);
  return restrict(binding, filters ?? (usual && {}), where);
}

/** Also keeps out the rows in the trash, where the caller's scope does apply. */
export function withoutTrash(binding: EntityBinding, others: Restriction): Restriction {
  const live = trashCondition(binding.collection, false);
  if (!live) return others;
  const mark = defer(binding.orm, (reading) => ` and ${reading.condition(binding, live)}`);
  return (alias, reach) => others(alias, reach) + (reach === 'scope' ? mark(alias) : '');
}
