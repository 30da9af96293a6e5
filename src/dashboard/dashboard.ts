import type { ViewPortEvents } from '../stack/events.ts';
import type { ViewPort } from '../stack/viewport.ts';
import { Screen, type ScreenOptions } from '../viewports/screen.ts';
import type { Period } from './period.ts';
import { PeriodControl, type PeriodOptions } from './period-control.ts';
import { TileSlot } from './slot.ts';

/** Rows of tiles. Any viewport can be one, and `false` or undefined leaves its place to the others. */
type Rows = readonly (readonly (ViewPort | false | undefined)[])[];

export interface DashboardOptions extends ScreenOptions, PeriodOptions {
  readonly rows: Rows | ((period: Period) => Rows);
}

export class Dashboard extends Screen {
  static override layout = 'dashboard';

  period: Period | undefined;
  control: PeriodControl | undefined;
  readonly #options: DashboardOptions;
  #rows: readonly (readonly TileSlot[])[] = [];

  constructor(options: DashboardOptions) {
    super(options);
    this.#options = options;
  }

  get rows(): TileSlot[][] {
    return this.#rows.map((row) => row.filter(({ isRefused }) => !isRefused)).filter((row) => row.length > 0);
  }

  override async prepare(): Promise<void> {
    const { rows } = this.#options;
    const control = new PeriodControl(this, this.#options);
    if (typeof rows === 'function') {
      this.control = control;
      this.period = await control.read();
    }
    const given = typeof rows === 'function' ? rows(await control.read()) : rows;
    this.#rows = given.map((row, down) =>
      row.flatMap((tile, across) => (tile ? this.addChild(`${down}_${across}`, new TileSlot(tile)) : [])),
    );
  }

  override events(): ViewPortEvents {
    return this.control?.events() ?? super.events();
  }
}
