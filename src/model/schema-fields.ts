import { isDeepStrictEqual } from 'node:util';
import { type ZodObject, type ZodType, z } from 'zod';
import {
  type Choice,
  defineField,
  type Field,
  type FieldFacts,
  type FieldOptions,
  readable,
  toChoice,
} from './field.ts';
import { targetOfSchema } from './relation-to.ts';
import type { BuiltInTypeName } from './types/built-in.ts';

type AnyZodType = z.core.$ZodTypes;

const BY_FORMAT = new Map<unknown, BuiltInTypeName>([
  ['email', 'email'],
  ['url', 'url'],
  ['uuid', 'uuid'],
  ['guid', 'uuid'],
  ['date', 'date'],
  ['time', 'time'],
  ['datetime', 'datetime'],
]);

const BY_KIND = new Map<string, BuiltInTypeName>([
  ['bigint', 'bigint'],
  ['boolean', 'boolean'],
  ['date', 'datetime'],
  ['file', 'file'],
  ['template_literal', 'string'],
]);

/** A schema and those that it wraps, outermost first. Of a pipe, the side that takes the input counts. */
function layersOf(schema: z.core.$ZodType): AnyZodType[] {
  const { def } = (schema as AnyZodType)._zod;
  let inner: z.core.$ZodType | undefined;
  if (def.type === 'pipe') inner = def.in._zod.def.type === 'transform' ? def.out : def.in;
  else if (def.type === 'lazy') inner = def.getter();
  else if ('innerType' in def) inner = def.innerType;
  return [schema as AnyZodType, ...(inner ? layersOf(inner) : [])];
}

function choicesOf(schema: AnyZodType): Choice[] | undefined {
  const { def, values } = schema._zod;
  const names = new Map<unknown, string>(
    def.type === 'enum' ? Object.entries(def.entries).map(([name, value]) => [value, name]) : [],
  );
  const choices = [...(values ?? [])].filter((value) => typeof value === 'string' || typeof value === 'number');
  if (choices.length === 0) return undefined;
  return choices.map((value) => {
    const name = typeof value === 'number' ? names.get(value) : undefined;
    return name === undefined ? toChoice(value) : { value, label: readable(name) };
  });
}

function typeFacts(schema: AnyZodType): FieldFacts {
  const { def, values } = schema._zod;
  const choices = choicesOf(schema);
  if (choices) return { type: 'enum', choices };
  if (values?.has(true) || values?.has(false)) return { type: 'boolean' };
  if (def.type === 'string') {
    const { format, maxLength } = schema as z.ZodString;
    return { type: BY_FORMAT.get(format) ?? 'string', maxLength: maxLength ?? undefined };
  }
  if (def.type === 'number') {
    const { isInt, minValue, maxValue } = schema as z.ZodNumber;
    const bound = (limit: number | null): number | undefined =>
      limit !== null && Math.abs(limit) < Number.MAX_SAFE_INTEGER ? limit : undefined;
    return { type: isInt ? 'integer' : 'number', min: bound(minValue), max: bound(maxValue) };
  }
  if (def.type === 'array') {
    const item = typeFacts(layersOf(def.element).at(-1) as AnyZodType);
    return item.type === 'json' || item.type === 'array'
      ? { type: 'json' }
      : { ...item, type: 'array', itemType: item.type };
  }
  return { type: BY_KIND.get(def.type) ?? 'json' };
}

/** Zod hides whether a default is a function, so one counts as a constant if it is the same twice and is no date. */
function defaultFacts(layers: readonly AnyZodType[]): Partial<FieldFacts> {
  const def = layers.map((layer) => layer._zod.def).find((def) => def.type === 'default' || def.type === 'prefault');
  if (!def) return {};
  const value = def.defaultValue;
  return {
    hasDefault: true,
    default: !(value instanceof Date) && isDeepStrictEqual(value, def.defaultValue) ? value : undefined,
  };
}

function fieldFromSchema(
  owner: string,
  name: string,
  schema: ZodType,
  known: Partial<FieldFacts>,
  options: FieldOptions<unknown> = {},
): Field {
  const layers = layersOf(schema);
  const core = layers.at(-1) as AnyZodType;
  const meta: z.core.GlobalMeta & Partial<Pick<FieldFacts, 'type'>> = Object.assign(
    {},
    ...layers.toReversed().map((layer) => z.globalRegistry.get(layer)),
  );
  const derived = typeFacts(core);
  const facts: FieldFacts = {
    ...derived,
    ...defaultFacts(layers),
    type: meta.type ?? derived.type,
    label: meta.title,
    help: meta.description,
    nullable: layers.some(({ _zod: { def } }) => def.type === 'optional' || def.type === 'nullable'),
    ...known,
  };
  // A form gives a Date, and `z.iso.datetime()` wants its text.
  const own =
    derived.type === 'datetime' && core._zod.def.type === 'string'
      ? z.preprocess((value) => (value instanceof Date ? value.toJSON() : value), schema)
      : schema;
  const checked = typeof options.schema === 'function' ? options.schema(own) : (options.schema ?? own);
  return defineField(owner, name, facts, { ...options, schema: checked });
}

/** What `relationTo` was given for a member, which may be an array of such records. */
export function relationIn(member: ZodType): { readonly target: object; readonly many: boolean } | undefined {
  const core = layersOf(member).at(-1) as AnyZodType;
  const { def } = core._zod;
  const many = def.type === 'array';
  const target = targetOfSchema(many ? (layersOf(def.element).at(-1) as AnyZodType) : core);
  return target && { target, many };
}

/** A field for each member of a zod object, checked by that member's own schema. `factsOf` adds what no schema says. */
export function fieldsFromSchema(
  owner: string,
  schema: ZodObject,
  options: Readonly<Record<string, FieldOptions<unknown> | undefined>> = {},
  factsOf: (name: string) => Partial<FieldFacts> = () => ({}),
): Field[] {
  const names = Object.keys(schema.shape);
  const stray = Object.keys(options).find((name) => !names.includes(name));
  if (stray !== undefined) {
    throw new Error(
      `${owner} has options for "${stray}", which is not in its schema. Its fields: ${names.join(', ')}.`,
    );
  }
  return names.map((name) =>
    fieldFromSchema(
      owner,
      name,
      schema.shape[name],
      factsOf(name),
      Object.hasOwn(options, name) ? options[name] : undefined,
    ),
  );
}
