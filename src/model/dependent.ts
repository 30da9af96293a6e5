import { type ModelContext, verdictOf } from './context.ts';
import type { DataKey, IsRecord } from './domain.ts';
import type { Field } from './field.ts';
import type { Condition, GivenCondition } from './query.ts';
import type { Key, Values } from './record.ts';

type RuleValue<V> = V extends Uint8Array | { getItems(): unknown }
  ? never
  : V extends object
    ? IsRecord<V> extends true
      ? Key
      : V
    : V;

/** What a dependent field's rule is given. Whatever is empty or does not apply is null. A relation is its key. */
type RuleValues<S> = unknown extends S
  ? Values
  : [S] extends [never]
    ? Values
    : { readonly [K in DataKey<S>]: RuleValue<NonNullable<S[K]>> | null } & {
        readonly [embedded: `${string}.${string}`]: unknown;
      };

type Choosable<V, R> = unknown extends R
  ? [V] extends [string | number]
    ? readonly V[] | (string extends V ? object : number extends V ? object : never)
    : object
  : GivenCondition<R>;

/** How a field with a value `V`, or a relation to `R`, depends on the other values of `S`. */
export interface DependentOptions<S, V, R> {
  /**
   * Whether the field applies. If it does not, forms hide it, and it is neither checked nor written.
   * @example when: ({ kind }) => kind === 'bug'
   */
  when?(values: RuleValues<S>, context: ModelContext): boolean;
  /**
   * Whether it must have a value.
   * @example requiredWhen: ({ status }) => status === 'closed'
   */
  requiredWhen?(values: RuleValues<S>, context: ModelContext): boolean;
  /**
   * What may be chosen: some of an enum's values, or a condition on related records. `true` is all, `false` none.
   * @example choicesFor: ({ customer }) => ({ customer })
   */
  choicesFor?(values: RuleValues<S>, context: ModelContext): Choosable<V, R> | boolean | null | undefined;
}

/** What a field's rules say, for one record's values. */
export interface Verdict {
  readonly applies: boolean;
  readonly required: boolean;
  /** Enums: the values that may be chosen, if they are not all. */
  readonly values: readonly unknown[] | undefined;
  /** Relations: the condition on what may be chosen, if there is one. `false` is nothing. */
  readonly condition: Condition | false | undefined;
  /** The values that the rules looked at. While these stay the same, so does the verdict. */
  readonly reads: ReadonlyMap<string, unknown>;
}

export function isDependent({ options }: Field): boolean {
  return options.when !== undefined || options.requiredWhen !== undefined || options.choicesFor !== undefined;
}

/** Whether a rule may look at a field: a form and a save must both know its value before anything is written. */
export function canControl({ relation, type }: Field): boolean {
  const isMany = relation?.kind === 'oneToMany' || relation?.kind === 'manyToMany';
  return !isMany && !type.writeOnly && type.storage !== 'file';
}

function mistakeIn(field: Field): string | undefined {
  const { options, relation, type } = field;
  const isMany = relation?.kind === 'oneToMany' || relation?.kind === 'manyToMany';
  if (options.when && !field.nullable && !field.hasDefault && !isMany) {
    const fix = 'Make it nullable or optional, and add "required: true" if it is needed where it applies.';
    return `"when" needs a field that can be left out. ${fix}`;
  }
  if (!options.choicesFor) return undefined;
  if (!relation) return type.control === 'choice' ? undefined : '"choicesFor" needs an enum or a relation.';
  const makesRecords = options.allowNew || options.nested || relation.kind === 'oneToMany';
  return makesRecords ? '"choicesFor" needs a relation that is only chosen: not "nested" or "allowNew".' : undefined;
}

export function checkDependent(field: Field): void {
  const mistake = mistakeIn(field);
  if (mistake) throw new Error(`${field.owner}.${field.name}: ${mistake}`);
}

type FieldsByName = Pick<ReadonlyMap<string, Field>, 'get'>;

/** Asks the rules of one record's dependent fields. It keeps no answers, so the values may change between calls. */
export class Judge {
  readonly #fields: FieldsByName;
  readonly #valueOf: (field: Field) => unknown;
  readonly #context: ModelContext;

  constructor(fields: FieldsByName, read: (field: Field) => unknown, context: ModelContext) {
    this.#fields = fields;
    this.#valueOf = read;
    this.#context = context;
  }

  /** Asks only `when`, and notes in `reads` what that looks at. */
  applies(field: Field, reads = new Map<string, unknown>(), asking: readonly Field[] = []): boolean {
    if (!field.options.when) return true;
    if (asking.includes(field)) {
      const circle = [...asking.slice(asking.indexOf(field)), field].map(({ name }) => name).join(' > ');
      throw new Error(`${field.owner}.${field.name}: "when" depends on itself: ${circle}.`);
    }
    return verdictOf(field.options.when(this.#values(field, reads, [...asking, field]), this.#context));
  }

  verdict(field: Field): Verdict {
    const { options, relation } = field;
    const reads = new Map<string, unknown>();
    const applies = this.applies(field, reads);
    const values = this.#values(field, reads, []);
    const required = applies && (field.required || verdictOf(options.requiredWhen?.(values, this.#context)));
    const choices = applies && options.choicesFor ? (options.choicesFor(values, this.#context) ?? false) : true;
    const verdict = { applies, required, reads, values: undefined, condition: undefined };
    if (choices === true) return verdict;
    if (choices instanceof Promise || !(relation || choices === false || Array.isArray(choices))) {
      const wanted = relation ? 'a condition' : 'an array of values';
      throw new TypeError(`${field.owner}.${field.name}: "choicesFor" must give ${wanted}, and must not be async.`);
    }
    return relation
      ? { ...verdict, condition: choices }
      : { ...verdict, values: Array.isArray(choices) ? choices : [] };
  }

  #values(asker: Field, reads: Map<string, unknown>, asking: readonly Field[]): Values {
    const get = (_: Values, name: string | symbol): unknown => {
      if (typeof name === 'symbol') return undefined;
      const field = this.#fields.get(name);
      if (!field || !canControl(field)) {
        const why = field ? 'is a to-many relation, a file or a password' : 'is not a field';
        throw new Error(`${asker.owner}.${asker.name} depends on "${name}", which ${why}.`);
      }
      const value = this.applies(field, reads, asking) ? plain(field, this.#valueOf(field)) : null;
      reads.set(name, value);
      return value;
    };
    return new Proxy({}, { get });
  }
}

/** Whether a field applies to a record that has been read. Where its rule looks at a value that was not, it does. */
export function appliesTo(field: Field, values: Values, fields: FieldsByName, context: ModelContext): boolean {
  const reads = new Map<string, unknown>();
  const verdict = new Judge(fields, ({ name }) => values[name], context).applies(field, reads);
  return verdict || [...reads.keys()].some((name) => values[name] === undefined);
}

/** A record that has no key yet counts as none. */
function plain({ relation }: Field, value: unknown): unknown {
  if (value === undefined || value === null || value === '') return null;
  if (!relation || typeof value !== 'object' || Array.isArray(value)) return value;
  if (value instanceof Date || value instanceof Uint8Array) return value;
  const { key = null } = value as { key?: Key };
  return Array.isArray(key) && key.length === 0 ? null : key;
}
