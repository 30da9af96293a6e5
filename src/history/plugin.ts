import {
  type ActionRun,
  type App,
  type ChangeListener,
  type Collection,
  type Context,
  type CrudScreen,
  controller,
  formatKey,
  type Key,
  onChange,
  type Plugin,
} from 'viewstack';
import { recordId } from './collections.ts';
import { Log } from './log.ts';
import { checkOptions, type HistoryOptions, type Orm } from './options.ts';
import { activityOf, Recording } from './recording.ts';
import { eraseRecord, removeOlderThan } from './removal.ts';
import { Activity } from './screens/activity.ts';
import { ERASE_PATH } from './screens/entries.ts';
import { answerErase } from './screens/erase-screen.ts';
import { RecordHistory } from './screens/history-view.ts';
import { answerUndo } from './screens/undo-screen.ts';
import { isDelete, UNDO_PATH, undoLimitFor, undoUri } from './undo.ts';

type Model = NonNullable<App['options']['model']>;

/** The plug-in, and what an app's own code can do with it. */
export interface History extends Plugin {
  /** Starts to record the actions on a model. `createApp` does so; a script with no app calls it itself. */
  watch(model: Model, orm?: Orm): Promise<void>;
  /** Removes a record's history for good, with that of its nested rows and links. Gives the number of changes. */
  erase(collection: Collection, key: Key): Promise<number>;
  /** Removes the entries that are older than `keepDays`, as the app does every hour. Gives their number. */
  expire(): Promise<number>;
}

const HOUR = 3_600_000;
/** How to stop the history that a model has. A second app on it, as in a test, would have each action recorded twice. */
const watched = new WeakMap<Model, () => void>();

function isSignedIn(c: Context): boolean {
  return c.user !== undefined || !c.app.hasSignIn;
}

function listenerFor(log: Log): ChangeListener {
  const recordings = new WeakMap<ActionRun, Recording>();
  return {
    when: ({ collection }) => log.collections.isInModel(collection),
    undoLimit: (action, context) =>
      log.collections.chosen.has(action.collection) ? undoLimitFor(log, action, context) : 0,
    changed(batch) {
      const recording = recordings.get(batch.action) ?? new Recording(log, batch.action);
      recordings.set(batch.action, recording);
      return recording.add(batch);
    },
  };
}

function screensFor(
  log: Log,
  { collections, require = isSignedIn, requireErase }: HistoryOptions,
): Record<string, CrudScreen> {
  const when: CrudScreen['when'] = (collection, { model = {} }) =>
    (collections ?? Object.values(model)).includes(collection);
  const erase: CrudScreen = {
    on: 'collection',
    follows: 'delete',
    when,
    require: requireErase,
    index: (c, crud) => answerErase(c, log, crud),
  };
  return {
    history: {
      on: 'record',
      label: 'history.title',
      methods: ['GET'],
      when,
      require,
      index: (c, { collection }) => c.pushViewport(new RecordHistory(log, collection, c.recordOf(collection))),
    },
    [UNDO_PATH]: {
      on: 'collection',
      follows: ['create', 'update', 'delete'],
      when,
      require,
      index: (c, crud) => answerUndo(c, log, crud),
    },
    ...(requireErase && { [ERASE_PATH]: erase }),
  };
}

/**
 * Keeps who changed what, shows it at `/history` and below each record, and gives each save an Undo button.
 *
 * @example
 * const app = await createApp({ model, plugins: [history()] });
 * @example
 * history({ collections: [model.Order], require: { role: 'clerk' }, keepDays: 365 });
 */
export function history(options: HistoryOptions = {}): History {
  checkOptions(options);
  const log = new Log(options);
  const listener = listenerFor(log);
  const expire = (): Promise<number> => removeOlderThan(log.tables, log.expiry);
  const activity = controller({
    label: 'history.title',
    require: options.require ?? isSignedIn,
    methods: ['GET'],
    index: (c) => c.pushViewport(new Activity(log)),
  });

  function listenTo(model: Model): void {
    log.collections.learn(Object.values(model) as Collection[]);
    watched.get(model)?.();
    const given = Object.fromEntries(options.collections?.map((each) => [each.name, each]) ?? []);
    watched.set(model, onChange({ ...model, ...given }, listener));
  }

  return {
    name: 'history',
    tables: log.tables,
    children: { history: activity },
    crudScreens: screensFor(log, options),
    async setup({ options: { model }, logger }) {
      if (!model && !options.collections)
        throw new Error('history needs the "model" of createApp, or "collections" of its own.');
      listenTo(model ?? {});
      if (options.keepDays === undefined) return;
      const sweep = (): Promise<unknown> => expire().catch((err) => logger.error({ err }, 'history could not expire'));
      await sweep();
      setInterval(sweep, HOUR).unref();
    },
    flashButton(c, { kind }) {
      // One button cannot stand for several actions.
      const [entry, other] = kind === 'success' ? activityOf(c).committed.splice(0) : [];
      const uri = entry && !other ? undoUri(c, log, entry) : undefined;
      if (!entry || uri === undefined) return undefined;
      // With no page to return to, Undo leads to the record that it has brought back.
      const leadsToRecord = entry.segment !== null && (entry.kinds === 'delete' || isDelete(entry.origin));
      return { label: 'history.undo', uri: leadsToRecord ? `${uri}&return_to=` : uri };
    },
    async watch(model, orm) {
      await log.tables.open(orm);
      listenTo(model);
    },
    erase: (collection, key) => eraseRecord(log.tables, recordId(collection, formatKey(key))),
    expire,
  };
}
