import type { SeenRecord } from '../../input/draft.ts';
import type { FieldPlan } from '../../input/plan.ts';
import type { Stored } from '../../input/stored.ts';
import type { Field } from '../../model/field.ts';
import { fingerprint } from '../../model/fingerprint.ts';
import type { Locale } from '../../model/locale/locale.ts';
import type { ModelObject } from '../../model/record.ts';
import { editValue } from '../../model/types/values.ts';
import { ViewPort, type ViewPortOptions } from '../../stack/viewport.ts';
import { FieldView } from '../field-view.ts';
import { layoutsOfType } from '../type-layouts.ts';
import type { FieldBlock } from './block.ts';
import type { Dependence } from './dependence.ts';
import { nativeControl } from './native-controls.ts';
import type { InputOptions } from './options.ts';
import { isRepeatable, Repetition } from './repetition.ts';
import type { FormPlace, FormScope } from './scope.ts';
import { asSent, hashText, type Shown } from './shown.ts';
import { partOf, type Submitted } from './submitted.ts';

/** What a form gives to the constructor of an input. A subclass passes it on. */
export interface InputSetup extends ViewPortOptions {
  /** @internal */
  readonly scope: FormScope;
  /** @internal */
  readonly plan: FieldPlan;
  /** @internal */
  readonly path: string;
  /** @internal */
  readonly stored: Stored | undefined;
  /** @internal */
  readonly isNew: boolean;
}

/**
 * Edits one field as text. A subclass can change how a value becomes text (`format`), how its controls become
 * text (`read`), and how text becomes a value (`parse`). The form sees to it that unchanged text writes nothing.
 *
 * @example
 * class UpperCase extends Input {
 *   protected override parse(text: string): unknown {
 *     return super.parse(text.toUpperCase());
 *   }
 * }
 * crud(model.Book, { form: { fieldOptions: { code: { viewport: UpperCase } } } });
 */
export class Input extends ViewPort {
  readonly field: Field;
  readonly options: InputOptions;
  /** The record as it is stored now. */
  readonly record: ModelObject | undefined;
  /** It belongs to a record that is being made, or to an action's own input. */
  readonly isNew: boolean;
  readonly errors: string[] = [];
  /** What someone else has saved meanwhile. */
  theirs: FieldView | undefined;
  /** @internal With `confirm`, its second box. */
  readonly repetition: Repetition | undefined;
  /** @internal Only for a dependent field. */
  dependence: Dependence | undefined;
  /** @internal This drawing has taken back a choice that no longer fits. */
  lostChoice = false;
  /** @internal */
  readonly setup: InputSetup;
  #sent: string | undefined;
  #initial: string | undefined;
  #shown: Shown | undefined;
  #id: string | undefined;

  constructor(setup: InputSetup) {
    const { field, options } = setup.plan;
    super({
      layoutArgs: setup.layoutArgs,
      layout: setup.layout ?? new.target.layout ?? layoutsOfType('input', field.type),
    });
    this.setup = setup;
    this.field = field;
    this.options = options;
    this.record = setup.stored?.record;
    this.isNew = setup.isNew;
    this.repetition = this.options.confirm && isRepeatable(field) ? new Repetition(this) : undefined;
  }

  /** The language and zone in which values are written and read. */
  get locale(): Locale {
    return this.setup.scope.locale;
  }

  /** The stored value, or for a new record the default. */
  get value(): unknown {
    return (this.isNew ? this.field.default : this.record?.values[this.field.name]) ?? null;
  }

  /** What its control holds: what was sent, else the value. */
  get text(): string {
    return this.#sent ?? this.#initialText();
  }

  get label(): string {
    const { locale } = this.setup.scope.context;
    const own = this.options.label ?? (this.record && this.field.options.labelFor?.(this.record));
    return own === undefined ? locale.fieldLabel(this.field) : locale.t(own);
  }

  get help(): string | undefined {
    const help = this.options.help ?? this.field.help;
    return help ? this.context.t(help) : undefined;
  }

  /** What the person must know about this drawing, such as that a password has to be typed again. */
  get notice(): string | undefined {
    return this.lostChoice ? this.context.t('dependent.lost_choice') : undefined;
  }

  /** It was sent something that no page can hold, and that the next save will lack unless it is given again. */
  get dropped(): boolean {
    return false;
  }

  get required(): boolean {
    const { field, dependence } = this;
    return (dependence ?? field).required && !(this.isNew ? field.hasDefault : field.options.ignoreIfEmpty);
  }

  /** False while its `when` rules it out. It is then drawn hidden, and so keeps what was typed. */
  get applies(): boolean {
    return this.dependence?.applies !== false || this.hasErrors;
  }

  /** @internal It has a message, or something inside it has. */
  get hasErrors(): boolean {
    return this.errors.length > 0 || this.parts.some((part) => 'hasErrors' in part && part.hasErrors === true);
  }

  /** @internal The choices that it holds, as text. */
  get chosen(): readonly string[] {
    return this.text === '' ? [] : [this.text];
  }

