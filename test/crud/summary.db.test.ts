import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EntitySchema } from '@mikro-orm/core';
import { parse } from 'node-html-parser';
import { action, browse, crud, Dashboard, Figure, ListView, reflect } from 'viewstack';
import { gadgets, site } from '../support/app.ts';
import { openAwkward } from '../support/awkward.ts';
import { dialect, openOrm } from '../support/database.ts';
import { screensOf } from '../support/served-database.ts';

const id = { type: 'integer', primary: true };
const Team = new EntitySchema({ name: 'Team', properties: { id, name: { type: 'string' } } });
/** Far too much work for any budget, and it differs for each row. */
const endless = (columns) =>
  dialect === 'postgres'
    ? `(select ${columns.id} from pg_sleep(30))`
    : dialect === 'mariadb'
      ? `sleep(30 + ${columns.id})`
      : `(with recursive s (n) as (select ${columns.id} union all select n + 1 from s where n < 1e5) select max(n) from s)`;
const Ticket = new EntitySchema({
  name: 'Ticket',
  properties: {
    id,
    subject: { type: 'string' },
    team: { kind: 'm:1', entity: () => Team, nullable: true },
    state: { enum: true, items: ['open', 'closed'] },
    urgent: { type: 'boolean' },
    fee: { type: 'decimal', precision: 8, scale: 2 },
    openedAt: { type: 'datetime', nullable: true },
    hours: { type: 'double' },
    dueOn: { type: 'date' },
    cost: { type: 'integer' },
    effort: { type: 'integer', formula: endless, lazy: true },
  },
});

const orm = await openOrm([Team, Ticket]);
const teams = ['<b>Red</b>', ...Array.from({ length: 11 }, (_, index) => `Team ${index + 2}`), 'Secret'];
await orm.em.fork().insertMany(
  Team,
  teams.map((name, index) => ({ id: index + 1, name })),
);
await orm.em.fork().insertMany(
  Ticket,
  Array.from({ length: 120 }, (_, index) => ({
    id: index + 1,
    subject: index % 4 ? 'Printer' : 'Network',
    team: index < 60 ? 1 + (index % 12) : index < 80 ? 1 : index < 110 ? 13 : null,
    state: index % 3 ? 'closed' : 'open',
    urgent: index % 5 === 0,
    fee: (index / 4).toFixed(2),
    openedAt: index % 40 ? new Date(Date.UTC(2024, 2, 1, 22 + index * 17, 30)) : null,
    hours: index / 10,
    dueOn: index === 0 ? '9999-12-31' : `${2020 + (index % 3)}-06-15`,
    cost: 987_654,
  })),
);

const isBoss = (c) => c.req?.header('x-boss') !== undefined;
const model = reflect(
  orm,
  { Team, Ticket },
  {
    Team: { access: { scope: (c) => isBoss(c) || { name: { $ne: 'Secret' } } } },
    Ticket: {
      fields: { cost: { hidden: (c) => !isBoss(c) }, effort: { hidden: (c) => !c.req?.path.startsWith('/slow') } },
    },
  },
);
const { Gadget } = gadgets(30);
const { Gadget: Masked } = gadgets(3, {
  actions: { summary: action({ on: 'collection', label: 'Sum up', run() {} }) },
});
/** It gives a page at once, and never all its items or those that meet a condition. */
const { Gadget: Stuck, items: stuck } = gadgets(3, {
  list: undefined,
  page: ({ limit, where }) =>
    limit <= 3 && where.length === 0 ? { items: stuck.slice(0, 2), total: 2 } : new Promise(() => {}),
});
class OwnList extends ListView {}

