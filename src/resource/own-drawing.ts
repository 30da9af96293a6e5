import { type AnySelection, optionsFor } from '../model/field-selection.ts';
import type { ResolvedPath } from '../model/query.ts';
import { type CrudOptions, optionsOf } from './options.ts';

/** The options of a screen or a field that say what draws it. */
export interface DrawnBy {
  readonly layout?: unknown;
  readonly viewport?: unknown;
}

/**
 * What an app draws itself may show less than the options say: a page that leaves fields out, or "In stock" for a
 * number. So no other screen may take it that the caller has seen those values.
 */
export function isOwnDrawing({ layout, viewport }: DrawnBy): boolean {
  return viewport !== undefined || (layout !== undefined && layout !== 'cards');
}

export function isOwnFieldDrawing(screen: AnySelection, { path, field }: ResolvedPath): boolean {
  return isOwnDrawing(optionsFor(screen, path, field));
}

/** The usual export would show it all anyway. */
export function listMayShowLess(options: CrudOptions): boolean {
  return isOwnDrawing(optionsOf(options.list)) && options.export !== undefined;
}
