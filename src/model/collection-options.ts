import type { Collection } from './collection.ts';
import type { ModelContext, Rule } from './context.ts';
import type { Field } from './field.ts';
import type { KeyKind } from './key.ts';
import type { FieldPath, GivenCondition, SortKey } from './query.ts';
import type { Key, ModelObject } from './record.ts';
import type { Source } from './source.ts';
import type { CustomAction } from './write/actions/custom-action.ts';
import type { Writer } from './write/writer.ts';

/** Whether an action is allowed. Asked without a record, it says whether it is allowed for any. */
export type ActionRule<T = unknown> = boolean | ((context: ModelContext, record?: ModelObject<T>) => boolean);

/**
 * @example
 * const access: AccessRules = {
 *   scope: ({ user }) => user !== undefined && { owner: user.id },
 *   actions: { delete: (_context, order) => order?.values.status !== 'shipped' },
 * };
 */
export interface AccessRules<T = unknown> {
  /** Whether the caller may see the collection at all. */
  readonly read?: Rule;
  /** The rows that the caller may see and write. It becomes part of every query. `true` is all; `false` and undefined, none. */
  scope?(context: ModelContext): GivenCondition<T> | boolean | undefined;
  /** By action name. `deleteAll`, `restore` and `purge` also need `delete`. */
  readonly actions?: Readonly<Record<string, ActionRule<T> | undefined>>;
  /** Whether deleting what these records depend on may delete or empty them, whatever the other rules say. */
  readonly cascade?: Rule;
}

/** A message for each field that a rule across fields refuses, or one message for the whole record. */
export type ValidationResult = string | Readonly<Record<string, string | undefined>> | undefined;

/**
 * What an app may say about any collection, reflected or written by hand.
 *
 * @example
 * reflect(orm, { Book }, { Book: { singular: 'Title', label: 'title', sort: ['-addedAt'] } });
 */
export interface CollectionOptions<T = unknown> {
  /** What one record is called: "Book". */
  readonly singular?: string;
  readonly plural?: string;
  /** What names a record: a field, several joined by spaces, or a function, for which entities are built. */
  readonly label?: FieldPath<T> | readonly FieldPath<T>[] | ((entity: T) => string);
  /** Without a `label`, names a record by what tells it apart: an email address, a unique code, or its relations. */
  readonly guessLabel?: boolean;
  /** The order when none is asked for. By default, the key's. */
  readonly sort?: readonly SortKey<T>[];
  /** The heading that its screens stand under in the navigation, where their controllers name none. */
  readonly group?: string;
  /** The picture beside its name there: `web/icons/<name>.svg` in the skin, or one of Lucide's. */
  readonly icon?: string;
  /** `false` keeps its screens out of the navigation. Their paths still work. */
  readonly navigation?: boolean;
  /** It has no built-in actions. Those of the app stay. */
  readonly readOnly?: boolean;
  /**
   * The timestamp or boolean that marks a record as deleted. `delete` then moves records to a trash, where the actions
   * `restore` and `purge` reach them.
   *
   * @example
   * reflect(orm, { Book }, { Book: { softDelete: 'deletedAt' } });
   */
  readonly softDelete?: FieldPath<T>;
  readonly access?: AccessRules<T>;
  /** A rule across fields. It gets the record as it would be after the save. */
  validate?(values: ModelObject<T>['values'], context: ModelContext): ValidationResult | Promise<ValidationResult>;
}

export interface CollectionDefinition {
  readonly name: string;
  /** Called on first use, because relations lead to collections that are still being made. */
  readonly fields: () => readonly Field[];
  /** One entry for each column of the key. None for a view, or a table with no key. */
  readonly keyKinds: readonly KeyKind[];
  /** The sets of fields in which no two records are alike, by name. The key is one of them. */
  readonly uniques?: readonly (readonly string[])[] | undefined;
  readonly source: Source;
  readonly writer?: Writer | undefined;
  readonly customActions?: Readonly<Record<string, CustomAction>> | undefined;
  readonly options: CollectionOptions;
  /** It is written by hand, so its conditions are predicates. */
  readonly isPlain?: boolean | undefined;
  /** The entity or item of a record, in any scope, as an action works with it. */
  load(key: Key, context: ModelContext): Promise<object | undefined>;
  /** The collection of another entity of the same model. */
  collectionOf?(entity: object): Collection | undefined;
  /** By default, true. */
  readonly listed?: boolean | undefined;
}
