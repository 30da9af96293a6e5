import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, test } from 'node:test';
import { attributes, escapeHtml, FocusStack, Html, html, SkinError, Skins, Window } from 'viewstack';
import { draw, drawSource, PAGE, page, site, widgetFile } from './site.ts';

describe('fixtures', () => {
  const fixtures = join(import.meta.dirname, 'fixtures');
  for (const name of readdirSync(fixtures)) {
    test(name, async () => {
      const root = join(fixtures, name);
      const result = await new Skins({ root })
        .get('top')
        .then((skin) => skin.render(page({ title: 'Salt & <Sea>' })))
        .catch((error) => error.message.replaceAll(`${relative('.', root)}/`, ''));
      assert.equal(`${result}\n`, readFileSync(join(root, 'expected.txt'), 'utf8'));
    });
  }
});

describe('names', () => {
  test('values are escaped, and never read as a template', async () => {
    const values = ['<%= 1 %>[% x %]"\'&', new Html('<b>'), 0, 10n, false, null, undefined, ['<', ['>']]];
    assert.equal(
      await drawSource('<% for (const v of it.values) { %><%= v %>|<% } %>[% values.0 %]', { values }),
      '&lt;%= 1 %&gt;[% x %]&quot;&#39;&amp;|<b>|0|10|false|||&lt;&gt;|&lt;%= 1 %&gt;[% x %]&quot;&#39;&amp;',
    );
  });

  test('an argument wins over a child, and a child or tangent over a fragment', async () => {
    const viewport = page({ a: 'argument', blank: undefined });
    for (const name of ['a', 'b']) viewport.addChild(name, page({ text: 'child' }, 'leaf'));
    viewport.createTangent('c').pushViewport(page({ text: 'tangent' }, 'leaf'));
    viewport.createTangent('empty');
    const names = ['a', 'b', 'c', 'd', 'blank', 'empty'];
    const fragments = names.map((name) => `=for layout ${name}\nfragment\n`).join('');
    const files = {
      [PAGE]: `=for layout widget\n${names.map((name) => `[% ${name} %]`).join('|')}|[% b.location %]\n${fragments}`,
      'skins/top/layout/leaf.eta': '=for layout widget\n[% text %]',
    };
    assert.equal(await draw(files, viewport), 'argument|child|tangent|fragment|||.b');
  });

  test('inner draws the next viewport, whose arguments start afresh', async () => {
    const stack = new FocusStack();
    stack.pushViewport(page({ outer: 1, own: 'a' }));
    stack.pushViewport(page({ own: 'b' }));
    const files = { [PAGE]: '=for layout widget\n([% own %]<%= it.outer %>[% inner %][% own %])' };
    assert.equal(await draw(files, stack.head), '(a1(bb)a)');
  });

  test("members of Object.prototype are reached only where they are the value's own", async () => {
    const args = { plain: {}, record: JSON.parse('{"constructor":"c","__proto__":"p"}'), none: null };
    const source =
      '[% plain.constructor %][% plain.__proto__ %][% none.a.valueOf %][% record.constructor %][% record.__proto__ %]';
    assert.equal(await drawSource(source, args), 'cp');
    assert.equal(await drawSource('[% __proto__ %]', JSON.parse('{"__proto__":"own"}')), 'own');
    await assert.rejects(drawSource('[% toString %]'), /no fragment or argument "toString"/);
  });

  test('t and context come from the window, and reach viewports that are in none', async () => {
    const context = {
      language: 'de',
      t(id) {
        return `${this.language}:${id}`;
      },
    };
    const files = {
      [PAGE]: '=for layout widget\n[% loose %]',
      'skins/top/layout/leaf.eta': "=for layout widget\n<% const { t } = it %><%= t('save') %> [% context.language %]",
    };
    const viewport = () => page({ loose: page({}, 'leaf') });
    assert.equal(await draw(files, new Window({ context }).focusStack.pushViewport(viewport())), 'de:save de');
    assert.equal(await draw(files, viewport()), 'save ');
  });

  test('of a list of layouts, the first that the skin has draws', async () => {
    const files = { [PAGE]: '=for layout widget\npage', 'skins/top/layout/a/b.eta': '=for layout widget\nb' };
    assert.equal(await draw(files, page({}, ['none', '../layout/page', 'a/b', 'page'])), 'b');
    await assert.rejects(draw(files, page({}, ['x', 'y'])), /no layout "x" or "y" for ViewPort.*x\.eta.*y\.eta/s);
  });
});

