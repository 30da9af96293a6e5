import { tabMistakes } from '../listing/tabs.ts';
import type { Collection } from '../model/collection.ts';
import { isToMany } from '../model/field.ts';
import type { ListOptions } from '../viewports/list/list-view.ts';
import { MAX_LABELS } from '../viewports/related-labels.ts';

function labelMistakes(collection: Collection, { fieldOptions = {} }: ListOptions): string[] {
  return Object.entries(fieldOptions).flatMap(([name, { labels } = {}]) => {
    const field = collection.path(name)?.field;
    if (labels === undefined || !field) return [];
    if (!isToMany(field)) return `labels: "${name}" is not a to-many relation.`;
    const fits = Number.isInteger(labels) && labels >= 0 && labels <= MAX_LABELS;
    return fits ? [] : `labels: "${name}" takes a whole number up to ${MAX_LABELS}.`;
  });
}

/** What is wrong with a list's options, apart from names that no field has. */
export function listMistakes(collection: Collection, options: ListOptions): string[] {
  return [...tabMistakes(options.tabs).map((text) => `tabs: ${text}`), ...labelMistakes(collection, options)];
}
