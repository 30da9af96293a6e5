import type { Option } from '../../input/related-options.ts';
import { choiceText } from '../../model/types/enum.ts';
import { Input } from './input.ts';
import { asSent } from './shown.ts';
import type { Submitted } from './submitted.ts';

/** Offers a field's choices, as a select or as radio buttons. */
export class ChoiceInput extends Input {
  /** What is listed. It always has what the input holds, because a select would silently turn that into another. */
  get choices(): readonly Option[] {
    const { text, offered } = this;
    const has = (value: string): boolean => offered.some((option) => option.value === value);
    const mayBeEmpty = text === '' || !this.field.required || this.setup.plan.inNestedRecord;
    // A stored choice is offered only as long as what it depends on is as stored.
    const stored = this.dependence?.controllers.some(({ changed }) => changed) ? '' : asSent(this.format(this.value));
    const kept = new Set(
      [text, this.isNew && this.dependence ? '' : stored].filter((value) => value !== '' && !has(value)),
    );
    return [
      ...(mayBeEmpty && !has('') ? [{ value: '', label: this.context.t(this.emptyLabel) }] : []),
      ...[...kept].map((value) => this.unlisted(value)),
      ...offered,
    ];
  }

  get asRadios(): boolean {
    return this.options.control === 'radio';
  }

  protected get offered(): readonly Option[] {
    const fitting = this.dependence?.values?.map((value) => asSent(String(value)));
    return fitting ? this.#all.filter(({ value }) => fitting.includes(value)) : this.#all;
  }

  get #all(): readonly Option[] {
    const { locale } = this.context;
    const choices = this.field.choices ?? [];
    return choices.map((choice) => ({ value: asSent(String(choice.value)), label: choiceText(choice, locale) }));
  }

  protected get emptyLabel(): string {
    return this.required ? 'form.choose' : 'form.none';
  }

  /** The option for a value that is not among those offered. */
  protected unlisted(value: string): Option {
    return this.#all.find((option) => option.value === value) ?? { value, label: value };
  }

  override get blank(): boolean {
    return this.text === '' && !this.field.choices?.some(({ value }) => value === '');
  }

  /** @internal */
  override gather(): unknown {
    // "None" in place of a default was chosen, and not just left blank.
    return this.blank && this.changed ? null : super.gather();
  }
}

/** A checkbox, or a select where the field may be NULL or holds something that is neither true nor false. */
export class BooleanInput extends ChoiceInput {
  get isCheckbox(): boolean {
    return !this.field.nullable && (this.text === 'true' || this.text === 'false');
  }

  override get asRadios(): boolean {
    return super.asRadios && !this.isCheckbox;
  }

  /** A checkbox always has an answer. */
  override get required(): boolean {
    return !this.isCheckbox && super.required;
  }

  override get blank(): boolean {
    return this.isCheckbox ? this.text === 'false' : super.blank;
  }

  protected override get offered(): readonly Option[] {
    const { t } = this.context;
    return [
      { value: 'true', label: t('types.yes') },
      { value: 'false', label: t('types.no') },
    ];
  }

  protected override get emptyLabel(): string {
    return 'form.not_set';
  }

  protected override format(value: unknown): string {
    return super.format(value ?? (this.field.nullable ? null : false));
  }

  /** A browser leaves an unticked box out, so a hidden control tells that from a field that was not in the page. */
  protected override read(sent: Submitted): string | undefined {
    return sent.text() ?? (sent.has('checkbox') ? 'false' : undefined);
  }

  /** @internal */
  override gather(): unknown {
    return this.isCheckbox ? this.parse(this.text) : super.gather();
  }
}
