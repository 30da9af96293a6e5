import { InputError } from '../../model/errors.ts';
import type { Field } from '../../model/field.ts';
import type { Input } from './input.ts';
import { asSent } from './shown.ts';
import type { Submitted } from './submitted.ts';

/** Whether the option `confirm` gives this field a `Repetition`. A password's input has a second box of its own. */
export function isRepeatable({ relation, type }: Field): boolean {
  return !relation && ['text', 'email', 'url'].includes(type.control ?? 'text');
}

/** The second box of a text that must be typed twice. It starts empty, and may stay so while the text is unchanged. */
export class Repetition {
  text = '';
  readonly #input: Input;

  constructor(input: Input) {
    this.#input = input;
  }

  /** It holds something else than the first box, so the form has to judge the two. */
  get differs(): boolean {
    return this.text !== '' && this.text !== this.#input.text;
  }

  receive(sent: Submitted): void {
    this.text = asSent(sent.text('confirm') ?? '');
  }

  check(): void {
    const { changed, text, context } = this.#input;
    if (!changed || text === this.text) return;
    throw new InputError(context.t(this.text === '' ? 'form.not_repeated' : 'form.password_mismatch'));
  }
}
