import { isDated } from '../model/aggregate/resolution.ts';
import { type Grouped, type GroupOptions, groupedPoints } from './grouped-points.ts';
import { COLORS, type RingChoice } from './inks.ts';
import { type Plot, plotOf } from './plot.ts';
import { type ChartPoint, type Mark, markOf } from './point.ts';
import { type Bar, barsOf, type Slice, slicesOf } from './shapes.ts';
import { type RecordsOrData, Tile, type TileOptions } from './tile.ts';
import type { TileRecords } from './tile-records.ts';

/**
 * @example
 * const bestsellers: ChartOptions = { collection: model.OrderLine, sum: 'quantity', groupBy: 'book', limit: 5 };
 */
export type ChartOptions<T = unknown> = TileOptions & RecordsOrData<GroupOptions<T>, readonly ChartPoint[]>;

export type BarChartOptions<T = unknown> = ChartOptions<T> & {
  /** Whether the bars stand side by side. By default, only those of a timeline do. */
  readonly upright?: boolean | undefined;
};

const MOST_BARS = 10;

abstract class Chart extends Tile<readonly ChartPoint[]> {
  marks: readonly Mark[] = [];
  readonly #options: ChartOptions;

  constructor(options: ChartOptions) {
    super(options);
    this.#options = options;
  }

  get isEmpty(): boolean {
    return this.marks.every(({ value }) => value === null);
  }

  get plot(): Plot {
    return plotOf(this.marks, this.context.locale);
  }

  get bars(): Bar[] {
    return barsOf(this.marks, this.context.locale);
  }

  /** @internal */
  protected group(records: TileRecords, usualLimit: number | undefined): Promise<Grouped> {
    const { limit = usualLimit } = this.#options;
    if (records.isOfDates) throw records.mistake('cannot chart a date as a length.');
    return groupedPoints(records, this.period?.days, limit);
  }

  /** @internal The points, with a note if some are left out. */
  protected leading({ points, rest }: Grouped): readonly ChartPoint[] {
    if (rest)
      this.note = [this.note ?? [], this.context.t('dashboard.top', { count: points.length })].flat().join(' · ');
    return points;
  }

  /** @internal */
  protected override show(points: readonly ChartPoint[]): void {
    this.marks = points.map((point) => markOf(point, this));
  }
}

/**
 * A bar for each value of a field, or for each step of a timeline.
 *
 * @example
 * new BarChart({ title: 'Best customers', collection: model.Order, sum: 'total', groupBy: 'customer', date: 'placedAt' });
 */
export class BarChart<T = unknown> extends Chart {
  static override layout = 'dashboard/bar_chart';

  upright: boolean | undefined;

  constructor(options: BarChartOptions<T>) {
    super(options as ChartOptions);
    this.upright = options.upright;
  }

  /** @internal */
  override get isWide(): boolean {
    return this.upright === true;
  }

  /** @internal */
  protected override async read(records: TileRecords): Promise<readonly ChartPoint[]> {
    this.upright ??= records.by && isDated(records.by.field);
    return this.leading(await this.group(records, MOST_BARS));
  }
}

/**
 * A line through the steps of a timeline.
 *
 * @example
 * new LineChart({ title: 'Revenue', collection: model.Order, sum: 'total', groupBy: 'placedAt' });
 */
export class LineChart<T = unknown> extends Chart {
  static override layout = 'dashboard/line_chart';

  constructor(options: ChartOptions<T>) {
    super(options as ChartOptions);
  }

  /** @internal */
  override get isWide(): boolean {
    return true;
  }

  /** @internal */
  protected override async read(records: TileRecords): Promise<readonly ChartPoint[]> {
    // Its points are at even steps, which only the periods of a timeline are sure to be.
    if (records.by && !isDated(records.by.field)) {
      throw records.mistake(`draws a line by "${records.by.path}", which is no date. Use a BarChart.`);
    }
    return (await this.group(records, undefined)).points;
  }
}

/**
 * A ring that is divided among the values of a field.
 *
 * @example
 * new ShareChart({ collection: model.Order, groupBy: 'status', date: 'placedAt' });
 */
export class ShareChart<T = unknown> extends Chart {
  static override layout = 'dashboard/share_chart';

  /** What the slices add up to, where that is known. */
  total: string | undefined;
  /** The field's choices, so that each keeps its colour in every period. */
  #choices: readonly RingChoice[] = [];

  constructor(options: ChartOptions<T> & { readonly [N in 'average' | 'minimum' | 'maximum']?: undefined }) {
    super(options as ChartOptions);
  }

  get slices(): Slice[] | undefined {
    return slicesOf(this.marks, this.context.locale, this.#choices);
  }

  /** @internal */
  protected override async read(records: TileRecords): Promise<readonly ChartPoint[]> {
    const { by, kind } = records;
    if (kind !== 'count' && kind !== 'sum') throw records.mistake(`shares out a "${kind}", which has no parts.`);
    if (by && isDated(by.field)) throw records.mistake(`draws a ring by the date "${by.path}". Use a BarChart.`);
    const { locale } = this.context;
    const values = by?.field.type.storage === 'boolean' ? [true, false] : by?.field.choices?.map(({ value }) => value);
    const isFew = by !== undefined && values !== undefined && values.length + Number(by.field.nullable) <= COLORS;
    if (isFew) {
      const tones = new Map(Object.entries(by.field.options.tones ?? {}));
      this.#choices = values.map((value) => ({
        label: by.field.type.show(value, by.field, locale),
        tone: tones.get(String(value)),
      }));
    }
    const { points, rest, total } = await this.group(records, isFew ? undefined : COLORS - 1);
    this.total = total;
    return rest ? [...points, rest] : points;
  }
}
