import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testClient } from 'viewstack/testing';
import { keepOrdersRecent } from '../../example-app/seed/order-dates.ts';
import { openBookshop } from '../support/bookshop.ts';

const { app, orm, sql } = await openBookshop();
const DAY = 86_400_000;

const home = async (name) => (await testClient(app).signInAs(name)).get('/');

test('staff land on the dashboard, which is first in their menu, and a customer on the front page', async () => {
  for (const [name, tiles] of Object.entries({ 'demo-admin': 13, 'demo-clerk': 12 })) {
    const page = await home(name);
    assert.deepEqual([page.uri, page.texts('nav[aria-label=Main] li')[0]], ['/dashboard', 'Dashboard']);
    assert.equal(page.texts('.dashboard-tile').length, tiles);
    assert.deepEqual(page.texts('.tile-failure, .chart-empty'), []);
  }
  assert.equal((await home('demo-customer')).uri, '/');
});

test('its revenue is that of plain SQL, and its count that of the list behind it', async () => {
  const page = await home('demo-clerk');
  const since = new Date().setUTCHours(0, 0, 0, 0) - 29 * DAY;
  const [{ revenue, orders }] = await sql(`select sum(quantity * unit_price) as revenue,
    count(distinct order_id) as orders from order_line join orders on orders.id = order_id
    where status <> 'cancelled' and placed_at >= ${since}`);
  const [shown, counted] = page.texts('.figure-value');
  assert.deepEqual([shown.replace(',', ''), counted], [revenue.toFixed(2), String(orders)]);
  assert.match((await page.section('Orders').follow(counted)).text, new RegExp(`1–25 of ${orders}\\b`));
});

test("an old demo's invented orders are moved up to today, and no others", async () => {
  const dates = () => sql('select placed_at from orders order by id');
  await sql("insert into orders (reference, customer_id, status, placed_at) values ('Q-1234ABCD', 1, 'open', 5)");
  const before = await dates();
  await sql(`update orders set placed_at = placed_at - ${400 * DAY} where length(reference) = 7`);
  await keepOrdersRecent(orm.em.fork());
  assert.deepEqual(await dates(), before);
});
