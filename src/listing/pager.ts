import { z } from 'zod';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import type { Page, Query, Selection } from '../model/query.ts';
import type { ModelObject } from '../model/record.ts';
import { DEFAULT_BUDGET } from '../model/time-limit.ts';
import { readEvent, type ViewPortEvents } from '../stack/events.ts';
import type { QueryChanges } from '../stack/window.ts';

export interface PagerOptions {
  /** 50 by default, and 200 at most. */
  readonly perPage?: number | undefined;
  /** Counting stops here, and longer lists are paged by keyset. 10,000 by default. */
  readonly countLimit?: number | undefined;
  /**
   * How long the tabs' counts may take, and the totals, in milliseconds. By default, 5000. The list then goes without.
   *
   * @example
   * crud(model.Order, { list: { totals: { total: 'sum' }, budget: 500 } });
   */
  readonly budget?: number | undefined;
}

export interface PageLink {
  readonly kind: 'first' | 'previous' | 'number' | 'gap' | 'next' | 'last';
  readonly number?: number;
  readonly current?: boolean;
  /** The events that lead there. Undefined where there is no such page. */
  readonly to: QueryChanges | undefined;
}

type Count = Pick<Pager, 'total' | 'capped'>;

export const MAX_PAGE_SIZE = 200;
export const FIRST_PAGE: QueryChanges = { page: undefined, after: undefined, before: undefined };

const MAX_PAGE = 1e9;
const POSITIVE = z.string().regex(/^0*[1-9]\d*$/, 'must be a whole number from 1 up');
const TEXT = z.string();

function toPage(page: number): QueryChanges {
  return page === 1 ? FIRST_PAGE : { ...FIRST_PAGE, page };
}

/** Which slice of a list is shown, and the ways to the others. */
export class Pager {
  perPage: number;
  readonly defaultPerPage: number;
  /** Undefined on a page that was reached by keyset. */
  page: number | undefined = 1;
  /** The number of records, or `countLimit` if `capped`. */
  total = 0;
  capped = false;
  /** Whether it was asked to count past `countLimit`. */
  exact = false;
  shown = 0;
  /** @internal */
  readonly budget: number;
  readonly #countLimit: number;
  /** Whether the list is longer than `countLimit`, and so has no page numbers even if it was counted. */
  #long = false;
  #keyset: Pick<Query, 'after' | 'before'> | undefined;
  #slice: Page | undefined;

  /** @internal */
  constructor({ perPage = 50, countLimit = 10_000, budget = DEFAULT_BUDGET }: PagerOptions) {
    this.defaultPerPage = Math.min(perPage, MAX_PAGE_SIZE);
    this.perPage = this.defaultPerPage;
    this.#countLimit = countLimit;
    this.budget = budget;
  }

  /** @internal */
  events(): ViewPortEvents {
    return {
      per_page: readEvent(POSITIVE, (size) => (this.perPage = Math.min(Number(size), MAX_PAGE_SIZE))),
      page: readEvent(POSITIVE, (page) => (this.page = Math.min(Number(page), MAX_PAGE))),
      after: readEvent(TEXT, (after) => (this.#keyset = { after })),
      before: readEvent(TEXT, (before) => (this.#keyset = { before })),
      total: readEvent(TEXT, (how) => (this.exact = how === 'exact')),
    };
  }

  get pages(): number {
    return Math.max(1, Math.ceil(this.total / this.perPage));
  }

  /** The position of the first record shown, from 1. */
  get first(): number | undefined {
    return this.page === undefined ? undefined : (this.page - 1) * this.perPage + 1;
  }

  /** @internal */
  async fetch(collection: Collection, query: Query, context: ModelContext): Promise<readonly ModelObject[]> {
    const read = (): Promise<Page> => {
      const position = this.#keyset ?? { offset: ((this.page ?? 1) - 1) * this.perPage, countTo: this.#limit };
      return collection.list({ excerpts: true, ...query, ...position, limit: this.perPage }, context);
    };
    let slice = await read();
    const skipped = this.#keyset ? undefined : (this.first ?? 1) - 1;
    if (skipped !== undefined && !slice.hasMore && (slice.records.length > 0 || skipped === 0)) {
      this.total = skipped + slice.records.length;
    } else {
      const limit = this.#limit;
      const passed = (skipped ?? 0) + slice.records.length;
      const count =
        skipped !== undefined && limit !== undefined && slice.countRest
          ? passed + (await slice.countRest(Math.max(limit - passed, 0)))
          : await collection.count({ ...query, limit }, context);
      this.#long = count > this.#countLimit;
      Object.assign(this, this.#stated(count));
      if (await this.#moveIntoRange(slice, () => collection.count(query, context), collection.hasKey))
        slice = await read();
    }
    if (this.#keyset) this.page = undefined;
    this.#slice = slice;
    this.shown = slice.records.length;
    return slice.records;
  }

  /** @internal Counts other records as it counts its own. */
  async countOf(collection: Collection, selection: Selection, context: ModelContext): Promise<Count> {
    return this.#stated(await collection.count({ ...selection, limit: this.#limit }, context));
  }

  get links(): PageLink[] {
    const { page } = this;
    const slice = this.#slice;
    if (!slice) return [];
    if (page !== undefined && !this.#long) return this.pages > 1 ? this.#numberedLinks(page) : [];
    const before = this.#keyset?.before;
    const hasPrevious = page !== 1;
    const hasNext = before === undefined ? slice.hasMore : before !== '';
    const step = (cursor: QueryChanges, by: number): QueryChanges =>
      slice.endCursor === undefined ? toPage((page ?? 1) + by) : { ...FIRST_PAGE, ...cursor };
    return [
      { kind: 'first', to: hasPrevious ? FIRST_PAGE : undefined },
      { kind: 'previous', to: hasPrevious ? step({ before: slice.startCursor }, -1) : undefined },
      { kind: 'next', to: hasNext ? step({ after: slice.endCursor }, 1) : undefined },
      { kind: 'last', to: hasNext ? step({ before: '' }, MAX_PAGE) : undefined },
    ];
  }

  /** Where counting stops. */
  get #limit(): number | undefined {
    return this.exact ? undefined : this.#countLimit + 1;
  }

  #stated(count: number): Count {
    const capped = !this.exact && count > this.#countLimit;
    return { total: capped ? this.#countLimit : count, capped };
  }

  /** A page past the end becomes the last, and one that has reached the start becomes the first. */
  async #moveIntoRange(slice: Page, countAll: () => Promise<number>, hasKeyset: boolean): Promise<boolean> {
    if (this.#keyset?.before !== undefined && !slice.hasMore) {
      this.#keyset = undefined;
      this.page = 1;
      return true;
    }
    if (slice.records.length > 0) return false;
    if (this.#long && !hasKeyset) {
      if (this.capped) this.total = await countAll();
      this.capped = false;
      this.#long = false;
    }
    this.#keyset = this.#long ? { before: '' } : undefined;
    this.page = this.pages;
    return true;
  }

  #numberedLinks(page: number): PageLink[] {
    const { pages } = this;
    const links: PageLink[] = [{ kind: 'previous', to: page > 1 ? toPage(page - 1) : undefined }];
    let last = 0;
    for (const number of [1, page - 1, page, page + 1, pages]) {
      if (number <= last || number > pages) continue;
      if (number > last + 1) links.push({ kind: 'gap', to: undefined });
      links.push({ kind: 'number', number, current: number === page, to: toPage(number) });
      last = number;
    }
    links.push({ kind: 'next', to: page < pages ? toPage(page + 1) : undefined });
    return links;
  }
}
