import type { Context } from '../../http/context.ts';
import type { Crud, CrudScreen } from '../../http/crud-screen.ts';
import type { Criteria } from '../../listing/criteria.ts';
import { filterEvents } from '../../listing/filter-events.ts';
import { DEFAULT_BUDGET } from '../../model/time-limit.ts';
import { optionsOf } from '../../resource/options.ts';
import { listMayShowLess } from '../../resource/own-drawing.ts';
import type { Resource } from '../../resource/resource.ts';
import { criteriaOf } from '../../resource/selection.ts';
import { type QueryChanges, queryPairs, withQuery } from '../../stack/window.ts';
import { describeCriterion } from '../../viewports/list/filter-panel.ts';
import type { Chip } from '../../viewports/list/list-view.ts';
import type { Narrowing } from './charter.ts';
import { chartedFields } from './fields.ts';
import { inquire } from './findings.ts';
import { SummaryView } from './summary-view.ts';

export const SUMMARY_PATH = 'summary';

/** The order means nothing here, and is kept for the way back to the list. */
function uriOf(path: string, { sort }: Criteria, events: QueryChanges): string {
  return withQuery(path, queryPairs({ ...events, sort }));
}

function narrowingOf(c: Context, { collection }: Crud, criteria: Criteria): Narrowing {
  const offered = new Set(criteria.filterPaths.map(({ path }) => path));
  return (name, filters) => {
    // A new bound takes the place of the old one in the address, and must not reach further.
    const bounds = criteria.active.flatMap(({ group, filter }) =>
      (group === 'min' || group === 'max') && filter?.field === name ? filter : [],
    );
    const added = offered.has(name) ? filterEvents(collection, [...bounds, ...filters], c) : undefined;
    return added && uriOf(c.window.path, criteria, { ...criteria.toEvents(), ...added });
  };
}

async function chipsOf(c: Context, criteria: Criteria): Promise<Chip[]> {
  const { tab, search, active } = criteria;
  const chips: Chip[] = [];
  const add = (text: string, rest: QueryChanges): void =>
    void chips.push({ text, removeUri: uriOf(c.window.path, criteria, rest) });
  if (tab?.condition !== undefined) add(c.t(tab.label), { ...criteria.toEvents(), tab: undefined });
  if (search) add(c.t('summary.search', { text: search }), { ...criteria.toEvents(), q: undefined });
  for (const criterion of active) add(await describeCriterion(criterion, c), criteria.toEvents(criterion));
  return chips;
}

async function pushSummary(c: Context, crud: Crud, resource: Resource): Promise<void> {
  const { collection } = resource;
  const criteria = await criteriaOf(c, resource);
  const selection = await criteria.narrow(crud.selection);
  const records = { collection, selection, narrowing: narrowingOf(c, crud, criteria) };
  const { budget = DEFAULT_BUDGET } = optionsOf(resource.options.summary);
  const findings = await inquire(c, records, chartedFields(c, crud, resource, criteria), budget);
  const listUri = uriOf(crud.uri('list') ?? '', criteria, criteria.toEvents());
  c.pushViewport(SummaryView, { listTitle: crud.title, listUri, findings, chips: await chipsOf(c, criteria) }, c);
}

export function summaryScreen(resource: Resource): CrudScreen | undefined {
  const { summary = listMayShowLess(resource.options) ? false : {} } = resource.options;
  if (summary === false) return undefined;
  return {
    on: 'collection',
    label: 'summary.link',
    methods: ['GET'],
    require: optionsOf(summary).require,
    index: (c, crud) => (typeof summary === 'function' ? summary(c) : pushSummary(c, crud, resource)),
  };
}
