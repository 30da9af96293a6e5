import type { Collection } from '../model/collection.ts';
import type { ModelContext } from '../model/context.ts';
import { type Field, isToMany } from '../model/field.ts';
import type { Filter, Operator } from '../model/query.ts';

const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ['$eq', 'eq'],
  ['$in', 'in'],
  ['$gte', 'gte'],
  ['$lte', 'lte'],
  ['$gt', 'gt'],
  ['$lt', 'lt'],
]);

function isLiteral(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The value as the field's records have it, or undefined if they have none like it. */
function operand(field: Field, value: unknown): unknown {
  if (field.relation) return ['string', 'number', 'bigint'].includes(typeof value) ? value : undefined;
  const given = field.type.storage === 'decimal' && typeof value === 'number' ? String(value) : value;
  return given !== null && field.type.holds(given) ? given : undefined;
}

function filterOf(field: Field, operator: string, given: unknown): Filter | undefined {
  const { name, type } = field;
  // The filter would take empty text for NULL.
  if (given === null && !type.textual && (operator === '$eq' || operator === '$ne')) {
    return { field: name, op: 'empty', value: operator === '$eq' };
  }
  const op = OPERATORS.get(operator);
  if (!op || (op === 'in') !== Array.isArray(given)) return undefined;
  // A list's bounds include their value, and only these have a value that comes next.
  if ((op === 'gt' || op === 'lt') && !['integer', 'bigint', 'date'].includes(type.storage ?? '')) return undefined;
  const values = [given].flat().map((value) => operand(field, value));
  if (values.length === 0 || values.includes(undefined)) return undefined;
  return { field: name, op, value: op === 'in' ? values : values[0] };
}

function filtersOn(field: Field | undefined, test: unknown, context: ModelContext): (Filter | undefined)[] {
  if (!field || field.virtual || isToMany(field) || field.type.filter === 'none') return [undefined];
  // A filter sees only the related records that the caller may, and a condition sees all.
  if (field.relation && field.relation.target.scopeFor(context) !== true) return [undefined];
  const tests = isLiteral(test) ? test : { [Array.isArray(test) ? '$in' : '$eq']: test };
  const filters = Object.entries(tests).map(([operator, given]) => filterOf(field, operator, given));
  return filters.length > 0 ? filters : [undefined];
}

/** A condition as filters, which a list's URL can carry. Undefined unless all of it is simple enough for that. */
export function asFilters(collection: Collection, where: unknown, context: ModelContext): Filter[] | undefined {
  if (!isLiteral(where)) return undefined;
  const visible = collection.fields(context);
  const filters = Object.entries(where).flatMap(([name, test]) => {
    const field = visible.find((each) => each.name === name);
    return filtersOn(field, test, context);
  });
  return filters.every((filter) => filter !== undefined) ? filters : undefined;
}
