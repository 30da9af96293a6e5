import { z } from 'zod';
import type { BlockPlan, FieldPlan } from '../input/plan.ts';
import { type Field, hasLinkedRows, isToMany } from '../model/field.ts';
import type { ResolvedPath } from '../model/query.ts';
import type { JsonSchema } from '../model/types/field-type.ts';
import { orNull } from '../model/types/json-form.ts';
import { jsonSchemaOf } from '../model/types/values.ts';
import { isListed, type Offer } from './offer.ts';
import { blockPaths, editedPlans, opens } from './representation.ts';

export type Schema = JsonSchema;

export const TEXT: Schema = { type: 'string' };
export const COUNT: Schema = { type: 'integer', minimum: 0 };
const LINK: Schema = { type: 'string', format: 'uri-reference' };
const STORED_NUMBER: Schema = { type: ['number', 'string'], pattern: '^(NaN|-?Infinity)$' };
const KEY: Schema = { type: ['string', 'integer'] };

export function object(properties: Iterable<readonly [string, Schema]>, required: readonly string[] = []): Schema {
  const listed = required.length > 0 && { required };
  return { type: 'object', properties: Object.fromEntries(properties), ...listed };
}

export function shape(properties: Readonly<Record<string, Schema>>, required?: readonly string[]): Schema {
  return object(Object.entries(properties), required);
}

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

/** What the field's zod schema says, as far as it holds for the JSON form too. */
function zodRules(field: Field, typed: Schema): Schema {
  const made = z.toJSONSchema(field.schema, { io: 'input', unrepresentable: 'any' });
  // A reference would be resolved against the whole document, where its target is not.
  if (JSON.stringify(made).includes('"$ref"')) return {};
  const { $schema: _, anyOf, default: __, ...outer } = made;
  const branches = anyOf?.filter(({ type }) => type !== 'null') ?? [];
  const rules = { ...outer, ...(branches.length > 1 ? { anyOf: branches } : branches[0]) };
  const types = [typed.type ?? rules.type].flat();
  return [rules.type].flat().some((type) => types.includes(type)) ? rules : {};
}

function scalarInput(field: Field, stored: boolean): Schema {
  // A stored file may come back as it was read, without its content.
  if (field.type.storage === 'file')
    return shape({ base64: { ...TEXT, contentEncoding: 'base64' }, name: TEXT }, stored ? [] : ['base64']);
  const typed = jsonSchemaOf(field);
  const { min, max, maxLength } = field;
  const limits = {
    ...(field.type.textual && maxLength !== undefined && { maxLength }),
    ...(typeof min === 'number' && { minimum: min }),
    ...(typeof max === 'number' && { maximum: max }),
  };
  return { ...limits, ...typed, ...zodRules(field, typed), ...(typed.type !== undefined && { type: typed.type }) };
}

function described(offer: Offer, field: Field, schema: Schema): Schema {
  const { locale } = offer.c;
  return { ...schema, title: locale.fieldLabel(field), ...(field.help && { description: locale.t(field.help) }) };
}

function relationInput(offer: Offer, { field, nested }: FieldPlan): Schema {
  const [created, changed] = [false, true].map((stored) => (nested ? inputSchema(offer, nested, stored) : shape({})));
  const values = { anyOf: [created, changed] };
  const named = field.options.allowNew ? [shape({ name: TEXT, ...(nested && { values }) }, ['name'])] : [];
  const made = hasLinkedRows(field) ? [shape({ values: created ?? {} }, ['values'])] : [];
  const choice = { anyOf: [KEY, shape({ key: KEY, ...(nested && { values }) }, ['key']), ...named, ...made] };
  if (!isToMany(field)) return nested ? shape({ values }, ['values']) : choice;
  const edits = { update: arrayOf(shape({ key: KEY, values: changed ?? {} }, ['key'])), remove: arrayOf(KEY) };
  if (field.relation?.kind === 'manyToMany')
    return { anyOf: [arrayOf(choice), shape({ add: arrayOf(choice), ...edits })] };
  return { anyOf: [arrayOf(shape({ key: KEY, values })), shape({ create: arrayOf(created ?? {}), ...edits })] };
}

