import { resolveQuery } from '../model/query-resolution.ts';
import type { ModelObject, Reference } from '../model/record.ts';
import { FieldView, type FieldViewOptions } from './field-view.ts';

export const MAX_LABELS = 20;

interface LabelLink {
  readonly label: string;
  readonly uri: string | undefined;
}

/** Shows a to-many relation as the labels of its first few records, in their collection's own order. */
export class RelatedLabels extends FieldView {
  static override layout = 'value/related_labels';

  readonly #limit: number;
  readonly #records: () => readonly ModelObject[];
  #related: ReadonlyMap<string, readonly Reference[]> | undefined;

  /** `records` gives all that it will be turned to, so that one query serves them. */
  constructor(options: FieldViewOptions, limit: number, records: () => readonly ModelObject[]) {
    super(options);
    this.#limit = Math.min(limit, MAX_LABELS);
    this.#records = records;
  }

  override async load(): Promise<void> {
    const { collection, context, path } = this;
    const target = path.field.relation?.target;
    const keys = this.#records().flatMap(({ key, segment, values }) => (segment && values[path.path] ? [key] : []));
    if (!target || keys.length === 0) return;
    const { sort } = resolveQuery(target, { fields: [] }, context);
    const query = { keys, path, sort, limit: this.#limit };
    this.#related = await collection.definition.source.firstRelated?.(query, context);
  }

  get links(): LabelLink[] {
    const target = this.field.relation?.target;
    return this.#shown.map((record) => ({
      label: record.label,
      uri: target && this.context.recordUri(target, record),
    }));
  }

  /** How many of the related records it does not name. */
  get more(): number {
    return Math.max(Number(this.value) - this.#shown.length, 0);
  }

  get #shown(): readonly Reference[] {
    return (this.record && this.#related?.get(this.record.segment)) ?? [];
  }
}
