import assert from 'node:assert/strict';
import { test } from 'node:test';
import { controller, createApp, crud, Screen } from 'viewstack';
import { gadgets, site } from '../support/app.ts';

const { Gadget } = gadgets(12);
const named = (name, options = {}) => gadgets(3, { name, ...options }).Gadget;
const search = async (children, query, options = {}) => {
  const { client, logged } = await site(children, { search: true, ...options });
  return Object.assign(await client.get(`/search?${query}`), { logged });
};
const lists = (page) => page.texts('main h2');

test('it shows a few hits of each list, and leads to the record and to the rest', async () => {
  const page = await search({ gadget: crud(Gadget), tool: crud(named('Tool')) }, 'q=GADGET');
  assert.deepEqual(lists(page), ['Screens', 'Gadgets', 'Tools']);
  assert.equal(page.texts('.hit').length, 5 + 3);
  assert.equal(page.link('Gadget 5'), '/gadget/id/5/view');
  assert.equal(page.link('All matches in Gadgets'), '/gadget?q=GADGET');
  assert.doesNotMatch(page.text, /All matches in Tools/);
});

test('it is off until it is turned on, and the app keeps a search of its own', async () => {
  assert.equal((await search({ gadget: crud(Gadget) }, 'q=1', { search: false })).status, 404);
  const own = (c) => c.pushViewport(Screen, { title: 'Ours' });
  const page = await search({ gadget: crud(Gadget), search: own }, 'q=1');
  assert.equal(page.heading, 'Ours');
  assert.match(page.body, /href="\/search_" data-palette-opener/);
  const plugins = [{ name: 'other', children: { search: own } }];
  assert.equal((await search({}, 'q=1', { plugins })).heading, 'Ours');
});

test('what a list would refuse is left out without a word', async () => {
  const leave = (c) => {
    c.flash('Not for you');
    c.redirect('/');
  };
  const closed = {
    a: crud(named('Required'), { require: () => false }),
    b: crud(named('Unlisted'), { list: { require: () => false } }),
    c: crud(named('Off'), { list: false }),
    d: crud(named('Replaced'), { list: (c) => c.pushViewport(Screen) }),
    e: crud(named('Unsearched'), { list: { search: false } }),
    f: crud(named('Forbidden'), { base: (c) => c.forbid() }),
    g: controller({ base: leave, children: { in: crud(named('Redirected')) } }),
    h: crud(named('Answered'), { base: () => new Response('no') }),
    i: crud(named('Unread', { access: { read: false } })),
    j: crud(named('Unscoped', { access: { scope: () => false } })),
  };
  const page = await search(closed, 'q=gadget');
  assert.match(page.text, /Nothing matches/);
  assert.equal(page.headers.get('set-cookie'), null);
  assert.deepEqual(page.logged, []);
});

test("a list has its own controller's records, and nothing that another's base left", async () => {
  const mine = (c) => ({ size: c.stash.size ?? 0 });
  const page = await search(
    {
      a: crud(named('First'), { base: (c) => Object.assign(c.stash, { size: 2 }), where: mine }),
      b: crud(named('Second'), { where: mine }),
    },
    'q=gadget',
  );
  assert.deepEqual(page.texts('.hit'), ['Gadget 3', 'Gadget 1']);
});

test('a list of all records stands for the narrower ones', async () => {
  const narrow = {
    a: crud(Gadget, { label: 'A', where: { size: 1 } }),
    b: crud(Gadget, { label: 'B', where: { size: 2 } }),
  };
  assert.deepEqual(lists(await search(narrow, 'q=gadget')), ['A', 'B']);
  assert.deepEqual(lists(await search({ ...narrow, all: crud(Gadget, { label: 'All' }) }, 'q=gadget')), ['All']);
});

test('without the page of a record, its label is shown only if the list shows it', async () => {
  const page = await search({ gadget: crud(Gadget, { view: false, list: { fields: ['size'] } }) }, 'q=12');
  assert.deepEqual(page.texts('.hit'), ['Gadget']);
  assert.match(page.body, /href="\/gadget\?q=12"/);
});

test('a list that hangs or fails is named, and the others are still searched', async () => {
  const children = {
    a: crud(named('Hanging', { list: () => new Promise(() => {}) })),
    b: crud(named('Broken', { list: () => Promise.reject(new Error('away')) })),
    gadget: crud(Gadget),
  };
  const page = await search(children, 'q=12', { search: { budget: 600 } });
  assert.deepEqual(lists(page), ['Not finished', 'Gadgets']);
  const unfinished = page.section('Not finished');
  assert.deepEqual([unfinished.link('Hangings'), unfinished.link('Brokens')], ['/a?q=12', '/b?q=12']);
  assert.deepEqual(
    page.logged.map(({ msg }) => msg),
    ['The search of /b failed'],
  );
});

test('hits in very many lists make a page of bounded size', async () => {
  const many = Object.fromEntries(Array.from({ length: 33 }, (_, n) => [`k${n}`, crud(named(`Kind${n}`))]));
  const page = await search(many, 'q=gadget', { search: { budget: 60_000 } });
  assert.deepEqual(
    [lists(page).length, lists(page).at(-1), page.texts('.result-links li').length],
    [31, 'Also found in', 3],
  );
});

test('odd searches get an answer, and text stays text', async () => {
  const { Gadget: Marked, items } = gadgets(1);
  items[0].name = '<img src=x> & co';
  const children = { gadget: crud(Marked) };
  for (const query of ['q=%3Cimg', 'q=%3Cimg&palette=all'])
    assert.doesNotMatch((await search(children, query)).body, /<img/);
  assert.deepEqual((await search(children, 'q=%3Cimg')).texts('.hit'), ['<img src=x> & co']);
  for (const query of ['', 'q=+', 'q=%00', 'q=%FF', `q=${'x'.repeat(5000)}`]) {
    const page = await search(children, query);
    assert.deepEqual([page.status, lists(page), page.logged], [200, [], []], query);
  }
  assert.match((await search(children, `q=${'a+'.repeat(13)}`)).texts('[role=alert]')[0], /12/);
});

test('a mistake in the option stops the start', async () => {
  const start = (search) => createApp({ model: { Gadget }, search });
  await assert.rejects(start({ budget: 0 }), /search.budget must be a number of milliseconds/);
  await assert.rejects(start({ budgte: 1 }), /no option "search.budgte". Did you mean "budget"/);
});
