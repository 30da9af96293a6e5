import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { crud, Dashboard, Figure } from 'viewstack';
import { importer } from 'viewstack/import';
import { site } from '../support/app.ts';
import { loadDatabase } from '../support/awkward.ts';
import { dialect } from '../support/database.ts';
import { countsOn, errorsOn, outcome, preview } from '../support/import.ts';
import { openDesk, userOf } from '../support/service-desk.ts';

let desk: Awaited<ReturnType<typeof openDesk>>;
before(async () => {
  desk = await openDesk();
});

async function open(options, screens = {}, app = {}) {
  const model = await desk.modelWith(options);
  const children = { ticket: crud(model.Ticket, screens), agent: crud(model.Agent) };
  return { model, ...(await site(children, { model, user: userOf, ...app })) };
}
const labelsOf = async (model, name, key) => {
  const field = model.Ticket.allFields.get(name);
  return (await field.relation.target.list({ relatedTo: { field, key } })).records.map(({ label }) => label);
};

test('a copy has the same big numbers, instants and empty values', async () => {
  const instant = { sqlite: 'datetime', postgres: 'timestamptz', mariadb: 'datetime(3)' }[dialect];
  const zone = dialect === 'postgres' ? '+00' : '';
  const database = await loadDatabase(`
    create table reading (id integer primary key, big bigint, seen ${instant},
      unit varchar(9) default 'kg', code varchar(9) not null default 'x', step integer default 1, ok boolean default true);
    insert into reading values (1, 9007199254740993, '2024-10-27 01:30:00${zone}', null, 'y', null, null),
      (2, -1, '2024-10-27 00:30:00${zone}', 'kg', 'x', 0, false);`);
  const { model } = await database.open();
  const { client } = await site({ it: crud(model.Reading) }, { model, timeZone: 'Europe/Berlin' });
  for (const id of [1, 2]) {
    const saved = await (await client.get(`/it/id/${id}/duplicate`)).submit(
      'Save',
      dialect === 'sqlite' ? {} : { ID: `${id + 2}` },
    );
    assert.deepEqual(saved.errors, []);
  }
  const rows = (await database.dump()).reading.map(({ id, ...rest }) => rest);
  assert.deepEqual(rows.slice(2), rows.slice(0, 2));
});

test('a record with more rows or links than a form takes is not copied in part', async () => {
  for (const fields of [
    ['title', 'notes'],
    ['title', 'tags'],
  ]) {
    const nested = { Ticket: { fields: { notes: { nested: true } } } };
    const { client } = await open(nested, { form: { fields } }, { limits: { childRows: 1 } });
    const page = await client.get('/ticket/id/101/duplicate');
    assert.equal(page.status, 400);
    assert.match(page.text, /too many to duplicate/);
    assert.equal((await client.get('/ticket/id/102/duplicate')).status, 200);
  }
});

test('a copy has nothing that is in the trash', async () => {
  const { model, client } = await open({
    Agent: { softDelete: 'deletedAt' },
    Tag: { softDelete: 'gone' },
    Note: { softDelete: 'hidden' },
    Ticket: { fields: { notes: { nested: true } } },
  });
  for (const collection of [model.Agent, model.Tag, model.Note]) await collection.delete(101);
  await (await client.get('/ticket/id/101/duplicate')).submit('Save', { Title: 'Copy' });
  const [{ key, values }] = (await model.Ticket.list({ search: 'Copy' })).records;
  assert.deepEqual([values.agent, await labelsOf(model, 'tags', key)], [null, ['idea']]);
  assert.equal(await model.Note.count({ filters: [{ field: 'ticket', op: 'eq', value: key }], trashed: 'only' }), 0);
  assert.equal(await model.Note.count(), 2);
});

test('tabs, tiles, labels and groups agree about the trash', async () => {
  const model = await desk.modelWith({
    Agent: { softDelete: 'deletedAt' },
    Tag: { softDelete: 'gone' },
    Note: { softDelete: 'hidden' },
  });
  for (const collection of [model.Agent, model.Tag, model.Note]) await collection.delete(101);
  const conditions = {
    bugs: { tags: 101 },
    ideas: { tags: { name: 'idea' } },
    jammed: { notes: { $some: { text: 'Jammed' } } },
    still: { notes: { $every: { text: 'Still jammed' } } },
    silent: { notes: null },
    ada: { agent: { name: 'Ada' } },
  };
  const tabs = Object.fromEntries(Object.entries(conditions).map(([name, where]) => [name, { where }]));
  const list = { tabs, fields: ['title', 'tags'], fieldOptions: { tags: { maxLabels: 3 } }, groupBy: 'agent' };
  const tiles = () => [
    Object.values(conditions).map((where) => new Figure({ title: 'N', collection: model.Ticket, where })),
  ];
  const board = (c) => c.pushViewport(Dashboard, { tiles });
  const { client } = await site({ ticket: crud(model.Ticket, { list }), board }, { model });
  const page = await client.get('/ticket');
  assert.deepEqual(page.texts('.tab-count'), ['2', '0', '1', '0', '2', '1', '1']);
  assert.match(page.text, /Agent: Ada 1 record.*Printer\s+idea/s);
  assert.deepEqual((await client.get('/board')).text.match(/(?<=N\s+)\d+/g), ['0', '1', '0', '2', '1', '1']);
});

