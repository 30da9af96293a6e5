import { pathLabel } from '../listing/shown-fields.ts';
import type { Collection } from '../model/collection.ts';
import type { Field } from '../model/field.ts';
import type { Attributes, FieldScreenOptions, FieldSelection } from '../model/field-selection.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { ResolvedPath } from '../model/query.ts';
import type { ModelObject, Reference } from '../model/record.ts';
import { markdownExcerpt } from '../model/types/markdown-excerpt.ts';
import { showValue } from '../model/types/values.ts';
import { ViewPort, type ViewPortClass, type ViewPortOptions } from '../stack/viewport.ts';
import type { RecordUris } from './context.ts';
import { type FormatMarkdown, loadMarkdown } from './markdown/load.ts';
import { givenUri, safeUri } from './safe-uri.ts';
import { layoutsOfType } from './type-layouts.ts';

/** What a list or an object view can change about one of its fields. */
export interface ValueOptions<T = unknown> extends FieldScreenOptions<ViewPortClass<FieldView, [FieldViewOptions]>> {
  /**
   * In a list, `false` shows the value whole, as the record's page does: long text with its line breaks.
   * @example crud(model.Comment, { list: { fieldOptions: { body: { compact: false } } } });
   */
  readonly compact?: boolean;
  /** Where the value links to, in place of where its type would. */
  uri?(record: ModelObject<T>): string | null | undefined;
  /**
   * Attributes for its cell in a list, or for its name and value on a record's page. A class is added to the skin's.
   * @example (book) => ({ class: book.values.stock === 0 && 'sold-out' })
   */
  readonly attributes?: Attributes | AttributesOf<T>;
  /**
   * A to-many relation shows the labels of this many records, as links, in place of its count. At most 20.
   * @example crud(model.Book, { list: { fields: ['title', 'genres'], fieldOptions: { genres: { maxLabels: 3 } } } });
   */
  readonly maxLabels?: number;
}

/** Written as a method, so that options for one kind of record still pass for those of any. */
export type AttributesOf<T = unknown> = { of(record: ModelObject<T>): Attributes | undefined }['of'];

export type ValueSelection<T = unknown> = FieldSelection<T, ValueOptions<T>>;

export interface FieldViewOptions extends ViewPortOptions {
  readonly collection: Collection;
  readonly path: ResolvedPath;
  readonly record?: ModelObject | undefined;
  readonly label?: string | undefined;
  readonly uri?: ((record: ModelObject) => string | null | undefined) | undefined;
  readonly attributes?: ValueOptions['attributes'];
  /** It is in a table cell, where long values are cut short. */
  readonly compact?: boolean | undefined;
  /** `uri` is the way to the record's page, so it is drawn even where there is no value. */
  readonly linksRecord?: boolean | undefined;
}

type Linker = (view: FieldView, record: ModelObject) => string | undefined;

/** Where a field's values link to, if anywhere. It is settled once for a column, and not for each cell. */
function linkerFor({ field: { type, relation }, through, path }: ResolvedPath): Linker | undefined {
  if (type.uri) return ({ text }) => safeUri(type.uri?.(text));
  if (relation && type.control === 'relation') {
    let uriOf: RecordUris | undefined;
    return (view) => {
      uriOf ??= view.context.recordUris(relation.target);
      return uriOf(view.value as Reference);
    };
  }
  if (type.storage !== 'file' || through.length > 0) return undefined;
  return ({ context, collection }, record) => context.fileUri(collection, record, path);
}

/** Shows one field of a record. A list has one for each column, and turns it to each row with `show`. */
export class FieldView extends ViewPort {
  readonly collection: Collection;
  readonly path: ResolvedPath;
  readonly field: Field;
  readonly compact: boolean;
  /** What the option `attributes` gives to the element around the value. */
  readonly attributesOf: AttributesOf | undefined;
  record: ModelObject | undefined;
  value: unknown = null;
  /** Whether the value is of the field's type. One that is not is drawn as plain text. */
  fits = false;
  #locale: Locale | undefined;
  #format: FormatMarkdown | undefined;
  readonly #linksRecord: boolean;
  readonly #label: string | undefined;
  readonly #uri: FieldViewOptions['uri'];
  readonly #linker: Linker | undefined;

  constructor(options: FieldViewOptions) {
    super(options);
    this.layout = options.layout ?? this.#ownLayouts(layoutsOfType('value', options.path.field.type));
    this.collection = options.collection;
    this.path = options.path;
    this.field = options.path.field;
    this.compact = options.compact ?? false;
    const { attributes } = options;
    this.attributesOf = typeof attributes === 'object' ? () => attributes : attributes;
    this.#label = options.label;
    this.#uri = options.uri;
    this.#linker = linkerFor(options.path);
    this.#linksRecord = options.linksRecord ?? false;
    if (options.record) this.show(options.record);
  }

  override load(): void | Promise<void> {
    if (this.compact || this.#uri || this.field.type.control !== 'markdown') return;
    return loadMarkdown(this).then((format) => {
      this.#format = format;
    });
  }

  show(record: ModelObject): this {
    this.record = record;
    this.value = record.values[this.path.path] ?? null;
    this.fits = this.value !== null && this.field.type.holds(this.value);
    return this;
  }

  get label(): string {
    const { locale } = this.context;
    const own = this.#label ?? (this.record && !this.compact ? this.field.options.labelFor?.(this.record) : undefined);
    return own === undefined ? pathLabel(this.path, locale) : locale.t(own);
  }

  get text(): string {
    const { field, value } = this;
    this.#locale ??= this.context.locale;
    return this.fits ? field.type.show(value, field, this.#locale) : showValue(field, value, this.#locale);
  }

  /** @internal Markdown as safe HTML. Undefined in a cell or a link, and if it is too large to format. */
  get markup(): string | undefined {
    return this.#format?.(this.text);
  }

  /** @internal The start of Markdown as one plain line. */
  get excerpt(): string {
    return markdownExcerpt(this.text);
  }

  /** Whether it links to its record's page. */
  get linksRecord(): boolean {
    return this.#linksRecord && this.uri !== undefined;
  }

  get uri(): string | undefined {
    if (!this.record) return undefined;
    if (this.#uri) return givenUri(this, this.#uri(this.record));
    return this.#linker && this.fits ? this.#linker(this, this.record) : undefined;
  }

  /** A subclass is drawn by the layout of its own name if there is one, and else as its field's type. */
  #ownLayouts(ofType: readonly string[]): string | readonly string[] {
    return this.constructor === FieldView ? ofType : joinLayouts(this.layout, ofType);
  }
}

const joined = new Map<string, readonly string[]>();

/** The same array for the same names, because skins keep what they found by the array's identity. */
function joinLayouts(first: string | readonly string[], second: readonly string[]): readonly string[] {
  const layouts = [first, second].flat();
  const key = layouts.join(' ');
  if (!joined.has(key)) joined.set(key, layouts);
  return joined.get(key) ?? layouts;
}
