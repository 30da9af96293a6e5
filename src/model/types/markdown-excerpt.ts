import type { Field } from '../field.ts';

const MOST_CHARACTERS = 400;

/** In order: a mark, and what stands in its place. The start of a text may end in the middle of a link. */
const MARKS: readonly (readonly [RegExp, string])[] = [
  [/^ *(```|~~~).*$|^[-=*_|: ]{3,}$|^ *\[[^\]\n]+\]: .*$/gm, ''],
  [/^[ \t>]*(#{1,6} +|[-*+] +)?/gm, ''],
  [/(?<!\\)!?\[([^\][]*)\](?:\((?:[^()]|\([^()]*\))*(?:\)|$)|\[[^\]]*\])/g, '$1'],
  [/<(https?:[^\s>]+)>/g, '$1'],
  [/(?<!\\)(\*{1,3}|~~|`+)(?=[^\s*])(.*?[^\s\\])\1/g, '$2'],
  [/(?<![\p{L}\d\\])(_{1,3})(?=[^\s_])(.*?[^\s\\])\1(?![\p{L}\d])/gu, '$2'],
  [/^\||\| *$/gm, ''],
  [/\\([!-/:-@[-`{-~])/g, '$1'],
  [/\s+/g, ' '],
];

/** The start of a Markdown text as one plain line. It knows only the usual marks, so that lists need no parser. */
export function markdownExcerpt(text: string): string {
  const start = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS).toWellFormed()}…` : text;
  return MARKS.reduce((plain, [mark, replacement]) => plain.replace(mark, replacement), start).trim();
}

/** A field's text as part of a record's label, which is never formatted. */
export function inLabel({ type }: Field, text: string): string {
  return type.control === 'markdown' ? markdownExcerpt(text) : text;
}
