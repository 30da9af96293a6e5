import type { Field } from '../../field.ts';
import type { Fill } from '../../fill/fill.ts';
import { makeKey } from '../../fill/keys.ts';
import { formatTime } from '../../fill/times.ts';
import { liveValue, trashField } from '../../trash.ts';
import type { Row, Save } from '../save.ts';

function asStored({ type }: Field, value: bigint): unknown {
  if (type.storage === 'bigint') return value;
  return type.storage === 'integer' || type.storage === 'number' ? Number(value) : String(value);
}

/** It also passes the numbers that other rows of this save have taken. */
async function nextNumber(save: Save, { collection }: Row, field: Field): Promise<unknown> {
  const { writer } = collection.definition;
  if (!writer?.largest) {
    throw new Error(`${collection.name}.${field.name}: 'next' needs a database. Give onCreate a function.`);
  }
  const planned = save.rows.filter((row) => row.collection === collection).map((row) => row.changes.get(field.name));
  const taken = [await writer.largest(field, save.context), ...planned]
    .flatMap((value) => /^\d+/.exec(String(value)) ?? [])
    .map(BigInt);
  return asStored(
    field,
    taken.reduce((next, each) => (each < next ? next : each + 1n), 1n),
  );
}

export function fillValue(save: Save, row: Row, field: Field, fill: Fill): unknown {
  const { now, context } = save;
  if (typeof fill === 'function') return fill(context);
  if (fill === '') return '';
  if (fill === 'next') return nextNumber(save, row, field);
  if (fill === 'now') {
    if (field.type.storage !== 'date') return now;
    return new Date(context.locale.formats.zone.wallTime(now.getTime())).toISOString().slice(0, 10);
  }
  if ('key' in fill) return makeKey(fill, now);
  const time = formatTime(fill.time, now);
  return typeof time === 'number' ? asStored(field, BigInt(time)) : time;
}

/** The values of `onCreate` or `onUpdate` that a row gets. A stored row with no change of its own gets none. */
export async function filledValues(save: Save, row: Row): Promise<[Field, unknown][]> {
  if (row.stored && row.changes.size === 0) return [];
  const values: [Field, unknown][] = [];
  for (const field of row.collection.allFields.values()) {
    const fill = row.stored ? field.options.onUpdate : field.options.onCreate;
    if (fill === undefined || row.changes.has(field.name) || row.refused.has(field.name)) continue;
    values.push([field, await fillValue(save, row, field, fill)]);
  }
  const marking = row.stored ? undefined : trashField(row.collection);
  if (marking && !row.changes.has(marking.name)) values.push([marking, liveValue(marking)]);
  return values;
}
