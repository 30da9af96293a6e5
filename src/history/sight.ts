import { type Collection, type Context, type Crud, type Field, formatKey, valuesOfRow } from 'viewstack';
import { type Holding, recordId, referenceIn } from './collections.ts';
import type { KeptChange, Log } from './log.ts';
import { offersOf } from './offers.ts';
import { type Found, Records } from './records.ts';
import type { Entry } from './tables.ts';
import { isDelete } from './undo.ts';

/** What a caller may see of one change. */
export interface View extends Found {
  /** That of `record`. For a link, it is the record that has the link. */
  readonly collection: Collection;
  /** The changed row's fields that some screen shows them. */
  readonly fields: readonly string[];
  /** For a link: the relation, and the record at its other end. */
  readonly link?: { readonly field: Field; readonly target: Found } | undefined;
}

type Insertion = Awaited<ReturnType<Log['insertions']>>[number];

/** The relations that lead from a collection's form to the nested rows of another. */
function nestedPath(from: Collection, to: Collection, passed: readonly Collection[] = []): string[] | undefined {
  for (const { name, relation, options } of passed.includes(from) ? [] : from.allFields.values()) {
    if (!relation || !options.nested) continue;
    const rest = relation.target === to ? [] : nestedPath(relation.target, to, [...passed, from]);
    if (rest) return [name, ...rest];
  }
  return undefined;
}

/**
 * Decides what one caller may see of some changes: no more than the app's own screens would show them today.
 * It goes by the controllers of one context, since a `base` may leave something there at which the access rules look.
 */
export class Sight {
  readonly records: Records;
  readonly context: Context;
  readonly #log: Log;
  /** The record whose history this is, if it is one's. */
  readonly #subject: string | undefined;
  #insertions: readonly Insertion[] = [];

  constructor(c: Context, log: Log, subject?: string) {
    this.records = new Records(c, log);
    this.context = c;
    this.#log = log;
    this.#subject = subject;
  }

  /** Reads what `viewOf` needs for these entries and changes. */
  async load(entries: readonly Entry[], changes: readonly KeptChange[]): Promise<void> {
    for (const { collection: name, segment } of entries) {
      const collection = this.#log.collections.named(name);
      if (collection && segment !== null) this.records.want(collection, collection.parseKey(segment));
    }
    for (const change of changes) this.records.wantAllOf(change);
    await this.records.load();
    this.#insertions = await this.#log.insertions(changes.flatMap(({ record }) => record ?? []));
  }

  async viewOf(entry: Entry, change: KeptChange): Promise<View | undefined> {
    const { collection } = change;
    if (!collection) return undefined;
    const holdings = this.#log.collections.holdingsOf(collection);
    const asLink = await this.#asLink(
      entry,
      change,
      collection,
      holdings.filter(({ field }) => field.relation?.pivot),
    );
    if (asLink) return asLink;
    if (offersOf(this.context, collection).length === 0) return this.#asPart(entry, change, collection, holdings);
    let view: View | undefined;
    for (const crud of this.#offersOf(collection)) {
      const found = await this.#find(entry, change, crud);
      if (found) view = { ...found, collection, fields: [...(view?.fields ?? []), ...this.#shown(crud, found, [])] };
    }
    return view;
  }

  #offersOf(collection: Collection): Crud[] {
    return offersOf(this.context, collection).filter(({ context }) => context === this.context);
  }

