import { resolve } from 'node:path';
import { lacksPackage } from './assets.ts';
import type { Trace } from './compile-layout.ts';
import { ownSources } from './own-sources.ts';
import { Skin } from './skin.ts';
import { findPackageSkin, resolveSkinChain, type SkinFolder, type SkinHome, skinsIn } from './skin-chain.ts';
import { WidgetPath } from './widget-path.ts';

export interface SkinsOptions {
  /** The app's folder, with its skins in `skins/` or `share/skin/`. By default, the working folder. */
  readonly root?: string | undefined;
  /** The folder of the app's skins, where it is neither of those. Relative to `root`. */
  readonly folder?: string | undefined;
  /** @internal The folders of the app's plug-ins. */
  readonly plugins?: readonly SkinFolder[] | undefined;
  /** @internal */
  readonly trace?: Trace | undefined;
}

/** The skins that an app can use: its own, the built-in ones, and those of npm packages. */
export class Skins {
  /** @internal */
  readonly home: SkinHome;
  readonly #trace: Trace | undefined;
  #loaded = new Map<string, Promise<Skin>>();
  #listing: ReadonlyMap<string, string> | undefined;
  #names: readonly string[] | undefined;

  constructor(options: SkinsOptions = {}) {
    const { root = '.', folder, trace } = options;
    const folders = folder === undefined ? ['skins', 'share/skin'] : [folder];
    const plugins = options.plugins?.map((plugin) => ({ ...plugin, folder: resolve(root, plugin.folder) }));
    this.home = { root: resolve(root), folders: folders.map((each) => resolve(root, each)), plugins };
    this.#trace = trace;
  }

  /** @internal The folders in which the app's skins are looked for. */
  get folders(): readonly string[] {
    return this.home.folders;
  }

  /** The app's own skins, then the built-in ones that it has not replaced, and whose packages it has. */
  get names(): string[] {
    this.#names ??= [...this.#listed()].flatMap(([name, folder]) => (lacksPackage(folder, this.home.root) ? [] : name));
    return [...this.#names];
  }

  has(name: string): boolean {
    if (!name.startsWith('/')) return this.#listed().has(name);
    return this.#loaded.has(name) || findPackageSkin(name, [...this.folders, this.home.root]) !== undefined;
  }

  /** A skin by its folder's name, or as `/<npm package>/<skin>`, with its widgets imported. */
  get(name: string): Promise<Skin> {
    const loaded = this.#loaded;
    let skin = loaded.get(name);
    if (!skin) {
      skin = this.#load(name);
      loaded.set(name, skin);
      skin.catch(() => loaded.delete(name));
    }
    return skin;
  }

  /** @internal The text of the layouts and widgets that these skins add to the built-in ones. */
  ownSources(names: readonly string[]): string[] {
    return ownSources(names, this.home);
  }

  /** @internal Makes `get` read layouts, `.conf` files and assets afresh. Node keeps the widgets that it has imported. */
  reset(): void {
    this.#loaded = new Map();
    this.#listing = undefined;
    this.#names = undefined;
  }

  #listed(): ReadonlyMap<string, string> {
    this.#listing ??= skinsIn(this.folders);
    return this.#listing;
  }

  async #load(name: string): Promise<Skin> {
    const { links, widgetSearchPath } = resolveSkinChain(name, this.home);
    const widgets = await WidgetPath.load(widgetSearchPath);
    return new Skin(name, { root: this.home.root, links, widgets, trace: this.#trace });
  }
}
