import assert from 'node:assert/strict';
import { stripTypeScriptTypes } from 'node:module';
import { after, before, mock, test } from 'node:test';
import * as viewstack from 'viewstack';
import { codeIn } from '../../scripts/manual/code-blocks.ts';
import { gadgets, site } from '../support/app.ts';
import { CLERK, freezeTime, marksOf, model, TIME_ZONE, valuesOf } from './shop.ts';

const { BarChart, browse, Dashboard, Figure, Grid, LineChart, ListView, ShareChart } = viewstack;
const { Customer, Order, Wage } = model;
const orders = { collection: Order, date: 'placedAt' };

/** Runs the guide's code, and gives the controllers that it exports. */
function guide() {
  const code = stripTypeScriptTypes(codeIn('reference/dashboards.md', 'ts').join('\n'));
  const names = [...code.matchAll(/^export const (\w+)/gm)].map(([, name]) => name);
  const body = code.replace(/^import (.*) from 'viewstack'/m, 'const $1 = viewstack').replace(/^export /gm, '');
  const parcelsByVan = async (days) => [{ label: `Since ${days?.from}`, value: 3 }];
  return new Function('viewstack', 'model', 'parcelsByVan', `${body}; return { ${names} };`)(
    viewstack,
    model,
    parcelsByVan,
  );
}

let tiles = () => [];
const board = (c) => c.pushViewport(Dashboard, { title: 'Board', tiles: [tiles()] });
const appWith = (children) => site({ board, ...children }, { timeZone: TIME_ZONE });
const { client, logged } = await appWith({
  ...guide(),
  order: browse(Order, { list: { fields: ['id', 'total'] } }),
  customer: browse(Customer),
  wages: (c) => c.pushViewport(Figure, { collection: Wage, sum: 'amount' }),
});
before(freezeTime);
after(() => mock.timers.reset());

function show(make, query = '', headers = {}, through = client) {
  tiles = make;
  return through.get(`/board?${query}`, headers);
}

const idsAt = async (uri, headers, through = client) =>
  (await through.get(uri, headers)).rows.map((row) => Number(Object.values(row)[0])).sort();

test("the guide's first dashboard has exact numbers, for days in the display time zone", async () => {
  const page = await client.get('/sales');
  assert.equal(page.section('Revenue').text, 'Revenue 7,772.30 +7,672.3% previously 100.00');
  assert.deepEqual(page.texts('.figure-change.better'), ['+7,672.3%']);
  assert.deepEqual(page.texts('.figure-change.worse'), ['+100%']);
  const days = Object.entries(valuesOf(page, 'Revenue over time'));
  assert.equal(days.length, 30);
  assert.deepEqual(
    days.filter(([, text]) => text !== '0.00'),
    [
      ['Mar 12, 2026', '0.10'],
      ['Mar 29, 2026', '0.20'],
      ['Mar 30, 2026', '-5.00'],
      ['Apr 10, 2026, so far', '7,777.00'],
    ],
  );
  assert.deepEqual(valuesOf(page, 'Orders by status'), { Open: '1', Paid: '2', Cancelled: '2' });
  assert.deepEqual(Object.values(valuesOf(page, 'Best customers')), ['7,772.00', '0.30', '0.00']);
  assert.equal(marksOf(page, 'Best customers')[1].label, 'Ada <b>Quill</b>');
  assert.equal(page.section('Latest orders').rows.length, 5);
});

test("the guide's other pages: a list and data that follow the period, and a tile by itself", async () => {
  const week = await client.get('/deliveries');
  assert.equal(week.section('Largest orders').rows.length, 1);
  assert.deepEqual(valuesOf(week, 'Parcels by van'), { 'Since 2026-04-04': '3' });
  assert.equal((await week.follow('This month')).section('Largest orders').rows.length, 2);
  assert.equal((await week.follow('All time')).section('Largest orders').rows.length, 3);
  const alone = await client.get('/revenue');
  assert.equal(alone.heading, 'Revenue');
  const months = marksOf(alone, 'Revenue');
  assert.deepEqual([months.length, months[0].label, months[9].text], [12, 'May 2025', '1,060.00']);
});

