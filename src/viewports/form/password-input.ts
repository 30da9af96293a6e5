import { InputError } from '../../model/errors.ts';
import { Input } from './input.ts';
import type { Shown } from './shown.ts';
import type { Submitted } from './submitted.ts';

type Held = readonly [typed: string, repeated: string, until: number];

const HELD_FOR_MS = 60 * 60 * 1000;

/**
 * Never shows a password, neither the stored one nor one that was typed. Left empty, it changes nothing.
 * A wizard carries a typed one from step to step, encrypted and for a limited time.
 */
export class PasswordInput extends Input {
  #typed = '';
  #repeated = '';
  #held: string | undefined;
  #expired = false;

  /** For the control `controlName('held')`. A password that was refused is not carried on. */
  get held(): string | undefined {
    return this.errors.length === 0 ? this.#held : undefined;
  }

  override get text(): string {
    return '';
  }

  override get required(): boolean {
    return this.isNew && super.required;
  }

  override get help(): string | undefined {
    if (this.changed && !this.dropped) return this.context.t('steps.password_held');
    return super.help ?? (this.isNew ? undefined : this.context.t('form.password_kept'));
  }

  override get notice(): string | undefined {
    const said = this.#expired && this.errors.length > 0;
    return this.dropped && !said ? this.context.t('form.password_again') : undefined;
  }

  override get dropped(): boolean {
    return this.changed && (this.#expired || this.held === undefined);
  }

  override get changed(): boolean {
    return this.#typed !== '' || this.#repeated !== '' || this.#expired;
  }

  override get blank(): boolean {
    return !this.changed;
  }

  /** @internal */
  override get shown(): Shown {
    return { text: '', value: '' };
  }

  /** @internal */
  override receive(sent: Submitted): void {
    this.#typed = sent.text() ?? '';
    this.#repeated = this.options.confirm ? (sent.text('confirm') ?? '') : this.#typed;
    if (this.setup.scope.steps) this.#hold(sent.text('held'));
  }

  protected override parse(): unknown {
    if (this.#expired) throw new InputError(this.context.t('form.password_again'));
    if (this.#typed !== this.#repeated) throw new InputError(this.context.t('form.password_mismatch'));
    return super.parse(this.#typed);
  }

  #hold(earlier: string | undefined): void {
    const { scope, path } = this.setup;
    const place = `password ${path}`;
    if (this.changed) {
      this.#held = scope.seal.hide(place, [this.#typed, this.#repeated, Date.now() + HELD_FOR_MS] satisfies Held);
    } else if (earlier !== undefined) {
      const held = scope.seal.reveal<Held>(place, earlier);
      this.#held = earlier;
      if (held && Date.now() < held[2]) [this.#typed, this.#repeated] = held;
      else this.#expired = true;
    }
  }
}
