import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ActionForm, collection, controller, createApp, fieldTypes, SiteLayout } from 'viewstack';
import { z } from 'zod';
import { encodeStep, partOf, stepInto } from '../../../src/viewports/form/submitted.ts';
import { openPage, serveApp } from '../../support/browser.ts';
import { press } from '../../support/forms.ts';

const PIECES = [
  'a',
  ' ',
  '\t',
  '\n',
  '\r',
  '\r\n',
  '\0',
  '\uD800',
  '\uFEFF',
  '\u0085',
  '"',
  '&amp;',
  '</textarea>',
  'é😀',
];
const awkward = fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((parts) => parts.join(''));
const instants = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const clocks = instants.map((date) => date.toISOString().slice(11, 19));
const VALUES = {
  string: awkward,
  text: awkward,
  markdown: awkward,
  hidden: awkward,
  unknown: awkward,
  password: awkward,
  email: fc.oneof(fc.emailAddress(), fc.constantFrom(' a@b.example', 'a@bücher.example', 'a@xn--bcher-kva.example')),
  url: fc.oneof(fc.webUrl(), fc.constant('https://a.example/ ')),
  uuid: fc.uuid(),
  number: fc.double(),
  integer: fc.maxSafeInteger(),
  bigint: fc.bigInt(),
  decimal: fc.stringMatching(/^-?[1-9]\d{0,24}(\.\d{1,6})?$/),
  boolean: fc.oneof(fc.boolean(), fc.constant(2)),
  enum: fc.constantFrom('a b', ' padded ', 'retired'),
  date: fc.oneof(
    instants.map((date) => date.toISOString().slice(0, 10)),
    fc.constantFrom('2023-02-30', '0000-00-00'),
  ),
  datetime: fc.oneof(instants, fc.constantFrom('infinity', '2024-03-01T12:00:00.100', new Date('2024-11-03T06:30Z'))),
  time: fc.tuple(clocks, fc.constantFrom('', '.000', '.50', '.000001')).map((parts) => parts.join('')),
  time_range: fc.oneof(
    fc.tuple(clocks, clocks).map((ends) => ends.map((end) => end.slice(0, 5)).join('-')),
    fc.constantFrom('-', '09:00-'),
  ),
  json: fc.jsonValue({ maxDepth: 2 }),
  array: fc.array(fc.option(awkward), { maxLength: 3 }),
  bytes: fc.uint8Array(),
  file: fc.uint8Array(),
  image: fc.uint8Array(),
};

test('every type but the relations is sampled', () => {
  assert.deepEqual(
    Object.keys(fieldTypes).filter((name) => !(name in VALUES)),
    ['relation', 'collection'],
  );
});

for (const [language, javaScriptEnabled] of [
  ['en', true],
  ['de', false],
  ['ar-EG', false],
]) {
  test(`whatever a form shows in ${language} comes back from the browser as no change`, async () => {
    const columns = Object.entries(VALUES).flatMap(([type, values], seed) =>
      fc
        .sample(fc.oneof({ arbitrary: values, weight: 4 }, { arbitrary: fc.option(awkward), weight: 1 }), {
          seed: seed + language.charCodeAt(0),
          numRuns: 12,
        })
        .map((value, at) => ({ name: `${type} ${at}`, type, value, nullable: at % 2 === 0 })),
    );
    const byName = (make) => Object.fromEntries(columns.map((column) => [column.name, make(column)]));
    const Sample = collection({
      name: 'Sample',
      key: 'id',
      schema: z.object({
        id: z.int(),
        note: z.string(),
        ...byName(({ nullable }) => (nullable ? z.string().nullable() : z.string())),
      }),
      fields: byName(({ type }) => ({ type, choices: type === 'enum' ? ['a b', ' padded '] : undefined })),
      list: () => [{ id: 1, note: 'old', ...byName(({ value }) => value) }],
      update() {},
    });
    const inputs = [];
    const { update } = Sample.actions;
    const action = Object.create(update, {
      fields: { value: (context) => update.fields(context) },
      run: { value: (input, call) => inputs.push({ ...input }) && update.run(input, call) },
    });
    const root = controller({
      base: (c) => c.pushViewport(SiteLayout, { title: 'Values' }),
      async index(c) {
        // Only one with a file input is sent as multipart.
        const exclude = javaScriptEnabled
          ? columns.flatMap(({ name }) => (/^(file|image)/.test(name) ? name : []))
          : [];
        c.pushViewport(ActionForm, { action, record: await Sample.get(1), exclude, closeUri: '/' });
      },
    });
    const app = await createApp({ root, skin: 'base', languages: [language], timeZone: 'America/New_York' });
    const page = await openPage({ javaScriptEnabled });
    await page.goto(await serveApp(app));
    assert.ok((await page.locator('[data-field]').count()) > 200);
    await page.locator('[name="field.note"]').fill('new');
    assert.equal(await press(page, await page.locator('button[name=ok]').innerText()), 303);
    assert.deepEqual(inputs, [{ note: 'new' }]);
  });
}

