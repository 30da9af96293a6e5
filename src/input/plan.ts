import type { Action, ActionCall } from '../model/action.ts';
import type { Collection } from '../model/collection.ts';
import { decide, type ModelContext } from '../model/context.ts';
import { type Field, hasLinkedRows, isToMany, type NestedOptions } from '../model/field.ts';
import { type FieldSelection, namedFields, optionsFor, selectFields } from '../model/field-selection.ts';
import type { Values } from '../model/record.ts';
import { didYouMean } from '../stack/did-you-mean.ts';
import type { InputRules } from './input-rules.ts';
import { RelatedOptions } from './related-options.ts';

type Selected = FieldSelection<unknown, InputRules>;

/** What all the inputs for one field of a form share, however many rows there are. */
export interface FieldPlan {
  readonly field: Field;
  readonly collection: Collection;
  /** The fields that its rules may depend on. */
  readonly siblings: ReadonlyMap<string, Field>;
  readonly options: InputRules;
  /** The names of the relations that lead to it, and its own. */
  readonly route: readonly string[];
  /** Whether it has an input for a new record, and for a stored one. Without one, a stored value is only shown. */
  readonly creatable: boolean;
  readonly updatable: boolean;
  /** It is in the block of a to-one relation, which has no record if all its inputs are empty. */
  readonly inNestedRecord: boolean;
  /** The fields of a nested record, of each row, or of each link. */
  readonly nested: BlockPlan | undefined;
  /** The records to choose from. */
  readonly related: RelatedOptions | undefined;
}

/** The fields that a form has for records of one collection. */
export interface BlockPlan {
  readonly collection: Collection;
  readonly selection: Selected;
  readonly fields: readonly FieldPlan[];
  /** The field that tells subtypes apart, if only some of them have one of `fields`. */
  readonly discriminator: Field | undefined;
  /** The field that counts a record's changes, if there is one that the caller may see. */
  readonly version: Field | undefined;
}

interface BlockSource {
  readonly collection: Collection;
  readonly selection: Selected;
  /** Every field that the selection may name. */
  readonly known: ReadonlyMap<string, Field>;
  readonly creatable: readonly Field[];
  readonly updatable: readonly Field[];
  /** Fields that get their values elsewhere. */
  readonly without: readonly (string | undefined)[];
  readonly through: readonly Field[];
}

export function nestedOptions({ options }: Field): NestedOptions {
  return typeof options.nested === 'object' ? options.nested : {};
}

function checkNames({ selection, known, collection }: BlockSource): void {
  const name = namedFields(selection).find((each) => !known.has(each));
  if (name === undefined) return;
  throw new Error(`A form of ${collection.name} has no field "${name}".${didYouMean(name, known.keys())}`);
}

function planNested(field: Field, options: InputRules, through: readonly Field[], context: ModelContext) {
  const { relation } = field;
  if (!relation) return undefined;
  const { kind, pivot, target, inverse } = relation;
  const isLink = kind === 'manyToMany' && !hasLinkedRows(field);
  const collection = isLink ? field.options.link?.fields?.length && pivot?.collection : target;
  if (!collection || !(isToMany(field) || field.options.nested)) return undefined;
  const open = (isLink ? field.options.link : nestedOptions(field))?.fields;
  const fields = options.nested?.fields ?? open;
  // The model refuses the others, so a form can only show them.
  const offered = ({ name }: Field): boolean => open?.includes(name) ?? true;
  const fieldsOf = (action?: Action) => (action?.allowed(context) ? action.fields(context).filter(offered) : []);
  const source: BlockSource = {
    collection,
    selection: { ...options.nested, fields },
    known: collection.allFields,
    creatable: fieldsOf(collection.actions.create),
    updatable: fieldsOf(collection.actions.update),
    without: isLink ? [pivot?.from, pivot?.to] : [inverse],
    through: [...through, field],
  };
  return planBlock(source, context);
}

function planField(field: Field, source: BlockSource, context: ModelContext): FieldPlan {
  const options = optionsFor(source.selection, field.name, field);
  const open = !decide(options.readOnly ?? false, context);
  const creatable = open && source.creatable.includes(field);
  const updatable = open && source.updatable.includes(field);
  if (open && !field.options.nested && (field.relation?.kind === 'oneToMany' || (options.nested && !isToMany(field)))) {
    const fix = `Give it "nested: true" in the model, or "readOnly: true" in the form's fieldOptions.`;
    throw new Error(`A form cannot edit the records of ${field.owner}.${field.name}, because it is not nested. ${fix}`);
  }
  const relation = creatable || updatable ? field.relation : undefined;
  const nested = relation && planNested(field, options, source.through, context);
  const isChoice = relation && (!nested || relation.kind === 'manyToMany');
  return {
    field,
    collection: source.collection,
    siblings: source.known,
    options,
    route: [...source.through, field].map(({ name }) => name),
    creatable,
    updatable,
    inNestedRecord: source.through.slice(-1).some((each) => !isToMany(each)),
    nested,
    related: isChoice ? new RelatedOptions(field, relation.target, options, context) : undefined,
  };
}

function planBlock(source: BlockSource, context: ModelContext): BlockPlan {
  const { collection, selection, known, through, without } = source;
  checkNames(source);
  const byDefault = (field: Field): boolean =>
    (source.creatable.includes(field) || source.updatable.includes(field)) &&
    (!field.relation || (field.relation.owner && field.relation.kind !== 'oneToMany') || Boolean(field.options.nested));
  const names = selectFields(selection, () => [...known.values()].filter(byDefault).map(({ name }) => name));
  const fields = names
    .flatMap((name) => (without.includes(name) ? [] : (known.get(name) ?? [])))
    // A tree nests its own relation, which has to end somewhere.
    .filter((field) => collection.canSee(field, context) && through.indexOf(field) === through.lastIndexOf(field))
    .map((field) => planField(field, source, context));
  const discriminator = fields.some(({ field }) => field.subtypes)
    ? [...known.values()].find((field) => field.discriminator)
    : undefined;
  const version = [...known.values()].find((field) => field.version && collection.canSee(field, context));
  return { collection, selection, fields, discriminator, version };
}

/** Decides which fields an action's form has for this caller. `stored`: it edits a record that exists. */
export function planForm(
  action: Action,
  selection: Selected,
  { stored, preset = {} }: { readonly stored: boolean; readonly preset: Values | undefined },
  context: ModelContext,
): BlockPlan {
  const { collection } = action;
  const writable = action.fields(context);
  const source: BlockSource = {
    collection,
    selection,
    known: action.editsRecord ? collection.allFields : new Map(writable.map((field) => [field.name, field])),
    creatable: stored ? [] : writable,
    updatable: stored ? writable : [],
    without: Object.keys(preset),
    through: [],
  };
  return planBlock(source, context);
}

/** The plans of a block's fields, at every depth. */
export function allPlans({ fields }: BlockPlan): FieldPlan[] {
  return fields.flatMap((plan) => (plan.nested ? [plan, ...allPlans(plan.nested)] : plan));
}

/** What the form's own options allow each relation to be set to, for the action to enforce. */
export function conditionsOf(plan: BlockPlan): ActionCall['conditions'] {
  const narrowed = allPlans(plan).filter(({ related }) => related?.condition);
  return Object.fromEntries(narrowed.map(({ route, related }) => [route.join('.'), related?.condition]));
}

export function takesUploads(plan: BlockPlan): boolean {
  return allPlans(plan).some(({ field }) => field.type.storage === 'file');
}
