import assert from 'node:assert/strict';
import { test } from 'node:test';
import { defineEntity, p } from '@mikro-orm/core';
import { action, BarChart, crud, Dashboard, Figure, LineChart, reflect, relationTo, ShareChart } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { site } from '../support/app.ts';
import { openOrm } from '../support/database.ts';

const id = () => p.integer().primary();
const Client = defineEntity({
  name: 'Client',
  properties: {
    id: id(),
    name: p.string(),
    branch: p.string().nullable(),
    vip: p.boolean(),
    credit: p.integer(),
    jobs: () => p.oneToMany(Job).mappedBy('client'),
  },
});
const Contact = defineEntity({
  name: 'Contact',
  properties: { id: id(), name: p.string(), branch: p.string(), client: () => p.manyToOne(Client) },
});
const Tag = defineEntity({ name: 'Tag', properties: { id: id(), name: p.string(), branch: p.string() } });
const Job = defineEntity({
  name: 'Job',
  properties: {
    id: id(),
    title: p.string(),
    branch: p.string(),
    status: p.enum(['open', 'done']),
    hours: p.integer(),
    margin: p.integer(),
    dueOn: p.date(),
    deletedAt: p.datetime().nullable(),
    client: () => p.manyToOne(Client).nullable(),
    contact: () => p.manyToOne(Contact).nullable(),
    tags: () => p.manyToMany(Tag),
    tasks: () => p.oneToMany(Task).mappedBy('job'),
  },
});
const Task = defineEntity({
  name: 'Task',
  properties: { id: id(), text: p.string(), branch: p.string(), cost: p.integer(), job: () => p.manyToOne(Job) },
});

const LONG_AGO = new Date('2020-01-01T00:00:00Z');
const upTo = (count, first = 1) => Array.from({ length: count }, (_, index) => first + index);

/** The rows of the north are the same for every `n`, but for their hidden fields. The south has more with each. */
async function fill(orm, n) {
  const em = orm.em.fork();
  await em.getConnection().execute('delete from job_tags');
  for (const entity of [Task, Job, Tag, Contact, Client]) await em.nativeDelete(entity, {});
  const keys = (north) => [...upTo(north), ...upTo(1 + 3 * n, 101)];
  const common = (id) => ({ id, branch: id < 100 ? 'north' : 'south' });
  const named = (noun, id) => (id < 100 ? `${noun} ${id}` : `A ${noun} ${id + n}`);
  const vip = (id) => (id < 100 ? id === 1 : n > 0);
  for (const id of keys(2)) {
    // A scope neither holds nor fails for NULL.
    const homeless = id === 101 && { branch: null };
    em.create(Client, { ...common(id), ...homeless, name: named('Client', id), vip: vip(id), credit: id + 50 * n });
    em.create(Contact, { ...common(id), name: named('Contact', id), client: id < 100 || n === 0 ? id : 1 });
    em.create(Tag, { ...common(id), name: named('Tag', id) });
  }
  for (const id of keys(8)) {
    em.create(Job, {
      ...common(id),
      title: named('Job', id),
      status: id % 2 ? 'open' : 'done',
      hours: id < 100 ? id : id * (n + 1),
      margin: (id * 40 * n) % 90,
      dueOn: id < 100 ? `2024-03-0${id}` : `${2020 + n}-01-01`,
      deletedAt: id % 7 === 0 || id === 102 ? LONG_AGO : null,
      // Jobs 4 and 5 are for clients of the south.
      client: id === 4 ? 101 : id === 5 ? 101 + n : id === 6 ? null : (id % 2) + 1,
      tags: [1, ...upTo(2 * n, 101)],
    });
    em.create(Task, { ...common(id), text: named('Task', id), cost: id + n, job: id < 100 || n === 0 ? id : 1 });
  }
  await em.flush();
}

const CONDITIONS = {
  open: { status: 'open' },
  rich: { margin: { $gt: 30 } },
  solvent: { client: { credit: { $gt: 30 } } },
  vip: { client: { vip: true } },
  plain: { $not: { client: { vip: true } } },
  twice: { $not: { $or: [{ hours: 2 }, { $not: { client: { vip: true } } }] } },
  untagged: { $not: { tags: { name: 'Tag 1' } } },
  named: { client: { name: { $in: ['A Client 102', null] } } },
  tagged: { tags: { name: { $like: 'A %' } } },
  costly: { tasks: { $some: { text: { $like: 'A %' } } } },
  simple: { tasks: { $none: { text: { $like: 'A %' } } } },
  northern: { tasks: { $every: { branch: 'north' } } },
  either: { $or: [{ client: { vip: true } }, { hours: 2 }] },
};

