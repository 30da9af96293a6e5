import type { Fill } from '../../model/fill/fill.ts';
import type { ScalarKind } from '../dialects/catalog.ts';
import type { DriverPackage } from '../dialects/opening.ts';
import type { Guess } from './guess/guesses.ts';

export type RelationKind = 'manyToOne' | 'oneToOne' | 'oneToMany' | 'manyToMany';

export type Literal = string | number | boolean;

/** A call of a method of MikroORM's property builder: `['length', 200]` is `.length(200)`. */
export type Call = readonly [
  method:
    | ('fieldName' | 'columnType' | 'length' | 'precision' | 'scale' | 'unsigned' | 'array' | 'lazy' | 'comment')
    | ('primary' | 'autoincrement' | 'nullable' | 'default' | 'defaultRaw' | 'generated' | 'index')
    | ('joinColumns' | 'ownColumns' | 'targetKey' | 'collation' | 'deleteRule' | 'owner' | 'inversedBy' | 'mappedBy'),
  ...values: Literal[],
];

export interface ScalarDescription {
  readonly name: string;
  readonly kind: ScalarKind;
  /** Makes it an enum. */
  readonly choices?: readonly (string | number)[] | undefined;
  readonly calls: readonly Call[];
}

export interface RelationDescription {
  readonly name: string;
  readonly kind: RelationKind;
  /** An entity's name, as is `pivot`. */
  readonly target: string;
  readonly pivot?: string | undefined;
  readonly calls: readonly Call[];
}

export type PropertyDescription = ScalarDescription | RelationDescription;

export type PlainFill = Exclude<Fill, (...parameters: never) => unknown>;

/** What `reflect` is told about a field. */
export interface FieldDescription {
  label?: string;
  help?: string;
  type?: 'string' | 'datetime' | 'text' | 'markdown' | 'email' | 'url';
  hidden?: boolean;
  readOnly?: boolean;
  required?: boolean;
  nested?: boolean;
  onCreate?: PlainFill;
  onUpdate?: PlainFill;
}

/** What `reflect` is told about an entity. */
export interface CollectionDescription {
  singular?: string;
  plural?: string;
  label?: readonly string[];
  guessLabel?: boolean;
  sort?: readonly string[];
  group?: string;
  navigation?: boolean;
  readOnly?: boolean;
  softDelete?: string;
  access?: { readonly actions: Partial<Record<'create' | 'update' | 'delete', false>> };
  fields?: Record<string, FieldDescription>;
}

export interface EntityDescription {
  readonly name: string;
  readonly table: { readonly schema?: string | undefined; readonly name: string };
  /** What `defineEntity` is told, beside the name and the properties. */
  readonly options: {
    readonly tableName: string;
    readonly schema?: string | undefined;
    /** The query of a view or a table with no key. MikroORM never writes such an entity. */
    readonly expression?: string | undefined;
    readonly uniques?: { name?: string | undefined; properties: string[] }[] | undefined;
  };
  readonly properties: readonly PropertyDescription[];
  /** A pure link table has none. */
  readonly collection: CollectionDescription | undefined;
}

/** A database as entities, in plain data. Both the running entities and the printed source are made from it. */
export interface Description {
  readonly driver: DriverPackage;
  readonly entities: readonly EntityDescription[];
  /** The entities need `allowOddNames`. */
  readonly hasOddNames: boolean;
  readonly hidden: readonly string[];
  readonly guesses: readonly Guess[];
  readonly warnings: readonly string[];
}
