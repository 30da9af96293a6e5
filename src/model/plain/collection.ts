import { type output, type ZodObject, z } from 'zod';
import type { Action } from '../action.ts';
import { Collection } from '../collection.ts';
import type { CollectionDefinition, CollectionOptions } from '../collection-options.ts';
import type { Field } from '../field.ts';
import type { KeyKind } from '../key.ts';
import { fieldsFromSchema } from '../schema-fields.ts';
import { trashMistakes } from '../trash.ts';
import type { StorageKind } from '../types/field-type.ts';
import { issueMessage } from '../types/values.ts';
import type { ActionNoting } from '../write/actions/custom-action.ts';
import { EVERYTHING, type Finder, listFinder, pageFinder } from './finders.ts';
import { Items } from './items.ts';
import type { AnyPlainOptions, NameOf, PlainCollectionOptions } from './options.ts';
import { plainSource } from './source.ts';
import { plainWriter } from './writer.ts';

const KEY_KINDS: Partial<Record<StorageKind, KeyKind>> = {
  integer: 'integer',
  bigint: 'integer',
  number: 'number',
  decimal: 'number',
  uuid: 'uuid',
  boolean: 'boolean',
  date: 'date',
  datetime: 'datetime',
};

class PlainCollection extends Collection {
  readonly #absent: readonly string[];
  #offered: Record<string, Action> | undefined;

  constructor(definition: CollectionDefinition, absent: readonly string[]) {
    super(definition);
    this.#absent = absent;
  }

  override get actions(): Readonly<Record<string, Action>> {
    this.#offered ??= Object.setPrototypeOf(
      Object.fromEntries(Object.entries(super.actions).filter(([name]) => !this.#absent.includes(name))),
      null,
    ) as Record<string, Action>;
    return this.#offered;
  }
}

/** The built-in actions for which the app gave neither a function nor an action of its own. */
function absentActions(options: AnyPlainOptions): string[] {
  const remove = options.softDelete === undefined ? options.delete : options.update;
  const needs = {
    create: options.create,
    update: options.update,
    delete: remove,
    deleteAll: remove ?? options.actions?.delete,
    restore: options.update,
    purge: options.delete,
  };
  return Object.entries(needs).flatMap(([name, given]) => (given || options.actions?.[name] ? [] : name));
}

function finderFor(items: Items): Finder {
  const { options } = items;
  if (options.list && !options.page) return listFinder(items, options.list.bind(options));
  if (options.page && !options.list) return pageFinder(items, options.page.bind(options));
  throw new Error(`The collection ${options.name} needs either a list() or a page() function.`);
}

/** Runs the refinements of the schema as a whole, and then the app's `validate`. */
function rulesAcrossFields(items: Items): CollectionOptions['validate'] {
  const { options } = items;
  const { checks = [] } = options.schema.def;
  if (checks.length === 0) return options.validate;
  const refinements = z.any().check(...(checks as z.core.$ZodCheck<unknown>[]));
  return async (values, context) => {
    // As in zod, refinements wait until every field is valid. One that was refused is undefined here.
    const sound = !Object.values(values).includes(undefined);
    const issues = (sound && (await refinements.safeParseAsync(await items.completed(values))).error?.issues) || [];
    const messages = issues.map((issue) => [String(issue.path[0] ?? ''), issueMessage(issue, context.locale)] as const);
    const own = await options.validate?.(values, context);
    const whole = typeof own === 'string' ? own : messages.find(([name]) => name === '')?.[1];
    return (
      whole ?? {
        ...Object.fromEntries(messages),
        ...Object.fromEntries(Object.entries(own ?? {}).filter(([, message]) => message)),
      }
    );
  };
}

/**
 * A collection over something that is not a database. It gets the same screens, rules and actions.
 *
 * @example
 * const Branch = collection({
 *   name: 'Branch',
 *   schema: z.object({ code: z.string(), town: z.string() }),
 *   key: 'code',
 *   list: () => [{ code: 'N', town: 'Northport' }],
 * });
 */
export function collection<
  S extends ZodObject,
  const G extends NameOf<S> = never,
  A extends string = never,
  I = unknown,
>(
  given: PlainCollectionOptions<S, G, A> & {
    readonly actions?: { readonly [N in keyof I]: ActionNoting<output<S>, I[N]> };
  },
): Collection<output<S>, A, I> {
  const options = given as unknown as AnyPlainOptions;
  const { name, generated = [] } = options;
  const keyNames = [options.key ?? []].flat();
  const fields = fieldsFromSchema(name, options.schema, options.fields, (field) => ({
    primary: keyNames.includes(field),
    generated: generated.includes(field),
  }));
  const named = (wanted: string): Field => {
    const field = fields.find((field) => field.name === wanted);
    if (field) return field;
    throw new Error(`${name} has no field "${wanted}". Its fields: ${fields.map((field) => field.name).join(', ')}.`);
  };
  generated.forEach(named);
  if (keyNames.length === 0 && (options.create || options.update || options.delete)) {
    throw new Error(`The collection ${name} can be written, so it needs a key: the field that tells its items apart.`);
  }
  const items = new Items(options, fields, keyNames.map(named));
  const find = finderFor(items);
  const validate = rulesAcrossFields(items);
  const made: Collection = new PlainCollection(
    {
      name,
      fields: () => fields,
      keyKinds: items.keyFields.map(({ type }) => KEY_KINDS[type.storage ?? 'string'] ?? 'string'),
      source: plainSource(items, find, () => made),
      writer: plainWriter(items, find, () => made),
      customActions: options.actions,
      isPlain: true,
      load: async (key, context) => (await find({ ...EVERYTHING, keys: [key] }, context)).items[0],
      options: { ...(options as CollectionOptions), validate },
    },
    absentActions(options),
  );
  const [mistake] = trashMistakes(made);
  if (mistake) throw new Error(mistake);
  return made as Collection<output<S>, A, I>;
}
