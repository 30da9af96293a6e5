import { Utils } from '@mikro-orm/core';
import { type RawBuilder, sql } from 'kysely';
import { unknownField } from '../../listing/shown-fields.ts';
import type { Collection } from '../../model/collection.ts';
import { modelContext } from '../../model/context.ts';
import { type Field, isToMany } from '../../model/field.ts';
import type { KeyPart, Values } from '../../model/record.ts';
import { bindingOf, type EntityBinding, keyToColumns } from '../../orm/binding.ts';
import type { ResultRow } from '../../orm/dialects/driver.ts';
import { toKeyPart } from '../../orm/key-parts.ts';
import { isOwningToOne } from '../../orm/properties.ts';
import { columnReader, keyReader } from '../../orm/read/column-readers.ts';
import { keyOperands, operandOf, operandsOf } from '../../orm/read/operand.ts';
import { Projection } from '../../orm/read/projection.ts';
import { finish } from '../../orm/read/sql.ts';
import { withUsualTables } from '../../orm/read/table.ts';
import { reflect } from '../../orm/reflect.ts';
import { argument, type Prepared } from '../../orm/tables/prepare.ts';
import { tables } from '../../orm/tables/tables.ts';
import { joinedFork } from '../../orm/tables/transactions.ts';
import type { UserMapping } from '../options.ts';
import { type Role, StoredAccount } from '../user.ts';
import type { Roles } from './roles.ts';

type Query = Prepared<ResultRow>;

/** SQL that the read builder has written. */
function fragment(text: string): RawBuilder<unknown> {
  return sql.raw(finish(text));
}

function mappedFields({ name, password, email, displayName, disabled, active }: UserMapping): string[] {
  return [name, password, email, displayName, disabled, active].filter((field) => field !== undefined);
}

function mistakesIn(mapping: UserMapping): string[] {
  const { collection, password } = mapping;
  const secret = password === undefined ? undefined : collection.allFields.get(password);
  const { softDelete } = collection.definition.options;
  const flags = [mapping.disabled, mapping.active].flatMap((name) => collection.allFields.get(name ?? '') ?? []);
  return [
    ...mappedFields(mapping).flatMap((name) => unknownField(collection, name) ?? []),
    ...(bindingOf(collection).keyColumns.length === 1 ? [] : [`${collection.name} needs a key of one column.`]),
    ...(secret && secret.options.hidden !== true
      ? [`Screens would show or change the hash. Give ${collection.name}.${password} the option hidden: true.`]
      : []),
    ...(softDelete === undefined || softDelete === mapping.disabled
      ? []
      : [
          `Users in the trash could still sign in. Make ${collection.name}.${softDelete} a boolean, and map it as "disabled".`,
        ]),
    ...(secret && (secret.maxLength ?? 100) < 100 ? [`${collection.name}.${password} must hold 100 characters.`] : []),
    ...flags.filter(({ type }) => type.name !== 'boolean').map(({ name }) => `"${name}" is not a boolean.`),
  ];
}

/** What is the same for two names that people would take for one. */
export function foldName(name: string): string {
  return name.normalize('NFKC').trim().toLowerCase();
}

/** Reads users from the framework's table or the app's own, with no entities and under no access rule. */
export class UserTable {
  readonly mapping: UserMapping;
  /** The framework's own table holds names folded. */
  readonly builtIn: boolean;
  /** The same entity with none of the app's rules. */
  readonly collection: Collection;
  readonly binding: EntityBinding;
  readonly keyName: string;
  readonly columns: readonly RawBuilder<unknown>[];
  /** The entity's filters that hold for everyone, such as one for deleted rows. Others need a request. */
  readonly filters: Readonly<Record<string, boolean>>;
  readonly #roles: Roles;
  readonly #from: RawBuilder<unknown>;
  readonly #filtered: boolean;
  readonly #readKey: (row: ResultRow) => unknown;
  readonly #readers: readonly (readonly [string, (row: ResultRow) => unknown])[];
  readonly #byId: Query;
  readonly #byName: Query;
  readonly #byEmail: Query | undefined;

