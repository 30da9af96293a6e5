import type { Context } from '../http/context.ts';
import { shownPaths } from '../listing/shown-fields.ts';
import { isToMany } from '../model/field.ts';
import type { ResolvedPath } from '../model/query.ts';
import { optionsOf } from './options.ts';
import type { Resource } from './resource.ts';

export function exportedPaths(c: Context, { collection, options }: Resource): ResolvedPath[] {
  // It is empty in every record outside the trash.
  const mark = collection.definition.options.softDelete;
  return shownPaths(collection, optionsOf(options.export), c, () =>
    collection.fields(c).flatMap((field) => (isToMany(field) || field.name === mark ? [] : field.name)),
  );
}
