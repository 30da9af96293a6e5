import { defineEntity, p } from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/sqlite';
import { Hono } from 'hono';
import { createApp, reflect } from 'viewstack';
import { numbers } from '../data.ts';

export const ORDERS = 20;
export const LINES = 20;

const Product = defineEntity({ name: 'Product', properties: { id: p.integer().primary(), name: p.string() } });
const Order = defineEntity({
  name: 'Order',
  properties: {
    id: p.integer().primary(),
    customer: p.string(),
    status: p.enum(['open', 'paid', 'shipped']),
    lines: () => p.oneToMany(Line).mappedBy('order').orphanRemoval(),
  },
});
const Line = defineEntity({
  name: 'Line',
  properties: {
    id: p.integer().primary(),
    order: () => p.manyToOne(Order),
    product: () => p.manyToOne(Product),
    quantity: p.integer(),
    price: p.decimal().precision(10).scale(2),
  },
});

/** With SQLite's defaults: a rollback journal, and `synchronous = full`. */
function open(location: string): Promise<MikroORM> {
  return MikroORM.init({ dbName: location, entities: [Product, Order, Line] });
}

export async function seedOrders(location: string): Promise<void> {
  const orm = await open(location);
  await orm.schema.create();
  for (const statement of [
    `${numbers(50)} insert into product select n, 'Tin whistle no. ' || n from s`,
    `${numbers(ORDERS)} insert into "order" (id, customer, status) select n, 'Ensemble Zigzag ' || n, 'open' from s`,
    `${numbers(ORDERS * LINES)} insert into line (id, order_id, product_id, quantity, price)
     select n, 1 + (n - 1) / ${LINES}, 1 + n % 50, 1, 0.99 + n % 30 from s`,
  ]) {
    await orm.em.getConnection().execute(statement, [], 'run');
  }
  await orm.close();
}

/** Every stored value of the three tables. */
export async function storedOrders(location: string): Promise<unknown[]> {
  const orm = await open(location);
  const rows = (table: string): Promise<unknown> =>
    orm.em.getConnection().execute(`select * from "${table}" order by id`);
  return Promise.all(['product', 'order', 'line'].map(rows)).finally(() => orm.close());
}

export async function automaticOrders(location: string): Promise<Hono> {
  const options = { Order: { fields: { lines: { nested: true } } } };
  return createApp({ model: reflect(await open(location), { Product, Order, Line }, options) });
}

/** The handlers that one would write for those forms: parse, load, assign, flush in a transaction, redirect. */
export async function handWrittenOrders(location: string): Promise<Hono> {
  const orm = await open(location);
  return new Hono()
    .post('/product/id/:id/update', async (c) => {
      const sent = await c.req.parseBody();
      const em = orm.em.fork();
      em.assign(await em.findOneOrFail(Product, Number(c.req.param('id'))), { name: String(sent['field.name']) });
      await em.flush();
      return c.redirect('/product', 303);
    })
    .post('/order/id/:id/update', async (c) => {
      const sent = await c.req.parseBody();
      const em = orm.em.fork();
      const order = await em.findOneOrFail(Order, Number(c.req.param('id')), {
        populate: ['lines'],
        populateOrderBy: { lines: { id: 'asc' } },
      });
      em.assign(order, { customer: String(sent['field.customer']), status: sent['field.status'] as 'open' });
      for (const [at, line] of order.lines.getItems().entries()) {
        const text = (name: string): string => String(sent[`field.lines.${at}.${name}`]);
        em.assign(line, { product: Number(text('product')), quantity: Number(text('quantity')), price: text('price') });
      }
      await em.flush();
      return c.redirect('/order', 303);
    });
}
