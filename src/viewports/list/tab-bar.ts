import type { Criteria } from '../../listing/criteria.ts';
import { FIRST_PAGE, type Pager } from '../../listing/pager.ts';
import { type Tab, withinTab } from '../../listing/tabs.ts';
import type { Collection } from '../../model/collection.ts';
import type { Selection } from '../../model/query.ts';
import { unlessLate } from '../../model/time-limit.ts';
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
  /** Such as "12" or "10,000+". Undefined if it is not counted, or not in time. */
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
    const deadline = performance.now() + list.pager.budget;
    const links: TabLink[] = [];
    for (const tab of list.criteria.tabs) {
      links.push({
        name: tab.name,
        label: this.context.t(tab.label),
        uri: list.uriWith({ ...FIRST_PAGE, tab: list.criteria.tabEvent(tab) }),
        current: tab === list.criteria.tab,
        count: await this.#count(tab, deadline),
      });
    }
    this.links = links;
  }

  async #count(tab: Tab, deadline: number): Promise<string | undefined> {
    if (!tab.counted || !this.#matching) return undefined;
    const { collection, criteria, pager } = this.list;
    const { context } = this;
    const selection = withinTab(this.#matching, tab);
    // One slow tab may not take the time of all that follow it.
    const time = Math.min(deadline - performance.now(), pager.budget / 2);
    const found =
      tab === criteria.tab
        ? pager
        : await unlessLate(context, time, () => pager.countOf(collection, selection, context));
    if (!found) return undefined;
    const { total, capped } = found;
    return capped ? context.t('list.tab_more_than', { count: total }) : context.locale.formatNumber(total);
  }
}