describe('widgets', () => {
  test('arguments last as long as their fragment, even when it throws', async () => {
    const files = {
      [PAGE]: `=for layout widget
[% outer %]|[% a %]|<%= draw.fragment('leaf', { a: 'given' }) %>|<% try { draw.fragment('bad', { a: 1 }) } catch {} %>[% a %]|[% b %]
=for layout outer
[% leaf %][% b %]
=for layout leaf
[% a %]
=for layout b
fragment
=for layout bad
[% nothing %]`,
      'widgets/page.mjs': widgetFile(
        "{ fragments: { outer: { args: { a: ({ a }) => a + '!', b: () => undefined } } } }",
      ),
    };
    assert.equal(await draw(files, page({ a: 'A' })), 'A!|A|given|A|fragment');
  });

  test('draw.viewport passes arguments, and draw.next survives other drawing', async () => {
    const files = {
      [PAGE]: '=widget Fancy/Child',
      'skins/top/layout/leaf.eta': '=for layout widget\n[% a %][% b %]',
      'widgets/fancy/child.mjs': widgetFile(`{ extends: 'parent', fragments: {
        other: { render: (_, draw) => draw.next() },
        widget: { render: ({ leaf }, draw) => [draw.viewport(leaf, { b: 3 }), draw.fragment('other'), draw.next()] } } }`),
      'widgets/parent.mjs': widgetFile(
        "{ fragments: { widget: { render: () => 'W' }, other: { render: () => 'O' } } }",
      ),
    };
    assert.equal(await draw(files, page({ leaf: page({ a: 1, b: 2 }, 'leaf') })), '13OW');
  });

  test("a layout's widget is its =widget, NEXT's, its namesake, its parent's, or base", async () => {
    const { skins } = site({
      'skins/top/skin.conf': 'extends root',
      'skins/top/layout/over.eta': '=extends NEXT',
      'skins/root/layout/over.eta': '=widget Named',
      'skins/top/layout/own.eta': '=extends over',
      'skins/top/layout/borrows.eta': '=extends own',
      'skins/top/layout/bare.eta': '',
      ...Object.fromEntries(['over', 'named', 'own'].map((name) => [`widgets/${name}.mjs`, widgetFile('{}')])),
      'widgets/shared.mjs': 'export const notAWidget = 1;',
    });
    const skin = await skins.get('top');
    const found = ['over', 'own', 'borrows', 'bare'].map((name) =>
      skin
        .layout(name)
        .widgets.map((w) => w.name)
        .join(),
    );
    assert.deepEqual(found, ['named,base', 'own,base', 'own,base', 'base']);
  });

  test("an app's base widget adds to every layout", async () => {
    const files = {
      [PAGE]: '=for layout widget\n[% brand %][% inner %]',
      'widgets/base.mjs': widgetFile("{ fragments: { widget: { args: { brand: () => 'Ours' } } } }"),
    };
    assert.equal(await draw(files), 'Ours');
  });
});

test('a trace wraps each viewport and fragment, and the chain is plain data', async () => {
  const trace = {
    viewport: ({ chain }, draw) => `{${chain.name} ${draw()}}`,
    fragment: ({ fragment }, draw) => `(${fragment.name}:${fragment.layouts[0]?.line ?? '-'} ${draw()})`,
  };
  const source = "=for layout widget\n<%= draw.fragment('a') %>[% inner %]\n=for layout a\nA[% call_next %]";
  const skin = await site({ [PAGE]: source }, { trace }).skins.get('top');
  assert.equal(skin.render(page()), '{page (widget:1 (a:3 A)(inner:- ))}');
  const { fragments } = skin.layout('page');
  assert.deepEqual(fragments.get('widget').layouts[0].draws, ['inner', 'a']);
  assert.equal(fragments.get('a').layouts[0].callsNext, true);
});

