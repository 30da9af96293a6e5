// Reads the code of a page of the manual, for the tests that run it and the pictures that show it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface CodeBlock {
  /** The `##` heading that it stands under. */
  readonly section: string;
  /** The file that is named in bold on the line before it. */
  readonly file: string | undefined;
  readonly language: string;
  readonly text: string;
}

const HEADING_OR_BLOCK = /^## ([^\n]*)|(?:^\*\*`([^`]+)`\*\*\n\n)?^```(\w*)\n(.*?)^```$/gms;

/** The code blocks of a page, such as `guides/branding.md`. */
export function codeBlocks(page: string): CodeBlock[] {
  const markdown = readFileSync(join(import.meta.dirname, '../../docs', page), 'utf8');
  const blocks: CodeBlock[] = [];
  let section = '';
  for (const [, heading, file, language = '', text = ''] of markdown.matchAll(HEADING_OR_BLOCK)) {
    if (heading === undefined) blocks.push({ section, file, language, text });
    else section = heading;
  }
  return blocks;
}

/** The text of each block in that language. */
export function codeIn(page: string, language: string): string[] {
  return codeBlocks(page).flatMap((block) => (block.language === language ? block.text : []));
}

/** The arguments of each `npx viewstack` command. */
export function commandsIn(blocks: readonly CodeBlock[]): string[][] {
  const lines = blocks.flatMap(({ language, text }) => (language === 'sh' ? text.split('\n') : []));
  return lines.filter((line) => line.startsWith('npx viewstack ')).map((line) => line.split(' ').slice(2));
}

/** A diff has no line numbers: each of its paragraphs must fit exactly one place. */
function patched(path: string, diff: string): string {
  let text = readFileSync(path, 'utf8');
  for (const hunk of diff.trimEnd().split('\n\n')) {
    const without = (sign: string): string =>
      hunk
        .split('\n')
        .flatMap((line) => (line.startsWith(sign) ? [] : `${line.slice(1)}\n`))
        .join('');
    const around = text.split(without('+'));
    if (around.length !== 2) throw new Error(`This fits ${around.length - 1} places in ${path}:\n${hunk}`);
    text = around.join(without('-'));
  }
  return text;
}

/** Does what a reader would: writes each block that names a file, or changes the file if the block is a diff. */
export function writeBlocks(folder: string, blocks: readonly CodeBlock[]): void {
  for (const { file, language, text } of blocks) {
    if (file === undefined) continue;
    const path = join(folder, file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, language === 'diff' ? patched(path, text) : text);
  }
}
