import type { BlockPlan, FieldPlan } from '../input/plan.ts';
import { type Stored, StoredReader, storedOf } from '../input/stored.ts';
import type { Expected } from '../model/action.ts';
import type { Collection } from '../model/collection.ts';
import { type Field, isToMany } from '../model/field.ts';
import { fingerprint } from '../model/fingerprint.ts';
import type { ResolvedPath } from '../model/query.ts';
import type { FileInfo, ModelObject, Reference } from '../model/record.ts';
import { WITH_TRASHED } from '../model/trash.ts';
import { jsonValue } from '../model/types/values.ts';
import type { RelatedList } from '../resource/related.ts';
import { isListed, type Offer } from './offer.ts';

export interface RecordJson {
  readonly key?: string;
  readonly label?: string;
  readonly href?: string | undefined;
  readonly values?: Record<string, unknown>;
}

/** A record as the API shows it, with what a write needs to tell whether it has changed since. */
export interface ShownRecord {
  readonly json: RecordJson;
  readonly expected: Expected;
  /** The records inside it, by field name. */
  readonly inner: Map<string, readonly ShownRecord[]>;
}

function referenceJson(offer: Offer, collection: Collection, record: Reference): RecordJson {
  return { key: record.segment, label: record.label, href: offer.linkTo(collection, record) };
}

function valueJson(offer: Offer, field: Field, value: unknown, download?: string): unknown {
  if (value === null || value === undefined || !field.type.holds(value)) return jsonValue(field, value);
  if (field.relation && !isToMany(field)) return referenceJson(offer, field.relation.target, value as Reference);
  if (field.type.storage !== 'file') return jsonValue(field, value);
  const { name, size } = value as FileInfo;
  return { name, size, href: download };
}

function valuesJson(
  offer: Offer,
  record: ModelObject,
  paths: readonly ResolvedPath[],
  files: readonly string[] = [],
): Record<string, unknown> {
  const values: Record<string, unknown> = Object.create(null);
  for (const { path, field } of paths) {
    const download = files.includes(path) ? `${offer.uriOf(record)}/file/${encodeURIComponent(path)}` : undefined;
    values[path] = valueJson(offer, field, record.values[path], download);
  }
  return values;
}

/** Gives the JSON of the controller's own records. */
export function recordWriter(offer: Offer, paths: readonly ResolvedPath[]): (record: ModelObject) => RecordJson {
  const { canRead, collection } = offer;
  const files = offer.files();
  return (record) => ({
    ...(collection.hasKey && { key: record.segment, label: record.label }),
    href: canRead && (record.segment !== '' || !collection.hasKey) ? offer.uriOf(record) : undefined,
    values: valuesJson(offer, record, paths, files),
  });
}

/** A getter may give another value each time, and a count changes with other records, so neither is compared. */
function expectedOf(record: ModelObject, paths: readonly ResolvedPath[], version: Field | undefined): Expected {
  const own = paths.filter(({ field, through }) => through.length === 0 && !field.virtual && !isToMany(field));
  const names = [...own.map(({ path }) => path), ...(version ? [version.name] : [])];
  return Object.fromEntries(names.map((name) => [name, fingerprint(record.values[name])]));
}

/** The fields of a nested form that have a value to show. */
export function blockPaths({ collection, fields }: BlockPlan, offer: Offer): ResolvedPath[] {
  return fields.flatMap(({ field }) => collection.visiblePath(field.name, offer.c) ?? []);
}

/** Whether a form shows the records of this relation inside its own. */
export function opens({ field, updatable, nested }: FieldPlan): boolean {
  return updatable && (isToMany(field) || nested !== undefined);
}

function place({ json, inner }: ShownRecord, field: Field, rows: readonly ShownRecord[]): void {
  inner.set(field.name, rows);
  if (json.values) json.values[field.name] = isToMany(field) ? rows.map((row) => row.json) : (rows[0]?.json ?? null);
}

