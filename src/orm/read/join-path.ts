import { type EntityMetadata, type EntityProperty, ReferenceKind } from '@mikro-orm/core';
import type { Field } from '../../model/field.ts';
import type { EntityBinding } from '../binding.ts';
import { referencedColumns } from '../column.ts';
import { isText, type Operand } from '../dialects/operand.ts';
import { isOwningToOne, membersOf, pivotOf } from '../properties.ts';
import { operandsOf } from './operand.ts';
import { perBinding } from './per-binding.ts';
import { type Reach, type Restriction, restriction, withoutTrash } from './restriction.ts';
import { at, row, SELF, WHERE } from './sql.ts';
import { tableAs } from './table.ts';

/** One step of a relation, from the table before it to `binding`'s. Both sides' columns are written for `SELF`. */
export interface Hop {
  readonly binding: EntityBinding;
  readonly near: readonly string[];
  readonly far: readonly string[];
  readonly restriction: Restriction;
}

/** The steps of a relation: one, or two through a pivot table. */
export type JoinPath = readonly [Hop] | readonly [Hop, Hop];

/** The columns of a foreign key, and those that they refer to. */
function foreignKey(holder: EntityBinding, prop: EntityProperty): [own: string[], referred: string[]] {
  const { syntax, looseTyping } = holder.dialect;
  const referred = referencedColumns(prop).map((column, index) => {
    const sql = `${SELF}.${syntax.name(prop.referencedColumnNames?.[index] ?? column.name)}`;
    return looseTyping?.collated(column, sql) ?? sql;
  });
  const collationOf = (operand: Operand): string | undefined =>
    isText(operand) && prop.collation !== operand.column?.prop.collation ? prop.collation : undefined;
  return [operandsOf(holder, prop).map((operand) => syntax.collated(operand.sql, collationOf(operand))), referred];
}

export const joinPathOf = perBinding((binding, name: string): JoinPath => {
  const prop = binding.property(name);
  const target = binding.related(prop.targetMeta as EntityMetadata);
  const restricted = restriction(target, prop.filters, prop.where as object | undefined);
  if (isOwningToOne(prop)) {
    const [near, far] = foreignKey(binding, prop);
    // A row that points to one in the trash still does, so to read it as NULL would misreport.
    return [{ binding: target, restriction: restricted, near, far }];
  }
  const arrival = { binding: target, restriction: withoutTrash(target, restricted) };
  if (prop.kind !== ReferenceKind.MANY_TO_MANY) {
    const back = membersOf(target.meta).get(prop.mappedBy)?.prop ?? target.meta.properties[prop.mappedBy];
    const [far, near] = foreignKey(target, back as EntityProperty);
    return [{ ...arrival, near, far }];
  }
  const { meta, from, to } = pivotOf(binding.orm, prop);
  const pivot = binding.related(meta);
  const [inward, ours] = foreignKey(pivot, from);
  const [outward, theirs] = foreignKey(pivot, to);
  const fixed = binding.collection.allFields.get(name)?.options.link?.values;
  return [
    {
      binding: pivot,
      near: ours,
      far: inward,
      restriction: withoutTrash(pivot, restriction(pivot, undefined, fixed && { ...fixed })),
    },
    { ...arrival, near: outward, far: theirs },
  ];
});

export function targetOf(binding: EntityBinding, { name }: Pick<Field, 'name'>): EntityBinding {
  const [first, second] = joinPathOf(binding, name);
  return (second ?? first).binding;
}

/** What joins the hop's table, as `alias`, to the one before it, and keeps out the rows that are not to be seen. */
export function joinCondition({ near, far, restriction }: Hop, from: string, alias: string, reach: Reach): string {
  const equal = far.map((column, index) => `${at(column, alias)} = ${at(near[index] ?? '', from)}`);
  return equal.join(' and ') + restriction(alias, reach);
}

/** A correlated subquery over the rows that a relation of `SELF` reaches. `terms` is written for the target. */
function overRelated(path: JoinPath, what: string, terms: string, reach: Reach): string {
  const [first, second] = path;
  const [one, two] = [`${SELF}x`, `${SELF}xx`];
  const joined = second ? ` join ${tableAs(second.binding, two)} on ${joinCondition(second, one, two, reach)}` : '';
  const where = joinCondition(first, SELF, one, reach) + at(terms, second ? two : one);
  return `(select ${what} from ${tableAs(first.binding, one)}${joined} where ${where})`;
}

export function countRelated(path: JoinPath): string {
  return overRelated(path, 'count(*)', '', 'scope');
}

/** Whether any related row meets `condition`, tested for each row. It is never NULL, so it can be negated. */
export function existsRelated(path: JoinPath, condition?: string, reach: Reach = 'scope'): string {
  return `exists ${overRelated(path, '1', condition ? ` and ${condition}` : '', reach)}`;
}

function farSide({ binding, far, restriction }: Hop, condition: string, reach: Reach): string {
  const rows = `from ${tableAs(binding, SELF)} where ${condition}${restriction(SELF, reach)}`;
  return at(`select ${far.join(', ')} ${rows}`, `${SELF}x`);
}

/** As `existsRelated`, in the form that lets the database start from the related rows. Not to be negated. */
export function reaches(path: JoinPath, condition: string, reach: Reach = 'scope'): string {
  if (path[0].binding.dialect.planning.relatedRows === 'exists') return existsRelated(path, condition, reach);
  return path.reduceRight((inner, hop) => `${row(hop.near)} in (${farSide(hop, inner, reach)})`, condition);
}

/** As `reaches`, where one row at most meets the condition. The foreign key's index can then be read in order. */
export function reachesOne(path: JoinPath, condition: string): string {
  const [hop, second] = path;
  if (second || hop.binding.dialect.planning.relatedRows === 'exists') return reaches(path, condition);
  return `${row(hop.near)} = (${farSide(hop, condition, 'scope')})`;
}

/** The rows of the path's target that are reached from the one row of `owner` for which `terms` hold. */
export function reachedFrom(owner: EntityBinding, path: JoinPath, terms: string): string {
  let table = owner;
  let where = terms;
  for (const { binding, near, far, restriction } of path) {
    const rows = at(`select ${near.join(', ')} from ${tableAs(table, SELF)}${WHERE}${where}`, `${SELF}x`);
    // With one value to look for, the database can read an index in order.
    where = ` and ${row(far)} ${table === owner && where === terms ? `= (${rows} limit 1)` : `in (${rows})`}`;
    where += restriction(SELF, 'scope');
    table = binding;
  }
  return where;
}
