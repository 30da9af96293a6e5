import { eachFairly } from '../../model/fairness.ts';
import type { Key } from '../../model/record.ts';
import type { SourceQuery } from '../../model/source.ts';
import type { EntityBinding } from '../binding.ts';
import type { ResultRow } from '../dialects/driver.ts';
import { keyReader } from './column-readers.ts';
import { parseCursor, rangesAfter } from './keyset.ts';
import { orderBy, orderTerms } from './order.ts';
import { Projection } from './projection.ts';
import type { Reading } from './reading.ts';
import { ownRestriction } from './restriction.ts';
import { selectionTerms } from './selection.ts';
import { anyOf, SELF, WHERE } from './sql.ts';
import { Template } from './statement.ts';

/** As `Source.keys`. `run` runs the statement. */
export async function readKeys(
  binding: EntityBinding,
  reading: Reading,
  query: SourceQuery,
  run: (template: Template) => Promise<ResultRow[]>,
): Promise<Key[]> {
  const { dialect } = binding;
  const projection = new Projection(binding, reading.context);
  const order = orderTerms(projection, query);
  const keyOf = keyReader(projection, projection.root);
  const position =
    query.after && parseCursor(query.after)?.values.map((value) => (value === null ? null : reading.bind(value)));
  const after = position
    ? ` and ${anyOf(rangesAfter(dialect, order, position).map(({ condition }) => condition))}`
    : '';
  const terms = `${selectionTerms(binding, reading, query)}${ownRestriction(binding)(SELF, 'filters')}${after}`;
  const limit = query.limit === undefined ? '' : dialect.planning.limit(reading.bind(query.limit));
  const columns = projection.columns.map((column, index) => `${column} as c${index}`);
  const sql = `select ${columns.join(', ')} from ${projection.from}${WHERE}${terms}${orderBy(order)}${limit}`;
  const keys: Key[] = [];
  await eachFairly(await run(new Template(sql, columns.length)), (row) => keys.push(keyOf(row)));
  return keys;
}
