import { defineEntity, p } from '@mikro-orm/core';
import { MikroORM } from '@mikro-orm/sqlite';
import type { Hono } from 'hono';
import { pino } from 'pino';
import {
  BarChart,
  controller,
  createApp,
  crud,
  Dashboard,
  Figure,
  LineChart,
  reflect,
  ShareChart,
  SiteLayout,
} from 'viewstack';
import { numbers } from '../data.ts';

export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

export interface Sales {
  readonly app: Hono;
  /** Each statement that the app has run since this was last emptied. */
  readonly statements: Statement[];
  close(): Promise<void>;
}

const Product = defineEntity({ name: 'Product', properties: { id: p.integer().primary(), name: p.string() } });
const Sale = defineEntity({
  name: 'Sale',
  properties: {
    id: p.integer().primary(),
    product: () => p.manyToOne(Product),
    status: p.enum(['open', 'paid', 'shipped', 'returned']),
    gift: p.boolean(),
    quantity: p.integer(),
    amount: p.decimal().precision(10).scale(2),
    soldAt: p.datetime().index(),
  },
});

const PRODUCTS = 2000;
const THREE_YEARS = 3 * 365 * 86_400_000;

/** A dashboard at `/`, and the screens of `/sale`, over three years of invented sales that end today. */
export async function sales(location: string, count: number): Promise<Sales> {
  const statements: Statement[] = [];
  const onQuery = (sql: string, parameters: readonly unknown[]): string => {
    statements.push({ sql, parameters });
    return sql;
  };
  const orm = await MikroORM.init({ dbName: location, entities: [Product, Sale], onQuery });
  await orm.schema.create();
  for (const statement of [
    `${numbers(PRODUCTS)} insert into product select n, 'Tin whistle no. ' || n from s`,
    `${numbers(count)} insert into sale (id, product_id, status, gift, quantity, amount, sold_at)
     select n, 1 + n * 7919 % (1 + n % ${PRODUCTS}), '["open", "paid", "shipped", "returned"]' ->> (n % 7 % 4), n % 9 = 0,
       1 + n % 5, (100 + n * 104729 % 25000) / 100.0, ${Date.now()} - (${count} - n) * ${Math.floor(THREE_YEARS / count)} from s`,
    'analyze',
  ]) {
    await orm.em.getConnection().execute(statement, [], 'run');
  }
  const model = reflect(orm, { Product, Sale });
  const sold = { collection: model.Sale, date: 'soldAt' } as const;
  const root = controller({
    base: (c) => c.pushViewport(SiteLayout, { title: 'Benchmark' }),
    index: (c) =>
      c.pushViewport(Dashboard, {
        period: '12m',
        tiles: [
          [new Figure(sold), new Figure({ ...sold, sum: 'amount' }), new Figure({ ...sold, average: 'amount' })],
          [
            new LineChart({ ...sold, sum: 'amount', groupBy: 'soldAt' }),
            new ShareChart({ ...sold, groupBy: 'status' }),
          ],
          [new BarChart({ ...sold, sum: 'amount', groupBy: 'product' })],
        ],
      }),
    // With the usual budget, a slow machine would be timed on fewer charts.
    children: { sale: crud(model.Sale, { summary: { budget: 600_000 } }), product: crud(model.Product) },
  });
  const app = await createApp({ root, model, timeZone: 'Europe/Berlin', logger: pino({ level: 'warn' }) });
  return { app, statements, close: () => orm.close() };
}
