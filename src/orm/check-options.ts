import type { Collection } from '../model/collection.ts';
import type { Field, FieldOptions } from '../model/field.ts';
import { fillMistakes } from '../model/fill/mistakes.ts';
import { optionValueMistake } from '../model/option-value.ts';
import { canSort, parseSortKey } from '../model/query-resolution.ts';
import { TRASH_ACTIONS, trashMistakes } from '../model/trash.ts';
import { didYouMean } from '../stack/did-you-mean.ts';
import type { EntityBinding } from './binding.ts';
import type { UncheckedOptions } from './options.ts';
import { membersOf } from './properties.ts';

const OPTIONS = Object.keys({
  ...{ singular: 0, plural: 0, label: 0, guessLabel: 0, sort: 0, readOnly: 0, access: 0, validate: 0 },
  ...{ group: 0, icon: 0, navigation: 0, softDelete: 0 },
  ...{ fields: 0, computed: 0, actions: 0 },
} satisfies Record<keyof UncheckedOptions, 0>);

/** The accounts ask for `impersonate`, of the collection that holds their users. */
const BUILT_IN_ACTIONS = ['create', 'update', 'delete', 'deleteAll', 'impersonate'];

/** One mistake, or none if `name` is known. */
export function unknownName(place: string, kind: string, name: string, known: readonly string[]): string[] {
  return known.includes(name) ? [] : [`${place}: no ${kind} "${name}". ${didYouMean(name, known).trim()}`.trim()];
}

/** The suggestion comes from the collection in which the path goes wrong. */
function unknownPath(place: string, collection: Collection, path: string): string[] {
  if (collection.path(path)) return [];
  const head = path.slice(0, Math.max(0, path.lastIndexOf('.')));
  const related = collection.path(head)?.field.relation?.target;
  const beyond = [...(related?.allFields.keys() ?? [])].map((name) => `${head}.${name}`);
  return unknownName(place, 'field', path, [...collection.allFields.keys(), ...beyond.filter((name) => name !== path)]);
}

function checkOrder(place: string, collection: Collection, keys: readonly string[] = []): string[] {
  return keys.flatMap((key) => {
    const { name } = parseSortKey(collection, key);
    const field = collection.path(name)?.field;
    return field && !canSort(field) ? `${place}: "${name}" cannot be sorted by.` : unknownPath(place, collection, name);
  });
}

function checkRelation(place: string, field: Field, options: FieldOptions<unknown>): string[] {
  const { relation } = field;
  if (!relation) return [];
  const { target, pivot } = relation;
  const { optionLabel, optionOrder, nested, link } = options;
  const linkFields = [...(link?.fields ?? []), ...Object.keys(link?.values ?? {})];
  const twice = typeof nested === 'object' && nested.rows && link?.fields?.length;
  return [
    ...(twice
      ? [`${place}: a row holds the related record's fields or the link's. Drop "rows" or "link.fields".`]
      : []),
    ...(optionLabel === undefined ? [] : unknownPath(`${place}.optionLabel`, target, optionLabel)),
    ...[optionValueMistake(field) ?? []].flat().map((text) => `${place}.optionValue: ${text}`),
    ...checkOrder(`${place}.optionOrder`, target, optionOrder),
    ...((typeof nested === 'object' && nested.fields) || []).flatMap((name) =>
      unknownName(`${place}.nested.fields`, 'field', name, [...target.allFields.keys()]),
    ),
    ...(pivot ? linkFields.flatMap((name) => unknownPath(`${place}.link`, pivot.collection, name)) : []),
  ];
}

function checkComputed({ collection, meta }: EntityBinding, { computed = {} }: UncheckedOptions): string[] {
  return Object.entries(computed).flatMap(([name, { sql, get, scale = 0 }]) => {
    const place = `${collection.name}.computed.${name}`;
    if (membersOf(meta).has(name))
      return `${place}: the entity has a property of this name. Use "fields" to change it.`;
    if (!Number.isInteger(scale) || scale < 0) return `${place}: scale must be a whole number of places.`;
    return (typeof sql === 'function') === (typeof get === 'function')
      ? `${place}: give one function, sql or get.`
      : [];
  });
}

/** Every mistake in what an app says about one entity. */
export function checkOptions(binding: EntityBinding, options: UncheckedOptions): string[] {
  const { collection, meta } = binding;
  const { name } = collection;
  const { label = [], fields = {}, actions = {}, access } = options;
  const properties = [...membersOf(meta).keys()];
  const actionNames = [
    ...BUILT_IN_ACTIONS,
    ...(options.softDelete === undefined ? [] : TRASH_ACTIONS),
    ...Object.keys(actions),
  ];
  return [
    ...Object.keys(options).flatMap((option) => unknownName(name, 'option', option, OPTIONS)),
    ...(typeof label === 'function' ? [] : [label].flat()).flatMap((path) =>
      unknownPath(`${name}.label`, collection, path),
    ),
    ...checkOrder(`${name}.sort`, collection, options.sort),
    ...Object.entries(fields).flatMap(([fieldName, own = {}]) => {
      const field = properties.includes(fieldName) ? collection.allFields.get(fieldName) : undefined;
      const place = `${name}.fields.${fieldName}`;
      return field
        ? [...checkRelation(place, field, own), ...fillMistakes(place, field)]
        : unknownName(`${name}.fields`, 'field', fieldName, properties);
    }),
    ...checkComputed(binding, options),
    ...trashMistakes(collection),
    ...Object.keys(access ?? {}).flatMap((rule) =>
      unknownName(`${name}.access`, 'rule', rule, ['read', 'scope', 'actions', 'cascade']),
    ),
    ...Object.keys(access?.actions ?? {}).flatMap((action) =>
      unknownName(`${name}.access.actions`, 'action', action, actionNames),
    ),
  ];
}
