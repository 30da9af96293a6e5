import { type ZodType, z } from 'zod';
import type { Collection } from './collection.ts';
import type { EntityOf } from './domain.ts';
import type { Key, Reference } from './record.ts';

/** The records of a collection, or of an entity. */
export type RecordsOf<S> = S extends Collection<infer T, never> ? T : EntityOf<S>;

/** By a schema's test, which its copies from `.describe()` or `.refine()` share. */
const targets = new WeakMap<object, object>();

/**
 * A member of an action's `input` that is a record. Its form has a picker, callers give a key, and `apply` gets the
 * entity. `target` is an entity or a collection.
 *
 * @example
 * const assign = action({
 *   input: z.object({ agent: relationTo(Agent) }),
 *   apply(ticket: Ticket, { agent }) {
 *     ticket.agent = agent;
 *   },
 * });
 */
export function relationTo<S extends object>(target: S): ZodType<RecordsOf<S>, Key | Pick<Reference, 'key'>> {
  if (!target) throw new TypeError(`relationTo takes an entity or a collection, not ${String(target)}.`);
  const isRecord = (value: unknown): boolean => typeof value === 'object' && value !== null;
  targets.set(isRecord, target);
  return z.custom(isRecord) as ZodType as ZodType<RecordsOf<S>, Key | Pick<Reference, 'key'>>;
}

/** What `relationTo` was given, if it made this schema. */
export function targetOfSchema({ _zod: { def } }: z.core.$ZodTypes): object | undefined {
  return def.type === 'custom' ? targets.get(def.fn) : undefined;
}

/** The collection that an action of `owner` means by an entity or a collection. */
export function collectionMeant(owner: Collection, target: object): Collection {
  const found = 'definition' in target ? (target as Collection) : owner.definition.collectionOf?.(target);
  if (found?.hasKey) return found;
  const problem = found ? `${found.name}, which has no key.` : 'an entity that it does not know. Give its collection.';
  throw new Error(`An action of ${owner.name} refers to ${problem}`);
}