const { client, logged } = await site(
  {
    ticket: crud(model.Ticket, { list: { tabs: { open: { where: { state: 'open' } }, all: {} } } }),
    team: crud(model.Team, { children: { tickets: crud(model.Ticket, { via: 'team' }) } }),
    few: browse(model.Ticket, { where: { urgent: true }, list: { fields: ['subject', 'fee'] }, export: false }),
    filtered: browse(model.Ticket, {
      list: { fields: ['subject', 'fee', 'hours'], filters: ['state'] },
      summary: { exclude: ['hours'] },
    }),
    slow: browse(model.Ticket, { list: { fields: ['effort', 'fee', 'state'] }, summary: { budget: 1000 } }),
    slow_tabs: browse(Stuck, { list: { tabs: { big: { where: { size: 6 } } }, perPage: 2, budget: 20 } }),
    slow_board: (c) =>
      c.pushViewport(Dashboard, {
        budget: 50,
        tiles: [
          [new Figure({ collection: model.Ticket, sum: 'effort' }), new Figure({ title: 'Quick', data: { value: 7 } })],
        ],
      }),
    slow_totals: browse(Stuck, { list: { totals: { size: 'sum' }, groupBy: 'size', perPage: 2, budget: 20 } }),
    closed: browse(model.Ticket, { list: { require: isBoss } }),
    off: browse(model.Ticket, { summary: false }),
    unlisted: browse(model.Ticket, { list: false }),
    replaced: browse(model.Ticket, { list: (c) => c.text('Own list') }),
    own_viewport: browse(model.Ticket, { list: { viewport: OwnList }, export: false }),
    veiled: browse(model.Ticket, {
      list: { fields: ['fee', 'hours'], fieldOptions: { fee: { layout: 'value' } } },
      export: { exclude: ['fee'] },
    }),
    gadget: crud(Gadget),
    masked: crud(Masked),
  },
  { timeZone: 'Europe/Berlin' },
);

/** Each chart's bars by its heading, as `[label, count, address]`. */
function chartsOf(page) {
  const tiles = parse(page.body).querySelectorAll('.dashboard-tile:has(table)');
  const barOf = (row) => [
    row.querySelector('th').text.trim(),
    Number(row.querySelector('td').text.replaceAll(',', '')),
    row.querySelector('a')?.getAttribute('href'),
  ];
  return Object.fromEntries(
    tiles.map((tile) => [tile.querySelector('h2').text, tile.querySelectorAll('tr').map(barOf)]),
  );
}
const countsOf = (bars) => bars.map(([label, count]) => [label, count]);
const totalOf = (page) => Number(page.texts('.figure-value')[0].replaceAll(',', ''));

test('a list links to the summary of its tab, search and filters, which links back', async () => {
  const page = await (await client.get('/ticket?tab=open&q=network&max.fee=20&sort=fee')).follow('Summary');
  assert.equal(page.heading, 'Summary of Tickets');
  assert.deepEqual(page.texts('.chip bdi'), ['Open', 'Search: network', 'Fee at most 20']);
  assert.deepEqual(page.texts('.figure-value'), ['7', '63.00', '25.2']);
  assert.match(page.text, /Average 9\.00, from 0\.00 to 18\.00/);
  assert.deepEqual(countsOf(chartsOf(page).Urgent), [
    ['No', 5],
    ['Yes', 2],
  ]);
  const list = await page.follow('Show as a list');
  assert.deepEqual(
    list.rows.map(({ Fee }) => Number(Fee)),
    [0, 3, 6, 9, 12, 15, 18],
  );
  assert.equal(totalOf(await (await client.get('/ticket')).follow('Summary')), 40);
  assert.equal(
    (await (await client.get('/ticket/summary')).follow('Show as a list')).texts('.range')[0],
    '1–50 of 120',
  );
});

test('each bar adds its filter to those in force', async () => {
  const charts = chartsOf(await client.get('/ticket/summary?min.fee=1.3&max.fee=27&min.openedAt=2024-03-07'));
  assert.deepEqual(Object.keys(charts), ['Opened at', 'Due on', 'Team', 'State', 'Urgent', 'Fee', 'Hours']);
  for (const [heading, bars] of Object.entries(charts)) {
    for (const [label, count, uri] of [bars[0], bars[1], bars.at(-1)].filter(([, count]) => count > 0)) {
      const list = await client.get(uri.replace('/summary', ''));
      assert.match(list.texts('.range')[0], new RegExp(` of ${count}$`), `${heading}: ${label}`);
    }
  }
  assert.equal(totalOf(await client.get(charts.Fee[1][2])), charts.Fee[1][1]);
});

test('it says what its charts leave out', async () => {
  const page = await client.get('/ticket/summary');
  assert.match(page.section('Opened at').text, /Records per week\. 3 have no date in this time\./);
  assert.match(page.section('Due on').text, /Records per month\. 1 has no date in this time\./);
  assert.match(page.section('Team').text, /Top 10, without 15 other records\./);
  assert.match((await client.get('/ticket/summary?empty.openedAt=true')).text, /no values to chart: Opened at\./);
  assert.match((await client.get('/ticket/summary?q=nothing')).text, /There are no records to summarise\./);
});