async function showRow(offer: Offer, json: RecordJson, plan?: BlockPlan, row?: Stored): Promise<ShownRecord> {
  if (!plan || !row) return { json, expected: {}, inner: new Map() };
  const paths = blockPaths(plan, offer);
  const values = valuesJson(offer, row.record, paths);
  const shown = { json: { ...json, values }, expected: expectedOf(row.record, paths, plan.version), inner: new Map() };
  await addEdited(offer, shown, plan.fields, row);
  return shown;
}

/** Adds the records that the form shows inside this one. Where there are too many, their count stands for them. */
async function addEdited(offer: Offer, shown: ShownRecord, plans: readonly FieldPlan[], stored: Stored): Promise<void> {
  for (const { field, nested } of plans.filter(opens)) {
    const read = stored.related.get(field.name);
    if (!read) shown.inner.set(field.name, []);
    if (!read || !field.relation) continue;
    const { target, kind } = field.relation;
    if (read.cut) {
      const count = await target.count({ relatedTo: { field, key: stored.record.key } }, offer.c);
      if (shown.json.values) shown.json.values[field.name] = count;
      continue;
    }
    const linked = kind === 'manyToMany' && { relatedTo: { field, key: stored.record.key }, fields: [] };
    const records = linked
      ? (await target.list(linked, offer.c)).records.filter(({ segment }) => read.rows.has(segment))
      : [...read.rows.values()].flatMap((row) => row?.record ?? []);
    const rows: ShownRecord[] = [];
    for (const [segment, record] of new Map(records.map((each) => [each.segment, each]))) {
      rows.push(await showRow(offer, referenceJson(offer, target, record), nested, read.rows.get(segment)));
    }
    place(shown, field, rows);
  }
}

/** Adds a relation as the record's page lists it, within the `where` of the related records' own controller. */
async function addRelated(offer: Offer, shown: ShownRecord, related: RelatedList, record: ModelObject): Promise<void> {
  const { c } = offer;
  const { field, relation, found } = related;
  const { target } = relation;
  const selection = { where: found?.resource.selection(c).where, relatedTo: { field, key: record.key } };
  const page = isListed(field) && (await target.list({ ...selection, fields: [], limit: c.limits.childRows }, c));
  if (page && !page.hasMore) {
    const rows = page.records.map((each) => showRow(offer, referenceJson(offer, target, each)));
    place(shown, field, await Promise.all(rows));
  } else if (shown.json.values) shown.json.values[field.name] = await target.count(selection, c);
}

/** The plans of the relations that a record both shows and edits inside itself. */
export function editedPlans(offer: Offer, plan: BlockPlan | undefined): FieldPlan[] {
  const names = [...offer.viewPaths().map(({ path }) => path), ...offer.related().map(({ field }) => field.name)];
  return plan?.fields.filter((each) => opens(each) && names.includes(each.field.name)) ?? [];
}

/** A record of the controller, in full. To a caller who may not open its page, only its key. */
export async function showRecord(offer: Offer, loaded: ModelObject): Promise<ShownRecord> {
  const { c, collection } = offer;
  if (!offer.canRead) return showRow(offer, { key: loaded.segment });
  const paths = offer.viewPaths();
  const plan = offer.editPlan(loaded);
  const fields = [...paths.map(({ path }) => path), ...(plan?.version ? [plan.version.name] : [])];
  const whole = fields.every((name) => Object.hasOwn(loaded.values, name));
  const record = whole ? loaded : ((await collection.get(loaded.key, { ...WITH_TRASHED, fields }, c)) ?? c.notFound());
  const json = recordWriter(offer, paths)(record);
  const shown: ShownRecord = { json, expected: expectedOf(record, paths, plan?.version), inner: new Map() };
  const edited = editedPlans(offer, plan);
  const stored = storedOf(record);
  if (plan) await new StoredReader(c, c.limits.childRows).complete({ ...plan, fields: edited }, [stored]);
  await addEdited(offer, shown, edited, stored);
  for (const related of offer.related()) {
    if (!edited.some(({ field }) => field === related.field)) await addRelated(offer, shown, related, record);
  }
  return shown;
}
