import { QueryError } from '../../model/errors.ts';
import type { Field } from '../../model/field.ts';
import type { FreeFor } from '../../model/query.ts';
import type { Key } from '../../model/record.ts';
import type { SourceSelection } from '../../model/source.ts';
import { deadlineOf } from '../../model/time-limit.ts';
import { type EntityBinding, findBinding } from '../binding.ts';
import { among, compare, hasKey, toDatabase } from './comparison.ts';
import { existsRelated, joinPathOf, reachedFrom, reaches, reachesOne, targetOf } from './join-path.ts';
import { holderOf } from './label.ts';
import { operandOf } from './operand.ts';
import { hasValue } from './presence.ts';
import type { Reading } from './reading.ts';
import { ownRestriction } from './restriction.ts';
import { occursIn, occursInLabel } from './search.ts';
import { anyOf, NOTHING, SELF } from './sql.ts';

type Filter = SourceSelection['filters'][number];

const COMPARATORS = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const;

/** The collection of each relation field, which a `Field` does not say. */
const owners = new WeakMap<Field, EntityBinding>();

export function registerOwner(binding: EntityBinding, fields: readonly Field[]): void {
  for (const field of fields) if (field.relation) owners.set(field, binding);
}

function badFilter({ context }: Reading): QueryError {
  return new QueryError(context.locale.t('read.bad_filter'));
}

/** A `Reference` stands for its key. */
function keyIn(value: unknown): Key {
  return (typeof value === 'object' && value !== null && 'key' in value ? value.key : value) as Key;
}

function valueTest(binding: EntityBinding, reading: Reading, { path: { field }, op, value }: Filter): string {
  if (op === 'in' ? !Array.isArray(value) : !Object.hasOwn(COMPARATORS, op)) throw badFilter(reading);
  if (field.relation) {
    if (op !== 'eq' && op !== 'in') throw badFilter(reading);
    const keys = (op === 'in' ? (value as unknown[]) : [value]).map(keyIn);
    const cross = keys.length === 1 ? reachesOne : reaches;
    return cross(joinPathOf(binding, field.name), hasKey(targetOf(binding, field), reading, keys));
  }
  const operand = operandOf(binding, field);
  const stored = (one: unknown): unknown => toDatabase(binding, operand, one);
  if (op === 'in') return among(binding, reading, operand, (value as unknown[]).map(stored));
  return compare(binding, reading, operand, COMPARATORS[op as keyof typeof COMPARATORS], stored(value));
}

function filterSql(binding: EntityBinding, reading: Reading, filter: Filter): string {
  const { path, op, value } = filter;
  if (op === 'contains') {
    const valid = ['string', 'number', 'bigint'].includes(typeof value);
    return valid ? occursIn(binding, reading, String(value), [path]) : NOTHING;
  }
  const holder = holderOf(binding, path.through);
  const outward = (condition: string, cross: typeof reaches): string =>
    path.through.reduceRight(
      (inner, { name }, index) => cross(joinPathOf(holderOf(binding, path.through.slice(0, index)), name), inner),
      condition,
    );
  if (op === 'empty' || (op === 'eq' && value === null && path.field.relation)) {
    if (op === 'empty' && typeof value !== 'boolean') throw badFilter(reading);
    const present = outward(hasValue(holder, path.field), existsRelated);
    return value === false ? present : `not ${present}`;
  }
  return outward(valueTest(holder, reading, filter), reaches);
}

function relatedTerms(binding: EntityBinding, reading: Reading, field: Field, key: Key): string {
  const owner = owners.get(field);
  const target = field.relation && findBinding(field.relation.target);
  if (!owner || target?.meta.root.class !== binding.meta.root.class) {
    throw new Error(`${field.owner}.${field.name} is not a relation from an entity to ${binding.collection.name}.`);
  }
  const terms = ` and ${hasKey(owner, reading, [key])}${ownRestriction(owner)(SELF, 'scope')}`;
  return reachedFrom(owner, joinPathOf(owner, field.name), terms);
}

/** The rows that no record has taken through a one-to-one relation. A holder counts even if it is out of scope. */
function freeTerms(binding: EntityBinding, reading: Reading, { field, held }: FreeFor): string {
  const owner = owners.get(field);
  if (!owner) return '';
  const [{ near, far }] = joinPathOf(owner, field.name);
  const back = { binding: owner, near: far, far: near, restriction: ownRestriction(owner) };
  const free = `not ${existsRelated([back], undefined, 'filters')}`;
  return ` and ${held.length > 0 ? anyOf([free, hasKey(binding, reading, held)]) : free}`;
}

/** The terms of the where clause, each beginning with ` and `. None of them joins, so no row is ever repeated. */
export function selectionTerms(binding: EntityBinding, reading: Reading, selection: SourceSelection): string {
  const { keys, relatedTo, freeFor } = selection;
  const timeCheck = deadlineOf(reading.context) !== undefined && reading.dialect.connections.timeCheck;
  let terms = timeCheck ? ` and ${timeCheck}` : '';
  if (keys) terms += ` and ${hasKey(binding, reading, keys)}`;
  if (relatedTo) terms += relatedTerms(binding, reading, relatedTo.field, relatedTo.key);
  if (freeFor) terms += freeTerms(binding, reading, freeFor);
  for (const condition of selection.where) terms += ` and ${reading.condition(binding, condition)}`;
  for (const filter of selection.filters) terms += ` and ${filterSql(binding, reading, filter)}`;
  for (const word of selection.words) {
    const found = selection.searchesLabel
      ? occursInLabel(binding, reading, word)
      : occursIn(binding, reading, word, selection.searchIn);
    // By itself, the check is made only for the rows of the outermost table of a view that joins several.
    terms += timeCheck ? ` and (not ${timeCheck} or ${found})` : ` and ${found}`;
  }
  return terms;
}
