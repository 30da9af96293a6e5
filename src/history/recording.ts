import { type ActionRun, type Change, type ChangeBatch, formatKey, type ModelContext, type User } from 'viewstack';
import { recordId, referenceIn } from './collections.ts';
import { noteFiles } from './files.ts';
import type { Log } from './log.ts';
import { pack } from './packing.ts';
import { removeEntries } from './removal.ts';
import type { ChangeRow, Entry, PieceRow } from './tables.ts';

/** What history knows of one request, or one script's context. */
interface Activity {
  /** The entry that its running action takes back. */
  undoing: Entry | undefined;
  /** The entries that it has committed, and that no message has offered to undo yet. */
  readonly committed: Entry[];
}

/** One statement carries at most so many bytes, which MySQL's smallest usual packet holds even as hex. */
const STATEMENT_BYTES = 1_000_000;
/** Users and their roles, where an app's own action writes them. */
const FRAMEWORK_TABLE = /(^|\.)viewstack_/;

export function activityOf(context: ModelContext): Activity {
  return context.once<Activity>(activityOf, () => ({ undoing: undefined, committed: [] }));
}

function idAndName(actor: Pick<User, 'id'> & { readonly name: string | undefined }): [string, string] {
  return [String(actor.id), (actor.name ?? String(actor.id)).slice(0, 191).toWellFormed()];
}

function newEntry(action: ActionRun, undoing: Entry | undefined, confirmed: boolean): Entry {
  const [user, impersonator, client] = [action.user, action.impersonator, action.client].map(
    (actor) => actor && idAndName(actor),
  );
  return {
    id: 0,
    at: Date.now(),
    collection: action.collection.name,
    action: action.name,
    segment: null,
    origin: undoing?.origin ?? action.name,
    fields: '[]',
    kinds: '',
    user_id: user?.[0] ?? null,
    user_name: user?.[1] ?? null,
    impersonator_id: impersonator?.[0] ?? null,
    impersonator_name: impersonator?.[1] ?? null,
    client_id: client?.[0] ?? null,
    client_name: client?.[1] ?? null,
    changes: 0,
    bytes: 0,
    obstacle: null,
    undoes: undoing?.id ?? null,
    undone: false,
    confirmed,
  };
}

function inStatements<Row extends { readonly data: Uint8Array }>(rows: readonly Row[]): Row[][] {
  const groups: Row[][] = [];
  let room = 0;
  for (const row of rows) {
    if (row.data.length > room || groups.at(-1)?.length === 500) {
      groups.push([]);
      room = STATEMENT_BYTES;
    }
    groups.at(-1)?.push(row);
    room -= row.data.length;
  }
  return groups;
}

/** Writes one run of an action into the tables, a batch at a time. */
export class Recording {
  readonly #log: Log;
  readonly #action: ActionRun;
  readonly #kinds = new Set<Change['kind']>();
  #entry: Entry | undefined;
  #obstacle: string | undefined;
  /** What an action on a collection with no history has changed, in case it goes on to change one that has. */
  #waiting: Change[] = [];

  constructor(log: Log, action: ActionRun) {
    this.#log = log;
    this.#action = action;
  }

