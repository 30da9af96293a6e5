import type { ZodType } from 'zod';
import type { Collection } from './collection.ts';
import type { ModelContext, Rule } from './context.ts';
import { checkDependent, type DependentOptions } from './dependent.ts';
import type { IsRecord } from './domain.ts';
import type { Fill } from './fill/fill.ts';
import type { FieldPath, GivenCondition, SortKey, Where } from './query.ts';
import { readable } from './readable.ts';
import type { ModelObject, Reference, Values } from './record.ts';
import { checkTones, type Tones } from './tones.ts';
import { type BuiltInTypeName, resolveType } from './types/built-in.ts';
import type { FieldType } from './types/field-type.ts';

export { readable };

export interface Choice {
  readonly value: string | number;
  readonly label: string;
}

/** A relation that is edited inside its parent's form: one-to-one as a block, one-to-many as rows. */
export interface NestedOptions<R = unknown> {
  /** The related record's fields to offer. By default, those of its own form, less the way back to the parent. */
  readonly fields?: readonly FieldPath<R>[];
  readonly blankRows?: number;
  /** The most rows that one save may add. */
  readonly maxNew?: number;
  /** One-to-one: delete the related record when its block is emptied. */
  readonly deleteWhenEmpty?: boolean;
  /**
   * Many-to-many: edit the related records themselves, in rows. Removing a row only unlinks its record.
   * @example { authors: { nested: { rows: true, fields: ['name', 'email'] } } }
   */
  readonly rows?: boolean;
}

/** The link rows of a many-to-many relation that has a pivot entity. */
export interface LinkRowOptions {
  /** Written to each new link row. Rows with other values are not part of this field, and are left alone. */
  readonly values?: Values;
  /** The link row's fields that people edit. */
  readonly fields?: readonly string[];
}

type Referenced<V> = V extends object ? (IsRecord<V> extends true ? Reference : V) : V;

/** A relation is filled with a key, which may be one of `user.values`. Undefined fills in nothing. */
type Filled<V> = IsRecord<V> extends true ? unknown : V | null | undefined;

/**
 * What an app may say about a field of `T` whose value is a `V`. A relation leads to records of `R`.
 * It may depend on the other values of `S`.
 *
 * @example
 * reflect(orm, { Book }, {
 *   Book: { fields: { code: { label: 'ISBN', readOnly: true }, author: { where: { retired: false } } } },
 * });
 */
export interface FieldOptions<T = never, V = unknown, R = unknown, S = T> extends DependentOptions<S, V, R> {
  readonly type?: BuiltInTypeName | FieldType;
  readonly label?: string;
  /** A label that depends on the record. Where there is no record, `label` is used. */
  labelFor?(record: ModelObject<T>): string;
  readonly help?: string;
  /** Replaces the derived schema, or refines it. It is not asked about NULL. */
  readonly schema?: ZodType | ((derived: ZodType) => ZodType);
  /** A further check, which may be asynchronous. It returns a message to refuse the value. */
  check?(value: Referenced<V>, context: ModelContext): string | undefined | Promise<string | undefined>;
  readonly hidden?: Rule;
  readonly readOnly?: Rule;
  readonly required?: boolean;
  readonly choices?: readonly (Choice | string | number)[];
  /**
   * Colours the badges of some choices.
   * @example { tones: { paid: 'success', overdue: 'warning', cancelled: 'danger' } }
   */
  readonly tones?: Tones<V>;
  /** An empty input leaves the stored value as it is. */
  readonly ignoreIfEmpty?: boolean;
  /** Whether emptied text is stored as NULL. By default it is, if the column allows NULL. */
  readonly nullIfEmpty?: boolean;
  /**
   * What a new record gets if it is given nothing, even where the field is hidden or read-only.
   * @example { readOnly: true, onCreate: ({ user }) => user?.id }
   */
  readonly onCreate?: Fill<Filled<V>>;
  /** What a record gets whenever another of its fields is changed, unless this one is changed too. */
  readonly onUpdate?: Fill<Filled<V>>;
  /** Reads the value from the entity. Screens that show this field build entities. */
  get?(entity: T, context: ModelContext): unknown;
  set?(entity: T, value: V, context: ModelContext): unknown;

