import { RelatedChanges, type SeenRecord } from '../../input/draft.ts';
import type { Matches, Option, RelatedOptions } from '../../input/related-options.ts';
import { referencesIn } from '../../input/stored.ts';
import { InputError } from '../../model/errors.ts';
import type { Key } from '../../model/record.ts';
import type { FieldBlock } from './block.ts';
import { Input } from './input.ts';
import { NewRecord } from './new-record.ts';
import { optionsOfRelation } from './relation-input.ts';
import type { FormPlace } from './scope.ts';
import type { Shown } from './shown.ts';
import { encodeStep, type Submitted, stepInto } from './submitted.ts';

export interface LinkOption extends Option {
  readonly checked: boolean;
  /** The link cannot be removed. */
  readonly locked: boolean;
  /** The fields of the link row. */
  readonly block: FieldBlock | undefined;
}

/**
 * Ticks the records of a many-to-many relation. It sends only the difference from the links that it showed,
 * so those that someone else made or removed meanwhile stay that way.
 */
export class LinksInput extends Input {
  static override layout = 'form/links';
  items: readonly LinkOption[] = [];
  /** Names for new records. */
  names: readonly string[] = [];
  /** What is in its text box. */
  typed = '';
  /** What the Search button was pressed for. */
  searched: string | undefined;
  matches: Matches | undefined;
  readonly #newRecord = new NewRecord(this, optionsOfRelation(this.setup.plan));
  readonly #stored = this.setup.stored?.related.get(this.field.name);
  readonly #blocks = new Map<string, FieldBlock>();
  #linked = new Set(this.#stored?.rows.keys());
  #ticked = new Set(this.#linked);

