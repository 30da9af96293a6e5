import type { ZodType } from 'zod';
import type { Field } from '../field.ts';
import type { Locale } from '../locale/locale.ts';

/** How a list offers to filter by a field. Every nullable field can also be filtered by being empty. */
export type FilterKind = 'text' | 'choice' | 'boolean' | 'relation' | 'range' | 'dateRange' | 'none';

/** The kind of value that a field holds, which says how it is read from a column and compared. */
export type StorageKind =
  | 'string'
  | 'text'
  | 'uuid'
  | 'integer'
  | 'bigint'
  | 'number'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'datetime'
  | 'time'
  | 'json'
  | 'array'
  | 'file';

/** How a form takes a value. */
export type ControlKind =
  | 'text'
  | 'markdown'
  | 'email'
  | 'url'
  | 'hidden'
  | 'password'
  | 'boolean'
  | 'choice'
  | 'relation'
  | 'date'
  | 'datetime'
  | 'time'
  | 'time_range'
  | 'file';

export type JsonSchema = Readonly<Record<string, unknown>>;

/** How values of one kind are parsed, checked, shown, filtered and exported. None of its functions is given NULL. */
export interface FieldType<V = unknown> {
  /** Also names its layouts: `value/<name>` shows it, and `input/<name>` edits it. */
  readonly name: string;
  readonly parent: FieldType | undefined;
  /** Its own name, then its ancestors'. */
  readonly lineage: readonly string[];
  /** Whether a stored value is of this type. One that is not is shown and edited as plain text. */
  holds(value: unknown): boolean;
  /** Reads what a person typed, which is never empty. Throws an `InputError` that says what is wrong. */
  parse(text: string, field: Field, locale: Locale): V;
  /** The text that an input shows. `parse` reads it back as the same value. */
  edit(value: V, field: Field, locale: Locale): string;
  /** The text that people read. */
  show(value: V, field: Field, locale: Locale): string;
  /** The text in a CSV file: exact, and the same in every language. */
  export(value: V, field: Field, locale: Locale): string;
  schema(field: Field): ZodType;
  /** The value in the JSON API. A type without it is sent as the text of `edit`. */
  toJson?(value: V, field: Field): unknown;
  /** Reads what the JSON API was sent. It throws an `InputError`, and leaves to `schema` what that can judge. */
  fromJson?(given: unknown, field: Field, locale: Locale): unknown;
  /** Describes the JSON form in `openapi.json`. A type without it is described as a string. */
  jsonSchema?(field: Field): JsonSchema;
  /** Where a value links to, given the text that `show` made of it. */
  uri?(text: string): string | undefined;
  /** Without one, the column decides. A field whose type says `file` is uploaded and downloaded. */
  readonly storage?: StorageKind | undefined;
  /** By default `text`. A `hidden` field is also left out of the default columns and of a record's page. */
  readonly control?: ControlKind | undefined;
  /** Follows the field's help in a form: a message id or plain text. `{zone}` is the time zone of the form. */
  readonly hint?: string | undefined;
  readonly filter: FilterKind;
  /** Its values are text: a list's search looks in it, and `''` is a value. */
  readonly textual: boolean;
  readonly sortable: boolean;
  /** Aligned to the end in a table, and exported without a guard against formulas. */
  readonly numeric: boolean;
  /** Too large for a default list column. Lists read only an excerpt of it. */
  readonly large: boolean;
  /** Written and never read, as a password is. */
  readonly writeOnly: boolean;
}
