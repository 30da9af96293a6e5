import { hash } from 'node:crypto';
import type { Context } from '../http/context.ts';
import type { ActionCall, ActionResult } from '../model/action.ts';
import { ConflictError, ForbiddenError, NotFoundError, ValidationError } from '../model/errors.ts';
import type { Selection } from '../model/query.ts';
import { presetOf } from '../resource/forms.ts';
import type { ActionScreen } from '../resource/resource.ts';
import { tickedKeys } from '../resource/selection.ts';
import { withQuery } from '../stack/window.ts';
import { conclude } from '../viewports/form/outcome.ts';
import { saveOnce } from '../viewports/form/save-once.ts';
import { localUri } from '../viewports/safe-uri.ts';
import type { ResourceLinks } from './links.ts';

/** Whether this screen's buttons send a POST. One that the app has replaced is a page like any other. */
export function takesClicks({ action, setting }: ActionScreen): boolean {
  return action.oneClick === true && typeof setting !== 'function';
}

/** What a one-click button has sent. Undefined for any other request, which gets the action's confirmation. */
export async function clickOf(c: Context, screen: ActionScreen): Promise<URLSearchParams | undefined> {
  const isForm = c.req.header('content-type')?.startsWith('application/x-www-form-urlencoded');
  if (!takesClicks(screen) || c.req.method !== 'POST' || !isForm || c.isIncluded) return undefined;
  const sent = await c.formData();
  return sent.has('once')
    ? new URLSearchParams([...sent].map(([name, value]): [string, string] => [name, String(value)]))
    : undefined;
}

function reasonsOf(error: unknown): string[] {
  if (error instanceof ForbiddenError || error instanceof NotFoundError) return [error.message];
  if (error instanceof ConflictError) return [...error.conflicts, ...error.issues].map(({ message }) => message);
  if (error instanceof ValidationError) return error.issues.map(({ message }) => message);
  throw error;
}

/** As its confirmation would, it leaves out the records that the action does not apply to. */
async function runOnTicked(c: Context, { action }: ActionScreen, call: ActionCall, ticked: Selection) {
  const keys = (await action.applicable?.(ticked, c)) ?? ticked.keys ?? [];
  const leftOut = (ticked.keys?.length ?? 0) - keys.length;
  const result = keys.length > 0 ? await action.run({}, { ...call, selection: { keys } }) : undefined;
  return { ...result, leftOut, ran: result !== undefined };
}

async function runOnRecord(c: Context, { action, on }: ActionScreen, call: ActionCall) {
  const record = on === 'record' ? c.recordOf(action.collection) : undefined;
  if (record && !action.allowed(c, record)) {
    throw new ForbiddenError(c.t('write.not_applicable', { record: record.label }));
  }
  return { ...(await action.run({}, { ...call, key: record?.key })), leftOut: 0, ran: true };
}

/** The page of a record is gone if the action has taken the record away. */
async function wayBackAfter(c: Context, links: ResourceLinks, { on }: ActionScreen, back: string): Promise<string> {
  const { resource } = links;
  const record = on === 'record' ? c.recordOf(resource.collection) : undefined;
  if (!record || !links.isPageOf(back, record)) return back;
  const count = await resource.collection.count({ ...resource.selection(c), keys: [record.key] }, c);
  return count > 0 ? back : links.listUri;
}

/** Runs an action for its button, and leads back to the button's page with a message. */
export async function runClick(c: Context, links: ResourceLinks, screen: ActionScreen, sent: URLSearchParams) {
  const { resource } = links;
  const back = localUri(sent.get('return_to')) ?? c.returnTo ?? links.listUri;
  if (screen.on === 'selection' && sent.get('scope') === 'matching') {
    // Those may be thousands that nobody has seen, so their number is shown first.
    sent.delete('once');
    return c.redirect(withQuery(c.window.path, [...sent]));
  }
  const within = resource.selection(c);
  const keys = screen.on === 'selection' ? tickedKeys(resource, sent.getAll('key')) : undefined;
  if (keys?.length === 0) {
    c.flash(c.t('list.none_ticked'), 'info');
    return c.redirect(back);
  }
  const call = { context: c, within, preset: presetOf(c, resource, screen) };
  const click = hash('sha256', JSON.stringify([c.user?.id, c.window.uri, String(sent)]));
  try {
    const result: ActionResult & { leftOut: number; ran: boolean } = await saveOnce(click, () =>
      keys ? runOnTicked(c, screen, call, { ...within, keys }) : runOnRecord(c, screen, call),
    );
    if (result.ran) conclude(c, screen.action, result, await wayBackAfter(c, links, screen, back), result.count);
    else c.redirect(back);
    if (result.leftOut > 0) c.flash(c.t('form.left_out', { count: result.leftOut }), 'info');
  } catch (error) {
    c.flash([...new Set(reasonsOf(error))].join(' '), 'error');
    c.redirect(back);
  }
}
