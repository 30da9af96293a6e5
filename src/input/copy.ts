import type { ModelContext } from '../model/context.ts';
import { NotFoundError, QueryError } from '../model/errors.ts';
import { type Field, hasLinkedRows, isToMany } from '../model/field.ts';
import type { Key } from '../model/record.ts';
import type { BlockPlan, FieldPlan } from './plan.ts';
import { fieldsToRead, type Stored, StoredReader, storedOf } from './stored.ts';

/** A stored record that a new one starts as a copy of. */
export interface Original {
  readonly key: Key;
  /** Whether the caller may see a field of it, given the relations that lead there and its own name. */
  shows(route: readonly string[]): boolean;
}

/** What is copied of a record: `plan` has those fields alone. */
export interface Copy {
  readonly plan: BlockPlan;
  readonly stored: Stored;
}

/** The fields whose values a copy cannot share. A set that includes `parent` is unique anew under the copy. */
function uniqueNames({ collection }: BlockPlan, parent: string | undefined): string[] {
  const fields = [...collection.allFields.values()];
  const key = fields.filter(({ primary }) => primary).map(({ name }) => name);
  return [key, ...collection.uniques].flatMap((names) => {
    if (parent !== undefined && names.includes(parent)) return [];
    // Of a name that is unique within a tenant, the tenant may stay.
    const plain = names.filter((name) => !collection.allFields.get(name)?.relation);
    return plain.length > 0 ? plain : names.slice(-1);
  });
}

function isCopied({ type, options }: Field): boolean {
  const isFilled = [options.onCreate, options.onUpdate].some((fill) => fill !== undefined && fill !== '');
  return !isFilled && !type.writeOnly && type.storage !== 'file';
}

/** The part of a new record's plan that is copied, as a plan by which a stored record can be read. */
function copiedPart(plan: BlockPlan, original: Original, parent?: string): BlockPlan {
  const unique = uniqueNames(plan, parent);
  const fields = plan.fields.flatMap((each): FieldPlan | [] => {
    const { field, nested, route } = each;
    if (!each.creatable || !isCopied(field) || !original.shows(route)) return [];
    // A nested record is made anew, where a chosen one would be taken from the original.
    const isShared = !nested && !isToMany(field);
    if (isShared && (unique.includes(field.name) || field.relation?.kind === 'oneToOne')) return [];
    // Rows that other records share are linked, and not made anew.
    const owned = hasLinkedRows(field) ? undefined : nested;
    const inner = owned && copiedPart(owned, original, field.relation?.pivot?.from ?? field.relation?.inverse);
    if (inner?.fields.length === 0 && field.relation?.kind !== 'manyToMany') return [];
    return { ...each, updatable: true, nested: inner };
  });
  return { ...plan, fields, version: undefined };
}

function isCut({ related }: Stored): boolean {
  return related.values().some(({ cut, rows }) => cut || rows.values().some((row) => row && isCut(row)));
}

/** Reads what a form for a new record takes from the original. A copy with only some of its rows is refused. */
export async function readCopy(form: BlockPlan, original: Original, context: ModelContext, mostRows: number) {
  const plan = copiedPart(form, original);
  const record = await plan.collection.get(original.key, { fields: fieldsToRead(plan, context) }, context);
  if (!record) throw new NotFoundError(context.locale.t('form.gone'));
  const stored = storedOf(record);
  await new StoredReader(context, mostRows).complete(plan, [stored]);
  if (isCut(stored)) throw new QueryError(context.locale.t('form.too_many_to_copy', { count: mostRows }));
  return { plan, stored } satisfies Copy;
}