function modelOf(orm) {
  const isLimited = (c) => c.user?.name === 'clerk';
  const access = { scope: (c) => !isLimited(c) || { branch: 'north' } };
  const hidden = { hidden: isLimited };
  const assign = action({ input: z.object({ client: relationTo(Client) }), apply: () => {} });
  const fields = { margin: hidden, tasks: { nested: true }, contact: { choicesFor: ({ client }) => ({ client }) } };
  return reflect(
    orm,
    { Client, Contact, Tag, Job, Task },
    {
      Client: { access, fields: { credit: hidden } },
      Contact: { access },
      Tag: { access },
      Task: { access, fields: { cost: hidden } },
      Job: { access, softDelete: 'deletedAt', fields, actions: { assign } },
    },
  );
}

function screensOf(model) {
  const collection = model.Job;
  const list = {
    fields: ['title', 'status', 'client', 'client.vip', 'client.credit', 'hours', 'margin', 'dueOn', 'tags', 'tasks'],
    fieldOptions: { tags: { maxLabels: 1 }, tasks: { maxLabels: 2 } },
    tabs: Object.fromEntries(Object.entries(CONDITIONS).map(([name, where]) => [name, { where }])),
    totals: { hours: ['sum', 'maximum'], margin: 'sum', 'client.credit': 'average' },
    choosable: true,
  };
  const tiles = () => [
    Object.entries(CONDITIONS).map(([title, where]) => new Figure({ title, collection, where, sum: 'hours' })),
    ['client', 'client.vip', 'client.name', 'margin'].map((groupBy) => new BarChart({ collection, groupBy, limit: 3 })),
    [
      new ShareChart({ collection, groupBy: 'client' }),
      new ShareChart({ collection, groupBy: 'status', sum: 'margin' }),
    ],
    [
      new LineChart({ collection, groupBy: 'dueOn', sum: 'hours' }),
      new Figure({ collection, maximum: 'client.credit' }),
    ],
  ];
  return {
    job: crud(collection, { list, count: true }),
    short: crud(collection, { list: { perPage: 2, countLimit: 3 } }),
    cards: crud(collection, { list: { ...list, layout: 'cards' } }),
    byClient: crud(collection, { list: { ...list, groupBy: 'client' } }),
    byVip: crud(collection, { list: { ...list, groupBy: 'client.vip' } }),
    byMargin: crud(collection, { list: { ...list, groupBy: 'margin' } }),
    byMonth: crud(collection, { list: { ...list, groupBy: { field: 'dueOn', per: 'month' } } }),
    client: crud(model.Client, { list: { fields: ['name', 'jobs'], fieldOptions: { jobs: { maxLabels: 2 } } } }),
    board: (c) => c.pushViewport(Dashboard, { title: 'Board', period: 'all', tiles }),
  };
}

const SCREENS = [
  ...['board', 'job', 'cards', 'byClient', 'byVip', 'byMargin', 'byMonth', 'client', 'client/summary'],
  ...['job?chooser=open', 'job?columns=title,margin', 'job?columns=title,tags', 'short?total=exact'],
  ...['job/summary', 'job/summary?q=A', 'job/summary?is.client=101', 'short/summary', 'job/trash'],
  ...['job?tab=rich', 'job?tab=plain', 'job/summary?tab=vip', 'job/export.csv?tab=costly'],
  ...['job/id/1/duplicate', 'job/id/5/duplicate', 'job/id/102/view', 'job/trash/id/7/purge', 'job/id/1/assign'],
  ...['job/create?initial.client=1', 'job/create?initial.client=101', 'job/id/1/update?only=contact'],
];

/** Without what is signed, which differs with each drawing. */
const shown = ({ status, body }) =>
  `${status} ${body.replace(/<input type="hidden"[^>]*>|name="once" value="[^"]*"/g, '')}`;

test('two databases that differ only in what someone may not see give them the same pages', async () => {
  const orm = await openOrm([Client, Contact, Tag, Job, Task]);
  const model = modelOf(orm);
  const user = (c) => ({ id: 1, name: c.req.header('x-name'), values: {}, hasRole: () => false });
  const { app, logged } = await site(screensOf(model), { model, user });
  const seen = [];
  for (const n of [0, 1]) {
    await fill(orm, n);
    const [clerk, owner] = ['clerk', 'owner'].map((name) => testClient(app, { headers: { 'x-name': name } }));
    const pages = {};
    for (const uri of SCREENS) pages[uri] = shown(await clerk.get(`/${uri}`));
    seen.push({ pages, board: shown(await owner.get('/board')) });
  }
  assert.deepEqual(
    logged.filter(({ level }) => level >= 50),
    [],
  );
  assert.notEqual(seen[0].board, seen[1].board);
  // The two that name hidden fields are left out.
  const counts = Array.from(seen[1].pages.job.matchAll(/tab-count">(\d+)/g), ([, count]) => Number(count));
  assert.deepEqual(counts, [7, 3, 2, 2, 1, 0, 0, 0, 0, 7, 7, 2]);
  assert.deepEqual(
    SCREENS.filter((uri) => seen[0].pages[uri] !== seen[1].pages[uri]),
    [],
  );
});
