import { defineEntity, type MikroORM, p } from '@mikro-orm/core';
import { z } from 'zod';
import type { Collection } from '../../model/collection.ts';
import { action } from '../../model/write/actions/custom-action.ts';
import { reflect } from '../../orm/reflect.ts';

const named = () => ({ id: p.integer().primary(), name: p.string().length(200) });

const Address = defineEntity({
  name: 'Address',
  properties: { id: p.integer().primary(), street: p.string(), town: p.string() },
});
const Author = defineEntity({
  name: 'Author',
  properties: {
    ...named(),
    email: p.string().nullable(),
    website: p.string().nullable(),
    books: () => p.oneToMany(Book).mappedBy('author'),
  },
});
const Genre = defineEntity({ name: 'Genre', properties: { ...named(), deletedAt: p.datetime().nullable() } });
const Prize = defineEntity({
  name: 'Prize',
  properties: { ...named(), winner: () => p.manyToOne(Book).nullable().deleteRule('set null') },
});
const Loan = defineEntity({
  name: 'Loan',
  properties: {
    ...named(),
    book: () => p.manyToOne(Book).nullable().deleteRule('set null'),
    state: p.enum(['out', 'returned', 'due', 'lost']).default('out'),
    weeks: p.integer().default(3),
    position: p.integer().default(0),
  },
});
const Review = defineEntity({
  name: 'Review',
  properties: { ...named(), stars: p.integer().default(3), book: () => p.manyToOne(Book).deleteRule('cascade') },
});
const Book = defineEntity({
  name: 'Book',
  properties: {
    id: p.integer().primary(),
    title: p.string().length(400),
    author: () => p.manyToOne(Author),
    format: p.enum(['hardback', 'paperback', 'audiobook']).default('paperback'),
    price: p.decimal().precision(12).scale(2).nullable(),
    stock: p.integer().default(1),
    listed: p.boolean().default(true),
    published: p.date().nullable(),
    blurb: p.text().nullable(),
    cover: p.blob().nullable(),
    genres: () => p.manyToMany(Genre),
    reviews: () => p.oneToMany(Review).mappedBy('book'),
    prizes: () => p.oneToMany(Prize).mappedBy('winner'),
  },
});
/** It has the types of field and the kinds of relation that a book lacks. */
const Shop = defineEntity({
  name: 'Shop',
  properties: {
    ...named(),
    reference: p.uuid().nullable(),
    email: p.string().nullable(),
    website: p.string().nullable(),
    area: p.double().nullable(),
    size: p.enum(['small', 'medium', 'large']).default('small'),
    delivers: p.boolean().default(false),
    accessible: p.boolean().nullable(),
    hours: p.string().nullable(),
    lastPost: p.time().nullable(),
    inspectedAt: p.datetime().nullable(),
    keywords: p.array().nullable(),
    settings: p.json().nullable(),
    lease: p.blob().nullable(),
    safeCode: p.string().nullable(),
    source: p.string().nullable(),
    speciality: () => p.manyToOne(Genre).nullable(),
    address: () => p.oneToOne(Address).owner().nullable(),
    prizes: () => p.manyToMany(Prize),
    guests: () => p.manyToMany(Author),
    books: () => p.manyToMany(Book).pivotEntity(() => Holding),
  },
});
const Holding = defineEntity({
  name: 'Holding',
  properties: {
    shop: () => p.manyToOne(Shop).primary(),
    book: () => p.manyToOne(Book).primary(),
    copies: p.integer().default(1),
  },
});

export const entities = { Address, Author, Book, Genre, Holding, Loan, Prize, Review, Shop };

/** The collections of the gallery's invented library. */
export type SampleModel = Readonly<Record<keyof typeof entities, Collection>>;

export function sampleModel(orm: MikroORM): SampleModel {
  return reflect(orm, entities, {
    Author: { fields: { email: { type: 'email' }, website: { type: 'url' } } },
    Genre: { softDelete: 'deletedAt' },
    Book: {
      fields: {
        stock: { help: 'Copies in the store room.' },
        blurb: { type: 'markdown' },
        cover: { type: 'image' },
        genres: { allowNew: true },
        reviews: { nested: true },
      },
      actions: {
        restock: action({
          bulk: true,
          when: ({ values }) => values.listed === true,
          input: z.object({ copies: z.int().min(1).default(10) }),
          apply(book: { stock: number }, { copies }) {
            book.stock += copies;
          },
        }),
      },
    },
    Loan: {
      fields: {
        state: { tones: { returned: 'success', due: 'warning', lost: 'danger' } },
        position: { onCreate: 'next' },
      },
    },
    Shop: {
      fields: {
        email: { type: 'email' },
        website: { type: 'url' },
        hours: { type: 'time_range' },
        delivers: { check: (delivers) => (delivers ? 'A shop with no van cannot deliver.' : undefined) },
        size: { check: (size) => (size === 'large' ? 'No shop is that large.' : undefined) },
        safeCode: { type: 'password', hash: () => 'not stored' },
        source: { type: 'hidden' },
        speciality: { allowNew: true },
        address: { nested: true },
        guests: { nested: { rows: true, fields: ['name', 'email'] } },
        prizes: { allowNew: true },
        books: { link: { fields: ['copies'] } },
      },
    },
  });
}
