import assert from 'node:assert/strict';
import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { test } from 'node:test';
import MarkdownIt from 'markdown-it';

const project = join(import.meta.dirname, '../..');
const read = (path) => readFileSync(join(project, path), 'utf8');
const filesLike = (...patterns) => globSync(patterns, { cwd: project });
const markdown = new MarkdownIt();

/** The anchors that GitHub gives these headings. A repeated one gets a number. */
function anchorsOf(headings) {
  const anchors = headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return anchors.map((anchor, at) => {
    const earlier = anchors.slice(0, at).filter((other) => other === anchor).length;
    return earlier > 0 ? `${anchor}-${earlier}` : anchor;
  });
}

function parse(path) {
  const tokens = markdown.parse(read(path), {});
  const headings = tokens
    .filter((_, at) => tokens[at - 1]?.type === 'heading_open')
    .map(({ children }) => children.map(({ content }) => content).join(''));
  const links = tokens
    .flatMap(({ children }) => children ?? [])
    .map((token) => token.attrGet('href') ?? token.attrGet('src'))
    .filter((uri) => uri && !/^https?:/.test(uri))
    .map((uri) => {
      const [file, anchor] = decodeURI(uri).split('#');
      return { uri, anchor, target: file ? join(dirname(path), file) : path };
    });
  return { anchors: anchorsOf(headings), links };
}

const pages = new Map(filesLike('README.md', 'docs/**/*.md').map((path) => [path, parse(path)]));
const targetsOf = ({ links }) => links.map(({ target }) => target);

test('every link and picture of the manual leads to a file, and to a heading of it', () => {
  const leadsSomewhere = ({ target, anchor }) =>
    anchor ? pages.get(target)?.anchors.includes(anchor) : existsSync(join(project, target));
  const broken = [...pages].flatMap(([path, { links }]) =>
    links.filter((link) => !leadsSomewhere(link)).map(({ uri }) => `${path}: ${uri}`),
  );
  assert.deepEqual(broken, []);
});

test('the index lists every page', () => {
  const index = join('docs', 'README.md');
  const listed = [index, 'README.md', ...targetsOf(pages.get(index))];
  assert.deepEqual(
    [...pages.keys()].filter((path) => !listed.includes(path)),
    [],
  );
});

test('every picture is shown on a page', () => {
  const shown = [...pages.values()].flatMap(targetsOf);
  assert.deepEqual(
    filesLike('docs/images/*').filter((path) => !shown.includes(path)),
    [],
  );
});

test('every page that a message, a comment or the starter names is in the manual', () => {
  const missing = filesLike('{src,example-app}/**/*.ts', 'share/starter/**/*.{ts,md}').flatMap((path) =>
    [...read(path).matchAll(/(?<![\w/.])(?:docs\/)?([a-z][a-z/-]*\.md)\b/g)]
      .map(([, page]) => join(project, 'docs', page))
      .filter((page) => !existsSync(page))
      .map((page) => `${path}: ${relative(project, page)}`),
  );
  assert.deepEqual(missing, []);
});
