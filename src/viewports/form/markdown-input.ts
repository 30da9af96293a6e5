import { loadMarkdown } from '../markdown/load.ts';
import { Input } from './input.ts';
import type { Submitted } from './submitted.ts';

/** A text area with a Preview button. The server draws the preview, so it is just what readers will get. */
export class MarkdownInput extends Input {
  /** Its Preview button was pressed. */
  previewing = false;
  /** The text as safe HTML. Undefined unless it is previewed, and small enough to format. */
  markup: string | undefined;

  override async load(): Promise<void> {
    if (this.previewing) this.markup = (await loadMarkdown(this, true))(this.text);
  }

  protected override read(sent: Submitted): string | undefined {
    this.previewing = sent.has('preview');
    return super.read(sent);
  }

  /** @internal Two versions are merged from their source. */
  override conflictWith(current: unknown, message: string): void {
    super.conflictWith(current, message);
    if (this.theirs) this.theirs.layout = 'value/text';
  }
}
