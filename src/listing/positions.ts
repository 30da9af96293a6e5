import type { Action, ActionEntry } from '../model/action.ts';
import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { NotFoundError, ValidationError } from '../model/errors.ts';
import type { Field } from '../model/field.ts';
import { fingerprint } from '../model/fingerprint.ts';
import type { Filter, Query, Selection } from '../model/query.ts';
import type { Key, ModelObject, Values } from '../model/record.ts';

export type Side = 'before' | 'after';

/** A record and its new position. */
type Placing = readonly [ModelObject, bigint];

export interface PositionsSetup {
  readonly field: Field;
  /** The collection's `update`. */
  readonly runEach: NonNullable<Action['runEach']>;
  /** The records that share one order. No other is read or written. */
  readonly within: Selection;
  /** For the moved record alone, since the others only make room. */
  readonly preset: Values;
}

/** The most records that one move reads, and so writes. */
const MAX_RECORDS = 10_000;

function placed(records: readonly ModelObject[], moved: ModelObject, side: Side, anchor: ModelObject): ModelObject[] {
  return records.flatMap((record) => {
    if (record.segment === anchor.segment) return side === 'before' ? [moved, record] : [record, moved];
    return record.segment === moved.segment ? [] : [record];
  });
}

/** The order that a whole-number field gives to some records, and the fewest writes that change it. */
export class Positions {
  readonly #collection: Collection;
  readonly #setup: PositionsSetup;
  readonly #name: string;
  readonly #context: ModelContext;

  constructor(collection: Collection, setup: PositionsSetup, context: ModelContext) {
    this.#collection = collection;
    this.#setup = setup;
    this.#name = setup.field.name;
    this.#context = context;
  }