  /** The id of its main control. Its hint, its errors and other parts add `-hint`, `-error` and so on. */
  get id(): string {
    this.#id ??= `${this.domId}--input`;
    return this.#id;
  }

  /** The `type` of its `<input>`. It is `text` wherever a browser's own control would alter or refuse the text. */
  get controlType(): string {
    const native = nativeControl(this.field);
    return native && (this.text === '' || native.keeps(this.text)) ? native.type : 'text';
  }

  /** A one-line control would drop its line breaks. */
  get multiline(): boolean {
    return this.text.includes('\n');
  }

  get hasFocus(): boolean {
    return this.setup.scope.focus === this;
  }

  /** The name of its main control, or of a further one that `read` knows by that `part`. */
  controlName(part?: string): string {
    return this.setup.scope.nameOf(partOf(this.setup.path, part));
  }

  /** Whether the person has changed it since it was first drawn. */
  get changed(): boolean {
    if (this.repetition?.differs) return true;
    return this.#sent !== undefined && this.#hash(this.#sent) !== this.shown.text;
  }

  get blank(): boolean {
    return (this.field.type.textual ? this.text : this.text.trim()) === '';
  }

  /** The text for a value, which may be null. */
  protected format(value: unknown): string {
    return editValue(this.field, value, this.locale);
  }

  /** The text that its controls hold, or undefined if the POST does not have them. */
  protected read(sent: Submitted): string | undefined {
    return sent.text();
  }

  /** The value for text that is not blank. Throws an `InputError` that says what is wrong. */
  protected parse(text: string): unknown {
    return this.field.type.parse(text, this.field, this.locale);
  }

  /** @internal */
  get shown(): Shown {
    this.#shown ??= { text: this.#hash(this.#initialText()), value: this.isNew ? '' : fingerprint(this.value) };
    return this.#shown;
  }

  /** @internal Takes what a POST has for it. An input that the POST lacks stays as if newly drawn. */
  receive(sent: Submitted, shown: Shown): void {
    const text = this.read(sent);
    if (text === undefined) return;
    this.#sent = asSent(text);
    this.#shown = shown;
    this.repetition?.receive(sent);
  }

  /** @internal Starts a new record's input with text from a link, as if it had been typed. */
  suggest(texts: readonly string[]): void {
    this.#sent = asSent(texts.at(-1) ?? '');
  }

  /** @internal Takes back some of `chosen`. */
  drop(_unfit: readonly string[]): void {
    this.#sent = '';
  }

  /** @internal The same with a stored value. */
  startWith(value: unknown): void {
    this.#sent = asSent(this.format(value));
    if (!(value instanceof Date) || !this.field.type.holds(value)) return;
    // In the hour that is repeated, a time with no offset would mean the first.
    const { zone } = this.locale.formats;
    if (zone.instantsAt(zone.wallTime(value.getTime()))[0] !== value.getTime()) this.#sent = value.toISOString();
  }

  /** @internal Adds the block for a new record behind it, if it has such blocks. `segment` is that of a link's target. */
  startBlock(_segment: string): FieldBlock | undefined {
    return undefined;
  }

  /** @internal Its field's value, as `DraftField.read` gives it. */
  gather(): unknown {
    this.repetition?.check();
    if (this.blank) {
      // What is empty in the original must not turn into a default that the form did not show.
      if (this.isNew) return this.setup.scope.isCopy && this.changed ? null : undefined;
      return this.field.type.textual ? '' : null;
    }
    // A default that the type cannot read, such as 'infinity', is best left to the database.
    if (this.isNew && !this.changed && !this.field.type.holds(this.value)) return undefined;
    return this.parse(this.text);
  }

  /** @internal The records that it showed, for the removal of its own. Undefined if they may not have been all. */
  seenBehind(): SeenRecord<FormPlace>[] | undefined {
    return undefined;
  }

  /** @internal Shows what is stored now, and measures from it, so that saving again overwrites it. */
  conflictWith(current: unknown, message: string): void {
    this.errors.push(message);
    const text = asSent(this.format(current ?? null));
    // A removal conflicts over untouched fields too. If the row is then kept, their old text must not count as an edit.
    if (!this.changed) this.#sent = text;
    this.#shown = { text: this.#hash(text), value: fingerprint(current) };
    this.theirs ??= this.viewOf('theirs', current);
  }

  /** @internal A child that draws a value of this field. */
  viewOf(childName: string, value: unknown): FieldView {
    const { field, record = { key: [], segment: '', label: '' } } = this;
    const path = { path: field.name, through: [], field };
    const view = new FieldView({ collection: this.setup.plan.collection, path });
    return this.addChild(childName, view.show({ ...record, values: { ...this.record?.values, [field.name]: value } }));
  }

  #initialText(): string {
    this.#initial ??= asSent(this.format(this.value));
    return this.#initial;
  }

  #hash(text: string): string {
    return hashText(nativeControl(this.field)?.shortest?.(text) ?? text);
  }
}