  /** Relations: the related field that names each option, in place of the related record's label. */
  readonly optionLabel?: FieldPath<R>;
  /**
   * To-one relations: a unique related field, which each option sends in place of the record's key.
   * @example { country: { optionValue: 'code' } }
   */
  readonly optionValue?: FieldPath<R>;
  /** Relations: look each option's label up in the message catalogs. */
  readonly translateOptions?: boolean;
  /** Relations: the order of the options, as in `Query.sort`. */
  readonly optionOrder?: readonly SortKey<R>[];
  /** Relations: which records may be chosen. Enforced on what is submitted. */
  readonly where?: Where<R> | ((context: ModelContext) => GivenCondition<R> | undefined);
  /** Relations: a name may be typed in place of a choice. It finds the record of that name, or makes one. */
  readonly allowNew?: boolean;
  /**
   * Relations: a typed name finds only the record that spells it with the same capitals.
   * @example { allowNew: true, matchCase: true }
   */
  readonly matchCase?: boolean;
  readonly nested?: boolean | NestedOptions<R>;
  /** Many-to-many: links can be added and never removed. */
  readonly addOnly?: boolean;
  readonly link?: LinkRowOptions;

  /** Files: keep the bytes in this folder, and only the file's name in the column. */
  readonly folder?: string;
  /** Passwords: makes what is stored out of what was typed. */
  hash?(password: string): string | Promise<string>;
}

export interface Relation {
  readonly kind: 'manyToOne' | 'oneToOne' | 'oneToMany' | 'manyToMany';
  /** Whether this side holds the foreign key, or owns the link table. */
  readonly owner: boolean;
  readonly target: Collection;
  /** The field of `target` that leads back here, if there is one. */
  readonly inverse?: string | undefined;
  /** @internal Many-to-one: this record is a link row, and the target owns the many-to-many relation that it is part of. */
  readonly leadsToOwner?: boolean | undefined;
  /** Many-to-many: the link rows as a collection, and its relations to this side and to the target. */
  readonly pivot?: { readonly collection: Collection; readonly from: string; readonly to: string } | undefined;
}

/** What a source knows about a field before the app has said anything. */
export interface FieldFacts {
  readonly type: BuiltInTypeName | FieldType;
  readonly label?: string | undefined;
  readonly help?: string | undefined;
  readonly nullable?: boolean | undefined;
  /** Left out of a new record, it gets a value from the database, the entity or the schema. */
  readonly hasDefault?: boolean | undefined;
  /** That value, where it is a constant. */
  readonly default?: unknown;
  /** Part of the key: never changed by an update. */
  readonly primary?: boolean | undefined;
  /** Made by the database or the ORM (a serial, a formula, a version), and never written. */
  readonly generated?: boolean | undefined;
  /** It changes with every write, and a form that was drawn at an older one conflicts. */
  readonly version?: boolean | undefined;
  /** Has no column, so it cannot be sorted, filtered or searched. */
  readonly virtual?: boolean | undefined;
  readonly maxLength?: number | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
  readonly min?: number | bigint | undefined;
  readonly max?: number | bigint | undefined;
  readonly choices?: readonly (Choice | string | number)[] | undefined;
  /** Arrays: the type of each item. */
  readonly itemType?: BuiltInTypeName | FieldType | undefined;
  /** @internal Arrays: the items may be arrays. */
  readonly multidimensional?: boolean | undefined;
  /** @internal Times: the column also holds lengths of time, which may be negative or longer than a day. */
  readonly elapsed?: boolean | undefined;
  /** @internal Bytes: the size of a column that holds exactly so many. */
  readonly byteLength?: number | undefined;
  readonly relation?: Relation | undefined;
  /** Single-table inheritance: this field tells the subtypes apart, and is set only on create. */
  readonly discriminator?: boolean | undefined;
  /** Single-table inheritance: the discriminator values of the subtypes that have this field. */
  readonly subtypes?: readonly (string | number)[] | undefined;
}

