import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Hono } from 'hono';
import { controller, createApp, form, goTo, onChange, relationTo, SiteLayout, ValidationError } from 'viewstack';
import { testClient } from 'viewstack/testing';
import { z } from 'zod';
import { gadgets, site } from '../support/app.ts';

const { Gadget, items } = gadgets(2);
const got = [];
const input = z
  .object({
    email: z.email(),
    copies: z.int().default(1),
    message: z.string().meta({ type: 'text' }),
    sketch: z.file().optional(),
    source: z.string(),
  })
  .refine(({ email, message }) => message !== email, { path: ['message'], error: 'Say more.' });
const contact = form({
  title: 'Contact us',
  input,
  preset: (c) => ({ source: c.req.path }),
  fieldOptions: { message: { label: 'Question' } },
  apply(values) {
    if (values.email.endsWith('.invalid')) throw new ValidationError([{ path: ['email'], message: 'No such place.' }]);
    got.push(values);
  },
});
const copy = form({
  label: 'Copy',
  okLabel: 'Copy it',
  closeUri: '/contact',
  input: z.object({ gadget: relationTo(Gadget), away: z.boolean() }),
  async apply({ gadget, away }, context) {
    await Gadget.create({ name: `${gadget.name} again`, size: 1 }, { context });
    return away ? goTo('/copy', 'Once more?') : 'Copied.';
  },
});
const closed = form({ require: () => false, input, apply: () => assert.fail() });
const { app, client } = await site({ contact, copy, closed }, { index: () => new Response('Home') });

test('errors stand at their fields, and `apply` gets the parsed input once', async () => {
  let page = await client.get('/contact');
  assert.equal(page.heading, 'Contact us');
  for (const [values, errors] of [
    [{ Email: 'al', Question: '  ', Sketch: new File(['x'], 'a.txt', { type: 'text/plain' }) }, ['Email', 'Question']],
    [{ Email: 'al@x.invalid', Question: 'al@x.invalid' }, ['Question']],
    [{ Question: 'Why?' }, ['Email']],
  ]) {
    page = await page.submit('Send', values);
    assert.deepEqual([page.status, page.errors.map((error) => error.split(':')[0])], [422, errors]);
  }
  const send = () => page.submit('Send', { Email: 'al@x.example', Copies: '1,000' });
  assert.deepEqual([(await send()).uri, (await send()).uri, got.length], ['/', '/', 1]);
  const [{ sketch, ...values }] = got;
  assert.deepEqual(values, { email: 'al@x.example', copies: 1000, message: 'Why?', source: '/contact' });
  assert.deepEqual([sketch.name, sketch.type], ['a.txt', 'text/plain']);
  assert.equal((await client.get('/contact')).flashes[0], 'The form has been sent.');
});

test('it picks records and leads on, under a mount too, and the actions that it calls keep their names', async () => {
  const heard = [];
  const stop = onChange(
    { Gadget },
    { changed: ({ action }) => void heard.push(`${action.collection.name}.${action.name}`) },
  );
  const mounted = testClient(new Hono().route('/shop', app));
  const done = await (await mounted.get('/shop/copy')).submit('Copy it', { Gadget: 'Gadget 2' });
  stop();
  assert.deepEqual(
    [done.uri, done.flashes, items[2].name, heard],
    ['/shop/contact', ['Copied.'], 'Gadget 2 again', ['Gadget.create']],
  );
  const again = await (await mounted.get('/shop/copy')).submit('Copy it', { Gadget: 'Gadget 1', Away: true });
  assert.deepEqual([again.uri, again.flashes], ['/shop/copy', ['Once more?']]);
});

test('it leads back to itself where the root has no page for the caller', async () => {
  const ask = form({ input: z.object({ name: z.string() }), apply: () => 'Thanks.' });
  const own = await createApp({
    root: controller({
      requireIndex: () => false,
      index: () => {},
      base: (c) => c.pushViewport(SiteLayout),
      children: { ask },
    }),
  });
  const done = await (await testClient(own).get('/ask')).submit('Send', { Name: 'Al' });
  assert.deepEqual([done.status, done.uri, done.flashes], [200, '/ask', ['Thanks.']]);
});

test('it obeys `require`, and takes no POST that it did not draw', async () => {
  assert.deepEqual(
    [(await client.get('/closed')).status, (await client.post('/closed', { ok: '1' })).status],
    [403, 403],
  );
  assert.equal((await client.post('/contact', { ok: '1' })).status, 400);
});

test('mistakes are named before the first request', async () => {
  const apply = () => {};
  assert.throws(() => form({ input: z.string(), apply }), /needs "input", a z.object\(\)/);
  assert.throws(() => form({ input, apply, order: ['emial'] }), /no field "emial". Did you mean "email"/);
  const typo = form({ input, apply, closeUrl: '/' });
  await assert.rejects(site({ typo }, { environment: 'development' }), /no option "closeUrl". Did you mean "closeUri"/);
});
