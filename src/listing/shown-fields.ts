import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { isToMany } from '../model/field.ts';
import { type AnySelection, selectFields } from '../model/field-selection.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { ResolvedPath } from '../model/query.ts';
import { parseSortKey } from '../model/query-resolution.ts';
import { didYouMean } from '../stack/did-you-mean.ts';

/** The complaint about a field name that an app's code got wrong, or undefined if the name is right. */
export function unknownField(collection: Collection, name: string): string | undefined {
  if (collection.path(name)) return undefined;
  return `${collection.name} has no field "${name}".${didYouMean(name, [...collection.allFields.keys()])}`;
}

/** Those of `names` that the caller may see. A name that nobody could see is the app's mistake. */
export function visiblePaths(collection: Collection, names: readonly string[], context: ModelContext): ResolvedPath[] {
  const paths: ResolvedPath[] = [];
  for (const name of names) {
    const path = collection.visiblePath(name, context);
    if (path) paths.push(path);
    else if (!collection.path(name)) throw new Error(unknownField(collection, name));
  }
  return paths;
}

/** The order that an app gave a screen, less the fields that the caller may not see. */
export function visibleSort(
  collection: Collection,
  keys: readonly string[] | undefined,
  context: ModelContext,
): string[] | undefined {
  return keys?.filter((key) => visiblePaths(collection, [parseSortKey(collection, key).name], context).length > 0);
}

export function shownPaths(
  collection: Collection,
  selection: AnySelection,
  context: ModelContext,
  defaults: () => readonly string[],
): ResolvedPath[] {
  return visiblePaths(collection, selectFields(selection, defaults), context);
}

/** What a record's page shows when nothing is said. */
export function defaultFields(collection: Collection, context: ModelContext): string[] {
  return collection
    .fields(context)
    .flatMap((field) => (isToMany(field) || field.type.control === 'hidden' ? [] : field.name));
}

/** "Author: Country" for `author.country`. */
export function pathLabel({ through, field }: ResolvedPath, locale: Locale): string {
  if (through.length === 0) return locale.fieldLabel(field);
  return [...through, field].map((step) => locale.fieldLabel(step)).join(': ');
}
