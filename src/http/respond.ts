import { isAbandonment } from '../model/context.ts';
import { letOthersRun } from '../model/fairness.ts';
import { onWrite } from '../model/write/commit/transaction.ts';
import { onChange } from '../model/write/feed/listeners.ts';
import { CALLER } from './address.ts';
import { wantsDialog, withRedirectTold } from './dialogs.ts';
import { errorPage } from './error-page.ts';
import { htmlResponse } from './page.ts';
import type { RequestContext } from './request-context.ts';

/** A request's work. It gives HTML or a response, unless it has redirected. */
export type Work = (c: RequestContext) => Promise<string | Response | undefined>;

type Outcome = Awaited<ReturnType<Work>>;

/** Nobody reads this answer. The log of requests shows it by the number that nginx uses. */
const VISITOR_LEFT = 499;
const ACCEPTED = 202;

/** Adds the cookies that the request has set. A response that Hono's context made has some of them already. */
function withCookies({ hono }: RequestContext, given: Response): Response {
  const response = hono.newResponse(given.body, given);
  const cookies = new Set(response.headers.getSetCookie());
  response.headers.delete('Set-Cookie');
  for (const cookie of cookies) response.headers.append('Set-Cookie', cookie);
  return response;
}

function toResponse(c: RequestContext, outcome: Outcome): Response {
  const { hono } = c;
  if (typeof outcome === 'string') return htmlResponse(c, outcome);
  const own = outcome ?? c.drawing.response;
  if (own) return withCookies(c, own);
  const location = (c.redirectTo ?? c.window.uri).toWellFormed().replace(/[^\x21-\x7e]+/g, encodeURI);
  return hono.body(null, 303, { Location: location });
}

/** Each hook runs, whatever becomes of the others. It gives what they threw. */
async function runAfterHooks(c: RequestContext): Promise<unknown[]> {
  const errors: unknown[] = [];
  for (const plugin of c.app.plugins.toReversed()) {
    try {
      if (plugin.after) await plugin.after(c);
    } catch (error) {
      errors.push(error);
    }
  }
  return errors;
}

/** Does one request's work between the plugins' hooks, and turns any error into `onError`'s answer. */
export async function respond(
  c: RequestContext,
  work: Work,
  onError: (c: RequestContext, error: unknown) => Promise<Outcome> = errorPage,
): Promise<Response> {
  const { plugins, options } = c.app;
  c.hono.header('Cache-Control', 'private, no-cache');
  c.hono.header('Vary', 'Turbo-Frame');
  c.hono.header('X-Request-Id', c.requestId);
  c.app.observer?.began(c);
  const started = performance.now();
  let outcome: Outcome;
  let hasSaved = false;
  if (c.req.method !== 'GET')
    onWrite(c, () => {
      hasSaved = true;
    });
  try {
    await letOthersRun();
    for (const { listener } of plugins) if (listener) onChange(c, listener);
    // A subrequest has its caller's user, and has not passed the middleware that the app's function may rely on.
    if (options.user && !c.hono.env?.[CALLER]) c.user = (await options.user(c)) ?? undefined;
    for (const plugin of plugins) if (plugin.before) await plugin.before(c);
    outcome = await work(c);
  } catch (error) {
    outcome = isAbandonment(c, error) ? new Response(null, { status: VISITOR_LEFT }) : await onError(c, error);
  }
  try {
    const errors = await runAfterHooks(c);
    // An error page would tell people to repeat what has been saved, or is being worked on.
    const isSettled = hasSaved || c.window.status === ACCEPTED;
    for (const err of errors.slice(isSettled ? 0 : 1)) c.log.error({ err }, "a plug-in's after hook failed");
    if (errors.length > 0 && !isSettled) throw errors[0];
    c.flashCookie.save();
  } catch (error) {
    outcome = await onError(c, error);
  }
  const answer = toResponse(c, outcome);
  const response = wantsDialog(c) ? withRedirectTold(c, answer) : answer;
  if (options.logRequests) {
    // The query string stays out of the log, since it can hold what people searched for, or a token.
    const entry = { method: c.req.method, path: c.window.path, status: response.status, user: c.user?.id };
    c.log.info({ ...entry, milliseconds: Math.round(performance.now() - started) }, 'request');
  }
  return response;
}
