import type { EntityMetadata } from '@mikro-orm/core';
import type { Key } from '../../../model/record.ts';
import { currentTransaction } from '../../../model/write/commit/turns.ts';
import type { Change } from '../../../model/write/feed/change.ts';
import type { Feed } from '../../../model/write/feed/feed.ts';
import { differences, kindOf } from '../../../model/write/feed/rows.ts';
import { type EntityBinding, findBinding } from '../../binding.ts';
import { membersOf } from '../../properties.ts';
import type { Sql } from '../sql.ts';
import { isDiverted } from './diversions.ts';
import { type FoundRow, type FoundRows, readerOf, readRow, readRows } from './rows.ts';
import { type StoredTable, type StoredTables, storedTables, tableNameOf } from './tables.ts';

const fieldColumns = new WeakMap<EntityMetadata, readonly (readonly [string, readonly string[]])[]>();

function fieldsWith({ meta }: EntityBinding, columns: readonly string[]): string[] {
  if (!fieldColumns.has(meta)) {
    const stored = [...membersOf(meta).values()].filter(({ prop }) => !prop.mappedBy && !prop.pivotTable);
    // A member of an embeddable that is stored as a document is in that document's column.
    const holders = stored.map(({ name, prop, within }) => {
      const { fieldNames = [] } = within.find(({ object }) => object) ?? prop;
      return [name, fieldNames.map((column) => column.toLowerCase())] as const;
    });
    fieldColumns.set(meta, holders);
  }
  const changed = new Set(columns.map((column) => column.toLowerCase()));
  return (fieldColumns.get(meta) ?? []).flatMap(([name, own]) => (own.some((each) => changed.has(each)) ? name : []));
}

/** Reads rows of one ORM for the running action, and tells its feed what has become of them. */
export class Recorder {
  readonly sql: Sql;
  readonly #binding: EntityBinding;
  readonly #feed: Feed | undefined;

  /** `binding` is that of any entity of the ORM. Collections are those of the running action's model, if it has one. */
  constructor(sql: Sql, binding: EntityBinding) {
    const innermost = currentTransaction();
    const transaction = innermost?.on(binding.orm);
    this.sql = sql;
    this.#feed = (transaction ?? innermost)?.feed;
    this.#binding = (transaction && findBinding(transaction.collection)) ?? binding;
  }

  /** Without a table: whether anyone listens at all. */
  wants(table?: string): boolean {
    return this.#feed?.wants(this.#binding.orm, table) ?? false;
  }

  tables(): Promise<StoredTables> {
    return storedTables(this.sql, this.#binding.orm);
  }

  /** A table that is about to be written. One that cannot be read is undefined, and the feed is told so. */
  async open(name: string): Promise<StoredTable | undefined> {
    const table = (await this.tables()).get(name);
    if (table?.columns.length) return table;
    this.unread(name);
    return undefined;
  }

  isDiverted(table: string, event: 'select' | 'update' | 'delete' | 'replace'): Promise<boolean> {
    return isDiverted(this.sql, this.#binding.orm, table, event);
  }

  /** The action's own collection where the table is that one's, so that a subtype or a second name is kept. */
  bindingOf(meta: EntityMetadata): EntityBinding {
    const own = tableNameOf(this.sql, meta) === tableNameOf(this.sql, this.#binding.meta);
    return own ? this.#binding : this.#binding.related(meta);
  }

  /** `rest` follows the table, which has the alias `t`. */
  read(table: StoredTable, rest: string): Promise<FoundRows> {
    return readRows(this.sql, table, table.meta && this.bindingOf(table.meta), rest);
  }

  /** The row of the record of `binding` that has this key. */
  readOne(table: StoredTable, binding: EntityBinding, key: Key): Promise<FoundRow | undefined> {
    return readRow(this.sql, readerOf(this.sql, table, table.meta && this.bindingOf(table.meta)), binding, key);
  }

  /** Gives the kind of the change, if there is one. */
  tell(table: StoredTable, was?: FoundRow, is?: FoundRow, cascade = false): Change['kind'] | undefined {
    const [before, after] = [was?.values, is?.values];
    const kind = kindOf(before, after);
    if (!kind) return undefined;
    const columns = differences(before, after);
    const binding = table.meta && this.bindingOf(table.meta);
    const fields = binding ? fieldsWith(binding, columns) : [];
    const row = { collection: binding?.collection, table: table.name, key: (is ?? was)?.key };
    this.#feed?.add(this.#binding.orm, { ...row, kind, before, after, fields, cascade });
    // ON UPDATE rules are not followed.
    for (const { from, referenced } of kind === 'update' ? table.incoming : [])
      if (referenced.some(({ name }) => columns.includes(name) && before?.[name] !== null)) this.unread(from.name);
    return kind;
  }

  unread(table: string): void {
    this.#feed?.addUnread(this.#binding.orm, table);
  }
}
