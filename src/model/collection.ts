import type { input, output, ZodObject } from 'zod';
import type { Action, ActionCall, ActionResult, DeleteEffect } from './action.ts';
import { aggregate } from './aggregate/aggregate.ts';
import type { Aggregate, AggregateQuery } from './aggregate/query.ts';
import type { CollectionDefinition } from './collection-options.ts';
import { decide, type ModelContext, modelContext } from './context.ts';
import { NotFoundError, QueryError } from './errors.ts';
import { type Field, inverseRule, isToMany, readable } from './field.ts';
import { parseKey } from './key.ts';
import { guessLabel, type LabelGuess } from './label-guess.ts';
import type { Condition, FieldPath, Page, Query, ResolvedPath, Selection } from './query.ts';
import { resolveQuery, resolveSelection, settled } from './query-resolution.ts';
import type { FileContent, Key, ModelObject, Values } from './record.ts';
import type { RecordInput } from './record-input.ts';
import { asOneAction } from './write/actions/each.ts';
import { buildActions } from './write/actions/run.ts';
import { readStoredFile } from './write/commit/files.ts';
import { previewDelete } from './write/plan/deletion.ts';
import type { Refusing, WrongInSelection } from './wrong-values.ts';

/** Actions by name. Those that the app declared are known to be there. */
type Actions<T, A extends string, S> = Readonly<Record<string, Action | undefined>> & {
  readonly [N in A as string extends N ? never : N]: N extends keyof S ? ActionWith<T, S[N]> : Action<T>;
} & { readonly [N in 'create' | 'update']?: Action<T, Edited<T, A, N>> } & {
  readonly [N in 'delete' | 'deleteAll' | 'restore' | 'purge']?: Action<T>;
};

/** An action whose input schema is `S`. A call may leave any member out, since a preset may give it. */
type ActionWith<T, S> = [S] extends [ZodObject] ? Action<T, output<S>, Partial<input<S>>> : Action<T>;

/** What the action `N` takes the fields of: the record, unless the app has put an action of its own in its place. */
// biome-ignore lint/suspicious/noExplicitAny: see `Action`.
type Edited<T, A extends string, N> = string extends A ? T : N extends A ? any : T;

/** The built-in `create` always gives a key. */
type Created = ActionResult & { readonly key: Key };

/** A collection of `T`, or of anything where `T` has not been inferred. */
export type CollectionOf<T> = Collection<T> | (unknown extends T ? Collection : never);

type GuessedPaths = Readonly<Record<keyof LabelGuess, readonly ResolvedPath[]>>;

const MAX_PATH_DEPTH = 4;
const MAX_KEPT_PATHS = 2000;

function pluralOf(noun: string): string {
  if (/(ss|us|x|z|ch|sh)$/.test(noun)) return `${noun}es`;
  if (/s$/.test(noun)) return noun;
  return /[^aeiou]y$/.test(noun) ? `${noun.slice(0, -1)}ies` : `${noun}s`;
}

/**
 * Records of one kind, as people may see and change them. `T` is the domain's type, `A` its custom actions' names,
 * and `S` their input schemas by name.
 *
 * @example
 * const { records } = await model.Book.list({ search: 'tides', fields: ['title'] });
 * for (const { key } of records) await model.Book.update(key, { price: '9.50' });
 */
// biome-ignore lint/suspicious/noExplicitAny: field names make `T` invariant, so only `any` stands for every collection.
export class Collection<T = any, A extends string = string, S = unknown> {
  readonly name: string;
  readonly singular: string;
  readonly plural: string;
  /** @internal */
  readonly definition: CollectionDefinition;
  #fields: ReadonlyMap<string, Field> | undefined;
  #actions: Readonly<Record<string, Action>> | undefined;
  #lastVisible: readonly Field[] = [];
  readonly #guessedLabels = new WeakMap<readonly Field[], GuessedPaths>();
  readonly #paths = new Map<string, ResolvedPath>();

  /** @internal */
  constructor(definition: CollectionDefinition) {
    this.definition = definition;
    this.name = definition.name;
    this.singular = definition.options.singular ?? readable(definition.name);
    this.plural = definition.options.plural ?? pluralOf(this.singular);
  }

  /**
   * False for an entity that was not given to `reflect`. It names and offers records, and no screen lists them.
   * @internal
   */
  get listed(): boolean {
    return this.definition.listed ?? true;
  }

  get hasKey(): boolean {
    return this.definition.keyKinds.length > 0;
  }

