import type { Context } from '../http/context.ts';
import { RECORD_PATH } from '../http/topic.ts';
import type { ActionResult } from '../model/action.ts';
import { formatKey } from '../model/key.ts';
import type { ModelObject } from '../model/record.ts';
import { formOptions, presetOf } from '../resource/forms.ts';
import type { ActionScreen } from '../resource/resource.ts';
import { selectionOf } from '../resource/selection.ts';
import { ActionForm, type ActionFormOptions, ConfirmForm } from '../viewports/form/index.ts';
import { nounParams } from '../viewports/noun.ts';
import type { ResourceLinks } from './links.ts';
import { clickOf, runClick } from './one-click.ts';
import { oneFieldOptions } from './row-tools.ts';

function titleOf(c: Context, { action, on }: ActionScreen, record: ModelObject | undefined): string {
  const { collection } = action;
  const name = c.locale.collectionLabel(collection, on === 'selection' ? 'plural' : 'singular');
  const params = { ...nounParams(name), action: c.t(action.label), record: record?.label || name };
  if (
    action.name === 'create' ||
    action.name === 'update' ||
    (action.deletes && /^action\.delete/.test(action.label))
  ) {
    return c.t(`title.${action.name}`, params);
  }
  return on === 'record' ? c.t('title.record_action', params) : params.action;
}

export async function pushAction(
  c: Context,
  links: ResourceLinks,
  screen: ActionScreen,
  more?: Partial<ActionFormOptions>,
): Promise<void> {
  const click = await clickOf(c, screen);
  if (click) return runClick(c, links, screen, click);
  const { resource } = links;
  const { action, on } = screen;
  const closeUri = c.returnTo ?? links.listUri;
  const record = on === 'record' ? c.recordOf(resource.collection) : undefined;
  const selection = on === 'selection' ? await selectionOf(c, resource) : undefined;
  if (on === 'selection' && !selection) {
    c.flash(c.t('list.none_ticked'), 'info');
    return c.redirect(closeUri);
  }
  const deletes = action.deletes !== undefined;
  const leaves = deletes || resource.isTrash;
  const { viewport = deletes ? ConfirmForm : ActionForm, opens: _, ...own } = formOptions(resource, screen);
  const editUri = ({ key = record?.key }: ActionResult): string =>
    key === undefined ? closeUri : links.recordUris('update')({ segment: formatKey(key) });
  // A new record's dialog would have to become another screen.
  const continues = action.editsRecord && (record !== undefined || !c.window.isDialog);
  c.pushViewport(viewport, {
    title: titleOf(c, screen, record),
    crumb: { label: c.t(action.label) },
    ...own,
    ...more,
    ...oneFieldOptions(c, resource, screen),
    action,
    record,
    selection,
    within: resource.selection(c),
    preset: presetOf(c, resource, screen),
    closeUri,
    okUri: leaves && record && links.isPageOf(closeUri, record) ? () => links.listUri : undefined,
    applyUri: continues && links.offers(`${RECORD_PATH}/update`) ? editUri : undefined,
  });
}
