import type { Collection } from '../../model/collection.ts';
import { nestedCollection } from '../../model/field.ts';
import type { AnySelection } from '../../model/field-selection.ts';
import { typesByName } from '../../model/types/define.ts';
import type { InputOptions } from '../../viewports/form/options.ts';
import type { ListOptions } from '../../viewports/list/list-view.ts';
import { optionsOf } from '../options.ts';
import type { Resource } from '../resource.ts';
import { below, type Findings, type Spot, type Table } from './findings.ts';
import { FORM, FORM_PAGE, INPUT, NESTED_FORM } from './form-options.ts';
import { spotOfField } from './in-model.ts';
import { LIST, TAB } from './list-options.ts';
import { ACTION_LINK, CONTAINER, EXPORT, SUMMARY, VALUE, VIEW } from './screen-options.ts';
import { ANY } from './uses.ts';

type Given = AnySelection & Pick<ListOptions, 'memberActions' | 'collectionActions' | 'tabs'>;

/** The options of a kind of screen, and those that it has for each field. */
type Kind = readonly [screen: Table, field: Table];

/** `collection` has the screen's fields. It is undefined where they are an action's own inputs. */
function checkScreen(findings: Findings, given: Given, kind: Kind, collection: Collection | undefined, at: Spot): void {
  const spot = findings.check(given, kind[0], at);
  const { fieldOptions = {}, typeOptions = {}, containers = [] } = given;
  const checkField = (own: object | undefined, place: Spot): void => {
    const inner = findings.check(own, kind[1], place);
    const nested = kind[1] === INPUT && (own as InputOptions | undefined)?.nested;
    if (!nested) return;
    const field = place.fields?.length === 1 ? place.fields[0] : undefined;
    const related = field && nestedCollection(field);
    checkScreen(findings, nested, [NESTED_FORM, INPUT], related, below(inner, 'nested', { fields: place.fields }));
  };
  for (const [name, own] of Object.entries(fieldOptions)) {
    checkField(own, spotOfField(spot, `fieldOptions.${name}`, collection?.path(name)?.field));
  }
  for (const [name, own] of Object.entries(typeOptions)) {
    const all = [...(collection?.allFields.values() ?? [])];
    const fields = all.filter(({ type }) => type.lineage.includes(name));
    const builtIn = typesByName.has(name);
    checkField(own, below(spot, `typeOptions.${name}`, { fields, ownReader: spot.ownReader || !builtIn }));
    if (builtIn || fields.length > 0) findings.works(typeOptions, name);
    else {
      // It may be a type of the app's own, in options that several screens share.
      const known = [...typesByName.keys(), ...all.flatMap(({ type }) => type.lineage)];
      findings.unknown(typeOptions, name, 'field type', known, below(spot, 'typeOptions', { ownReader: true }));
    }
  }
  for (const [index, each] of containers.entries()) findings.check(each, CONTAINER, below(spot, `containers.${index}`));
  for (const [name, tab] of Object.entries(given.tabs ?? {})) findings.check(tab, TAB, below(spot, `tabs.${name}`));
  for (const group of ['memberActions', 'collectionActions'] as const) {
    for (const [name, link] of Object.entries(given[group] ?? {})) {
      findings.check(link, ACTION_LINK, below(spot, `${group}.${name}`));
    }
  }
}

/** What the app says of the page that `form` made at `path`. */
export function checkFormPage(findings: Findings, screen: Given, path: string): void {
  checkScreen(findings, screen, [{ ...FORM, ...FORM_PAGE }, INPUT], undefined, { path: `${path}: form` });
}

/** What the app says of each screen of the CRUD controller at `path`. */
export function checkScreens(findings: Findings, { collection, options }: Resource, path: string): void {
  const check = (name: string, given: Given, [screen, field]: Kind, ofFields: Collection | undefined): void =>
    checkScreen(findings, given, [{ ...screen, require: ANY }, field], ofFields, { path: `${path}: ${name}` });
  const view = optionsOf(options.view);
  check('list', optionsOf(options.list), [LIST, VALUE], collection);
  check('view', view, [VIEW, VALUE], collection);
  check('export', optionsOf(options.export), [EXPORT, {}], collection);
  check('summary', optionsOf(options.summary), [SUMMARY, {}], collection);
  for (const [name, list] of Object.entries(Array.isArray(view.related) ? {} : view.related || {})) {
    if (list) check(`view.related.${name}`, list, [LIST, VALUE], collection.path(name)?.field.relation?.target);
  }
  check('form', options.form ?? {}, [FORM, INPUT], collection);
  for (const name of ['create', 'update', 'delete', 'deleteAll'] as const) {
    check(
      name,
      optionsOf(options[name]),
      [FORM, INPUT],
      collection.actions[name]?.editsRecord ? collection : undefined,
    );
  }
  for (const [name, setting] of Object.entries(options.actions ?? {})) {
    check(`actions.${name}`, optionsOf(setting), [FORM, INPUT], undefined);
  }
}
