import type { EntityBinding } from '../binding.ts';
import { integerKey } from './operand.ts';
import { ownRestriction } from './restriction.ts';
import { SELF, WHERE } from './sql.ts';
import { tableAs } from './table.ts';

/** What follows the columns of a select from the collection's own table. */
export function ownRows(binding: EntityBinding, terms: string): string {
  return ` from ${tableAs(binding, SELF)}${WHERE}${terms}${ownRestriction(binding)(SELF, 'filters')}`;
}

/** Selects the number of matching rows as `c0`. If there is a placeholder `most`, it stops counting there. */
export function countSql(binding: EntityBinding, terms: string, most: string | undefined): string {
  const { planning } = binding.dialect;
  const rows = ownRows(binding, terms);
  const all = `select count(*) as c0${rows}`;
  if (!most) return all;
  const capped = `select count(*) as c0 from (select 1${rows}${planning.limit(most)}) as r`;
  return planning.cappedCount({ all, capped, most, table: tableAs(binding, SELF), key: integerKey(binding) });
}
