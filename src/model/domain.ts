// What the compiler can tell about a domain type's properties. It cannot tell a to-one relation from an embeddable
// or from a typed JSON column, so whatever is built on these must allow for all three.

type Scalar = string | number | bigint | boolean | Date | Uint8Array | readonly unknown[];

/** The names of the properties of `T` that are not methods. */
// biome-ignore lint/complexity/noBannedTypes: any function at all, to leave methods out of the field names.
export type DataKey<T> = { [K in keyof T]-?: T[K] extends Function ? never : K }[keyof T] & string;

/** The object behind a property: a related entity (through a `Ref` too) or an embeddable. */
export type Behind<V> = V extends Scalar | Iterable<unknown> ? never : V extends { unwrap(): infer E } ? E : V;

/** What a to-many relation holds. */
export type Member<V> = V extends { getItems(): unknown } & Iterable<infer E> ? E : never;

/** The records that a property leads to, one or many. Unknown for any other property. */
export type Related<V> = unknown extends V
  ? unknown
  : [Member<V> | Extract<Behind<V>, object>] extends [never]
    ? unknown
    : Member<V> | Extract<Behind<V>, object>;

/** Whether `V` is a related record: a `Ref`, or an object with an `id` or with a symbol that names its key. */
export type IsRecord<V> = V extends { unwrap(): unknown } | { readonly id: unknown }
  ? true
  : [Extract<V[keyof V & symbol], (keyof V & string) | readonly [keyof V, ...unknown[]]>] extends [never]
    ? false
    : true;

/** The entity that a `defineEntity` result, an `EntitySchema` or a class describes. */
export type EntityOf<S> = S extends { readonly '~entity': infer T }
  ? T
  : S extends abstract new (
        ...parameters: never
      ) => infer T
    ? T
    : S extends { readonly meta: { readonly prototype: infer T } }
      ? T
      : unknown;

/** The type of the property at a dotted path. */
export type PropertyAt<T, Path> = Path extends keyof T
  ? NonNullable<T[Path]>
  : Path extends `${infer Head extends keyof T & string}.${infer Rest}`
    ? PropertyAt<Related<T[Head]>, Rest>
    : unknown;
