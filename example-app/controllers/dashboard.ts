import { BarChart, type Controller, controller, Dashboard, Figure, Grid, LineChart, ShareChart } from 'viewstack';
import { isStaff } from '../access.ts';
import type { ShopModel } from '../model.ts';

const SOLD = { status: { $in: ['open', 'paid', 'shipped'] } };

export function dashboard({ Book, Order, OrderLine }: ShopModel): Controller {
  const orders = { collection: Order, date: 'placedAt' } as const;
  const sales = { ...orders, where: SOLD };
  const lines = { collection: OrderLine, date: 'order.placedAt', where: { order: SOLD } } as const;
  const tiles = () => [
    [
      new Figure({ title: 'Revenue', ...sales, sum: 'total' }),
      new Figure({ title: 'Orders', ...sales }),
      new Figure({ title: 'Average order', ...sales, average: 'total' }),
      new Figure({ title: 'Cancellations', ...orders, where: { status: 'cancelled' }, better: 'lower' }),
    ],
    [
      new LineChart({ title: 'Revenue', ...sales, sum: 'total', groupBy: 'placedAt' }),
      new ShareChart({ title: 'Orders by status', ...orders, groupBy: 'status' }),
    ],
    [
      new BarChart({ title: 'Best customers', ...sales, sum: 'total', groupBy: 'customer', limit: 5 }),
      new BarChart({ title: 'Copies sold', ...lines, sum: 'quantity', groupBy: 'book', limit: 5 }),
      new ShareChart({ title: 'Copies by format', ...lines, sum: 'quantity', groupBy: 'book.format' }),
    ],
    [
      new BarChart({ title: 'Orders by month', ...sales, groupBy: 'placedAt', period: '12m' }),
      // Clerks may not see cost prices, so they get no such tile.
      new BarChart({
        title: 'Average cost price',
        note: 'Whole catalogue',
        collection: Book,
        average: 'costPrice',
        groupBy: 'author',
        limit: 5,
      }),
    ],
    [
      new Grid({
        title: 'Waiting to be shipped',
        collection: Order,
        selection: { where: [{ status: 'paid' }] },
        fields: ['reference', 'customer', 'total'],
        sort: ['placedAt'],
        limit: 5,
      }),
      new Grid({
        title: 'Low on stock',
        collection: Book,
        fields: ['title', 'stock'],
        sort: ['stock'],
        limit: 5,
      }),
    ],
  ];
  return controller({
    label: 'Dashboard',
    icon: 'chart-line',
    require: isStaff,
    index: (c) => c.pushViewport(Dashboard, { title: 'Dashboard', tiles: tiles() }),
  });
}
