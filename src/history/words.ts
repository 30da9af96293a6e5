/** A stretch of a changed text. A `gap` stands for unchanged words that are left out. */
export interface Words {
  readonly kind: 'same' | 'removed' | 'added' | 'gap';
  readonly text: string;
}

/** How many unchanged characters to show on each side of a change. */
const CONTEXT = 60;
const MAX_SHOWN = 2000;
/** The work grows with the square of the edits, and with the length. Past these, both texts are shown. */
const MAX_EDITS = 300;
const MAX_LENGTH = 200_000;

export function clipped(text: string): string {
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN).toWellFormed()}…` : text;
}

function unchanged(text: string, isFirst: boolean, isLast: boolean): Words[] {
  if (text.length <= 3 * CONTEXT) return [{ kind: 'same', text }];
  const start = isFirst ? '' : text.slice(0, CONTEXT).replace(/(?<=\s)\S*$/, '');
  const end = isLast ? '' : text.slice(-CONTEXT).replace(/^\S*(?=\s)/, '');
  return [
    { kind: 'same', text: start.toWellFormed() },
    { kind: 'gap', text: '…' },
    { kind: 'same', text: end.toWellFormed() },
  ];
}

/** The words that differ, amid a few that do not. Undefined where the texts are too long or too unlike. */
export async function changedWords(before: string, after: string): Promise<Words[] | undefined> {
  if (before.length + after.length > MAX_LENGTH) return undefined;
  const { diffWordsWithSpace } = await import('diff');
  const parts = diffWordsWithSpace(before, after, { maxEditLength: MAX_EDITS });
  return parts?.flatMap(({ value, added, removed }, index): Words[] => {
    if (added || removed) return [{ kind: added ? 'added' : 'removed', text: clipped(value) }];
    return unchanged(value, index === 0, index === parts.length - 1);
  });
}
