import { tabMistakes } from '../listing/tabs.ts';
import type { Collection } from '../model/collection.ts';
import type { ListOptions } from '../viewports/list/list-view.ts';
import { MAX_LABELS } from '../viewports/related-labels.ts';

function labelMistakes({ fieldOptions = {} }: ListOptions): string[] {
  return Object.entries(fieldOptions).flatMap(([name, { labels = 0 } = {}]) => {
    const fits = Number.isInteger(labels) && labels >= 0 && labels <= MAX_LABELS;
    return fits ? [] : `labels: "${name}" takes a whole number up to ${MAX_LABELS}.`;
  });
}

/** What is wrong with a list's options, apart from names that no field has. */
export function listMistakes(_collection: Collection, options: ListOptions): string[] {
  return [...tabMistakes(options.tabs).map((text) => `tabs: ${text}`), ...labelMistakes(options)];
}