  /** Every field by name, hidden ones too. Screens use `fields`. */
  get allFields(): ReadonlyMap<string, Field> {
    this.#fields ??= new Map(this.definition.fields().map((field) => [field.name, field]));
    return this.#fields;
  }

  /** `create`, `update`, `delete` and `deleteAll` where it can be written, and the app's own. Inherits nothing. */
  get actions(): Actions<T, A, S> {
    this.#actions ??= buildActions(this);
    return this.#actions as Actions<T, A, S>;
  }

  /** The sets of fields whose values no two records may share. A key that the database counts up is not among them. */
  get uniques(): readonly (readonly string[])[] {
    return this.definition.writer?.uniques ?? [];
  }

  canRead(context: ModelContext): boolean {
    return decide(this.definition.options.access?.read ?? true, context);
  }

  /** @internal The caller's row scope: a condition, `true` for all rows or `false` for none. */
  scopeFor(context: ModelContext): Condition | boolean {
    const { access } = this.definition.options;
    // No answer is no rows, so that `user && { owner: user.id }` does not open everything to anonymous visitors.
    const scope = this.canRead(context) && (access?.scope ? (access.scope(context) ?? false) : true);
    return typeof scope === 'boolean' ? scope : settled(this, scope);
  }

  canSee(field: Field, context: ModelContext): boolean {
    if (decide(field.options.hidden ?? false, context)) return false;
    return !field.relation || (field.relation.target.canRead(context) && !inverseRule(field, 'hidden', context));
  }

  /** The fields whose values the caller may read. */
  fields(context: ModelContext = modelContext()): readonly Field[] {
    const all = [...this.allFields.values()];
    const visible = all.filter((field) => !field.type.writeOnly && this.canSee(field, context));
    // The same array as last time if it is alike, so that what is worked out from it can be kept by its identity.
    const last = this.#lastVisible;
    if (last.length !== visible.length || visible.some((field, index) => field !== last[index]))
      this.#lastVisible = visible;
    return this.#lastVisible;
  }

