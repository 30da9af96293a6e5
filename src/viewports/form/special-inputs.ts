import { editValue } from '../../model/types/values.ts';
import type { FieldView } from '../field-view.ts';
import { Input } from './input.ts';
import type { Shown } from './shown.ts';
import type { Submitted } from './submitted.ts';

/** Shows a value that this form cannot change. */
export class ReadOnlyInput extends Input {
  static override layout = 'form/read_only';
  readonly view: FieldView = this.viewOf('view', this.value);
  override readonly repetition = undefined;

  override get required(): boolean {
    return false;
  }

  override get blank(): boolean {
    return true;
  }

  /** @internal */
  override get shown(): Shown {
    return { text: '', value: '' };
  }

  protected override read(): undefined {
    return undefined;
  }
}

/** Shows the start of a value that is too large to be sent back with the form. */
export class OversizedInput extends ReadOnlyInput {
  override get value(): string {
    const text = editValue(this.field, super.value, this.locale);
    return `${/^.{0,500}/su.exec(text)?.[0]}…`;
  }

  override get notice(): string {
    return this.context.t('form.oversized');
  }

  override get blank(): boolean {
    return false;
  }
}

/** `09:00-17:00` as two times. A stored value of another form is edited as text. */
export class TimeRangeInput extends Input {
  get ends(): readonly [string, string] | undefined {
    const match = /^(?:((?:[01]\d|2[0-3]):[0-5]\d)?-((?:[01]\d|2[0-3]):[0-5]\d)?)?$/.exec(this.text);
    return match && this.text !== '-' ? [match[1] ?? '', match[2] ?? ''] : undefined;
  }

  protected override read(sent: Submitted): string | undefined {
    if (!sent.has('from')) return sent.text();
    const text = `${sent.text('from')}-${sent.text('to') ?? ''}`;
    return text === '-' ? '' : text;
  }
}
