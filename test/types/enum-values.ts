// A line that ends in a comment must fail to compile, with that text in its error. Every other line must compile.
import {
  browse,
  type Collection,
  type Condition,
  type CrudOptions,
  collection,
  crud,
  type ModelContext,
  type Query,
  reflect,
} from 'viewstack';
import { z } from 'zod';
import { entities, model, orm, untyped } from './shop.ts';

const { Author, Book } = model;
declare const text: string;
declare const anything: unknown;
declare const wider: 'paperback' | 'scroll' | undefined;
declare const filters: Parameters<typeof Book.previewDelete>[0]['filters'];
declare enum Mood {
  Calm = 'calm',
}
declare class Review {
  id: number;
  mood: Mood;
  stars: 1 | 2 | 3;
  code: `r-${number}`;
  book: { id: number; format: 'paperback' | 'hardback' };
}
const all = { ...entities, Review };
const reviews = reflect(orm, all).Review;
const Task = collection({ name: 'Task', schema: z.object({ state: z.enum(['open', 'done']) }), list: () => [] });

export function rightValues() {
  const widened = { format: 'paperback' };
  Book.list({
    where: [{ format: 'paperback', title: 'a', code: 'b' }, { format: text }, { format: anything }, widened],
  });
  Book.list({ where: [{ format: wider }, { format: { $in: ['hardback', text], $ne: null, $like: 'paper%' } }] });
  Book.list({ where: [{ format: { $in: [] } }, { format: /back/ }, { tags: ['a'] }, { price: 3 }], filters });
  Book.list({ filters: [{ field: 'format', op: 'contains', value: 'back' }] });
  reviews.list({ where: [{ mood: Mood.Calm, stars: 2, code: 'r-1' }, { mood: 'calm' }, { stars: { $gt: 0 } }] });
  untyped.Book?.list({ where: [{ format: 'scroll' }] });
  crud(Book, { where: (c) => ({ format: c.query.get('format') ?? 'paperback' }) });
}

export function inGenericCode<T, O extends CrudOptions<T>>(
  any: Collection<T>,
  where: CrudOptions<T>['where'],
  query: Query<T>,
  own: O,
  condition: Condition<T>,
) {
  any.list(query);
  any.count({ where: [condition] });
  crud(any, { where });
  crud(any, own);
  crud(any, { ...own, label: 'All' });
}

export function inGenericModel<E extends Record<string, object>>(some: E) {
  return [reflect(orm, some), reflect(orm, some, {})];
}

export function wrongValues() {
  Book.list({ where: [{ format: 'scroll' }] }); // scroll
  Book.list({ where: [{ format: { $in: ['paperback', 'scroll'] } }] }); // scroll
  Book.list({ where: [{ format: ['paperback', 'scroll'] }] }); // scroll
  Book.count({ where: [{ $or: [{ title: 'a' }, { $not: { format: { $ne: 'scroll' } } }] }] }); // scroll
  Author.list({ where: [{ books: { $some: { format: 'scroll' } } }] }); // scroll
  Book.list({ filters: [{ field: 'format', op: 'eq', value: 'scroll' }] }); // scroll
  reviews.list({ filters: [{ field: 'book.format', op: 'in', value: ['hardback', 'scroll'] }] }); // scroll
  reviews.list({ where: [{ mood: 'cross' }] }); // cross
  reviews.list({ where: [{ stars: 4 }] }); // notAValueOfItsField: 4
  Book.aggregate({ where: [{ format: 'scroll' }], measures: { books: 'count' } }); // scroll
  Task.list({ where: [{ state: 'opne' }] }); // opne
  crud(Book, { where: { format: 'scroll' } }); // scroll
  crud(Book, { where: () => ({ format: 'scroll' }) }); // scroll
  browse(Book, { where: (c) => c.user && { format: { $nin: ['scroll'] } } }); // scroll
  crud(Book, { list: { tabs: { all: {}, old: { where: { format: 'scroll' } } } } }); // scroll
  crud(reviews, { form: { fieldOptions: { book: { where: { format: 'scroll' } } } } }); // scroll
  reflect(orm, all, { Book: { access: { scope: ({ user }) => !user || { format: 'scroll' } } } }); // scroll
  reflect(orm, all, { Book: { access: { scope: (_: ModelContext) => ({ $or: [{ format: 'scroll' }] }) } } }); // scroll
  reflect(orm, all, { Review: { fields: { book: { where: { format: 'scroll' } } } } }); // scroll
  reflect(orm, all, { Review: { access: { scope: () => ({ book: { format: 'scroll' } }) } } }); // scroll
}