  /** Follows a dotted path, whoever is asking. */
  path(path: string): ResolvedPath | undefined {
    const known = this.#paths.get(path);
    if (known) return known;
    const found = this.#follow(path, []);
    if (!found) return undefined;
    const resolved = { path, ...found };
    if (this.#paths.size < MAX_KEPT_PATHS) this.#paths.set(path, resolved);
    return resolved;
  }

  /** Follows a dotted path, if the caller may read every step of it. */
  visiblePath(path: string, context: ModelContext): ResolvedPath | undefined {
    const resolved = this.path(path);
    if (!resolved || resolved.field.type.writeOnly || !this.canSee(resolved.field, context)) return undefined;
    return resolved.through.every((field) => this.canSee(field, context)) ? resolved : undefined;
  }

  /**
   * What names a record for this caller: a function of the entity, or fields. With no fields, the key does.
   * @internal
   */
  labelFor(context: ModelContext): readonly ResolvedPath[] | ((entity: never) => string) {
    const { label } = this.definition.options;
    if (typeof label === 'function') return label;
    if (label !== undefined) return [label].flat().flatMap((path) => this.visiblePath(path, context) ?? []);
    return this.#guessedLabel(context).fields;
  }

  /**
   * What stands in for a label that is empty: see `LabelGuess`. A label that the app has chosen has nothing but the key.
   * @internal
   */
  standInsFor(context: ModelContext): readonly ResolvedPath[] {
    return this.definition.options.label === undefined ? this.#guessedLabel(context).standIns : [];
  }

  /** The key in a URL segment, or undefined if it is not one of this collection's. */
  parseKey(segment: string): Key | undefined {
    return parseKey(segment, this.definition.keyKinds);
  }

  async list<Q = unknown>(
    query?: Query<T> & Refusing<Q, WrongInSelection<Q, T>>,
    context?: ModelContext,
  ): Promise<Page<T>>;
  async list(query: Query<T> = {}, context: ModelContext = modelContext()): Promise<Page<T>> {
    const resolved = resolveQuery(this, query as Query, context);
    return this.definition.source.list(resolved, context) as Promise<Page<T>>;
  }

  /** With a `limit`, it stops counting there. */
  async count<Q = unknown>(
    selection?: Selection<T> & { readonly limit?: number | undefined } & Refusing<Q, WrongInSelection<Q, T>>,
    context?: ModelContext,
  ): Promise<number>;
  async count(
    selection: Selection<T> & { readonly limit?: number | undefined } = {},
    context: ModelContext = modelContext(),
  ): Promise<number> {
    const resolved = resolveSelection(this, selection as Selection, context);
    return this.definition.source.count(resolved, context, selection.limit);
  }

  /**
   * Counts, sums, averages, minimums and maximums of the selected records, and of each group of them.
   *
   * @example
   * const { values, groups } = await model.Order.aggregate({
   *   measures: { orders: 'count', revenue: { sum: 'total' } },
   *   groupBy: { field: 'placedAt', per: 'month' },
   * });
   */
  aggregate<const M = Record<never, never>, Q = unknown>(
    query?: AggregateQuery<T, M> & Refusing<Q, WrongInSelection<Q, T>>,
    context?: ModelContext,
  ): Promise<Aggregate<M>>;
  aggregate<M>(query: AggregateQuery<T, M> = {}, context: ModelContext = modelContext()): Promise<Aggregate<M>> {
    return aggregate(this, query as AggregateQuery, context) as Promise<Aggregate<M>>;
  }

  /** One record, or undefined if there is none that the caller may see. */
  async get(key: Key, query: Query<T> = {}, context?: ModelContext): Promise<ModelObject<T> | undefined> {
    return (await this.list({ ...query, keys: [key] }, context)).records[0];
  }

  /** The content of a file field, under the record's own access rules. */
  async readFile(key: Key, name: FieldPath<T>, context = modelContext()): Promise<FileContent | undefined> {
    const field = this.allFields.get(name);
    if (field?.type.storage !== 'file' || !this.canSee(field, context)) {
      throw new QueryError(`${this.name} has no file field "${name}".`);
    }
    return readStoredFile(this, key, field, context);
  }

  /** What deleting the selected records would delete, empty or be blocked by. */
  previewDelete(selection: Selection<T>, context: ModelContext = modelContext()): Promise<readonly DeleteEffect[]> {
    return previewDelete(this, selection as Selection, context);
  }

  /** Gives the new record's `key`, unless the app has put an action of its own in the place of `create`. */
  create(values: RecordInput<Edited<T, A, 'create'>>, call?: ActionCall<T, Edited<T, A, 'create'>>): Promise<Created> {
    return this.#run('create', values, call) as Promise<Created>;
  }

  /** Writes the fields in `values`, and no others. */
  update(
    key: Key,
    values: RecordInput<Edited<T, A, 'update'>>,
    call?: ActionCall<T, Edited<T, A, 'update'>>,
  ): Promise<ActionResult> {
    return this.#run('update', values, { ...call, key });
  }

  delete(key: Key, call?: ActionCall<T, unknown>): Promise<ActionResult> {
    return this.#run('delete', {}, { ...call, key });
  }

  /**
   * Runs `work` all or nothing. Listeners hear the actions that it calls as one, called `name`. Each keeps its own rules.
   *
   * @example
   * await model.Book.asOneAction('reprice', context, async () => {
   *   for (const { key } of records) await model.Book.update(key, { price: '9.50' }, { context });
   * });
   */
  asOneAction<R>(name: string, context: ModelContext, work: () => Promise<R>): Promise<R> {
    return asOneAction(this, name, context, work);
  }

  async #run(name: string, values: object, call: object | undefined): Promise<ActionResult> {
    const action = this.actions[name];
    if (!action) throw new NotFoundError(`${this.name} has no ${name} action: it is read-only.`);
    return action.run(values as Values, call);
  }

  #guessedLabel(context: ModelContext): GuessedPaths {
    const visible = this.fields(context);
    const known = this.#guessedLabels.get(visible);
    if (known) return known;
    const { fields, standIns } = guessLabel(this.definition, visible, [...this.allFields.values()]);
    const pathsOf = (some: readonly Field[]): ResolvedPath[] => some.flatMap(({ name }) => this.path(name) ?? []);
    const guessed = { fields: pathsOf(fields), standIns: pathsOf(standIns) };
    this.#guessedLabels.set(visible, guessed);
    return guessed;
  }

  #follow(path: string, through: readonly Field[]): Omit<ResolvedPath, 'path'> | undefined {
    const field = this.allFields.get(path);
    if (field) return { through, field };
    if (through.length === MAX_PATH_DEPTH) return undefined;
    // A field's own name may hold dots, so every dot is tried as the end of a relation's name.
    for (let dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
      const step = this.allFields.get(path.slice(0, dot));
      if (step?.relation && !isToMany(step))
        return step.relation.target.#follow(path.slice(dot + 1), [...through, step]);
    }
    return undefined;
  }
}
