import assert from 'node:assert/strict';
import { before, test } from 'node:test';
import { action, crud, goTo, jsonApi, modelContext, relationTo, ValidationError } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { gadgets, site } from '../support/app.ts';
import { Agent, isAdmin, openDesk, postJson, Tag, userOf } from '../support/service-desk.ts';

let desk: Awaited<ReturnType<typeof openDesk>>;
before(async () => {
  desk = await openDesk();
});

async function open(options, screens = {}) {
  const model = await desk.modelWith(options);
  const children = { ticket: crud(model.Ticket, screens), agent: crud(model.Agent) };
  const { app, client } = await site(children, { model, user: userOf, plugins: [jsonApi()] });
  const stored = async (key, name) => (await model.Ticket.get(key, { fields: [name] })).values[name];
  return { app, model, client, stored, clerk: testClient(app, { headers: { 'x-role': 'clerk' } }) };
}

const assign = action({
  bulk: true,
  input: z.object({ agent: relationTo(Agent), tags: z.array(relationTo(Tag)) }),
  fields: { agent: { where: { name: { $ne: 'Cy' } } } },
  async apply(ticket, { agent, tags }) {
    ticket.agent = agent;
    (await ticket.tags.init()).add(tags);
    return `${agent.name} has it.`;
  },
});

test('an action asks for a record with a picker, and takes only one that the caller may choose', async () => {
  const Agent = { access: { scope: (c) => isAdmin(c) || { team: 'a' } } };
  const { model, client, clerk, stored } = await open({ Agent, Ticket: { actions: { assign } } });
  const form = await clerk.get('/ticket/id/102/assign');
  assert.deepEqual(form.texts('select option'), ['Choose…', 'Ada']);
  assert.match((await form.submit('Assign')).errors[0], /^Agent: Choose/);
  assert.deepEqual((await form.submit('Assign', { Agent: 'Ada', Tags: ['idea'] })).flashes, ['Ada has it.']);
  assert.deepEqual([(await stored(102, 'agent')).label, await stored(102, 'tags')], ['Ada', 1]);

  for (const agent of [102, 103, 999, { name: 'Di' }, [], null]) {
    const answer = await postJson(clerk, '/api/ticket/id/101/assign', { agent });
    assert.deepEqual([answer.status, (await answer.json()).errors[0].pointer], [422, '#/agent'], JSON.stringify(agent));
  }
  assert.equal((await postJson(client, '/api/ticket/id/101/assign', { agent: 102, tags: [101] })).status, 200);
  await model.Ticket.actions.assign.run({ agent: 102, tags: [101] }, { selection: {} });
  assert.deepEqual([(await stored(102, 'agent')).label, await stored(102, 'tags')], ['Bo', 2]);
  const { paths } = await (await client.fetch('/api/openapi.json')).json();
  const { schema } = paths['/ticket/id/{key}/assign'].post.requestBody.content['application/json'];
  assert.ok(schema.required.includes('agent') && schema.properties.agent.anyOf);
});

test('a relation may be optional, and may lead to or from a hand-written collection', async () => {
  const { Agent } = await desk.modelWith({});
  const { Gadget: Part } = gadgets(2);
  const input = z.object({ part: relationTo(Part), agent: relationTo(Agent).optional().describe('Who') });
  const fit = action({ input, apply: (_, { part, agent }) => `${part.name}, ${agent?.name}` });
  const { Gadget } = gadgets(1, { actions: { fit } });
  assert.equal((await Gadget.actions.fit.run({ part: 2 }, { key: 1 })).message, 'Gadget 2, undefined');
  assert.equal((await Gadget.actions.fit.run({ part: 1, agent: { key: 103 } }, { key: 1 })).message, 'Gadget 1, Cy');
  assert.throws(() => gadgets(1, { actions: { assign } }).Gadget.actions, /Give its collection/);
});

const poke = action({
  oneClick: true,
  bulk: true,
  when: ({ values }) => values.urgent,
  apply(ticket) {
    if (++ticket.pokes > 2) throw new ValidationError([{ path: [], message: 'That is enough.' }]);
  },
});

