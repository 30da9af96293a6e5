import type { ModelContext } from '../model/context.ts';
import { hasLinkedRows, isToMany } from '../model/field.ts';
import { fingerprint } from '../model/fingerprint.ts';
import type { Query } from '../model/query.ts';
import type { Key, ModelObject, Reference } from '../model/record.ts';
import { linkConditions } from '../model/trash.ts';
import { relation } from '../model/types/relation.ts';
import type { BlockPlan, FieldPlan } from './plan.ts';

/** A record as it is stored now, with the records that its form nests or links. */
export interface Stored {
  record: ModelObject;
  /** After `noteRights`: what the caller may do to other records of its collection, but not to this one. */
  refused?: readonly ('update' | 'delete')[];
  /** After `noteRuleValues`: all its values, hidden ones too, which are for the rules of dependent fields alone. */
  ruleValues?: ModelObject['values'] | undefined;
  /** By field name. */
  readonly related: Map<string, StoredRelation>;
}

export interface StoredRelation {
  /** By the related record's segment. A many-to-many relation has its link rows here, if their fields are edited. */
  readonly rows: Map<string, Stored | undefined>;
  /** There may be more than a form can hold. */
  readonly cut: boolean;
}

/** Where the records of a to-many relation are read from. */
interface RowSource {
  readonly collection: BlockPlan['collection'];
  readonly query: Query;
  /** The field of `collection` that leads to the parent. */
  readonly back: string | undefined;
}

/** The values that a block shows. A to-many relation that is only shown is read as its count. */
export function fieldsToRead(
  { fields, discriminator, version, collection }: BlockPlan,
  context: ModelContext,
): string[] {
  const shown = fields.flatMap(({ field, updatable }) => (isToMany(field) && updatable ? [] : field));
  if (discriminator) shown.push(discriminator);
  if (version) shown.push(version);
  if (shown.some(({ options }) => options.labelFor)) {
    shown.push(...collection.fields(context).filter((field) => !isToMany(field)));
  }
  return [...new Set(shown.map(({ name }) => name))].filter((name) => collection.visiblePath(name, context));
}

/** Reads what a form nests, with one query for each relation and none for each row. */
export class StoredReader {
  /** The one-to-many rows that were read, at all depths. */
  rows = 0;
  readonly #context: ModelContext;
  readonly #limit: number;

  constructor(context: ModelContext, limit: number) {
    this.#context = context;
    this.#limit = limit;
  }

  async complete(block: BlockPlan, parents: readonly Stored[]): Promise<void> {
    if (parents.length === 0) return;
    for (const plan of block.fields) {
      const { field, nested, related } = plan;
      if (!field.relation || !plan.updatable) continue;
      if (nested && hasLinkedRows(field)) await this.#readLinkedRows(plan, nested, parents);
      else if (field.relation.kind === 'manyToMany') await this.#readLinks(plan, parents, this.#limit);
      else if (nested && isToMany(field)) await this.#readRows(plan, nested, parents);
      else if (nested) await this.#readNested(plan, nested, parents);
      else for (const reference of referencesOf(plan, parents)) related?.noteStored(reference);
      await related?.readValues();
      if (!nested) continue;
      const children = parents.flatMap((parent) => [...(parent.related.get(field.name)?.rows.values() ?? [])]);
      await this.complete(
        nested,
        children.filter((child) => child !== undefined),
      );
    }
  }

  async #readNested(plan: FieldPlan, nested: BlockPlan, parents: readonly Stored[]): Promise<void> {
    const keys = referencesOf(plan, parents).map(({ key }) => key);
    if (keys.length === 0) return;
    const { records } = await nested.collection.list(
      { keys, fields: fieldsToRead(nested, this.#context) },
      this.#context,
    );
    const bySegment = new Map(records.map((record) => [record.segment, record]));
    for (const parent of parents) {
      const record = bySegment.get(referencesOf(plan, [parent])[0]?.segment ?? '');
      if (record)
        parent.related.set(plan.field.name, { rows: new Map([[record.segment, storedOf(record)]]), cut: false });
    }
  }

  async #readRows(plan: FieldPlan, nested: BlockPlan, parents: readonly Stored[]): Promise<void> {
    const query = { fields: fieldsToRead(nested, this.#context) };
    const reading = { collection: nested.collection, query, back: plan.field.relation?.inverse };
    await this.#readMany(plan, reading, parents, this.#limit - this.rows, (record, rows) => {
      rows.set(record.segment, storedOf(record));
      this.rows++;
    });
  }

