// The compiler's check of the enum values in conditions. A plain type cannot refuse 'opne' and still take any `string`,
// which correct programs pass. So a function infers its options as they were written, and these types look through them.
import type { PropertyAt, Related } from './domain.ts';

/** Takes what `unknown` does, but keeps the compiler from widening the literals in it. */
export type AsWritten =
  | ''
  | 0
  | readonly [AsWritten?, ...AsWritten[]]
  | { readonly [name: string]: AsWritten }
  | NonNullable<unknown>
  | null
  | undefined;

type Deeper<Depth extends unknown[]> = [...Depth, 0];

/** `X` if no value of it is one of `V`. A template gives the text of an `enum`'s member. */
type Apart<X extends string | number, V> = [X | V] extends [string] | [number]
  ? [(X & V) | (`${X}` & `${V & (string | number)}`)] extends [never]
    ? X
    : never
  : never;

/** What is wrong in `X`, a test of a property whose values are `V`. */
type WrongTest<X, V, Depth extends unknown[]> = Depth['length'] extends 8
  ? never
  : [NonNullable<X>] extends [string | number]
    ? Apart<NonNullable<X>, V>
    : X extends readonly unknown[]
      ? { [I in keyof X]: WrongTest<X[I], V, Deeper<Depth>> }[number]
      : { [N in keyof X & ('$eq' | '$ne' | '$in' | '$nin' | '$not')]-?: WrongTest<X[N], V, Deeper<Depth>> }[keyof X &
          ('$eq' | '$ne' | '$in' | '$nin' | '$not')];

type WrongFor<X, V, Depth extends unknown[]> = [V] extends [string | number]
  ? WrongTest<X, V, Depth>
  : WrongWithin<X, Related<V>, Depth>;

/** The wrong values in a condition on `T`, or in what a function gives as one. */
export type WrongIn<C, T> = WrongWithin<C extends (...parameters: never) => infer Given ? Given : C, T>;

type WrongWithin<C, T, Depth extends unknown[] = []> = unknown extends C | T
  ? never
  : Depth['length'] extends 8
    ? never
    : C extends (...parameters: never) => void
      ? never
      : C extends readonly (infer Each)[]
        ? WrongWithin<Each, T, Deeper<Depth>>
        : C extends object
          ? { [N in WrittenKey<C>]: WrongAt<C[N], T, N, Deeper<Depth>> }[WrittenKey<C>]
          : never;

type WrongAt<X, T, N, Depth extends unknown[]> = N extends `$${string}`
  ? WrongWithin<X, T, Depth>
  : WrongFor<X, PropertyAt<T, N>, Depth>;

/** An optional property belongs to a declared type, such as MikroORM's `FilterQuery`, which has had its own check. */
type WrittenKey<C> = { [N in keyof C]-?: C extends Readonly<Record<N, unknown>> ? N : never }[keyof C] &
  keyof C &
  string;

/** What the options `O` have under the name `N`, if that was written there. */
export type Under<O, N extends string> = O extends { readonly [K in N]: infer Value } ? Value : never;

type WrongFilter<F, T> = F extends { readonly op: 'eq' | 'in'; readonly field: infer N; readonly value: infer X }
  ? WrongAt<X, T, N, []>
  : never;

/** In the `where` and `filters` of a query. */
export type WrongInSelection<O, T> =
  WrongIn<Under<O, 'where'>, T> | (O extends { readonly filters: readonly (infer F)[] } ? WrongFilter<F, T> : never);

/** In the `where` of each relation of `T`, given the options by field. */
export type WrongInFields<ByField, T> = ByField extends object
  ? { [N in keyof ByField]-?: WrongIn<Under<ByField[N], 'where'>, Related<PropertyAt<T, N>>> }[keyof ByField]
  : never;

/**
 * Joined to the type of a parameter, it infers the argument as `O`, and refuses it if there are `Wrong` values. Inside a
 * generic function, where `Wrong` cannot be worked out yet, the compiler ignores the `any` and so lets the call pass.
 */
export type Refusing<O, Wrong> = ([O] extends [unknown] ? unknown : O) &
  NoInfer<
    ({ readonly fine: unknown } & Record<string, { readonly notAValueOfItsField: Wrong }>)[[
      unknown extends Wrong ? never : Wrong,
    ] extends [never]
      ? 'fine'
      : // biome-ignore lint/suspicious/noExplicitAny: see above.
        any]
  >;
