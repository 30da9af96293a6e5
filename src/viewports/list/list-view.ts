import { z } from 'zod';
import { Criteria, type CriteriaOptions } from '../../listing/criteria.ts';
import { FILTER_GROUPS } from '../../listing/filters.ts';
import { FIRST_PAGE, Pager, type PagerOptions } from '../../listing/pager.ts';
import { RowGroups } from '../../listing/row-groups.ts';
import { withinTab } from '../../listing/tabs.ts';
import { QueryError } from '../../model/errors.ts';
import type { Query, ResolvedPath, Selection } from '../../model/query.ts';
import { parseSortKey } from '../../model/query-resolution.ts';
import type { ModelObject } from '../../model/record.ts';
import { readEvent, type ViewPortEvents } from '../../stack/events.ts';
import { type QueryChanges, queryPairs } from '../../stack/window.ts';
import type { FieldView } from '../field-view.ts';
import type { Opening } from '../link.ts';
import type { CollectionViewOptions, MemberOptions } from './collection-view.ts';
import { ColumnChoice, ColumnChooser } from './column-chooser.ts';
import type { Column } from './columns.ts';
import { describeCriterion, type FilterSet, filterSets } from './filter-panel.ts';
import { type ColumnOptions, Grid } from './grid.ts';
import { type RowTools, withRowTools } from './row-tools.ts';
import { TabBar } from './tab-bar.ts';
import { Totals, type TotalsOptions } from './totals.ts';

/**
 * What an app can say about a list.
 *
 * @example
 * crud(model.Book, { list: { fields: ['title', 'author.name', 'price'], sort: ['title'], perPage: 25 } });
 */
export interface ListOptions<T = unknown>
  extends MemberOptions<T>,
    ColumnOptions<T>,
    CriteriaOptions<T>,
    TotalsOptions<T>,
    PagerOptions {}

/** A button for the ticked rows. It opens `uri` with their keys, and with the list's search and filters. */
export interface BulkLink {
  readonly opens?: Opening | undefined;
  readonly label: string;
  readonly uri: string;
  readonly destructive?: boolean | undefined;
  /** @internal With this it sends them in a POST: see `clickToken`. */
  readonly once?: string | undefined;
}

export interface ListViewOptions<T = unknown> extends ListOptions<T>, Omit<CollectionViewOptions<T>, 'limit'> {
  readonly bulkActions?: readonly BulkLink[] | undefined;
  /** @internal */
  readonly rowTools?: RowTools | undefined;
  /** @internal The fields that the caller is shown on the controller's other screens. */
  readonly shownElsewhere?: (() => readonly string[]) | undefined;
}

export interface Chip {
  readonly text: string;
  readonly removeUri: string;
}

export interface HiddenValue {
  readonly name: string;
  readonly value: string;
}

const PAGE_SIZES = [25, 50, 100, 200];
const NO_FILTERS: QueryChanges = Object.fromEntries([...FILTER_GROUPS, 'find'].map((group) => [group, undefined]));
const PANEL = z.literal('open');

function hiddenValues(pairs: Iterable<readonly [string, string]>): HiddenValue[] {
  return [...pairs].map(([name, value]) => ({ name, value }));
}

/**
 * A grid that people page, sort, search and filter. All its state is in the URL.
 *
 * @example
 * c.pushViewport(ListView, { collection: model.Book, fields: ['title', 'price'] });
 */
export class ListView<T = unknown> extends Grid<T> {
  static override layout = 'list_view';

  readonly pager: Pager;
  readonly bulkActions: readonly BulkLink[];
  chips: readonly Chip[] = [];
  /** The filter panel's inputs, while it is open. */
  filterSets: readonly FilterSet[] | undefined;
  /** Why the search or a filter was refused. The list then shows no records. */
  problem: string | undefined;
  /** @internal */
  tabBar: TabBar | undefined;
  /** @internal */
  totalsView: Totals | undefined;
  /** @internal */
  columnChoice: ColumnChoice | undefined;
  /** @internal */
  columnChooser: ColumnChooser | undefined;
  readonly #options: ListViewOptions;
  #criteria: Criteria | undefined;
  #sort: Query['sort'];
  #panelOpen = false;

  constructor(options: ListViewOptions<T>) {
    super(options);
    this.#options = options as ListViewOptions;
    this.pager = new Pager(options);
    this.bulkActions = options.bulkActions ?? [];
  }

  get criteria(): Criteria {
    this.#criteria ??= new Criteria(this.collection, this.#options, this.context);
    return this.#criteria;
  }

