import type { ActionCall, Expected } from '../action.ts';
import type { Collection } from '../collection.ts';
import type { ModelContext } from '../context.ts';
import type { Conflict, InputPath, Issue } from '../errors.ts';
import type { Field } from '../field.ts';
import type { Selection } from '../query.ts';
import type { Key, ModelObject, Values } from '../record.ts';
import type { Transaction } from './commit/transaction.ts';

/** Something that has been decided, and is stored once the whole input has been found right. */
export type Write<R = unknown> = (transaction: Transaction) => Promise<R>;

export interface RowRequest {
  /** Where its values sit in the action's input. */
  readonly path: InputPath;
  readonly input?: Values | undefined;
  /** As in `ActionCall`. A relation's value may also be a `Row` that is not yet stored. */
  readonly preset?: Values | undefined;
  readonly expected?: Expected | undefined;
  /** Undefined for a new record. */
  readonly stored?: ModelObject | undefined;
  /** The record has no inputs of its own, so every issue of it goes to `path` itself. */
  readonly unnamed?: boolean | undefined;
}

const NO_FIELDS: ReadonlyMap<string, Field> = new Map();

/** One record that an action makes or changes, and what has been decided about it. */
export class Row {
  readonly collection: Collection;
  readonly request: RowRequest;
  readonly stored: ModelObject | undefined;
  /** A new record gets it when it is stored. */
  key: Key | undefined;
  /** The fields that the caller may give a value here. */
  offered: ReadonlyMap<string, Field> = NO_FIELDS;
  /** What will be written. A to-one relation is a key, a `Row` or null. */
  readonly changes = new Map<string, unknown>();
  /** The changes as a reader would see them, those to other records' rows included. */
  readonly outcome = new Map<string, unknown>();
  /** By many-to-many relation, the keys of the stored records that it gains and loses. */
  readonly links = new Map<string, { readonly added: readonly Key[]; readonly removed: readonly Key[] }>();
  /** The fields whose input was refused. */
  readonly refused = new Set<string>();
  /** Rows that must be written first, because they give up a unique value that this one takes. */
  readonly waitsFor: Row[] = [];
  /** Writes to related records, which need this one to be stored. */
  readonly after: Write[] = [];
  /** Its storing has begun. Several rows may lead to it, and it is written once. */
  started = false;

  constructor(collection: Collection, request: RowRequest) {
    this.collection = collection;
    this.request = request;
    this.stored = request.stored;
    this.key = request.stored?.key;
  }

  /** Whether anything is written for it, in its own row or in related ones. */
  get changed(): boolean {
    return this.stored === undefined || this.changes.size > 0 || this.outcome.size > 0;
  }

  pathTo(name?: string): InputPath {
    const { path, unnamed } = this.request;
    return unnamed || name === undefined || !this.offered.has(name) ? path : [...path, name];
  }

  change(name: string, value: unknown, outcome: unknown = value): void {
    this.changes.set(name, value);
    this.outcome.set(name, outcome);
  }
}

/** Rows of one collection that are reached the same way. */
export interface RowGroup {
  readonly collection: Collection;
  /** The relations that lead here from the action's own collection, each followed by a dot. */
  readonly prefix: string;
  /** Narrows the fields that the caller may give. */
  readonly offers?: ((field: Field) => boolean) | undefined;
  /** The rows must be among these when they have been written. */
  readonly within?: Selection | undefined;
}

/**
 * One row's input for one field. It is a class because V8 makes a literal's objects in its old generation once it has
 * seen a batch of them survive. Each would then keep its row until a full collection.
 */
export class Given {
  readonly row: Row;
  readonly value: unknown;

  constructor(row: Row, value: unknown) {
    this.row = row;
    this.value = value;
  }
}

export type PlanRelation = (save: Save, group: RowGroup, field: Field, given: readonly Given[]) => Promise<void>;

/** One call of an action: what it has found wrong, and what it will write. */
export class Save {
  readonly call: ActionCall;
  readonly context: ModelContext;
  /** False while it only validates, and so takes no locks. */
  readonly writing: boolean;
  /** Rows hold relations, which hold rows. The caller closes that circle, so that imports go one way. */
  readonly planRelation: PlanRelation;
  /** The one time that all its rows are stamped with. */
  readonly now: Date = new Date();
  readonly issues: Issue[] = [];
  readonly conflicts: Conflict[] = [];
  /** Fields that have changed since the caller saw them, and that the input leaves alone. */
  readonly outdated: Conflict[] = [];
  readonly groups: (RowGroup & { readonly rows: readonly Row[] })[] = [];
  /** They come before every other write, so that a new row can take the unique values of one that goes. */
  readonly removals: Write[] = [];
  readonly #removed = new Map<Collection, Set<string>>();
  readonly #named = new Map<Collection, Map<string, Row>>();
  /** The rows that the storage is being given, to tell where its errors belong. */
  storing: readonly Row[] = [];

  constructor(call: ActionCall, context: ModelContext, writing: boolean, planRelation: PlanRelation) {
    this.call = call;
    this.context = context;
    this.writing = writing;
    this.planRelation = planRelation;
  }

  get rows(): Row[] {
    return this.groups.flatMap((group) => group.rows);
  }

  /** The segments of the records that this save deletes. */
  removed(collection: Collection): Set<string> {
    if (!this.#removed.has(collection)) this.#removed.set(collection, new Set());
    return this.#removed.get(collection) as Set<string>;
  }

  /** The records that this save makes out of a typed name, by that name. */
  named(collection: Collection): Map<string, Row> {
    if (!this.#named.has(collection)) this.#named.set(collection, new Map());
    return this.#named.get(collection) as Map<string, Row>;
  }

  /** `message` is an id or plain text. */
  report(path: InputPath, message: string, params?: Readonly<Record<string, unknown>>): void {
    this.issues.push({ path, message: this.context.locale.t(message, params) });
  }

  refuse(row: Row, name: string, message: string, params?: Readonly<Record<string, unknown>>): void {
    row.refused.add(name);
    this.report(row.pathTo(name), message, params);
  }
}
