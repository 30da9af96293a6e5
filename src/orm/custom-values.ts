import type { Platform } from '@mikro-orm/core';
import type { EntityColumn } from './column.ts';

/*
 * A custom type may make objects of its own, such as a Point or a Money, which no input can. The model then shows and
 * takes the value that the column holds, and the type makes its object out of that.
 */

/** What a conversion leaves behind when it was given a value that it did not expect. */
const DEBRIS = /NaN|undefined|\[object |Invalid Date/;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

/** The type's own object for a value in the column's form. Undefined where its values are plain ones. */
function objectFor({ custom, storage }: EntityColumn, platform: Platform, value: unknown): object | undefined {
  if (storage === 'json' || storage === 'array' || (isObject(value) && !(value instanceof Date))) return undefined;
  try {
    const made = custom?.convertToJSValue(value, platform);
    return isObject(made) && !(made instanceof Date && value instanceof Date) ? made : undefined;
  } catch {
    return undefined;
  }
}

/** A value of the model as the entity holds it, and as the column does. Undefined if the type cannot take it. */
export function throughCustomType(
  column: EntityColumn,
  platform: Platform,
  value: unknown,
  mode?: 'query',
): { readonly held: unknown; readonly stored: unknown } | undefined {
  const held = objectFor(column, platform, value) ?? value;
  try {
    const stored = column.custom?.convertToDatabaseValue(held, platform, mode && { fromQuery: true, mode });
    const spoilt = !isObject(stored) && DEBRIS.test(String(stored));
    // Text may hold such a word by right, and so may its encoding. Then it comes back as it went in.
    const sound = !spoilt || DEBRIS.test(String(value)) || column.custom?.convertToJSValue(stored, platform) === value;
    return sound ? { held, stored } : undefined;
  } catch {
    return undefined;
  }
}
