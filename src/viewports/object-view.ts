import { defaultFields, shownPaths } from '../listing/shown-fields.ts';
import type { Collection, CollectionOf } from '../model/collection.ts';
import { appliesTo } from '../model/dependent.ts';
import { NotFoundError } from '../model/errors.ts';
import type { ResolvedPath } from '../model/query.ts';
import type { ModelObject } from '../model/record.ts';
import { WITH_TRASHED } from '../model/trash.ts';
import type { FocusStack } from '../stack/focus-stack.ts';
import { type ActionLinkOptions, ActionLinks } from './action-links.ts';
import { type Container, type ContainersAs, intoContainers } from './containers.ts';
import { createFieldView } from './create-field-view.ts';
import type { FieldView, ValueSelection } from './field-view.ts';
import { Screen, type ScreenOptions } from './screen.ts';

/** What an app can say about a record's page. */
export interface ObjectOptions<T = unknown> extends ScreenOptions, ValueSelection<T>, ActionLinkOptions<T> {
  /**
   * Draws the containers as tabs or side by side.
   * @example crud(model.Book, { view: { containers, containersAs: 'tabs' } });
   */
  readonly containersAs?: ContainersAs | undefined;
}

export interface ObjectViewOptions<T = unknown> extends ObjectOptions<T> {
  readonly collection: CollectionOf<T>;
  readonly record: ModelObject<T>;
}

/**
 * One record's fields, with its tangents below them.
 *
 * @example
 * const record = (await model.Book.get(7, {}, c)) ?? c.notFound();
 * c.pushViewport(ObjectView, { collection: model.Book, record, exclude: ['code'] });
 */
export class ObjectView<T = unknown> extends Screen {
  readonly collection: Collection;
  record: ModelObject;
  containers: readonly Container<FieldView>[] = [];
  readonly #options: ObjectOptions;
  readonly #fields = new Map<string, FieldView>();
  #paths: readonly ResolvedPath[] = [];

  constructor(options: ObjectViewOptions<T>) {
    super(options);
    this.collection = options.collection;
    this.record = options.record;
    this.#options = options as ObjectOptions;
  }

  /** The record's label is data, so it is never looked up as a message. */
  override get heading(): string {
    return super.heading ?? (this.record.label || this.context.locale.collectionLabel(this.collection, 'singular'));
  }

  /** One container alone is drawn plainly. */
  get containersAs(): ContainersAs | undefined {
    const several = this.containers.filter(({ label }) => label !== undefined).length > 1;
    return several ? this.#options.containersAs : undefined;
  }

  get tangents(): FocusStack[] {
    return this.tangentNames.flatMap((name) => this.tangent(name) ?? []);
  }

  /** The viewport of one field, for a layout that places them itself. */
  field(name: string): FieldView | undefined {
    return this.#fields.get(name);
  }

  override prepare(): void {
    const { collection, context } = this;
    this.#paths = shownPaths(collection, this.#options, context, () => defaultFields(collection, context));
    for (const [index, path] of this.#paths.entries()) {
      const view = createFieldView(this.#options, { collection, path }, () => [this.record]);
      this.#fields.set(path.path, this.addChild(`field${index}`, view));
    }
  }

  override async load(): Promise<void> {
    const missing = this.#paths.flatMap(({ path }) => (path in this.record.values ? [] : path));
    if (missing.length > 0) {
      const more = await this.collection.get(this.record.key, { ...WITH_TRASHED, fields: missing }, this.context);
      if (!more) throw new NotFoundError(`This ${this.collection.name} no longer exists.`);
      this.record = { ...more, values: Object.assign(Object.create(null), this.record.values, more.values) };
    }
    for (const view of this.#fields.values()) view.show(this.record);
    this.containers = intoContainers(this.#options, this.#ofThisRecord());
    this.headerLinks = new ActionLinks(this, this.#options.memberActions, this.#options).for(this.record);
  }

  /** Without the fields of other subtypes, and those that neither apply nor hold anything. */
  #ofThisRecord(): ReadonlyMap<string, FieldView> {
    const { collection, record, context } = this;
    const isIdle = ({ path, field, value }: FieldView): boolean =>
      path.through.length === 0 &&
      (value === null || value === '') &&
      !appliesTo(field, record.values, collection.allFields, context);
    return new Map([...this.#ofThisSubtype()].filter(([, view]) => !isIdle(view)));
  }

  #ofThisSubtype(): ReadonlyMap<string, FieldView> {
    const discriminator = [...this.collection.allFields.values()].find((field) => field.discriminator);
    const subtype = discriminator && this.record.values[discriminator.name];
    if (typeof subtype !== 'string' && typeof subtype !== 'number') return this.#fields;
    return new Map(
      [...this.#fields].filter(
        ([, { path }]) => path.through.length > 0 || (path.field.subtypes?.includes(subtype) ?? true),
      ),
    );
  }
}
