import {
  type Collection,
  type Context,
  type Crud,
  formatKey,
  type Key,
  listWithRows,
  type ModelObject,
  type PastRow,
  type Reference,
  type StoredRow,
  valuesOfRow,
} from 'viewstack';
import { recordId } from './collections.ts';
import type { KeptChange, Log } from './log.ts';

/** A record that the caller may see today, or could if it had not gone. */
export interface Found {
  readonly record: ModelObject;
  readonly isGone: boolean;
}

type BySegment<T> = Map<string, T>;

/** How far to follow relations from one deleted row to the next, for a scope that crosses them. */
const MAX_DEPTH = 4;

/** The records that some changes are about or refer to, as one caller finds them. */
export class Records {
  readonly #c: Context;
  readonly #log: Log;
  readonly #keys = new Map<Collection, BySegment<Key>>();
  /** The last known rows of those that the caller did not find. One that is only out of their scope has no effect. */
  readonly #lastRows: (PastRow & Pick<KeptChange, 'record'>)[] = [];
  readonly #live = new Map<Collection, BySegment<ModelObject>>();
  readonly #answers = new Map<Collection | Crud, Promise<BySegment<Found>>>();

  constructor(c: Context, log: Log) {
    this.#c = c;
    this.#log = log;
  }

  /** Call it for every record that `find` will be asked about, and then `load`. */
  want(collection: Collection, key: Key | undefined): void {
    if (key === undefined || !collection.hasKey || !collection.canRead(this.#c)) return;
    const segment = formatKey(key);
    // A key from before a change to the schema may no longer be one.
    if (collection.parseKey(segment) === undefined) return;
    this.#keys.set(collection, (this.#keys.get(collection) ?? new Map()).set(segment, key));
  }

  wantAllOf({ collection, key, before, after }: KeptChange): void {
    if (!collection) return;
    this.want(collection, key);
    for (const row of [before, after]) this.#wantRelated(collection, row);
  }

  async load(): Promise<void> {
    const asked = new Set<string>();
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const missing: string[] = [];
      for (const [collection, keys] of this.#keys) {
        const fresh = [...keys].filter(([segment]) => !asked.has(recordId(collection, segment)));
        const live = await this.#readLive(collection, fresh);
        for (const [segment] of fresh) {
          asked.add(recordId(collection, segment));
          if (!live.has(segment)) missing.push(recordId(collection, segment));
        }
      }
      for (const { collection, table, record, before, after } of await this.#log.lastChanges(missing)) {
        this.#lastRows.push({ table, record, row: after ?? before ?? {} });
        if (collection) this.#wantRelated(collection, after ?? before);
      }
    }
  }

  /** A record within the caller's scope, and with `crud` also within that controller's records. */
  async find(collection: Collection, segment: string, crud?: Crud): Promise<Found | undefined> {
    const answer = this.#answers.get(crud ?? collection) ?? this.#findAll(collection, crud);
    this.#answers.set(crud ?? collection, answer);
    return (await answer).get(segment);
  }

  /** The same for a record as one of its rows has it, whatever has that key today. */
  async findAsIn(change: KeptChange, row: StoredRow | undefined, crud?: Crud): Promise<Found | undefined> {
    const { collection, table, key } = change;
    if (!collection || key === undefined || !row) return undefined;
    const others = this.#lastRows.filter(({ record }) => record !== change.record);
    const query = { ...crud?.selection, keys: [key], fields: [] };
    const [record] = await listWithRows(collection, [...others, { table, row, replaces: true }], query, this.#c);
    return record && { record, isGone: true };
  }

  #wantRelated(collection: Collection, row: StoredRow | undefined): void {
    for (const { name, relation } of collection.allFields.values()) {
      if (relation?.kind !== 'manyToOne' && relation?.kind !== 'oneToOne') continue;
      const reference = valuesOfRow(collection, row, this.#c, [name])[name] as Reference | null | undefined;
      this.want(relation.target, reference?.key);
    }
  }

  async #readLive(collection: Collection, wanted: readonly [string, Key][]): Promise<BySegment<ModelObject>> {
    const live = this.#live.get(collection) ?? new Map();
    this.#live.set(collection, live);
    if (wanted.length === 0) return live;
    const { records } = await collection.list({ keys: wanted.map(([, key]) => key), fields: [] }, this.#c);
    for (const record of records) live.set(record.segment, record);
    return live;
  }

  async #findAll(collection: Collection, crud: Crud | undefined): Promise<BySegment<Found>> {
    const inScope = this.#live.get(collection) ?? new Map<string, ModelObject>();
    const keys = [...inScope.values()].map(({ key }) => key);
    // With all their fields, at which the rule for the edit form may look.
    const page = crud && keys.length > 0 ? await collection.list({ ...crud.selection, keys }, this.#c) : undefined;
    const missing = [...(this.#keys.get(collection) ?? [])].filter(([segment]) => !inScope.has(segment));
    const query = { ...crud?.selection, keys: missing.map(([, key]) => key), fields: [] };
    const gone = missing.length > 0 ? await listWithRows(collection, this.#lastRows, query, this.#c) : [];
    return new Map([
      ...(page?.records ?? [...inScope.values()]).map((record) => [record.segment, { record, isGone: false }] as const),
      ...gone.map((record) => [record.segment, { record, isGone: true }] as const),
    ] as [string, Found][]);
  }
}
