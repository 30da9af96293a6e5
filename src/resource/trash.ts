import type { Collection } from '../model/collection.ts';
import { TRASH_ACTIONS, trashField } from '../model/trash.ts';
import { type CrudOptions, optionsOf, type ScreenSetting } from './options.ts';
import { isOwnDrawing, listMayShowLess } from './own-drawing.ts';

export const TRASH_PATH = 'trash';

/** The mark is empty in every record outside the trash, so only a screen that names it shows it. */
export function withoutMark(collection: Collection, options: CrudOptions): CrudOptions {
  const mark = collection.definition.options.softDelete;
  if (mark === undefined) return options;
  const without = <O extends { readonly fields?: unknown; readonly exclude?: readonly string[] | undefined }>(
    setting: ScreenSetting<O>,
  ): ScreenSetting<O> => {
    const own = optionsOf(setting);
    if (setting === false || typeof setting === 'function' || own.fields) return setting;
    return { ...(own as O), exclude: [mark, ...(own.exclude ?? [])] };
  };
  return { ...options, list: without(options.list), view: without(options.view) };
}

/**
 * The options of a controller's trash, which shows no more than its list and its records' pages do. Undefined where it
 * has none: only a handler that replaces a screen knows that screen's rules.
 */
export function trashOptions(collection: Collection, options: CrudOptions): CrudOptions | undefined {
  const mark = trashField(collection);
  const isBuiltIn = (setting: unknown): boolean => setting !== false && typeof setting !== 'function';
  const offered = TRASH_ACTIONS.some((name) => collection.actions[name] && options.actions?.[name] !== false);
  const namesake = collection.actions[TRASH_PATH];
  const isTaken = namesake !== undefined && (namesake.on !== 'record' || namesake.bulk);
  if (!mark || !offered || isTaken || !isBuiltIn(options.list) || !isBuiltIn(options.delete)) return undefined;
  const list = optionsOf(options.list);
  const { fields, exclude, fieldOptions, typeOptions, search, filters, sortable, choosable, perPage } = list;
  const view = optionsOf(options.view);
  const dated = mark.type.storage === 'boolean' ? [] : [mark.name];
  return {
    label: 'trash.title',
    navigation: false,
    ...(options.via !== undefined && { via: options.via }),
    ...(options.where !== undefined && { where: options.where }),
    list: {
      ...{ exclude, fieldOptions, typeOptions, search, filters, sortable, choosable, perPage },
      ...(listMayShowLess(options) && { layout: list.layout, ...(list.viewport && { viewport: list.viewport }) }),
      fields: fields && [...new Set([...fields, ...dated])],
      ...(dated.length > 0 && { sort: [`-${mark.name}`] }),
    },
    view: isBuiltIn(options.view) && !isOwnDrawing(view) && { ...view, related: false, memberActions: undefined },
    export: false,
    summary: false,
    ...(options.actions && { actions: options.actions }),
  };
}
