import { DAY_LENGTH, startOfDay } from '../model/aggregate/periods.ts';
import type { ModelContext } from '../model/context.ts';
import { InputError } from '../model/errors.ts';
import { type Field, isToMany } from '../model/field.ts';
import type { Locale } from '../model/locale/locale.ts';
import type { Filter, ResolvedPath } from '../model/query.ts';
import { datetime } from '../model/types/datetime.ts';
import type { FilterKind } from '../model/types/field-type.ts';

/** The groups of read events that filter a list: `is.format=paperback`, `min.price=5`, `empty.isbn=true`. */
export const FILTER_GROUPS = ['is', 'has', 'min', 'max', 'empty'] as const;
export type FilterGroup = (typeof FILTER_GROUPS)[number];

const GROUPS_BY_KIND: Readonly<Record<FilterKind, readonly FilterGroup[]>> = {
  text: ['has', 'is'],
  choice: ['is'],
  boolean: ['is'],
  relation: ['is', 'has'],
  range: ['min', 'max', 'is'],
  dateRange: ['min', 'max'],
  none: [],
};

/** Whether a query parameter is an input of the filter panel that was left blank, and so means nothing. */
export function isBlankFilter([name, value]: readonly [string, string]): boolean {
  return value === '' && [...FILTER_GROUPS, 'find'].some((group) => name.startsWith(`${group}.`));
}

export function filterGroupsOf(field: Field): readonly FilterGroup[] {
  if (field.virtual) return [];
  const groups = GROUPS_BY_KIND[field.type.filter];
  return field.nullable || field.default === '' || isToMany(field) ? [...groups, 'empty'] : groups;
}

const DAY = /^\d{4}-\d\d-\d\d$/;

function readBound(group: 'min' | 'max', text: string, { path, field }: ResolvedPath, locale: Locale): Filter {
  if (field.type.storage === 'datetime' && DAY.test(text)) {
    const midnight = datetime.parse(`${text}T00:00Z`, field, locale).getTime();
    // East of Greenwich the very first day begins in the year 0, which no database compares with.
    const start = text === '0001-01-01' ? new Date(midnight) : startOfDay(midnight, locale);
    if (group === 'min') return { field: path, op: 'gte', value: start };
    if (text === '9999-12-31') return { field: path, op: 'lte', value: new Date('9999-12-31T23:59:59.999Z') };
    return { field: path, op: 'lt', value: startOfDay(midnight + DAY_LENGTH, locale) };
  }
  return { field: path, op: group === 'min' ? 'gte' : 'lte', value: field.type.parse(text, field, locale) };
}

function readValue(text: string, field: Field, locale: Locale): unknown {
  if (!field.relation || field.type.filter !== 'relation') return field.type.parse(text, field, locale);
  const key = field.relation.target.parseKey(text);
  if (key === undefined) throw new InputError(locale.t('filter.bad_record'));
  return key;
}

/** Turns what the URL says of one field into a filter. Throws an `InputError` where it cannot be read. */
export function readFilter(
  group: FilterGroup,
  texts: readonly string[],
  path: ResolvedPath,
  { locale }: ModelContext,
): Filter {
  const text = texts.at(-1) ?? '';
  switch (group) {
    case 'is':
      return { field: path.path, op: 'in', value: texts.map((each) => readValue(each, path.field, locale)) };
    case 'has':
      return { field: path.path, op: 'contains', value: text };
    case 'empty':
      if (text !== 'true' && text !== 'false') throw new InputError(locale.t('filter.bad_empty'));
      return { field: path.path, op: 'empty', value: text === 'true' };
    default:
      return readBound(group, text, path, locale);
  }
}
