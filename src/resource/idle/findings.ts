import type { Field } from '../../model/field.ts';
import { didYouMean } from '../../stack/did-you-mean.ts';
import type { Use } from './uses.ts';

export type Table = Readonly<Record<string, Use>>;

/** An option that nothing built in reads. */
export interface IdleOption {
  readonly name: string;
  readonly message: string;
  /** A viewport, layout or type of the app's own may read it, so it must not stop the app. */
  readonly doubtful: boolean;
}

export interface Spot {
  /** Where the options are, as the message says it. */
  readonly path: string;
  /** The fields that they apply to, where those are known. */
  readonly fields?: readonly Field[] | undefined;
  /** Code of the app's own gets these options. */
  readonly ownReader?: boolean | undefined;
}

export function below(spot: Spot, step: string, more?: Partial<Spot>): Spot {
  return { ownReader: spot.ownReader, ...more, path: `${spot.path}.${step}` };
}

/** Collects the idle options. An object may be given in several places, and its option need work in only one. */
export class Findings {
  readonly #found: (IdleOption & { readonly given: object })[] = [];
  readonly #working = new Map<object, Set<string>>();

  get all(): IdleOption[] {
    return this.#found.filter(({ given, name }) => !this.#working.get(given)?.has(name));
  }

  /** Looks each key of `given` up in `table`. Gives the spot of whatever is inside `given`. */
  check(given: unknown, table: Table, spot: Spot): Spot {
    if (typeof given !== 'object' || given === null) return spot;
    const { viewport, layout } = given as { viewport?: unknown; layout?: unknown };
    const own = { ...spot, ownReader: spot.ownReader || viewport !== undefined || layout !== undefined };
    const { fields = [] } = spot;
    for (const [name, value] of Object.entries(given)) {
      const use = Object.hasOwn(table, name) ? table[name] : undefined;
      if (value === undefined) continue;
      if (!use) this.unknown(given, name, 'option', Object.keys(table), own);
      else if (fields.length === 0 || fields.some(use.suits) || own.ownReader) this.works(given, name);
      else {
        const message = `${spot.path}: "${name}" does nothing for a field of type ${fields[0]?.type.name}.`;
        this.#found.push({ given, name, message: `${message} It is for ${use.for}.`, doubtful: false });
      }
    }
    return own;
  }

  works(given: object, name: string): void {
    this.#working.set(given, (this.#working.get(given) ?? new Set<string>()).add(name));
  }

  unknown(given: object, name: string, kind: string, known: Iterable<string>, { path, ownReader }: Spot): void {
    const guess = didYouMean(name, known);
    if (ownReader && !guess) return;
    const message = `${path}: there is no ${kind} "${name}".${guess}`;
    this.#found.push({ given, name, message, doubtful: ownReader === true });
  }
}