test('the period is chosen by links and a form, and a bad one is refused', async () => {
  const page = await client.get('/sales');
  const quarter = await page.follow('90 days');
  assert.equal(quarter.uri, '/sales?period=90d');
  assert.deepEqual(quarter.texts('.period-choice[aria-current]'), ['90 days']);
  assert.equal(quarter.section('Revenue').text, 'Revenue 8,872.30 previously 0.00');
  assert.match(marksOf(quarter, 'Revenue over time')[0].label, /^Jan 11, 2026$/);
  const own = await quarter.submit('Show', { From: '2026-03-29', To: '2026-03-12' });
  assert.equal(own.section('Revenue').text, 'Revenue 0.30 -99.3% previously 40.00');
  assert.equal(own.link('30 days'), '/sales');
  for (const query of ['period=5d', 'from=2026-02-30&to=2026-03-01', 'from=2026-02-01', 'from=&to=']) {
    assert.equal((await client.get(`/sales?${query}`)).status, 400, query);
  }
  const centuries = await client.get('/sales?from=0001-01-01&to=2026-12-31');
  assert.equal(centuries.section('Revenue').text, 'Revenue 8,872.30');
});

test('months are compared with the same days of the months before', async () => {
  const page = await show(() => [new Figure({ ...orders, title: 'Two', sum: 'total', period: '2m' })]);
  assert.equal(page.section('Two').text, 'Two 7,812.30 +637% previously 1,060.00 2 months');
  assert.deepEqual(page.texts('.period-choices'), []);
});

test('every link lists exactly as many records as were counted, for each caller and period', async () => {
  const titles = ['All', 'Some', 'Days', 'Status', 'Customer', 'Desk'];
  const where = { status: { $in: ['paid', 'cancelled'] }, id: { $gt: 1 }, total: { $ne: null } };
  const make = () => [
    new Figure({ ...orders, title: 'All' }),
    new Figure({ ...orders, title: 'Some', where }),
    new BarChart({ ...orders, title: 'Days', groupBy: 'placedAt' }),
    new ShareChart({ ...orders, title: 'Status', groupBy: 'status', where }),
    new BarChart({ ...orders, title: 'Customer', groupBy: 'customer' }),
    new BarChart({ ...orders, title: 'Desk', groupBy: 'desk' }),
  ];
  const unlinked = [];
  for (const headers of [{}, CLERK]) {
    for (const query of ['', 'from=2026-02-10&to=2026-03-29']) {
      const page = await show(make, query, headers);
      for (const { label, text, uri } of titles.flatMap((title) => marksOf(page, title))) {
        if (uri) assert.equal((await idsAt(uri, headers)).length, Number(text), uri);
        else if (text !== '0') unlinked.push([headers === CLERK, label, text]);
      }
    }
  }
  // The clerk's "None" also has the order of a customer whom they may not see.
  assert.deepEqual(unlinked, [[true, 'None', '2']]);
});

test('a value links only to a list that can show its records and no others', async () => {
  const notOpen = { status: { $ne: 'open' } };
  const make = () => [
    new Figure({ collection: Order, title: 'All' }),
    new Figure({ collection: Order, title: 'Paid', where: { status: 'paid' } }),
    new Figure({ collection: Order, title: 'Not open', where: { ...notOpen } }),
  ];
  const fields = ['id', 'total'];
  const [all, paid, rest] = [
    [1, 2, 3, 4, 5, 6, 7, 8],
    [1, 2, 4, 8],
    [1, 2, 3, 4, 6, 7, 8],
  ];
  const refuse = (c) => c.forbid();
  for (const [options, expected] of [
    [{ list: { fields, filters: ['total'] } }, [all, undefined, undefined]],
    [{ list: { fields, tabs: { rest: { where: notOpen }, all: {} } } }, [all, paid, rest]],
    [{ list: { fields }, where: notOpen }, [undefined, undefined, rest]],
    [{ require: () => false }, [undefined, undefined, undefined]],
    [{ base: refuse }, [undefined, undefined, undefined]],
    [{ list: { viewport: class extends ListView {} } }, [undefined, undefined, undefined]],
  ]) {
    const other = (await appWith({ order: browse(Order, options) })).client;
    const page = await show(make, '', {}, other);
    const uris = ['All', 'Paid', 'Not open'].map((title) => marksOf(page, title)[0].uri);
    assert.deepEqual(await Promise.all(uris.map((uri) => uri && idsAt(uri, {}, other))), expected);
  }
});

