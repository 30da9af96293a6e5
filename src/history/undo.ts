import {
  type Action,
  type Change,
  ConflictError,
  type Context,
  type Crud,
  type ModelContext,
  revertChanges,
} from 'viewstack';
import type { KeptChange, Log } from './log.ts';
import { offersOf } from './offers.ts';
import { activityOf } from './recording.ts';
import type { Entry } from './tables.ts';

export const UNDO_PATH = 'history/undo';

/** An undo holds all its rows in memory. */
const MAX_BYTES = 256 * 2 ** 20;
export const BUILT_IN = ['create', 'update', 'delete', 'deleteAll'];
/** The screen that would do what taking a change back does. */
const INVERSE: Readonly<Record<Change['kind'], string>> = { insert: 'delete', update: 'update', delete: 'create' };

export function isDelete(action: string): boolean {
  return action === 'delete' || action === 'deleteAll';
}

/** Why nobody can undo an entry, as the end of a message's id. */
export function obstacleOf(log: Log, { obstacle, changes, bytes }: Entry): string | undefined {
  return obstacle ?? (changes > log.undoLimit || bytes > MAX_BYTES ? 'large' : undefined);
}

/** Whether the controller's edit form takes a field, which may be that of a nested row. */
function takes(crud: Crud, name: string, through: readonly string[] = []): boolean {
  return crud.fields('update', through).some((own) => {
    return own === name || (name.startsWith(`${own}.`) && takes(crud, name.slice(own.length + 1), [...through, own]));
  });
}

/** Undo writes no more than the caller could through this controller's own screens. */
export function allowsUndo(crud: Crud, { origin, kinds, fields }: Pick<Entry, 'origin' | 'kinds' | 'fields'>): boolean {
  const { actions } = crud.collection;
  if (origin === 'restore' && actions.delete?.deletes === 'softly') return crud.action('delete') !== undefined;
  // A list moves its rows by a field that the edit form need not have.
  if (origin === 'reorder' && !actions.reorder && crud.uri('reorder') !== undefined) return true;
  const isCustom = !BUILT_IN.includes(origin) && actions[origin] !== undefined;
  const changed = (origin === 'update' || kinds === '' ? ['update'] : kinds.split(' ')) as Change['kind'][];
  const screens = [...changed.map((kind) => INVERSE[kind]), ...(isCustom ? [origin] : [])];
  const edited: string[] = origin === 'create' ? [] : JSON.parse(fields);
  return screens.every((name) => crud.action(name)) && edited.every((name) => takes(crud, name));
}

/** Where the caller can undo an entry, if they can. */
export function undoUri(c: Context, log: Log, entry: Entry, returnTo?: string): string | undefined {
  const collection = log.collections.named(entry.collection);
  if (!collection || entry.undone || obstacleOf(log, entry)) return undefined;
  const query = new URLSearchParams({ entry: String(entry.id), ...(returnTo && { return_to: returnTo }) });
  for (const crud of offersOf(c, collection)) {
    const path = crud.uri(UNDO_PATH);
    if (path !== undefined && allowsUndo(crud, entry)) return `${path}?${query}`;
  }
  return undefined;
}

/** How many rows of an action the caller will be able to undo. */
export function undoLimitFor(log: Log, { collection, name }: Action, context: ModelContext): number {
  if (!('app' in context)) return 0;
  const planned = { origin: name, kinds: isDelete(name) ? 'delete' : name === 'create' ? 'insert' : '', fields: '[]' };
  const allows = (crud: Crud): boolean => crud.uri(UNDO_PATH) !== undefined && allowsUndo(crud, planned);
  return offersOf(context as Context, collection).some(allows) ? log.undoLimit : 0;
}

/** A change whose key has since gone to another record, which may happen to hold the same values. */
async function findReplaced(log: Log, entry: Entry, changes: readonly KeptChange[]): Promise<KeptChange | undefined> {
  const records = changes.flatMap(({ kind, record }) => (kind === 'delete' ? [] : (record ?? [])));
  const later = (await log.insertions(records)).find(
    (made) => made.entry > entry.id && made.undoes === null && !made.undone,
  );
  return later && changes.find(({ record }) => record === later.record);
}

/** Takes an entry back, within the controller's records. It throws what `revertChanges` does. */
export async function undo(
  c: Context,
  log: Log,
  crud: Crud,
  entry: Entry,
  changes: readonly KeptChange[],
): Promise<void> {
  const { collection } = crud;
  const replaced = await findReplaced(log, entry, changes);
  if (replaced) throw new ConflictError([{ path: [], message: c.t('history.key_reused'), current: undefined }]);
  const activity = activityOf(c);
  activity.undoing = entry;
  try {
    await revertChanges(collection, changes, {
      context: c,
      key: entry.segment === null ? undefined : collection.parseKey(entry.segment),
      within: crud.selection,
      deleted: isDelete(entry.action),
    });
  } finally {
    activity.undoing = undefined;
  }
}
