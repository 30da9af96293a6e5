import type { Opt } from '@mikro-orm/core';
import type { Collection } from '../model/collection.ts';
import type { CollectionOptions } from '../model/collection-options.ts';
import type { ModelContext } from '../model/context.ts';
import type { EntityOf, PropertyAt, Related } from '../model/domain.ts';
import type { FieldOptions } from '../model/field.ts';
import type { Checked, OwnField } from '../model/query.ts';
import type { BuiltInTypeName } from '../model/types/built-in.ts';
import type { FieldType } from '../model/types/field-type.ts';
import type { ActionNoting, CustomAction } from '../model/write/actions/custom-action.ts';

/** Collections by name: what `reflect` returns, and what an app may add its hand-written ones to. */
// biome-ignore lint/suspicious/noExplicitAny: a Collection both takes and gives its T, so no other type admits them all.
export type Model = Readonly<Record<string, Collection<any, never>>>;

/** A read-only field that has no property. */
export type ComputedField<T = unknown> = Pick<FieldOptions<T>, 'label' | 'help' | 'hidden' | 'choices'> & {
  readonly type: BuiltInTypeName | FieldType;
  /** Decimals: the number of places. What `sql` gives is rounded to it. */
  readonly scale?: number;
} & (
    | {
        /** An SQL expression, given the alias of the entity's table. The field can be sorted and filtered. */
        readonly sql: (table: string) => string;
        readonly get?: never;
      }
    | { readonly get: (entity: T, context: ModelContext) => unknown; readonly sql?: never }
  );

/** The model knows a to-many relation as its count. */
type Counted<V> = V extends { getItems(): unknown; loadCount(): unknown } ? number : Unbranded<V>;

/** An enum with a default has MikroORM's mark on its values, and a marked value cannot name a property. */
type Unbranded<V> = V extends string | number ? (V extends infer Plain & Opt.Brand ? Plain : V) : V;

/** `T` with the computed fields named `C`. */
export type WithComputed<T, C extends PropertyKey> = [C] extends [never] ? T : T & { readonly [N in C]: unknown };

/** What an app may say about an entity `T` whose computed fields are named `C`. */
export interface ReflectOptions<T = unknown, C extends PropertyKey = never>
  extends CollectionOptions<WithComputed<T, C>> {
  readonly fields?: {
    readonly [N in OwnField<T>]?: FieldOptions<T, Counted<PropertyAt<T, N>>, Related<PropertyAt<T, N>>>;
  };
  readonly computed?: Readonly<Record<string, ComputedField<T>>>;
  readonly actions?: Readonly<Record<string, CustomAction<T>>>;
}

/** `ReflectOptions` once the compiler has checked them. */
export interface UncheckedOptions extends CollectionOptions {
  readonly fields?: Readonly<Record<string, FieldOptions<unknown> | undefined>> | undefined;
  readonly computed?: Readonly<Record<string, ComputedField>> | undefined;
  readonly actions?: Readonly<Record<string, CustomAction>> | undefined;
}

type NamesIn<Found, K> = K extends keyof Found ? (unknown extends Found[K] ? never : keyof Found[K] & string) : never;

/** The later parts let the compiler collect each entity's computed fields `C`, its actions `A` and its scope `S`. */
export type ModelOptions<E, C, A, S> = {
  readonly [K in keyof E]?: NoInfer<ReflectOptions<EntityOf<E[K]>, NamesIn<C, K>>>;
} & {
  readonly [K in keyof C]: {
    readonly computed?: { readonly [N in keyof C[K]]: ComputedField<EntityOf<E[K & keyof E]>> };
  };
} & {
  readonly [K in keyof A]: {
    readonly actions?: { readonly [N in keyof A[K]]: ActionNoting<EntityOf<E[K & keyof E]>, A[K][N]> };
  };
} & {
  readonly [K in keyof S]: {
    readonly access?: {
      scope?(context: ModelContext): S[K] & NoInfer<Checked<S[K], EntityOf<E[K & keyof E]>>>;
    };
  };
};

export type ReflectedModel<E, C, A> = {
  readonly [K in keyof E]: Collection<WithComputed<EntityOf<E[K]>, NamesIn<C, K>>, NamesIn<A, K>, A[K & keyof A]>;
};