  async add(batch: ChangeBatch): Promise<void> {
    const log = this.#log;
    const own = batch.changes.filter(({ table }) => !FRAMEWORK_TABLE.test(table));
    if (own.length < batch.changes.length) this.#obstacle ??= 'accounts';
    if (batch.unread.length > 0) this.#obstacle ??= 'unread';
    if (!this.#action.undoable) this.#obstacle ??= 'declared';
    const changes = [...this.#waiting.splice(0), ...own];
    if (!this.#entry && !log.collections.chosen.has(this.#action.collection) && !own.some(this.#concernsChosen)) {
      if (changes.length <= log.undoLimit) this.#waiting = changes;
      else this.#obstacle ??= 'large';
      return;
    }
    batch.keepFiles();
    const write = (): Promise<void> => this.#write(changes, batch);
    await (log.isApart ? log.tables.transaction(write) : write());
  }

  readonly #concernsChosen = ({ collection }: Change): boolean => {
    const { collections } = this.#log;
    const owners = collection ? [collection, ...collections.ownersOf(collection).map(({ holder }) => holder)] : [];
    return owners.some((each) => collections.chosen.has(each));
  };

  async #write(changes: readonly Change[], batch: ChangeBatch): Promise<void> {
    const { tables } = this.#log;
    const packed = changes.flatMap((change) => {
      const data = pack(change);
      if (!data) this.#obstacle ??= 'unread';
      if (change.collection === this.#action.collection && !change.cascade) this.#kinds.add(change.kind);
      return data ? { change, data } : [];
    });
    const first = this.#entry?.changes ?? 0;
    const { id: entry } = await this.#writeEntry(packed, batch);
    const rows: ChangeRow[] = [];
    const pieces: PieceRow[] = [];
    const holders: { record: string; entry: number; position: number }[] = [];
    for (const [index, { change, data }] of packed.entries()) {
      const { collection, key, kind, cascade } = change;
      const place = { entry, position: first + index };
      const record = collection && key !== undefined ? recordId(collection, formatKey(key)) : null;
      const content = { size: data.length, data: data.subarray(0, STATEMENT_BYTES) };
      rows.push({ ...place, ...content, collection: collection?.name ?? null, record, kind, cascaded: cascade });
      for (let start = STATEMENT_BYTES; start < data.length; start += STATEMENT_BYTES)
        pieces.push({ ...place, start, data: data.subarray(start, start + STATEMENT_BYTES) });
      for (const holder of this.#holdersOf(change, batch.context))
        if (holder !== record) holders.push({ ...place, record: holder });
      await noteFiles(tables, change, place, batch.context);
    }
    for (const group of inStatements(rows)) await tables.db.insertInto('history_change').values(group).execute();
    for (const piece of pieces) await tables.db.insertInto('history_piece').values(piece).execute();
    if (holders.length > 0) await tables.db.insertInto('history_holder').values(holders).execute();
  }

  async #writeEntry(packed: readonly { readonly data: Uint8Array }[], batch: ChangeBatch): Promise<Entry> {
    const { db } = this.#log.tables;
    const { key } = this.#action;
    const known = this.#entry;
    const progress = {
      segment: key === undefined ? null : formatKey(key),
      kinds: [...this.#kinds].join(' '),
      fields: activityOf(batch.context).undoing?.fields ?? JSON.stringify(this.#action.fields),
      changes: (known?.changes ?? 0) + packed.length,
      bytes: packed.reduce((sum, { data }) => sum + data.length, known?.bytes ?? 0),
      obstacle: this.#obstacle ?? null,
    };
    if (known) {
      await db.updateTable('history_entry').set(progress).where('id', '=', known.id).execute();
      return Object.assign(known, progress);
    }
    const { id: _, ...row } = {
      ...newEntry(this.#action, activityOf(batch.context).undoing, !this.#log.isApart),
      ...progress,
    };
    const { insertId } = await db.insertInto('history_entry').values(row).executeTakeFirstOrThrow();
    const entry = { ...row, id: Number(insertId) };
    this.#entry = entry;
    batch.afterCommit(() => this.#confirm(entry, batch.context));
    batch.afterRollback(({ certain }) => this.#withdraw(entry, certain));
    return entry;
  }

  async #confirm(entry: Entry, context: ModelContext): Promise<void> {
    const update = this.#log.tables.db.updateTable('history_entry');
    activityOf(context).committed.push(entry);
    if (!entry.confirmed) await update.set({ confirmed: true }).where('id', '=', entry.id).execute();
    if (entry.undoes !== null) await update.set({ undone: true }).where('id', '=', entry.undoes).execute();
  }

  /** In the model's own database, the rollback has taken the entry with it. */
  async #withdraw(entry: Entry, certain: boolean): Promise<void> {
    this.#entry = undefined;
    if (this.#log.isApart && certain) await removeEntries(this.#log.tables, [entry.id]);
  }

  /** The records that a changed row is part of, and the one that the action ran on. */
  #holdersOf({ collection, before, after }: Change, context: ModelContext): Set<string> {
    const { collection: subject, key } = this.#action;
    const holders = new Set(key === undefined ? [] : [recordId(subject, formatKey(key))]);
    if (!collection) return holders;
    for (const { holder, back } of this.#log.collections.ownersOf(collection)) {
      for (const row of [before, after]) {
        const reference = referenceIn(collection, row, back, context);
        if (reference) holders.add(recordId(holder, reference.segment));
      }
    }
    return holders;
  }
}
