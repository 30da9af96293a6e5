import { isDeepStrictEqual } from 'node:util';
import {
  type ChangeSet,
  type EntityMetadata,
  type EntityProperty,
  type Raw,
  ReferenceKind,
  raw,
} from '@mikro-orm/core';
import type { Key } from '../../model/record.ts';
import { type EntityBinding, keyToColumns } from '../binding.ts';
import { scalarColumn } from '../column.ts';
import { patchedDocument } from './embedded-json.ts';
import type { Sql } from './sql.ts';
import { Refused } from './violations.ts';

export type Payload = Record<string, unknown>;

/** What an entity cannot hold exactly. */
export interface Exact {
  readonly binding: EntityBinding;
  /** A new entity gets it when it is inserted, and it follows an update that changes it. */
  key: Key | undefined;
  /** By property: what to store, as long as no hook has changed the entity's value from `held`. */
  readonly values: Map<string, { readonly held: unknown; readonly stored: unknown }>;
  /** It is removed because a row that it depends on is. */
  cascade?: boolean;
  /** It is new, and may share its statement with others. */
  together?: boolean;
}

export const exactOf = new WeakMap<object, Exact>();

export function track(entity: object, binding: EntityBinding, key: Key | undefined): Exact {
  const exact: Exact = { binding, key, values: new Map() };
  exactOf.set(entity, exact);
  return exact;
}

/** As the value of a placeholder, SQL text is not searched for more of them. */
function verbatim(text: string): Raw {
  return raw('?', [raw(text)]);
}

/** The MikroORM condition for exactly one row. `aliased`: it is for a select, where tables have aliases. */
export function whereKey(sql: Sql, binding: EntityBinding, key: Key, aliased: boolean): Payload {
  const values = keyToColumns(binding, key) ?? [];
  const parts = binding.keyColumns.flatMap((column, at) => [sql.column(column), sql.value(values[at] ?? null, column)]);
  const text = (alias: string): string =>
    binding.keyColumns.map(() => `${aliased ? `${alias}.` : ''}? = ?`).join(' and ');
  return {
    [raw(
      text,
      parts.map((part) => raw(part)),
    )]: [],
  };
}

function rowOf(sql: Sql, { entity }: ChangeSet<object>): string | undefined {
  const exact = exactOf.get(entity);
  return exact?.key === undefined ? undefined : sql.hasKey(exact.binding, [exact.key]);
}

/** Where a value goes. `row` is the condition for the row, if it exists. */
interface Destination {
  readonly binding: EntityBinding | undefined;
  readonly meta: EntityMetadata;
  readonly row?: string | undefined;
}

/** What to give MikroORM's statement, so that a scalar's column gets exactly `value`. It may be a promise. */
export function forColumn(
  sql: Sql,
  { binding, meta, row }: Destination,
  prop: EntityProperty,
  value: unknown,
): unknown {
  const column = scalarColumn(prop);
  if (typeof value === 'number' && !Number.isFinite(value)) {
    const stored = sql.dialect.values.nonFinite(value, column);
    if (stored === undefined) throw new Refused('range', binding, prop);
    return stored;
  }
  if (typeof value === 'string' && value.includes('\0')) {
    if (!sql.dialect.values.takesText(value)) throw new Refused('format', binding, prop);
    return verbatim(sql.value(value, column));
  }
  // MikroORM would store `\?` for each `?` in a value that has a conversion in SQL, such as JSON.
  if (typeof value === 'string' && value.includes('?') && prop.hasConvertToDatabaseValueSQL) {
    return verbatim(sql.value(value, column));
  }
  const accept = (styled: unknown): unknown => {
    if (styled === undefined && value !== undefined) throw new Refused('format', binding, prop);
    return styled;
  };
  const styled = sql.dialect.writing.inColumnStyle(sql, meta, prop, value, row);
  return styled instanceof Promise ? styled.then(accept) : accept(styled);
}

async function toStore(sql: Sql, changeSet: ChangeSet<object>, prop: EntityProperty, held: unknown): Promise<unknown> {
  const exact = exactOf.get(changeSet.entity);
  const known = exact?.values.get(prop.name);
  const value = known && isDeepStrictEqual(known.held, held) ? known.stored : held;
  const row = rowOf(sql, changeSet);
  if (row && prop.kind === ReferenceKind.EMBEDDED && !prop.array) {
    const before = (changeSet.originalEntity as Payload | undefined)?.[prop.name];
    return patchedDocument(sql, changeSet.meta, prop, row, { before, after: value });
  }
  if (prop.kind !== ReferenceKind.SCALAR) return value;
  return forColumn(sql, { binding: exact?.binding, meta: changeSet.meta, row }, prop, value);
}

/** Puts the exact values into the payload. MikroORM keeps that as its snapshot, so `replaced` must go back afterwards. */
export async function putExactValues(
  sql: Sql,
  changeSet: ChangeSet<object>,
): Promise<Record<'sent' | 'replaced', Payload>> {
  const payload: Payload = changeSet.payload;
  const replaced: Payload = {};
  for (const [name, held] of Object.entries(payload)) {
    const prop = (changeSet.meta.properties as Record<string, EntityProperty | undefined>)[name];
    const stored = prop ? await toStore(sql, changeSet, prop, held) : held;
    if (Object.is(stored, held)) continue;
    replaced[name] = held;
    payload[name] = stored;
  }
  return { sent: { ...payload }, replaced };
}

/** Runs `execute` with the exact values in the payload. Returns what was sent. */
export async function withExactPayload(
  sql: Sql,
  changeSet: ChangeSet<object>,
  execute: () => Promise<void>,
): Promise<Payload> {
  const { sent, replaced } = await putExactValues(sql, changeSet);
  await execute();
  Object.assign(changeSet.payload, replaced);
  return sent;
}
