import { createHash } from 'node:crypto';
import { type Collection, type Field, type ModelContext, type Reference, type StoredRow, valuesOfRow } from 'viewstack';

/** A to-many or one-to-one relation, seen from the rows that hold its foreign key. */
export interface Holding {
  /** The collection that has the relation. */
  readonly holder: Collection;
  readonly field: Field;
  /** The rows' own relation that leads to the holder. */
  readonly back: string;
}

const MAX_ID_LENGTH = 191;

/** What the tables call a record. */
export function recordId({ name }: Collection, segment: string): string {
  const id = `${name}/${segment}`;
  return id.length <= MAX_ID_LENGTH ? id : createHash('sha256').update(id).digest('hex');
}

export function referenceIn(
  collection: Collection,
  row: StoredRow | undefined,
  name: string,
  context: ModelContext,
): Reference | undefined {
  return (valuesOfRow(collection, row, context, [name])[name] as Reference | null) ?? undefined;
}

/** The collections that have a history, and all that their relations lead to. */
export class Collections {
  readonly #chosen = new Set<Collection>();
  readonly #inModel = new Set<Collection>();
  readonly #byName = new Map<string, Collection>();
  readonly #holdings = new Map<Collection, Holding[]>();
  readonly #given: readonly Collection[] | undefined;

  constructor(given: readonly Collection[] | undefined) {
    this.#given = given;
  }

  get chosen(): ReadonlySet<Collection> {
    return this.#chosen;
  }

  get all(): Iterable<Collection> {
    return this.#byName.values();
  }

  /** Takes the app's model. */
  learn(model: readonly Collection[]): void {
    for (const collection of this.#given ?? model) this.#chosen.add(collection);
    for (const collection of [...this.#chosen, ...model]) this.#inModel.add(collection);
    for (const collection of this.#inModel) this.#follow(collection);
  }

  /** False for the collections of the account and OAuth screens, which have no access rules of the app's. */
  isInModel(collection: Collection): boolean {
    return this.#inModel.has(collection);
  }

  named(name: string | null): Collection | undefined {
    return name === null ? undefined : this.#byName.get(name);
  }

  holdingsOf(collection: Collection): readonly Holding[] {
    return this.#holdings.get(collection) ?? [];
  }

  /** The holdings that make a row part of another record: nested rows and links. */
  ownersOf(collection: Collection): Holding[] {
    return this.holdingsOf(collection).filter(({ field }) => field.options.nested || field.relation?.pivot);
  }

  #follow(collection: Collection): void {
    if (this.#byName.has(collection.name)) return;
    this.#byName.set(collection.name, collection);
    for (const field of collection.allFields.values()) {
      if (!field.relation) continue;
      const { kind, owner, target, inverse, pivot } = field.relation;
      const rows = pivot?.collection ?? target;
      const back = pivot?.from ?? (kind === 'manyToOne' || owner ? undefined : inverse);
      if (back !== undefined) this.#holdings.set(rows, [...this.holdingsOf(rows), { holder: collection, field, back }]);
      this.#follow(target);
      this.#follow(rows);
    }
  }
}
