import type { RowRemoval, RowUpdate } from '../../action.ts';
import type { InputPath } from '../../errors.ts';
import { type Field, hasLinkedRows, type Relation } from '../../field.ts';
import { formatKey } from '../../key.ts';
import type { Key, ModelObject, Values } from '../../record.ts';
import { storeRows } from '../commit/store.ts';
import { likeliestSeen } from '../plan/conflicts.ts';
import { planRemoval } from '../plan/deletion.ts';
import { demandOwners } from '../plan/link-owners.ts';
import { planRows } from '../plan/rows.ts';
import { openRecords } from '../records.ts';
import { Row, type RowGroup, type Save } from '../save.ts';
import { isBlank, isKey, isValues, keyIn, listsIn, toValues } from '../shapes.ts';
import { findChoices, findOrName, relationOf } from './choices.ts';
import { planLinkedEdits, planNewLinked } from './linked-records.ts';
import { isUpdate, planCount } from './nested-rows.ts';
import { type PresentLink, presentLinks } from './present-links.ts';
import { checkRemoval, fieldsIn, isRemoval } from './removals.ts';

interface Addition {
  readonly path: InputPath;
  readonly key: Key | undefined;
  readonly name: string | undefined;
  readonly values: Values;
}

interface Request {
  readonly add: readonly Addition[];
  readonly update: readonly RowUpdate[];
  /** Undefined for every link that `add` does not name. */
  readonly remove: readonly RowRemoval[] | undefined;
}

interface LinkEdits {
  readonly add: readonly (Addition & { readonly to: Key | Row })[];
  readonly update: readonly (RowUpdate & { readonly path: InputPath; readonly link: PresentLink })[];
  readonly remove: readonly (RowRemoval & { readonly path: InputPath; readonly link: PresentLink })[];
}

function pivotOf(field: Field): NonNullable<Relation['pivot']> {
  return relationOf(field).pivot as NonNullable<Relation['pivot']>;
}

/** With rows, one that has neither a key nor a name is a new record. */
function readAddition(field: Field, value: unknown, path: InputPath): Addition | undefined {
  const { name, values = {} } = isValues(value) ? value : ({} as Values);
  const key = keyIn(value);
  if (!isValues(values)) return undefined;
  const fits = hasLinkedRows(field)
    ? isValues(value) && (name === undefined || (typeof name === 'string' && isBlank(values)))
    : typeof name === 'string';
  if (key === undefined && !fits) return undefined;
  return { path, key, name: name as string | undefined, values };
}

function readRequest(field: Field, value: unknown, path: InputPath): Request | undefined {
  const replacing = value === null || Array.isArray(value);
  const lists = replacing ? { add: value ?? [], update: [], remove: [] } : listsIn(value, ['add', 'update', 'remove']);
  const remove = lists?.remove.map((each) => (isKey(each) ? { key: each } : each));
  if (!lists?.update.every(isUpdate) || !remove?.every(isRemoval)) return undefined;
  const add = lists.add.map((each, index) =>
    readAddition(field, each, [...path, ...(replacing ? [] : ['add']), index]),
  );
  if (!add.every((each) => each !== undefined)) return undefined;
  return { add, update: lists.update as RowUpdate[], remove: replacing ? undefined : remove };
}

async function findEdits(save: Save, group: RowGroup, row: Row, field: Field, request: Request): Promise<LinkEdits> {
  const path = row.pathTo(field.name);
  const present = await presentLinks(save, row.stored?.key, field);
  const keys = request.add.flatMap(({ key }) => (key === undefined || present.has(formatKey(key)) ? [] : [key]));
  const choices = await findChoices(save, group, field, keys);
  const [add, update]: [LinkEdits['add'][number][], LinkEdits['update'][number][]] = [[], []];
  const named = new Set<string | Row>();
  for (const addition of request.add) {
    const { key, name = '' } = addition;
    if (key === undefined && name.trim() === '') continue;
    const found =
      key === undefined
        ? await findOrName(save, group, field, name, addition.path)
        : (present.get(formatKey(key))?.to ?? choices.get(formatKey(key)));
    if (!found && key !== undefined) save.report(addition.path, 'write.not_a_choice');
    const id = found instanceof Row ? found : found && formatKey(found.key);
    if (!found || id === undefined || named.has(id)) continue;
    named.add(id);
    const link = typeof id === 'string' ? present.get(id) : undefined;
    if (link) update.push({ ...addition, key: link.to.key, link });
    else add.push({ ...addition, to: found instanceof Row ? found : found.key });
  }
  const unwanted = request.remove ?? (field.options.addOnly ? [] : [...present.values()].map(({ to }) => to));
  const removing = new Map(
    unwanted.map((each, at) => [formatKey(each.key), { ...each, path: [...path, 'remove', at] }]),
  );
  const remove = [...removing].flatMap(([id, each]) => {
    const link = present.get(id);
    return link && !named.has(id) ? { ...each, link } : [];
  });
  if (remove.length > 0 && field.options.addOnly) save.refuse(row, field.name, 'write.add_only');
  for (const [index, each] of request.update.entries()) {
    const link = present.get(formatKey(each.key));
    if (link && !remove.some((removal) => removal.link === link))
      update.push({ ...each, path: [...path, 'update', index], link });
    else save.report([...path, 'update', index], 'write.row_gone');
  }
  return { add, update: update.filter(({ values }) => Object.keys(values).length > 0), remove };
}

