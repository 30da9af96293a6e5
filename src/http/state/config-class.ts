import { type ZodObject, type ZodType, z } from 'zod';

function isGroup(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function settingsOf(group: object): [string, unknown][] {
  return Object.entries(group).filter(([, value]) => typeof value !== 'function');
}

/** What a setting may be, going by its default. One that has none is text. */
function schemaOf(value: unknown): ZodType {
  if (typeof value === 'number') return z.number();
  if (typeof value === 'boolean') return z.boolean();
  if (typeof value === 'bigint') return z.union([z.bigint(), z.int().transform(BigInt)]);
  if (value instanceof Date) return z.union([z.date(), z.string().pipe(z.coerce.date())]);
  if (value instanceof URL) return z.url().transform((text) => new URL(text));
  if (Array.isArray(value)) return z.array(schemaOf(value[0]));
  if (isGroup(value)) return schemaOfSettings(value);
  return value === null ? z.string().nullable() : z.string();
}

/** A schema for changes to an object's fields, each of which may be left out. */
export function schemaOfSettings(defaults: object): ZodObject {
  return z.object(Object.fromEntries(settingsOf(defaults).map(([name, value]) => [name, schemaOf(value).optional()])));
}

/** A group that is an instance of a class stays one. */
export function applySettings<T extends object>(target: T, changes: object): T {
  for (const [name, value] of settingsOf(target)) {
    const change: unknown = Reflect.get(changes, name);
    if (change === undefined) continue;
    // A copy, because a default may be an object that other code holds too.
    const own = isGroup(value) && Object.getPrototypeOf(value) === Object.prototype ? { ...value } : value;
    Reflect.set(target, name, isGroup(own) && isGroup(change) ? applySettings(own, change) : change);
  }
  return target;
}
