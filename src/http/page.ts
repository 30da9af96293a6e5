import type { ContentfulStatusCode, StatusCode } from 'hono/utils/http-status';
import { letOthersRun } from '../model/fairness.ts';
import type { ViewPort } from '../stack/viewport.ts';
import { eachInTurn } from '../stack/window.ts';
import { SiteLayout } from '../viewports/site-layout.ts';
import { admissionsOf, isEntrance } from './admission.ts';
import type { Context } from './context.ts';
import { meets } from './controller.ts';
import { dialogOf, wantsDialog } from './dialogs.ts';
import { HttpError } from './http-error.ts';
import { fillPlaces } from './places.ts';
import type { RequestContext } from './request-context.ts';
import type { Route } from './route.ts';
import { peekAtPosted } from './state/posted.ts';
import { bodyOf } from './utf8.ts';

const BODILESS = [204, 205, 304];
const PAGE_METHODS = ['GET', 'POST'];

/** What the chain has come to: a response of its own, or the outermost viewport that its last step pushed. */
interface Dispatched {
  readonly response?: Response;
  readonly own?: ViewPort | undefined;
}

/** Finds the route for the request's address, and refuses a method that it does not take. */
export function findRoute(c: RequestContext, method: string): Route {
  const match = c.routing.address.segments && c.app.root.match(c.routing.address.segments);
  if (!match) throw new HttpError(404);
  c.routing.route = match.route;
  c.routing.captures = match.captures;
  const { methods = PAGE_METHODS } = match.route.controller.options;
  if (!methods.includes(method === 'HEAD' ? 'GET' : method)) {
    c.hono.header('Allow', methods.flatMap((each) => (each === 'GET' ? ['GET', 'HEAD'] : each)).join(', '));
    throw new HttpError(405);
  }
  return match.route;
}

/** Runs each link's requirement and `base`, from the root inward. It stops at one that answers or redirects. */
export async function runChain(c: Context, route: Route): Promise<Response | undefined> {
  for (const admit of admissionsOf(c, route)) {
    const refusal = await admit(c);
    if (refusal) return refusal;
  }
  if (c.routing.isShutOut(route)) c.forbid();
  for (const link of route.chain) {
    const { require, requireIndex, base } = link.controller.options;
    if (!link.parent && isEntrance(c, route) && !meets(require, c)) {
      // The root's `base` may count on its requirement, so a plain site layout stands in for it.
      c.pushViewport(SiteLayout, { title: c.app.options.title });
      continue;
    }
    if (!meets(require, c) || (link === route && !meets(requireIndex, c))) c.forbid();
    if (!base) continue;
    const result = await base(c);
    if (result instanceof Response) return result;
    if (c.redirectTo !== undefined) break;
  }
  return undefined;
}

async function dispatch(c: RequestContext, route: Route): Promise<Dispatched> {
  const response = await runChain(c, route);
  if (response || c.redirectTo !== undefined) return { response };
  const { focusStack } = c.window;
  const inherited = [...focusStack.viewports];
  const result = await route.controller.options.index?.(c);
  if (result instanceof Response) return { response: result };
  return { own: focusStack.viewports.find((viewport) => !inherited.includes(viewport)) };
}

/** Loads and renders `viewport` with all that is inside it, and fills in the subincludes met on the way. */
export async function draw(c: RequestContext, viewport: ViewPort | undefined): Promise<string> {
  if (!viewport)
    throw new Error(
      `The controllers for ${c.routing.route?.pattern || '/'} pushed no viewport and returned no Response.`,
    );
  c.drawing.skin ??= await c.app.skinFor(c.skinName);
  // Only now, because the events may have changed who is calling, and a frame or a redirect has no site layout.
  if (c.app.placing.length > 0 && viewport === c.window.focusStack.head && !c.isIncluded)
    await eachInTurn(fillPlaces(c, c.app.placing), 'prepare');
  await c.window.load(viewport);
  // Under load, the pages that have their data are drawn in one run.
  await letOthersRun();
  const html = c.drawing.skin.render(viewport);
  return c.drawing.includes ? c.drawing.includes.fill(html) : html;
}

/** The whole of a page's work. It gives the HTML, a controller's own response, or nothing after a redirect. */
export async function runPage(c: RequestContext, method: string): Promise<string | Response | undefined> {
  const route = findRoute(c, method);
  if (method === 'POST') await peekAtPosted(c);
  const { response, own } = await dispatch(c, route);
  if (response || c.redirectTo !== undefined) return response;
  const { window } = c;
  const { address } = c.routing;
  await window.prepare();
  const input = { query: address.query, body: method === 'POST' ? await c.formData() : undefined };
  c.app.observer?.applying(window, input);
  await window.focusStack.applyEvents(input);
  if (c.redirectTo !== undefined) return undefined;
  if (address.included !== undefined) return draw(c, own);
  if (wantsDialog(c)) return draw(c, dialogOf(c, own));
  const frameId = c.req.header('turbo-frame');
  const frame = frameId === undefined ? undefined : window.find(({ domId }) => domId === frameId);
  return draw(c, frame ?? window.focusStack.head);
}

export function htmlResponse(c: RequestContext, html: string): Response {
  const { status, contentType } = c.window;
  if (BODILESS.includes(status)) return c.hono.body(null, status as StatusCode);
  return c.hono.body(bodyOf(html), status as ContentfulStatusCode, {
    'Content-Type': contentType,
  });
}
