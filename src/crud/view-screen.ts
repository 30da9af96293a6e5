import type { Context } from '../http/context.ts';
import { RECORD_PATH } from '../http/topic.ts';
import { valueByKey } from '../input/option-values.ts';
import type { ModelObject } from '../model/record.ts';
import { optionsOf } from '../resource/options.ts';
import { type RelatedList, relatedOf } from '../resource/related.ts';
import type { EditableOptions } from '../resource/row-options.ts';
import { type ListOptions, ListView, type ListViewOptions } from '../viewports/list/list-view.ts';
import { ObjectView } from '../viewports/object-view.ts';
import { CrudOffer } from './crud-offer.ts';
import { DUPLICATE_PATH, duplicating } from './duplicate.ts';
import { ResourceLinks, wayBack } from './links.ts';
import { listOptions } from './list-screen.ts';
import { rowToolsOf } from './row-tools.ts';

const RELATED_PAGE_SIZE = 10;

function relatedList(
  c: Context,
  { field, relation, found }: RelatedList,
  record: ModelObject,
  own: ListOptions & EditableOptions,
): ListViewOptions {
  const links = found && new ResourceLinks(c, found.route, found.resource, wayBack(c));
  const inherited: ListViewOptions = links ? listOptions(links) : { collection: relation.target };
  const initial =
    relation.inverse === undefined || links?.resource.via
      ? undefined
      : {
          [`initial.${relation.inverse}`]: valueByKey(relation.target.allFields.get(relation.inverse), record.segment),
        };
  const create = links?.resource.via || initial ? links?.collectionActions(initial, 'dialog').create : undefined;
  const { editable, reorder } = optionsOf(links?.resource.options.list);
  // Another controller's order is that of all its records, and not of this one's.
  const tools = { editable: own.editable ?? editable, reorder: links?.resource.via && reorder };
  return {
    ...inherited,
    name: undefined,
    layout: undefined,
    title: c.locale.fieldLabel(field),
    selection: { where: links?.resource.selection(c).where, relatedTo: { field, key: record.key } },
    exclude: [
      ...(inherited.exclude ?? []),
      ...(relation.kind === 'oneToMany' && relation.inverse ? [relation.inverse] : []),
    ],
    // Beside a linked record, "Delete" would read as "unlink".
    memberActions: { ...inherited.memberActions, ...(relation.kind === 'manyToMany' && { delete: false }) },
    collectionActions: { create: create && { ...create, label: 'list.add', style: 'secondary' } },
    rowTools: links && rowToolsOf(c, links, tools),
    perPage: RELATED_PAGE_SIZE,
    search: false,
    filters: false,
    searchForm: undefined,
    tabs: undefined,
    choosable: false,
    groupBy: undefined,
    ...own,
  };
}

export function pushView(c: Context, links: ResourceLinks, record: ModelObject): void {
  const { collection, options } = links.resource;
  const { viewport = ObjectView, related, ...own } = optionsOf(options.view);
  const duplicate = duplicating(links.resource) &&
    links.offers(`${RECORD_PATH}/${DUPLICATE_PATH}`) && {
      label: 'action.duplicate',
      uri: links.recordUris(DUPLICATE_PATH),
    };
  const memberActions = {
    ...links.pluginActions(record),
    ...(duplicate && { duplicate }),
    ...links.memberActions(),
    ...own.memberActions,
  };
  const inTrash = links.resource.isTrash && { title: c.t('trash.record', { record: record.label }) };
  const view = c.pushViewport(viewport, { ...own, ...inTrash, collection, record, memberActions });
  for (const each of relatedOf(c, links.route, links.resource)) {
    const { name } = each.field;
    const settings = (related && !Array.isArray(related) && (related as Record<string, ListOptions>)[name]) || {};
    const list = relatedList(c, each, record, settings);
    const location = /^[A-Za-z]\w*$/.test(name) ? name : `related_${each.index}`;
    const isFree = !c.window.find((other) => other.name === location);
    // A tangent hides the fragment of its name, and a relation may well be called `content` or `related`.
    view
      .createTangent(`list_of_${location}`)
      .pushViewport(ListView, { ...list, name: list.name ?? (isFree ? location : undefined) });
  }
  for (const [index, { places }] of (c.app.options.plugins ?? []).entries()) {
    const added = places?.record?.(c, new CrudOffer(c, links.route, links.resource));
    if (added) view.createTangent(`place_record_${index}`).pushViewport(added);
  }
}
