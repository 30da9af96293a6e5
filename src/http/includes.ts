import { randomUUID } from 'node:crypto';
import { Html, html } from '../skin/html.ts';
import { localUri } from '../viewports/safe-uri.ts';
import { INCLUDE_PARAMETER } from './address.ts';
import type { Context } from './context.ts';
import { includeStrategies } from './include-strategies.ts';
import type { RequestContext } from './request-context.ts';

/** Gets the output of `uri`, a path in this app that answers with only its own viewports. */
export type IncludeStrategy = (uri: string, c: Context) => Html | Promise<Html>;

export interface IncludeSettings {
  /** For includes that name none. `visit` by default. */
  readonly strategy?: string;
  /** The app's own strategies, and built-in ones with other options. */
  readonly strategies?: Readonly<Record<string, IncludeStrategy>>;
}

export interface IncludeOptions {
  readonly strategy?: string;
  /** Drawn if the include fails. By default, a line that says so. */
  readonly fallback?: string | Html;
}

const MAX_DEPTH = 8;

function strategyNamed(name: string, settings: IncludeSettings | undefined): IncludeStrategy {
  const own = settings?.strategies ?? {};
  const strategy = Object.hasOwn(own, name) ? own[name] : undefined;
  if (strategy) return strategy;
  if (Object.hasOwn(includeStrategies, name)) return includeStrategies[name as keyof typeof includeStrategies]();
  const known = new Set([...Object.keys(includeStrategies), ...Object.keys(own)]);
  throw new Error(`There is no include strategy "${name}". The app has: ${[...known].join(', ')}.`);
}

/** A skin that does not extend `base` has no such part. */
function failedPart(c: RequestContext): Html {
  const parts = c.drawing.skin?.parts;
  return parts?.find('include_failed') ? parts.choose('include_failed') : html` class="include-failed"`;
}

/** The subincludes of one page: a place is held for each while rendering, and all are filled together afterwards. */
export class Includes {
  readonly #c: RequestContext;
  /** Unguessable, so that not even text which an app draws unescaped can pose as a place. */
  readonly #mark = `include:${randomUUID()}`;
  readonly #held: { uri: () => string; strategy: IncludeStrategy; fallback: IncludeOptions['fallback'] }[] = [];

  constructor(c: RequestContext) {
    this.#c = c;
  }

  hold(uri: () => string, { strategy, fallback }: IncludeOptions = {}): Html {
    const settings = this.#c.app.options.includes;
    this.#held.push({ uri, fallback, strategy: strategyNamed(strategy ?? settings?.strategy ?? 'visit', settings) });
    return new Html(`<!--${this.#mark}:${this.#held.length - 1}-->`);
  }

  async fill(page: string): Promise<string> {
    const c = this.#c;
    const outputs = await Promise.all(
      this.#held.map(async ({ uri, strategy, fallback }, index) => {
        try {
          return String(html`${await strategy(this.#address(uri(), index), c)}`);
        } catch (error) {
          c.app.observer?.failed(error);
          c.log.error({ err: error, path: c.window.path }, 'include failed');
          return String(
            fallback === undefined ? html`<p${failedPart(c)}>${c.t('include.failed')}</p>` : html`${fallback}`,
          );
        }
      }),
    );
    return page.replace(new RegExp(`<!--${this.#mark}:(\\d+)-->`, 'g'), (_, index) => outputs[Number(index)] ?? '');
  }

  #address(uri: string, index: number): string {
    const { prefix } = this.#c;
    const { address } = this.#c.routing;
    const { pathname, searchParams } = new URL(uri, 'http://local.invalid');
    if (!localUri(pathname) || !`${pathname}/`.startsWith(`${prefix}/`))
      throw new Error(`Cannot include ${uri}: it is outside the app.`);
    const id = address.included === undefined ? String(index) : `${address.included}-${index}`;
    if (id.split('-').length > MAX_DEPTH)
      throw new Error(`Cannot include ${uri}: includes go at most ${MAX_DEPTH} deep.`);
    searchParams.set(INCLUDE_PARAMETER, id);
    return `${pathname}?${searchParams}`;
  }
}
