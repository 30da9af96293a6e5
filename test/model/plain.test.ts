import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { action, ConflictError, collection, modelContext, NotFoundError, QueryError } from 'viewstack';
import { z } from 'zod';
import { fingerprint } from '../../src/model/fingerprint.ts';

const schema = z.object({
  id: z.int(),
  title: z.string().min(1),
  owner: z.string().optional(),
  hours: z.int().default(1),
  due: z.iso.datetime().nullable(),
});

function tasks(options = {}) {
  const items = [
    { id: 2, title: 'Zip 50% of files', owner: 'bo', hours: 10, due: null },
    { id: 1, title: 'Émail the Straße', owner: 'al', hours: 2, due: '2024-03-01T12:00:00.000Z' },
    { id: 3, title: 'archive', hours: 2, due: null },
  ];
  const Task = collection({
    name: 'Task',
    schema,
    key: 'id',
    generated: ['id'],
    list: async () => items,
    create: (values) => items[items.push({ id: items.length + 1, ...values }) - 1],
    update: (item, changes) => Object.assign(item, changes),
    delete: (item) => items.splice(items.indexOf(item), 1),
    ...options,
  });
  const keys = async (query, context) => (await Task.list(query, context)).records.map(({ key }) => key);
  return { Task, items, keys };
}

test('items are read as records', async () => {
  const { Task } = tasks();
  const { label, segment, values } = await Task.get(1);
  assert.deepEqual([label, segment, values.due], ['Émail the Straße', '1', new Date('2024-03-01T12:00Z')]);
  assert.equal((await Task.get(3)).values.owner, null);
  assert.equal(await Task.get(9), undefined);
  assert.deepEqual([await Task.count(), await Task.count({ limit: 2 })], [3, 2]);
});

test('items are searched, filtered, sorted and paged', async () => {
  const { keys } = tasks();
  const filter = (field, op, value) => ({ filters: [{ field, op, value }] });
  for (const [query, expected] of [
    [{ search: 'éMAIL strasse AL' }, [1]],
    [{ search: '%' }, [2]],
    [{ sort: ['title'] }, [3, 1, 2]],
    [{ sort: ['-hours'] }, [2, 1, 3]],
    [{ sort: ['owner'] }, [3, 1, 2]],
    [{ limit: 1, offset: 1 }, [2]],
    [filter('hours', 'gt', 2), [2]],
    [filter('owner', 'in', ['al', 'bo']), [1, 2]],
    [filter('owner', 'empty', true), [3]],
    [filter('due', 'lt', new Date('2025-01-01')), [1]],
    [{ where: [{ hours: 2 }, ({ id }) => id > 1] }, [3]],
  ]) {
    assert.deepEqual(await keys(query), expected, JSON.stringify(query));
  }
  await assert.rejects(keys({ sort: ['secret'] }), QueryError);
  await assert.rejects(keys({ after: 'nonsense' }), QueryError);
});

test('an excerpt says that it was cut', async () => {
  const Note = collection({
    name: 'Note',
    schema: z.object({ body: z.string().meta({ type: 'text' }) }),
    list: () => [200, 201].map((length) => ({ body: '😀'.repeat(length) })),
  });
  assert.deepEqual(
    (await Note.list({ excerpts: true })).records.map(({ values }) => values.body),
    ['😀'.repeat(200), `${'😀'.repeat(200)}…`],
  );
});

test('decimals sort exactly', async () => {
  const amounts = ['-5', '9.5', '10', '123456789012345678.9', '123456789012345678.91'];
  const Sum = collection({
    name: 'Sum',
    schema: z.object({ amount: z.string().meta({ type: 'decimal' }) }),
    list: () => amounts.toReversed().map((amount) => ({ amount })),
  });
  assert.deepEqual(
    (await Sum.list({ sort: ['amount'] })).records.map(({ values }) => values.amount),
    amounts,
  );
});

test('cursors reach every item once, in both directions', async () => {
  const owners = fc.array(fc.constantFrom(undefined, '', 'a', 'A', 'ä'), { maxLength: 12 });
  const property = fc.asyncProperty(
    owners,
    fc.constantFrom('owner', '-owner'),
    fc.integer({ min: 1, max: 4 }),
    async (names, by, limit) => {
      const { Task, keys } = tasks({ list: () => names.map((owner, id) => ({ id, owner })) });
      const [forwards, backwards, sort] = [[], [], [by]];
      for (let page = { hasMore: true }; page.hasMore; ) {
        page = await Task.list({ sort, limit, after: page.endCursor });
        forwards.push(...page.records.map(({ key }) => key));
      }
      for (let page = { hasMore: true, startCursor: '' }; page.hasMore; ) {
        page = await Task.list({ sort, limit, before: page.startCursor });
        backwards.unshift(...page.records.map(({ key }) => key));
      }
      const all = await keys({ sort });
      assert.deepEqual([all.length, forwards, backwards], [names.length, all, all]);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 60 });
});

