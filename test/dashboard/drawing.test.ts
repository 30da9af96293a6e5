import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parse } from 'node-html-parser';
import {
  BarChart,
  collection,
  Dashboard,
  Figure,
  HttpError,
  LineChart,
  ListView,
  ShareChart,
  ViewPort,
} from 'viewstack';
import { z } from 'zod';
import { gadgets, ownSkin, site } from '../support/app.ts';

let tiles = () => [];
const children = {
  board: (c) => c.pushViewport(Dashboard, { title: 'Board', tiles: [tiles(c)] }),
  tile: (c) => c.pushViewport(Figure, { title: 'Visitors', data: { value: 1200n } }),
  front: (c) => c.pushViewport(ViewPort, { layout: 'front' }),
};
const skin = ownSkin({
  front: { widget: "<%= it.context.include('/tile') %>" },
  broken: { widget: '<%= it.nothing.here %>' },
  'dashboard/figure': { extends: 'NEXT', value: '[% call_next %]<i>own</i>' },
});
const { client, logged } = await site(children, { ...skin, languages: ['en', 'de', 'ar'] });

async function draw(make, language = 'en') {
  tiles = make;
  const page = await client.get('/board', { 'accept-language': language });
  const all = (selector, ...names) =>
    parse(page.body)
      .querySelectorAll(selector)
      .map((element) => names.map((name) => element.getAttribute(name)).join(' '));
  return Object.assign(page, { all });
}

const series = (...values) => values.map((value, at) => ({ label: `P${at}`, value }));
const COLUMN = '[data-chart-point] rect:not([data-chart-strip])';

test('bars grow from zero in both directions, on a grid of round values', async () => {
  const data = series(30, -10, 0, null, '0.001');
  const page = await draw(() => [new BarChart({ upright: true, data }), new BarChart({ data })]);
  assert.deepEqual(page.texts('div.plot-axes bdi'), ['30', '20', '10', '0', '-10']);
  assert.deepEqual(page.all(COLUMN, 'y', 'height'), ['0% 75%', '75% 25%', '75% 0%', '75% 0%', '74.25% 0.75%']);
  assert.deepEqual(page.all('.chart-bars rect[x]', 'x', 'width'), [
    '25% 75%',
    '0% 25%',
    '25% 0%',
    '25% 0%',
    '25% 0.5%',
  ]);
  assert.deepEqual(page.texts('.chart-table td'), ['30', '-10', '0', '–', '0.001']);
});

test('from the right, the first value is on the right', async () => {
  const data = series(1, 4);
  const page = await draw(() => [new LineChart({ data }), new BarChart({ data })], 'ar');
  assert.deepEqual(page.all('circle', 'cx'), ['75%', '25%']);
  assert.deepEqual(page.all('.chart-bars rect[x]', 'x', 'width'), ['75% 25%', '0% 100%']);
});

test('a line breaks at NULL, and a value with no neighbour keeps its dot', async () => {
  const page = await draw(() => [new LineChart({ data: series(4, null, 2, 0) })]);
  assert.equal(page.all('.chart-plot g path', 'd')[0], 'M62.5 50L87.5 100');
  assert.deepEqual(page.all('circle:not([data-chart-dot])', 'cx'), ['12.5%']);
});

test('any values give finite geometry, and keep every digit', async () => {
  const huge = '123456789012345678901234567890.12';
  const cases = [[0], [0, 0], [-3, -1], [huge, 1], [2n ** 70n], [1e308, -1e308], [5e-324], [1e-9, 3e-9], [Infinity, 1]];
  for (const data of cases.map((values) => series(...values))) {
    const page = await draw(() => [LineChart, BarChart, ShareChart].map((Chart) => new Chart({ data, upright: true })));
    assert.doesNotMatch(page.body, /NaN|Infinity|undefined|tile-failure/);
    const percents = page.all(COLUMN, 'y', 'height').flatMap((pair) => pair.split(' ').map(Number.parseFloat));
    assert.ok(percents.every((percent) => percent >= 0 && percent <= 100));
  }
  const page = await draw(() => [new Figure({ data: { value: huge } })], 'de');
  assert.deepEqual(page.texts('.figure-value'), ['123.456.789.012.345.678.901.234.567.890,12']);
});

