import { BoundedCache } from '../../model/bounded-cache.ts';
import { formatKey } from '../../model/key.ts';
import type { Reference } from '../../model/record.ts';
import type { FirstRelatedQuery } from '../../model/source.ts';
import type { EntityBinding } from '../binding.ts';
import { keyReader } from './column-readers.ts';
import { hasKey } from './comparison.ts';
import { execute } from './execute.ts';
import { type Hop, joinCondition, joinPathOf } from './join-path.ts';
import { keyOperands } from './operand.ts';
import { orderBy, orderTerms } from './order.ts';
import { Projection } from './projection.ts';
import type { Reading } from './reading.ts';
import { ownRestriction } from './restriction.ts';
import { rowMapper } from './row-mapper.ts';
import { at, SELF } from './sql.ts';
import { Template } from './statement.ts';
import { tableAs } from './table.ts';

const OWNER = `${SELF}o`;
const templates = new BoundedCache<Template>(200);

/** The tables from the owner up to the last hop's, which is `SELF`, and the terms that join them all. */
function joined(owner: EntityBinding, hops: readonly Hop[]): { tables: string[]; terms: string } {
  const tables = [tableAs(owner, OWNER)];
  let [previous, terms] = [OWNER, ''];
  for (const [index, hop] of hops.entries()) {
    const alias = index === hops.length - 1 ? SELF : `${SELF}h${index}`;
    if (alias !== SELF) tables.push(tableAs(hop.binding, alias));
    terms += ` and ${joinCondition(hop, previous, alias, 'scope')}`;
    previous = alias;
  }
  return { tables, terms };
}

/** One statement for all the owners: it numbers the related rows of each, and keeps the first few. */
export async function firstRelated(
  owner: EntityBinding,
  reading: Reading,
  { keys, path, limit, sort }: FirstRelatedQuery,
): Promise<Map<string, Reference[]>> {
  const hops: Hop[] = [];
  for (const { name } of [...path.through, path.field]) hops.push(...joinPathOf(hops.at(-1)?.binding ?? owner, name));
  const projection = new Projection(hops.at(-1)?.binding ?? owner, reading.context);
  const order = orderTerms(projection, { sort, paths: [] });
  const ownerKeyOf = keyReader(projection, { ...projection.root, binding: owner, alias: OWNER });
  const map = rowMapper(projection, [], true);

  const { tables, terms } = joined(owner, hops);
  const owners = at(hasKey(owner, reading, keys), OWNER) + ownRestriction(owner)(OWNER, 'scope');
  const perOwner = keyOperands(owner).map(({ sql }) => at(sql, OWNER));
  const place = `row_number() over (partition by ${perOwner.join(', ')}${orderBy(order)}) as n`;
  const names = projection.columns.map((_, index) => `c${index}`);
  const columns = projection.columns.map((column, index) => `${column} as ${names[index]}`);
  const from = [...tables, projection.from].join(' cross join ');
  const numbered = `select ${columns.join(', ')}, ${place} from ${from} where ${owners}${terms}`;
  const sql = `select ${names.join(', ')} from (${numbered}) as r where n <= ${reading.bind(limit)} order by n`;
  const template = templates.get(sql) ?? templates.set(sql, new Template(sql, names.length));

  const rows = await execute(reading, await template.statement(reading));
  const records = await map(rows, reading);
  const segments = rows.map((row) => formatKey(ownerKeyOf(row)));
  return Map.groupBy(records, (_, index) => segments[index] ?? '');
}
