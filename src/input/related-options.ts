import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { type Field, hasLinkedRows, nameIdentity } from '../model/field.ts';
import { formatKey } from '../model/key.ts';
import { hasKeyLabel, keyLabel } from '../model/key-label.ts';
import type { Condition, Query, ResolvedPath, Selection } from '../model/query.ts';
import { canSort } from '../model/query-resolution.ts';
import type { Key, ModelObject, Reference } from '../model/record.ts';
import { showValue } from '../model/types/values.ts';
import { inBatches, isKey } from '../model/write/shapes.ts';
import type { InputRules } from './input-rules.ts';
import { OptionValues } from './option-values.ts';

/** One thing that can be chosen. */
export interface Option {
  readonly value: string;
  readonly label: string;
}

export interface Matches {
  readonly options: readonly Option[];
  /** More records match than are listed. */
  readonly more: boolean;
}

const MOST_MATCHES = 20;
const MOST_WORDS = 8;
const largeLastTime = new WeakSet<Field>();
const collators = new WeakMap<object, Intl.Collator>();

function conditionOf(where: InputRules['where'], context: ModelContext): Condition | undefined {
  return typeof where === 'function' ? where(context) : where;
}

/** The records that a relation may be set to. All the rows of a form share one, so no row needs a query of its own. */
export class RelatedOptions {
  readonly target: Collection;
  /** The form's own condition. The model knows the field's. */
  readonly condition: Condition | undefined;
  /** After `load`: every option, or undefined where there are so many that they must be searched. */
  all: readonly Option[] | undefined;
  readonly #field: Field;
  readonly #context: ModelContext;
  readonly #rules: InputRules;
  #where: readonly Condition[];
  readonly #labelField: string | undefined;
  /** With `optionValue`. Without it, an option's value is its record's segment. */
  #values: OptionValues | undefined;
  readonly #translate: boolean;
  readonly #order: readonly string[] | undefined;
  readonly #most: number;
  readonly #labels = new Map<string, string>();
  /** Records whose labels are still to be read. One that is stored is named even if it is no longer an option. */
  readonly #unnamed = { stored: new Set<string>(), sent: new Set<string>() };
  readonly #searches = new Map<string, Promise<Matches>>();
  /** One-to-one: the records that the form's own rows have, which stay on offer although they are taken. */
  #held: Key[] = [];
  readonly #narrowed = new Map<string, RelatedOptions>();
  /** Those that these are narrowed from, which name the records that were stored or sent. */
  #wider: RelatedOptions | undefined;
  #none = false;
  #listed = false;

  constructor(field: Field, target: Collection, options: InputRules, context: ModelContext) {
    this.target = target;
    this.#field = field;
    this.#context = context;
    this.#rules = options;
    this.condition = conditionOf(options.where, context);
    this.#where = [conditionOf(field.options.where, context), this.condition].filter((each) => each !== undefined);
    const labelField = options.optionLabel ?? field.options.optionLabel;
    const hidden = labelField !== undefined && target.path(labelField) && !target.visiblePath(labelField, context);
    this.#labelField = hidden ? undefined : labelField;
    this.#values = OptionValues.of(field, target, context);
    this.#translate = options.translateOptions ?? field.options.translateOptions ?? false;
    this.#order = options.optionOrder ?? field.options.optionOrder;
    const most = options.maxOptions ?? (field.relation?.kind === 'manyToMany' ? 50 : 100);
    this.#most = options.control === 'search' || hasLinkedRows(field) ? 0 : most;
  }

