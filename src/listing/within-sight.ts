import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { type Field, isToMany } from '../model/field.ts';
import type { Condition } from '../model/query.ts';
import { trashCondition } from '../model/trash.ts';

type Literal = Readonly<Record<string, unknown>>;

/** Where a part of a condition stands. */
interface Place {
  /** Names the embeddable that it is about. */
  readonly prefix: string;
  /** Whether a row counts when this part fails. */
  readonly negated: boolean;
}

const LOGIC = ['$and', '$or', '$not'];
const QUANTIFIERS = ['$some', '$none', '$every'];

/** Thrown where a condition cannot do without what the caller may not see. */
const UNSEEN = Symbol('unseen');

/** An entity in a condition stands for its key, and names no field. */
function isLiteral(value: unknown): value is Literal {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** A quantifier starts a query of its own, in which `$every` looks for the rows that fail. */
function negatedIn(operator: string, negated: boolean): boolean {
  if (QUANTIFIERS.includes(operator)) return operator === '$every';
  return operator === '$not' ? !negated : negated;
}

function keyName({ allFields }: Collection): string | undefined {
  const [key, ...others] = allFields.values().filter(({ primary }) => primary);
  return others.length === 0 ? key?.name : undefined;
}

/** What a relation's test asks of the related key, if it asks for no more. */
function keyTest(target: Collection, test: unknown): { readonly test: unknown } | undefined {
  if (!isLiteral(test)) return { test };
  const names = Object.keys(test);
  if (names.length === 1 && names[0] === keyName(target)) return { test: Object.values(test)[0] };
  const compares = (name: string): boolean => /^\$(eq|ne|n?in|[gl]te?|exists)$/.test(name);
  return names.length > 0 && names.every(compares) ? { test } : undefined;
}

class Sight {
  /** Whether any relation has had to be narrowed. */
  narrows = false;
  readonly #context: ModelContext;

  constructor(context: ModelContext) {
    this.#context = context;
  }

  condition(collection: Collection, condition: unknown, place: Place): unknown {
    if (Array.isArray(condition)) return condition.map((each) => this.condition(collection, each, place));
    if (!isLiteral(condition)) return condition;
    const tests = Object.entries(condition).map(([name, test]) => [name, this.#test(collection, place, name, test)]);
    return { ...condition, ...Object.fromEntries(tests) };
  }

  #test(collection: Collection, { prefix, negated }: Place, name: string, test: unknown): unknown {
    if (name.startsWith('$')) return this.condition(collection, test, { prefix, negated: negatedIn(name, negated) });
    const field = collection.path(prefix + name)?.field;
    if (!field) return this.condition(collection, test, { prefix: `${prefix}${name}.`, negated });
    if (collection.visiblePath(prefix + name, this.#context)) return this.#across(field, test, negated);
    // That a record is their own is no secret.
    const { user } = this.#context;
    if (user && typeof test !== 'object' && String(test) === String(user.id)) return test;
    throw UNSEEN;
  }

  #across(field: Field, given: unknown, negated: boolean): unknown {
    const target = field.relation?.target;
    if (!target) return given;
    const test = this.condition(target, given, { prefix: '', negated });
    const byKey = keyTest(target, test);
    // A to-one relation's key is a value of the record itself.
    if (byKey && !isToMany(field)) return test;
    const limits = this.#limitsOf(field, target);
    if (limits.length === 0) return test;
    this.narrows = true;
    const among = (...own: unknown[]): Literal => ({ $and: [...own, ...limits] });
    if (byKey?.test === null) return { $none: among() };
    const key = keyName(target);
    if (byKey && key !== undefined) return { $some: among({ [key]: byKey.test }) };
    if (byKey || !isLiteral(test)) throw UNSEEN;
    const operators = Object.keys(test).filter((name) => name.startsWith('$') && !LOGIC.includes(name));
    // A hidden record must not be what makes the whole condition hold. So under `$not`, it must not fail the test.
    if (operators.length === 0) return negated ? { $or: [test, { $not: among() }] } : among(test);
    if (!Object.keys(test).every((name) => QUANTIFIERS.includes(name))) throw UNSEEN;
    const failing = [test.$none, test.$every && { $not: test.$every }].filter(Boolean);
    return {
      ...(test.$some !== undefined && { $some: among(test.$some) }),
      ...(failing.length > 0 && { $none: among({ $or: failing }) }),
    };
  }

  /** What holds for the records that the caller is shown through this relation. */
  #limitsOf(field: Field, target: Collection): Condition[] {
    const scope = target.scopeFor(this.#context);
    if (scope === false) throw UNSEEN;
    const live = isToMany(field) ? trashCondition(target, false) : undefined;
    return [scope, live].filter((each) => each !== true && each !== undefined);
  }
}

/**
 * The condition of a tab or a tile, such that its count tells the caller nothing new. Where it crosses a relation, it
 * reaches only the records that they would be shown there. False if it names a field that they may not see.
 */
export function withinSight(collection: Collection, condition: Condition, context: ModelContext): Condition | false {
  const sight = new Sight(context);
  try {
    const narrowed = sight.condition(collection, condition, { prefix: '', negated: false });
    return sight.narrows ? (narrowed as Condition) : condition;
  } catch (error) {
    if (error === UNSEEN) return false;
    throw error;
  }
}