test('one click runs an action once, and leads back with a message', async () => {
  const { app, model, client, stored } = await open({ Ticket: { actions: { poke } } });
  const list = await client.get('/ticket?q=print');
  const [after] = await Promise.all([list.row('Printer').submit('Poke'), list.row('Printer').submit('Poke')]);
  assert.deepEqual([after.uri, await stored(101, 'pokes')], ['/ticket?q=print', 1]);
  const page = await (await client.get('/ticket/id/101/view')).submit('Poke');
  assert.deepEqual([page.uri, page.flashes, page.fields.Pokes], ['/ticket/id/101/view', ['Poke: done.'], '2']);
  const refused = await page.submit('Poke');
  assert.deepEqual([refused.flashes, refused.fields.Pokes], [['That is enough.'], '2']);
  await model.Ticket.update(101, { urgent: false, pokes: 0 });
  assert.deepEqual((await refused.submit('Poke')).flashes, ['This action does not apply to “Printer”.']);

  await model.Ticket.update(101, { urgent: true });
  await (await client.get('/ticket/id/101/poke?once=a')).submit('Cancel');
  const headers = { origin: 'http://elsewhere.test' };
  const body = new URLSearchParams({ once: 'a' });
  assert.equal((await app.request('/ticket/id/101/poke', { method: 'POST', headers, body })).status, 403);
  assert.equal(await stored(101, 'pokes'), 0);
  assert.throws(() => action({ oneClick: true, input: z.object({}), apply() {} }), /cannot be "oneClick"/);
});

test('one click reaches the ticked rows, and asks before it reaches all that match', async () => {
  const { client, stored } = await open({ Ticket: { actions: { poke } } });
  assert.match((await client.get('/ticket')).body, /formmethod="post" name="once"/);
  const send = (query) => client.post('/ticket/poke', new URLSearchParams(`${query}&return_to=/ticket?q=r`));
  const done = await send('once=1&scope=ticked&key=101&key=102');
  assert.equal(done.uri, '/ticket?q=r');
  assert.deepEqual(done.flashes, [
    'Poke: done for 1 record.',
    '1 selected record is left out, because the action does not apply to it.',
  ]);
  assert.match((await send('once=2&scope=ticked')).flashes[0], /No rows were ticked/);
  assert.match((await send('once=3&scope=matching')).text, /This applies to 1 record/);
  assert.equal((await send('once=4&scope=ticked&key=x')).status, 400);
  assert.equal(await stored(101, 'pokes'), 1);
});

test('an action sends the person to a record or a URI, or answers with a file', async () => {
  const actions = {
    owner: action({ oneClick: true, apply: (ticket) => goTo(Agent, ticket.agent.id, 'Here.') }),
    agents: action({ on: 'collection', apply: () => goTo('/agent?q=bo') }),
    away: action({ apply: () => goTo(new URL('https://pay.test/ü')) }),
    print: action({
      bulk: true,
      apply: (ticket) => new File([ticket.title], `Nº ${++ticket.pokes}.txt`, { type: 'text/plain' }),
    }),
  };
  const { client, stored } = await open({ Ticket: { actions } });
  const owner = await (await client.get('/ticket/id/102/view')).submit('Owner');
  assert.deepEqual([owner.uri, owner.flashes], ['/agent/id/102/view', ['Here.']]);
  assert.equal((await (await client.get('/ticket/agents')).submit('Agents')).uri, '/agent?q=bo');
  const away = await (await client.get('/ticket/id/101/away')).submit('Away');
  assert.equal(away.headers.get('refresh'), '0; url=https://pay.test/%C3%BC');
  const file = await (await client.get('/ticket/id/101/print')).submit('Print');
  assert.deepEqual([file.body, file.headers.get('content-type')], ['Printer', 'text/plain']);
  assert.match(file.headers.get('content-disposition'), /^attachment;.*N%C2%BA%201\.txt$/);
  const many = await (await client.get('/ticket/print?scope=matching')).submit('Print');
  assert.match(many.errors[0], /one record at a time/);
  assert.equal(await stored(101, 'pokes'), 1);

  assert.equal(await (await postJson(client, '/api/ticket/id/102/print')).text(), 'Screen');
  assert.equal((await (await postJson(client, '/api/ticket/id/102/owner')).json()).href, '/api/agent/id/102');
  for (const uri of ['javascript:alert(1)', '//pay.test', 'agent']) assert.throws(() => goTo(uri), /goTo takes a path/);
});

