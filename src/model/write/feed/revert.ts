import type { Collection } from '../../collection.ts';
import { decide, type ModelContext, modelContext } from '../../context.ts';
import { ConflictError, ValidationError } from '../../errors.ts';
import { formatKey } from '../../key.ts';
import type { Selection } from '../../query.ts';
import type { Key } from '../../record.ts';
import { askGuards } from '../commit/guards.ts';
import { strayed } from '../commit/store.ts';
import { Transaction } from '../commit/transaction.ts';
import { explainError } from '../commit/violations.ts';
import { demand, forbidden, isWithheld, permits } from '../permissions.ts';
import { findStray, openRecords } from '../records.ts';
import { planRelation } from '../relations/index.ts';
import { Save } from '../save.ts';
import type { Obstacle, PastChange } from '../writer.ts';
import type { Change } from './change.ts';

export interface RevertOptions {
  readonly context?: ModelContext | undefined;
  /** The record that the action ran on. */
  readonly key?: Key | undefined;
  /** The collection's records must be among these, before and after. */
  readonly within?: Selection | undefined;
  /** The action was a delete, so a record that it only marked as deleted need not be in the caller's scope now. */
  readonly deleted?: boolean | undefined;
}

/** Records of one collection, and what taking back all their changes does to each. */
interface Reversal {
  readonly collection: Collection;
  readonly kind: Change['kind'];
  readonly keys: Key[];
  readonly fields: Set<string>;
  readonly cascade: boolean;
}

const ACTIONS = { insert: 'create', update: 'update', delete: 'delete' } as const;

function reversalsIn(collection: Collection, changes: readonly PastChange[]): Reversal[] {
  const reversals = new Map<string, Reversal>();
  const keyed = changes.filter(({ key }) => key !== undefined);
  for (const ofRow of Map.groupBy(keyed, ({ key }) => formatKey(key as Key)).values()) {
    const [existed, exists] = [ofRow[0]?.kind !== 'insert', ofRow.at(-1)?.kind !== 'delete'];
    if (!existed && !exists) continue;
    const kind = existed && exists ? 'update' : existed ? 'insert' : 'delete';
    const cascade = ofRow.every((change) => change.cascade);
    const id = `${kind} ${cascade}`;
    const reversal = reversals.get(id) ?? { collection, kind, cascade, keys: [], fields: new Set() };
    reversals.set(id, reversal);
    reversal.keys.push(ofRow[0]?.key as Key);
    for (const name of ofRow.flatMap(({ fields }) => fields)) reversal.fields.add(name);
  }
  return [...reversals.values()];
}

/** What went with a deleted record comes back with it, and `access.cascade` lets it go again. */
function isRuled({ collection, kind, cascade }: Reversal, context: ModelContext): boolean {
  if (!cascade) return true;
  return kind !== 'insert' && !decide(collection.definition.options.access?.cascade ?? false, context);
}

function conflict({ locale }: ModelContext, reason: Obstacle['reason'], records: string, current: unknown): Error {
  return new ConflictError([{ path: [], message: locale.t(`write.undo_${reason}`, { records }), current }]);
}

async function checkRights(save: Save, reversal: Reversal, { within, deleted }: RevertOptions): Promise<void> {
  const { collection, kind, keys, fields, cascade } = reversal;
  const { context } = save;
  const marking = collection.definition.options.softDelete;
  const movesBack = kind === 'update' && marking !== undefined && fields.has(marking);
  if (deleted && kind === 'update' && !movesBack) return demand(collection, 'create', context);
  if (movesBack) {
    // To take a record out of the trash, or put it back there, takes the right that the action for it does.
    const trashed = await openRecords(save, collection, keys, { ...within, trashed: 'only' }, []);
    const live = await openRecords(save, collection, keys, within, []);
    for (const record of trashed.values()) demand(collection, 'restore', context, record);
    for (const record of live.values()) demand(collection, 'delete', context, record);
    if (deleted && trashed.size === keys.length) return;
  }
  const action = ACTIONS[kind];
  if (!cascade) demand(collection, action, context);
  if (kind === 'insert') return;
  if (kind === 'update' && [...fields].some((name) => isWithheld(collection.allFields.get(name), context))) {
    throw forbidden(context);
  }
  const records = await openRecords(save, collection, keys, movesBack ? { ...within, trashed: 'include' } : within, []);
  const gone = keys.find((key) => !records.has(formatKey(key)));
  if (gone !== undefined) {
    const records = context.locale.collectionLabel(collection, 'plural');
    throw conflict(context, 'changed', records, { collection, key: gone, columns: [] });
  }
  for (const record of records.values()) if (!permits(collection, action, context, record)) throw forbidden(context);
}

