import type { Context } from '../http/context.ts';
import { type Draft, type DraftField, PlacedInputError, RelatedChanges, type RelatedDraft } from '../input/draft.ts';
import { type FieldPlan, nestedOptions } from '../input/plan.ts';
import type { Collection } from '../model/collection.ts';
import type { InputPath } from '../model/errors.ts';
import { hasLinkedRows, isToMany } from '../model/field.ts';
import { fingerprint } from '../model/fingerprint.ts';
import type { Key, Values } from '../model/record.ts';
import { jsonText, parseJson } from '../model/types/json.ts';
import { valueFromJson } from '../model/types/values.ts';
import { listsIn, own } from '../model/write/shapes.ts';
import { isObject, tooLarge } from './body.ts';
import type { ShownRecord } from './representation.ts';

/** The records that are behind a relation now, if that is known. */
type Present = readonly ShownRecord[] | undefined;

const REFERENCE_MEMBERS = ['key', 'label', 'href', 'values', 'name'];

/** Whether two values are the same as JSON, in whatever order a client has put their members. */
function same(a: unknown, b: unknown): boolean {
  const identity = (value: unknown): string => fingerprint(parseJson(jsonText(value)));
  return b !== undefined && identity(a) === identity(b);
}

/** Makes drafts of a request's body. Their places are paths in the body. */
export class JsonDrafts {
  readonly #c: Context;
  readonly #conditional: boolean;
  #rows = 0;

  /** `conditional`: each record that it changes must still be as it was shown. */
  constructor(c: Context, conditional: boolean) {
    this.#c = c;
    this.#conditional = conditional;
  }

  /** `given` are a record's values. */
  of(given: unknown, at: InputPath, stored: boolean, shown?: ShownRecord): Draft<InputPath> {
    if (!isObject(given)) return this.#refuse(at, 'write.malformed');
    const fields = Object.entries(given).flatMap(([name, value]): DraftField<InputPath> | [] => {
      const current = own(shown?.json.values, name);
      // What comes back as it was given is not written, so it stays byte for byte even where JSON is less exact.
      if (same(value, current)) return [];
      const place = [...at, name];
      const present = stored ? shown?.inner.get(name) : [];
      return { name, place, known: current !== undefined, read: (plan) => this.#value(plan, value, place, present) };
    });
    return { place: at, stored, fields, expected: this.#conditional ? shown?.expected : undefined };
  }

  #refuse(at: InputPath, id: string): never {
    throw new PlacedInputError(this.#c.t(id), at);
  }

  #value(plan: FieldPlan, given: unknown, at: InputPath, present: Present): unknown {
    const { field } = plan;
    if (!field.relation) {
      const isUpload = given !== null && field.type.storage === 'file';
      return isUpload ? this.#file(given, at) : valueFromJson(field, given, this.#c.locale);
    }
    const { target, kind } = field.relation;
    if (kind === 'manyToMany') return this.#links(target, given, at, present, hasLinkedRows(field));
    if (isToMany(field)) return this.#childRows(target, given, at, present);
    if (plan.nested) return this.#nested(plan, given, at, present);
    if (isObject(given) && given.values !== undefined) this.#refuse([...at, 'values'], 'write.read_only');
    return given === null ? null : this.#choice(target, given, at);
  }

  #file(given: unknown, at: InputPath): File {
    const { base64, name = '' } = isObject(given) ? given : ({} as Values);
    if (typeof base64 !== 'string' || typeof name !== 'string') return this.#refuse(at, 'api.file');
    const bytes = Buffer.from(base64, 'base64');
    // Node skips what is not base64, which would store a damaged file.
    if (bytes.toString('base64') !== base64.padEnd(Math.ceil(base64.length / 4) * 4, '=')) this.#refuse(at, 'api.file');
    if (bytes.length > this.#c.limits.uploadBytes) throw tooLarge(this.#c, 'uploadBytes');
    return new File([bytes], name);
  }

  #key(target: Collection, given: unknown, at: InputPath): Key {
    if (isObject(given) && Object.keys(given).some((name) => !REFERENCE_MEMBERS.includes(name)))
      this.#refuse(at, 'write.malformed');
    const segment = segmentIn(given) ?? this.#refuse(at, 'api.key');
    return target.parseKey(segment) ?? this.#refuse(at, 'write.not_a_choice');
  }

  #choice(target: Collection, given: unknown, at: InputPath): { key: Key } | { name: string } {
    const { key, name } = isObject(given) ? given : ({} as Values);
    return key === undefined && typeof name === 'string' ? { name } : { key: this.#key(target, given, at) };
  }