test('an action link takes a URL, and goes by its name', async () => {
  const memberActions = { helpCentre: { uri: ({ segment }) => new URL(`https://help.test/${segment}`) } };
  const { client } = await open({}, { view: { memberActions } });
  assert.equal((await client.get('/ticket/id/101/view')).link('Help centre'), 'https://help.test/101');
});

const NESTED = { Ticket: { fields: { notes: { nested: true } } } };

test('a duplicate has the values, links and rows of a record, without its unique values and files', async () => {
  const { model, client } = await open(NESTED, { create: { preset: () => ({ team: 'new' }) } });
  const form = await (await client.get('/ticket/id/101/view')).follow('Duplicate');
  assert.equal(await model.Ticket.count(), 2);
  assert.deepEqual((await form.submit('Save', { Title: 'Copy' })).flashes, ['Ticket created.']);
  const fields = ['code', 'secret', 'team', 'urgent', 'scan', 'agent.name', 'tags', 'notes'];
  const read = async (search) => Object.values((await model.Ticket.list({ search, fields })).records[0].values);
  assert.deepEqual(await read('Copy'), [null, 'hush', 'new', true, null, 'Ada', 2, 2]);
  assert.deepEqual((await read('Printer')).slice(-2), [2, 2]);
  assert.equal(await model.Note.count({ search: 'Still' }), 2);
});

test('a duplicate holds nothing that the screens keep from the caller, and follows create', async () => {
  const admin = { require: { role: 'admin' } };
  const view = { exclude: ['secret'], related: false };
  const { client, clerk } = await open(NESTED, { view, update: admin });
  const theirs = (await clerk.get('/ticket/id/101/duplicate')).body;
  assert.match(theirs, /value="Printer"/);
  assert.doesNotMatch(theirs, /hush|Jammed|value="102" checked/);
  assert.match((await client.get('/ticket/id/101/duplicate')).body, /hush.*Jammed/s);

  const own = { duplicate: () => new Response('own', { status: 202 }) };
  for (const [screens, status] of [
    [{ create: admin }, 403],
    [{ view: admin }, 403],
    [{ create: false }, 404],
    [{ view: false }, 404],
    [{ create: () => new Response('') }, 404],
    [{ children: own }, 202],
  ])
    assert.equal((await (await open({}, screens)).clerk.get('/ticket/id/101/duplicate')).status, status);
  const named = await open({ Ticket: { actions: { duplicate: action({ apply: () => 'Own.' }) } } });
  assert.deepEqual((await (await named.client.get('/ticket/id/101/duplicate')).submit('Duplicate')).flashes, ['Own.']);
});

test('onCreate gives values from the context on every path', async () => {
  const team = { hidden: true, onCreate: ({ user }) => user.values.team };
  const { model, client } = await open({
    Ticket: { fields: { team, notes: { nested: true }, tags: { allowNew: true } } },
    Tag: { fields: { team } },
    Note: { fields: { author: { readOnly: true, onCreate: ({ user }) => user.id } } },
  });
  await (await client.get('/ticket/create')).submit('Save', { Title: 'Form' });
  await (await client.get('/ticket/id/101/duplicate')).submit('Save');
  await postJson(client, '/api/ticket', { title: 'API', tags: [{ name: 'new' }], notes: { create: [{ text: 'x' }] } });
  assert.equal((await postJson(client, '/api/ticket', { title: 'Other', team: 'b' })).status, 422);
  const context = modelContext({ user: { id: 101, values: { team: 'a' } } });
  await model.Ticket.create({ title: 'Script' }, { context });
  await model.Ticket.actions.create.runEach([{ input: { title: 'Import' } }], { context });
  const counts = [model.Ticket, model.Tag].map((each) => each.count({ where: [{ team: 'a' }] }));
  assert.deepEqual(await Promise.all([...counts, model.Note.count({ where: [{ author: 101 }] })]), [5, 1, 3]);
});
