import { standingFor } from '../http/admission.ts';
import type { Context } from '../http/context.ts';
import { type Controller, controller, meets } from '../http/controller.ts';
import { HttpError } from '../http/http-error.ts';
import { Positions, type Side } from '../listing/positions.ts';
import { ConflictError, NotFoundError, ValidationError } from '../model/errors.ts';
import type { Key } from '../model/record.ts';
import { presetOf } from '../resource/forms.ts';
import { optionsOf } from '../resource/options.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';
import { criteriaOf } from '../resource/selection.ts';
import type { Flash } from '../viewports/context.ts';
import { REORDER_PATH } from './offered-screens.ts';
import { builtInUpdate, positionField } from './row-tools.ts';

/** A move names records and never numbers, so it means the same when the page is out of date. */
interface Move {
  readonly key: Key;
  readonly side: Side;
  /** The record to pass. By default, the next one that the list's search, filters and tab leave. */
  readonly past: Key | undefined;
}

async function readMove(c: Context, { collection }: Resource): Promise<Move> {
  const sent = await c.formData();
  const keyOf = (name: string): Key => {
    const segment = sent.get(name);
    const key = typeof segment === 'string' ? collection.parseKey(segment) : undefined;
    if (key === undefined) throw new HttpError(400);
    return key;
  };
  const isUp = sent.has('up');
  return {
    key: keyOf(isUp ? 'up' : 'down'),
    side: isUp ? 'before' : 'after',
    past: sent.has('past') ? keyOf('past') : undefined,
  };
}

async function runMove(c: Context, resource: Resource, screen: ActionScreen): Promise<Flash> {
  const { collection } = resource;
  const field = positionField(c, resource, screen) ?? c.forbid();
  const runEach = screen.action.runEach ?? c.forbid();
  const { key, side, past } = await readMove(c, resource);
  const within = resource.selection(c);
  const listed = await (await criteriaOf(c, resource)).narrow(within);
  const positions = new Positions(collection, { field, runEach, within, preset: presetOf(c, resource, screen) }, c);
  return collection.asOneAction(REORDER_PATH, c, async () => {
    const moved = await positions.get(key);
    const anchor = await (past === undefined ? positions.neighbour(moved, side, listed) : positions.get(past));
    const params = { record: moved.label, other: anchor?.label };
    if (!anchor) return { kind: 'info', text: c.t(`rows.none_${side}`, params) };
    const hasMoved = await positions.move(moved, side, anchor);
    return { kind: hasMoved ? 'success' : 'info', text: c.t(`rows.moved_${side}`, params) };
  });
}

async function answerMove(c: Context, resource: Resource, screen: ActionScreen): Promise<void> {
  try {
    const { text, kind } = await runMove(c, resource, screen);
    c.flash(text, kind);
  } catch (error) {
    if (!(error instanceof ValidationError || error instanceof ConflictError || error instanceof NotFoundError))
      throw error;
    c.flash(c.t('rows.not_moved', { reason: error.message }), 'error');
  }
  c.redirect(c.returnTo ?? (c.window.path.slice(0, -REORDER_PATH.length - 1) || '/'));
}

/** Where a list with `reorder` posts its moves. It is open to those who may open both the list and the edit form. */
export function reorderControllers(resource: Resource): [string, Controller][] {
  const list = optionsOf(resource.options.list);
  const screen = list.reorder === undefined ? undefined : builtInUpdate(resource);
  if (!screen) return [];
  const required = [list.require, optionsOf(screen.setting).require];
  const mayMove = (c: Context): boolean => required.every((each) => meets(each, c)) && screen.action.allowed(c);
  const index = (c: Context): Promise<void> => answerMove(c, resource, screen);
  return [[REORDER_PATH, controller({ methods: ['POST'], require: standingFor(mayMove, ...required), index })]];
}