/** Link rows, and other rows that have no rules of their own, are under those of the record that was acted on. */
async function checkOwner(save: Save, collection: Collection, { key, within }: RevertOptions): Promise<void> {
  const { context } = save;
  const keys = key === undefined ? [] : [key];
  const [record] = (await openRecords(save, collection, keys, within, [])).values();
  const hidden = !record && (await findStray(collection, keys, within, context)) !== undefined;
  if (hidden || !permits(collection, 'update', context, record)) throw forbidden(context);
}

/** There is no input to point at, so a taken value is named by its fields, if the caller may see them. */
async function explain(save: Save, collection: Collection, error: unknown): Promise<unknown> {
  const { context } = save;
  const { locale } = context;
  const violation = await collection.definition.writer?.explain?.(error, context);
  const owner = violation?.kind === 'unique' && violation.collection?.listed ? violation.collection : undefined;
  const fields = owner?.canRead(context)
    ? owner.fields(context).filter(({ name }) => violation?.fields.includes(name))
    : [];
  if (!owner || fields.length === 0) return explainError(save, collection, error);
  const params = {
    records: locale.collectionLabel(owner, 'plural'),
    fields: fields.map((field) => locale.fieldLabel(field)).join(', '),
  };
  return Object.assign(new ValidationError([{ path: [], message: locale.t('write.undo_taken', params) }]), {
    cause: error,
  });
}

/**
 * Takes back the changes of one action on `collection`, as a listener heard them: the stored values go back as they
 * were, byte for byte and with no hook. It is an action called `undo`: all or nothing, under the caller's access
 * rules, and told to the listeners. It throws a `ConflictError` where it would overwrite later work.
 *
 * @example
 * const heard: Change[] = [];
 * onChange(context, { changed: ({ changes }) => heard.push(...changes) });
 * await model.Order.delete(7, { context });
 * await revertChanges(model.Order, heard, { key: 7 });
 */
export async function revertChanges(
  collection: Collection,
  changes: readonly PastChange[],
  options: RevertOptions = {},
): Promise<void> {
  const { context = modelContext(), key } = options;
  const { writer } = collection.definition;
  if (!writer?.home || !collection.canRead(context)) throw forbidden(context);
  const { home } = writer;
  const save = new Save({}, context, true, planRelation);
  const tables = [...Map.groupBy(changes, ({ table }) => table)].map(([table, own]) => ({
    owner: home.collectionOf(table),
    own,
  }));
  const reversals = tables.flatMap(({ owner, own }) => (owner ? reversalsIn(owner, own) : []));
  const ruled = reversals.filter((reversal) => isRuled(reversal, context));
  const unruled = tables.some(({ owner, own }) => !owner?.listed && own.some(({ cascade }) => !cascade));
  const optionsFor = (reversal: Reversal): RevertOptions =>
    reversal.collection === collection && !reversal.cascade ? options : {};
  const transaction = new Transaction(collection, 'undo', context, key);

  async function work(): Promise<void> {
    if (unruled) await checkOwner(save, collection, options);
    const checks: (() => Promise<void>)[] = [];
    for (const reversal of ruled) {
      const { kind, keys } = reversal;
      await checkRights(save, reversal, optionsFor(reversal));
      const check = await askGuards(reversal.collection, kind, kind === 'insert' ? [] : keys, context);
      checks.push(() => check(keys));
    }
    const obstacle = await home.revert(changes, context);
    if (obstacle) {
      const { reason, table, key, columns } = obstacle;
      const owner = home.collectionOf(table);
      // Not even the name of a collection that the caller cannot read is given away.
      const named = owner?.listed && owner.canRead(context) ? owner : collection;
      const current = { collection: named, ...(named === owner && { key, columns }) };
      throw conflict(context, reason, context.locale.collectionLabel(named, 'plural'), current);
    }
    for (const reversal of ruled) {
      const stray = await findStray(reversal.collection, reversal.keys, optionsFor(reversal).within, context);
      if (stray !== undefined) throw strayed(save);
    }
    for (const check of checks) await check();
    transaction.announce({ key });
  }

  await transaction.run(work, (error) => explain(save, collection, error));
}
