import type { Context } from '../http/context.ts';
import { planForm } from '../input/plan.ts';
import type { Collection } from '../model/collection.ts';
import { decide } from '../model/context.ts';
import { appliesTo, isDependent, Judge } from '../model/dependent.ts';
import { QueryError } from '../model/errors.ts';
import type { Field } from '../model/field.ts';
import { optionsFor } from '../model/field-selection.ts';
import type { ModelObject } from '../model/record.ts';
import { formOptions, presetOf } from '../resource/forms.ts';
import { type FormScreen, optionsOf } from '../resource/options.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';
import { encodeQueryPart, queryPairs, withQuery } from '../stack/window.ts';
import type { RowTools } from '../viewports/list/row-tools.ts';
import { type ResourceLinks, wayBack } from './links.ts';
import { REORDER_PATH } from './offered-screens.ts';

/** The screen that edits a record, unless it is off, or the app has a handler, viewport or action in its place. */
export function builtInUpdate(resource: Resource): ActionScreen | undefined {
  const screen = resource.actionScreens.find(({ action }) => action.name === 'update');
  if (!screen?.action.editsRecord || typeof screen.setting === 'function') return undefined;
  return formOptions(resource, screen).viewport ? undefined : screen;
}

function editedFields(c: Context, resource: Resource, screen: ActionScreen): string[] {
  const preset = presetOf(c, resource, screen);
  const { fields } = planForm(screen.action, formOptions(resource, screen), { stored: true, preset }, c);
  return fields.flatMap(({ field, updatable }) => (updatable ? field.name : []));
}

/** A field, and those among `names` whose rules look at it, however indirectly. A change may need them changed too. */
function withDependents(c: Context, collection: Collection, name: string, names: readonly string[]): string[] {
  const { values } = c.recordOf(collection);
  const judge = new Judge(collection.allFields, (field) => values[field.name], c);
  const dependents = names
    .flatMap((each) => collection.allFields.get(each) ?? [])
    .filter(isDependent)
    .map((field) => ({ name: field.name, reads: judge.verdict(field).reads }));
  const found = new Set([name]);
  for (const each of found) for (const other of dependents) if (other.reads.has(each)) found.add(other.name);
  return [name, ...names.filter((each) => each !== name && found.has(each))];
}

/** What narrows the edit form to one of its fields and its dependents, where `?only=` asks for that. */
export function oneFieldOptions(c: Context, resource: Resource, screen: ActionScreen): FormScreen | undefined {
  const name = screen.action.name === 'update' ? c.query.get('only') : null;
  if (name === null || screen !== builtInUpdate(resource)) return undefined;
  // The app's own layout may leave fields out, so it gives way only for those that the app has named.
  const isNamed = optionsOf(resource.options.list).editable?.includes(name);
  if (formOptions(resource, screen).layout !== undefined && !isNamed) return undefined;
  const edited = editedFields(c, resource, screen);
  if (!edited.includes(name)) throw new QueryError(c.t('query.unknown_field'));
  const layout = c.window.isDialog ? 'list/cell_form' : undefined;
  const fields = withDependents(c, resource.collection, name, edited);
  return { fields, order: undefined, containers: undefined, containersAs: undefined, layout };
}

/** The field that orders the list, if the caller may write it. Naming it in `reorder` stands for naming it in the form. */
export function positionField(c: Context, resource: Resource, screen: ActionScreen): Field | undefined {
  const { reorder } = optionsOf(resource.options.list);
  const field = screen.action.fields(c).find(({ name }) => name === reorder);
  if (!field || Object.hasOwn(presetOf(c, resource, screen), field.name)) return undefined;
  const { readOnly = false } = optionsFor(formOptions(resource, screen), field.name, field);
  return decide(readOnly, c) ? undefined : field;
}

/** Whether a record has this field, given its subtype and the field's `when`. Where the list cannot tell, it has. */
function applies(c: Context, { allFields }: Collection, name: string, { values }: ModelObject): boolean {
  const field = allFields.get(name);
  if (!field || !isConditional(field)) return true;
  const telling = [...allFields.values()].find(({ discriminator }) => discriminator);
  const kind = telling && values[telling.name];
  if (kind !== undefined && field.subtypes?.every((subtype) => String(subtype) !== String(kind))) return false;
  return appliesTo(field, values, allFields, c);
}

/** Only some records have it. */
export function isConditional(field: Field | undefined): boolean {
  return field?.options.when !== undefined || field?.subtypes !== undefined;
}

/** What the caller may do in the rows of a controller's list. */
export function rowToolsOf(
  c: Context,
  links: ResourceLinks,
  { editable = [], reorder }: { editable?: readonly string[] | undefined; reorder?: string | undefined },
): RowTools | undefined {
  if (editable.length === 0 && reorder === undefined) return undefined;
  const { resource } = links;
  const screen = builtInUpdate(resource);
  if (!screen || !links.offers(screen.path)) return undefined;
  const formUri = links.recordUris('update');
  const edited = editable.length === 0 ? [] : editedFields(c, resource, screen);
  return {
    allows: (record: ModelObject) => record.segment !== '' && screen.action.allowed(c, record),
    editable: editable.filter((name) => edited.includes(name)),
    editUri(record, name) {
      if (!applies(c, resource.collection, name, record)) return undefined;
      const uri = formUri(record);
      return `${uri}${uri.includes('?') ? '&' : '?'}only=${encodeQueryPart(name)}`;
    },
    position: reorder !== undefined && links.offers(REORDER_PATH) ? positionField(c, resource, screen) : undefined,
    moveUri: (criteria) =>
      withQuery(`${links.base}/${REORDER_PATH}`, queryPairs({ ...criteria, return_to: wayBack(c) })),
  };
}
