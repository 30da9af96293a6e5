import type { Field } from '../../field.ts';
import type { ResolvedPath } from '../../query.ts';
import type { Key, Reference } from '../../record.ts';
import { linkConditions } from '../../trash.ts';
import { readRecords } from '../records.ts';
import type { Save } from '../save.ts';
import { relationOf } from './choices.ts';

/** The related record, and the keys of its link rows. */
export interface PresentLink {
  readonly to: Reference;
  readonly rows: readonly Key[];
}

/** By the related record's segment. Links to records that the caller cannot see are not among them. */
export async function presentLinks(
  save: Save,
  owner: Key | undefined,
  field: Field,
): Promise<Map<string, PresentLink>> {
  const { pivot } = relationOf(field);
  const links = new Map<string, PresentLink>();
  if (owner === undefined || !pivot) return links;
  const from = pivot.collection.path(pivot.from) as ResolvedPath;
  const filters = [{ path: from, op: 'eq', value: owner }] as const;
  const records = await readRecords(pivot.collection, { where: linkConditions(field) }, [pivot.to], save.context, {
    filters,
  });
  for (const { key, values } of records) {
    const to = values[pivot.to] as Reference | null;
    if (to) links.set(to.segment, { to, rows: [...(links.get(to.segment)?.rows ?? []), key] });
  }
  return links;
}
