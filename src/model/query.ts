import type { Behind, DataKey, PropertyAt, Related } from './domain.ts';
import type { Field } from './field.ts';
import type { Key, KeyPart, ModelObject } from './record.ts';
import type { AsWritten } from './wrong-values.ts';

/** A field of `T`, or a dotted path through its to-one relations and embeddables. */
export type FieldPath<T, Depth extends unknown[] = []> = unknown extends T
  ? string
  : Depth['length'] extends 4
    ? never
    : T extends object
      ? { [K in DataKey<T>]: K | `${K}.${FieldPath<Behind<NonNullable<T[K]>>, [...Depth, 0]>}` }[DataKey<T>]
      : never;

/** A property of `T`, or of an embeddable in it. Types cannot tell those from relations: the model does, as it runs. */
export type OwnField<T> = FieldPath<T, [0]>;

/** A field path, with `-` in front for descending order. */
export type SortKey<T> = FieldPath<T> | `-${FieldPath<T>}`;

type Comparison = { readonly [operator: `$${string}`]: AsWritten };

/**
 * Lets in a value that has MikroORM's own type for a query, which MikroORM has checked. Only such a type declares this
 * operator beside field names, so an object literal still has to pass as one of the other forms.
 */
type OrmQuery = { readonly $hasSomeKeys?: unknown };

/** A `FilterQuery` may also be a bare key, or a list of keys or of conditions, of which any may hold. */
type Tests<Named> = Named | OrmQuery | Exclude<KeyPart, boolean> | RegExp | readonly Tests<Named>[];

type AnyCondition = object | string | number | bigint;

/** Nothing, once `T` is known. Until it is, this keeps a condition's literals from being widened. */
type Meanwhile<T> = [T] extends [never] ? Readonly<Record<string, AsWritten>> : never;

/** What may be asked of the records behind a property: conditions on them, or comparisons of their keys. */
type RelatedTest<T> = FieldTests<T> & {
  readonly [Q in '$some' | '$none' | '$every']?: Tests<RelatedTest<T>> | undefined;
} & Comparison;

type Test<R> = unknown extends R ? AsWritten : Tests<RelatedTest<R> | R | { unwrap(): R } | boolean> | null | undefined;

type FieldTests<T> = {
  readonly [N in OwnField<T> | '$and' | '$or' | '$not']?: N extends '$and' | '$or'
    ? readonly Tests<FieldTests<T>>[]
    : N extends '$not'
      ? Tests<FieldTests<T>>
      : Test<Related<PropertyAt<T, N>>>;
};

/** A condition that is not a function. Its field names are checked here, and enum values where it is given. */
export type Where<T> = unknown extends T ? AnyCondition : Tests<FieldTests<T>> | Meanwhile<T>;

/**
 * A condition in the source's own terms: a MikroORM `FilterQuery` for entities, and for a hand-written collection a
 * predicate or the values to equal. It comes from an app's code, so it may name hidden fields.
 */
export type Condition<T = unknown> = unknown extends T ? AnyCondition : Tests<FieldTests<T>> | ((item: T) => unknown);

/** A condition that a function gives. It may compare a relation with an `unknown`, such as one of `user.values`. */
export type GivenCondition<T> = unknown extends T
  ? AnyCondition
  : Tests<{ readonly [N in keyof FieldTests<T>]?: AsWritten }> | ((item: T) => unknown) | Meanwhile<T>;

/** The names in the condition `C` that are not fields of `T`. A type with every logical operator is no literal's. */
type Strays<C, T, Depth extends unknown[] = []> = unknown extends C | T
  ? never
  : Depth['length'] extends 8
    ? never
    : C extends readonly (infer Each)[]
      ? Strays<Each, T, [...Depth, 0]>
      : C extends Readonly<Record<string, unknown>>
        ? '$and' | '$or' | '$not' extends keyof C
          ? never
          : {
              [N in keyof C & string]: N extends `$${string}`
                ? Strays<C[N], T, [...Depth, 0]>
                : N extends OwnField<T>
                  ? Strays<C[N], Related<PropertyAt<T, N>>, [...Depth, 0]>
                  : N;
            }[keyof C & string]
        : never;