  /** The draft of the `values` in `given`. */
  #inner(given: unknown, at: InputPath, stored: boolean, shown?: ShownRecord): Draft<InputPath> {
    return this.of((isObject(given) ? given.values : undefined) ?? {}, [...at, 'values'], stored, shown);
  }

  #nested(plan: FieldPlan, given: unknown, at: InputPath, present: Present): RelatedChanges<InputPath> | null {
    if (given === null && nestedOptions(plan.field).deleteWhenEmpty) return null;
    if (!isObject(given) || !isObject(given.values)) return this.#refuse(at, 'api.nested');
    const [shown] = present ?? [];
    if (given.key !== undefined && segmentIn(given) !== shown?.json.key) this.#refuse(at, 'api.nested');
    // Where it is not known whether there is one, the action refuses what does not fit.
    const isNew = present ? !shown : !plan.nested?.fields.some(({ updatable }) => updatable);
    const changes = new RelatedChanges<InputPath>();
    changes[isNew ? 'add' : 'update'].push({ draft: this.#inner(given, at, !isNew, shown) });
    return changes;
  }

  #count(rows: number): void {
    this.#rows += rows;
    if (this.#rows > this.#c.limits.childRows) throw tooLarge(this.#c, 'childRows');
  }

  #update(target: Collection, given: unknown, at: InputPath, present: Present): RelatedDraft<InputPath> {
    return { key: this.#key(target, given, at), place: at, draft: this.#inner(given, at, true, find(present, given)) };
  }

  /** Changes that are given as lists. `adding` names the list of new ones, whose items `add` reads. */
  #listed(
    target: Collection,
    given: unknown,
    at: InputPath,
    present: Present,
    adding: 'add' | 'create',
    add: (given: unknown, at: InputPath) => RelatedDraft<InputPath>,
  ): RelatedChanges<InputPath> {
    const lists = isObject(given) && listsIn(given, [adding, 'update', 'remove']);
    if (!lists) return this.#refuse(at, 'write.malformed');
    this.#count(lists[adding].length + lists.update.length + lists.remove.length);
    const changes = new RelatedChanges<InputPath>();
    for (const [n, each] of lists[adding].entries()) changes.add.push(add(each, [...at, adding, n]));
    for (const [n, each] of lists.update.entries()) {
      changes.update.push(this.#update(target, each, [...at, 'update', n], present));
    }
    for (const [n, each] of lists.remove.entries()) {
      changes.remove.push({ key: this.#key(target, each, [...at, 'remove', n]) });
    }
    return changes;
  }

  /** `inRows`: the `values` are those of the related records, and without a key or a name make a new one. */
  #links(
    target: Collection,
    given: unknown,
    at: InputPath,
    present: Present,
    inRows: boolean,
  ): RelatedChanges<InputPath> {
    const link = (each: unknown, place: InputPath): RelatedDraft<InputPath> => {
      const shown = find(present, each);
      const keyed = segmentIn(each) !== undefined;
      const draft = this.#inner(each, place, inRows ? keyed : shown !== undefined, shown);
      if (inRows && isObject(each) && (each.key ?? each.name) === undefined) return { place, draft };
      return { ...this.#choice(target, each, place), place, draft };
    };
    if (!Array.isArray(given)) return this.#listed(target, given, at, present, 'add', link);
    this.#count(given.length);
    // Sent as a difference where that is known, so that a link which someone makes at this moment is not lost.
    const changes = new RelatedChanges<InputPath>();
    changes.replaces = !present;
    for (const [n, each] of given.entries()) {
      if (find(present, each)) changes.update.push(this.#update(target, each, [...at, n], present));
      else changes.add.push(link(each, [...at, n]));
    }
    for (const { json } of leftOut(present ?? [], given)) changes.remove.push({ key: this.#key(target, json.key, at) });
    return changes;
  }

  #childRows(target: Collection, given: unknown, at: InputPath, present: Present): RelatedChanges<InputPath> {
    const row = (values: unknown, place: InputPath) => ({ draft: this.of(values, place, false) });
    if (!Array.isArray(given)) return this.#listed(target, given, at, present, 'create', row);
    this.#count(given.length);
    if (!present || leftOut(present, given).length > 0) this.#refuse(at, 'api.rows_left_out');
    const changes = new RelatedChanges<InputPath>();
    for (const [n, each] of given.entries()) {
      if (isObject(each) && each.key === undefined) changes.add.push(row(each.values, [...at, n, 'values']));
      else changes.update.push(this.#update(target, each, [...at, n], present));
    }
    return changes;
  }
}

/** A key is given as in a URL, alone or as the `key` of an object. */
function segmentIn(given: unknown): string | undefined {
  const key = isObject(given) ? given.key : given;
  return typeof key === 'string' || Number.isSafeInteger(key) ? String(key) : undefined;
}

function find(present: Present, given: unknown): ShownRecord | undefined {
  const segment = segmentIn(given);
  return present?.find(({ json }) => json.key === segment);
}

function leftOut(present: readonly ShownRecord[], given: readonly unknown[]): ShownRecord[] {
  const named = new Set(given.map(segmentIn));
  return present.filter(({ json }) => !named.has(json.key));
}
