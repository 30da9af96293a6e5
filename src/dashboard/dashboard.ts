import { budgetMistake, DEFAULT_BUDGET } from '../model/time-limit.ts';
import type { ViewPortEvents } from '../stack/events.ts';
import type { ViewPort } from '../stack/viewport.ts';
import { Screen, type ScreenOptions } from '../viewports/screen.ts';
import type { ChosenPeriod } from './period.ts';
import { PeriodControl, type PeriodOptions } from './period-control.ts';
import { TileSlot } from './slot.ts';
import { styleSheetsFor } from './style-sheets.ts';
import { Tile } from './tile.ts';

/** Any viewport can be a tile. `false` and undefined leave their place to the others. */
type TileRows = readonly (readonly (ViewPort | false | undefined)[])[];

export interface DashboardOptions extends ScreenOptions, PeriodOptions {
  /** The tiles, row by row. A function gets the chosen period, for lists and for tiles with `data` of their own. */
  readonly tiles: TileRows | ((period: ChosenPeriod) => TileRows);
  /**
   * How long each figure or chart may read, in milliseconds. By default, 5000. One that takes longer says so.
   *
   * @example
   * c.pushViewport(Dashboard, { tiles, budget: 20_000 });
   */
  readonly budget?: number | undefined;
}

/**
 * Rows of tiles, with one choice of period for all of them.
 *
 * @example
 * c.pushViewport(Dashboard, {
 *   title: 'Sales',
 *   tiles: [
 *     [new Figure({ collection: model.Order, date: 'placedAt' })],
 *     [new LineChart({ collection: model.Order, sum: 'total', groupBy: 'placedAt' })],
 *   ],
 * });
 */
export class Dashboard extends Screen {
  static override layout = 'dashboard';

  /** Known from `prepare` on. */
  period: ChosenPeriod | undefined;
  readonly #given: DashboardOptions['tiles'];
  readonly #control: PeriodControl;
  readonly #budget: number;
  #rows: readonly (readonly TileSlot[])[] = [];

  constructor(options: DashboardOptions) {
    super(options);
    this.#given = options.tiles;
    const mistake = budgetMistake(options.budget);
    if (mistake) throw new Error(`A Dashboard's ${mistake}`);
    this.#budget = options.budget ?? DEFAULT_BUDGET;
    this.#control = new PeriodControl(this, options);
  }

  get styleSheets(): string[] {
    return styleSheetsFor(this);
  }

  /** The rows that have a tile for this caller. */
  get rows(): TileSlot[][] {
    return this.#rows.map((row) => row.filter(({ isShown }) => isShown)).filter((row) => row.length > 0);
  }

  /** The choice of period, if it makes a difference to this caller. */
  get control(): PeriodControl | undefined {
    const follows = ({ tile }: TileSlot): boolean => tile instanceof Tile && tile.followsPeriod;
    return typeof this.#given === 'function' || this.#rows.flat().some(follows) ? this.#control : undefined;
  }

  override async prepare(): Promise<void> {
    const period = await this.#control.read();
    this.period = period;
    const rows = typeof this.#given === 'function' ? this.#given(period) : this.#given;
    if (!rows.every((row) => Array.isArray(row)))
      throw new Error('The tiles of a Dashboard are given row by row: [[a, b], [c]].');
    this.#rows = rows.map((row, down) =>
      row.flatMap((tile, across) => {
        if (tile instanceof Tile) {
          tile.period = period;
          tile.budget = this.#budget;
        }
        return tile ? this.addChild(`${down}.${across}`, new TileSlot(tile)) : [];
      }),
    );
  }

  override events(): ViewPortEvents {
    return this.#control.events();
  }
}
