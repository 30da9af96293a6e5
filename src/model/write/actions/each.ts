import type { ActionCall, ActionEntry, EachCall, EntryOutcome } from '../../action.ts';
import type { Collection } from '../../collection.ts';
import { type ModelContext, modelContext } from '../../context.ts';
import { BusyError, ConflictError, ForbiddenError, type Issue, NotFoundError, ValidationError } from '../../errors.ts';
import { formatKey } from '../../key.ts';
import { storeAll } from '../commit/store.ts';
import { Transaction } from '../commit/transaction.ts';
import { inTurn } from '../commit/turns.ts';
import { explainError } from '../commit/violations.ts';
import { demand, permits } from '../permissions.ts';
import { planRows } from '../plan/rows.ts';
import { checkUniques } from '../plan/uniques.ts';
import { openRecords } from '../records.ts';
import { planRelation } from '../relations/index.ts';
import { Row, Save } from '../save.ts';
import { inBatches, isKey } from '../shapes.ts';
import { namesIn } from './input-names.ts';

/** Entries that fail together are tried again in so many parts, until the one at fault is alone. */
const PARTS = 16;

/** What an error says of the entries that were being saved. Undefined if it is not their fault. */
function issuesIn(error: unknown): readonly Issue[] | undefined {
  if (error instanceof ValidationError) return error.issues;
  if (error instanceof ConflictError)
    return error instanceof BusyError ? undefined : [...error.conflicts, ...error.issues];
  const isRefusal = error instanceof ForbiddenError || error instanceof NotFoundError;
  return isRefusal ? [{ path: [], message: error.message }] : undefined;
}

/** While it is planned, the paths of an entry start with its place among the others. */
function refused(issues: readonly Issue[]): EntryOutcome {
  const own = issues.map(({ path, message }) => ({
    path: typeof path[0] === 'number' ? path.slice(1) : path,
    message,
  }));
  return { key: undefined, changed: [], issues: own };
}

/** One call of `runEach`. */
class EachRun {
  readonly outcomes = new Map<ActionEntry, EntryOutcome>();
  readonly #collection: Collection;
  readonly #name: string;
  readonly #call: ActionCall;
  readonly #context: ModelContext;
  readonly #writing: boolean;

  constructor(collection: Collection, name: string, call: EachCall, context: ModelContext) {
    this.#collection = collection;
    this.#name = name;
    this.#call = call;
    this.#context = context;
    this.#writing = !call.dryRun;
  }

  /** Gives each entry its outcome. */
  async settle(entries: readonly ActionEntry[]): Promise<void> {
    if (entries.length === 0) return;
    try {
      for (const [entry, outcome] of await this.#attempt(entries)) this.outcomes.set(entry, outcome);
    } catch (error) {
      const issues = issuesIn(error);
      if (!issues) throw error;
      if (entries.length === 1) return void this.outcomes.set(entries[0] as ActionEntry, refused(issues));
      for (const part of inBatches(entries, Math.ceil(entries.length / PARTS))) await this.settle(part);
      return;
    }
    await this.settle(entries.filter((entry) => !this.outcomes.has(entry)));
  }

  #attempt(entries: readonly ActionEntry[]): Promise<[ActionEntry, EntryOutcome][]> {
    const save = new Save(this.#call, this.#context, this.#writing, planRelation);
    const explain = (error: unknown): Promise<unknown> => explainError(save, this.#collection, error);
    if (!this.#writing)
      return inTurn(this.#context, () => this.#save(save, entries)).catch(async (error) =>
        Promise.reject(await explain(error)),
      );
    const edits = this.#name === 'update' ? entries : [];
    const fields = [...new Set(edits.flatMap(({ input }) => namesIn(this.#collection, input)))];
    const transaction = new Transaction(this.#collection, this.#name, this.#context, undefined, { fields });
    return transaction.run(() => this.#save(save, entries, transaction), explain);
  }

  /** If any are refused, it gives only their outcomes. The plan of the others may count on them, so it is made again. */
  async #save(
    save: Save,
    entries: readonly ActionEntry[],
    transaction?: Transaction,
  ): Promise<[ActionEntry, EntryOutcome][]> {
    const rows = await this.#open(save, entries);
    await planRows(save, { collection: this.#collection, prefix: '', within: this.#call.within }, rows);
    await checkUniques(save);
    const issues = [...save.conflicts, ...save.issues];
    if (issues.some(({ path }) => typeof path[0] !== 'number')) throw new ValidationError(issues);
    const byPlace = Map.groupBy(issues, ({ path }) => path[0] as number);
    if (byPlace.size > 0) return [...byPlace].map(([at, own]) => [entries[at] as ActionEntry, refused(own)]);
    const changed = rows.filter((row) => row.changed);
    if (transaction && changed.length > 0) {
      await storeAll(save, transaction, ...changed);
      transaction.announce({ count: changed.length });
    }
    return rows.map(({ key, outcome }, at) => [
      entries[at] as ActionEntry,
      { key, changed: [...outcome.keys()], issues: [] },
    ]);
  }

  async #open(save: Save, entries: readonly ActionEntry[]): Promise<Row[]> {
    const [collection, context, { preset, within }] = [this.#collection, this.#context, this.#call];
    if (this.#name === 'create')
      return entries.map(({ input }, at) => new Row(collection, { path: [at], input, preset }));
    const names = entries.flatMap(({ input, expected }) => Object.keys({ ...input, ...preset, ...expected }));
    const records = await openRecords(save, collection, entries.map(({ key }) => key).filter(isKey), within, names);
    return entries.flatMap(({ key, input, expected }, at) => {
      const stored = isKey(key) ? records.get(formatKey(key)) : undefined;
      if (stored && permits(collection, 'update', context, stored)) {
        // A second entry for it would be planned against the values from before the first.
        records.delete(stored.segment);
        return new Row(collection, { path: [at], input, preset, expected, stored });
      }
      save.report([at], stored ? 'write.forbidden' : 'write.not_found');
      return [];
    });
  }
}

/** See `Collection.asOneAction`. */
export function asOneAction<R>(
  collection: Collection,
  name: string,
  context: ModelContext,
  work: () => Promise<R>,
): Promise<R> {
  if (!collection.definition.writer) throw new NotFoundError(`${collection.name} cannot be written.`);
  // A deferred constraint fails at the commit.
  const explain = (error: unknown): Promise<unknown> =>
    explainError(new Save({}, context, true, planRelation), collection, error);
  return new Transaction(collection, name, context, undefined, { gathersFields: true }).run(work, explain);
}

/** See `Action.runEach`. */
export async function runEach(
  collection: Collection,
  name: string,
  entries: readonly ActionEntry[],
  call: EachCall,
): Promise<EntryOutcome[]> {
  const context = call.context ?? modelContext();
  demand(collection, name, context);
  const run = new EachRun(collection, name, call, context);
  // Copies, since one object may be given twice.
  const own = entries.map((entry) => ({ ...entry }));
  for (const batch of inBatches(own)) await run.settle(batch);
  return own.map((entry) => run.outcomes.get(entry) as EntryOutcome);
}
