// A line that ends in a comment must fail to compile, with that text in its error. Every other line must compile.
import { type FilterQuery, type InferEntity, type ObjectQuery, raw } from '@mikro-orm/core';
import {
  ActionForm,
  action,
  BarChart,
  type Collection,
  type Condition,
  collection,
  crud,
  Dashboard,
  type FieldPath,
  Figure,
  form,
  Grid,
  goTo,
  InputError,
  LineChart,
  ListView,
  type ListViewOptions,
  ObjectView,
  type RecordInput,
  type ReflectOptions,
  reflect,
  relationTo,
  ShareChart,
  SiteLayout,
  searchForm,
  type Values,
  ViewPort,
} from 'viewstack';
import { z } from 'zod';
import { c, entities, model, notes, orm, untyped } from './shop.ts';

type BookEntity = InferEntity<typeof entities.Book>;
const { Author, Book, Genre, Shelf } = model;
declare const values: Values;
declare const filter: FilterQuery<BookEntity>;
declare const tests: ObjectQuery<BookEntity>;
declare const byAuthor: FilterQuery<InferEntity<typeof entities.Author>>;

export function actions() {
  const desk = reflect(orm, entities, {
    Book: {
      softDelete: 'addedAt',
      fields: { author: { onCreate: ({ user }) => user?.values.author } },
      actions: {
        reassign: action({
          input: z.object({ author: relationTo(entities.Author), genres: z.array(relationTo(Genre)), copies: z.int() }),
          fields: { author: { where: { retired: false }, optionLabel: 'name' } },
          apply(book, { author, genres }) {
            book.genres.set(genres);
            return goTo(entities.Author, author.id, author.name);
          },
        }),
        pick: action({ oneClick: true, apply: (book) => new File([book.title], 'title.txt') }),
      },
    },
  });
  const { reassign } = desk.Book.actions;
  reassign.run({ author: 1, genres: [{ key: 2 }], copies: 3 }, { key: 1 });
  crud(desk.Book, { actions: { reassign: { fieldOptions: { author: { where: { retired: true } } } }, purge: false } });
  const anyCollection: Collection = desk.Book;
  const input = z.object({ times: z.int() });
  const schema = z.object({ id: z.int() });
  const Note = collection({
    name: 'Note',
    schema,
    key: 'id',
    list: () => [],
    actions: { repeat: action({ input, apply: (note) => note.id }) },
  });

  reassign.run({ auther: 1 }); // auther
  reassign.run({ copies: 'three' }); // number
  Note.actions.repeat.run({ times: 'two' }); // number
  crud(desk.Book, { actions: { reassign: { fieldOptions: { auther: {} } } } }); // auther
  action({ input: z.object({ by: relationTo(Author) }), apply: (_, { by }) => by.nmae }); // nmae
  action({ input: z.object({ by: relationTo(Author) }), fields: { by: { optionLabel: 'nmae' } }, apply() {} }); // nmae
  action({ input, oneClick: true, apply() {} }); // 'true' is not assignable
  reflect(orm, entities, { Book: { softDelete: 'addedOn' } }); // addedOn
  return anyCollection;
}

