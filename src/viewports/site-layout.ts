import { type Crumb, ViewPort, type ViewPortOptions } from '../stack/viewport.ts';
import type { NavigationItem } from './context.ts';
import { ErrorPage } from './error-page.ts';
import { isLong, linkFilter } from './link-filter.ts';
import { Screen } from './screen.ts';

export interface SiteLayoutOptions extends ViewPortOptions {
  /** The site's name. */
  readonly title?: string | undefined;
  /** Put before the path of each asset, for a CDN that pulls from the app. Allow it in the app's CSP too. */
  readonly staticBaseUri?: string | undefined;
  /** `<meta name>` tags. */
  readonly meta?: Readonly<Record<string, string>> | undefined;
  /** `<meta http-equiv>` tags. */
  readonly httpEquiv?: Readonly<Record<string, string>> | undefined;
}

export interface NavigationGroup {
  readonly label: string | undefined;
  readonly items: readonly NavigationItem[];
}

export function groupNavigation(items: readonly NavigationItem[]): NavigationGroup[] {
  return [...Map.groupBy(items, ({ group }) => group)].map(([label, grouped]) => ({ label, items: grouped }));
}

const MAX_BADGE = 999;
/** In a longer menu, only the group of the current page starts open. */
const MAX_UNFOLDED = 40;

/** The places that hold any number of viewports from plug-ins. */
export type SitePlace = 'header' | 'banner' | 'footer';

/**
 * The document around every screen.
 *
 * @example
 * const root = controller({
 *   base: (c) => c.pushViewport(SiteLayout, { title: 'Harbour Books' }),
 *   children: { book: crud(model.Book) },
 * });
 */
export class SiteLayout extends ViewPort {
  title: string | undefined;
  readonly staticBaseUri: string;
  readonly meta: Record<string, string>;
  readonly httpEquiv: Record<string, string>;
  /** What plug-ins have put in each place. */
  readonly places: Partial<Record<SitePlace, readonly ViewPort[]>> = {};
  readonly #badges = new Map<NavigationItem, number>();

  constructor(options: SiteLayoutOptions = {}) {
    super(options);
    this.title = options.title;
    this.staticBaseUri = options.staticBaseUri?.replace(/\/$/, '') ?? '';
    this.meta = { ...options.meta };
    this.httpEquiv = { ...options.httpEquiv };
  }

  override load(): Promise<void> | undefined {
    const counted = this.context.navigation.filter(({ badge }) => badge);
    // The error may be that the database is away.
    return counted.length === 0 || this.focusStack?.tail instanceof ErrorPage ? undefined : this.#count(counted);
  }

  async #count(items: readonly NavigationItem[]): Promise<void> {
    for (const item of items) {
      const count = await item.badge?.(MAX_BADGE + 1);
      if (count !== undefined) this.#badges.set(item, count);
    }
  }

  /** The window's title, else the heading of the screen in focus; then the site's name. */
  get documentTitle(): string {
    const focus = this.focusStack?.tail;
    const page = this.window.title ?? (focus instanceof Screen ? focus.heading : undefined);
    return [...new Set([page, this.title])].filter(Boolean).join(' · ');
  }

  get metaTags(): Record<string, string>[] {
    return [
      ...Object.entries(this.httpEquiv).map(([name, content]) => ({ 'http-equiv': name, content })),
      ...Object.entries(this.meta).map(([name, content]) => ({ name, content })),
    ];
  }

  /** None on an error page: Turbo rewrites the history entry, after which a reload no longer sends a POST again. */
  get scripts(): string[] {
    return this.focusStack?.tail instanceof ErrorPage ? [] : ['turbo.js', 'viewstack.js', 'forms.js', 'dialogs.js'];
  }

  get navigation(): NavigationGroup[] {
    return groupNavigation(this.context.navigation);
  }

  /** The filter box of a long menu. Its groups can then be folded too. */
  get navigationFilter(): ViewPort | undefined {
    return linkFilter(this.context.navigation, this.context.t('site.filter'), () => this.assetUri('filter.js'));
  }

  /** Whether a group is drawn with a plain heading, or as one that folds. */
  foldingOf({ label, items }: NavigationGroup): 'none' | 'open' | 'closed' {
    const { navigation } = this.context;
    if (!label || !isLong(navigation)) return 'none';
    return navigation.length <= MAX_UNFOLDED || items.some(({ current }) => current) ? 'open' : 'closed';
  }

  /** The number beside an entry, such as "12" or "999+". */
  countText(item: NavigationItem): string | undefined {
    const count = this.#badges.get(item);
    if (count === undefined) return undefined;
    return this.context.locale.formatNumber(Math.min(count, MAX_BADGE)) + (count > MAX_BADGE ? '+' : '');
  }

  /** The crumbs of the viewports inside it. The last is the page itself, so it has no URI. */
  get breadcrumbs(): Crumb[] {
    const crumbs: Crumb[] = [];
    for (let viewport = this.inner; viewport; viewport = viewport.inner) {
      const { crumb } = viewport;
      if (crumb) crumbs.push(crumb.uri ? { ...crumb, uri: this.context.ownUri(crumb.uri) } : crumb);
    }
    return crumbs.map((crumb, index) => (index === crumbs.length - 1 ? { label: crumb.label } : crumb));
  }

  /** @internal */
  addToPlace(place: SitePlace, viewport: ViewPort): ViewPort {
    const others = this.places[place] ?? [];
    this.places[place] = [...others, viewport];
    return this.addChild(`place_${place}_${others.length}`, viewport);
  }

  /** The URIs of every skin's asset of this name, the root skin's first, so that each can add to the one before. */
  assetUris(name: string): string[] {
    return this.context.assets(name).map((uri) => this.staticBaseUri + uri);
  }

  assetUri(name: string): string {
    return this.staticBaseUri + this.context.asset(name);
  }
}
