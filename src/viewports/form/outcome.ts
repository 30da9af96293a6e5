import type { Action, ActionResult } from '../../model/action.ts';
import { formatKey } from '../../model/key.ts';
import type { ScreenContext } from '../context.ts';

const DONE: ReadonlyMap<string, string> = new Map([
  ['create', 'form.created'],
  ['update', 'form.saved'],
]);

/** Only the app knows what its own delete does, so that is just done. */
const DELETED = { finally: 'form.deleted', softly: 'form.trashed', own: 'form.done' } as const;

function doneMessage(context: ScreenContext, action: Action, count: number | undefined): string {
  const restores = action.name === 'restore' && action.collection.definition.options.softDelete !== undefined;
  const message = action.deletes ? DELETED[action.deletes] : restores ? 'form.restored' : DONE.get(action.name);
  const name = context.locale.collectionLabel(action.collection, 'singular');
  const params = { name, count, action: context.locale.t(action.label) };
  return context.locale.t((message ?? 'form.done') + (count === undefined ? '' : '_many'), params);
}

/**
 * Answers for an action that has run: with its file, or with a message and the way to where it sends the person.
 * `otherwise` is where they go if it names no place that they may open. `count` is that of a bulk action's records.
 */
export function conclude(
  context: ScreenContext,
  action: Action,
  { message, goTo, file }: ActionResult,
  otherwise: string,
  count?: number,
): void {
  if (file) {
    if (message !== undefined) context.flash(message, 'success');
    context.sendFile(file);
    return;
  }
  context.flash(message ?? doneMessage(context, action, count), 'success');
  if (typeof goTo === 'string') context.sendTo(goTo);
  else
    context.redirect(
      (goTo && context.recordUri(goTo.collection, { segment: formatKey(goTo.key) })) ?? context.ownUri(otherwise),
    );
}
