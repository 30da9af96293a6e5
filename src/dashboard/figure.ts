import { type Amount, type Mark, markOf, type Point } from './point.ts';
import { type Given, Tile, type TileOptions } from './tile.ts';

export interface FigureData extends Omit<Point, 'label' | 'tick'> {
  readonly before?: Amount | undefined;
}

export interface FigureOptions extends TileOptions {
  readonly data: Given<FigureData>;
}

/** One number. */
export class Figure extends Tile {
  static override layout = 'dashboard/figure';

  mark: Mark | undefined;
  readonly #options: FigureOptions;

  constructor(options: FigureOptions) {
    super(options);
    this.#options = options;
  }

  override async load(): Promise<void> {
    const { data } = this.#options;
    this.mark = markOf({ ...(typeof data === 'function' ? await data() : data), label: '' }, this.context.locale);
  }
}
