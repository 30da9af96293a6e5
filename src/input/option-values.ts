import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { InputError } from '../model/errors.ts';
import { type Field, isToMany } from '../model/field.ts';
import type { Filter } from '../model/query.ts';
import type { ModelObject } from '../model/record.ts';

/** Starts the value of a record whose column is empty, or holds what a control would alter. Its key follows. */
const BY_KEY = '@key:';
const UNFIT = /^$|^@key:|^\s|\s$|\p{Cc}/u;

/** With `optionValue`: turns records into what their options send, and back. */
export class OptionValues {
  readonly field: Field;
  readonly #context: ModelContext;
  readonly #values = new Map<string, string>();
  readonly #segments = new Map<string, string>();

  constructor(field: Field, context: ModelContext) {
    this.field = field;
    this.#context = context;
  }

  /** Undefined without the option, and for a caller who may not see its field, whose options then go by their keys. */
  static of(relation: Field, target: Collection, context: ModelContext): OptionValues | undefined {
    const name = isToMany(relation) ? undefined : relation.options.optionValue;
    const field = name === undefined ? undefined : target.visiblePath(name, context)?.field;
    return field && new OptionValues(field, context);
  }

  note({ segment, values }: ModelObject): void {
    const value = String(values[this.field.name] ?? '');
    if (UNFIT.test(value)) return;
    this.#values.set(segment, value);
    this.#segments.set(value, segment);
  }

  valueFor(segment: string): string {
    return this.#values.get(segment) ?? BY_KEY + segment;
  }

  /** Undefined until the record that has this value has been noted. */
  segmentOf(value: string): string | undefined {
    return value.startsWith(BY_KEY) ? value.slice(BY_KEY.length) : this.#segments.get(value);
  }

  /** Finds the records with these values. Undefined if the column could hold none of them. */
  filterFor(values: readonly string[]): Filter | undefined {
    const { field } = this;
    const possible = values.flatMap((text) => {
      try {
        const value = UNFIT.test(text) ? undefined : field.type.parse(text, field, this.#context.locale);
        return value !== undefined && field.type.schema(field).safeParse(value).success ? [value] : [];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
    return possible.length > 0 ? { field: field.name, op: 'in', value: possible } : undefined;
  }
}
