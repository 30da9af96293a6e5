import type { Collection } from './collection.ts';
import type { ModelContext } from './context.ts';
import type { Issue } from './errors.ts';
import type { Field } from './field.ts';
import type { Selection } from './query.ts';
import type { Key, ModelObject, Reference, Values } from './record.ts';
import type { Preset, RecordInput, RelationConditions } from './record-input.ts';

/** `fingerprint` of each value as the caller saw it. A field that has changed since is a conflict. */
export type Expected = Readonly<Record<string, string>>;

/** Input for a to-one relation: a record, a name to find or make (`allowNew`), or a nested record's values or null. */
export type ToOneInput<T = unknown> =
  | Key
  | Pick<Reference, 'key'>
  | { readonly name: string }
  | ({ readonly values: RecordInput<T> | null } & Omit<RowRemoval, 'key'>)
  | null;

export interface RowUpdate<T = unknown> {
  readonly key: Key;
  readonly values: RecordInput<T>;
  readonly expected?: Expected | undefined;
}

/** A row or a link to remove, unless it has changed since the caller saw it. */
export interface RowRemoval extends Omit<RowUpdate, 'values'> {
  /** By relation, all the records that the caller saw behind it. A changed or a further one is a conflict. */
  readonly related?: Readonly<Record<string, readonly RowRemoval[]>> | undefined;
}

/** Input for a one-to-many relation. Rows that it does not name stay as they are. */
export interface RowChanges<T = unknown> {
  readonly create?: readonly RecordInput<T>[];
  readonly update?: readonly RowUpdate<T>[];
  readonly remove?: readonly (Key | RowRemoval)[];
}

/**
 * Input for a many-to-many relation, by the keys of the related records; `values` are the link row's.
 * An array of keys in its place replaces all links.
 */
export interface LinkChanges {
  readonly add?: readonly ({ readonly values?: Values } & ({ readonly key: Key } | { readonly name: string }))[];
  readonly update?: readonly RowUpdate[];
  readonly remove?: readonly (Key | RowRemoval)[];
}

/** For an action on records of `T` whose input has the fields of `E`. */
export interface ActionCall<T = unknown, E = T> {
  readonly context?: ModelContext | undefined;
  /** The record to act on. */
  readonly key?: Key | undefined;
  /** A bulk action's records, in place of `key`. */
  readonly selection?: Selection<T> | undefined;
  /** The number of records that the caller saw selected. Another number is a conflict. */
  readonly expectedCount?: number | undefined;
  /** Only the fields named here are checked, whether or not the input changes them. */
  readonly expected?: Expected | undefined;
  /** The record must be among these, before the action and after it. */
  readonly within?: Selection<T> | undefined;
  /** Values from the server. They override the input, and may set hidden and read-only fields. */
  readonly preset?: Preset<E> | undefined;
  /** More conditions on what a relation may be set to, by dotted path: `author`, `lines.book`. */
  readonly conditions?: RelationConditions<E> | undefined;
}

export interface ActionResult {
  /** The record that was made or changed. */
  readonly key?: Key | undefined;
  /** How many records a bulk action reached. */
  readonly count?: number | undefined;
  /** What a custom action's `apply` returned, if that was text. Screens show it as the flash message. */
  readonly message?: string | undefined;
  /** Where it sends the person, if `apply` returned `goTo(…)`: to a URI, or to a record. */
  readonly goTo?: string | { readonly collection: Collection; readonly key: Key } | undefined;
  /** The file that `apply` returned. Screens and the API answer with it. */
  readonly file?: File | undefined;
}

/** One record's input to `runEach`. An update also names its record. */
export interface ActionEntry extends Pick<ActionCall, 'key' | 'expected'> {
  readonly input: Values;
}

export interface EachCall extends Pick<ActionCall, 'context' | 'within' | 'preset' | 'conditions'> {
  /** Only validates, and saves nothing. */
  readonly dryRun?: boolean | undefined;
}

/** What became of one entry. It was saved unless it has issues. */
export interface EntryOutcome {
  readonly key: Key | undefined;
  /** The fields that get another value. */
  readonly changed: readonly string[];
  readonly issues: readonly Issue[];
}

/** Something that people can do to a collection or its records of `T`. Its input `I` has the fields of `E`. */
// biome-ignore lint/suspicious/noExplicitAny: as with `Collection`, only `any` stands for every action.
export interface Action<T = any, E = any, I = RecordInput<E>> {
  readonly name: string;
  /** A message id or plain text, for `Locale.t`. */
  readonly label: string;
  readonly collection: Collection;
  /** `create` acts on the collection, `update` and `delete` on a record, `deleteAll` on a selection. */
  readonly on: 'collection' | 'record' | 'selection';
  /** A record action that also takes a selection. */
  readonly bulk: boolean;
  /** It removes data, so screens ask first and mark its button. */
  readonly destructive: boolean;
  /** False if it does something that putting its rows back would not take back. */
  readonly undoable: boolean;
  /** @internal Its buttons run it at once, with no form. */
  readonly oneClick?: boolean | undefined;
  /** How it deletes, if it does: for good, to the trash, or in the app's own way. */
  readonly deletes?: 'finally' | 'softly' | 'own' | undefined;
  /** Its fields are the collection's own, as for `create` and `update`, and not those of an input schema. */
  readonly editsRecord: boolean;
  /** The fields that the caller may give a value. */
  fields(context: ModelContext): readonly Field[];
  /** Without a record: whether it is allowed for any. */
  allowed(context: ModelContext, record?: ModelObject): boolean;
  /** Only for an action with a `when`: the keys of the selected records that it applies to. */
  readonly applicable?: ((selection: Selection, context: ModelContext) => Promise<readonly Key[]>) | undefined;
  /** Every issue that `run` would find before writing. It saves nothing. */
  validate(input: I, call?: ActionCall<T, E>): Promise<readonly Issue[]>;
  /** All or nothing. Throws `ValidationError`, `ConflictError`, `NotFoundError` or `ForbiddenError`. */
  run(input: I, call?: ActionCall<T, E>): Promise<ActionResult>;
  /**
   * Only for the built-in `create` and `update`: `run` for many records, with far fewer statements. It saves the good
   * entries, and gives the issues of the others. To save all or nothing, call it in `collection.asOneAction`.
   */
  readonly runEach?: ((entries: readonly ActionEntry[], call?: EachCall) => Promise<EntryOutcome[]>) | undefined;
}

/** What deleting some records does to those of one other collection. */
export interface DeleteEffect {
  readonly effect: 'delete' | 'empty' | 'unlink' | 'block';
  readonly collection: Collection;
  /** The relation of `collection` that leads to what is deleted. */
  readonly field: Field | undefined;
  /** Only records that the caller may see are counted. */
  readonly count: number;
  /** The first few of them, if the collection is `listed`. */
  readonly examples: readonly Reference[];
  /** There are others, which the caller may not see. */
  readonly unseen: boolean;
  /** The counted records block the delete because access rules do not let the caller delete or empty them. */
  readonly forbidden: boolean;
}