  constructor(mapping: UserMapping, builtIn: boolean, roles: Roles) {
    const mistakes = mistakesIn(mapping);
    if (mistakes.length > 0) throw new Error(['The "users" of auth have mistakes:', ...mistakes].join('\n  '));
    const { orm, meta } = bindingOf(mapping.collection);
    const mapped = mappedFields(mapping);
    const fields = Object.fromEntries(mapped.map((name) => [name, { hidden: name === mapping.password }]));
    this.mapping = mapping;
    this.builtIn = builtIn;
    this.collection = reflect(orm, { User: meta.class as object }, { User: { fields } }).User;
    this.binding = bindingOf(this.collection);
    this.keyName = meta.primaryKeys[0] as string;
    this.#roles = roles;
    const filters = Object.entries({ ...orm.config.get('filters'), ...meta.filters });
    const holds = ([, filter]: (typeof filters)[number]): boolean =>
      filter.default === true && (typeof filter.cond !== 'function' || filter.args === false);
    this.filters = Object.fromEntries(filters.map((entry) => [entry[0], holds(entry)]));
    this.#filtered = filters.some(holds) || meta.root.class !== meta.class;
    const projection = new Projection(this.binding, modelContext());
    this.#readKey = keyReader(projection, projection.root);
    this.#readers = [...this.collection.allFields.values()].flatMap((field) => {
      const read = this.#readerOf(projection, field, mapped.includes(field.name));
      return read ? [[field.name, read] as const] : [];
    });
    this.columns = projection.columns.map(fragment);
    this.#from = fragment(withUsualTables(this.binding, projection.from));
    const statements = tables({}, { orm });
    const where = (condition: RawBuilder<unknown>): Query =>
      statements.prepareRows(this.columns, sql`from ${this.#from} where ${condition} limit 20`);
    const sqlOf = (name: string): RawBuilder<unknown> =>
      fragment(operandOf(this.binding, this.collection.allFields.get(name) as Field).sql);
    const [given, folded] = [argument(0), argument(1)];
    const anyCase = (name: string): Query => where(sql`lower(${sqlOf(name)}) in (lower(${given}), ${folded})`);
    this.#byId = where(sql`${fragment(keyOperands(this.binding)[0]?.sql ?? '')} = ${given}`);
    this.#byName = builtIn ? where(sql`${sqlOf(mapping.name)} in (${given}, ${folded})`) : anyCase(mapping.name);
    this.#byEmail = mapping.email === undefined ? undefined : anyCase(mapping.email);
  }

  /** Whether `users.defaults`, or else the mapped fields, give a new row all that it needs. */
  get canCreate(): boolean {
    const mapped = mappedFields(this.mapping);
    const lacks = (field: Field): boolean =>
      field.required && !field.hasDefault && !field.virtual && !isToMany(field) && !mapped.includes(field.name);
    return this.mapping.defaults !== undefined || ![...this.collection.allFields.values()].some(lacks);
  }

  /** Whether a new user must be given this. */
  requires(part: 'email' | 'displayName'): boolean {
    const name = this.mapping[part];
    const field = name === undefined || name === this.mapping.name ? undefined : this.collection.allFields.get(name);
    return field?.required === true && !field.hasDefault;
  }

  /** Joins the user whose id is in a text column. Undefined where that column cannot be compared with the key. */
  joinOn(userId: RawBuilder<unknown>): RawBuilder<unknown> | undefined {
    const [key] = keyOperands(this.binding);
    if (!key || key.column?.custom || !['integer', 'bigint', 'string', 'text', 'uuid'].includes(key.storage))
      return undefined;
    const type = ['integer', 'bigint'].includes(key.storage) ? 'bigint' : key.storage === 'uuid' ? 'uuid' : undefined;
    const comparable = type ? this.binding.dialect.tables.textAs(userId, type) : userId;
    return sql`left join ${this.#from} on ${fragment(key.sql)} = ${comparable}`;
  }

  /** The primary key as the entity holds it. Undefined if no user can have this id. */
  entityKey(id: string | number): unknown {
    const [stored] = keyToColumns(this.binding, id) ?? [];
    const custom = this.binding.keyColumns[0]?.custom;
    return custom && stored !== undefined ? custom.convertToJSValue(stored, this.binding.orm.em.getPlatform()) : stored;
  }

  async byId(id: string | number): Promise<StoredAccount | undefined> {
    const key = keyToColumns(this.binding, id);
    return key && (await this.#accounts(await this.#byId(...key)))[0];
  }

  /** Everyone whose name differs from this one at most in case. */
  async named(name: string): Promise<StoredAccount[]> {
    return (await this.#search(this.#byName, name)).filter((user) => foldName(user.name) === foldName(name));
  }

  async byName(name: string): Promise<StoredAccount | undefined> {
    const similar = await this.named(name);
    const found = similar.length > 1 ? similar.filter((user) => user.name === name.trim()) : similar;
    return found.length === 1 ? found[0] : undefined;
  }

  async byEmail(email: string): Promise<StoredAccount[]> {
    const found = this.#byEmail ? await this.#search(this.#byEmail, email) : [];
    return found.filter((user) => foldName(user.email ?? '') === foldName(email));
  }

  /** The user in a row that starts with `columns`, unless the join found none or a filter hides them. */
  async read(row: ResultRow, held: readonly Role[] | undefined): Promise<StoredAccount | undefined> {
    if (row[0] === null) return undefined;
    const key = this.#readKey(row) as KeyPart;
    const id = typeof key === 'number' ? key : String(key);
    if (this.#filtered && !(await this.#passesFilters(id))) return undefined;
    const { mapping } = this;
    const values: Record<string, unknown> = {};
    let hash: unknown;
    for (const [name, read] of this.#readers) {
      if (name === mapping.password) hash = read(row);
      else values[name] = read(row);
    }
    const text = (name: string | undefined): string | undefined => (name && String(values[name] ?? '')) || undefined;
    const name = text(mapping.name) ?? '';
    const parts = {
      id,
      name,
      values: values as Values,
      displayName: text(mapping.displayName) ?? name,
      email: text(mapping.email),
      disabled: Boolean((mapping.disabled && values[mapping.disabled]) || (mapping.active && !values[mapping.active])),
      roles: this.#roles.expand(held ?? (await this.#roles.heldBy(id)), mapping.roles?.(values)),
    };
    return new StoredAccount(parts, hash ? String(hash) : undefined);
  }

  async #search(query: Query, text: string): Promise<StoredAccount[]> {
    return /^\s*$|\0/.test(text) ? [] : this.#accounts(await query(text.trim(), foldName(text)));
  }

  async #accounts(rows: readonly ResultRow[]): Promise<StoredAccount[]> {
    const found: StoredAccount[] = [];
    for (const row of rows) found.push(...Utils.asArray(await this.read(row, undefined)));
    return found;
  }

  async #passesFilters(id: string | number): Promise<boolean> {
    const options = { filters: this.filters, connectionType: 'write' as const };
    return (
      (await joinedFork(this.binding.orm).count(
        this.binding.meta.class,
        { [this.keyName]: this.entityKey(id) },
        options,
      )) > 0
    );
  }

  /** Every request reads these, so files, formulas and lazy properties are left out. */
  #readerOf(projection: Projection, field: Field, mapped: boolean): ((row: ResultRow) => unknown) | undefined {
    const prop = this.binding.property(field.name);
    const spare = prop.lazy || prop.formula || field.options.hidden || field.type.storage === 'file';
    if (field.virtual || (spare && !mapped)) return undefined;
    if (!field.relation) return columnReader(projection, projection.root, field, false);
    const [operand, ...others] = isOwningToOne(prop) ? operandsOf(this.binding, prop) : [];
    const column = operand?.column;
    if (!column || others.length > 0) return undefined;
    const index = projection.select(operand.sql);
    return ({ [index]: value }) => (value === null ? null : toKeyPart(this.binding, column, value));
  }
}
