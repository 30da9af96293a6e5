import { groupedField } from '../listing/row-groups.ts';
import { unknownField } from '../listing/shown-fields.ts';
import { tabMistakes } from '../listing/tabs.ts';
import { kindsOf, TOTAL_KINDS } from '../listing/totals.ts';
import { PERIODS } from '../model/aggregate/periods.ts';
import { canAggregate, isDated, isNumber } from '../model/aggregate/resolution.ts';
import type { Collection } from '../model/collection.ts';
import { isToMany } from '../model/field.ts';
import { canSort } from '../model/query-resolution.ts';
import { MAX_LABELS } from '../viewports/related-labels.ts';
import type { ListScreen, ViewScreen } from './options.ts';
import { editableMistake } from './row-options.ts';

const NOT_STORED = 'is worked out after it is read, so the database cannot total or group it.';

function labelMistakes({ fieldOptions = {} }: ListScreen): string[] {
  return Object.entries(fieldOptions).flatMap(([name, { maxLabels = 0 } = {}]) => {
    const fits = Number.isInteger(maxLabels) && maxLabels >= 0 && maxLabels <= MAX_LABELS;
    return fits ? [] : `"${name}" takes a whole number up to ${MAX_LABELS}.`;
  });
}

function columnMistake({ fields, exclude, choosable }: ListScreen, name: string): string | undefined {
  const mayBeChosen = choosable === true || (typeof choosable === 'object' && choosable.includes(name));
  const lacks = exclude?.includes(name) || (fields && !fields.includes(name) && !mayBeChosen);
  return lacks ? `"${name}" is not a column of the list.` : undefined;
}

function editableMistakes(collection: Collection, options: ListScreen): string[] {
  const { editable = [] } = options;
  return editable.flatMap((name) => editableMistake(collection, name) ?? columnMistake(options, name) ?? []);
}

function totalMistakes(collection: Collection, options: ListScreen): string[] {
  const { totals = {} } = options;
  return Object.keys(totals).flatMap((name) => {
    const path = collection.path(name);
    if (!path) return unknownField(collection, name) ?? [];
    const unlisted = columnMistake(options, name);
    if (unlisted) return unlisted;
    return kindsOf(totals, name).flatMap((kind) => {
      if (!TOTAL_KINDS.includes(kind)) return `"${kind}" is none of ${TOTAL_KINDS.join(', ')}.`;
      const adds = kind === 'sum' || kind === 'average';
      if (!isNumber(path.field) && (adds || !isDated(path.field))) return `"${name}" is no number, and has no ${kind}.`;
      return canAggregate(collection, path) ? [] : `"${name}" ${NOT_STORED}`;
    });
  });
}

function groupMistake(collection: Collection, { groupBy, reorder }: ListScreen): string | undefined {
  if (groupBy === undefined) return undefined;
  const name = groupedField(groupBy);
  const path = collection.path(name);
  if (!path) return unknownField(collection, name);
  if (reorder !== undefined) return 'rows that people reorder cannot be grouped.';
  if (!canAggregate(collection, path)) return `"${name}" ${NOT_STORED}`;
  if (isToMany(path.field) || !canSort(path.field)) return `rows cannot be grouped by "${name}".`;
  if (typeof groupBy === 'string') return undefined;
  if (!PERIODS.includes(groupBy.per)) return `per is "${groupBy.per}", which is none of ${PERIODS.join(', ')}.`;
  return isDated(path.field) ? undefined : `"${name}" is no date, and has no periods.`;
}

/** What is wrong with a list's tabs, labels, totals, editable cells and groups. */
export function listMistakes(collection: Collection, options: ListScreen): string[] {
  const byOption = {
    tabs: tabMistakes(options.tabs),
    maxLabels: labelMistakes(options),
    totals: totalMistakes(collection, options),
    editable: editableMistakes(collection, options),
    groupBy: [groupMistake(collection, options) ?? []].flat(),
  };
  return Object.entries(byOption).flatMap(([option, texts]) => texts.map((text) => `${option}: ${text}`));
}

/** The same for the lists below a record. */
export function relatedListMistakes(collection: Collection, { related }: ViewScreen): string[] {
  return Object.entries(Array.isArray(related) ? {} : related || {}).flatMap(([name, list]) => {
    const target = collection.path(name)?.field.relation?.target;
    return target && list ? listMistakes(target, list).map((text) => `view: related: ${name}: ${text}`) : [];
  });
}