export function writing() {
  const input: RecordInput<BookEntity> = { title: 'Tides', code: 'a', price: 12, author: 3, genres: [1, 4] };
  Book.create(input);
  Book.create({ format: 'hardback', addedAt: new Date(), cover: new Blob([]), details: { pages: 3 }, extra: [1] });
  Book.create({ format: '', addedAt: null, price: new InputError('No.'), title: undefined });
  Book.update(1, { author: { name: 'Ida' }, genres: { add: [{ key: 1, values: { rank: 1 } }], remove: [2] } });
  Book.update(1, { author: { values: { name: 'Ida', 'address.street': 'Quay' } } }, { preset: { code: 'x' } });
  Author.update(1, { books: { create: [{ title: 'Tides' }], update: [{ key: 1, values: { price: '2' } }] } });
  Author.update(1, {}, { conditions: { 'books.genres': { name: 'Sea' }, 'books.author.books': { title: 'x' } } });
  Shelf.create({ room: 'Hall', parent: 1, children: { create: [{ room: 'Hall' }] } });
  Book.actions.restock.run({ copies: 5 }, { key: 1 });
  Genre.create({ names: 'Sea, Sky' });
  Book.create(values);
  (Book as Collection).create({ anything: 1 });
  untyped.Book?.update(1, { anything: 1 }, { preset: { other: 2 }, conditions: { a: { b: 1 } } });

  Book.create({ title: 'Tides', prise: '2' }); // Did you mean to write 'price'?
  Book.update(1, { titel: 'Tides' }); // 'titel' does not exist
  Book.actions.create?.validate({ titel: '' }); // 'titel' does not exist
  Book.actions.update?.run({ titel: '' }, { key: 1 }); // 'titel' does not exist
  Book.create({}, { preset: { cod: 'x' } }); // 'cod' does not exist
  Book.create({}, { conditions: { autor: {} } }); // 'autor' does not exist
  Book.create({}, { conditions: { author: { retird: false } } }); // 'retird' does not exist
  Book.create({ format: 'scroll' }); // "scroll"
  Book.create({ addedAt: true }); // not assignable
  Book.create({ genres: 1 }); // not assignable
  Book.create({ author: { values: { nme: 'Ida' } } }); // 'nme' does not exist
  Author.create({ retired: 'yes' }); // "yes"
  Author.create({ 'address.stret': 'Quay' }); // address.stret
  Author.create({ books: { create: [{ titel: 'Tides' }] } }); // 'titel' does not exist
  Shelf.create({ dust: 1 }); // 'dust' does not exist
  notes.create({ txt: 'a' }); // 'txt' does not exist
}

export async function reading() {
  const { key } = await Book.create({ title: 'Tides' });
  const book = await Book.get(key);
  Book.update(key, { title: book?.values.imprint?.label, imprint: book?.values.imprint, tags: book?.values.tags });
  book?.values.tags?.join();

  book?.values.imprint?.code; // 'code' does not exist on type 'Reference'
  book?.values.details?.label; // 'label' does not exist
}

export function conditions() {
  const cheap: Condition<BookEntity> = { price: { $lt: 5 }, $or: [{ author: 3 }, { author: { $in: [1, 2] } }] };
  Book.list({ where: [cheap, { title: values.title }, { [raw('lower(title)')]: 'a' }, { details: { pages: 3 } }] });
  Book.list({ where: [{ genres: { $some: { name: /a/ } }, author: { address: { street: 'Quay' } } }] });
  Book.list({ where: [{ $not: { author: null }, extra: { any: 1 }, genres: [1, 2] }, filter, tests] });
  Book.list({ where: [{ $or: [filter, { author: byAuthor }], $not: tests }] });
  Author.list({ where: [{ books: { $some: filter } }] });
  crud(Book, { where: filter, form: { fieldOptions: { author: { where: () => byAuthor } } } });
  crud(Book, { where: (c) => ({ author: c.user?.values.author }) });
  notes.list({ where: [{ text: 'a' }, (note) => note.id > 1] });
  untyped.Book?.list({ where: [{ anything: 1 }] });
  crud(Book, { where: (c) => ({ title: c.query.get('title') }) });

  Book.list({ where: [{ title: 'a', prise: 1 }] }); // 'prise' does not exist
  Book.count({ where: [{ $or: [{ titel: 'a' }] }] }); // 'titel' does not exist
  Book.list({ where: [{ author: { name: 'a', retird: true } }] }); // 'retird' does not exist
  Book.list({ where: [{ genres: { $some: { nme: 'a' } } }] }); // 'nme' does not exist
  Shelf.list({ where: [{ parent: { rom: 'a' } }] }); // 'rom' does not exist
  Book.actions.deleteAll?.run({}, { selection: { where: [{ titel: 'a' }] } }); // 'titel' does not exist
  notes.list({ where: [(note) => note.txt] }); // 'txt' does not exist
  crud(Book, { where: (): Condition<BookEntity> => ({ title: 'a', cod: 'a' }) }); // 'cod' does not exist
  crud(Book, { where: { titel: 'a' } }); // 'titel' does not exist
  crud(Book, { where: () => ({ titel: 'a' }) }); // titel
  crud(Book, { form: { preset: () => ({ titel: 'a' }) } }); // titel
  crud(Book, { form: { fieldOptions: { author: { where: { retird: false } } } } }); // 'retird' does not exist
  crud(Book, {
    list: { tabs: { all: {}, mine: { where: (c) => c.user && { author: c.user.id } } }, choosable: ['code'] },
  });
  crud(Book, { list: { totals: { price: ['sum', 'average'] }, groupBy: { field: 'addedAt', per: 'month' } } });
  crud(Book, { list: { tabs: { cheap: { where: { prise: 1 } } } } }); // 'prise' does not exist
  crud(Book, { list: { choosable: ['author.nmae'] } }); // author.nmae
  crud(Book, { list: { totals: { prise: 'sum' } } }); // 'prise' does not exist
  crud(Book, { list: { totals: { price: 'total' } } }); // "total"
  crud(Book, { list: { groupBy: 'fromat' } }); // fromat
  crud(Book, { list: { searchForm: searchForm(z.object({}), () => ({ titel: 'a' })) } }); // titel
}

