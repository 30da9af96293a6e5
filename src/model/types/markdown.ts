import { fieldType } from './define.ts';
import { text } from './text.ts';

/** Stored, exported and compared as it was typed. Only its layouts format it. */
export const markdown = fieldType({ name: 'markdown', parent: text, control: 'markdown', hint: 'form.markdown_hint' });
