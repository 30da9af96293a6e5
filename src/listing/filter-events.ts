import { decimalText, subtract, toDecimal } from '../model/aggregate/decimals.ts';
import { DAY_LENGTH, dayOf, dayText, isDay, startOfDay } from '../model/aggregate/periods.ts';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { InputError } from '../model/errors.ts';
import type { Field } from '../model/field.ts';
import { formatKey } from '../model/key.ts';
import type { Locale } from '../model/locale/locale.ts';
import { comparer, sortValue } from '../model/plain/ordering.ts';
import type { Filter, ResolvedPath } from '../model/query.ts';
import type { Key } from '../model/record.ts';
import { editValue } from '../model/types/values.ts';
import { type FilterGroup, filterGroupsOf, readFilter } from './filters.ts';

/** The float next to `value`, below it or above. */
function neighbour(value: number, step: 1 | -1): number {
  if (value === 0) return step * 1e-30;
  const float = Float64Array.of(value);
  const bits = new BigInt64Array(float.buffer);
  bits[0] = (bits[0] ?? 0n) + BigInt(value > 0 ? step : -step);
  return float[0] ?? value;
}

/** A number in the form that the field's type holds, moved by `step` of the field's smallest units. */
function numberFor({ type: { storage }, scale }: Field, value: unknown, step: 1 | 0 | -1): unknown {
  const places = storage === 'decimal' ? scale : storage === 'number' ? undefined : 0;
  const moved =
    places === undefined
      ? toDecimal(step === 0 ? value : neighbour(Number(value), step))
      : subtract(toDecimal(value), { units: BigInt(-step), scale: Math.max(places, 0) });
  const text = decimalText(moved);
  if (storage === 'decimal') return text;
  return storage !== 'number' && /^-?\d+$/.test(text) ? BigInt(text) : Number(text);
}

/** A URL's bounds include their own value, and a day stands for all of it. */
function boundText(field: Field, { op, value }: Filter, locale: Locale): string {
  const step = op === 'lt' ? -1 : op === 'gt' ? 1 : 0;
  if (field.type.numeric) return editValue(field, numberFor(field, value, step), locale);
  const day = dayOf(value, locale);
  if (day === undefined) return step === 0 ? editValue(field, value, locale) : '';
  const near = day + step * DAY_LENGTH;
  if (!(value instanceof Date)) return isDay(near) ? dayText(near) : '';
  const wholeDays = (op === 'gte' || op === 'lt') && startOfDay(day, locale).getTime() === value.getTime();
  return wholeDays ? dayText(near) : new Date(value.getTime() + step).toISOString();
}

function valueText(field: Field, value: unknown, locale: Locale): string {
  // No filter finds NaN or an infinity.
  if (typeof value === 'number' && !Number.isFinite(value)) return '';
  if (!field.relation) return editValue(field, value, locale);
  return formatKey((typeof value === 'object' && value !== null && 'key' in value ? value.key : value) as Key);
}

function wording(field: Field, filter: Filter, locale: Locale): [FilterGroup, string[]][] {
  const { op, value } = filter;
  if (op === 'empty' || (op === 'eq' && value === null)) return [['empty', [String(value !== false)]]];
  if (op === 'contains') return [['has', [String(value)]]];
  if (op === 'eq' && field.type.filter === 'dateRange') {
    return (['gte', 'lte'] as const).flatMap((side) => wording(field, { ...filter, op: side }, locale));
  }
  if (op === 'eq' || op === 'in') {
    const values = op === 'in' ? (value as unknown[]) : [value];
    return [['is', values.map((one) => valueText(field, one, locale))]];
  }
  return [[op.startsWith('g') ? 'min' : 'max', [boundText(field, filter, locale)]]];
}

/** Undefined where a list would not read the texts as they are meant. */
function reread(group: FilterGroup, texts: string[], path: ResolvedPath, context: ModelContext): Filter | undefined {
  const spoilt = texts.length === 0 || texts.some((text) => text === '' || text !== text.trim());
  if (spoilt || !filterGroupsOf(path.field).includes(group)) return undefined;
  try {
    return readFilter(group, texts, path, context);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * The query parameters with which a list applies `filters`, or undefined if its URL cannot say one of them. Whether
 * that list offers their fields is for the caller to check.
 */
export function filterEvents(
  collection: Collection,
  filters: readonly Filter[],
  context: ModelContext,
): Record<string, string[]> | undefined {
  const events = new Map<string, { texts: string[]; value: unknown }>();
  for (const filter of filters) {
    const path = collection.visiblePath(filter.field, context);
    if (!path) return undefined;
    for (const [group, texts] of wording(path.field, filter, context.locale)) {
      const read = reread(group, texts, path, context);
      if (!read) return undefined;
      const event = `${group}.${path.path}`;
      const earlier = events.get(event);
      // A URL has one filter of a kind for each field, so the narrower must stand for both.
      if (earlier && (group === 'min' || group === 'max')) {
        const order = comparer(path.field, context.locale)(sortValue(read.value), sortValue(earlier.value));
        if (group === 'min' ? order < 0 : order > 0) continue;
      } else if (earlier && !texts.every((text) => earlier.texts.includes(text))) return undefined;
      events.set(event, { texts, value: read.value });
    }
  }
  return Object.fromEntries([...events].map(([event, { texts }]) => [event, texts]));
}