export function dependentFields() {
  reflect(orm, entities, {
    Book: {
      fields: {
        addedAt: { when: ({ format }) => format === 'hardback', requiredWhen: ({ author }) => author === 7 },
        format: { choicesFor: ({ imprint }) => imprint !== null || ['paperback'] },
        author: { choicesFor: ({ title }) => title !== null && { name: title } },
      },
    },
    Shelf: { fields: { parent: { choicesFor: ({ room, parent }) => ({ room, parent }) } } },
  });
  reflect(orm, entities, { Book: { fields: { code: { when: ({ format }) => format === 'hardbak' } } } }); // "hardbak"
  reflect(orm, entities, { Book: { fields: { code: { requiredWhen: ({ fromat }) => !fromat } } } }); // 'fromat'
  reflect(orm, entities, { Book: { fields: { format: { choicesFor: () => ['hardbak'] } } } }); // "hardbak"
  reflect(orm, entities, { Book: { fields: { author: { choicesFor: ({ title }) => ({ nmae: title }) } } } }); // nmae
  const input = z.object({ why: z.enum(['spam', 'other']), note: z.string().optional() });
  action({ input, fields: { note: { when: ({ why }) => why === 'other' } }, apply() {} });
  action({ input, fields: { note: { when: ({ why }) => why === 'ohter' } }, apply() {} }); // "ohter"
  crud(Book, { view: { containersAs: 'steps' } }); // "steps"
}

export function options() {
  reflect(orm, entities, {
    Book: {
      access: { scope: ({ user }) => (!user ? false : user.hasRole('clerk') || { author: user.id, code: user.name }) },
      fields: {
        author: { where: { retired: false }, optionLabel: 'name', optionOrder: ['-name'] },
        genres: { where: ({ user }) => user && { name: user.name } },
      },
    },
    Author: { fields: { books: { nested: { fields: ['title'] } } }, access: { read: true } },
    Shelf: {
      access: { scope: ({ user }) => ({ $or: [{ room: user?.values.room }, { parent: { id: { $gt: 1 } } }] }) },
    },
  });

  const apart: ReflectOptions<BookEntity> = { access: { scope: () => filter } };
  reflect(orm, entities, { Book: apart });
  reflect(orm, entities, { Book: { access: { scope: ({ user }) => !user || filter } } });
  reflect(orm, entities, { Book: { access: { scope: () => ({ $or: [tests, { author: byAuthor }] }) } } });
  reflect(orm, entities, { Book: { access: { scope: ({ user }) => ({ author: user?.values.author }) } } });
  reflect(orm, entities, { Book: { fields: { author: { check: ({ label }) => label } } } });

  reflect(orm, entities, { Book: { access: { scope: () => ({ autor: 1 }) } } }); // autor
  reflect(orm, entities, { Book: { access: { scope: ({ user }) => !user || { autor: 1 } } } }); // autor
  reflect(orm, entities, { Book: { access: { scope: ({ user }) => !user || { title: 'a', autor: 1 } } } }); // autor
  reflect(orm, entities, { Book: { access: { scope: () => ({ author: { nme: 'a' } }) } } }); // nme
  reflect(orm, entities, { Book: { access: { scope: async () => ({ author: 1 }) } } }); // Promise
  reflect(orm, entities, { Book: { access: { raed: true } } }); // 'raed' does not exist
  reflect(orm, entities, { Book: { fields: { titel: {} } } }); // 'titel' does not exist
  reflect(orm, entities, { Book: { fields: { author: { where: { retird: false } } } } }); // 'retird' does not exist
  reflect(orm, entities, { Book: { fields: { genres: { where: () => ({ nme: 'a' }) } } } }); // nme
  reflect(orm, entities, { Book: { fields: { author: { optionLabel: 'nme' } } } }); // "nme"
  reflect(orm, entities, { Author: { fields: { books: { nested: { fields: ['titel'] } } } } }); // "titel"
}

