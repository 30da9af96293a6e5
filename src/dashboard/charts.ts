import { type Plot, plotOf } from './plot.ts';
import { type Mark, markOf, type Point } from './point.ts';
import { type Bar, barsOf, type Slice, slicesOf } from './shapes.ts';
import { type Given, Tile, type TileOptions } from './tile.ts';

export interface ChartOptions extends TileOptions {
  readonly data: Given<readonly Point[]>;
}

abstract class Chart extends Tile {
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

  override async load(): Promise<void> {
    const { data } = this.#options;
    const points = typeof data === 'function' ? await data() : data;
    this.marks = points.map((point) => markOf(point, this.context.locale));
  }
}

export class BarChart extends Chart {
  static override layout = 'dashboard/bar_chart';

  readonly upright: boolean;

  constructor(options: ChartOptions & { readonly upright?: boolean | undefined }) {
    super(options);
    this.upright = options.upright ?? false;
  }

  override get isWide(): boolean {
    return this.upright;
  }
}

export class LineChart extends Chart {
  static override layout = 'dashboard/line_chart';

  override get isWide(): boolean {
    return true;
  }
}

export class ShareChart extends Chart {
  static override layout = 'dashboard/share_chart';

  get slices(): Slice[] | undefined {
    return slicesOf(this.marks, this.context.locale);
  }
}