test('what is typed into each kind of control is stored as its value', async () => {
  const item = {
    id: 1,
    body: 'a\r\nb',
    maybe: true,
    seen: null,
    hours: null,
    tags: [],
    extra: null,
    size: 'retired',
    count: 1,
  };
  const Sample = collection({
    name: 'Sample',
    key: 'id',
    schema: z.object({
      id: z.int(),
      body: z.string(),
      maybe: z.boolean().nullable(),
      seen: z.date().nullable(),
      hours: z.string().nullable(),
      tags: z.array(z.string()),
      extra: z.json().nullable(),
      size: z.enum(['small', 'large']),
      count: z.int().nullable(),
    }),
    fields: { hours: { type: 'time_range' } },
    list: () => [item],
    update: (stored, changes) => Object.assign(stored, changes),
  });
  const page = await openPage({ javaScriptEnabled: false });
  const origin = await serveApp(await createApp({ model: { Sample }, timeZone: 'America/New_York' }));
  await page.goto(`${origin}/sample/id/1/update`);
  const typed = {
    Body: 'a\nb\nc',
    Seen: '2024-07-01T08:00',
    From: '09:00',
    To: '17:30',
    Tags: 'x\ny',
    Extra: '{"a":0}',
    Count: ' ',
  };
  for (const [label, text] of Object.entries(typed)) await page.getByLabel(label, { exact: true }).fill(text);
  await page.getByLabel('Maybe').selectOption('Not set');
  await page.getByLabel('Size').selectOption('Large');
  assert.equal(await press(page, 'Save'), 303);
  assert.deepEqual(item, {
    id: 1,
    body: 'a\r\nb\r\nc',
    maybe: null,
    seen: new Date('2024-07-01T12:00Z'),
    hours: '09:00-17:30',
    tags: ['x', 'y'],
    extra: { a: 0 },
    size: 'large',
    count: null,
  });
});

test('a name is plain ASCII, and spells only one path and part', () => {
  const step = fc.oneof(awkward, fc.string({ unit: fc.constantFrom('.', '@', '~', '2e', 'shown', '0', '-', '_') }));
  const read = (text) =>
    text === '~' ? '' : text.replace(/~([\da-f]+)~/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  fc.assert(
    fc.property(fc.array(step, { minLength: 1, maxLength: 4 }), fc.constantFrom(undefined, 'shown'), (steps, part) => {
      const name = partOf(steps.reduce(stepInto, ''), part);
      const [path, foundPart] = name.split('.@');
      assert.deepEqual([path.split('.').map(read), foundPart], [steps, part]);
      assert.match(steps.map(encodeStep).join(''), /^[\w~-]+$/);
    }),
    { seed: 3, numRuns: 2000 },
  );
});