class Shelved<T> extends ListView<T> {
  constructor(options: ListViewOptions<T> & { readonly rows: number }) {
    super({ ...options, perPage: options.rows });
  }
}

class Chart extends ViewPort {
  constructor(options: { readonly collection: Collection; readonly fields: readonly string[] }) {
    super({ layoutArgs: options });
  }
}

export function anyGrid<T>(collection: Collection<T>, fields: readonly FieldPath<T>[]) {
  c.pushViewport(Grid, { collection, fields });
}

export async function aggregates() {
  const measures = { books: 'count', value: { sum: 'price' }, last: { maximum: 'addedAt' } } as const;
  const { values, groups } = await Book.aggregate({ measures, groupBy: 'author.name', sort: '-value', limit: 5 });
  values.books.toFixed();
  groups[0]?.shown.value.trim();
  (await Book.aggregate({ measures: { cheap: { count: true, where: [{ price: 1 }] } } })).values.cheap.toFixed();
  Book.aggregate({ groupBy: { field: 'addedAt', per: 'week' } });
  crud(Book, { summary: { exclude: ['price'], budget: 1000 } });

  values.bokos; // 'bokos' does not exist
  values.last.toString(); // possibly 'null'
  Book.aggregate({ measures: { value: { sum: 'prize' } } }); // "prize"
  Book.aggregate({ measures: { cheap: { count: true, filters: [{ field: 'prize', op: 'lt', value: 1 }] } } }); // "prize"
  Book.aggregate({ groupBy: 'author.nmae' }); // "author.nmae"
  Book.aggregate({ groupBy: { field: 'addedAt', per: 'hour' } }); // "hour"
  Book.aggregate({ measures, sort: '-valeu' }); // "-valeu"
  crud(Book, { summary: { exclude: ['prize'] } }); // "prize"
}

export function viewports() {
  const record = c.recordOf(Book);
  const action = Book.actions.create;
  c.pushViewport(SiteLayout);
  c.pushViewport(new Grid({ collection: Book, fields: ['title'] }));
  c.pushViewport(Grid, { collection: Book, fields: ['author.name'], recordUri: (book) => book.values.title }).columns;
  c.pushViewport(Shelved, { collection: Book, rows: 2, search: ['title'] });
  c.pushViewport(Chart, { collection: Book, fields: ['not a field'] });
  c.pushViewport(ListView, { collection: Book as Collection, fields: ['anything'] });
  c.pushViewport(ObjectView, { collection: Book, record, fields: ['title'] });
  for (const collection of [Book, Author, notes]) c.pushViewport(ListView, { collection });
  for (const collection of Object.values(model)) crud(collection);
  if (c.record) c.pushViewport(ObjectView, { collection: Book, record: c.record });
  c.pushViewport(ActionForm, { action, fields: ['title'], preset: { author: 1 }, closeUri: '/' });
  c.pushViewport(ActionForm, { action: Book.actions.restock, record, fields: ['copies'], closeUri: '/' });

  c.pushViewport(Grid, { collection: Book, fields: ['titel'] }); // Did you mean '"title"'?
  c.pushViewport(ListView, { collection: Book, search: ['titel'] }); // "titel"
  c.pushViewport(ListView, { collection: Book, selection: { where: [{ titel: 1 }] } }); // 'titel' does not exist
  c.pushViewport(ListView, { collection: Book, feilds: [] }); // 'feilds' does not exist
  c.pushViewport(ObjectView, { collection: Book, record, exclude: ['titel'] }); // "titel"
  c.pushViewport(Shelved, { collection: Book, rows: 2, sort: ['-titel'] }); // "-titel"
  c.pushViewport(Shelved, { collection: Book }); // 'rows' is missing
  c.pushViewport(ActionForm, { action, fields: ['titel'], closeUri: '/' }); // "titel"
  c.pushViewport(SiteLayout, { titel: 'Shop' }); // 'titel' does not exist
  c.window.focusStack.pushViewport(Grid, { collection: notes, fields: ['txt'] }); // "txt"
}