  get #related(): RelatedOptions {
    return this.dependence?.related ?? optionsOfRelation(this.setup.plan);
  }

  get searches(): boolean {
    return this.#related.all === undefined;
  }

  /** The form for a new record of its kind, if the caller may open one. */
  get newUri(): string | undefined {
    return this.#newRecord.uri;
  }

  get allowsNew(): boolean {
    return this.field.options.allowNew === true;
  }

  get lookup(): Readonly<Record<string, string>> {
    return this.setup.scope.lookupOf(this);
  }

  override get help(): string | undefined {
    return this.#newRecord.before(super.help);
  }

  override get notice(): string | undefined {
    return this.#stored?.cut ? this.context.t('form.too_many_stored') : super.notice;
  }

  /** Records that are not ticked, although something was entered for their link. */
  get #forgotten(): string[] {
    const unticked = [...this.#blocks].filter(([segment]) => !this.#ticked.has(segment) && !this.#linked.has(segment));
    return unticked.flatMap(([segment, block]) => (block.changed ? segment : []));
  }

  override get changed(): boolean {
    const relinked = this.#ticked.symmetricDifference(this.#linked).size > 0;
    const edited = [...this.#ticked].some((segment) => this.#blocks.get(segment)?.changed);
    return relinked || edited || this.#forgotten.length > 0 || this.names.length > 0 || this.typed !== '';
  }

  override get blank(): boolean {
    return this.#ticked.size === 0 && this.names.length === 0 && this.typed === '';
  }

  /** @internal */
  override get shown(): Shown {
    return { text: [...this.#linked].join(' '), value: '' };
  }

  /** @internal */
  override get chosen(): readonly string[] {
    return [...(this.field.options.addOnly ? this.#ticked.difference(this.#linked) : this.#ticked)];
  }

  /** @internal */
  override drop(unfit: readonly string[]): void {
    for (const segment of unfit) this.#ticked.delete(segment);
  }

  override async load(): Promise<void> {
    await this.#related.load();
    const created = this.#newRecord.take();
    if (created !== undefined) this.#ticked.add(created);
    if (this.searched !== undefined) this.matches = await this.#related.search(this.searched);
    const listed = (this.#related.all ?? []).map(({ value }) => value);
    const found = (this.matches?.options ?? []).map(({ value }) => value);
    this.items = [...new Set([...listed, ...this.#linked, ...this.#ticked, ...this.#forgotten, ...found])].map(
      (segment) => ({
        ...this.#related.option(segment),
        checked: this.#ticked.has(segment),
        locked: this.field.options.addOnly === true && this.#linked.has(segment),
        block: this.#blocks.get(segment) ?? this.#addBlock(segment),
      }),
    );
  }

  /** @internal */
  override receive(sent: Submitted, shown: Shown): void {
    if (!sent.has('links')) return;
    const linked = new Set(shown.text.split(' ').filter(Boolean));
    const ticked = new Set([...(this.field.options.addOnly ? linked : []), ...sent.texts()]);
    const names = this.allowsNew ? [...new Set(sent.texts('new').map((name) => name.trim()))].filter(Boolean) : [];
    if (ticked.difference(linked).size + names.length > this.context.limits.childRows) {
      this.setup.scope.overLimit.push(this.setup.path);
      return;
    }
    [this.#linked, this.#ticked, this.names] = [linked, ticked, names];
    this.#newRecord.receive(sent);
    this.typed = sent.text('search')?.trim() ?? '';
    if (sent.has('find')) {
      [this.searched, this.typed] = [this.typed, ''];
      this.setup.scope.focus = this;
    }
    for (const segment of new Set([...ticked, ...linked, ...sent.texts('listed')])) {
      if (this.#related.target.parseKey(segment) === undefined) throw sent.malformed('that is not a key');
      this.#related.noteSent(segment);
      if (sent.at(segment).has('shown')) this.#addBlock(segment, sent.at(segment));
    }
  }

  /** @internal */
  override suggest(segments: readonly string[]): void {
    for (const segment of segments) {
      if (this.#related.target.parseKey(segment) === undefined) continue;
      this.#ticked.add(segment);
      this.#related.noteSent(segment);
    }
  }

  /** @internal */
  override startBlock(segment: string): FieldBlock | undefined {
    return this.#addBlock(segment);
  }

  /** @internal */
  override async gather(): Promise<RelatedChanges<FormPlace> | undefined> {
    if (this.typed !== '') {
      const found = await this.#related.named(this.typed);
      if (found) this.#ticked.add(found.value);
      else if (this.allowsNew) this.names = [...new Set([...this.names, this.typed])];
      else this.searched = this.typed;
      this.typed = '';
      if (!found && !this.allowsNew) throw new InputError(this.context.t('form.tick_match', { text: this.searched }));
    }
    if (!this.changed) return undefined;
    const [forgotten] = this.#forgotten;
    if (forgotten !== undefined) {
      await this.#related.load();
      throw new InputError(this.context.t('form.tick_link', { label: this.#related.option(forgotten).label }));
    }
    const changes = new RelatedChanges<FormPlace>();
    for (const segment of this.#ticked) {
      const [key, block] = [this.#keyOf(segment), this.#blocks.get(segment)];
      if (this.#linked.has(segment)) {
        if (block?.changed) changes.update.push({ key, draft: block.draft() });
      } else if (block && this.#stored?.rows.get(segment)) {
        // Someone else has made this link meanwhile, so its values are theirs until this person has seen them.
        changes.update.push({ key, draft: block.draft({ madeMeanwhile: true }) });
      } else changes.add.push({ key, draft: block?.draft() });
    }
    for (const name of this.names) changes.add.push({ name });
    for (const seen of this.#seen(this.#linked.difference(this.#ticked))) changes.remove.push(seen);
    return changes;
  }

  /** @internal */
  override seenBehind(): SeenRecord<FormPlace>[] | undefined {
    return this.#stored?.cut ? undefined : this.#seen(this.#linked);
  }

  /** @internal Shows the links that someone else has made, so that they count as seen. */
  override conflictWith(added: unknown, message: string): void {
    this.errors.push(message);
    for (const reference of referencesIn(added)) {
      this.#linked.add(reference.segment);
      this.#ticked.add(reference.segment);
      this.#related.noteStored(reference);
      // It was drawn for a link still to be made.
      this.#blocks.delete(reference.segment);
    }
  }

  #seen(segments: ReadonlySet<string>): SeenRecord<FormPlace>[] {
    return [...segments].map((segment) => {
      const key = this.#keyOf(segment);
      return this.#blocks.get(segment)?.seen(key) ?? { key };
    });
  }

  #keyOf(segment: string): Key {
    return this.#related.target.parseKey(segment) ?? segment;
  }

  #addBlock(segment: string, sent?: Submitted): FieldBlock | undefined {
    const { plan, scope, path } = this.setup;
    if (!plan.nested) return undefined;
    const stored = this.#linked.has(segment) ? this.#stored?.rows.get(segment) : undefined;
    const { from = '', to = '' } = this.field.relation?.pivot ?? {};
    const preset = { ...this.field.options.link?.values, [from]: this.record?.key, [to]: this.#keyOf(segment) };
    const block = scope.createBlock({
      plan: plan.nested,
      path: stepInto(path, segment),
      sent,
      find: () => stored,
      preset,
    });
    const name = `link_${encodeStep(segment)}`;
    this.#blocks.set(segment, this.addChild(this.child(name) ? `made_${name}` : name, block));
    if (sent) block.receive(sent);
    return block;
  }
}