test('each sign of markup is escaped by itself, in short text and in long', () => {
  const entities = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  for (const [sign, entity] of Object.entries(entities)) {
    for (const before of ['', 'a'.repeat(11), 'a'.repeat(40)]) assert.equal(escapeHtml(before + sign), before + entity);
  }
});

test('html, attributes and escapeHtml', () => {
  assert.equal(escapeHtml('a<b>&"\'é'), 'a&lt;b&gt;&amp;&quot;&#39;é');
  assert.equal(String(html`<p>${['<', html`<br>`]}${null}${0}</p>`), '<p>&lt;<br>0</p>');
  const record = { a: true, b: false, c: null, d: '', e: 0, f: '"<', g: new Html('"&amp;'), h: ['x', null, '"'] };
  assert.equal(String(attributes(record)), ' a d="" e="0" f="&quot;&lt;" g="&quot;&amp;" h="x &quot;"');
  assert.throws(() => attributes({ 'a onclick': 'x' }), /cannot name an HTML attribute/);
  assert.throws(() => html`${page()}`, /draw\.viewport/);
});

describe('mistakes name their file and line', () => {
  const body = (source) => ({ [PAGE]: `=for layout widget\n${source}` });
  const behind = (definition) => ({ ...body('[% a %]'), 'widgets/page.mjs': widgetFile(definition) });
  const conf = (text) => ({ ...body(''), 'skins/top/skin.conf': text });
  const cases = [
    [{ [PAGE]: '\n=extend NEXT' }, 'page.eta:2', /unknown directive "=extend".\nDid you mean "=extends"/],
    [{ [PAGE]: '=for widget' }, 'page.eta:1', /=for layout <name>/],
    [{ [PAGE]: 'Notes.\n<p>Hello</p>' }, 'page.eta:2', /outside any fragment/],
    [{ [PAGE]: '=for layout body' }, 'page.eta:1', /no fragment "widget"/],
    [{ [PAGE]: '=extends a\n=extends b' }, 'page.eta:2', /one "=extends"/],
    [{ [PAGE]: '\n=extends NEXT' }, 'page.eta:2', /further down.*extends no other/s],
    [{ [PAGE]: '=widget list_view\n=for layout toolbar\nx' }, 'page.eta:1', /has no fragment "widget"/],
    [{ [PAGE]: '=extends next' }, 'page.eta:1', /Did you mean "NEXT"/],
    [{ [PAGE]: '=extends page.eta' }, 'page.eta:1', /Leave out ".eta"/],
    [{ [PAGE]: '=extends screen' }, 'page.eta:1', /Tried:.*write "extends \/viewstack\/default" in its skin.conf/s],
    [{ [PAGE]: '=extends page' }, 'page.eta:1', /cycle: top\/page > top\/page.*NEXT/s],
    [{ [PAGE]: '=extends a', 'skins/top/layout/a.eta': '\n=extends page' }, 'a.eta:2', /page > top\/a > top\/page/],
    [{ [PAGE]: '=extends a', 'skins/top/layout/a.tt': '' }, 'page.eta:1', /Rename a\.tt to a\.eta/],
    [{ [PAGE]: '=widget NoSuch' }, 'page.eta:1', /no widget "no_such".*widgets\/no_such\./s],
    [{ [PAGE]: Buffer.from('=for layout widget\ncaf\xe9', 'latin1') }, 'page.eta:2', /not valid text/],
    [{ [PAGE]: Buffer.from('=for layout widget', 'utf16le') }, 'page.eta:1', /not valid text/],
    [body('a\n=for layout widget'), 'page.eta:3', /already defined at line 1/],
    [body('\n\n[% IF a %]'), 'page.eta:4', /cannot read \[% IF a %\]/],
    [body('a\n[% b'), 'page.eta:3', /never closed/],
    [body('a\n<% b'), 'page.eta:3', /unclosed tag/],
    [body('<%= 1 %>\n<%\n  let a;\n  a b;\n%>'), 'page.eta:5', /does not compile/],
    [body('<% if (true) { %>\na'), 'page.eta:2', /brackets do not match/],
    [body('<%= 1 -%>\n[%\n viewport.name %]\n<%\n  let a;\n  a.b;\n%>'), 'page.eta:7', /Cannot read properties/],
    [body('\n<%= 1 %>\n<%= title %>'), 'page.eta:4', /an argument is it\.title/],
    [body("<%~ include('x') %>"), 'page.eta:2', /not offered/],
    [body("a\n<%= (() => { throw 'plain' })() %>"), 'page.eta:3', /plain/],
    [body("a\n<%= draw.fragment('iner') %>"), 'page.eta:3', /no fragment "iner".*Did you mean "inner"/s],
    [body('[% location %]'), 'page.eta:2', /Did you mean "viewport.location"/],
    [body('[% viewport.load %]'), 'page.eta:2', /cannot draw a function/],
    [body('<%= Promise.resolve() %>'), 'page.eta:2', /cannot draw a promise/],
    [body('[% a %]\n=for layout a\n\n[% b %]\n=for layout b\n[% a %]'), 'page.eta:5', /without end: a > b > a\n/],
    [body('[% viewport %]'), 'page.eta:2', /without end: widget > widget\n/],
    [body('a\n<% const f = () => f() + 1; f() %>'), 'page.eta:3', /call stack/],
    [behind('{ fragments: { a: {\nrender: ({ b }) => b.c } } }'), 'page.mjs:3', /Cannot read.*fragment "a"/s],
    [behind('{ fragments: { a: {\n\nargs: { x: ({ b }) => b.c } } } }'), 'page.mjs:4', /Cannot read/],
    [behind("{ fragments: { a: { render: (_, draw) => draw.fragment('a') } } }"), 'page.mjs', /without end: a > a/],
    [behind('{ fragments: { a: { rendr() {} } } }'), 'page.mjs', /Did you mean "render"/],
    [behind('{ fragments: { a: { args: { b: 1 } } } }'), 'page.mjs', /must be a function/],
    [behind("{ extends: 'page' }"), 'page.mjs', /cycle.*NEXT/s],
    [behind("{ extends: 'NEXT' }"), 'page.mjs', /no widget "page" further along.*Tried/s],
    [behind('missing'), 'page.mjs:2', /cannot load this widget: missing is not defined/],
    [conf('# A comment\nextend base'), 'skin.conf:2', /Did you mean "extends"/],
    [conf('extends = base'), 'skin.conf:1', /no "="/],
    [conf('extends'), 'skin.conf:1', /needs a value/],
    [conf('extends base\nextends default'), 'skin.conf:2', /one parent/],
    [conf('extends defualt'), 'skin.conf:1', /Did you mean "default".*skins\/defualt/s],
    [conf('extends /absent/skin'), 'skin.conf:1', /node_modules\/absent\/skins\/skin/],
    [conf('asset a.js /absent/a.js'), 'skin.conf:1', /Is the package installed/],
    [{ ...conf('extends b'), 'skins/b/skin.conf': '\nextends top' }, 'b/skin.conf:2', /cycle: top > b > top/],
  ];
  for (const [files, place, message] of cases) {
    test(`${place} ${message.source}`, () =>
      assert.rejects(draw(files), (error) => {
        assert.ok(error instanceof SkinError, error);
        assert.match(error.message, message);
        assert.ok([error.file, error.line].filter(Boolean).join(':').endsWith(place), error.message);
        assert.ok(error.message.includes(`${place}: `), error.message);
        return true;
      }));
  }
});
