import { mock } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { parse } from 'node-html-parser';
import { reflect } from 'viewstack';
import { openOrm } from '../support/database.ts';

const Customer = defineEntity({
  name: 'Customer',
  properties: { id: p.integer().primary(), name: p.string(), region: p.string() },
});
const Order = defineEntity({
  name: 'Order',
  tableName: 'orders',
  properties: {
    id: p.integer().primary(),
    customer: () => p.manyToOne(Customer).nullable(),
    status: p.enum(['open', 'paid', 'cancelled']),
    desk: p.string(),
    placedAt: p.datetime(),
    total: p.decimal().precision(14).scale(2).nullable(),
    margin: p.integer(),
  },
});
const Wage = defineEntity({ name: 'Wage', properties: { id: p.integer().primary(), amount: p.integer() } });

// It is 10 April in Berlin already. The clocks went forward on 29 March.
export const TIME_ZONE = 'Europe/Berlin';
export const freezeTime = () => mock.timers.enable({ apis: ['Date'], now: Date.parse('2026-04-09T22:30Z') });

const orm = await openOrm([Customer, Order, Wage]);
const em = orm.em.fork();
await em.insertMany(Customer, [
  { id: 1, name: 'Ada <b>Quill</b>', region: 'north' },
  { id: 2, name: 'Secret Southerner', region: 'south' },
]);
await em.insertMany(
  Order,
  [
    // The 30 days begin on 12 March, and those before them on 10 February.
    ['2026-02-09T22:59Z', 1, 'paid', 'north', '1000.00'],
    ['2026-02-09T23:00Z', 1, 'paid', 'north', '60.00'],
    ['2026-03-11T22:59Z', 1, 'cancelled', 'north', '40.00'],
    ['2026-03-11T23:00Z', 1, 'paid', 'north', '0.10'],
    ['2026-03-29T21:59Z', 1, 'open', 'north', '0.20'],
    ['2026-03-29T22:00Z', 2, 'cancelled', 'north', '-5.00'],
    ['2026-04-01T10:00Z', null, 'cancelled', 'north', null],
    ['2026-04-09T22:10Z', 2, 'paid', 'south', '7777.00'],
  ].map(([at, customer, status, desk, total], index) => ({
    id: index + 1,
    placedAt: new Date(at),
    customer,
    status,
    desk,
    total,
    margin: 4321,
  })),
);
await em.insert(Wage, { id: 1, amount: 9876 });

/** A request with the header `x-clerk` has only the north, and sees no margins or wages. */
const isClerk = (c) => c.req?.header('x-clerk') !== undefined;
export const CLERK = { 'x-clerk': 'yes' };

export const model = reflect(
  orm,
  { Customer, Order, Wage },
  {
    Customer: { access: { scope: (c) => !isClerk(c) || { region: 'north' } } },
    Order: { fields: { margin: { hidden: isClerk } }, access: { scope: (c) => !isClerk(c) || { desk: 'north' } } },
    Wage: { access: { read: (c) => !isClerk(c) } },
  },
);

/** The values of a tile, as its label, its text and its link. A figure has no label. */
export function marksOf(page, title) {
  const tile = parse(page.body)
    .querySelectorAll('.dashboard-tile')
    .find((each) => each.querySelector('h1, h2')?.text === title);
  return tile.querySelectorAll('tr, .figure-value').map((row) => ({
    label: row.querySelector('th')?.text.trim(),
    text: (row.querySelector('td') ?? row).text.trim(),
    uri: row.querySelector('a')?.getAttribute('href'),
  }));
}

export const valuesOf = (page, title) =>
  Object.fromEntries(marksOf(page, title).map(({ label, text }) => [label, text]));
