import type { Collection } from '../../collection.ts';
import type { ModelContext } from '../../context.ts';
import { ConflictError, ValidationError } from '../../errors.ts';
import type { Key } from '../../record.ts';
import type { ActionRun, ChangeBatch } from '../feed/change.ts';
import { Feed } from '../feed/feed.ts';
import type { Writer } from '../writer.ts';
import { currentTransaction, innerCalls, inTurn } from './turns.ts';

/** An action that has been committed. */
export interface WriteEvent {
  readonly collection: Collection;
  readonly action: string;
  readonly key?: Key | undefined;
  /** How many records a bulk action reached. */
  readonly count?: number | undefined;
}

type WriteListener = (event: WriteEvent) => unknown;
type Task = () => unknown;
type RollbackTask = Parameters<ChangeBatch['afterRollback']>[0];

interface RunDetails {
  readonly fields?: readonly string[] | undefined;
  readonly undoable?: boolean | undefined;
  /** It has no input of its own, so its fields are those of the updates to its collection that run inside it. */
  readonly gathersFields?: boolean;
}

function listenersOf(context: ModelContext): WriteListener[] {
  return context.once(onWrite, () => []);
}

/**
 * Tells `listener` of each action that is committed in this context, those called by other actions too.
 *
 * @example
 * onWrite(context, ({ collection, action, key }) => console.log(collection.name, action, key));
 */
export function onWrite(context: ModelContext, listener: WriteListener): void {
  listenersOf(context).push(listener);
}

/** The outcome is settled by now, and a failure here must not pass for the action's own. */
async function finish(tasks: readonly Task[]): Promise<void> {
  for (const task of tasks) {
    try {
      await task();
    } catch (error) {
      process.emitWarning(error instanceof Error ? error : String(error));
    }
  }
}

/** The writes of one action, all or nothing, and what must happen outside the storage when they end. */
export class Transaction {
  readonly collection: Collection;
  readonly context: ModelContext;
  readonly feed: Feed;
  readonly afterCommit: Task[] = [];
  /** Run after `afterCommit`, and only when nothing can bring back the data that they discard. */
  readonly discards: Task[] = [];
  readonly afterRollback: RollbackTask[] = [];
  readonly #writer: Writer;
  readonly #action: { -readonly [K in keyof ActionRun]: ActionRun[K] };
  /** That of the action that called this one. */
  readonly #outer = currentTransaction();
  /** The nearest outer one on the same storage. This one is then only a part of it. */
  readonly #host: Transaction | undefined;
  /** Its own, and those of the outer ones. */
  readonly #contexts: ReadonlySet<ModelContext>;
  readonly #gathersFields: boolean;
  #keepsFiles = false;
  /** All is written, and only the commit is left. */
  #committing = false;

  constructor(collection: Collection, name: string, context: ModelContext, key?: Key, details: RunDetails = {}) {
    const { user, actualUser, client } = context;
    const { fields = [], undoable = true, gathersFields = false } = details;
    const impersonator = actualUser === user ? undefined : actualUser;
    const outer = this.#outer;
    this.collection = collection;
    this.context = context;
    this.#gathersFields = gathersFields;
    this.#writer = collection.definition.writer as Writer;
    this.#action = { collection, name, key, fields, undoable, user, impersonator, client };
    for (let caller = outer; caller && !undoable; caller = caller.#outer) caller.#action.undoable = false;
    this.#contexts = new Set([...(outer ? outer.#contexts : []), context]);
    this.feed = new Feed(this.#action, this.#contexts, outer?.feed);
    this.#host = this.#writer.home && outer?.on(this.#writer.home.storage);
  }

  /** This one or the nearest outer one that writes to `storage`. */
  on(storage: object): Transaction | undefined {
    return this.#writer.home?.storage === storage ? this : this.#outer?.on(storage);
  }

  /** Runs `work` in its turn. `explain` may replace an error, after the rollback. */
  async run<R>(work: () => Promise<R>, explain = async (error: unknown): Promise<unknown> => error): Promise<R> {
    const { context, feed } = this;
    // The outer one that may yet undo it. A commit to another database than the outer one's is final.
    let owner = this.#outer;
    const attempt = async (): Promise<R> => {
      const enclosed = this.#writer.inTransaction?.(context);
      if (!this.#host && enclosed === false) owner = undefined;
      try {
        const result = await this.#writer.transaction(context, () => this.#complete(work));
        if (this.#keepsFiles || (enclosed && !owner)) this.discards.length = 0;
        for (const list of ['afterCommit', 'discards'] as const) owner?.[list].push(...this[list]);
        owner?.afterRollback.push(...this.afterRollback);
        this.#host?.feed.adopt(feed);
        if (this.#host) this.#host.#gather(this);
        return result;
      } catch (error) {
        const explained = error === feed.failure?.error ? error : await explain(error).catch((other) => other);
        const certain = !this.#committing || explained instanceof ValidationError || explained instanceof ConflictError;
        await finish(this.afterRollback.map((task) => () => task({ certain })));
        throw explained;
      }
    };
    const result = await inTurn(context, attempt, this);
    if (!owner) await finish([...this.afterCommit, ...this.discards]);
    else if (this.#host === this.#outer) await owner.deliverIfFull();
    return result;
  }

  /** A new record's key is known only once it is stored. */
  actedOn(key: Key | undefined): void {
    this.#action.key = key;
  }

  /** Notes what the action has done, for `onWrite` and for the feed. */
  announce({ key, count }: Pick<WriteEvent, 'key' | 'count'>): void {
    const event = { collection: this.collection, action: this.#action.name, key, count };
    this.actedOn(key);
    for (const listener of [...this.#contexts].flatMap(listenersOf)) this.afterCommit.push(() => listener(event));
  }

  /** Bulk work calls this between its steps, so that changes do not pile up in memory. */
  async deliverIfFull(): Promise<void> {
    if (this.#host || !this.feed.isFull) return;
    // The writer may be in the middle of a flush, so the listeners get a transaction of their own inside this one.
    await inTurn(this.context, () => this.#writer.transaction(this.context, () => this.#deliver()));
  }

  #gather(inner: Transaction): void {
    const isEdit = inner.#action.name === 'update' || inner.#gathersFields;
    if (!this.#gathersFields || !isEdit || inner.collection !== this.collection) return;
    this.#action.fields = [...new Set([...this.#action.fields, ...inner.#action.fields])];
  }

  async #complete<R>(work: () => Promise<R>): Promise<R> {
    // A call that nobody awaited must not outlive the transaction that it joined.
    const result = await work().finally(innerCalls);
    const { home } = this.#writer;
    if (home && this.feed.wants(home.storage)) await this.#settle();
    if (this.feed.failure) throw this.feed.failure.error;
    if (!this.#host && !this.feed.isEmpty) await this.#deliver();
    this.#committing = true;
    return result;
  }

  async #settle(): Promise<void> {
    await this.#writer.flush?.(this.context);
    await innerCalls();
  }

  #deliver(): Promise<void> {
    const tools = {
      context: this.context,
      afterCommit: (task: Task) => void this.afterCommit.push(task),
      afterRollback: (task: RollbackTask) => void this.afterRollback.push(task),
      keepFiles: () => {
        this.#keepsFiles = true;
      },
    };
    return this.feed.deliver(tools, () => innerCalls()?.then(() => this.#settle()));
  }
}
