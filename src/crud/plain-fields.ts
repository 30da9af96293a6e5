import type { Crud } from '../http/crud-screen.ts';
import { isToMany } from '../model/field.ts';
import { optionsOf } from '../resource/options.ts';
import { isOwnDrawing, isOwnFieldDrawing } from '../resource/own-drawing.ts';
import type { Resource } from '../resource/resource.ts';

/** The fields whose whole values a record's page is sure to show the caller. Of a relation, that is all its records. */
export function plainOnPage(crud: Crud, { collection, options }: Resource): string[] {
  const view = optionsOf(options.view);
  if (isOwnDrawing(view)) return [];
  return crud.fields('view').filter((name) => {
    const path = collection.path(name);
    if (!path || path.field.type.control === 'hidden' || isOwnFieldDrawing(view, path)) return false;
    return !isToMany(path.field) || crud.fields('view', [name]).length > 0;
  });
}

/** The same for the record's page and the export together. */
export function plainElsewhere(crud: Crud, resource: Resource): string[] {
  const exported = crud.fields('export').filter((name) => crud.collection.path(name)?.field.type.control !== 'hidden');
  const mark = crud.collection.definition.options.softDelete;
  return [...plainOnPage(crud, resource).filter((name) => name !== mark), ...exported];
}
