import type { MikroORM } from '@mikro-orm/sqlite';
import { action, reflect, relationTo } from 'viewstack';
import { z } from 'zod';
import { isAdmin, isStaff, own } from './access.ts';
import * as entities from './entities.ts';
import { isbn } from './isbn.ts';

const notNegative = (value: string | number): string | undefined => (Number(value) < 0 ? 'shop.negative' : undefined);

/** What people may see and do. Only what the entities cannot say is stated here. */
export function shopModel(orm: MikroORM) {
  return reflect(orm, entities, {
    Author: { sort: ['name'], fields: { website: { type: 'url' } } },
    Genre: { sort: ['position'], fields: { position: { onCreate: 'next' } } },
    Book: {
      sort: ['title'],
      fields: {
        isbn: { type: isbn, help: 'isbn.help' },
        blurb: { type: 'markdown' },
        cover: { type: 'image' },
        genres: { allowNew: true },
        price: { check: notNegative },
        costPrice: { check: notNegative, hidden: (c) => !isAdmin(c) },
        stock: { check: notNegative },
      },
      computed: {
        sold: {
          type: 'integer',
          sql: (book) => `(select coalesce(sum(quantity), 0) from order_line where book_id = ${book}.id)`,
        },
      },
      actions: {
        restock: action({
          bulk: true,
          input: z.object({ copies: z.int().min(1).max(1000).default(10) }),
          apply(book, { copies }) {
            book.stock += copies;
          },
        }),
      },
    },
    Customer: {
      softDelete: 'deletedAt',
      sort: ['name'],
      fields: {
        email: { type: 'email' },
        accountId: { label: 'Account ID', help: 'shop.account_help', readOnly: (c) => !isAdmin(c) },
      },
      access: { scope: (c) => isStaff(c) || own(c), actions: { delete: isAdmin } },
    },
    Order: {
      label: 'reference',
      sort: ['-placedAt'],
      fields: {
        reference: { readOnly: true },
        status: { tones: { paid: 'warning', shipped: 'success', cancelled: 'danger' } },
        placedAt: { readOnly: true },
        address: { when: ({ delivery }) => delivery === 'post', required: true },
        lines: { nested: true },
      },
      access: { scope: (c) => isStaff(c) || { customer: own(c) }, actions: { delete: isAdmin } },
      actions: {
        ship: action({
          oneClick: true,
          bulk: true,
          when: (order) => order.values.status === 'paid',
          apply(order) {
            order.status = 'shipped';
          },
        }),
        transfer: action({
          input: z.object({ customer: relationTo(entities.Customer) }),
          apply(order, { customer }) {
            order.customer = customer;
          },
        }),
      },
    },
    OrderLine: {
      label: ['order', 'book'],
      fields: { quantity: { schema: z.int().min(1) }, unitPrice: { check: notNegative } },
      access: { scope: (c) => isStaff(c) || { order: { customer: own(c) } } },
    },
  });
}

export type ShopModel = ReturnType<typeof shopModel>;