type Settled<C> = [Extract<C, PromiseLike<unknown>>] extends [never] ? unknown : unknown extends C ? unknown : never;

/**
 * The compiler lets a function return more properties than its type has. So where it can infer what one returns, as
 * `C`, this refuses a promise, and the names that are not fields of `T`.
 */
export type Checked<C, T> = [Strays<C, T>] extends [never] ? Settled<C> : { readonly unknownField: Strays<C, T> };

/**
 * `in` takes an array. `empty` takes a boolean, and matches NULL, `''` and a to-many relation with no records.
 * `contains` ignores case. On a relation, `eq` and `in` take keys; on a to-many one, any related record may match.
 */
export type Operator = 'eq' | 'in' | 'lt' | 'lte' | 'gt' | 'gte' | 'contains' | 'empty';

export interface Filter<T = unknown> {
  readonly field: FieldPath<T>;
  readonly op: Operator;
  readonly value: AsWritten;
}

/** @internal A one-to-one relation that leads to the selected collection, and the records that count as free anyway. */
export interface FreeFor {
  readonly field: Field;
  readonly held: readonly Key[];
}

/** Which records. All parts must hold, and so must the caller's row scope. */
export interface Selection<T = unknown> {
  readonly keys?: readonly Key[] | undefined;
  /** Each word must occur in one of `searchFields`, in any case. */
  readonly search?: string | undefined;
  /** By default, the text fields and the labels of to-one relations. */
  readonly searchFields?: readonly FieldPath<T>[] | undefined;
  readonly filters?: readonly Filter<T>[] | undefined;
  readonly where?: readonly Condition<T>[] | undefined;
  /** Only the records that `field`, a relation of another collection, reaches from that collection's record `key`. */
  readonly relatedTo?: { readonly field: Field; readonly key: Key } | undefined;
  /**
   * With `softDelete`: read `only` the records in the trash, or `include` them. By default they are left out.
   * @example await model.Book.count({ trashed: 'only' });
   */
  readonly trashed?: 'only' | 'include' | undefined;
  /** @internal `search` looks in all that the label shows. A source that cannot do that uses `searchFields`. */
  readonly searchesLabel?: boolean | undefined;
  /** @internal Only the records that this relation has not taken yet. */
  readonly freeFor?: FreeFor | undefined;
}

/**
 * @example
 * await model.Book.list({
 *   fields: ['title', 'author.name'],
 *   filters: [{ field: 'price', op: 'lte', value: '10' }],
 *   sort: ['-addedAt'],
 *   limit: 20,
 * });
 */
export interface Query<T = unknown> extends Selection<T> {
  /** What to read, beside the key and the label. By default, every field that the caller may see but to-many ones. */
  readonly fields?: readonly FieldPath<T>[] | undefined;
  /** Read only the start of long text. */
  readonly excerpts?: boolean | undefined;
  /** A relation sorts by its label. The key always breaks ties. */
  readonly sort?: readonly SortKey<T>[] | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
  /** Keyset paging: the records after a page's `endCursor`. */
  readonly after?: string | undefined;
  /** Keyset paging: the records before a page's `startCursor`. The empty string means the end of the list. */
  readonly before?: string | undefined;
  /** @internal `countRest` may be asked to count the list this far. A source can then count in the same statement. */
  readonly countTo?: number | undefined;
}

export interface Page<T = unknown> {
  readonly records: readonly ModelObject<T>[];
  /** Whether `limit` cut the list short: at its end, or with `before` at its start. */
  readonly hasMore: boolean;
  /** Undefined on an empty page, and where the source has no keyset paging. */
  readonly startCursor: string | undefined;
  readonly endCursor: string | undefined;
  /** @internal Counts the records after this page, up to `limit`. It is there where that is quicker than counting all. */
  readonly countRest?: ((limit: number) => Promise<number>) | undefined;
}

/** A field path that has been checked against what the caller may see. The same object for the same path. */
export interface ResolvedPath {
  readonly path: string;
  /** The to-one relations on the way. */
  readonly through: readonly Field[];
  readonly field: Field;
}
