import { formatKey } from '../model/key.ts';
import type { ViewPort } from '../stack/viewport.ts';
import { Dialog } from '../viewports/dialog.ts';
import { ActionForm } from '../viewports/form/index.ts';
import { SiteLayout } from '../viewports/site-layout.ts';
import type { Context } from './context.ts';

/**
 * A script asks for a screen as a dialog by naming the frame `dialog1` or `panel1`. The ids in the answer start with
 * that name, so they differ from those of the page below, and a request for one of its frames is known by them too.
 */
const FRAME = /^(?:dialog|panel)\d{1,9}(?=-|$)/;

/** What `dialogs.js` is told where there is no screen to draw. */
type Outcome =
  /** A redirect. `back` if it only leads to where the person came from; `created` is a new record's segment. */
  | { readonly location: string; readonly back: boolean; readonly created: string | undefined }
  | { readonly signIn: string; readonly message: string }
  /** A POST has failed, and the form stays as it is. */
  | { readonly message: string };

/** The name of the dialog that the request is for, or that holds the frame which it is for. */
export function dialogAround(c: Context): string | undefined {
  const frame = c.req.header('turbo-frame');
  return frame === undefined ? undefined : FRAME.exec(frame)?.[0];
}

export function wantsDialog(c: Context): boolean {
  const name = dialogAround(c);
  return name !== undefined && name === c.req.header('turbo-frame') && !c.isIncluded;
}

/** `own` is the outermost viewport that the last controller pushed. */
export function dialogOf(c: Context, own: ViewPort | undefined): Dialog | undefined {
  const outermost = own ?? c.window.focusStack.tail;
  const screen = outermost instanceof SiteLayout ? outermost.inner : outermost;
  if (!screen) return undefined;
  const dialog = new Dialog(screen, dialogAround(c)?.startsWith('panel'));
  dialog.parent = screen;
  return dialog;
}

export function tellDialog(outcome: Outcome, status: number, others?: Headers): Response {
  const headers = new Headers(others);
  for (const name of ['Location', 'Content-Length']) headers.delete(name);
  headers.set('Content-Type', 'application/vnd.viewstack.dialog+json');
  return new Response(JSON.stringify(outcome), { status, headers });
}

/** `fetch` would follow a real redirect, and use up the messages that are meant for the page there. */
export function withRedirectTold(c: Context, response: Response): Response {
  const location = response.headers.get('Location');
  if (location === null || response.status < 301 || response.status > 303) return response;
  const { tail } = c.window.focusStack;
  const form = tail instanceof ActionForm ? tail : undefined;
  const key = form?.action.name === 'create' ? form.result?.key : undefined;
  const back = (c.redirectTo ?? location) === (form?.options.closeUri ?? c.returnTo);
  const created = key === undefined ? undefined : formatKey(key);
  return tellDialog({ location, back, created }, 200, response.headers);
}
