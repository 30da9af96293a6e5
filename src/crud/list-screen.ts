import type { Context } from '../http/context.ts';
import { optionsOf } from '../resource/options.ts';
import type { Resource } from '../resource/resource.ts';
import { TRASH_PATH } from '../resource/trash.ts';
import { queryPairs, withQuery } from '../stack/window.ts';
import type { ValueOptions } from '../viewports/field-view.ts';
import { ListView, type ListViewOptions } from '../viewports/list/list-view.ts';
import { CrudOffer } from './crud-offer.ts';
import type { ResourceLinks } from './links.ts';
import { plainElsewhere } from './plain-fields.ts';
import { isConditional, rowToolsOf } from './row-tools.ts';

function looksAtRecord(field: ValueOptions | undefined): boolean {
  return field?.uri !== undefined || typeof field?.attributes === 'function';
}

/** Whether deciding on a row's links and attributes may look at values that no column shows. */
function rowsDecide({ collection, options }: Resource): boolean {
  const { memberActions, actionFilter, recordUri, rowAttributes, fieldOptions, typeOptions } = optionsOf(options.list);
  const { customActions = {}, options: own } = collection.definition;
  return (
    Boolean(memberActions ?? actionFilter ?? recordUri ?? rowAttributes) ||
    [fieldOptions, typeOptions].some((byName) => Object.values(byName ?? {}).some(looksAtRecord)) ||
    optionsOf(options.list).editable?.some((name) => isConditional(collection.allFields.get(name))) ||
    Object.keys(customActions).length > 0 ||
    Object.values(own.access?.actions ?? {}).some((rule) => typeof rule === 'function')
  );
}

/** The options of a controller's list, for its own page or for a record's related list. */
export function listOptions(links: ResourceLinks): ListViewOptions {
  const { collection, options } = links.resource;
  const own = optionsOf(options.list);
  return {
    collection,
    recordUri: links.viewUris(),
    read: rowsDecide(links.resource) ? 'all' : [],
    ...own,
    exclude: options.via === undefined ? own.exclude : [options.via, ...(own.exclude ?? [])],
    memberActions: { ...links.memberActions(), ...own.memberActions },
  };
}

export function pushList(c: Context, links: ResourceLinks): void {
  const { resource } = links;
  const { viewport = ListView, title, collectionActions, actionFilter } = optionsOf(resource.options.list);
  /** The list's search, filters and order, which go along to the export and to the plug-ins' screens. */
  const criteria = (): [string, string][] =>
    list instanceof ListView ? queryPairs({ ...list.criteria.toEvents(), sort: list.criteria.sort }) : [];
  const exportUri = (file: string): string | undefined =>
    list instanceof ListView && links.offers(file) ? withQuery(`${links.base}/${file}`, criteria()) : undefined;
  /** An app that hides or replaces the link named `export` means both files. */
  const workbookUri = (): string | undefined =>
    collectionActions?.export === undefined && actionFilter?.('export', undefined, c) !== false
      ? exportUri('export.xlsx')
      : undefined;
  const hasTrash = links.route.below(TRASH_PATH)?.controller.topic?.isTrash && links.offers(TRASH_PATH);
  const trashUri = hasTrash ? `${links.base}/${TRASH_PATH}` : undefined;
  const list = c.pushViewport(viewport, {
    ...listOptions(links),
    title: title ?? resource.title(c),
    selection: resource.selection(c),
    collectionActions: {
      export: { label: 'list.export', uri: () => exportUri('export.csv') },
      exportWorkbook: { label: 'list.export_workbook', uri: workbookUri },
      ...links.pluginActions(undefined, criteria),
      ...(trashUri !== undefined && { [TRASH_PATH]: { label: 'trash.title', uri: trashUri } }),
      ...links.collectionActions(),
      ...collectionActions,
    },
    shownElsewhere: () => plainElsewhere(new CrudOffer(c, links.route, resource), resource),
    rowTools: rowToolsOf(c, links, optionsOf(resource.options.list)),
    bulkActions: links.bulkActions(),
  });
}