test('`choicesFor` holds for the links of a many-to-many relation', async () => {
  const tags = { choicesFor: ({ urgent }) => urgent || { name: 'idea' } };
  const { model, client } = await open({ Ticket: { fields: { tags } } }, { form: { fields: ['urgent', 'tags'] } });
  const { validate } = model.Ticket.actions.update;
  assert.equal((await validate({ tags: [101] }, { key: 102 })).length, 1);
  assert.equal((await validate({ urgent: false }, { key: 101 })).length, 1);
  assert.equal((await validate({ urgent: false, tags: [102] }, { key: 101 })).length, 0);
  const form = await client.get('/ticket/id/101/update');
  assert.equal((await form.submit('Save', { Urgent: false })).status, 422);
  await (await form.submit('Update the form', { Urgent: false })).submit('Save');
  assert.deepEqual(await labelsOf(model, 'tags', 101), ['idea']);
});

test('it is refused beside rows, which it could not hold', async () => {
  const tags = { choicesFor: () => true };
  const nested = { rows: true, fields: ['name'] };
  await assert.rejects(open({ Ticket: { fields: { tags: { ...tags, nested } } } }), /choicesFor/);
});

test('a row of a many-to-many relation is held to its own dependent fields', async () => {
  const { model, client } = await open(
    {
      Tag: { fields: { team: { requiredWhen: ({ name }) => name.startsWith('team') } } },
      Ticket: { fields: { tags: { nested: { rows: true, fields: ['name', 'team'] } } } },
    },
    { form: { fields: ['title', 'tags'] } },
  );
  const form = await client.get('/ticket/id/101/update');
  const refused = await form.submit('Save', { 'Tag 1': { Name: 'team bug' } });
  assert.deepEqual(
    refused.errors.map((error) => error.split(': ').slice(-2)),
    [['Team', 'Enter a value.']],
  );
  await refused.submit('Save', { 'Tag 1': { Team: 'a' } });
  assert.equal((await model.Tag.get(101)).values.team, 'a');
});

test('an import finds a record by its `optionValue`, and minds `matchCase`', async () => {
  const fields = { ticket: { optionValue: 'code' }, author: { matchCase: true, allowNew: true } };
  const model = await desk.modelWith({ Note: { fields } });
  const { client } = await site({ note: crud(model.Note) }, { model, user: userOf, plugins: [importer()] });
  const page = await preview(
    client,
    '/note',
    'Text,Ticket,Author\nOne,S1,Ada\nTwo,Printer,Bo\nThree,X9,Bo\nFour,P1,ada\n',
  );
  assert.deepEqual(countsOn(page), [2, 0, 0, 2]);
  assert.deepEqual(errorsOn(page), [
    '4 Ticket: No record has the name or key “X9”.',
    '5 Author: No record has the name or key “ada”.',
  ]);
  await outcome(client, await page.submit('Skip the bad rows and import'));
  const { records } = await model.Note.list({
    filters: [{ field: 'author', op: 'empty', value: false }],
    sort: ['text'],
  });
  assert.deepEqual(
    records.map(({ values }) => [values.text, values.ticket.key, values.author.key]),
    [
      ['One', 102, 101],
      ['Two', 101, 102],
    ],
  );
});

test('totals follow a cell that was edited', async () => {
  const list = { fields: ['title', 'pokes'], editable: ['pokes'], totals: { pokes: 'sum' } };
  const { client } = await open({}, { list });
  const page = await client.get('/ticket');
  const cell = await client.get(page.body.match(/href="([^"]*only=pokes)"/)[1].replaceAll('&amp;', '&'));
  assert.match((await cell.submit('Save', { Pokes: '12' })).texts('tfoot')[0], /Sum 12/);
});

test("a wizard's save after a conflict writes what was typed on every step, and keeps the other edit", async () => {
  const containers = [
    { label: 'What', fields: ['title', 'team'] },
    { label: 'How', fields: ['secret', 'tags'] },
  ];
  const update = { fields: containers.flatMap(({ fields }) => fields), containers, containersAs: 'steps' };
  const { model, client } = await open({}, { update });
  const second = await (await client.get('/ticket/id/101/update')).submit('Next', { Title: 'Mine' });
  await model.Ticket.update(101, { title: 'Theirs', team: 'b' });
  const conflict = await second.submit('Save', { Secret: 'new', Tags: ['idea'] });
  assert.equal(conflict.status, 409);
  const last = /Next/.test(conflict.text) ? await conflict.submit('Next') : conflict;
  assert.deepEqual((await last.submit('Save')).flashes, ['Ticket saved.']);
  const { title, team, secret } = (await model.Ticket.get(101)).values;
  assert.deepEqual([title, team, secret, await labelsOf(model, 'tags', 101)], ['Mine', 'b', 'new', ['idea']]);
});
