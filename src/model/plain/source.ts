import type { Collection } from '../collection.ts';
import type { Source } from '../source.ts';
import { EVERYTHING, type Finder } from './finders.ts';
import { type Items, member } from './items.ts';
import { tallyItems } from './tallies.ts';

export function plainSource(items: Items, finder: Finder, collection: () => Collection): Source {
  const find: Finder = (query, context) => {
    if (query.relatedTo) throw new Error(`${items.options.name} is written by hand, so no relation leads to it.`);
    return finder(query, context);
  };
  return {
    async list(query, context) {
      const { items: found, hasMore, startCursor, endCursor } = await find(query, context);
      return { records: items.records(collection(), found, query, context), hasMore, startCursor, endCursor };
    },
    async count(selection, context, limit) {
      const { total } = await find({ ...EVERYTHING, ...selection, limit: 0 }, context);
      return Math.min(total, limit ?? Infinity);
    },
    aggregate: (query, context) => tallyItems(items, find, query, context),
    canAggregate: () => true,
    async readFile(selection, field, context) {
      const [item] = (await find({ ...EVERYTHING, ...selection, limit: 1 }, context)).items;
      const content = item && member(item, field.name);
      if (content instanceof Uint8Array) return { bytes: content };
      if (!(content instanceof Blob)) return undefined;
      return { bytes: await content.bytes(), name: content instanceof File ? content.name : undefined };
    },
  };
}
