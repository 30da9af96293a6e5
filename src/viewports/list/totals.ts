import type { GroupByOption, RowGroup, RowGroups } from '../../listing/row-groups.ts';
import { pathLabel } from '../../listing/shown-fields.ts';
import { kindsOf, measureName, measuresOf, type TotalsOption } from '../../listing/totals.ts';
import type { Measured } from '../../model/aggregate/query.ts';
import type { Selection } from '../../model/query.ts';
import type { ModelObject } from '../../model/record.ts';
import { unlessLate } from '../../model/time-limit.ts';
import { ViewPort } from '../../stack/viewport.ts';
import type { Column } from './columns.ts';
import type { ListView } from './list-view.ts';
import { MoverView } from './row-tools.ts';

export interface TotalsOptions<T = unknown> {
  /**
   * Figures below these columns, over all the records that match and not only the page.
   *
   * @example
   * crud(model.Book, { list: { totals: { stock: 'sum', price: ['minimum', 'average'] } } });
   */
  readonly totals?: TotalsOption<T> | undefined;
  /**
   * Puts the rows under a heading for each value, related record or period. A heading has its group's `totals`.
   *
   * @example
   * crud(model.Order, { list: { groupBy: { field: 'placedAt', per: 'month' }, totals: { total: 'sum' } } });
   */
  readonly groupBy?: GroupByOption<T> | undefined;
}

interface TotalsCell {
  readonly column: Column;
  readonly figures: readonly { readonly label: string; readonly text: string }[];
}

/** The footer, or a group's heading. */
interface TotalsRow {
  /** The label of the field that the rows are grouped by. The footer has none. */
  readonly field?: string;
  readonly title: string;
  /** Such as "40 records", or "12 of 40 records" for a group that goes on beyond this page. */
  readonly note: string | undefined;
  readonly cells: readonly TotalsCell[];
  readonly records: readonly ModelObject[];
}

/** A list's footer and the headings of its groups. The list draws it once for each, with the argument `row`. */
export class Totals extends ViewPort {
  static override layout = 'list/totals';

  readonly list: ListView;
  overall: TotalsRow | undefined;
  groups: readonly TotalsRow[] | undefined;
  readonly #totals: TotalsOption;
  readonly #selection: Selection;
  readonly #grouping: RowGroups | undefined;
  /** From the first column that has a total. */
  readonly #columns: readonly Column[];

  constructor(list: ListView, totals: TotalsOption, selection: Selection, grouping: RowGroups | undefined) {
    super();
    this.list = list;
    this.#totals = totals;
    this.#selection = selection;
    this.#grouping = grouping;
    const first = list.columns.findIndex(({ name }) => kindsOf(totals, name).length > 0);
    this.#columns = first < 0 ? [] : list.columns.slice(first);
  }

  /** How many of the table's columns come before the first total, with the checkboxes. */
  get before(): number {
    const { bulkActions, columns } = this.list;
    return Number(bulkActions.length > 0) + columns.length - this.#columns.length;
  }

  /** Whether one of those is wide enough for a title. */
  get hasRoom(): boolean {
    return this.list.columns.some((column) => !(column.view instanceof MoverView) && !this.#columns.includes(column));
  }

  override async load(): Promise<void> {
    const { list, context } = this;
    const names = this.#columns.map(({ name }) => name);
    const measures = measuresOf(this.#totals, names);
    const deadline = performance.now() + list.pager.budget;
    if (names.length > 0) {
      const read = (): Promise<Measured> => list.collection.aggregate({ ...this.#selection, measures }, context);
      const measured = await unlessLate(context, list.pager.budget, read);
      const title = context.t(measured ? 'list.total_of' : 'list.totals_out_of_time', { count: measured?.count });
      this.overall = { title, note: undefined, cells: this.#cells(measured), records: [] };
    }
    if (!this.#grouping) return;
    const { path } = this.#grouping;
    const field = list.columns.find(({ name }) => name === path.path)?.label ?? pathLabel(path, context.locale);
    const groups = await this.#grouping.divide(list.records, this.#selection, measures, deadline - performance.now());
    this.groups = groups.map((group) => ({
      field,
      title: group.label,
      note: this.#note(group),
      cells: this.#cells(group.measured),
      records: group.records,
    }));
  }

  #note({ measured, records }: RowGroup): string | undefined {
    if (!measured) return undefined;
    const { count } = measured;
    return this.context.t(count > records.length ? 'list.group_part' : 'home.count', { count, shown: records.length });
  }

  #cells(measured: Measured | undefined): TotalsCell[] {
    return this.#columns.map((column) => ({
      column,
      figures: kindsOf(this.#totals, column.name).flatMap((kind) => {
        const text = measured?.shown[measureName(kind, column.name)];
        return text ? { label: this.context.t(`list.total_${kind}`), text } : [];
      }),
    }));
  }
}
