import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { crud } from 'viewstack';
import { gadgets, site } from '../../support/app.ts';
import { helpDesk, TICKETS } from '../../support/help-desk.ts';

let { desk, model, queries } = {} as Awaited<ReturnType<typeof helpDesk>>;
before(async () => {
  ({ desk, model, queries } = await helpDesk());
});

const ids = (page) => page.rows.map((row) => Number(row.ID));
const headings = (page) => Object.keys(page.rows[0]);
const sum = (tickets, name) => tickets.reduce((total, ticket) => total + Number(ticket[name]), 0);

async function queriesOf(work) {
  queries.length = 0;
  await work();
  return queries.length;
}

describe('tabs', () => {
  const tabs = {
    open: { where: { status: 'open' } },
    mine: { label: 'My own', where: (c) => c.user && { owner: c.user.id } },
    dear: { where: { $or: [{ cost: { $gt: 25 } }] } },
    none: { where: { hours: 99 }, count: false },
  };
  const openFirst = { open: tabs.open, all: {} };
  const current = (page) => page.texts('.tab[aria-current]')[0];

  test('each counts what the search and filters match, and keeps them', async () => {
    const client = (await desk({ list: { tabs } })).as('ann');
    const all = await client.get('/ticket');
    assert.deepEqual(all.texts('.tab'), ['All 30', 'Open 10', 'My own 15', 'Dear 6', 'None']);
    const found = await client.get('/ticket?q=printer&sort=-id&page=1');
    assert.deepEqual(found.texts('.tab'), ['All 3', 'Open 1', 'My own 3', 'Dear 1', 'None']);
    const open = await found.follow('Open 1');
    assert.deepEqual([open.uri, ids(open), current(open)], ['/ticket?q=printer&sort=-id&tab=open', [30], 'Open 1']);
    const none = await all.follow('None');
    assert.deepEqual([none.texts('.empty'), none.texts('.tab').length], [['Nothing in this tab'], 5]);
    const broken = await client.get('/ticket?tab=open&min.hours=many');
    assert.deepEqual([broken.status, broken.texts('.tab-count')], [400, []]);
  });

  test('counts are in the scope, and a tab that the caller lacks is like one that does not exist', async () => {
    const { as, client } = await desk({ list: { tabs } });
    assert.deepEqual((await as('guest').get('/ticket')).texts('.tab'), ['All 20', 'Open 6', 'My own 10', 'None']);
    const unknown = await client.get('/ticket?tab=constructor');
    assert.equal(unknown.status, 400);
    for (const refused of [await as('guest').get('/ticket?tab=dear'), await client.get('/ticket?tab=mine')]) {
      assert.deepEqual([refused.status, refused.text], [400, unknown.text]);
    }
    assert.equal((await as('guest').fetch('/ticket/export.csv?tab=dear')).status, 400);
  });

  test('the list opens on its first tab and stays there, but a link with a filter means all records', async () => {
    const { client } = await desk({ list: { tabs: openFirst } });
    const list = await client.get('/ticket');
    assert.equal(current(list), 'Open 10');
    assert.deepEqual(ids(await list.submit('Search', { Search: 'printer' })), [30]);
    const linked = await client.get('/ticket?is.status=closed');
    assert.equal(current(linked), 'All 20');
    assert.equal(current(await linked.follow('Clear search and filters')), 'All 30');
  });

  test('the export, bulk actions and the API follow the tab, and with none named have all', async () => {
    const { client, api } = await desk({ list: { tabs: openFirst } });
    const list = await client.get('/ticket');
    const lines = async (uri) => (await (await client.fetch(uri)).text()).trim().split('\r\n').length - 1;
    assert.deepEqual([await lines(list.link('Export CSV')), await lines('/ticket/export.csv')], [10, 30]);
    const confirmation = await list.submit('Delete…', { 'Apply to': 'All 10 matching' });
    assert.match(confirmation.text, /\b10\b/);
    const count = async (query) => (await api.get(`/api/ticket${query}`)).json.items.length;
    assert.deepEqual([await count(''), await count('?tab=open')], [30, 10]);
    assert.equal((await api.get('/api/ticket?tab=shut')).status, 400);
    assert.equal((await api.post('/api/ticket/annotate?scope=matching&tab=open&count=10', {})).status, 200);
    assert.equal(await model.Ticket.count({ where: [{ notes: 'Seen' }] }), 10);
    const { parameters } = (await api.get('/api/openapi.json')).json.paths['/ticket'].get;
    assert.deepEqual(parameters.find(({ name }) => name === 'tab').schema, { enum: ['open'] });
  });

  test('an edit may take a record out of its tab, and leads back there; also in a hand-written collection', async () => {
    const { Gadget } = gadgets(14);
    const list = { tabs: { small: { where: () => (gadget) => gadget.size < 2 }, six: { where: { size: 6 } } } };
    const { client } = await site({ gadget: crud(Gadget, { list }) });
    const form = await (await client.get('/gadget?tab=small')).row('Gadget 1').follow('Edit');
    const back = await form.submit('Save', { Size: '6' });
    assert.deepEqual([back.uri, ids(back)], ['/gadget?tab=small', [2, 8, 9]]);
    assert.deepEqual(back.texts('.tab'), ['All 14', 'Small 3', 'Six 3']);
  });

  test('the summary follows the tab, and its bars lead back to it', async () => {
    const { client } = await desk({ list: { tabs: openFirst } });
    const summary = await (await client.get('/ticket')).follow('Summary');
    assert.equal(summary.uri, '/ticket/summary?tab=open');
    assert.match(summary.body, /href="[^"]*tab=open[^"]*is\.status=open/);
    assert.doesNotMatch(summary.body, /is\.status=closed/);
  });

  test('a related list has all its records', async () => {
    const page = await (await desk({ list: { tabs: openFirst } })).client.get('/team/id/1/view');
    assert.deepEqual([page.texts('.tab'), page.section('Tickets').rows.length], [[], 8]);
  });
});

test('a long list is counted on request, and is still paged by keyset', async () => {
  const tabs = { closed: { where: { status: 'closed' } } };
  const { client } = await desk({ list: { perPage: 4, countLimit: 12, tabs } });
  const capped = await client.get('/ticket');
  assert.deepEqual(capped.texts('.range, .tab'), ['All 12+', 'Closed 12+', '1–4 of more than 12']);
  const exact = await capped.follow('Count exactly');
  assert.deepEqual(exact.texts('.range, .tab, .count-link'), ['All 30', 'Closed 20', '1–4 of 30']);
  assert.match(exact.link('Next'), /after=/);
  const last = await exact.follow('Last');
  assert.deepEqual([ids(last), last.texts('.range')], [[27, 28, 29, 30], ['4 of 30']]);
});

describe('the column chooser', () => {
  const boxes = async (client, path = '/ticket') =>
    (await client.get(`${path}?chooser=open`)).texts('.column-boxes label');

  test('adds the ninth column, remembers it for that visitor and list, and has a way back', async () => {
    const { client, as } = await desk({}, { other: crud(model.Ticket) });
    const list = await client.get('/ticket?sort=-id');
    const usual = headings(list);
    assert.deepEqual([usual.length, list.texts('.column-chooser')], [8, []]);
    const chosen = await (await list.follow('Columns')).submit('Show these', { Town: true, Status: false });
    const wanted = [...usual.filter((name) => name !== 'Status'), 'Town'];
    assert.deepEqual([headings(chosen), ids(chosen)[0], chosen.texts('.column-chooser')], [wanted, 30, []]);
    assert.deepEqual(headings(await client.get('/ticket')), wanted);
    assert.deepEqual(headings(await client.get('/other')), usual);
    assert.deepEqual(headings(await as('ann').get('/ticket')), usual);
    await (await client.get('/ticket?chooser=open')).follow('Back to the usual ones');
    assert.deepEqual(
      [headings(await client.get('/ticket')), client.cookies.get('viewstack_columns')],
      [usual, undefined],
    );
  });

  test('takes the order of the address, and keeps a link to each record', async () => {
    const { client } = await desk();
    assert.deepEqual(headings(await client.get('/ticket?columns=hours,subject,hours')), ['Hours', 'Subject']);
    const page = await client.get('/ticket?columns=team');
    assert.deepEqual([headings(page), page.link('Ticket 2').split('?')[0]], [['Ticket', 'Team'], '/ticket/id/2/view']);
  });

  test('offers only what the app allows', async () => {
    const fields = ['subject', 'cost'];
    const offered = async (options, name = 'ann') => boxes((await desk(options)).as(name));
    assert.deepEqual(await offered({ list: { fields } }), ['Subject', 'Cost']);
    assert.deepEqual(await offered({ list: { fields, choosable: false } }), []);
    const list = { fields, choosable: ['team.name', 'owner', 'town'], exclude: ['town'] };
    assert.deepEqual(await offered({ list }), ['Subject', 'Cost', 'Team: Name', 'Owner']);
    assert.deepEqual(await offered({ list }, 'guest'), ['Subject', 'Team: Name']);
    const closed = { view: { fields: ['hours'], related: false }, export: { require: () => false } };
    assert.deepEqual(await offered({ ...closed, list: { fields, choosable: true } }), ['Subject', 'Cost', 'Hours']);
    assert.equal((await offered({ view: false, export: false })).length, 8);
    const { client } = await desk({ list });
    assert.equal((await client.get('/ticket?columns=team.name&sort=team.name')).status, 200);
    const plain = await (await desk({ list: { fields } })).client.get('/ticket');
    assert.deepEqual(plain.texts('.columns-toggle'), []);
  });

  test('a hidden name is refused like an unknown one, and is passed over if it was remembered', async () => {
    const client = (await desk()).as('ann');
    await client.get('/ticket?columns=subject,cost');
    client.cookies.set('as', 'guest');
    const unknown = await client.get('/ticket?columns=subject,nothing');
    for (const name of ['cost', 'team.name', '__proto__']) {
      const page = await client.get(`/ticket?columns=subject,${name}`);
      assert.deepEqual([page.status, page.text], [400, unknown.text]);
    }
    assert.deepEqual(headings(await client.get('/ticket')), ['Subject']);
    for (const damaged of ['%E0%A4%A', '...', client.cookies.get('viewstack_columns').slice(0, 7)]) {
      client.cookies.set('viewstack_columns', damaged);
      assert.equal(headings(await client.get('/ticket'))[0], 'ID');
    }
  });

  test('the cookie stays small, and forgets the oldest choices', async () => {
    const { Gadget } = gadgets(1);
    const names = Array.from({ length: 80 }, (_, index) => `list${index}`);
    const { client } = await site(Object.fromEntries(names.map((name) => [name, crud(Gadget, { navigation: false })])));
    for (const name of names) await client.fetch(`/${name}?columns=size,name,id`);
    assert.ok(client.cookies.get('viewstack_columns').length <= 1500);
    assert.deepEqual(
      [headings(await client.get('/list0'))[0], headings(await client.get('/list20'))[0]],
      ['ID', 'Size'],
    );
  });
});

describe('the labels of a to-many column', () => {
  const list = { fields: ['subject', 'tags'], fieldOptions: { tags: { maxLabels: 2 } } };
  const tagsOf = (page) => page.rows.slice(0, 6).map((row) => row.Tags);

  test("are links in the target's order and scope, with how many more", async () => {
    const { client, as } = await desk({ list, view: list });
    const page = await client.get('/ticket');
    const bold = '<b>bold</b>';
    const few = ['zinc', `${bold}, zinc`];
    const most = [`internal, ${bold} and 1 more`, 'mail, internal and 2 more', 'print, mail and 3 more'];
    assert.deepEqual(tagsOf(page), [...few, ...most, '–']);
    assert.equal(page.row('Ticket 5').link('print'), '/tag/id/5/view');
    const limited = [few[1], `mail, ${bold} and 1 more`, 'print, mail and 2 more'];
    assert.deepEqual(tagsOf(await as('guest').get('/ticket')), [...few, ...limited, '–']);
    assert.equal((await client.get('/ticket/id/5/view')).fields.Tags, most[2]);
  });

  test('take one query for each column, also through a relation', async () => {
    const fields = ['subject', 'tags', 'team.tickets'];
    const { client, as } = await desk({
      list: { fields, fieldOptions: { tags: { maxLabels: 2 }, 'team.tickets': { maxLabels: 1 } } },
    });
    assert.equal(await queriesOf(() => client.get('/ticket')), 3);
    const siblings = (page) => page.rows.slice(0, 4).map((row) => row['Team: Tickets']);
    assert.deepEqual(siblings(await client.get('/ticket')), [
      'Ticket 1 and 7 more',
      'Ticket 2 and 7 more',
      'Ticket 3 and 6 more',
      '–',
    ]);
    assert.deepEqual(siblings(await as('guest').get('/ticket')), [
      'Ticket 1 and 4 more',
      '–',
      'Ticket 3 and 4 more',
      '–',
    ]);
  });
});

describe('totals and groups', () => {
  const fields = ['id', 'subject', 'hours', 'cost'];
  const totals = { hours: ['sum', 'maximum'], cost: 'sum' };
  const footer = (page) => page.texts('tfoot th, tfoot .total');

  /** The headings and rows of every page. */
  async function walk(client, uri) {
    const pages = [await client.get(uri)];
    while (pages.at(-1).texts('.pager .next a[href]').length > 0) pages.push(await pages.at(-1).follow('Next'));
    const cells = (page) => page.texts('tbody th, tbody .total');
    return { pages, ids: pages.flatMap(ids), cells: pages.map(cells) };
  }

  test('the footer is over all that the tab, search and scope match, and only for columns that are shown', async () => {
    const { client, as } = await desk({
      list: { fields, totals, perPage: 4, tabs: { open: { where: { status: 'open' } } } },
    });
    assert.deepEqual(footer(await client.get('/ticket?page=2')), [
      'All 30 records',
      `Sum ${sum(TICKETS, 'hours')}`,
      'Max. 10',
      'Sum 468.00',
    ]);
    assert.deepEqual(footer(await client.get('/ticket?tab=open&q=printer')), [
      '1 record',
      'Sum 1',
      'Max. 1',
      'Sum 30.10',
    ]);
    assert.deepEqual(footer(await as('guest').get('/ticket')), [
      'All 20 records',
      `Sum ${sum(TICKETS.slice(0, 20), 'hours')}`,
      'Max. 10',
    ]);
    assert.deepEqual(footer(await client.get('/ticket?q=nothing')), []);
    assert.deepEqual(footer(await client.get('/ticket?columns=cost')), ['All 30 records', 'Sum 468.00']);
    assert.deepEqual(footer(await client.get('/ticket?columns=subject')), []);
  });

  for (const [paging, countLimit] of [
    ['page numbers', 100],
    ['keyset', 5],
  ]) {
    test(`groups stay together and have whole subtotals, by ${paging}, sorted by another column`, async () => {
      const { client } = await desk({
        list: { fields, totals: { hours: 'sum' }, groupBy: 'team', perPage: 6, countLimit },
      });
      const walked = await walk(client, '/ticket?sort=-hours');
      const teams = walked.ids.map((id) => TICKETS[id - 1].team);
      const order = teams.filter((team, index) => team !== teams[index - 1]);
      assert.deepEqual([order.length, order.filter(Boolean)], [4, [2, 1, 3]]);
      const of = (team) => TICKETS.filter((ticket) => ticket.team === team);
      assert.deepEqual(
        walked.ids,
        order.flatMap((team) =>
          of(team)
            .sort((a, b) => b.hours - a.hours || b.id - a.id)
            .map(({ id }) => id),
        ),
      );
      for (const [index, page] of walked.pages.entries()) {
        const expected = [...Map.groupBy(ids(page), (id) => TICKETS[id - 1].team)].flatMap(([team, shown]) => [
          `Team: ${['Blue', 'Amber', 'Blue'][team - 1] ?? 'None'} ${shown.length} of ${of(team).length} on this page`,
          `Sum ${sum(of(team), 'hours')}`,
        ]);
        assert.deepEqual(walked.cells[index], expected);
      }
    });
  }

  test('a limited user has no heading for a record or a field that they may not see', async () => {
    const titles = async (groupBy) =>
      (await (await desk({ list: { fields, groupBy } })).as('guest').get('/ticket')).texts('tbody th');
    assert.deepEqual((await titles('team')).sort(), [
      'Team: Blue 5 records',
      'Team: Blue 5 records',
      'Team: None 10 records',
    ]);
    assert.deepEqual(await titles('cost'), []);
  });

  test('text that differs in case, or is empty, has right counts', async () => {
    const { client } = await desk({ list: { fields, groupBy: 'town' } });
    const titles = (await client.get('/ticket')).texts('tbody th').sort();
    if ((await model.Ticket.count({ where: [{ town: 'ash' }] })) === 12) {
      // The column's collation takes both spellings for one.
      const folded = titles.map((title) => title.toLowerCase()).sort();
      return assert.deepEqual(folded, ['town: ash 12 records', 'town: elm 6 records', 'town: none 12 records']);
    }
    assert.deepEqual(titles, [
      'Town: Ash 6 records',
      'Town: Elm 6 records',
      'Town: None 12 records',
      'Town: ash 6 records',
    ]);
  });

  test('periods are those of the time zone, newest first, and give way to another sort', async () => {
    const by = async (period, query = '') => {
      const { client } = await desk({ list: { fields, groupBy: { field: 'openedAt', per: period } } });
      const titles = (await client.get(`/ticket${query}`)).texts('tbody th');
      return titles.map((text) => text.replace('Opened at: ', '')).filter((text) => text !== 'None 1 record');
    };
    const months = ['Mar 2024 18 records', 'Feb 2024 10 records', 'Feb 1999 1 record'];
    assert.deepEqual(await by('month'), months);
    assert.deepEqual(await by('month', '?sort=openedAt'), months.toReversed());
    assert.deepEqual(await by('month', '?sort=hours'), []);
    assert.deepEqual(await by('month', '?max.openedAt=2024-03-02'), ['Mar 2024 2 records', ...months.slice(1)]);
    assert.equal((await by('day')).filter((text) => text.endsWith(' 1 record')).length, 29);
  });

  test('a hand-written collection has them too', async () => {
    const list = { groupBy: 'size', totals: { id: 'sum' }, perPage: 3 };
    const page = await (await site({ gadget: crud(gadgets(14).Gadget, { list }) })).client.get('/gadget?sort=-size');
    const cards = await site({ gadget: crud(gadgets(14).Gadget, { list: { ...list, layout: 'cards' } }) });
    assert.deepEqual((await cards.client.get('/gadget?sort=-size')).texts('.totals-line'), [
      'Size: 6 2 records ID (Sum) 21',
      'Size: 5 1 of 2 on this page ID (Sum) 19',
      'All 14 records ID (Sum) 105',
    ]);
    assert.deepEqual(page.texts('tbody th, .total'), [
      'Size: 6 2 records',
      'Sum 21',
      'Size: 5 1 of 2 on this page',
      'Sum 19',
      'Sum 105',
    ]);
  });
});

test('mistakes in these options stop the app at its start', async () => {
  const cases = [
    [{ tabs: { open: { status: 'open' } } }, /"open" needs a "where"/],
    [{ tabs: { all: { where: { status: 'open' } } } }, /"all" has every record/],
    [{ choosable: ['twon'] }, /no field "twon"/],
    [{ fieldOptions: { tags: { maxLabels: 50 } } }, /up to 20/],
    [{ totals: { huors: 'sum' } }, /no field "huors"/],
    [{ totals: { hours: 'total' } }, /"total".*sum, average/],
    [{ totals: { subject: 'sum' } }, /"subject" is no number/],
    [{ fields: ['subject'], totals: { hours: 'sum' } }, /"hours" is not a column/],
    [{ groupBy: 'tags' }, /groupBy: /],
    [{ groupBy: { field: 'hours', per: 'month' } }, /"hours" is no date/],
    [{ groupBy: { field: 'openedAt', per: 'decade' } }, /"decade"/],
  ];
  for (const [list, message] of cases) await assert.rejects(desk({ list }), message);
  await assert.rejects(desk({ view: { related: { tags: { totals: { name: 'sum' } } } } }), /tags: totals: "name"/);
});
