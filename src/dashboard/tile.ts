import { withinTime } from '../model/time-limit.ts';
import { Screen, type ScreenOptions } from '../viewports/screen.ts';
import { ChosenPeriod } from './period.ts';
import { styleSheetsFor } from './style-sheets.ts';
import { type RecordOptions, TileRecords } from './tile-records.ts';

export interface TileOptions extends ScreenOptions {
  /** A line below the heading: a message id or plain text. */
  readonly note?: string | undefined;
}

// Not `collection`: the compiler would take options that get theirs from a spread for those with `data`.
type Without<O> = { readonly [N in Exclude<keyof O, 'collection'>]?: undefined };

/** The options `O` about a collection's records, or else values `V` that the app has worked out itself. */
export type RecordsOrData<O, V> =
  (O & { readonly data?: undefined }) | (Without<O> & { readonly data: V | (() => V | Promise<V>) });

/** What figures and charts have in common: they show values `V`, which they are given or work out from records. */
export abstract class Tile<V = unknown> extends Screen {
  note: string | undefined;
  /** The caller may not see what it is about, so nothing of it is drawn. */
  isHidden = false;
  /** @internal Its own, or the one that a dashboard gives it. */
  period: ChosenPeriod | undefined;
  /** @internal */
  isInDashboard = false;
  /** @internal The milliseconds that a dashboard gives it. */
  budget: number | undefined;
  readonly #options: TileOptions & RecordsOrData<RecordOptions, V>;
  #records: TileRecords | undefined;

  constructor(options: TileOptions & RecordsOrData<RecordOptions, V>) {
    super(options);
    this.#options = options;
  }

  /** None in a dashboard, which links them once for all its tiles. */
  get styleSheets(): string[] {
    return this.isInDashboard ? [] : styleSheetsFor(this);
  }

  /** @internal It wants twice the room of its neighbours in a row. */
  get isWide(): boolean {
    return false;
  }

  /** @internal */
  get followsPeriod(): boolean {
    return !this.isHidden && this.#records?.date !== undefined && this.#options.period === undefined;
  }

  override prepare(): void {
    const { context: c } = this;
    const options = this.#options;
    if (options.period) this.period = new ChosenPeriod(options.period, c);
    this.note = options.note === undefined ? options.period && this.period?.label : c.t(options.note);
    if (options.data !== undefined) return;
    if (!('collection' in options && options.collection)) {
      throw new Error(`A ${this.constructor.name} needs a "collection", or "data".`);
    }
    this.#records = new TileRecords(options, c);
    this.isHidden = !this.#records.isVisible;
    if (!this.isHidden) this.title ??= this.#records.title;
    else if (this.inFocus && !c.isIncluded) c.forbid();
  }

  override async load(): Promise<void> {
    if (this.isHidden) return;
    const { data } = this.#options;
    const read = async (): Promise<V> => {
      if (this.#records) return this.read(this.#records);
      return data instanceof Function ? data() : (data as V);
    };
    this.show(await (this.budget === undefined ? read() : withinTime(this.context, this.budget, read)));
  }

  /** @internal */
  protected abstract read(records: TileRecords): Promise<V>;

  /** @internal */
  protected abstract show(values: V): void;
}
