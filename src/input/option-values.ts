import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { InputError } from '../model/errors.ts';
import { type Field, isToMany } from '../model/field.ts';
import { optionValueMistake } from '../model/option-value.ts';
import type { Filter } from '../model/query.ts';
import type { ModelObject } from '../model/record.ts';

/** Starts the value of a record whose column is empty, or holds what a control would alter. Its key follows. */
const BY_KEY = '@key:';
const UNFIT = /^$|^@key:|^\s|\s$|\p{Cc}/u;

function goesByValue(relation: Field): boolean {
  return relation.options.optionValue !== undefined && !isToMany(relation);
}

/** What a relation's input takes for the record with this segment, where only that is known. */
export function valueByKey(relation: Field | undefined, segment: string): string {
  return relation && goesByValue(relation) ? BY_KEY + segment : segment;
}

/** With `optionValue`: turns records into what their options send, and back. */
export class OptionValues {
  /** Undefined for a caller who may not see it, whose options then all go by their keys. */
  readonly field: Field | undefined;
  readonly #context: ModelContext;
  readonly #values = new Map<string, string>();
  readonly #segments = new Map<string, string>();

  constructor(field: Field | undefined, context: ModelContext) {
    this.field = field;
    this.#context = context;
  }

  /** Undefined without the option. */
  static of(relation: Field, target: Collection, context: ModelContext): OptionValues | undefined {
    if (!goesByValue(relation)) return undefined;
    const mistake = optionValueMistake(relation);
    if (mistake) throw new Error(`${relation.owner}.${relation.name}.optionValue: ${mistake}`);
    return new OptionValues(target.visiblePath(relation.options.optionValue ?? '', context)?.field, context);
  }

  note({ segment, values }: ModelObject): void {
    const value = String((this.field && values[this.field.name]) ?? '');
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
    if (!field) return undefined;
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
