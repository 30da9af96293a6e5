import { BoundedCache } from '../../../../model/bounded-cache.ts';
import { prepare, type Select, type SqliteDatabase, sqliteValue } from '../selector.ts';

/** One pass over a file of this size takes a few hundredths of a second. */
const SMALL_BYTES = 4 * 1024 * 1024;
/** So do this many turns of nested loops. */
const FEW_TURNS = 250_000;
/** A read that took no longer than this may run on the main thread the next time. */
const QUICK_MS = 20;

const LOOP = /^(SCAN(?! CONSTANT ROW)|SEARCH) /;
const WHOLE_TABLE = /^SCAN(?! CONSTANT ROW| .* VIRTUAL TABLE)| AUTOMATIC /;
const BY_KEY = /USING (?:(?:INTEGER )?PRIMARY KEY|(?:COVERING )?INDEX sqlite_autoindex_.*) \((?:[^<>=]+=\?)+\)/;

/** A line of `explain query plan`: its id, its parent's, and its text. */
type PlanLine = readonly [id: number, parent: number, unused: number, text: string];

/**
 * How a statement's work grows with the size of the tables, as a power: 0 for lookups by key, 1 for one pass, 2 for a
 * pass inside another. A recursive one may never end.
 */
function growthOf(plan: readonly PlanLine[]): number {
  if (plan.some(([, , , text]) => text === 'RECURSIVE STEP')) return Number.POSITIVE_INFINITY;
  const below = (parent: number, around: number): number => {
    let growth = around;
    let deepest = around;
    for (const [id, , , text] of plan.filter((line) => line[1] === parent)) {
      if (LOOP.test(text) && !BY_KEY.test(text)) growth = WHOLE_TABLE.test(text) ? growth + 1 : Math.max(growth, 1);
      deepest = Math.max(deepest, growth, below(id, text.startsWith('CORRELATED') ? growth : around));
    }
    return deepest;
  };
  return below(0, 0);
}

/** Tells which reads are quick enough for the main thread, before they run. */
export class Costs {
  readonly #database: SqliteDatabase;
  readonly #growths = new BoundedCache<number>(1000);
  /** By text and values, since a search for a rare word reads far more than one for a common word. */
  readonly #wasQuick = new BoundedCache<boolean>(2000);
  #largest: { readonly bytes: number; readonly rows: number } | undefined;

  constructor(database: SqliteDatabase) {
    this.#database = database;
  }

  /** Whether its plan alone says so, in files of this size. */
  isBounded(select: Select, bytes: number): boolean {
    const small = bytes <= SMALL_BYTES;
    // MikroORM writes values into the text, so each of its statements would have to be planned twice.
    if (small && select.named) return true;
    const growth = this.#growths.get(select.sql) ?? this.#growths.set(select.sql, this.#plan(select));
    if (growth <= (small ? 1 : 0)) return true;
    return small && Number.isFinite(growth) && this.#largestTable(bytes) ** growth <= FEW_TURNS;
  }

  wasQuick(select: Select): boolean {
    return this.#wasQuick.get(nameOf(select)) ?? false;
  }

  note(select: Select, milliseconds: number): void {
    this.#wasQuick.set(nameOf(select), milliseconds <= QUICK_MS);
  }

  #plan({ sql, parameters }: Select): number {
    const lines = prepare(this.#database, `explain query plan ${sql}`).raw().safeIntegers(false);
    return growthOf(lines.all(parameters.map(sqliteValue)) as PlanLine[]);
  }

  #largestTable(bytes: number): number {
    if (this.#largest?.bytes !== bytes) {
      const sizes = this.#database.prepare('select max(ncell) from dbstat where aggregate = 1').raw();
      this.#largest = { bytes, rows: Number((sizes.all() as unknown[][])[0]?.[0]) };
    }
    return this.#largest.rows;
  }
}

function nameOf({ sql, parameters }: Select): string {
  return `${sql}\0${parameters.join('\0')}`;
}
