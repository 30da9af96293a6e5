import type { ViewPort } from '../../stack/viewport.ts';
import { Screen } from '../screen.ts';

/** Gives safe HTML, or undefined for a text that is too large to format. */
export type FormatMarkdown = (text: string) => string | undefined;

/** Loads the parser, which no list needs. Headings will stand below that of the screen around `viewport`. */
export async function loadMarkdown(viewport: ViewPort, inForm = false): Promise<FormatMarkdown> {
  const { renderMarkdown } = await import('./render.ts');
  let screen: ViewPort | undefined = viewport;
  while (screen && !(screen instanceof Screen)) screen = screen.parent;
  const headingLevel = (screen?.headingLevel ?? 1) + 1;
  return (text) => renderMarkdown(text, { headingLevel, inForm });
}
