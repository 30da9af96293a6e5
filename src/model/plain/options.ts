import type { output, ZodObject } from 'zod';
import type { CollectionOptions } from '../collection-options.ts';
import type { ModelContext } from '../context.ts';
import type { FieldOptions } from '../field.ts';
import type { Condition, Operator } from '../query.ts';
import type { Key } from '../record.ts';
import type { CustomAction } from '../write/actions/custom-action.ts';

type Awaitable<V> = V | Promise<V>;
export type NameOf<S extends ZodObject> = keyof output<S> & string;

/** What `page` is asked for. All parts must hold. */
export interface PageRequest<T = Record<string, unknown>> {
  /** Only the items with these keys, if it is given. */
  readonly keys: readonly Key[] | undefined;
  /** Each word must occur in one of `searchFields`, in any case. */
  readonly words: readonly string[];
  readonly searchFields: readonly (keyof T & string)[];
  readonly filters: readonly { readonly field: keyof T & string; readonly op: Operator; readonly value: unknown }[];
  /** The caller's row scope and the app's own conditions: predicates, or values to equal. */
  readonly where: readonly Condition[];
  /** It ends with the key. */
  readonly sort: readonly { readonly field: keyof T & string; readonly descending: boolean }[];
  /** Undefined for all, and 0 where only the total is wanted. */
  readonly limit: number | undefined;
  readonly offset: number;
}

export interface PageResult<T> {
  readonly items: readonly T[];
  /** How many items match, on all pages. */
  readonly total: number;
}

/** A collection over something that is not a database. It needs `list` or `page`. */
export interface PlainCollectionOptions<S extends ZodObject, G extends NameOf<S> = never, A extends string = never>
  extends CollectionOptions<output<S>> {
  readonly name: string;
  /** One item. Its members become the fields, and its refinements rules across fields. */
  readonly schema: S;
  /** The field or fields that tell items apart. Without one, the collection is only listed. */
  readonly key?: NameOf<S> | readonly NameOf<S>[];
  /** The fields that the store fills in, such as a serial key. They are shown and never edited. */
  readonly generated?: readonly G[];
  readonly fields?: { readonly [K in NameOf<S>]?: FieldOptions<output<S>, NonNullable<output<S>[K]>> };
  readonly actions?: Readonly<Record<A, CustomAction<output<S>>>>;

  /** Every item. Viewstack searches, filters, sorts and pages them. */
  list?(context: ModelContext): Awaitable<Iterable<output<S>>>;
  /** In place of `list`, for a store that can do that work itself. */
  page?(request: PageRequest<output<S>>, context: ModelContext): Awaitable<PageResult<output<S>>>;
  /** Stores a new item. Where the key is generated, it returns the item. */
  create?(values: [G] extends [never] ? output<S> : Omit<output<S>, G>, context: ModelContext): unknown;
  /** Stores the changes to an item, which is the object that `list` or `page` gave. */
  update?(item: output<S>, changes: Partial<output<S>>, context: ModelContext): unknown;
  delete?(item: output<S>, context: ModelContext): unknown;
  /** Runs an action all or nothing, if the store can. */
  transaction?<R>(work: () => Promise<R>, context: ModelContext): Promise<R>;
}

export type Item = Record<string, unknown>;

/** The options, once the compiler has checked the app's names. */
export type AnyPlainOptions = PlainCollectionOptions<ZodObject, string, string>;
