import type { Collection } from '../collection.ts';
import type { ModelContext } from '../context.ts';
import type { Locale } from '../locale/locale.ts';
import { divisionOf, type Heading, tooManyGroups } from './groups.ts';
import type { Aggregate, AggregateGroup, AggregateQuery } from './query.ts';
import { MAX_GROUPS, resolveAggregate, type SourceAggregate, type SourceGrouping } from './resolution.ts';
import { Reckoner, type Tallies, type Tally } from './tally.ts';

/** Every group with the tallies of its records, in the order of their values. Those with no value come last. */
function gather(
  query: SourceAggregate,
  grouping: SourceGrouping,
  { keyed }: Tallies,
  locale: Locale,
): [Heading, readonly Tally[]][] {
  const division = divisionOf(query, grouping, locale);
  const byId = Map.groupBy(keyed, ({ key }) => (key === null || key === '' ? null : division.identify(key)));
  const empty = byId.get(null);
  byId.delete(null);
  const keys = [...byId.values()].map(([first]) => first?.key);
  const groups = division.headings(keys).map(({ id, ...heading }): [Heading, Tally[]] => [heading, byId.get(id) ?? []]);
  const filters = [{ field: grouping.path.path, op: 'empty', value: true } as const];
  if (empty) groups.push([{ value: null, label: locale.t('aggregate.none'), filters }, empty]);
  return groups;
}

/** A group whose measure is null comes last, in either direction. */
function ranking(
  { measure, descending }: NonNullable<SourceAggregate['order']>,
  reckoner: Reckoner,
): (a: AggregateGroup, b: AggregateGroup) => number {
  const rank = (group: AggregateGroup): unknown => (measure ? group.values[measure.name] : group.count);
  return (a, b) => {
    const [x, y] = [rank(a), rank(b)];
    if (x === null || y === null) return Number(x === null) - Number(y === null);
    return reckoner.compare(measure?.path?.field, x, y) * (descending ? -1 : 1);
  };
}

export async function aggregate(
  collection: Collection,
  asked: AggregateQuery,
  context: ModelContext,
): Promise<Aggregate> {
  const query = resolveAggregate(collection, asked, context);
  const { grouping, order, limit } = query;
  const tallies = await collection.definition.source.aggregate(query, context);
  const reckoner = new Reckoner(query.measures, context.locale);
  const overall = tallies.overall ?? reckoner.join(tallies.keyed);
  if (!grouping) return { ...reckoner.measured(overall), groups: [], rest: undefined };

  const all = gather(query, grouping, tallies, context.locale).map(([heading, parts]) => {
    const tally = reckoner.join(parts);
    return { tally, group: { ...heading, ...reckoner.measured(tally) } };
  });
  if (order) {
    const compare = ranking(order, reckoner);
    all.sort((a, b) => compare(a.group, b.group));
  }
  const kept = all.slice(0, limit);
  if (kept.length > MAX_GROUPS) throw tooManyGroups(context.locale);
  const rest =
    limit === undefined ? undefined : reckoner.without(overall, reckoner.join(kept.map(({ tally }) => tally)));
  return {
    ...reckoner.measured(overall),
    groups: kept.map(({ group }) => group),
    rest: rest?.count ? reckoner.measured(rest) : undefined,
  };
}
