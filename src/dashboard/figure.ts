import { signedPercent } from './formats.ts';
import { type Amount, amountOf, amountText, type ChartPoint, type Mark, markOf, sizeOf } from './point.ts';
import { type RecordsOrData, Tile, type TileOptions } from './tile.ts';
import type { RecordOptions, TileRecords } from './tile-records.ts';

interface FigureData extends Omit<ChartPoint, 'label' | 'tick'> {
  /** The same number for the period before. */
  readonly before?: Pick<ChartPoint, 'value' | 'text'> | undefined;
}

interface FigureLook extends TileOptions {
  /** Which way a change is good news. By default, `higher`. */
  readonly better?: 'higher' | 'lower' | undefined;
}

/**
 * @example
 * const refunds: FigureOptions = { collection: model.Refund, sum: 'amount', date: 'paidAt', better: 'lower' };
 */
export type FigureOptions<T = unknown> = FigureLook & RecordsOrData<RecordOptions<T>, FigureData>;

interface FigureChange {
  readonly direction: 'up' | 'down' | undefined;
  readonly verdict: 'better' | 'worse' | 'same';
  /** "+12.5%". Nothing is a percentage of zero. */
  readonly text: string | undefined;
  /** "previously 1,204.50". */
  readonly against: string;
}

/** A change below this is written as 0%. */
const LEAST_CHANGE = 0.0005;

function ratioOf(value: Amount, before: Amount): number | undefined {
  const [now, then] = [sizeOf(value), sizeOf(before)];
  const ratio = now === null || then === null ? Number.NaN : (now - then) / Math.abs(then);
  return Number.isFinite(ratio) ? ratio : undefined;
}

/**
 * One number, with its change against the period before.
 *
 * @example
 * new Figure({ title: 'Revenue', collection: model.Order, sum: 'total', date: 'placedAt' });
 */
export class Figure<T = unknown> extends Tile<FigureData> {
  static override layout = 'dashboard/figure';

  mark: Mark | undefined;
  change: FigureChange | undefined;
  readonly #lowerIsBetter: boolean;

  constructor(options: FigureOptions<T>) {
    super(options as FigureOptions);
    this.#lowerIsBetter = options.better === 'lower';
  }

  /** @internal */
  protected override async read(records: TileRecords): Promise<FigureData> {
    const { days, before } = (records.date && this.period) ?? {};
    const measures = {
      now: records.measure(before && records.filtersFor(days)),
      ...(before && { before: records.measure(records.filtersFor(before)) }),
    };
    const selection = records.selection(days && before ? { from: before.from, to: days.to } : days);
    const { values, shown } = await records.collection.aggregate({ ...selection, measures }, this.context);
    return {
      ...amountOf(values.now, shown.now),
      uri: (await records.linker(days))([]),
      before: before && amountOf(values.before, shown.before),
    };
  }

  /** @internal */
  protected override show({ before, ...figure }: FigureData): void {
    const { locale } = this.context;
    this.mark = markOf({ ...figure, label: '' }, this);
    if (!before || before.value === null) return;
    const ratio = ratioOf(figure.value, before.value);
    const direction = ratio && Math.abs(ratio) >= LEAST_CHANGE ? (ratio > 0 ? 'up' : 'down') : undefined;
    this.change = {
      direction,
      verdict: direction ? ((direction === 'down') === this.#lowerIsBetter ? 'better' : 'worse') : 'same',
      text: ratio === undefined ? undefined : signedPercent(locale).format(ratio),
      against: locale.t('dashboard.previously', { value: before.text ?? amountText(before.value, locale) }),
    };
  }
}
