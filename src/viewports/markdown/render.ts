import MarkdownIt, { type Token } from 'markdown-it';
import { safeUri } from '../safe-uri.ts';

export interface MarkdownPlace {
  /** The level of the text's highest headings. */
  readonly headingLevel: number;
  /** Following a link must not leave the page, which holds unsaved work. */
  readonly inForm?: boolean;
}

/** Formatting holds up the whole process, so a longer text is drawn as it was typed. */
const MOST_CHARACTERS = 200_000;
/** Each use of a reference repeats its address, so a short text could make a huge page. */
const MOST_LINK_CHARACTERS = 1_000_000;

const markdown = new MarkdownIt({ html: false, breaks: true, linkify: true });
markdown.validateLink = (uri) => safeUri(uri) !== undefined;

/** Keeps the text's own outline, below the page's heading and with no level left out. */
function placeHeadings(tokens: readonly Token[], highest: number): void {
  let above: string[] = [];
  for (const token of tokens) {
    if (token.type === 'heading_open') above = [...above.filter((tag) => tag < token.tag), token.tag];
    if (token.type.startsWith('heading_')) token.tag = `h${Math.min(highest + above.length - 1, 6)}`;
  }
}

/** A `style` would be blocked by the Content-Security-Policy. A table may scroll, so it must be reachable by keyboard. */
function adjustBlock(token: Token): void {
  const style = token.attrGet('style');
  if (style !== null) token.attrs = [['data-align', String(style).replace('text-align:', '')]];
  if (token.type === 'table_open') token.attrSet('tabindex', '0');
}

function tokenOf(type: string, tag: string, nesting: 1 | 0 | -1, members: Partial<Token> = {}): Token {
  return Object.assign(new MarkdownIt.Token(type, tag, nesting), members);
}

/** An image would make each reader's browser call an address of the writer's choice, so it becomes a link. */
function withoutImages(inline: readonly Token[]): Token[] {
  let inLink = false;
  return inline.flatMap((token) => {
    if (token.type.startsWith('link_')) inLink = token.nesting === 1;
    if (token.type !== 'image') return token;
    const uri = String(token.attrGet('src'));
    const text = tokenOf('text', '', 0, { content: token.content || uri });
    if (inLink) return text;
    return [tokenOf('link_open', 'a', 1, { attrs: [['href', uri]] }), text, tokenOf('link_close', 'a', -1)];
  });
}

/** HTML that is safe whoever wrote the text. Undefined if the text is too large to format. */
export function renderMarkdown(text: string, { headingLevel, inForm }: MarkdownPlace): string | undefined {
  if (text.length > MOST_CHARACTERS) return undefined;
  const tokens = markdown.parse(text, {});
  let linked = 0;
  placeHeadings(tokens, headingLevel);
  for (const token of tokens) {
    adjustBlock(token);
    token.children &&= withoutImages(token.children);
    for (const link of token.children?.filter(({ type }) => type === 'link_open') ?? []) {
      linked += (link.attrs ?? []).reduce((sum, [, value]) => sum + String(value).length, 0);
      link.attrSet('rel', 'nofollow ugc noopener');
      if (inForm) link.attrSet('target', '_blank');
    }
  }
  return linked > MOST_LINK_CHARACTERS ? undefined : markdown.renderer.render(tokens, markdown.options, {});
}
