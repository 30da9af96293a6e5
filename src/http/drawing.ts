import type { Html } from '../skin/html.ts';
import type { Skin } from '../skin/skin.ts';
import { Window } from '../stack/window.ts';
import { assetUri } from './assets.ts';
import type { Context } from './context.ts';
import { dialogAround } from './dialogs.ts';
import type { Includes } from './includes.ts';

/** The page that a request is making: its window, the skin that draws it, and what it includes. */
export class Drawing {
  window: Window;
  /** Chosen when the controllers have run. */
  skin: Skin | undefined;
  includes: Includes | undefined;
  redirectTo: string | undefined;
  /** What is sent in place of that redirect. */
  response: Response | undefined;
  readonly #c: Context;

  constructor(c: Context, skin: Skin | undefined) {
    this.#c = c;
    this.skin = skin;
    this.window = this.#newWindow();
  }

  /** Forgets what the controllers have done, so that others can run. */
  restart(): void {
    this.window = this.#newWindow();
    this.includes = undefined;
    this.redirectTo = undefined;
    this.response = undefined;
  }

  asset(name: string): string {
    return assetUri(this.#c, this.#chosenSkin().assetPath(name));
  }

  assets(name: string): string[] {
    const paths = this.#chosenSkin().assetPaths(name);
    return paths.map((path) => assetUri(this.#c, path));
  }

  icon(name: string): Html {
    return this.#chosenSkin().icons.get(name);
  }

  #newWindow(): Window {
    const { prefix, path, query, included } = this.#c.routing.address;
    const dialog = dialogAround(this.#c);
    return new Window({
      context: this.#c,
      path: prefix + path || '/',
      query,
      included: included && `${dialog ?? ''}in${included}`,
      dialog,
    });
  }

  #chosenSkin(): Skin {
    if (!this.skin)
      throw new Error('The skin is chosen after the controllers have run. Ask for assets in load() or a layout.');
    return this.skin;
  }
}
