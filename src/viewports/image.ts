import { ViewPort, type ViewPortOptions } from '../stack/viewport.ts';
import { givenUri } from './safe-uri.ts';

export interface ImageOptions extends ViewPortOptions {
  readonly uri: string;
  /** What the image says to someone who cannot see it. Empty for decoration. */
  readonly alt: string;
  readonly width?: number | undefined;
  readonly height?: number | undefined;
}

export class Image extends ViewPort {
  readonly alt: string;
  readonly width: number | undefined;
  readonly height: number | undefined;
  readonly #uri: string;

  constructor(options: ImageOptions) {
    super(options);
    this.#uri = options.uri;
    this.alt = options.alt;
    this.width = options.width;
    this.height = options.height;
  }

  get uri(): string | undefined {
    return givenUri(this, this.#uri);
  }
}
