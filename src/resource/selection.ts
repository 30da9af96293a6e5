import type { Context } from '../http/context.ts';
import { HttpError } from '../http/http-error.ts';
import { Criteria } from '../listing/criteria.ts';
import type { Selection } from '../model/query.ts';
import type { Key } from '../model/record.ts';
import { applyDeclared, toParams } from '../stack/events.ts';
import { optionsOf } from './options.ts';
import type { Resource } from './resource.ts';

const MAX_TICKED = 1000;

/** The list's search, filters and order, from the query string of one of the controller's other screens. */
export async function criteriaOf(c: Context, { collection, options }: Resource): Promise<Criteria> {
  const criteria = new Criteria(collection, optionsOf(options.list), c);
  await applyDeclared(criteria.events(), [''], { query: toParams(c.routing.address.query), body: toParams() });
  return criteria;
}

export function tickedKeys({ collection }: Resource, segments: readonly string[]): Key[] {
  const keys = [...new Set(segments)].map((segment) => collection.parseKey(segment));
  if (keys.length > MAX_TICKED || !keys.every((key) => key !== undefined)) throw new HttpError(400);
  return keys;
}

/** The ticked rows, else everything that the list's search and filters match. Undefined if none were ticked. */
export async function selectionOf(c: Context, resource: Resource): Promise<Selection | undefined> {
  const selection = await (await criteriaOf(c, resource)).narrow(resource.selection(c));
  const { query } = c;
  const segments = query.getAll('key');
  const scope = query.get('scope') ?? (segments.length > 0 ? 'ticked' : 'matching');
  if (scope === 'matching') return selection;
  if (scope !== 'ticked') throw new HttpError(400);
  const keys = tickedKeys(resource, segments);
  return keys.length > 0 ? { ...selection, keys } : undefined;
}
