import type { Criteria } from '../../listing/criteria.ts';
import { FIRST_PAGE, type Pager } from '../../listing/pager.ts';
import { type Tab, withinTab } from '../../listing/tabs.ts';
import type { Collection } from '../../model/collection.ts';
import type { Selection } from '../../model/query.ts';
import { ViewPort } from '../../stack/viewport.ts';

interface TabbedList extends ViewPort {
  readonly collection: Collection;
  readonly criteria: Criteria;
  readonly pager: Pager;
  readonly heading: string | undefined;
}

interface TabLink {
  readonly name: string;
  readonly label: string;
  readonly uri: string;
  readonly current: boolean;
  /** Such as "12" or "10,000+". */
  readonly count: string | undefined;
}

/** A list's tabs, each with the number of its records that the search and the filters match. */
export class TabBar extends ViewPort {
  static override layout = 'list/tabs';

  links: readonly TabLink[] = [];
  readonly list: TabbedList;
  readonly #matching: Selection | undefined;

  /** `matching` is what the list has under any tab. It is undefined if a filter could not be read. */
  constructor(list: TabbedList, matching: Selection | undefined) {
    super();
    this.list = list;
    this.#matching = matching;
  }

  override async load(): Promise<void> {
    const { list } = this;
    const links: TabLink[] = [];
    for (const tab of list.criteria.tabs) {
      links.push({
        name: tab.name,
        label: this.context.t(tab.label),
        uri: list.uriWith({ ...FIRST_PAGE, tab: list.criteria.tabEvent(tab) }),
        current: tab === list.criteria.tab,
        count: await this.#count(tab),
      });
    }
    this.links = links;
  }

  async #count(tab: Tab): Promise<string | undefined> {
    if (!tab.counted || !this.#matching) return undefined;
    const { collection, criteria, pager } = this.list;
    const { context } = this;
    const { total, capped } =
      tab === criteria.tab ? pager : await pager.countOf(collection, withinTab(this.#matching, tab), context);
    return capped ? context.t('list.tab_more_than', { count: total }) : context.locale.formatNumber(total);
  }
}
