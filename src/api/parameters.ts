import { Criteria } from '../listing/criteria.ts';
import { type FilterGroup, filterGroupsOf } from '../listing/filters.ts';
import { MAX_PAGE_SIZE } from '../listing/pager.ts';
import { optionsOf } from '../resource/options.ts';
import type { Endpoint } from './endpoints.ts';
import type { Offer } from './offer.ts';
import { arrayOf, COUNT, type Schema, TEXT } from './schemas.ts';

const BY_GROUP: Readonly<Record<FilterGroup, Schema>> = {
  is: arrayOf(TEXT),
  has: TEXT,
  min: TEXT,
  max: TEXT,
  empty: { type: 'boolean' },
};

/** The OpenAPI parameters of an endpoint's query string and headers. */
export function parametersOf({ c, collection, resource }: Offer, { kind, screen }: Endpoint): Schema[] {
  const parameter = (name: string, schema: Schema, where = 'query'): Schema => {
    const description = c.t(`api.parameter.${name.split('.')[0]}`);
    return { name, in: where, description, schema };
  };
  if (kind === 'read') return [parameter('If-None-Match', TEXT, 'header')];
  if (screen?.on === 'record') return [parameter('If-Match', TEXT, 'header')];
  if (kind !== 'list' && screen?.on !== 'selection') return [];
  const options = optionsOf(resource.options.list);
  const criteria = new Criteria(collection, options, c);
  const tabs = criteria.tabs.flatMap(({ name, condition }) => (condition === undefined ? [] : name));
  const narrowing = [
    ...(tabs.length > 0 ? [parameter('tab', { enum: tabs })] : []),
    ...(criteria.searchable ? [parameter('q', TEXT)] : []),
    ...criteria.filterPaths.flatMap(({ path, field }) =>
      filterGroupsOf(field).map((group) => parameter(`${group}.${path}`, BY_GROUP[group])),
    ),
    ...criteria.formFields.map(({ name }) => parameter(`find.${name}`, TEXT)),
  ];
  if (screen) {
    const scope = parameter('scope', { enum: ['matching'] });
    return [parameter('key', arrayOf(TEXT)), scope, parameter('count', COUNT), ...narrowing];
  }
  const names = new Set([...collection.allFields.keys(), ...criteria.namedColumns, ...(options.sortable || [])]);
  const sorts = [...names].flatMap((name) => (criteria.canSortBy(name) ? [name, `-${name}`] : []));
  return [
    ...(sorts.length > 0 ? [parameter('sort', { enum: [...new Set(sorts)] })] : []),
    parameter('per_page', { type: 'integer', minimum: 1, maximum: MAX_PAGE_SIZE }),
    parameter('after', TEXT),
    parameter('before', TEXT),
    parameter('page', { type: 'integer', minimum: 1 }),
    ...narrowing,
  ];
}
