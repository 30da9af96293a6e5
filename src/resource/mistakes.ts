import type { Route } from '../http/route.ts';
import { unknownField } from '../listing/shown-fields.ts';
import type { Collection } from '../model/collection.ts';
import { isToMany, nestedCollection } from '../model/field.ts';
import { namedFields } from '../model/field-selection.ts';
import { parseSortKey } from '../model/query-resolution.ts';
import { budgetMistake } from '../model/time-limit.ts';
import { didYouMean } from '../stack/did-you-mean.ts';
import type { NestedFormOptions } from '../viewports/form/options.ts';
import { OPENINGS } from '../viewports/link.ts';
import { formOptions } from './forms.ts';
import { listMistakes, relatedListMistakes } from './list-mistakes.ts';
import { type CrudOptions, optionsOf } from './options.ts';
import type { Resource } from './resource.ts';
import { reorderMistakes } from './row-options.ts';

const OPTION_NAMES = Object.keys({
  label: 0,
  group: 0,
  icon: 0,
  count: 0,
  navigation: 0,
  api: 0,
  require: 0,
  public: 0,
  base: 0,
  via: 0,
  where: 0,
  list: 0,
  view: 0,
  export: 0,
  summary: 0,
  children: 0,
  form: 0,
  create: 0,
  update: 0,
  delete: 0,
  deleteAll: 0,
  actions: 0,
} satisfies Record<keyof CrudOptions, 0>);

export function relatedNames(related: readonly string[] | object | false | undefined): readonly string[] | undefined {
  if (related === undefined) return undefined;
  return Array.isArray(related) ? related : Object.keys(related || {});
}

function fieldsByScreen({ collection, options }: Resource): Record<string, readonly string[]> {
  const list = optionsOf(options.list);
  const view = optionsOf(options.view);
  const sorted = (list.sort ?? []).map((key) => parseSortKey(collection, key).name);
  const lists = [list.search, list.filters, list.sortable, list.choosable, list.read].flatMap((names) =>
    typeof names === 'object' ? names : [],
  );
  return {
    list: [...namedFields(list), ...sorted, ...lists],
    view: [...namedFields(view), ...(relatedNames(view.related) ?? [])],
    export: namedFields(optionsOf(options.export)),
    summary: optionsOf(options.summary).exclude ?? [],
    form: namedFields(options.form ?? {}),
    create: namedFields(optionsOf(options.create)),
    update: namedFields(optionsOf(options.update)),
    via: options.via === undefined ? [] : [options.via],
  };
}

function viaMistakes({ via }: Resource, route: Route): string[] {
  if (!via) return [];
  if (!via.relation) return [`via: "${via.name}" is not a relation.`];
  const parents = route.chain.slice(0, -1).flatMap((link) => link.controller.topic?.collection ?? []);
  // With no CRUD controller above it, some other controller may load the parent.
  if (parents.length === 0 || parents.includes(via.relation.target)) return [];
  return [
    `via: "${via.name}" leads to ${via.relation.target.name}, but the controller is under ${parents.at(-1)?.name}.`,
  ];
}

function openingMistakes(resource: Resource): string[] {
  const mistakes = resource.actionScreens.flatMap((screen) => {
    const { opens } = formOptions(resource, screen);
    if (opens === undefined || OPENINGS.includes(opens)) return [];
    return `${screen.action.name}: opens is "${opens}". It takes: ${OPENINGS.join(', ')}.`;
  });
  return [...new Set(mistakes)];
}

function containersAsMistakes(resource: Resource): string[] {
  type Given = { readonly containersAs?: string | undefined; readonly containers?: readonly unknown[] | undefined };
  const check = (screen: string, { containersAs, containers }: Given, takes: readonly string[]): string[] => {
    if (containersAs === undefined) return [];
    const given = `${screen}: containersAs is "${containersAs}"`;
    if (!takes.includes(containersAs)) return [`${given}. It takes: ${takes.join(', ')}.`];
    return containers ? [] : [`${given}, but there are no "containers".`];
  };
  return [
    ...check('view', optionsOf(resource.options.view), ['tabs', 'columns']),
    ...resource.actionScreens.flatMap((screen) =>
      check(screen.action.name, formOptions(resource, screen), ['steps', 'tabs', 'columns']),
    ),
  ];
}

function budgetMistakes({ options }: Resource): string[] {
  const budgets = { list: optionsOf(options.list).budget, summary: optionsOf(options.summary).budget };
  return Object.entries(budgets).flatMap(([screen, budget]) => {
    const mistake = budgetMistake(budget);
    return mistake === undefined ? [] : `${screen}: ${mistake}`;
  });
}

/** The names in the forms of nested records, to any depth. */
function nestedMistakes(
  collection: Collection,
  { fieldOptions = {} }: Pick<NestedFormOptions, 'fieldOptions'>,
): string[] {
  return Object.entries(fieldOptions).flatMap(([name, own]) => {
    const field = collection.allFields.get(name);
    const inner = field && nestedCollection(field);
    if (!inner || !own?.nested) return [];
    const unknown = namedFields(own.nested).flatMap((each) => unknownField(inner, each) ?? []);
    return [...unknown.map((text) => `form: ${name}: ${text}`), ...nestedMistakes(inner, own.nested)];
  });
}

function nestingMistakes({ collection, options }: Resource): string[] {
  const forms = [options.create, options.update].map((setting) => ({ ...options.form, ...optionsOf(setting) }));
  const edited = forms.flatMap(({ fields = [], fieldOptions }) =>
    fields.filter((name) => !fieldOptions?.[name]?.readOnly),
  );
  const notNested = [...new Set(edited)].flatMap((name) => {
    const field = collection.allFields.get(name);
    if (field?.relation?.kind !== 'oneToMany' || field.options.nested) return [];
    return `form: the records of "${name}" cannot be edited. Give that field "nested: true" in the model.`;
  });
  return [...notNested, ...new Set(forms.flatMap((form) => nestedMistakes(collection, form)))];
}

/** Everything that is wrong in a CRUD controller's options, for apps that no compiler has checked. */
export function findMistakes(resource: Resource, route: Route): string[] {
  const { collection, options } = resource;
  const actions = Object.keys(collection.actions);
  const notToMany = (relatedNames(optionsOf(options.view).related) ?? []).filter((name) => {
    const path = collection.path(name);
    return path && (path.through.length > 0 || !isToMany(path.field));
  });
  return [
    ...Object.keys(options)
      .filter((name) => !OPTION_NAMES.includes(name))
      .map((name) => `there is no option "${name}".${didYouMean(name, OPTION_NAMES)}`),
    ...Object.entries(fieldsByScreen(resource)).flatMap(([screen, names]) =>
      [...new Set(names)].flatMap((name) => unknownField(collection, name) ?? []).map((text) => `${screen}: ${text}`),
    ),
    ...notToMany.map((name) => `view: related: "${name}" is not a to-many relation.`),
    ...Object.keys(options.actions ?? {})
      .filter((name) => !actions.includes(name))
      .map((name) => `actions: ${collection.name} has no action "${name}".${didYouMean(name, actions)}`),
    ...listMistakes(collection, optionsOf(options.list)).map((text) => `list: ${text}`),
    ...relatedListMistakes(collection, optionsOf(options.view)),
    ...reorderMistakes(collection, optionsOf(options.list)),
    ...nestingMistakes(resource),
    ...openingMistakes(resource),
    ...containersAsMistakes(resource),
    ...budgetMistakes(resource),
    ...viaMistakes(resource, route),
  ];
}
