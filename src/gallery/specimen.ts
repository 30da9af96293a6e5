import type { Context } from '../http/context.ts';
import type { Collection } from '../model/collection.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { TestPage } from '../testing/page.ts';
import type { Sample } from './sample/app.ts';

/** @internal What a built-in specimen's steps have at hand. */
export interface Visit {
  readonly t: Locale['t'];
  readonly sample: Sample;
  get(path: string): Promise<TestPage>;
  /** Asks for what a script would, so that its layouts count among the specimen's. */
  getFrame(uri: string, frame?: string): Promise<TestPage>;
}

/**
 * One page of the gallery. A skin's `specimens.ts` has a list of them as its default export.
 *
 * @example
 * export default [
 *   { name: 'Receipt', index: (c) => c.pushViewport(ViewPort, { layout: 'receipt', layoutArgs: { total: '12.50' } }) },
 * ] satisfies Specimen[];
 */
export interface Specimen {
  readonly name: string;
  /** Pushes its viewports, as a controller does. `model` has the gallery's invented books, authors and shops. */
  index?(
    c: Context,
    model: Readonly<Record<'Author' | 'Book' | 'Genre' | 'Loan' | 'Review' | 'Shop', Collection>>,
  ): unknown;
  /** In place of `index`: a page of the sample app, such as `/book?sort=-price`. */
  readonly path?: string;
  /** Leads from that page to the state that is to be shown, as by sending a form. */
  steps?(page: TestPage): Promise<TestPage>;
  /** @internal In place of `path` and `steps`. */
  visit?(visit: Visit): Promise<TestPage>;
  /** @internal The status that its page should have, if that is not 200. */
  readonly status?: number;
  /** @internal Who is signed in, if it is not the administrator. */
  readonly user?: string | null;
  /** @internal In the browser, each of these is waited for, and then clicked, or given the key or the text. */
  readonly presses?: readonly { readonly on: string; readonly key?: string; readonly text?: string }[];
  /** @internal The element that shows that the presses have worked. */
  readonly until?: string;
}

/** A specimen as the gallery lists it. */
export interface Listed extends Specimen {
  readonly id: string;
  readonly group: string;
}
