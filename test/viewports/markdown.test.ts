import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import fc from 'fast-check';
import { parse } from 'node-html-parser';
import { collection, crud, fieldType } from 'viewstack';
import { z } from 'zod';
import { site } from '../support/app.ts';

const notes = [{ id: 1, title: 'Note', body: '' }];
const noteCollection = (type) =>
  collection({
    name: 'Note',
    schema: z.object({ id: z.int(), title: z.string(), body: z.string().meta({ type }).optional() }),
    key: 'id',
    list: () => notes,
    update: (note, changes) => Object.assign(note, changes),
  });
const { client } = await site({
  note: crud(noteCollection('markdown'), { list: { fields: ['title', 'body'] } }),
  own: crud(noteCollection(fieldType({ name: 'story', parent: 'markdown' }))),
});

async function drawn(body, path = '/note') {
  notes[0].body = body;
  return parse((await client.get(`${path}/id/1/view`)).body).querySelector('.markdown');
}

const tagsIn = (element, selector = '*') => element.querySelectorAll(selector).map((each) => each.rawTagName);

test("a record's page formats the text, with headings below its own and no level left out", async () => {
  const text = await drawn('### One\n**a**\nb\n\n###### Two\n\n# Three\n\n| n |\n|--:|\n| 1 |');
  assert.deepEqual(tagsIn(text, 'h1, h2, h3, h4, h6, strong, br'), ['h2', 'strong', 'br', 'h3', 'h2']);
  assert.deepEqual(text.querySelector('td').attributes, { 'data-align': 'right' });
  assert.equal((await drawn('*a*', '/own')).innerHTML.trim(), '<p><em>a</em></p>');
});

test('HTML stays text, only harmless addresses link, and an image is a link', async () => {
  const unsafe = [
    'javascript:go()',
    'JaVaScRiPt:go()',
    'javascript&colon;go()',
    'vbscript:x',
    'data:image/png;base64,AA',
    'file:///x',
    'app:open',
  ];
  for (const uri of unsafe) {
    const text = await drawn(`[a](${uri}) ![b](${uri}) <${uri}> [c][1]\n\n[1]: ${uri}`);
    assert.deepEqual(tagsIn(text, 'a, img'), [], uri);
  }
  const html = '<script>go()</script><b onclick="go()">x</b>';
  const literal = await drawn(html);
  assert.deepEqual([tagsIn(literal), literal.text.trim()], [['p'], html]);
  const links = await drawn('[a](/note) ![b](https://x.example/b.png) [![c](/c.png)](tel:12) https://x.example');
  assert.deepEqual(
    links.querySelectorAll('a, img').map(({ text, attributes }) => [text, attributes.href, attributes.rel]),
    [
      ['a', '/note'],
      ['b', 'https://x.example/b.png'],
      ['c', 'tel:12'],
      ['https://x.example', 'https://x.example'],
    ].map((link) => [...link, 'nofollow ugc noopener']),
  );
});

test('no mixture of marks gives another element, attribute or scheme', async () => {
  const pieces = [
    '[',
    ']',
    '](',
    ')',
    '![',
    '<',
    '>',
    '"',
    '`',
    '```',
    '\n',
    ' ',
    '#',
    '*',
    '\\',
    '&#9;',
    'java',
    'script:',
    'img src=x',
    'onload=',
    'http://a.example',
  ];
  const texts = fc.sample(fc.array(fc.constantFrom(...pieces), { minLength: 5, maxLength: 14, size: 'max' }), {
    seed: 16,
    numRuns: 1500,
  });
  const text = await drawn(texts.map((each) => `> ${each.join('').replaceAll('\n', '\n> ')}`).join('\n\n'));
  assert.ok(tagsIn(text, 'a').length > 100);
  for (const { rawTagName, attributes } of text.querySelectorAll('*')) {
    assert.match(rawTagName, /^(p|br|a|em|strong|code|pre|blockquote|ul|li|hr|h[2-6])$/);
    for (const name of Object.keys(attributes)) assert.match(name, /^(href|rel|title|tabindex|class)$/);
    assert.equal(new URL(attributes.href ?? '', 'http://site.example').protocol, 'http:');
  }
});

test('a text that is too long, or whose links would swell the page, is shown as it was typed', async () => {
  for (const body of ['*a* '.repeat(60_000), `${'[1] '.repeat(2000)}\n\n[1]: /${'x'.repeat(2000)}`]) {
    notes[0].body = body;
    assert.equal(parse((await client.get('/note/id/1/view')).body).querySelector('.long-text').text, body);
  }
});

test('a list shows a plain excerpt', async () => {
  for (const [body, excerpt] of [
    [
      '# Title\n\n> - **bold**, _it_ and `code`\n\n---\n[link](/a_(b)) ![map](/m.png)',
      'Title bold, it and code link map',
    ],
    ['snake_case_name, 2 * 3 * 4, #7, \\*kept\\* and <b>', 'snake_case_name, 2 * 3 * 4, #7, *kept* and <b>'],
    [`see [this](https://x.example/${'long'.repeat(60)})`, 'see this'],
  ]) {
    notes[0].body = body;
    assert.equal((await client.get('/note')).rows[0].Body, excerpt);
  }
});

test('Preview saves nothing and keeps what was typed, and a conflict shows their source', async () => {
  notes[0].body = 'old';
  const form = await client.get('/note/id/1/update');
  const page = await form.submit('Preview: Body', { Title: '', Body: '**new** [a](/b)' });
  assert.deepEqual([page.status, page.errors, page.texts('.markdown-preview strong')], [200, [], ['new']]);
  assert.deepEqual([page.texts('.markdown a[target=_blank]'), notes[0].body], [['a'], 'old']);
  notes[0].body = '*theirs*';
  const conflict = await page.submit('Save', { Title: 'Note' });
  assert.deepEqual([conflict.status, conflict.texts('.conflict .long-text')], [409, ['*theirs*']]);
  await conflict.submit('Save');
  assert.equal(notes[0].body, '**new** [a](/b)');
});

test("a list and a form load no parser, and a record's page does", () => {
  const program = `
    import { registerHooks } from 'node:module';
    let loaded = false;
    registerHooks({ resolve: (name, context, next) => ((loaded ||= name === 'markdown-it'), next(name, context)) });
    const [{ collection, createApp }, { z }] = [await import('viewstack'), await import('zod')];
    const schema = z.object({ id: z.int(), body: z.string().meta({ type: 'markdown' }) });
    const Note = collection({ name: 'Note', schema, key: 'id', list: () => [{ id: 1, body: '*sea*' }], update() {} });
    const app = await createApp({ model: { Note }, skin: 'base' });
    for (const path of ['', '/id/1/update', '/id/1/view'])
      console.log((await (await app.request('/note' + path)).text()).includes('sea'), loaded);`;
  const flags = ['-C', 'viewstack-source', '--input-type=module', '-e', program];
  const printed = execFileSync(process.execPath, flags, { cwd: import.meta.dirname, encoding: 'utf8' });
  assert.equal(printed, 'true false\ntrue false\ntrue true\n');
});

test('a record that is named by its Markdown has no marks in its label', async () => {
  const schema = z.object({ id: z.int(), body: z.string().meta({ type: 'markdown' }) });
  const list = () => [{ id: 1, body: '# Try\n\n**this**' }];
  assert.equal((await collection({ name: 'Hint', schema, key: 'id', label: 'body', list }).get(1)).label, 'Try this');
});
