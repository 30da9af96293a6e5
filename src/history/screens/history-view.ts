import { type Collection, Link, type ModelObject, readEvent, Screen, type ViewPortEvents } from 'viewstack';
import { z } from 'zod';
import { recordId } from '../collections.ts';
import type { EntryFilter, Log } from '../log.ts';
import { undoUri } from '../undo.ts';
import { eraseUri, type ShownEntry, showEntries } from './entries.ts';

const PAGE_SIZE = 20;
/** Entries that the caller may not see are passed over, but not without end. */
const MAX_ROUNDS = 10;
const CHANGES = { ofEach: 10, ofOne: 100 };

export const POSITION = z
  .string()
  .regex(/^\d{1,15}$/)
  .transform(Number);

export interface ListedEntry extends ShownEntry {
  readonly undoUri: string | undefined;
  readonly moreUri: string | undefined;
}

/** Entries, the newest first, a page at a time. With the event `entry`, a page of one entry's changes. */
export abstract class HistoryView extends Screen {
  static override layout = 'history/entries';
  entries: readonly ListedEntry[] = [];
  olderUri: string | undefined;
  newestUri: string | undefined;
  protected readonly log: Log;
  #before: number | undefined;
  #only: number | undefined;
  #skip = 0;

  constructor(log: Log) {
    super({ title: 'history.title' });
    this.log = log;
  }

  protected abstract get filter(): EntryFilter;

  override prepare(): void {
    this.crumb = { label: this.context.t('history.title') };
  }

  override events(): ViewPortEvents {
    return {
      before: readEvent(POSITION, (id) => {
        this.#before = id;
      }),
      entry: readEvent(POSITION, (id) => {
        this.#only = id;
      }),
      skip: readEvent(POSITION, (count) => {
        this.#skip = count;
      }),
    };
  }

  override async load(): Promise<void> {
    const { context, log } = this;
    const filter = { ...this.filter, id: this.#only };
    const [skip, limit] = this.#only === undefined ? [0, CHANGES.ofEach] : [this.#skip, CHANGES.ofOne];
    const shown: ShownEntry[] = [];
    let before = this.#before;
    for (let round = 0; round < MAX_ROUNDS && shown.length < PAGE_SIZE; round++) {
      const found = await log.entries({ ...filter, before }, PAGE_SIZE + 1);
      const page = await showEntries(context, log, found.slice(0, PAGE_SIZE), { filter, skip, limit });
      shown.push(...page.filter(({ changes }) => changes.length > 0));
      before = found.length > PAGE_SIZE ? found[PAGE_SIZE - 1]?.id : undefined;
      if (before === undefined) break;
    }
    if (shown.length > PAGE_SIZE) before = shown[PAGE_SIZE - 1]?.entry.id;
    const start = { before: undefined, entry: undefined, skip: undefined };
    this.olderUri = before === undefined ? undefined : this.uriWith({ before });
    this.newestUri = (this.#before ?? this.#only) === undefined ? undefined : this.uriWith(start);
    this.entries = shown.slice(0, PAGE_SIZE).map((each) => {
      const more = { ...start, entry: each.entry.id, skip: this.#only === undefined ? undefined : each.next };
      return {
        ...each,
        undoUri: undoUri(context, log, each.entry, this.uriWith(start)),
        moreUri: each.next === undefined ? undefined : this.uriWith(more),
      };
    });
  }
}

/** The changes to one record, its nested rows and its links. */
export class RecordHistory extends HistoryView {
  readonly #collection: Collection;
  readonly #record: ModelObject;

  constructor(log: Log, collection: Collection, record: ModelObject) {
    super(log);
    this.#collection = collection;
    this.#record = record;
  }

  override get heading(): string {
    const { t, locale } = this.context;
    return t('history.of', { record: this.#record.label || locale.collectionLabel(this.#collection, 'singular') });
  }

  protected get filter(): EntryFilter {
    return { record: recordId(this.#collection, this.#record.segment) };
  }

  override async load(): Promise<void> {
    await super.load();
    const uri = this.entries.length > 0 ? eraseUri(this.context, this.#collection, this.#record.segment) : undefined;
    if (uri)
      this.headerLinks = [
        this.addChild('erase', new Link({ label: this.context.t('history.erase'), uri, style: 'secondary' })),
      ];
  }
}
