import type { Field } from '../../model/field.ts';
import type { ModelObject } from '../../model/record.ts';
import type { QueryChanges } from '../../stack/window.ts';
import { FieldView, type FieldViewOptions } from '../field-view.ts';
import { SiteLayout } from '../site-layout.ts';
import type { ListView } from './list-view.ts';

/** What a CRUD controller lets the caller do in the rows of a list. */
export interface RowTools {
  /** Whether this record may be updated. */
  allows(record: ModelObject): boolean;
  readonly editable: readonly string[];
  editUri(record: ModelObject, name: string): string | undefined;
  /** The field that orders the rows, if they can be moved. */
  readonly position: Field | undefined;
  moveUri(criteria: QueryChanges): string;
}

/** A column with controls in it. Being a column, it shows in any layout that draws the list's columns. */
class ToolView extends FieldView {
  protected readonly tools: RowTools;
  protected readonly list: ListView;

  constructor(list: ListView, tools: RowTools, options: Omit<FieldViewOptions, 'collection'>) {
    super({ ...options, collection: list.collection });
    this.list = list;
    this.tools = tools;
  }

  /** Only in the first row, so that no other page loads it. */
  get script(): string | undefined {
    if (this.record !== this.list.records[0]) return undefined;
    const site = this.window.focusStack.head;
    return site instanceof SiteLayout ? site.assetUri('rows.js') : this.context.asset('rows.js');
  }
}

/** A value as its own viewport draws it, and the link that edits it. */
class EditableView extends ToolView {
  readonly #shown: FieldView;
  readonly editLabel: string;

  constructor(list: ListView, tools: RowTools, shown: FieldView, label: string) {
    const { path, compact, attributesOf: attributes } = shown;
    super(list, tools, { path, compact, attributes, layout: 'list/editable' });
    this.#shown = this.addChild('shown', shown);
    this.editLabel = label;
  }

  override show(record: ModelObject): this {
    this.#shown.show(record);
    return super.show(record);
  }

  override get label(): string {
    return this.#shown.label;
  }

  override get uri(): string | undefined {
    return this.#shown.uri;
  }

  override get linksRecord(): boolean {
    return this.#shown.linksRecord;
  }

  get editUri(): string | undefined {
    const { record, tools } = this;
    return record && tools.allows(record) ? tools.editUri(record, this.path.path) : undefined;
  }
}

/** The grip and the buttons that move a row. */
export class MoverView extends ToolView {
  #uri: string | undefined;

  /** Undefined where the list is in another order, in which a move would not show. */
  get moveUri(): string | undefined {
    const { list, record, tools } = this;
    if (!record || !list.isOrderedBy(this.path.path) || !tools.allows(record)) return undefined;
    this.#uri ??= tools.moveUri(list.criteria.toEvents());
    return this.#uri;
  }
}

/** A list's columns, with the editable ones wrapped, and first the one that moves rows. */
export function withRowTools(list: ListView, tools: RowTools, views: readonly FieldView[]): FieldView[] {
  const label = list.context.t('action.update');
  const wrapped = views.map((view) =>
    tools.editable.includes(view.path.path) ? new EditableView(list, tools, view, label) : view,
  );
  const path = tools.position && list.collection.path(tools.position.name);
  return path ? [new MoverView(list, tools, { path, compact: true, layout: 'list/mover' }), ...wrapped] : wrapped;
}
