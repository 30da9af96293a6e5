import { type Field, isToMany } from '../field.ts';
import type { Key, Values } from '../record.ts';

function isKeyPart(value: unknown): boolean {
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value) || value instanceof Uint8Array;
}

export function isKey(value: unknown): value is Key {
  return Array.isArray(value) ? value.length > 0 && value.every(isKeyPart) : isKeyPart(value);
}

export function isValues(value: unknown): value is Values {
  if (typeof value !== 'object' || value === null) return false;
  return !Array.isArray(value) && !isKeyPart(value) && !(value instanceof Error);
}

/** Never what `values` inherits, since a field may be called `constructor`. */
export function own<V>(values: Readonly<Record<string, V>> | undefined, name: string): V | undefined {
  return values && Object.hasOwn(values, name) ? values[name] : undefined;
}

export function toValues(entries: Iterable<readonly [string, unknown]>): Values {
  return Object.setPrototypeOf(Object.fromEntries(entries), null);
}

/** The key in a relation's input, which is a key or has one. */
export function keyIn(value: unknown): Key | undefined {
  const key = isValues(value) ? own(value, 'key') : value;
  return isKey(key) ? key : undefined;
}

/** An input that was left or made empty. In JSON, `''` is a document like any other. */
export function isEmpty(field: Field, value: unknown): boolean {
  return value === null || (value === '' && field.type.storage !== 'json');
}

/** A required text is not given by spaces alone, nor by what cannot be seen. */
export function isOnlySpaces({ required, type, choices }: Field, value: unknown): boolean {
  return required && type.textual && !choices && typeof value === 'string' && /^[\s\u200B]+$/.test(value);
}

/** What to say of a field that must not be empty: not every value is typed. */
export function requiredMessage(field: Field): string {
  const { type, options } = field;
  if (isToMany(field)) return 'write.at_least_one';
  if (type.storage === 'file') return 'types.required_file';
  const chosen = type.control === 'choice' || type.control === 'relation' || type.control === 'boolean';
  return chosen && !options.nested ? 'types.required_choice' : 'types.required';
}

/** An array that cannot be NULL, so that an emptied input means no items. */
export function needsArray({ type, nullable }: Field): boolean {
  return !nullable && type.storage === 'array';
}

/** Nested input with nothing typed in it. */
export function isBlank(values: Values): boolean {
  return Object.values(values).every(
    (value) => value === undefined || value === null || value === '' || (Array.isArray(value) && value.length === 0),
  );
}

/** The lists in a to-many relation's input, or undefined if it has any other shape. */
export function listsIn<N extends string>(value: unknown, names: readonly N[]): Record<N, unknown[]> | undefined {
  if (!isValues(value)) return undefined;
  const fits = ([name, list]: [string, unknown]): boolean =>
    list === undefined || (names.includes(name as N) && Array.isArray(list));
  if (!Object.entries(value).every(fits)) return undefined;
  return Object.fromEntries(names.map((name) => [name, value[name] ?? []])) as Record<N, unknown[]>;
}

/** As many keys as one statement is given, and as many changes as a listener is. */
export const BATCH_SIZE = 500;

export function inBatches<T>(items: readonly T[], size = BATCH_SIZE): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}
