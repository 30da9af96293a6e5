import type { FieldPlan } from '../../input/plan.ts';
import type { Matches, Option, RelatedOptions } from '../../input/related-options.ts';
import { InputError } from '../../model/errors.ts';
import { formatKey } from '../../model/key.ts';
import type { Reference } from '../../model/record.ts';
import { isKey } from '../../model/write/shapes.ts';
import { ChoiceInput } from './choice-inputs.ts';
import { NewRecord } from './new-record.ts';
import { asSent } from './shown.ts';
import type { Submitted } from './submitted.ts';

export function optionsOfRelation({ related, field }: FieldPlan): RelatedOptions {
  if (!related) throw new Error(`${field.owner}.${field.name} is not a relation that is chosen from a list.`);
  return related;
}

/** Chooses one related record: from a list where there are few, and by a search where there are many. */
export class RelationInput extends ChoiceInput {
  /** Text that is not yet a record: what to search for, or the name of a new one. */
  typed: string | undefined;
  matches: Matches | undefined;
  readonly #newRecord = new NewRecord(this, optionsOfRelation(this.setup.plan));
  #finding = false;

  get #related(): RelatedOptions {
    return this.dependence?.related ?? optionsOfRelation(this.setup.plan);
  }

  get searches(): boolean {
    return this.#related.all === undefined;
  }

  override get asRadios(): boolean {
    return super.asRadios && !this.searches;
  }

  /** The form for a new record of its kind, if the caller may open one. */
  get newUri(): string | undefined {
    return this.#newRecord.uri;
  }

  get allowsNew(): boolean {
    return this.field.options.allowNew === true;
  }

  /** The label of the chosen record, as a one-line control holds it. While the search box has it, the choice stands. */
  get chosenLabel(): string {
    return this.text === '' ? '' : asSent(this.#related.option(this.text).label).replaceAll('\n', ' ');
  }

  /** The attributes by which a script finds its options. */
  get lookup(): Readonly<Record<string, string>> {
    return this.setup.scope.lookupOf(this);
  }

  override get help(): string | undefined {
    const standing = super.help ?? (this.allowsNew && this.searches ? this.context.t('form.may_be_new') : undefined);
    return this.#newRecord.before(standing);
  }

  override get changed(): boolean {
    return this.typed !== undefined || super.changed;
  }

  override get blank(): boolean {
    return this.typed === undefined && this.text === '';
  }

  override async load(): Promise<void> {
    await this.#related.readValues();
    if (this.isNew && this.text !== '') this.#related.noteSent(this.text);
    await this.#related.load();
    // A link may have named the record by its key, where its option has another value.
    const segment = this.isNew && this.text !== '' ? this.#related.segmentOf(this.text) : undefined;
    if (segment !== undefined && this.#related.valueFor(segment) !== this.text) this.#choose(segment);
    const created = this.#newRecord.take();
    if (created !== undefined) {
      this.typed = undefined;
      this.#choose(created);
    }
    if (this.searches && (this.#finding || this.typed !== undefined)) {
      this.matches = await this.#related.search(this.typed ?? this.chosenLabel);
    }
  }

  #choose(segment: string): void {
    this.suggest([this.#related.valueFor(segment)]);
  }

  protected override get offered(): readonly Option[] {
    return this.#related.all ?? [];
  }

  protected override unlisted(value: string): Option {
    return this.#related.option(value);
  }

  /** A column's default is a bare key. */
  protected override format(value: unknown): string {
    const segment = isKey(value) ? formatKey(value) : super.format(value);
    return segment === '' ? '' : this.#related.valueFor(segment);
  }

  protected override read(sent: Submitted): string | undefined {
    this.#newRecord.receive(sent);
    this.#finding = sent.has('find');
    if (this.#finding) this.setup.scope.focus = this;
    const search = sent.text('search');
    let segment = this.#finding ? undefined : sent.text('pick');
    if (segment === undefined) {
      const edited = search !== undefined && search !== sent.text('label');
      this.typed = (edited ? search : sent.text('new'))?.trim() || undefined;
      segment = edited ? '' : (sent.text() ?? (this.typed && ''));
    }
    if (segment) this.#related.noteSent(segment);
    return segment;
  }

  protected override parse(text: string): unknown {
    const segment = this.#related.segmentOf(text);
    if (segment === undefined) throw new InputError(this.context.t('write.not_a_choice'));
    return { key: (super.parse(segment) as Reference).key };
  }

  /** @internal */
  override async gather(): Promise<unknown> {
    await this.#related.readValues();
    if (this.typed === undefined) return super.gather();
    const found = await this.#related.named(this.typed);
    if (found) return this.parse(found.value);
    if (this.allowsNew) return { name: this.typed };
    const { options } = await this.#related.search(this.typed);
    throw new InputError(
      this.context.t(options.length > 0 ? 'form.pick_match' : 'form.no_matches', { text: this.typed }),
    );
  }
}
