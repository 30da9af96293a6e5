import { type ZodObject, z } from 'zod';
import type { Collection } from '../model/collection.ts';
import { InputError, QueryError } from '../model/errors.ts';
import type { Field } from '../model/field.ts';
import type { Condition, FieldPath, Filter, ResolvedPath, Selection } from '../model/query.ts';
import { canSort, parseSortKey } from '../model/query-resolution.ts';
import { readEvent, type ViewPortEvent, type ViewPortEvents } from '../stack/events.ts';
import type { QueryChanges, WindowContext } from '../stack/window.ts';
import { FILTER_GROUPS, type FilterGroup, filterGroupsOf, readFilter } from './filters.ts';
import { readSearchForm, type SearchForm, searchFormFields } from './search-form.ts';
import { pathLabel, visiblePaths } from './shown-fields.ts';
import { ALL, type Tab, type TabsOption, tabsFor, withinTab } from './tabs.ts';

export interface CriteriaOptions<T = unknown> {
  /** The fields that the search box looks in. By default, text fields and the labels of relations. */
  readonly search?: readonly FieldPath<T>[] | false | undefined;
  /** The fields that people may filter by. By default, the columns and the collection's other fields. */
  readonly filters?: readonly FieldPath<T>[] | false | undefined;
  /** The fields that people may sort by, with the same default. */
  readonly sortable?: readonly FieldPath<T>[] | false | undefined;
  /** More filters, of the app's own: see `searchForm`. */
  readonly searchForm?: SearchForm<ZodObject, T> | undefined;
  /**
   * Named parts of the list, with their counts. It opens on the first, which is `all` unless you give that a place.
   *
   * @example
   * crud(model.Ticket, {
   *   list: { tabs: { open: { where: { status: 'open' } }, mine: { where: (c) => c.user && { owner: c.user.id } } } },
   * });
   */
  readonly tabs?: TabsOption<T> | undefined;
  /**
   * The columns that people may add. `true` is all that the record's page or the export shows them, which is the
   * default if there are no `fields`. `false` turns the column chooser off.
   *
   * @example
   * crud(model.Book, { list: { fields: ['title', 'price'], choosable: ['isbn', 'author.hometown'] } });
   */
  readonly choosable?: readonly FieldPath<T>[] | boolean | undefined;
  readonly fields?: readonly FieldPath<T>[] | undefined;
  readonly exclude?: readonly FieldPath<T>[] | undefined;
}

/** One filter in force. `find` is a field of the app's search form. */
export interface Criterion {
  readonly event: string;
  readonly group: FilterGroup | 'find';
  readonly field: Field;
  readonly label: string;
  readonly texts: readonly string[];
  filter?: Filter;
  /** Why it cannot be read. */
  problem?: string;
}

export const MAX_VALUES = 200;
const SEARCH = z.string().max(500, 'is longer than 500 characters');
const NAME = z.string();
const GROUP = z.map(z.string(), z.array(z.string()).max(MAX_VALUES));

/** The tab, search, filters and order of a list, as its URL gives them. Exports and bulk actions read the same events. */
export class Criteria {
  search = '';
  sort: string | undefined;
  /** @internal */
  readonly active: Criterion[] = [];
  /** @internal Those that the caller has. */
  readonly tabs: readonly Tab[];
  /** @internal The one that was asked for. */
  tab: Tab | undefined;
  readonly #collection: Collection;
  readonly #options: CriteriaOptions;
  readonly #context: WindowContext;

  /** @internal */
  constructor(collection: Collection, options: CriteriaOptions, context: WindowContext) {
    this.#collection = collection;
    this.#options = options;
    this.#context = context;
    this.tabs = options.tabs ? tabsFor(collection, options.tabs, context) : [];
  }

  get searchable(): boolean {
    return this.#options.search !== false;
  }

  get hasFilters(): boolean {
    return this.#options.filters !== false || this.#options.searchForm !== undefined;
  }

  /** Whether it narrows the list. */
  get narrows(): boolean {
    return this.isFiltered || this.tab?.condition !== undefined;
  }

  /** Whether there is a search or a filter. */
  get isFiltered(): boolean {
    return this.search !== '' || this.active.length > 0;
  }

  /** @internal The columns that the app has named, which may be paths through relations. */
  get namedColumns(): readonly string[] {
    const { fields = [], choosable } = this.#options;
    return typeof choosable === 'object' ? [...fields, ...choosable] : fields;
  }

