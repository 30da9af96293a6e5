import { inspect } from 'node:util';
import { defaultMessage, ErrorPage, type ErrorPageOptions } from '../viewports/error-page.ts';
import { entriesOf, type TypedText } from '../viewports/form/outline.ts';
import { SiteLayout } from '../viewports/site-layout.ts';
import { meets } from './controller.ts';
import { dialogOf, tellDialog, wantsDialog } from './dialogs.ts';
import { UploadError } from './form-body.ts';
import { refusalOf } from './http-error.ts';
import { draw } from './page.ts';
import type { RequestContext } from './request-context.ts';

/** Ways to start an error page, each for when the one before it is itself broken. */
const SURROUNDINGS: readonly ((c: RequestContext) => Promise<unknown>)[] = [
  async (c) => {
    const { require, base } = c.app.root.controller.options;
    if (meets(require, c)) await base?.(c);
  },
  async () => {},
  async (c) => {
    c.drawing.skin = await c.app.skinFor('/viewstack/base');
  },
];

async function drawError(
  c: RequestContext,
  options: ErrorPageOptions,
  surround: (typeof SURROUNDINGS)[number],
): Promise<string> {
  c.drawing.restart();
  await surround(c);
  const { window } = c;
  if (!window.find((viewport) => viewport instanceof SiteLayout)) {
    c.pushViewport(SiteLayout, { title: c.app.options.title });
  }
  const page = c.pushViewport(ErrorPage, options);
  await window.prepare();
  const whole = wantsDialog(c) ? dialogOf(c, page) : window.focusStack.head;
  const html = await draw(c, c.isIncluded ? page : whole);
  window.status = options.status;
  return html;
}

/** Whether it is a POST from a form on the page at the same address. */
function isOwnForm({ req, window }: RequestContext): boolean {
  return req.method === 'POST' && URL.parse(req.header('referer') ?? '')?.pathname === window.path;
}

/**
 * What was typed into a form that could not be saved. A request from another site has no route, so it cannot put its
 * text on this page. Nor has one that failed while its user was looked up, and then only the browser can vouch for it.
 */
async function typedInto(c: RequestContext, { status, signInUri }: ErrorPageOptions): Promise<TypedText[]> {
  if (signInUri || c.req.method !== 'POST') return [];
  const failedEarly = status >= 500 && !c.routing.route && isSameOrigin(c);
  if (!c.routing.route && !failedEarly) return [];
  try {
    const form = await c.formData().catch((error: unknown) => (error instanceof UploadError ? error.form : []));
    return entriesOf(form, c, failedEarly && !c.user);
  } catch {
    // No form of ours sent it, which leaves the refusal as it is.
    return [];
  }
}

function isSameOrigin({ req, origin }: RequestContext): boolean {
  return req.header('sec-fetch-site') === 'same-origin' || req.header('origin') === origin;
}

/** The skin's page for an error, or for an anonymous visitor who was refused, the way to sign in. */
export async function errorPage(c: RequestContext, error: unknown): Promise<string | Response | undefined> {
  const runtime = c.app;
  runtime.observer?.failed(error);
  let refusal: ErrorPageOptions = refusalOf(error);
  if (refusal.status >= 500) c.log.error({ err: error, method: c.req.method, path: c.window.path }, 'request failed');
  if (refusal.status === 403 && c.routing.route && !c.user && runtime.gate?.signInUri && !c.isIncluded) {
    const signInUri = runtime.gate.signInUri(c);
    if (wantsDialog(c)) return tellDialog({ signIn: signInUri, message: c.t('dialog.signed_out') }, 403);
    if (!isOwnForm(c)) {
      c.redirect(signInUri);
      return undefined;
    }
    // A redirect would drop what was typed. Reloading this page sends it again.
    refusal = { status: 403, message: c.t('error.signed_out'), signInUri };
  }
  const entries = await typedInto(c, refusal);
  if (refusal.status === 404 && entries.length > 0)
    refusal = { status: 404, message: refusal.message || c.t('form.gone') };
  if (refusal.status === 503) c.hono.header('Retry-After', '5');
  if (c.req.method === 'POST' && wantsDialog(c)) {
    return tellDialog({ message: refusal.message || c.t(defaultMessage(refusal.status)) }, refusal.status);
  }
  const detail = runtime.development && refusal.status >= 500 ? inspect(error) : undefined;
  for (const surround of SURROUNDINGS) {
    try {
      return await drawError(c, { ...refusal, entries, detail }, surround);
    } catch (failure) {
      runtime.observer?.failed(failure);
      if (String(failure) !== String(error)) c.log.error({ err: failure }, 'the error page could not be drawn');
    }
  }
  const typed = entries.map(({ label, text }) => `\n\n${label}:\n${text}`).join('');
  return new Response((detail ?? refusal.message ?? c.t('error.500.title')) + typed, { status: refusal.status });
}