export interface Field extends Omit<FieldFacts, 'type' | 'label' | 'choices' | 'itemType'> {
  /** The property's name. A property of an embeddable is `address.street`. */
  readonly name: string;
  /** The name of its collection or action, under which catalogs translate its label. */
  readonly owner: string;
  /** Not yet translated: see `Locale.fieldLabel`. */
  readonly label: string;
  readonly type: FieldType;
  readonly itemType: FieldType | undefined;
  readonly choices: readonly Choice[] | undefined;
  /** A value must be given: it may be neither NULL nor empty. */
  readonly required: boolean;
  /** Checks a value other than NULL. */
  readonly schema: ZodType;
  readonly options: FieldOptions<unknown>;
}

/** `on_hold` is "On hold". Capitals and marks may be what a value means, so "PG", "en-GB" and "-1" stay as they are. */
export function toChoice(choice: Choice | string | number): Choice {
  if (typeof choice === 'object') return choice;
  const text = String(choice);
  return { value: choice, label: /^\p{Ll}+([_ ][\p{Ll}\d]+)*$/u.test(text) ? readable(text) : text };
}

/** Joins what a source knows about a field with what the app says of it. */
export function defineField(
  owner: string,
  name: string,
  facts: FieldFacts,
  options: FieldOptions<unknown> = {},
): Field {
  const type = resolveType(options.type ?? (options.choices ? 'enum' : facts.type));
  const mayBeEmpty =
    facts.nullable || facts.default === '' || facts.generated || isToMany(facts) || type.storage === 'array';
  let schema: ZodType | undefined;
  const field: Field = {
    ...facts,
    // It takes the place of the column's default, which a form would start with.
    ...(options.onCreate !== undefined && { hasDefault: true, default: options.onCreate === '' ? '' : undefined }),
    name,
    owner,
    type,
    options,
    label: options.label ?? facts.label ?? readable(name),
    help: options.help ?? facts.help,
    itemType: facts.itemType && resolveType(facts.itemType),
    choices: (options.choices ?? facts.choices)?.map(toChoice),
    required: options.required ?? !mayBeEmpty,
    // Made on first use, because a large database has thousands of fields that nobody edits.
    get schema(): ZodType {
      const own = options.schema;
      schema ??= typeof own === 'function' ? own(type.schema(field)) : (own ?? type.schema(field));
      return schema;
    },
  };
  checkDependent(field);
  checkTones(field);
  return field;
}

/** Whether this record's own row holds the field's value. */
export function isOwn({ relation }: Field): boolean {
  return !relation || relation.kind === 'manyToOne' || (relation.kind === 'oneToOne' && relation.owner);
}

/**
 * `Author.books` shows and changes the same data as `Book.author`, so an access rule on that holds for it too.
 * A plain `true` is no access rule: it is often there to show a relation from one side only.
 */
export function inverseRule(field: Field, name: 'hidden' | 'readOnly', context: ModelContext): boolean {
  const { relation } = field;
  if (relation?.inverse === undefined || isOwn(field)) return false;
  const rule = relation.target.allFields.get(relation.inverse)?.options[name];
  return typeof rule === 'function' && rule(context);
}

/** A many-to-many relation whose related records are edited in rows. */
export function hasLinkedRows({ relation, options: { nested } }: Field): boolean {
  return relation?.kind === 'manyToMany' && typeof nested === 'object' && nested.rows === true;
}

/** The collection whose fields a relation's `values` have: that of its link rows, or else of its records. */
export function nestedCollection(field: Field): Collection | undefined {
  return (hasLinkedRows(field) ? undefined : field.relation?.pivot?.collection) ?? field.relation?.target;
}

/** The same for two names that mean one record of this relation. */
export function nameIdentity({ options }: Field, name: string): string {
  const spelled = name.trim().normalize();
  return options.matchCase ? spelled : spelled.toLowerCase();
}

export function isToMany({ relation }: Pick<FieldFacts, 'relation'>): boolean {
  return relation?.kind === 'oneToMany' || relation?.kind === 'manyToMany';
}
