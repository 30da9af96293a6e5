import type { CollectionOptions } from '../../model/collection-options.ts';
import { readable } from '../../model/field.ts';
import { OTHERS_GROUP, VIEWS_GROUP } from '../../model/groups.ts';
import { type CatalogTable, DEFAULT_SCHEMA } from '../dialects/catalog.ts';
import { labelOf, nounsOf, wordsOf } from './names.ts';

export type Placement = Pick<CollectionOptions, 'group' | 'navigation'>;

/** Up to this many tables read well as one list: the whole menu, or one of several schemas. */
const MAX_FLAT = { alone: 15, schema: 30 };
const MIN_GROUP = 3;

/** The tables in which migration tools note what they have run, as words. */
const BOOKKEEPING = new RegExp(
  `^(${[
    '((schema|data|django|prisma|knex|mikro orm|kysely|drizzle|typeorm|sqlx|seaql|gorp|diesel schema) )?migrations',
    '(knex migrations|kysely migration) lock|kysely migration|ar internal metadata|typeorm metadata|sequelize ?meta',
    'flyway schema history|schema version|databasechangelog(lock)?|alembic version|goose db version|pgmigrations',
    'ef ?migrations ?history|doctrine migration versions|migration versions|phinxlog|atlas schema revisions',
  ].join('|')})$`,
);

/** A table that others refer to is the app's own, whatever it is called: birds migrate too. */
function isOutOfTheWay(table: CatalogTable, all: readonly CatalogTable[]): boolean {
  if (table.partition) return true;
  if (!BOOKKEEPING.test(wordsOf(table.name).join(' ')) || table.foreignKeys.length > 0) return false;
  return !all.some(({ foreignKeys }) =>
    foreignKeys.some(({ target }) => target.name === table.name && target.schema === table.schema),
  );
}

function sharedWords(names: readonly (readonly string[])[]): string[] {
  const [first = []] = names;
  const end = first.findIndex((word, index) => names.some((other) => other[index] !== word));
  return first.slice(0, end < 0 ? undefined : end);
}

/** A name for each table that starts as a few others do. `users` goes with `user_roles`. */
function prefixesOf(tables: readonly CatalogTable[]): Map<CatalogTable, string> {
  const skipped = sharedWords(tables.map(({ name }) => wordsOf(name))).length;
  const rest = ({ name }: CatalogTable): string[] => wordsOf(name).slice(skipped);
  const stem = (table: CatalogTable): string => nounsOf(rest(table)[0] ?? '').singular.words.join(' ');
  const prefixes = new Map<CatalogTable, string>();
  for (const [first, members] of Map.groupBy(tables, stem)) {
    if (members.length < MIN_GROUP || !/\p{L}/u.test(first)) continue;
    const label = readable(sharedWords(members.map(rest)).join(' ') || first);
    for (const table of members) prefixes.set(table, label);
  }
  return prefixes;
}

/** `schema` is the heading of these tables' schema, where there are several. */
function groupsIn(all: readonly CatalogTable[], schema: string | undefined): [CatalogTable, string | undefined][] {
  const tables = all.filter(({ view }) => !view);
  const isLong = tables.length > (schema === undefined ? MAX_FLAT.alone : MAX_FLAT.schema);
  const prefixes = isLong ? prefixesOf(tables) : new Map<CatalogTable, string>();
  const hasManyLeft = prefixes.size > 0 && tables.length - prefixes.size > MAX_FLAT.alone;
  return all.map((table) => {
    if (table.view) return [table, schema === undefined ? VIEWS_GROUP : `${schema} · Views`];
    const prefix = prefixes.get(table);
    if (schema !== undefined) return [table, prefix ? `${schema} · ${prefix}` : schema];
    return [table, prefix ?? (hasManyLeft ? OTHERS_GROUP : undefined)];
  });
}

/** Where each table that has screens stands in the navigation. The default schema needs no heading. */
export function placeTables(listed: readonly CatalogTable[]): Map<CatalogTable, Placement> {
  const places = new Map<CatalogTable, Placement>();
  for (const table of listed) if (isOutOfTheWay(table, listed)) places.set(table, { navigation: false });
  const shown = listed.filter((table) => !places.has(table));
  const schemas = Map.groupBy(shown, ({ schema = DEFAULT_SCHEMA }) => schema);
  for (const [schema, tables] of schemas) {
    const heading = schemas.size > 1 && schema !== DEFAULT_SCHEMA ? labelOf(schema) : undefined;
    for (const [table, group] of groupsIn(tables, heading)) if (group) places.set(table, { group });
  }
  return places;
}