test('no tile tells a limited user about rows or fields that they may not see', async () => {
  const secrets = /Hush|Margin|Wage|4,?321|9,?876|7,?77\d|Secret|south/i;
  const make = () => [
    new Figure({ ...orders, title: 'Revenue', sum: 'total' }),
    new Figure({ ...orders, title: 'Largest', maximum: 'total' }),
    new Figure({ collection: Order, title: 'Latest', maximum: 'placedAt' }),
    new BarChart({ ...orders, sum: 'total', groupBy: 'customer' }),
    new BarChart({ ...orders, groupBy: 'customer.region' }),
    new ShareChart({ ...orders, groupBy: 'desk', limit: 1 }),
    new LineChart({ ...orders, sum: 'total', groupBy: 'placedAt' }),
    new Figure({ ...orders, average: 'margin' }),
    new Figure({ ...orders, title: 'Hush', where: { $or: [{ margin: { $gt: 5 } }] } }),
    new BarChart({ ...orders, title: 'Hush', groupBy: 'margin' }),
    new Figure({ collection: Wage, sum: 'amount' }),
    new Grid({ collection: Wage, title: 'Hush' }),
  ];
  const full = await show(make);
  assert.equal(full.texts('.dashboard-tile').length, 12);
  assert.deepEqual(full.texts('.tile-failure'), []);
  const page = await show(make, '', CLERK);
  assert.equal(page.texts('.dashboard-tile').length, 7);
  assert.doesNotMatch(page.body.slice(page.body.indexOf('<main')).replace(/ [\w-]+="[\d.% MLVHZ]+"/g, ''), secrets);
  assert.deepEqual(page.texts('.figure-value').slice(0, 2), ['-4.70', '0.20']);
  assert.match(page.texts('.figure-value')[2], /^Apr 1, 2026/);
  assert.equal((await client.get('/wages', CLERK)).status, 403);
  assert.deepEqual((await client.get('/wages')).texts('.figure-value'), ['9,876']);
  const nothing = await show(() => [new Figure({ ...orders, sum: 'margin' })], '', CLERK);
  assert.equal(nothing.text, 'Board There is nothing to show.');
});

test('what a limit leaves out is said, and a hand-written collection is charted too', async () => {
  const { Gadget } = gadgets(20);
  const page = await show(() => [
    new ShareChart({ collection: Gadget, title: 'Ring', sum: 'id', groupBy: 'size' }),
    new BarChart({ collection: Gadget, title: 'Bars', maximum: 'id', groupBy: 'size', limit: 2 }),
    new Figure({ collection: Gadget, where: (gadget) => gadget.size === 0 }),
  ]);
  assert.deepEqual(marksOf(page, 'Ring').at(-1), { label: 'Others', text: '45', uri: undefined });
  assert.equal(page.section('Bars').text, 'Bars Top 2 5 20 4 19');
  assert.equal(page.section('Gadgets').text, 'Gadgets 3');
});

test('a mistake in a tile is named in the log', async () => {
  logged.length = 0;
  await show(() => [
    new Figure({ ...orders, sum: 'totl' }),
    new Figure({ ...orders, sum: 'total', average: 'total' }),
    new Figure({ collection: Order, date: 'total' }),
    new Figure({ collection: Order, period: '7d' }),
    new Figure({ ...orders, period: '1w' }),
    new BarChart({ ...orders, groupBy: { field: 'placedAt', per: 'hour' } }),
    new LineChart({ ...orders, groupBy: 'status' }),
    new ShareChart({ ...orders, groupBy: 'status', average: 'total' }),
    new BarChart({ ...orders }),
  ]);
  const expected = [/Did you mean "total"/, /both "sum" and "average"/, /no date/, /no "date"/, /"1w" is not a period/];
  const messages = logged.filter(({ msg }) => msg === 'tile failed').map(({ err }) => err.message);
  for (const [at, pattern] of [
    ...expected,
    /"hour", which/,
    /Use a BarChart/,
    /has no parts/,
    /needs "groupBy"/,
  ].entries()) {
    assert.match(messages[at], pattern);
  }
});