  override events(): ViewPortEvents {
    return {
      ...this.criteria.events(),
      ...this.pager.events(),
      ...this.columnChoice?.events(),
      filters: readEvent(PANEL, () => (this.#panelOpen = true)),
    };
  }

  /** Its links stay in the tab, also where the address did not name it. */
  override uriWith(changes: QueryChanges): string {
    return super.uriWith(this.#options.tabs ? { tab: this.criteria.tabEvent(), ...changes } : changes);
  }

  /** How the list is sorted by this column, as `aria-sort` puts it. */
  sortOf(column: Column): 'ascending' | 'descending' | undefined {
    const key = this.#sort?.[0] ?? this.collection.definition.options.sort?.[0];
    const sort = key === undefined ? undefined : parseSortKey(this.collection, key);
    if (sort?.name !== column.name) return undefined;
    return sort.descending ? 'descending' : 'ascending';
  }

  /** @internal Whether its rows are in this field's ascending order, and no other. */
  isOrderedBy(name: string): boolean {
    return this.#sort?.length === 1 && this.#sort[0] === name;
  }

  /** Undefined for a column that cannot be sorted. */
  sortUri(column: Column): string | undefined {
    if (!this.criteria.canSortBy(column.name)) return undefined;
    return this.uriWith({ ...FIRST_PAGE, sort: this.sortOf(column) === 'ascending' ? `-${column.name}` : column.name });
  }

  get pageSizes(): { size: number; uri: string; current: boolean }[] {
    const { defaultPerPage, perPage, total } = this.pager;
    if (this.headingLevel > 1 || total <= Math.min(defaultPerPage, ...PAGE_SIZES)) return [];
    return [...new Set([defaultPerPage, ...PAGE_SIZES])]
      .sort((a, b) => a - b)
      .map((size) => {
        const uri = this.uriWith({ ...FIRST_PAGE, per_page: size === defaultPerPage ? undefined : size });
        return { size, uri, current: size === perPage };
      });
  }

  /** "1–50 of 3,503". */
  get rangeText(): string {
    const { first, shown, total, capped } = this.pager;
    const message = `list.${first === undefined ? 'some' : 'range'}${capped ? '_of_more' : ''}`;
    return this.context.t(message, { first, last: (first ?? 1) + shown - 1, shown, total });
  }

  /** Why there are no rows: nothing matches, the relation that it shows is empty, or there is nothing yet. */
  get emptiness(): 'no_matches' | 'relation' | 'nothing_yet' {
    if (this.criteria.narrows) return 'no_matches';
    return this.headingLevel > 1 ? 'relation' : 'nothing_yet';
  }

  get clearUri(): string {
    return this.uriWith({ ...FIRST_PAGE, ...NO_FILTERS, q: undefined });
  }

  get togglePanelUri(): string {
    return this.uriWith({ filters: this.filterSets ? undefined : 'open' });
  }

  /** What the search box's form must send along, so that the rest of the page stays as it is. */
  get searchState(): HiddenValue[] {
    return this.stateWith({ ...FIRST_PAGE, q: undefined });
  }

  /** The same for the filter panel's form, which also carries the filters that it has no input for. */
  get panelState(): HiddenValue[] {
    const offered = new Set(this.filterSets?.flatMap(({ controls }) => controls.map(({ event }) => event)));
    const others = this.criteria.active.flatMap(({ event, texts }) =>
      (offered.has(event) ? texts.slice(0, -1) : texts).map((value) => ({ name: this.eventId(event), value })),
    );
    return [...this.stateWith({ ...FIRST_PAGE, ...NO_FILTERS, filters: undefined }), ...others];
  }

  /** What a bulk action needs beside the ticked keys. */
  get bulkState(): HiddenValue[] {
    return hiddenValues(queryPairs({ ...this.criteria.toEvents(), return_to: this.window.uri }));
  }

  /** @internal The hidden controls with which a form leads to `uriWith(changes)`. */
  stateWith(changes: QueryChanges): HiddenValue[] {
    const query = this.uriWith(changes).slice(this.window.path.length);
    return query === '' ? [] : hiddenValues(new URLSearchParams(query));
  }

  /** @internal */
  protected override columnPaths(): readonly ResolvedPath[] {
    if (this.#options.choosable === false) return super.columnPaths();
    this.columnChoice = new ColumnChoice(this, this.#options, super.columnPaths());
    return this.columnChoice.paths;
  }

  /** @internal */
  protected override columnViews(views: readonly FieldView[]): readonly FieldView[] {
    const { rowTools } = this.#options;
    return rowTools ? withRowTools(this as ListView, rowTools, views) : views;
  }

  protected override async fetch(query: Query): Promise<readonly ModelObject[]> {
    const { criteria, context } = this;
    let records: readonly ModelObject[] = [];
    this.#sort = criteria.sort === undefined ? query.sort : [criteria.sort];
    let matching: Selection | undefined;
    criteria.settleTab();
    try {
      matching = await criteria.matching(query);
      records = await this.#fetchPage({ ...withinTab(matching, criteria.tab), sort: this.#sort });
    } catch (error) {
      if (!(error instanceof QueryError && criteria.isFiltered)) throw error;
      this.problem = error.message;
      this.window.status = 400;
    }
    if (criteria.tabs.length > 1)
      this.tabBar = this.addChild('list_tabs', new TabBar(this, this.problem ? undefined : matching));
    if (this.columnChoice?.isOpen)
      this.columnChooser = this.addChild('list_columns', new ColumnChooser(this, this.#options, this.columnChoice));
    if (this.#panelOpen || criteria.active.some(({ problem }) => problem))
      this.filterSets = await filterSets(criteria, context);
    const chips: Chip[] = [];
    for (const criterion of criteria.active) {
      const removeUri = this.uriWith({ ...FIRST_PAGE, ...NO_FILTERS, ...criteria.toEvents(criterion) });
      chips.push({ text: await describeCriterion(criterion, context), removeUri });
    }
    this.chips = chips;
    return records;
  }

  async #fetchPage(query: Query): Promise<readonly ModelObject[]> {
    const { collection, context } = this;
    const { totals, groupBy } = this.#options;
    const groups = groupBy === undefined ? undefined : RowGroups.of(collection, groupBy, this.criteria.sort, context);
    const arranged = groups?.arrange(query) ?? query;
    if (groups?.period) this.#sort = arranged.sort;
    const records = await this.pager.fetch(collection, arranged, context);
    if (records.length > 0 && (totals || groups)) {
      const { fields: _, sort: __, ...selection } = query;
      this.totalsView = this.addChild('list_totals', new Totals(this as ListView, totals ?? {}, selection, groups));
    }
    return records;
  }
}