/** The body of a write. `stored`: it changes a record, so nothing is required. */
export function inputSchema(offer: Offer, block: BlockPlan, stored: boolean): Schema {
  const plans = block.fields.filter((plan) => (stored ? plan.updatable : plan.creatable));
  const member = (plan: FieldPlan): [string, Schema] => {
    const { field } = plan;
    const schema = field.relation ? relationInput(offer, plan) : scalarInput(field, stored);
    const clears = !isToMany(field) && !field.required;
    return [field.name, described(offer, field, clears ? orNull(schema) : schema)];
  };
  const always = plans.filter(({ field }) => !field.subtypes && !field.options.when);
  const required = always.filter(({ field }) => !stored && field.required && !field.hasDefault);
  return object(
    plans.map(member),
    required.map(({ field }) => field.name),
  );
}

function reference(values?: Schema): Schema {
  return shape({ key: TEXT, label: TEXT, href: LINK, ...(values && { values }) }, ['key', 'label']);
}

function valueSchema({ field, through }: ResolvedPath): Schema {
  // A related record that the caller may not see reads as NULL.
  if (field.relation && !isToMany(field)) return orNull(reference());
  const typed = field.type.storage === 'file' ? shape({ name: TEXT, size: COUNT, href: LINK }) : jsonSchemaOf(field);
  // A stored value may be one that is no longer a choice.
  const open = typed.enum ? { anyOf: [typed, { type: ['string', 'number'] }] } : typed;
  const schema = typed.type === 'number' ? STORED_NUMBER : open;
  return field.nullable || field.virtual || field.subtypes || through.length > 0 ? orNull(schema) : schema;
}

function valuesSchema(
  offer: Offer,
  paths: readonly ResolvedPath[],
  more: readonly Field[],
  edited: readonly FieldPlan[],
) {
  const members = new Map(paths.map((path) => [path.path, described(offer, path.field, valueSchema(path))]));
  for (const field of [...more, ...edited.map((plan) => plan.field)]) {
    const nested = edited.find((plan) => plan.field === field)?.nested;
    const values: Schema | undefined =
      nested && valuesSchema(offer, blockPaths(nested, offer), [], nested.fields.filter(opens));
    const many = isListed(field) ? { anyOf: [arrayOf(reference(values)), COUNT] } : COUNT;
    members.set(field.name, described(offer, field, isToMany(field) ? many : orNull(reference(values))));
  }
  return object(members, [...members.keys()]);
}

function recordShape({ collection }: Offer, values: Schema): Schema {
  if (!collection.hasKey) return shape({ values }, ['values']);
  return shape({ key: TEXT, label: TEXT, href: LINK, values }, ['key', 'label', 'values']);
}

export function recordSchema(offer: Offer): Schema {
  if (!offer.canRead) return shape({ key: TEXT }, ['key']);
  const related = offer.related().map(({ field }) => field);
  return recordShape(offer, valuesSchema(offer, offer.viewPaths(), related, editedPlans(offer, offer.editPlan())));
}

export function pageSchema(offer: Offer): Schema {
  const items = arrayOf(recordShape(offer, valuesSchema(offer, offer.listPaths(), [], [])));
  return shape({ items, next: orNull(LINK), previous: orNull(LINK) }, ['items', 'next', 'previous']);
}

export const RESULT: Schema = shape({ key: TEXT, count: COUNT, message: TEXT, href: LINK });

export const PROBLEM: Schema = shape(
  {
    type: LINK,
    title: TEXT,
    status: { type: 'integer' },
    detail: TEXT,
    errors: arrayOf(shape({ pointer: TEXT, detail: TEXT }, ['pointer', 'detail'])),
  },
  ['type', 'title', 'status'],
);