test('a row scope holds for reads and writes', async () => {
  const { Task, keys } = tasks({ access: { scope: ({ user }) => ({ owner: user?.name }) } });
  const context = modelContext({ user: { id: 1, name: 'bo', hasRole: () => false } });
  assert.deepEqual([await keys({}, context), await keys()], [[2], []]);
  await assert.rejects(tasks({ access: { scope: () => async () => false } }).keys(), /asynchronous/);
  for (const scope of [2, '', [], new Date()]) {
    await assert.rejects(tasks({ access: { scope: () => scope } }).keys(), /a predicate, or the values to equal/);
  }
  await assert.rejects(Task.update(1, { hours: 5 }, { context }), NotFoundError);
});

test('an app can page by itself, and is held to keys and scope', async () => {
  const requests = [];
  const page = (request) => {
    requests.push(request);
    return { items: [{ id: 7, title: 'remote' }], total: 40 };
  };
  const { Task } = tasks({ list: undefined, page });
  const { records, hasMore } = await Task.list({ search: 're', sort: ['-hours'], limit: 1, offset: 5 });
  assert.deepEqual([records[0].label, hasMore, await Task.count()], ['remote', true, 40]);
  assert.deepEqual(requests[0], {
    keys: undefined,
    words: ['re'],
    searchFields: ['title', 'owner'],
    filters: [],
    where: [],
    limit: 1,
    offset: 5,
    sort: [
      { field: 'hours', descending: true },
      { field: 'id', descending: false },
    ],
  });
  await assert.rejects(Task.get(1), /request\.keys or request\.where/);
});

test('items are created, updated and deleted in the terms of their schema', async () => {
  const { Task, items, keys } = tasks();
  assert.equal((await Task.create({ title: 'New', owner: null })).key, 4);
  assert.deepEqual(items[3], { id: 4, title: 'New', hours: 1, due: null });
  await Task.update(2, { owner: null, due: new Date(0) });
  assert.deepEqual(items[0], {
    id: 2,
    title: 'Zip 50% of files',
    owner: undefined,
    hours: 10,
    due: '1970-01-01T00:00:00.000Z',
  });
  await assert.rejects(Task.update(2, { hours: 1.5 }), {
    issues: [{ path: ['hours'], message: 'Enter a whole number.' }],
  });
  await Task.delete(1);
  assert.deepEqual(await keys(), [2, 3, 4]);
});

test('a key that is taken, and a refinement of the whole schema, are issues at their fields', async () => {
  const { Task } = tasks({
    generated: [],
    schema: schema.refine(({ hours, owner }) => hours < 20 || owner, { path: ['owner'], message: 'Who?' }),
  });
  const paths = async (values) => (await Task.actions.create.validate(values)).map(({ path }) => path.join());
  assert.deepEqual([await paths({ id: 1, title: 'x' }), await paths({ id: 9, title: 'x' })], [['id'], []]);
  assert.deepEqual(await paths({ id: 9, title: 'x', hours: 30, owner: 5 }), ['owner']);
  assert.deepEqual(await paths({ id: 9, title: 5, hours: 30 }), ['title']);
  await assert.rejects(Task.update(3, { hours: 30 }), { issues: [{ path: ['owner'], message: 'Who?' }] });
});

test('of two editors of one field, the second gets a conflict', async () => {
  const { Task, items } = tasks();
  const save = (hours) => Task.update(2, { hours }, { expected: { hours: fingerprint(10) } });
  const results = await Promise.allSettled([save(11), save(12)]);
  assert.ok(results[1].reason instanceof ConflictError);
  assert.equal(items[0].hours, 11);
});

test('a custom action is saved through update, and one that fails changes nothing', async () => {
  const extend = action({
    bulk: true,
    input: z.object({ by: z.int() }),
    apply(task, { by }) {
      task.hours += by;
      if (task.id === 3) throw new Error('archived');
    },
  });
  const log = [];
  const transaction = (work) => work().finally(() => log.push('ended'));
  const { Task, items } = tasks({ actions: { extend }, transaction });
  await Task.actions.extend.run({ by: 5 }, { key: 2 });
  await assert.rejects(Task.actions.extend.run({ by: 1 }, { selection: {} }), /archived/);
  assert.deepEqual(
    [items.map(({ hours }) => hours), log],
    [
      [15, 2, 2],
      ['ended', 'ended'],
    ],
  );
});

test('a file is stored and read back', async () => {
  const { Task } = tasks({ schema: schema.extend({ scan: z.file().optional() }) });
  await Task.update(1, { scan: new File(['abc'], 'a.txt') });
  assert.equal((await Task.get(1)).values.scan.size, 3);
  assert.deepEqual(await Task.readFile(1, 'scan'), { bytes: new TextEncoder().encode('abc'), name: 'a.txt' });
});

test('only the actions whose function is given exist, and mistakes are named', () => {
  assert.deepEqual(Object.keys(tasks({ create: undefined, delete: undefined }).Task.actions), ['update']);
  assert.throws(() => tasks({ key: 'di' }), /no field "di"/);
  assert.throws(() => tasks({ key: undefined }), /needs a key/);
  assert.throws(() => tasks({ list: undefined }), /list\(\) or a page\(\)/);
});
