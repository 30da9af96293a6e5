import { MAX_PAGE_SIZE } from '../../listing/pager.ts';
import { visiblePaths, visibleSort } from '../../listing/shown-fields.ts';
import type { Collection, CollectionOf } from '../../model/collection.ts';
import { isToMany } from '../../model/field.ts';
import type { FieldPath, Query, Selection, SortKey } from '../../model/query.ts';
import type { ModelObject } from '../../model/record.ts';
import { type ActionLinkOptions, ActionLinks, type ActionPrototypes } from '../action-links.ts';
import type { Link } from '../link.ts';
import { givenUri } from '../safe-uri.ts';
import { Screen, type ScreenOptions } from '../screen.ts';

export interface MemberOptions<T = unknown> extends ScreenOptions, ActionLinkOptions<T> {
  readonly sort?: readonly SortKey<T>[] | undefined;
  /** The links beside the heading. */
  readonly collectionActions?: ActionPrototypes<undefined> | undefined;
  /**
   * Fields to read though no column shows them, for layouts and actions. `all` is every small field. That is the
   * default, except in a grid with no member actions.
   */
  readonly read?: readonly FieldPath<T>[] | 'all' | undefined;
  /** Where a record's label links to. By default, to its page in the app. */
  recordUri?(record: ModelObject<T>): string | null | undefined;
}

export interface CollectionViewOptions<T = unknown> extends MemberOptions<T> {
  readonly collection: CollectionOf<T>;
  /** The part of the collection that it shows. */
  readonly selection?: Selection<T> | undefined;
  /** The most records that it shows: 200 by default. */
  readonly limit?: number | undefined;
}

/** Some records of a collection, drawn one `member` after another. */
export class CollectionView<T = unknown> extends Screen {
  static override layout = 'collection';

  readonly collection: Collection;
  records: readonly ModelObject[] = [];
  readonly #options: CollectionViewOptions;
  #memberLinks: ActionLinks<ModelObject> | undefined;

  constructor(options: CollectionViewOptions<T>) {
    super(options);
    this.collection = options.collection;
    this.#options = options as CollectionViewOptions;
  }

  get hasMemberActions(): boolean {
    return this.#memberLinks?.isEmpty === false;
  }

  /** The links for one record. They hold until the next call. */
  memberLinks(record: ModelObject): readonly Link[] {
    return this.#lacksKey(record) ? [] : (this.#memberLinks?.for(record) ?? []);
  }

  recordUri(record: ModelObject): string | undefined {
    if (this.#lacksKey(record)) return undefined;
    if (this.#options.recordUri) return givenUri(this, this.#options.recordUri(record));
    return this.collection.hasKey ? this.context.recordUri(this.collection, record) : undefined;
  }

  /** SQLite lets a row's key be NULL, and then no address leads to it. */
  #lacksKey({ segment }: ModelObject): boolean {
    return segment === '' && this.collection.hasKey;
  }

  override async load(): Promise<void> {
    const options = this.#options;
    const sort = visibleSort(this.collection, options.sort, this.context);
    this.records = await this.fetch({
      ...options.selection,
      fields: this.fieldsToRead(),
      sort,
      excerpts: this.cutsText,
    });
    this.#memberLinks = new ActionLinks(this, options.memberActions, options, true);
    this.headerLinks = new ActionLinks(this, options.collectionActions, options).for(undefined);
  }

  /** @internal Whether the start of long text is enough. */
  protected get cutsText(): boolean {
    return true;
  }

  protected fieldsToRead(read = this.#options.read ?? 'all'): string[] {
    const { collection, context } = this;
    if (read !== 'all') return visiblePaths(collection, read, context).map(({ path }) => path);
    return collection
      .fields(context)
      .flatMap((field) => (field.type.large || field.virtual || isToMany(field) ? [] : field.name));
  }

  protected async fetch(query: Query): Promise<readonly ModelObject[]> {
    const limit = this.#options.limit ?? MAX_PAGE_SIZE;
    return (await this.collection.list({ excerpts: true, ...query, limit }, this.context)).records;
  }
}
