import type { Collection } from '../../collection.ts';
import { isDependent, Judge, type Verdict } from '../../dependent.ts';
import { type Field, isToMany } from '../../field.ts';
import { fingerprint } from '../../fingerprint.ts';
import { formatKey } from '../../key.ts';
import type { Key } from '../../record.ts';
import { findRecords, selectKeys } from '../records.ts';
import type { Given, Row, Save } from '../save.ts';
import { keyIn, own, requiredMessage } from '../shapes.ts';

/** One record's value of a dependent field, which its verdict has yet to be held against. */
export interface Claim {
  readonly verdict: Verdict;
  readonly value: unknown;
  /** Of a many-to-many relation: the records that must be among its choices. */
  readonly links?: readonly Key[] | undefined;
  refuse(message: string): void;
}

function valueAfter(row: Row, field: Field): unknown {
  const { name } = field;
  if (row.refused.has(name)) return null;
  if (row.outcome.has(name)) return row.outcome.get(name);
  return row.stored ? row.stored.values[name] : (field.default ?? (field.hasDefault ? undefined : null));
}

function judgeAfter({ context }: Save, row: Row): Judge {
  return new Judge(row.collection.allFields, (field) => valueAfter(row, field), context);
}

/**
 * The input that applies, field by field. The caller plans each before it asks for the next, so that a `when` sees
 * the values that it depends on as they will be stored.
 */
export function* applicableInput(save: Save, byField: ReadonlyMap<Field, Given[]>): Generator<[Field, Given[]]> {
  const waiting = new Map<string, [Field, Given[]]>();
  for (const entry of byField) {
    if (entry[0].options.when) waiting.set(entry[0].name, entry);
    else yield entry;
  }
  const isReady = ([field, given]: [Field, Given[]]): boolean => {
    const reads = new Map<string, unknown>();
    for (const { row } of given) judgeAfter(save, row).applies(field, reads);
    return !reads.keys().some((name) => waiting.has(name));
  };
  while (waiting.size > 0) {
    const entries = [...waiting.values()];
    const [field, given] = entries.find(isReady) ?? (entries[0] as [Field, Given[]]);
    waiting.delete(field.name);
    yield [field, given.filter(({ row }) => judgeAfter(save, row).applies(field))];
  }
}

/** Undefined is a value that is not known here: a stored password, or a default that the database works out. */
function isMissing(field: Field, value: unknown): boolean {
  if (isToMany(field) && value === 0) return true;
  if (Array.isArray(value) && field.type.storage !== 'json') return value.length === 0;
  return value === null || (typeof value === 'string' && value.trim() === '');
}

/** Claims that have the same verdict share one query. */
async function checkRelated(save: Save, target: Collection, claims: readonly Claim[]): Promise<void> {
  const keysOf = ({ links, value }: Claim): readonly Key[] =>
    links ?? [keyIn(value)].filter((key) => key !== undefined);
  for (const alike of Map.groupBy(claims, ({ verdict }) => fingerprint([...verdict.reads])).values()) {
    const condition = alike[0]?.verdict.condition;
    if (condition === undefined) continue;
    const keys = alike.flatMap(keysOf);
    const found =
      condition === false ? new Map() : await findRecords(target, keys, { where: [condition] }, [], save.context);
    for (const claim of alike) {
      if (keysOf(claim).some((key) => !found.has(formatKey(key)))) claim.refuse('dependent.not_a_choice');
    }
  }
}

/** Refuses each value that is missing, or is not among its choices. */
export async function checkClaims(save: Save, field: Field, claims: readonly Claim[]): Promise<void> {
  const filled: Claim[] = [];
  for (const claim of claims) {
    const { verdict, value } = claim;
    if (value === undefined) continue;
    if (isMissing(field, value)) {
      if (verdict.required) claim.refuse(requiredMessage(field));
    } else if (verdict.values?.some((each) => String(each) === String(value)) === false) {
      claim.refuse('dependent.not_a_choice');
    } else filled.push(claim);
  }
  if (field.relation) await checkRelated(save, field.relation.target, filled);
}

/** The new links, and with `all` those that stay too. */
async function linksAfter(save: Save, row: Row, field: Field, all: boolean): Promise<Key[]> {
  const { added = [], removed = [] } = row.links.get(field.name) ?? {};
  if (!all || !row.stored || !field.relation) return [...added];
  const gone = new Set(removed.map(formatKey));
  const present = await selectKeys(field.relation.target, { relatedTo: { field, key: row.stored.key } }, save.context);
  return [...added, ...present.filter((key) => !gone.has(formatKey(key)))];
}

function refuse(save: Save, row: Row, field: Field, id: string): void {
  const { context } = save;
  const { locale } = context;
  if (row.offered.has(field.name) && !row.request.unnamed) save.refuse(row, field.name, id);
  else if (!row.collection.canSee(field, context)) save.refuse(row, field.name, 'dependent.unseen');
  else
    save.refuse(row, field.name, 'dependent.other_field', { field: locale.fieldLabel(field), message: locale.t(id) });
}

async function claimOf(save: Save, row: Row, field: Field): Promise<Claim[]> {
  const { stored, refused, collection } = row;
  if (refused.has(field.name) || own(row.request.preset, field.name) !== undefined) return [];
  const verdict = judgeAfter(save, row).verdict(field);
  if (!verdict.applies || verdict.reads.keys().some((name) => refused.has(name))) return [];
  const before = stored && new Judge(collection.allFields, ({ name }) => stored.values[name], save.context);
  const moved = !before || fingerprint([...before.verdict(field).reads]) !== fingerprint([...verdict.reads]);
  // An old fault does not stop an edit that has nothing to do with it.
  if (!moved && !row.outcome.has(field.name)) return [];
  const narrowsLinks = isToMany(field) && verdict.condition !== undefined;
  const links = narrowsLinks ? await linksAfter(save, row, field, moved) : undefined;
  return [{ verdict, value: valueAfter(row, field), links, refuse: (id) => refuse(save, row, field, id) }];
}

/** Holds planned rows, as they would be after the save, to the rules of their dependent fields. */
export async function checkDependents(
  save: Save,
  collection: Collection,
  rows: readonly Row[],
  belongs: (row: Row, field: Field) => boolean,
): Promise<void> {
  for (const field of collection.allFields.values()) {
    if (!isDependent(field)) continue;
    const claims: Claim[] = [];
    for (const row of rows) if (row.changed && belongs(row, field)) claims.push(...(await claimOf(save, row, field)));
    await checkClaims(save, field, claims);
  }
}
