import {
  type Collection,
  ConflictError,
  type Context,
  type Crud,
  ForbiddenError,
  formatKey,
  type Key,
  Screen,
  ValidationError,
  valuesOfRow,
} from 'viewstack';
import type { KeptChange, Log } from '../log.ts';
import { offersOf } from '../offers.ts';
import type { Entry } from '../tables.ts';
import { allowsUndo, obstacleOf, undo, undoUri } from '../undo.ts';
import { showEntries } from './entries.ts';
import { type ListedEntry, POSITION } from './history-view.ts';

interface Problem {
  readonly text: string;
  readonly uri?: string | undefined;
}

/** The `current` of a conflict from `revertChanges`. */
interface InTheWay {
  readonly collection: Collection;
  readonly key?: Key | undefined;
  readonly columns?: readonly string[] | undefined;
}

const SHOWN_CHANGES = 20;

/** One entry, with its Undo button or with what is in the way. */
class UndoScreen extends Screen {
  static override layout = 'history/undo';
  readonly entries: readonly ListedEntry[];
  readonly problems: readonly Problem[];

  constructor(c: Context, entry: ListedEntry, problems: readonly Problem[]) {
    super({ title: 'history.undo', crumb: { label: c.t('history.undo') } });
    this.entries = [entry];
    this.problems = problems;
  }
}

/** Names the record and the fields that are in the way, if a controller shows them to the caller. */
async function culprit(
  c: Context,
  changes: readonly KeptChange[],
  { collection, key, columns = [] }: InTheWay,
): Promise<Problem[]> {
  if (key === undefined) return [];
  for (const crud of offersOf(c, collection)) {
    const record = await collection.get(key, { ...crud.selection, fields: [] }, c);
    if (!record) continue;
    const change = changes.find(
      (each) => each.collection === collection && each.key !== undefined && formatKey(each.key) === record.segment,
    );
    const row = Object.entries(change?.after ?? {}).filter(([column]) => columns.includes(column));
    const values = valuesOfRow(collection, Object.fromEntries(row), c);
    const fields = collection.fields(c).filter(({ name }) => name in values && crud.fields('view').includes(name));
    const labels = new Intl.ListFormat(c.locale.tag).format(fields.map((field) => c.locale.fieldLabel(field)));
    const params = { noun: c.locale.collectionLabel(collection, 'singular'), record: record.label, fields: labels };
    const text = c.t(labels ? 'history.in_the_way_fields' : 'history.in_the_way', params);
    return [{ text, uri: c.recordUri(collection, record) }];
  }
  return [];
}

async function problemsOf(c: Context, changes: readonly KeptChange[], error: unknown): Promise<Problem[]> {
  if (error instanceof ForbiddenError) return [{ text: error.message }];
  if (error instanceof ValidationError) return error.issues.map(({ message }) => ({ text: message }));
  if (!(error instanceof ConflictError)) throw error;
  const inTheWay = error.conflicts[0]?.current as InTheWay | undefined;
  return [{ text: error.message }, ...(inTheWay ? await culprit(c, changes, inTheWay) : [])];
}

/** Back where the person was, unless that page went with a record. Else the record's page, or the list. */
async function nextUri(c: Context, crud: Crud, entry: Entry, changes: readonly KeptChange[]): Promise<string> {
  const { collection } = crud;
  const { returnTo } = c;
  const isPageOf = ({ key }: KeptChange): boolean =>
    key !== undefined && returnTo?.includes(`/id/${formatKey(key)}/`) === true;
  if (returnTo && !changes.some((change) => change.kind === 'insert' && isPageOf(change))) return returnTo;
  const key = entry.segment === null ? undefined : collection.parseKey(entry.segment);
  const record = key === undefined ? undefined : await collection.get(key, crud.selection, c);
  return (record && crud.uri('view', record)) ?? crud.uri('list') ?? c.uriFor('/');
}

/** GET shows an entry, and POST takes it back. */
export async function answerUndo(c: Context, log: Log, crud: Crud): Promise<void> {
  const id = POSITION.safeParse(c.query.get('entry')).data ?? c.notFound();
  const entries = (await log.entries({ id }, 1)).filter((entry) => entry.collection === crud.collection.name);
  const [shown] = await showEntries(c, log, entries, { limit: SHOWN_CHANGES });
  if (!shown?.isKnown) return c.notFound(c.t('history.no_entry'));
  const { entry } = shown;
  if (!allowsUndo(crud, entry)) return c.forbid();
  const obstacle = entry.undone ? 'is_undone' : obstacleOf(log, entry) && `final_${obstacleOf(log, entry)}`;
  let problems: Problem[] = [];
  if (c.req.method === 'POST' && obstacle) {
    problems = [{ text: c.t(`history.${obstacle}`) }];
    c.window.status = 409;
  } else if (c.req.method === 'POST') {
    const changes = await log.changes(entry.id);
    try {
      await undo(c, log, crud, entry, changes);
    } catch (error) {
      problems = await problemsOf(c, changes, error);
      c.window.status = error instanceof ForbiddenError ? 403 : 409;
    }
    if (problems.length === 0) {
      c.flash(c.t('history.undone'), 'success');
      return c.redirect(await nextUri(c, crud, entry, changes));
    }
  }
  const button = problems.length > 0 ? undefined : undoUri(c, log, entry, c.returnTo);
  c.pushViewport(new UndoScreen(c, { ...shown, undoUri: button, moreUri: undefined }, problems));
}