export function tiles() {
  const books = { collection: Book, date: 'addedAt' } as const;
  new Figure({ ...books, sum: 'price', where: { format: 'hardback' }, better: 'lower', period: '7d' });
  new BarChart({ ...books, groupBy: 'author.name', limit: 5, upright: true });
  new LineChart({ ...books, groupBy: { field: 'addedAt', per: 'week' } });
  new LineChart({ data: async () => [{ label: 'Monday', value: '1.50' }] });
  new Figure({ collection: notes, where: (note) => note.text !== '' });
  c.pushViewport(LineChart, { collection: Book, sum: 'price', groupBy: { field: 'addedAt', per: 'week' } });
  c.pushViewport(Figure, { data: { value: 1n } });
  c.pushViewport(Dashboard, {
    tiles: (period) => [
      [false, new Grid({ collection: Book, selection: { filters: period.filters(Book, 'addedAt') } })],
    ],
  });

  new Figure({ collection: Book, sum: 'prize' }); // "prize"
  new Figure({ collection: Book, date: 'added' }); // "added"
  new Figure({ ...books, where: { fromat: 'hardback' } }); // 'fromat' does not exist
  new Figure({ ...books, period: '1w' }); // PeriodName
  new Figure({ ...books, data: { value: 1 } }); // not assignable
  new Figure({ collection: Book, data: { value: 1 } }); // collection
  new BarChart({ ...books, groupBy: 'autor' }); // "author.name"
  new BarChart({ ...books }); // 'groupBy' is missing
  new LineChart({ ...books, groupBy: { field: 'addedAt', per: 'hour' } }); // not assignable
  new ShareChart({ ...books, groupBy: 'format', average: 'price' }); // not assignable
  c.pushViewport(Figure, { collection: Book, sum: 'prize' }); // "prize"
  c.pushViewport(BarChart, { collection: Book, groupBy: 'autor' }); // "autor"
}

const enquiry = z.object({ email: z.email(), copies: z.int().default(1) });
form({ input: enquiry, fieldOptions: { email: { confirm: true } }, apply: ({ copies }) => copies.toFixed() });
form({ input: enquiry, apply: ({ emial }) => emial }); // emial
form({ input: enquiry, fieldOptions: { emial: {} }, apply() {} }); // emial
reflect(orm, entities, { Book: { fields: { author: { optionValue: 'nmae' } } } }); // nmae

export function rows() {
  crud(Book, { list: { editable: ['title', 'price'], fieldOptions: { title: { compact: false } } } });
  reflect(orm, entities, { Book: { fields: { format: { tones: { hardback: 'success' } } } } });

  crud(Book, { list: { editable: ['titel'] } }); // Did you mean '"title"'?
  crud(Book, { list: { reorder: 'positon' } }); // '"positon"' is not assignable
  reflect(orm, entities, { Book: { fields: { format: { tones: { hardbak: 'success' } } } } }); // 'hardbak' does not exist
  reflect(orm, entities, { Book: { fields: { format: { tones: { hardback: 'green' } } } } }); // '"green"' is not assignable
}