  async get(key: Key): Promise<ModelObject> {
    const [record] = await this.#read({ keys: [key] });
    if (!record) throw new NotFoundError(this.#context.locale.t('rows.gone'));
    return record;
  }

  /** The record next to this one, of those in `among`. */
  async neighbour(record: ModelObject, side: Side, among = this.#setup.within): Promise<ModelObject | undefined> {
    const { startCursor } = await this.#collection.list(this.#query({ keys: [record.key], limit: 1 }), this.#context);
    if (startCursor !== undefined) return (await this.#read({ ...among, [side]: startCursor, limit: 1 }))[0];
    const all = await this.#read(among);
    const at = all.findIndex(({ segment }) => segment === record.segment);
    return at < 0 ? undefined : all[side === 'before' ? at - 1 : at + 1];
  }

  /** Puts `moved` right beside `anchor`, and gives false if it was there. Call it in `asOneAction`. */
  async move(moved: ModelObject, side: Side, anchor: ModelObject): Promise<boolean> {
    const beyond = await this.neighbour(anchor, side);
    if (moved.segment === anchor.segment || moved.segment === beyond?.segment) return false;
    const free = side === 'before' ? this.#freeBetween(beyond, anchor) : this.#freeBetween(anchor, beyond);
    // A record outside the list may hold that number, or the column may be too small for it.
    if (free !== undefined && (await this.#problemWith([[moved, free]], { dryRun: true })) === undefined) {
      await this.#write(moved, [[moved, free]]);
    } else if (!(await this.#rotate(moved, side, anchor))) await this.#renumber(moved, side, anchor);
    return true;
  }

  get #isUnique(): boolean {
    return this.#collection.uniques.some((names) => names.includes(this.#name));
  }

  /** Undefined for NULL, and for whatever else SQLite has let into the column. */
  #positionOf({ values }: ModelObject): bigint | undefined {
    const text = String(values[this.#name]);
    return /^-?\d+$/.test(text) ? BigInt(text) : undefined;
  }

  #stored(position: bigint): number | bigint {
    return this.#setup.field.type.storage === 'bigint' ? position : Number(position);
  }

  #query(query: Query): Query {
    return { ...this.#setup.within, ...query, fields: [this.#name], sort: [this.#name] };
  }

  async #read(query: Query): Promise<readonly ModelObject[]> {
    return (await this.#collection.list(this.#query(query), this.#context)).records;
  }

  /** It gives more than `MAX_RECORDS` only if it has been cut short. */
  #readRange(from: bigint | undefined, to?: bigint): Promise<readonly ModelObject[]> {
    const bound = (op: Filter['op'], end: bigint | undefined): Filter[] =>
      end === undefined ? [] : [{ field: this.#name, op, value: this.#stored(end) }];
    const filters = [...(this.#setup.within.filters ?? []), ...bound('gte', from), ...bound('lte', to)];
    return this.#read({ filters, limit: MAX_RECORDS + 1 });
  }

  #freeBetween(previous: ModelObject | undefined, next: ModelObject | undefined): bigint | undefined {
    const low = previous ? this.#positionOf(previous) : 0n;
    if (low === undefined) return undefined;
    const high = next ? this.#positionOf(next) : low + 2n;
    return high !== undefined && high - low > 1n ? low + (high - low) / 2n : undefined;
  }

  /** The records from one to the other trade the numbers that they have. False unless each has one of its own. */
  async #rotate(moved: ModelObject, side: Side, anchor: ModelObject): Promise<boolean> {
    const [from, to] = [this.#positionOf(moved), this.#positionOf(anchor)];
    if (from === undefined || to === undefined) return false;
    const span = await (from < to ? this.#readRange(from, to) : this.#readRange(to, from));
    if (span.length > MAX_RECORDS) throw this.#tooMany();
    const numbers = [...new Set(span.flatMap((record) => this.#positionOf(record) ?? []))];
    const order = placed(span, moved, side, anchor);
    if (numbers.length !== span.length || order.length !== span.length) return false;
    const placings = order.map((record, at): Placing => [record, numbers[at] as bigint]);
    // Each takes the number that the one before it has left, once the moved record is out of the way.
    await this.#write(moved, from < to ? placings : placings.reverse(), this.#isUnique);
    return true;
  }

  /** Where numbers are missing or repeated: each record that is not above the one before it gets the next number. */
  async #renumber(moved: ModelObject, side: Side, anchor: ModelObject): Promise<void> {
    const [from, to] = [this.#positionOf(moved), this.#positionOf(anchor)];
    const start = from !== undefined && to !== undefined && from < to ? from : to;
    const tail = await this.#readRange(start);
    if (!tail.some(({ segment }) => segment === anchor.segment)) throw this.#tooMany();
    const unused = this.#isUnique ? await this.#unused() : undefined;
    let next = start ?? 1n;
    const placings = placed(tail, moved, side, anchor).map((record): Placing => {
      const own = record === moved ? undefined : this.#positionOf(record);
      if (own !== undefined && own >= next) next = own;
      else if (unused !== undefined && unused > next) next = unused;
      return [record, next++];
    });
    const last = placings.at(-1);
    if (tail.length > MAX_RECORDS && last && last[1] !== this.#positionOf(last[0])) throw this.#tooMany();
    await this.#write(moved, placings);
  }

  /** A number above those of all records, in any scope. */
  async #unused(): Promise<bigint> {
    const largest = await this.#collection.definition.writer?.largest?.(this.#setup.field, this.#context);
    return BigInt(/^\d+/.exec(String(largest))?.[0] ?? 0) + 1n;
  }

  #tooMany(): ValidationError {
    return new ValidationError([
      { path: [], message: this.#context.locale.t('rows.too_many', { count: MAX_RECORDS }) },
    ]);
  }

  /** With `parks`, the moved record first steps aside, since a unique index lets no two records swap. */
  async #write(moved: ModelObject, placings: readonly Placing[], parks = false): Promise<void> {
    const changed = placings.filter(([record, position]) => this.#positionOf(record) !== position);
    const [own, others] = [changed.filter(([each]) => each === moved), changed.filter(([each]) => each !== moved)];
    const { preset } = this.#setup;
    // A hand-written collection may have no transaction to take a half-made move back.
    const canRollBack = this.#collection.definition.writer?.inTransaction !== undefined;
    const problem =
      (canRollBack ? undefined : await this.#problemWith(changed, { dryRun: true })) ??
      (parks ? await this.#problemWith([[moved, await this.#unused()]]) : undefined) ??
      (await this.#problemWith(others)) ??
      (await this.#problemWith(own, { preset, parked: parks }));
    if (problem !== undefined) throw new ValidationError([{ path: [], message: problem }]);
  }

  /** Runs `update` on each record, unless its position has changed since it was read. Gives the first refusal. */
  async #problemWith(
    placings: readonly Placing[],
    { parked, ...call }: { dryRun?: boolean; preset?: Values; parked?: boolean } = {},
  ): Promise<string | undefined> {
    const { runEach, within } = this.#setup;
    const entries = placings.map(
      ([{ key, values }, position]): ActionEntry => ({
        key,
        input: { [this.#name]: this.#stored(position) },
        expected: parked ? undefined : { [this.#name]: fingerprint(values[this.#name]) },
      }),
    );
    const outcomes = await runEach(entries, { ...call, within, context: this.#context });
    const at = outcomes.findIndex(({ issues }) => issues.length > 0);
    return at < 0 ? undefined : `${placings[at]?.[0].label}: ${outcomes[at]?.issues[0]?.message}`;
  }
}
