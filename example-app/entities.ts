import { randomBytes } from 'node:crypto';
import { defineEntity, type InferEntity, p } from '@mikro-orm/core';

export const Author = defineEntity({
  name: 'Author',
  properties: {
    id: p.integer().primary(),
    name: p.string().length(100),
    hometown: p.string().length(100).nullable(),
    website: p.string().nullable(),
    biography: p.text().nullable(),
    books: () => p.oneToMany(Book).mappedBy('author'),
  },
});

export const Genre = defineEntity({
  name: 'Genre',
  properties: {
    id: p.integer().primary(),
    name: p.string().length(50).unique(),
    position: p.integer().default(0),
    books: () => p.manyToMany(Book).mappedBy('genres'),
  },
});

export const Book = defineEntity({
  name: 'Book',
  properties: {
    id: p.integer().primary(),
    title: p.string().length(200).index(),
    author: () => p.manyToOne(Author),
    isbn: p.string().length(13).unique().nullable(),
    format: p.enum(['paperback', 'hardback', 'audiobook']).default('paperback'),
    published: p.date().nullable(),
    blurb: p.text().nullable(),
    cover: p.blob().nullable().lazy(),
    genres: () => p.manyToMany(Genre).inversedBy('books'),
    price: p.decimal().precision(8).scale(2),
    costPrice: p.decimal().precision(8).scale(2).nullable(),
    stock: p.integer().default(0),
    staffPick: p.boolean().default(false),
  },
});

export const Customer = defineEntity({
  name: 'Customer',
  properties: {
    id: p.integer().primary(),
    name: p.string().length(100),
    email: p.string().unique(),
    town: p.string().length(100).nullable(),
    newsletter: p.boolean().default(false),
    accountId: p.integer().unique().nullable(),
    deletedAt: p.datetime().nullable(),
    orders: () => p.oneToMany(Order).mappedBy('customer'),
  },
});

export const Order = defineEntity({
  name: 'Order',
  tableName: 'orders',
  properties: {
    id: p.integer().primary(),
    reference: p
      .string()
      .length(12)
      .unique()
      .onCreate((order) => order.reference ?? `Q-${randomBytes(4).toString('hex').toUpperCase()}`),
    customer: () => p.manyToOne(Customer),
    status: p.enum(['open', 'paid', 'shipped', 'cancelled']).default('open'),
    placedAt: p
      .datetime()
      .index()
      .onCreate((order) => order.placedAt ?? new Date()),
    total: p
      .decimal()
      .precision(12)
      .scale(2)
      .formula(({ id }) => `(select round(total(quantity * unit_price), 2) from order_line where order_id = ${id})`),
    delivery: p.enum(['pickup', 'post']).default('pickup'),
    address: p.text().nullable(),
    note: p.text().nullable(),
    lines: () => p.oneToMany(OrderLine).mappedBy('order').orphanRemoval(),
  },
});

export const OrderLine = defineEntity({
  name: 'OrderLine',
  properties: {
    id: p.integer().primary(),
    order: () => p.manyToOne(Order).deleteRule('cascade'),
    book: () => p.manyToOne(Book),
    quantity: p.integer().default(1),
    unitPrice: p.decimal().precision(8).scale(2),
  },
});

export type Book = InferEntity<typeof Book>;