test('a ring is for parts of a whole, and no values are said to be none', async () => {
  const page = await draw(() => [
    new ShareChart({ title: 'Ring', data: series(1, 0, 3) }),
    new ShareChart({ title: 'Negative', data: series(5, -1) }),
    new LineChart({ title: 'None', data: [] }),
    new BarChart({ title: 'Nulls', data: series(null) }),
  ]);
  assert.deepEqual(page.texts('.share-percent'), ['25.0%', '0.0%', '75.0%']);
  assert.deepEqual(page.all('circle[r=41]', 'stroke-dasharray'), ['0 0 24.4 200', '0 25 74.4 200']);
  assert.deepEqual(page.section('Negative').texts('.chart-bars tr'), ['P0 5', 'P1 -1']);
  assert.equal(page.texts('.chart-empty').length, 2);
});

test('a ring has the tones of its choices, unless too many would look alike', async () => {
  const states = ['new', 'open', 'held', 'late', 'done'];
  const schema = z.object({ id: z.int(), state: z.enum(states) });
  const list = () => states.slice(1).map((state, id) => ({ id, state }));
  const inks = async (tones) => {
    const Job = collection({ name: 'Job', schema, key: 'id', list, fields: { state: { tones } } });
    const page = await draw(() => [new ShareChart({ collection: Job, groupBy: 'state' })]);
    return page.all('circle[r=41]', 'data-chart-color', 'opacity');
  };
  assert.deepEqual(await inks({ held: 'danger', late: 'danger', done: 'success' }), [
    '6 0.6',
    'danger 1',
    'danger 0.6',
    'success 1',
  ]);
  for (const tones of [{ late: 'danger' }, undefined])
    assert.deepEqual(await inks(tones), ['2 1', '3 1', '4 1', '5 1']);
});

test("a figure's change is measured against the size of the value before", async () => {
  const pairs = [
    [-5, -10],
    [5, 0],
    [null, 4],
    [4, null],
    [100_001, 100_000],
  ];
  const page = await draw(() => pairs.map(([value, then]) => new Figure({ data: { value, before: { value: then } } })));
  assert.deepEqual(page.texts('.tile-note'), [
    '+50% previously -10',
    'previously 0',
    'previously 4',
    '0% previously 100,000',
  ]);
});

test('labels stay text, and a link runs no code', async () => {
  const data = [{ label: `"><script>alert(1)</script>${'👩‍👩‍👧'.repeat(40)}`, value: 1, uri: 'javascript:alert(1)' }];
  const page = await draw(() => [LineChart, BarChart, ShareChart].map((Chart) => new Chart({ data })));
  assert.doesNotMatch(page.body, /<script>|javascript:/);
  assert.deepEqual(page.texts('th'), Array(3).fill(data[0].label));
  assert.equal(page.texts('g.chart-readout text')[1], '"><script>alert(1)</script>…');
});

test('a tile that fails at any step is logged, tells nothing of why, and leaves the rest', async () => {
  const fail = (error) => () => Promise.reject(error);
  class Unprepared extends ViewPort {
    prepare = fail(new Error('internal one'));
    load = () => assert.fail('it is not loaded');
  }
  const make = (c) => [
    new Unprepared(),
    new BarChart({ title: 'Second', data: fail(new Error('internal two')) }),
    new ViewPort({ layout: 'broken' }),
    new Figure({ data: fail(new HttpError(410, 'Closed for good.')) }),
    new Figure({ title: 'Refused', data: () => c.forbid() }),
    false,
    new Figure({ title: 'Fine', data: { value: 7 } }),
  ];
  logged.length = 0;
  const page = await draw(make);
  const failed = 'This could not be loaded.';
  assert.equal(page.status, 200);
  assert.deepEqual(page.texts('.dashboard-tile'), [
    failed,
    `Second ${failed}`,
    failed,
    'Closed for good.',
    'Fine 7 own',
  ]);
  assert.doesNotMatch(page.body, /internal|nothing|Refused/);
  assert.equal(logged.filter(({ msg }) => msg === 'tile failed').length, 4);
  const developing = await site(children, { ...skin, environment: 'development', developmentTools: false });
  assert.match((await developing.client.get('/board')).section('Second').text, /internal two/);
});

test('a tile can be included and skinned, and a list in a dashboard keeps its events', async () => {
  assert.equal((await client.get('/front')).text, 'Visitors 1,200 own');
  const page = await draw(() => [new ListView({ collection: gadgets(5).Gadget, fields: ['name'], perPage: 2 })]);
  assert.deepEqual((await page.follow('Next')).rows, [{ Name: 'Gadget 3' }, { Name: 'Gadget 4' }]);
});
