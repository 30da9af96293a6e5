import type { Context } from '../../http/context.ts';
import type { Crud } from '../../http/crud-screen.ts';
import type { Criteria } from '../../listing/criteria.ts';
import { visiblePaths } from '../../listing/shown-fields.ts';
import { isDated, isGroupable, isNumber } from '../../model/aggregate/resolution.ts';
import type { Field } from '../../model/field.ts';
import type { ResolvedPath } from '../../model/query.ts';
import { isQuantity } from '../../model/types/integer.ts';
import { optionsOf } from '../../resource/options.ts';
import { isOwnFieldDrawing } from '../../resource/own-drawing.ts';
import type { Resource } from '../../resource/resource.ts';
import { plainElsewhere } from '../plain-fields.ts';

/** How a field is charted. The quicker kinds come first, so that a slow one does not use up their time. */
const CHART_KINDS = ['counts', 'timeline', 'ranges'] as const;

export interface ChartedField {
  readonly path: ResolvedPath;
  readonly kind: (typeof CHART_KINDS)[number];
}

/** A chart of text, keys or codes would have a bar for each record. */
function kindOf(field: Field): ChartedField['kind'] | undefined {
  const { type, relation } = field;
  if (type.control === 'hidden' || !isGroupable(field)) return undefined;
  if (relation) return relation.kind === 'manyToOne' ? 'counts' : undefined;
  if (type.filter === 'choice' || type.filter === 'boolean') return 'counts';
  if (isDated(field)) return 'timeline';
  return isNumber(field) && !field.version && (isQuantity(field) || /year/i.test(field.name)) ? 'ranges' : undefined;
}

/**
 * A list filters by every field unless it is told otherwise, which shows nobody a value. So such a field counts only
 * where the app has not chosen the columns, and another screen shows it.
 */
function filteredNames(crud: Crud, resource: Resource, criteria: Criteria): string[] {
  const { filters, fields } = optionsOf(resource.options.list);
  const names = criteria.filterPaths.map(({ path }) => path);
  if (filters !== undefined) return names;
  const shown = fields === undefined ? plainElsewhere(crud, resource) : [];
  return names.filter((name) => shown.includes(name));
}

function isVeiled(path: ResolvedPath, crud: Crud, { options }: Resource): boolean {
  return isOwnFieldDrawing(optionsOf(options.list), path) && !crud.fields('export').includes(path.path);
}

/** The fields that the list shows or filters by, and that there is a chart for, in the order to work on them. */
export function chartedFields(c: Context, crud: Crud, resource: Resource, criteria: Criteria): ChartedField[] {
  const { via, summary } = resource.options;
  const unwanted = [via, ...(optionsOf(summary).exclude ?? [])];
  const names = new Set([...crud.fields('list'), ...filteredNames(crud, resource, criteria)]);
  const paths = visiblePaths(crud.collection, [...names], c).filter(
    (path) => !unwanted.includes(path.path) && !isVeiled(path, crud, resource),
  );
  return CHART_KINDS.flatMap((kind) => paths.flatMap((path) => (kindOf(path.field) === kind ? { path, kind } : [])));
}
