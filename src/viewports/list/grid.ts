import { defaultColumns } from '../../listing/default-columns.ts';
import { shownPaths } from '../../listing/shown-fields.ts';
import { optionsFor } from '../../model/field-selection.ts';
import type { ResolvedPath } from '../../model/query.ts';
import type { ModelObject } from '../../model/record.ts';
import { createFieldView } from '../create-field-view.ts';
import type { AttributesOf, FieldView, ValueSelection } from '../field-view.ts';
import { RelatedLabels } from '../related-labels.ts';
import { CollectionView, type CollectionViewOptions } from './collection-view.ts';
import { type Column, LabelView, linkingPaths } from './columns.ts';

export interface ColumnOptions<T = unknown> extends Omit<ValueSelection<T>, 'containers'> {
  /**
   * Attributes for a record's row. A class is added to the skin's.
   * @example (order) => ({ class: order.values.status === 'cancelled' && 'faded' })
   */
  readonly rowAttributes?: AttributesOf<T> | undefined;
}

export interface GridOptions<T = unknown> extends CollectionViewOptions<T>, ColumnOptions<T> {}

/** Records as a table. */
export class Grid<T = unknown> extends CollectionView<T> {
  static override layout = 'collection/grid';

  columns: readonly Column[] = [];
  readonly rowAttributes: AttributesOf | undefined;
  protected paths: readonly ResolvedPath[] = [];
  readonly #options: GridOptions;

  constructor(options: GridOptions<T>) {
    super(options);
    this.#options = options as GridOptions;
    this.rowAttributes = this.#options.rowAttributes;
  }

  override prepare(): void {
    const { collection, context } = this;
    const options = this.#options;
    this.paths = this.columnPaths();
    const uri = (record: ModelObject): string | undefined => this.recordUri(record);
    const labelIsComputed = !options.fields && typeof collection.labelFor(context) === 'function';
    // Text that is shown whole is there to be read, and may have links of its own.
    const brief = this.paths.filter(
      ({ path, field }) => !field.type.large || optionsFor(options, path, field).compact !== false,
    );
    const linking = labelIsComputed || !collection.hasKey ? [] : linkingPaths(collection, brief, context);
    const records = (): readonly ModelObject[] => this.records;
    const views: FieldView[] = this.paths.map((path) => {
      const link = linking.includes(path) && { uri, linksRecord: true };
      return createFieldView(options, { collection, path, compact: true, ...link }, records);
    });
    if (linking.length === 0 && collection.hasKey && (labelIsComputed || brief.length === this.paths.length)) {
      const label = context.locale.collectionLabel(collection, 'singular');
      views.unshift(new LabelView({ collection, compact: true, uri, label }));
    }
    this.columns = this.columnViews(views).map((view, index) => {
      this.addChild(`column${index}`, view);
      const numeric = view.field.type.numeric && !(view instanceof RelatedLabels);
      return { name: view.path.path, label: view.label, numeric, view };
    });
  }

  /** @internal */
  protected columnPaths(): readonly ResolvedPath[] {
    const { collection, context } = this;
    return shownPaths(collection, this.#options, context, () => defaultColumns(collection, context));
  }

  /** @internal */
  protected columnViews(views: readonly FieldView[]): readonly FieldView[] {
    return views;
  }

  /** @internal */
  protected override get cutsText(): boolean {
    return this.columns.every(({ view }) => view.compact);
  }

  protected override fieldsToRead(): string[] {
    const { read, memberActions, actionFilter, rowAttributes } = this.#options;
    const more = super.fieldsToRead(read ?? (memberActions || actionFilter || rowAttributes ? 'all' : []));
    return [...new Set([...this.paths.map(({ path }) => path), ...more])];
  }
}