test('a field that takes too long is named, and the others are charted', async () => {
  const page = await client.get('/slow/summary');
  assert.match(page.text, /Left out for lack of time: Effort\b/);
  assert.deepEqual(countsOf(chartsOf(page).State), [
    ['Open', 40],
    ['Closed', 80],
  ]);
  assert.deepEqual(
    logged.filter(({ level }) => level >= 50),
    [],
  );
});

test('a tab, a total or a tile that takes too long leaves the rest of its page', async () => {
  assert.deepEqual((await client.get('/slow_tabs')).texts('.tab'), ['All 2', 'Big']);
  assert.match((await client.get('/slow_board')).text, /This took too long to work out.*Quick 7/s);
  assert.match((await client.get('/slow_totals')).text, /Gadget 1.*Gadget 2.*The totals took too long/s);
  assert.deepEqual(
    logged.filter(({ level }) => level >= 50),
    [],
  );
  await assert.rejects(site({ it: browse(Gadget, { list: { budget: 0 } }) }), /list: budget must be a number/);
});

test('it tells nobody of a field or a related record that they may not see', async () => {
  const page = await client.get('/ticket/summary');
  assert.doesNotMatch(page.body, /Secret|is\.team=13|Cost|987,?654|118,518,480/);
  assert.deepEqual(countsOf(chartsOf(page).Team).slice(0, 2), [
    ['None', 40],
    ['<b>Red</b>', 25],
  ]);
  assert.equal((await client.get('/ticket/summary?min.cost=1')).status, 400);
  const full = await client.get('/ticket/summary', { 'x-boss': '1' });
  assert.deepEqual(countsOf(chartsOf(full).Team)[0], ['Secret', 30]);
  assert.equal(full.texts('.figure-value').at(-1), '118,518,480');
});

test('it keeps to the records and fields of its list', async () => {
  const few = await client.get('/few/summary');
  assert.deepEqual([totalOf(few), Object.keys(chartsOf(few))], [24, ['Fee']]);
  const filtered = chartsOf(await client.get('/filtered/summary'));
  assert.deepEqual(Object.keys(filtered), ['State', 'Fee']);
  assert.deepEqual([filtered.State[0][2], filtered.Fee[0][2]], ['/filtered/summary?is.state=open', undefined]);
  assert.deepEqual(Object.keys(chartsOf(await client.get('/veiled/summary'))), ['Hours']);
  const below = await (await client.get('/team/id/1/tickets')).follow('Summary');
  assert.deepEqual([totalOf(below), 'Team' in chartsOf(below)], [25, false]);
  assert.equal((await client.get('/ticket/summary?min.fee=lots')).status, 400);
});

test('it is closed where its list is, and gives way to an action of its name', async () => {
  assert.equal((await client.get('/closed/summary')).status, 403);
  for (const name of ['off', 'unlisted', 'replaced', 'own_viewport']) {
    assert.equal((await client.get(`/${name}/summary`)).status, 404, name);
  }
  assert.doesNotMatch((await client.get('/off')).text, /Summary/);
  assert.match((await client.get('/masked/summary')).heading, /^Sum up/);
});

test('a hand-written collection has one too', async () => {
  const { Size } = chartsOf(await client.get('/gadget/summary?max.size=2'));
  assert.deepEqual(countsOf(Size), [
    ['0', 5],
    ['1', 5],
    ['2', 4],
  ]);
});

test('mistakes in its options are found at the start', async () => {
  const wrong = site({ ticket: crud(model.Ticket, { summary: { exclude: ['fees'], budget: '5s' } }) });
  await assert.rejects(wrong, /summary: Ticket has no field "fees".*summary: budget must be a number/s);
});

test('every table of the awkward schema has one, whose bars add up', async () => {
  const awkward = await openAwkward();
  const { open } = await screensOf(awkward);
  const links = parse((await open('/')).body).querySelectorAll('main a');
  const lists = new Set(links.map((link) => link.getAttribute('href')).filter((uri) => /^\/[^/]+$/.test(uri)));
  assert.ok(lists.size >= 3);
  for (const list of lists) {
    const page = await open(`${list}/summary`);
    assert.equal(page.status, 200, list);
    assert.doesNotMatch(page.text, /could not be charted/, list);
    for (const [heading, bars] of Object.entries(chartsOf(page))) {
      const missing = /(\d+) (other record|has no|have no)/.exec(page.section(heading).text)?.[1] ?? 0;
      assert.equal(
        bars.reduce((sum, [, count]) => sum + count, Number(missing)),
        totalOf(page),
        `${list}: ${heading}`,
      );
    }
  }
});
