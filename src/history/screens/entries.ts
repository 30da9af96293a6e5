import { type Collection, type Context, collection, type Field, showValue } from 'viewstack';
import { z } from 'zod';
import type { ShownChange } from '../differences.ts';
import type { Log } from '../log.ts';
import { offersOf } from '../offers.ts';
import { type Excerpt, type ExcerptOptions, excerptsOf } from '../seen.ts';
import type { Entry } from '../tables.ts';
import { BUILT_IN, isDelete, obstacleOf } from '../undo.ts';

export const ERASE_PATH = 'history/erase';

/** An entry as one caller may see it. */
export interface ShownEntry {
  readonly entry: Entry;
  readonly title: string;
  readonly at: Date;
  readonly when: string;
  /** The user, whoever was acting as them, and the OAuth client, as far as there were any. */
  readonly who: string;
  readonly notes: readonly string[];
  readonly changes: readonly ShownChange[];
  /** How many of its changes to skip for those that follow, if it has more. */
  readonly next: number | undefined;
  /** The caller may see a record that it changed, if perhaps none of the changed fields. */
  readonly isKnown: boolean;
  /** Where to erase the history of the record that it deleted, which has no page left to do that from. */
  readonly eraseUri: string | undefined;
}

/** How the time of an entry is shown and typed. */
export const [TIME] = collection({ name: 'History', schema: z.object({ at: z.date() }), list: () => [] }).fields() as [
  Field,
];

export function eraseUri(c: Context, collection: Collection, segment: string): string | undefined {
  const [path] = offersOf(c, collection).flatMap((crud) => crud.uri(ERASE_PATH) ?? []);
  return path && `${path}?key=${segment}`;
}

function titleOf(c: Context, collection: Collection, { action }: Entry): string {
  const known = collection.actions[action];
  if (action === 'undo' && !known) return c.t('history.undo');
  if (action === 'import' && !known) return c.t('history.did_import');
  if (isDelete(action)) return c.t('history.did_delete');
  return c.t(known?.editsRecord ? `history.did_${action}` : (known?.label ?? action));
}

function whoOf(c: Context, { user_name: user, impersonator_name: actor, client_name: client }: Entry): string {
  const person = actor === null ? (user ?? '') : c.t('history.acting_as', { actor, user });
  return client === null ? person : c.t('history.through', { user: person, client }).trim();
}

function notesOf(c: Context, log: Log, entry: Entry): string[] {
  const obstacle = obstacleOf(log, entry);
  const notes = [!entry.confirmed && 'uncertain', entry.undone ? 'is_undone' : obstacle && `final_${obstacle}`];
  return notes.flatMap((note) => (note ? c.t(`history.${note}`) : []));
}

function showEntry(c: Context, log: Log, entry: Entry, { changes, views, next }: Excerpt): ShownEntry {
  const collection = log.collections.named(entry.collection);
  const deleted = views.find(
    (view) => view.isGone && view.collection === collection && view.record.segment === entry.segment,
  );
  const at = new Date(entry.at);
  // The action of a collection that is closed to the caller is not named.
  const isBuiltIn = entry.action === 'undo' || BUILT_IN.includes(entry.action);
  const isSeen = isBuiltIn && views.some((view) => view.collection === collection);
  const isOpen = collection !== undefined && (isSeen || offersOf(c, collection).length > 0);
  return {
    entry,
    at,
    title: isOpen ? titleOf(c, collection, entry) : c.t('history.other_action'),
    when: showValue(TIME, at, c.locale),
    who: whoOf(c, entry),
    notes: notesOf(c, log, entry),
    changes,
    next,
    isKnown: views.length > 0,
    eraseUri: deleted && eraseUri(c, deleted.collection, deleted.record.segment),
  };
}

export async function showEntries(
  c: Context,
  log: Log,
  entries: readonly Entry[],
  options: ExcerptOptions,
): Promise<ShownEntry[]> {
  const excerpts = await excerptsOf(c, log, entries, options);
  return [...excerpts].map(([entry, excerpt]) => showEntry(c, log, entry, excerpt));
}
