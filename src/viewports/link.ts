import { randomBytes } from 'node:crypto';
import { ViewPort, type ViewPortOptions } from '../stack/viewport.ts';
import { givenUri } from './safe-uri.ts';

/** How much a link stands out. With none it is a plain link, and else it looks like a button. */
export type LinkStyle = 'primary' | 'secondary' | 'danger';

export const OPENINGS = ['page', 'dialog', 'panel', 'auto'] as const;

/** How a screen opens: as a page, over the page as a dialog or a side panel, or as the skin opens small screens. */
export type Opening = (typeof OPENINGS)[number];

export interface LinkOptions extends ViewPortOptions {
  readonly label: string | ViewPort;
  readonly uri: string | undefined;
  readonly style?: LinkStyle | undefined;
  readonly opens?: Opening | undefined;
  /** `post` makes it a button that sends a POST. */
  readonly method?: 'get' | 'post' | undefined;
}

/** What a button sends as `once`. It differs each time that a page is drawn, so a double click can be told. */
export function clickToken(): string {
  return randomBytes(9).toString('base64url');
}

/** A link. With no URI, or one that could run code, it draws only its label. */
export class Link extends ViewPort {
  readonly style: LinkStyle | undefined;
  /** Undefined where it leads to a page. */
  readonly opens: Opening | undefined;
  /** Only where it sends a POST: see `clickToken`. */
  readonly once: string | undefined;
  #label: string | ViewPort = '';
  #uri: string | undefined;

  constructor(options: LinkOptions) {
    super(options);
    this.style = options.style;
    this.opens = options.opens === 'page' ? undefined : options.opens;
    this.once = options.method === 'post' ? clickToken() : undefined;
    this.point(options.label, options.uri);
  }

  /** One viewport may label links in many requests, so it joins this one's window only as it is drawn. */
  get label(): string | ViewPort {
    const label = this.#label;
    if (typeof label !== 'string' && !label.focusStack && (!label.parent || label.parent instanceof Link)) {
      label.parent = this;
    }
    return label;
  }

  get uri(): string | undefined {
    return givenUri(this, this.#uri);
  }

  /** @internal Changes what it says and where it leads. A list draws one link for each of its rows this way. */
  point(label: string | ViewPort, uri: string | undefined): this {
    this.#label = label;
    this.#uri = uri;
    return this;
  }
}