  /** @internal */
  get filterPaths(): ResolvedPath[] {
    const { filters } = this.#options;
    if (filters === false) return [];
    const names = filters ?? new Set([...this.namedColumns, ...this.#collection.allFields.keys()]);
    return [...names].flatMap((name) => this.#offered(name, filters) ?? []);
  }

  /** @internal */
  get formFields(): readonly Field[] {
    return this.#options.searchForm ? searchFormFields(this.#options.searchForm) : [];
  }

  canSortBy(name: string): boolean {
    const path = this.#offered(name, this.#options.sortable);
    return path !== undefined && canSort(path.field);
  }

  /** @internal */
  events(): ViewPortEvents {
    const events: Record<string, ViewPortEvent> = {
      q: readEvent(SEARCH, (text) => (this.search = this.searchable ? text.trim() : '')),
      sort: readEvent(NAME, (key) => this.#sortBy(key)),
    };
    for (const group of [...FILTER_GROUPS, 'find' as const])
      events[group] = readEvent(GROUP, (sent) => this.#filter(group, sent), { takes: 'group' });
    if (this.#options.tabs) events.tab = readEvent(NAME, (name) => this.#chooseTab(name));
    return events;
  }

  /**
   * A list opens on its first tab. But a link that searches or filters, and names no tab, means all that match.
   * @internal
   */
  settleTab(): void {
    this.tab ??= this.isFiltered ? this.tabs.find(({ name }) => name === ALL) : this.tabs[0];
  }

  /** @internal What a link to this tab must say, whatever its search and filters are. */
  tabEvent(tab = this.tab): string | undefined {
    const name = tab?.name ?? ALL;
    return name === ALL && (this.tabs[0]?.name ?? ALL) === ALL ? undefined : name;
  }

  /** Its tab, search and filters as events, less one filter if `without` is given. */
  toEvents(without?: Criterion): QueryChanges {
    const events: Record<string, QueryChanges[string]> = this.tabs.length > 0 ? { tab: this.tabEvent() } : {};
    events.q = this.search || undefined;
    for (const criterion of this.active) if (criterion !== without) events[criterion.event] = criterion.texts;
    return events;
  }

  /**
   * `base`, narrowed. Throws a `QueryError` if a filter cannot be read, for it must never be taken as no filter.
   * @internal
   */
  async narrow(base: Selection = {}): Promise<Selection> {
    return withinTab(await this.matching(base), this.tab);
  }

  /** @internal The same, under any tab. */
  async matching(base: Selection): Promise<Selection> {
    if (!this.isFiltered) return base;
    const { search, searchForm } = this.#options;
    const asked = this.active.filter(({ group }) => group === 'find');
    const where: Condition | undefined =
      searchForm && asked.length > 0 ? await readSearchForm(searchForm, asked, this.#context) : undefined;
    const broken = this.active.find(({ problem }) => problem);
    if (broken) throw new QueryError(`${broken.label}: ${broken.problem}`);
    return {
      ...base,
      search: base.search ? `${base.search} ${this.search}` : this.search,
      searchFields:
        base.searchFields ??
        (search ? visiblePaths(this.#collection, search, this.#context).map(({ path }) => path) : undefined),
      filters: [...(base.filters ?? []), ...this.active.flatMap(({ filter }) => filter ?? [])],
      where: where ? [...(base.where ?? []), where] : base.where,
    };
  }

  /** The path, if the caller may see it and `allowed` (by default, the columns and own fields) has it. */
  #offered(name: string, allowed: readonly string[] | false | undefined): ResolvedPath | undefined {
    if (allowed === false || (allowed && !allowed.includes(name))) return undefined;
    if (!allowed && this.#options.exclude?.includes(name)) return undefined;
    if (!allowed && !this.#collection.allFields.has(name) && !this.namedColumns.includes(name)) return undefined;
    return this.#collection.visiblePath(name, this.#context);
  }

  #refusal(): QueryError {
    return new QueryError(this.#context.t('query.unknown_field'));
  }

  #chooseTab(name: string): void {
    if (name === '') return;
    this.tab = this.tabs.find((tab) => tab.name === name);
    if (!this.tab) throw new QueryError(this.#context.t('list.unknown_tab'));
  }

  #sortBy(key: string): void {
    if (key === '') return;
    if (!this.canSortBy(parseSortKey(this.#collection, key).name)) throw this.#refusal();
    this.sort = key;
  }

  #filter(group: FilterGroup | 'find', sent: ReadonlyMap<string, readonly string[]>): void {
    const context = this.#context;
    for (const [name, values] of sent) {
      const texts = values.map((value) => value.trim()).filter(Boolean);
      const event = `${group}.${name}`;
      if (group === 'find') {
        const field = this.formFields.find((each) => each.name === name);
        if (!field) throw this.#refusal();
        if (texts.length > 0) this.active.push({ event, group, field, texts, label: context.locale.fieldLabel(field) });
        continue;
      }
      const path = this.#offered(name, this.#options.filters);
      if (!path || !filterGroupsOf(path.field).includes(group)) throw this.#refusal();
      if (texts.length === 0) continue;
      const criterion: Criterion = { event, group, field: path.field, texts, label: pathLabel(path, context.locale) };
      this.active.push(criterion);
      try {
        criterion.filter = readFilter(group, texts, path, context);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        criterion.problem = error.message;
      }
    }
  }
}
