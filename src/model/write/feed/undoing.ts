import type { Action } from '../../action.ts';
import type { ModelContext } from '../../context.ts';
import { listenersOf } from './listeners.ts';

/**
 * The most rows that some listener would let the caller take back after this action. With 0, there will be no Undo.
 *
 * @example
 * const isFinal = rows.length > undoLimitOf(model.Book.actions.update, c);
 */
export function undoLimitOf(action: Action, context: ModelContext): number {
  const storage = action.collection.definition.writer?.home?.storage;
  if (!storage || !action.undoable) return 0;
  const listeners = [storage, context].flatMap(listenersOf);
  return Math.max(0, ...listeners.map((listener) => listener.undoLimit?.(action, context) ?? 0));
}

/** Whether the caller could undo a delete that reaches so many rows. */
export async function canUndoDelete(action: Action, rows: number, context: ModelContext): Promise<boolean> {
  if (rows > undoLimitOf(action, context)) return false;
  return !(await action.collection.definition.writer?.home?.cascadesUnread(context));
}