  /** Those of them that a dependent field offers. Rows that have the same `id` have the same condition. */
  narrowed(id: string, condition: Condition | false): RelatedOptions {
    let options = this.#narrowed.get(id);
    if (!options) {
      options = new RelatedOptions(this.#field, this.target, this.#rules, this.#context);
      options.#wider = this;
      options.#held = this.#held;
      options.#values = this.#values;
      if (condition === false) options.#none = true;
      else options.#where = [...this.#where, condition];
      this.#narrowed.set(id, options);
    }
    return options;
  }

  /** Those of `values` that may be chosen. */
  async among(values: readonly string[]): Promise<string[]> {
    const found = await this.#withValues(values, { freeFor: undefined });
    const segments = new Set(found.map(({ value }) => this.segmentOf(value)));
    return values.filter((value) => segments.has(this.segmentOf(value)));
  }

  /** What the option of a record sends. */
  valueFor(segment: string): string {
    return this.#values?.valueFor(segment) ?? segment;
  }

  /** After `readValues`: the record that a noted value means, if there is one. */
  segmentOf(value: string): string | undefined {
    return this.#values ? this.#values.segmentOf(value) : value;
  }

  /** With `optionValue`, reads the records that were noted, and the field's default, to learn their values. */
  async readValues(): Promise<void> {
    if (!this.#values) return;
    const { default: key } = this.#field;
    if (isKey(key)) this.noteSent(this.valueFor(formatKey(key)));
    await this.#readNoted();
  }

  noteStored({ key, segment, label }: Reference): void {
    if (this.#field.relation?.kind === 'oneToOne') this.#held.push(key);
    if (this.#labelField === undefined && !this.#values) this.#name(segment, label);
    else this.#unnamed.stored.add(this.valueFor(segment));
  }

  noteSent(value: string): void {
    this.#unnamed.sent.add(value);
  }

  /** After `load`: whether a record that was noted as sent may be chosen. */
  has(segment: string): boolean {
    return this.#labels.has(segment);
  }

  option(value: string): Option {
    return { value, label: this.#knownLabel(value) ?? this.#wider?.option(value).label ?? value };
  }

  /** Reads the options, and the labels of all the records that were noted. A second call has nothing left to do. */
  async load(): Promise<void> {
    if (!this.#listed) {
      this.#listed = true;
      this.all = this.#most > 0 ? await this.#listAll() : undefined;
    }
    await this.#readNoted();
  }

  search(text: string): Promise<Matches> {
    const search = text.replaceAll('\0', '').trim().split(/\s+/, MOST_WORDS).join(' ');
    let matches = this.#searches.get(search);
    if (!matches) {
      matches = this.#find(search);
      this.#searches.set(search, matches);
    }
    return matches;
  }

  /** The record with just this label or value, if there is only one. What it borrows may be left out. */
  async named(text: string): Promise<Option | undefined> {
    const { options, more } = await this.search(text);
    const wanted = text.trim().toLowerCase();
    const exact = options.filter(({ label }) => nameIdentity(this.#field, label) === nameIdentity(this.#field, text));
    const isCode = (option: Option): boolean => this.#values !== undefined && option.value === text.trim();
    const same = exact.length > 0 ? exact : options.filter((each) => isCode(each) || this.#isKeyLabel(each, wanted));
    // A namesake could follow the last match that was read.
    return same.length === 1 && !(more && same[0] === options.at(-1)) ? same[0] : undefined;
  }

  get #offered(): Selection {
    const isOneToOne = this.#field.relation?.kind === 'oneToOne';
    return { where: this.#where, freeFor: isOneToOne ? { field: this.#field, held: this.#held } : undefined };
  }

  #isKeyLabel({ value, label }: Option, wanted: string): boolean {
    const { locale } = this.#context;
    const key = this.target.parseKey(this.segmentOf(value) ?? '') ?? [];
    return (
      keyLabel(this.target, key, locale).toLowerCase() === wanted && hasKeyLabel(this.target, { key, label }, locale)
    );
  }

  async #find(search: string): Promise<Matches> {
    const paths = this.#labelPaths();
    const searchFields = paths.length > 0 ? paths.map(({ path }) => path) : undefined;
    const sortable = paths.flatMap(({ path, field }) => (canSort(field) ? path : []));
    const query = { sort: this.#order ?? sortable, limit: MOST_MATCHES };
    const matches = await this.#read({ ...query, search, searchFields, searchesLabel: this.#isStoredLabel() });
    if (search === '') return matches;
    const coded = { options: this.#values ? await this.#withValues([search]) : [], more: false };
    const found = [
      ...(await this.#withLabel(search, query, matches.more)),
      coded,
      await this.#withKey(search),
      matches,
    ];
    const byValue = new Map(found.flatMap(({ options }) => options).map((option) => [option.value, option]));
    const more = byValue.size > MOST_MATCHES || found.some((each) => each.more);
    return { options: [...byValue.values()].slice(0, MOST_MATCHES), more };
  }

  /** Equal labels come first: no more can be typed to reach "Sea" among the many that contain it. */
  async #withLabel(search: string, query: Query, crowded: boolean): Promise<Matches[]> {
    const [only, ...others] = this.#labelPaths();
    if (!only?.field.type.textual || others.length > 0) return [];
    const { same, near } = this.#idsFor(search);
    const found: Matches[] = [];
    const equal = crowded || near.length > 0 ? [search, ...same] : same;
    for (const labels of [...inBatches(equal), ...inBatches(near)]) {
      found.push(await this.#read({ ...query, filters: [{ field: only.path, op: 'in', value: labels }] }));
      if (found.at(-1)?.more) break;
    }
    return found;
  }

  /** The record whose key was typed, bare or after its noun, with commas between the parts. */
  async #withKey(search: string): Promise<Matches> {
    const noun = `${this.#context.locale.collectionLabel(this.target, 'singular').toLowerCase()} `;
    const bare = search.toLowerCase().startsWith(noun) ? search.slice(noun.length) : search;
    const segments = new Set([search, bare].flatMap((text) => [formatKey(text), formatKey(text.split(/, ?/))]));
    const keys = [...segments].map((segment) => this.target.parseKey(segment)).filter((key) => key !== undefined);
    return keys.length > 0 ? this.#read({ keys }) : { options: [], more: false };
  }

  /** Whether options go by the target's own label, and the database has all of that. */
  #isStoredLabel(): boolean {
    const label = this.target.labelFor(this.#context);
    return this.#labelField === undefined && typeof label !== 'function' && label.every(({ field }) => !field.virtual);
  }

  /** The labels whose translation is the search, or has all its words. The catalog tells, so no table is read whole. */
  #idsFor(search: string): { same: string[]; near: string[] } {
    if (!this.#translate) return { same: [], near: [] };
    const { locale } = this.#context;
    const wanted = search.toLowerCase();
    const words = wanted.split(' ');
    const ids = locale.idsOf((text) => words.every((word) => text.toLowerCase().includes(word)));
    const { same = [], near = [] } = Object.groupBy(ids, (id) =>
      locale.t(id).trim().toLowerCase() === wanted ? 'same' : 'near',
    );
    return { same, near };
  }

  async #listAll(): Promise<readonly Option[] | undefined> {
    if (this.#none) return [];
    const { locale } = this.#context;
    const ordered = this.#order ?? this.target.definition.options.sort;
    // Counting is cheaper than sorting or reading a table only to find it too large.
    if (ordered || largeLastTime.has(this.#field)) {
      const count = await this.target.count({ ...this.#offered, limit: this.#most + 1 }, this.#context);
      if (count > this.#most) return undefined;
      largeLastTime.delete(this.#field);
    }
    const { options, more } = await this.#read({ sort: this.#order, limit: this.#most });
    if (more) {
      largeLastTime.add(this.#field);
      return undefined;
    }
    if (ordered) return options;
    const collator = collators.get(locale) ?? new Intl.Collator([locale.tag, 'en'], { numeric: true });
    collators.set(locale, collator);
    return options.toSorted((a, b) => collator.compare(a.label, b.label));
  }

  async #readNoted(): Promise<void> {
    for (const each of this.#wider ? [this, this.#wider] : [this]) {
      await each.#readLabels(each.#unnamed.stored, { where: [], freeFor: undefined });
      await each.#readLabels(each.#unnamed.sent, { freeFor: undefined });
    }
  }

  async #readLabels(values: Set<string>, among: Selection): Promise<void> {
    if (values.size === 0) return;
    const unknown = [...values].filter((value) => this.#knownLabel(value) === undefined);
    values.clear();
    await this.#withValues(unknown, among);
  }

  async #withValues(values: readonly string[], among: Selection = {}): Promise<Option[]> {
    const { known = [], unknown = [] } = Object.groupBy(values, (value) =>
      this.segmentOf(value) === undefined ? 'unknown' : 'known',
    );
    const keys = known
      .map((value) => this.target.parseKey(this.segmentOf(value) ?? ''))
      .filter((key) => key !== undefined);
    const filter = this.#values?.filterFor(unknown);
    const byKey = keys.length > 0 ? (await this.#read({ keys, ...among })).options : [];
    return [...byKey, ...(filter ? (await this.#read({ filters: [filter], ...among })).options : [])];
  }

  #knownLabel(value: string): string | undefined {
    const segment = this.segmentOf(value);
    return segment === undefined ? undefined : this.#labels.get(segment);
  }

  async #read(query: Query): Promise<Matches> {
    if (this.#none) return { options: [], more: false };
    const fields = [this.#labelField, this.#values?.field?.name].filter((name) => name !== undefined);
    const { records, hasMore } = await this.target.list({ ...this.#offered, fields, ...query }, this.#context);
    for (const record of records) this.#values?.note(record);
    return { options: records.map((record) => this.#name(record.segment, this.#labelOf(record))), more: hasMore };
  }

  #labelOf({ label, values }: ModelObject): string {
    const path = this.#labelField === undefined ? undefined : this.target.path(this.#labelField);
    return (path && showValue(path.field, values[path.path], this.#context.locale)) || label;
  }

  #name(segment: string, text: string): Option {
    const label = (this.#translate ? this.#context.locale.t(text) : text).trim() || segment;
    this.#labels.set(segment, label);
    return { value: this.valueFor(segment), label };
  }

  /** The columns that a label is made of. A label function has none. */
  #labelPaths(): ResolvedPath[] {
    const paths =
      this.#labelField === undefined ? this.target.labelFor(this.#context) : [this.target.path(this.#labelField)];
    return typeof paths === 'function' ? [] : paths.flatMap((each) => (each && !each.field.virtual ? each : []));
  }
}