  async #readLinkedRows(plan: FieldPlan, nested: BlockPlan, parents: readonly Stored[]): Promise<void> {
    const { collection } = nested;
    await this.#readLinks({ ...plan, nested: undefined }, parents, this.#limit - this.rows);
    const lists = parents.flatMap(({ related }) => related.get(plan.field.name)?.rows ?? []);
    const segments = new Set(lists.flatMap((rows) => [...rows.keys()]));
    const keys = [...segments].map((segment): Key => collection.parseKey(segment) ?? segment);
    if (keys.length === 0) return;
    const { records } = await collection.list({ keys, fields: fieldsToRead(nested, this.#context) }, this.#context);
    const bySegment = new Map(records.map((record) => [record.segment, record]));
    for (const rows of lists) {
      for (const segment of rows.keys()) {
        const record = bySegment.get(segment);
        if (record) rows.set(segment, storedOf(record));
        else rows.delete(segment);
      }
      this.rows += rows.size;
    }
  }

  async #readLinks(plan: FieldPlan, parents: readonly Stored[], limit: number): Promise<void> {
    const { field, nested, related } = plan;
    if (!field.relation || !related) return;
    const { pivot, target } = field.relation;
    const readable = pivot && [pivot.from, pivot.to].every((name) => pivot.collection.visiblePath(name, this.#context));
    const byPivot = readable && (field.options.link !== undefined || parents.length > 1);
    const reading: RowSource = byPivot
      ? {
          collection: pivot.collection,
          query: {
            fields: [pivot.to, ...(nested ? fieldsToRead(nested, this.#context) : [])],
            where: linkConditions(field),
          },
          back: pivot.from,
        }
      : { collection: target, query: { fields: [] }, back: undefined };
    await this.#readMany(plan, reading, parents, limit, (record, rows) => {
      const linked = byPivot ? (record.values[pivot.to] as Reference | null) : record;
      if (!linked) return;
      related.noteStored(linked);
      rows.set(linked.segment, byPivot && nested ? storedOf(record) : undefined);
    });
  }

  async #readMany(
    { field }: FieldPlan,
    { collection, query, back }: RowSource,
    parents: readonly Stored[],
    limit: number,
    add: (record: ModelObject, rows: StoredRelation['rows']) => void,
  ): Promise<void> {
    const direct = parents.length === 1 && collection === field.relation?.target;
    const together = !direct && back !== undefined && collection.visiblePath(back, this.#context) !== undefined;
    let left = limit;
    for (const batch of together ? [parents] : parents.map((parent) => [parent])) {
      const keys = batch.map(({ record }) => record.key);
      const own: Query = together
        ? { fields: [...(query.fields ?? []), back], filters: [{ field: back, op: 'in', value: keys }] }
        : { relatedTo: { field, key: keys[0] ?? [] } };
      const page = await collection.list({ ...query, ...own, limit: Math.max(left, 1) }, this.#context);
      const records = page.records.slice(0, left);
      const cut = page.hasMore || records.length < page.records.length;
      left -= records.length;
      const byParent = Map.groupBy(records, ({ values }) =>
        together ? (values[back] as Reference | null)?.segment : '',
      );
      for (const parent of batch) {
        const rows: StoredRelation['rows'] = new Map();
        for (const record of byParent.get(together ? parent.record.segment : '') ?? []) add(record, rows);
        parent.related.set(field.name, { rows, cut });
      }
    }
  }
}

export function storedOf(record: ModelObject): Stored {
  return { record, related: new Map() };
}

/** The most rows that a form needs for a record and all that is nested in it. */
export function rowsIn({ related }: Stored): number {
  const nested = [...related.values()].flatMap(({ rows }) => [...rows.values()]);
  return nested.reduce((count, row) => count + (row ? rowsIn(row) : 0), 1);
}

/** Differs whenever a value, a row or a link does. */
export function stateOf(stored: Stored): string {
  const contentOf = ({ record, related }: Stored): unknown => [
    Object.values(record.values),
    [...related.values()].map(({ rows }) => [...rows].map(([segment, row]) => [segment, row && contentOf(row)])),
  ];
  return fingerprint(contentOf(stored));
}

/** The records that a conflict at a to-many relation names. One that an app has thrown may name none. */
export function referencesIn(current: unknown): Reference[] {
  return Array.isArray(current) ? current.filter(relation.holds) : [];
}

function referencesOf({ field }: FieldPlan, parents: readonly Stored[]): Reference[] {
  return parents
    .map(({ record }) => record.values[field.name])
    .filter((value): value is Reference => field.type.holds(value));
}