/** Returns whether any link row changes. */
async function planLinkRows(save: Save, group: RowGroup, row: Row, field: Field, changes: LinkEdits): Promise<boolean> {
  const { collection, from, to } = pivotOf(field);
  const { values: fixed = {}, fields: editable = [] } = field.options.link ?? {};
  const touched = [...changes.remove, ...changes.update];
  const keys = touched.flatMap(({ link }) => link.rows);
  const found = await openRecords(save, collection, keys, undefined, fieldsIn(touched));
  const recordsOf = (link: PresentLink): ModelObject[] => link.rows.flatMap((key) => found.get(formatKey(key)) ?? []);
  const unnamed = editable.length === 0;
  const edited = new Map(
    changes.update.map((update) => {
      const { path, values, expected, link } = update;
      const seen = likeliestSeen(recordsOf(link), expected);
      const request = { path: [...path, 'values'], input: values };
      const rowOf = (stored: ModelObject): Row =>
        new Row(collection, { ...request, expected: stored === seen ? expected : undefined, stored });
      return [update, recordsOf(link).map(rowOf)];
    }),
  );
  const rows = [
    ...[...edited.values()].flat(),
    ...changes.add.map(({ path, values, to: other }) => {
      const preset = toValues([...Object.entries(fixed), [from, row], [to, other]]);
      return new Row(collection, { path: unnamed ? path : [...path, 'values'], input: values, preset, unnamed });
    }),
  ];
  for (const each of changes.remove)
    await checkRemoval(save, collection, likeliestSeen(recordsOf(each.link), each.expected), each, each.path);
  const removed = changes.remove.flatMap(({ link }) => recordsOf(link));
  if (removed.length > 0) save.removals.push(await planRemoval(save, collection, removed, row.pathTo(field.name)));
  const offers = ({ name }: Field): boolean => editable.includes(name) && name !== from && name !== to;
  await planRows(save, { collection, prefix: `${group.prefix}${field.name}.`, offers }, rows);
  const altered = changes.update.filter((update) => edited.get(update)?.some((each) => each.changed));
  const { owner, target } = relationOf(field);
  if (!owner)
    await demandOwners(save, target, [
      // A record that this save makes needs the right to create it, and no other.
      ...changes.add.flatMap(({ to: other }) => (other instanceof Row ? [] : [other])),
      ...[...changes.remove, ...altered].map(({ link }) => link.to.key),
    ]);
  row.after.push((transaction) => storeRows(save, transaction, rows));
  return removed.length > 0 || rows.some(({ changed }) => changed);
}

/** Plans the related records' own values, and gives what is left to do to the links. */
async function planRecords(save: Save, group: RowGroup, row: Row, field: Field, request: Request) {
  const edits = await findEdits(save, group, row, field, request);
  const fresh = request.add.filter(({ key, name, values }) => (key ?? name) === undefined && !isBlank(values));
  const made = await planNewLinked(save, group, row, field, fresh);
  const joining = edits.add.flatMap(({ key, path, values }) =>
    key === undefined || Object.keys(values).length === 0 ? [] : { key, path, values },
  );
  const edited = await planLinkedEdits(save, group, row, field, [...edits.update, ...joining]);
  const newLinks = made.map((to) => ({ path: to.pathTo(), key: undefined, name: undefined, to }));
  const add = [...edits.add, ...newLinks].map((each) => ({ ...each, values: {} }));
  return { changes: { add, update: [], remove: edits.remove }, edited };
}

export async function planLinks(save: Save, group: RowGroup, row: Row, field: Field, value: unknown): Promise<void> {
  const request = readRequest(field, value, row.pathTo(field.name));
  if (!request) return save.refuse(row, field.name, 'write.malformed');
  const { changes, edited } = hasLinkedRows(field)
    ? await planRecords(save, group, row, field, request)
    : { changes: await findEdits(save, group, row, field, request), edited: false };
  row.links.set(field.name, {
    added: changes.add.flatMap(({ to }) => (to instanceof Row ? [] : [to])),
    removed: changes.remove.map(({ link }) => link.to.key),
  });
  const changed = await planLinkRows(save, group, row, field, changes);
  if (changed || edited) await planCount(save, row, field, changes.add.length - changes.remove.length);
}
