import type { ZodObject, ZodType } from 'zod';
import type { Collection } from '../../collection.ts';
import { decide, type ModelContext } from '../../context.ts';
import { InputError } from '../../errors.ts';
import { type Field, type FieldFacts, isToMany } from '../../field.ts';
import type { Values } from '../../record.ts';
import { collectionMeant } from '../../relation-to.ts';
import { fieldsFromSchema, relationIn } from '../../schema-fields.ts';
import { issueMessage } from '../../types/values.ts';
import type { Save } from '../save.ts';
import { isEmpty, isOnlySpaces, needsArray, own, requiredMessage, toValues } from '../shapes.ts';
import { readChosen } from './chosen-records.ts';
import type { CustomAction } from './custom-action.ts';
import { checkInput, judgeInput } from './dependent-input.ts';

function relationFacts(collection: Collection, member: ZodType): Partial<FieldFacts> {
  const chosen = relationIn(member);
  if (!chosen) return {};
  const target = collectionMeant(collection, chosen.target);
  const kind = chosen.many ? 'manyToMany' : 'manyToOne';
  return { type: chosen.many ? 'collection' : 'relation', relation: { kind, owner: true, target } };
}

/** What a custom action asks for. */
export class ActionInput {
  readonly #fields: readonly Field[];
  readonly #original: ZodObject | undefined;
  /** The action's own, with each member as the field's options have it. It keeps the object's refinements. */
  readonly #schema: ZodObject | undefined;

  constructor(collection: Collection, action: string, { input, fields }: CustomAction) {
    const owner = `${collection.name}.${action}`;
    this.#fields = input
      ? fieldsFromSchema(owner, input, fields, (name) => relationFacts(collection, input.shape[name]))
      : [];
    const making = this.#fields.find(({ options }) => options.allowNew || options.nested);
    if (making) throw new Error(`${owner}.${making.name} only chooses records, so it takes no "allowNew" or "nested".`);
    this.#original = input;
    const member = ({ schema, nullable, options }: Field): ZodType =>
      nullable && options.schema ? schema.nullish() : schema;
    this.#schema = input?.safeExtend(Object.fromEntries(this.#fields.map((field) => [field.name, member(field)])));
  }

  fields(context: ModelContext): Field[] {
    const closed = ({ options, relation }: Field): boolean =>
      decide(options.hidden ?? false, context) ||
      decide(options.readOnly ?? false, context) ||
      relation?.target.canRead(context) === false;
    return this.#fields.filter((field) => !closed(field));
  }

  /** The input as `apply` takes it. If it has issues, the save gets them. */
  async read(save: Save, input: Values): Promise<object> {
    const { context, issues } = save;
    const offered = this.fields(context);
    for (const [name, value] of Object.entries(input)) {
      if (value !== undefined && !offered.some((field) => field.name === name))
        save.report([name], 'write.unknown_field');
    }
    const given: [string, unknown][] = [];
    const sent = offered.map(({ name }) => [name, own(input, name)] as const);
    const verdicts = await judgeInput(
      save,
      this.#fields,
      toValues([...sent, ...Object.entries(save.call.preset ?? {})]),
    );
    const claimed: [string, unknown][] = [];
    const checked = new Map<string, unknown>();
    for (const field of this.#fields) {
      const preset = own(save.call.preset, field.name);
      if (preset === undefined && verdicts.get(field)?.applies === false) continue;
      const typed = offered.includes(field) ? own(input, field.name) : undefined;
      const value = preset === undefined ? await this.#typed(save, field, typed) : preset;
      if (value === undefined) continue;
      const chosen =
        field.relation && value !== null
          ? await readChosen(save, field, value)
          : { value, checked: undefined, records: value };
      if (!chosen) continue;
      given.push([field.name, chosen.value]);
      checked.set(field.name, chosen.checked);
      claimed.push([field.name, chosen.records]);
    }
    await checkInput(save, verdicts, toValues(claimed));
    const parsed = await this.#schema?.safeParseAsync(toValues(given));
    const refused = new Set(issues.map(({ path }) => path[0]));
    for (const issue of parsed?.error?.issues ?? []) {
      const path = issue.path.map((step) => (typeof step === 'number' ? step : String(step)));
      if (refused.has(path[0])) continue;
      const field = path.length === 1 ? this.#fields.find(({ name }) => name === path[0]) : undefined;
      const missing =
        field && (issue.code !== 'custom' || field.relation) && !given.some(([name]) => name === field.name);
      const message = issueMessage(issue, context.locale);
      const stock =
        field?.relation || ['types.required', 'types.choice'].some((id) => context.locale.t(id) === message);
      issues.push({ path, message: missing && stock ? context.locale.t(requiredMessage(field)) : message });
    }
    const values = parsed?.data ?? toValues(given);
    for (const { name, options } of this.#fields) {
      const value = own(values, name);
      if (value === undefined || value === null || issues.some(({ path }) => path[0] === name)) continue;
      const message = await options.check?.(checked.get(name) ?? value, context);
      if (message) save.report([name], message);
    }
    return parsed?.data ?? {};
  }

  /** What the schema is given for one input. An emptied one is whichever of null, absent and `''` it accepts. */
  async #typed(save: Save, field: Field, value: unknown): Promise<unknown> {
    const { name, options, choices } = field;
    if (value instanceof InputError) return void save.issues.push({ path: [name], message: value.message });
    if (isOnlySpaces(field, value)) return this.#typed(save, field, '');
    if (value !== undefined && !isEmpty(field, value)) {
      if (options.choices && !choices?.some((choice) => choice.value === value)) save.report([name], 'types.choice');
      return value;
    }
    if (options.required) return void save.report([name], requiredMessage(field));
    if ((needsArray(field) || (isToMany(field) && !field.nullable)) && !field.hasDefault) return [];
    if (value === undefined || options.ignoreIfEmpty) return undefined;
    if (value === '' && (options.nullIfEmpty === false || (options.required === false && !field.nullable))) return '';
    const member: ZodType = this.#original?.shape[name];
    return field.nullable && (await member.safeParseAsync(null)).success ? null : undefined;
  }
}
