import { browse, type Controller, crud, searchForm } from 'viewstack';
import { z } from 'zod';
import { isStaff } from '../access.ts';
import { isbn, isbnDigits } from '../isbn.ts';
import type { ShopModel } from '../model.ts';

/** Finds the orders that a recalled or misprinted book went out in. */
const containing = searchForm(
  z.object({ isbn: isbnDigits.meta({ title: 'Includes ISBN', type: isbn }).optional() }),
  (book) => ({ lines: { $some: { book } } }),
);

export function orders({ Order }: ShopModel): Controller {
  return crud(Order, {
    group: 'Sales',
    icon: 'receipt',
    count: (c) => Order.count({ where: [{ status: 'paid' }] }, c),
    require: isStaff,
    list: {
      fields: ['reference', 'customer', 'placedAt', 'status', 'lines', 'total'],
      filters: ['status', 'placedAt', 'total', 'customer'],
      searchForm: containing,
      tabs: {
        open: { where: { status: 'open' } },
        paid: { label: 'Waiting to be shipped', where: { status: 'paid' } },
        shipped: { where: { status: 'shipped' } },
      },
      totals: { total: 'sum' },
      groupBy: { field: 'placedAt', per: 'week' },
      choosable: ['customer.town', 'customer.email', 'note'],
      perPage: 25,
    },
    view: { exclude: ['id'], related: { lines: { fields: ['book', 'quantity', 'unitPrice'] } } },
    form: { fields: ['customer', 'status', 'lines', 'delivery', 'address', 'note'] },
    create: {
      containersAs: 'steps',
      containers: [
        { label: 'Customer', fields: ['customer', 'status'] },
        { label: 'Books', fields: ['lines'] },
        { label: 'Delivery', fields: ['delivery', 'address', 'note'] },
      ],
    },
  });
}

/** `/me/orders`. It needs no condition: the model's scope keeps a customer to their own. */
export function myOrders({ Order }: ShopModel): Controller {
  return browse(Order, {
    label: 'My orders',
    require: (c) => !isStaff(c),
    list: {
      fields: ['reference', 'placedAt', 'status', 'total'],
      filters: ['status', 'placedAt'],
      totals: { total: 'sum' },
    },
    view: { exclude: ['id'], related: { lines: { fields: ['book', 'quantity', 'unitPrice'] } } },
  });
}

export function customers({ Customer }: ShopModel): Controller {
  return crud(Customer, {
    group: 'Sales',
    icon: 'users',
    require: isStaff,
    list: { fields: ['name', 'email', 'town', 'newsletter', 'orders'], fieldOptions: { orders: { maxLabels: 2 } } },
    view: { exclude: ['id'] },
  });
}
