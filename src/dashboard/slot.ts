import { inspect } from 'node:util';
import { refusalOf } from '../http/http-error.ts';
import { OutOfTime } from '../model/time-limit.ts';
import { ViewPort } from '../stack/viewport.ts';
import { CollectionView } from '../viewports/list/collection-view.ts';
import { Screen } from '../viewports/screen.ts';
import { Figure } from './figure.ts';
import { Tile } from './tile.ts';

/** What a dashboard shows in place of a tile that has failed. */
export interface TileFailure {
  readonly heading: string | undefined;
  readonly message: string;
  /** The stack trace, in development. */
  readonly detail: string | undefined;
}

/** Holds one tile of a dashboard, and keeps its failure from the others. */
export class TileSlot extends ViewPort {
  readonly tile: ViewPort;
  failure: TileFailure | undefined;
  /** Its code has found that the caller may not have it. */
  #isRefused = false;

  constructor(tile: ViewPort) {
    super();
    this.tile = this.addChild('tile', tile);
    if (tile instanceof Tile) tile.isInDashboard = true;
  }

  /** A tile about what the caller may not see leaves no trace, not even its heading. */
  get isShown(): boolean {
    const { tile } = this;
    if (this.#isRefused || (tile instanceof Tile && tile.isHidden)) return false;
    return !(tile instanceof CollectionView) || tile.collection.canRead(this.context);
  }

  /** Whether the tile draws a card of its own. */
  get hasCard(): boolean {
    return this.tile instanceof Tile;
  }

  get size(): 'small' | 'medium' | 'wide' {
    if (this.tile instanceof Figure) return 'small';
    return this.tile instanceof Tile && this.tile.isWide ? 'wide' : 'medium';
  }

  override partFailed(error: unknown): void {
    const { context: c, tile } = this;
    const { status, message } = refusalOf(error);
    // A tile that could not be prepared gets no events, and is not loaded.
    this.hasParts = false;
    this.#isRefused = status === 403;
    if (this.#isRefused) return;
    const title = tile instanceof Screen ? tile.title : undefined;
    const heading = title && c.t(title);
    const place = { path: this.window.path, tile: this.location };
    if (error instanceof OutOfTime) {
      c.log.warn(place, 'tile took too long');
      this.failure = { heading, message: c.t('dashboard.out_of_time'), detail: undefined };
      return;
    }
    c.app.observer?.failed(error);
    c.log.error({ err: error, ...place }, 'tile failed');
    this.failure = {
      heading,
      message: message || c.t('dashboard.failed'),
      detail: c.app.development && status >= 500 ? inspect(error) : undefined,
    };
  }
}
