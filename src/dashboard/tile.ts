import { Screen, type ScreenOptions } from '../viewports/screen.ts';

export interface TileOptions extends ScreenOptions {
  /** A line below the heading: a message id or plain text. */
  readonly note?: string | undefined;
}

/** Values that the app has worked out itself, or a function that does so when the tile is about to be drawn. */
export type Given<V> = V | (() => V | Promise<V>);

/** What figures and charts have in common. */
export abstract class Tile extends Screen {
  readonly #note: string | undefined;

  constructor(options: TileOptions) {
    super(options);
    this.#note = options.note;
  }

  /** It wants twice the room of its neighbours in a row. */
  get isWide(): boolean {
    return false;
  }

  get note(): string | undefined {
    return this.#note === undefined ? undefined : this.context.t(this.#note);
  }
}