  /** The fields of a record, or of the rows behind some of its relations, on the screens that the caller may open. */
  #shown(crud: Crud, { record, isGone }: Found, through: readonly string[]): string[] {
    // A record that is gone has no values for the rule of the edit form to look at.
    const mayEdit = !isGone && crud.uri('update', record) !== undefined;
    const screens = ['view', 'list', ...(mayEdit ? (['update'] as const) : [])] as const;
    return screens.flatMap((screen) => crud.fields(screen, through));
  }

  /** A key may be given to a new record once the old one has gone, and the old one's changes are not the new one's. */
  async #find(entry: Entry, change: KeptChange, crud?: Crud): Promise<Found | undefined> {
    const { collection, key, before, after } = change;
    if (!collection || key === undefined) return undefined;
    const later = this.#insertions.filter((made) => made.record === change.record && made.entry > entry.id);
    const asItWas = (): Promise<Found | undefined> => this.records.findAsIn(change, after ?? before, crud);
    if (later.some(({ undoes }) => undoes === null)) return asItWas();
    const today = await this.records.find(collection, formatKey(key), crud);
    if (today) return later.length === 0 || (await asItWas()) ? today : undefined;
    const isMarkedDeleted = isDelete(entry.action) && !entry.undone && change.kind === 'update' && !change.cascade;
    return isMarkedDeleted ? this.records.findAsIn(change, before, crud) : undefined;
  }

  /** Each controller through which the caller sees a record, with what it shows behind these relations. */
  async #behind(collection: Collection, segment: string | null | undefined, through: readonly string[]) {
    const views: (View & { readonly crud: Crud })[] = [];
    for (const crud of this.#offersOf(collection)) {
      const found =
        segment === null || segment === undefined ? undefined : await this.records.find(collection, segment, crud);
      if (found) views.push({ ...found, collection, crud, fields: this.#shown(crud, found, through) });
    }
    return views;
  }

  async #asLink(
    entry: Entry,
    change: KeptChange,
    pivot: Collection,
    links: readonly Holding[],
  ): Promise<View | undefined> {
    const row = change.after ?? change.before;
    const segmentAt = (name: string): string | undefined => referenceIn(pivot, row, name, this.context)?.segment;
    const rank = ({ holder, back }: Holding): number =>
      recordId(holder, segmentAt(back) ?? '') === this.#subject ? 0 : holder.name === entry.collection ? 1 : 2;
    if (links.length === 0 || (pivot.hasKey && !(await this.#find(entry, change)))) return undefined;
    for (const { holder, field, back } of links.toSorted((one, other) => rank(one) - rank(other))) {
      const { relation } = field;
      const target = relation?.pivot && (await this.records.find(relation.target, segmentAt(relation.pivot.to) ?? ''));
      // Several relations may share a link table, each with its own fixed values in it.
      const fixed = Object.entries(field.options.link?.values ?? {});
      const values = valuesOfRow(
        pivot,
        row,
        this.context,
        fixed.map(([name]) => name),
      );
      if (!target || fixed.some(([name, value]) => values[name] !== value)) continue;
      for (const view of await this.#behind(holder, segmentAt(back), [])) {
        if (!view.fields.includes(field.name)) continue;
        return { ...view, fields: view.crud.fields('update', [field.name]), link: { field, target } };
      }
    }
    return undefined;
  }

  /** A row with no screens of its own shows as it does on the page and in the form of a record that holds it. */
  async #asPart(
    entry: Entry,
    change: KeptChange,
    collection: Collection,
    holdings: readonly Holding[],
  ): Promise<View | undefined> {
    const found = await this.#find(entry, change);
    if (!found) return undefined;
    const views: View[] = [];
    for (const { holder, field, back } of holdings.filter(({ field }) => !field.relation?.pivot)) {
      const reference = referenceIn(collection, change.after ?? change.before, back, this.context);
      const held = await this.#behind(holder, reference?.segment, [field.name]);
      views.push(...held.map((view) => ({ ...view, fields: view.fields.filter((name) => name !== back) })));
    }
    const subject = this.#log.collections.named(entry.collection);
    const path = subject && ['create', 'update', 'delete'].includes(entry.origin) && nestedPath(subject, collection);
    if (subject && path && views.length === 0) views.push(...(await this.#behind(subject, entry.segment, path)));
    const fields = views.flatMap((view) => view.fields);
    return fields.length > 0 ? { ...found, collection, fields } : undefined;
  }
}
