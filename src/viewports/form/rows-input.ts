import { RelatedChanges, type SeenRecord } from '../../input/draft.ts';
import { nestedOptions } from '../../input/plan.ts';
import { referencesIn, rowsIn, type Stored } from '../../input/stored.ts';
import { inverseRule } from '../../model/field.ts';
import { hasKeyLabel } from '../../model/key-label.ts';
import { canDetach } from '../../model/write/relations/nested-rows.ts';
import { nounParams } from '../noun.ts';
import type { BlockSetup, FieldBlock } from './block.ts';
import { Input } from './input.ts';
import { nestedOf } from './nested-input.ts';
import type { FormPlace } from './scope.ts';
import type { Shown } from './shown.ts';
import { type Submitted, stepInto } from './submitted.ts';

export interface FormRow {
  /** Names it in the form. It stays the same while other rows come and go, so none can take another's values. */
  readonly id: string;
  /** "Order line 2". */
  readonly label: string;
  /** Its record's label, unless that is only a key, which would read like the number of another row. */
  readonly name: string;
  readonly block: FieldBlock;
  readonly removable: boolean;
  /** A stored row that the next save will remove. */
  readonly removed: boolean;
  /** A new row that the person asked for with Add. */
  readonly added: boolean;
  /** Its Remove or Undo button was just pressed. */
  readonly hasFocus: boolean;
}

/** What a form notes of a relation that has more rows than it shows. */
const PARTIAL = 'partial';

/** Whether the next save makes or changes its record. Defaults count in a row that was asked for and needs no more. */
function isFilled({ block, added }: FormRow): boolean {
  return block.changed || (added && !block.blank && !block.inputs.some((input) => input.required && input.blank));
}

/** The records of a one-to-many relation, as rows. Rows that it did not show are left alone. */
export class RowsInput extends Input {
  static override layout = 'form/rows';
  readonly rows: FormRow[] = [];
  readonly #plan = nestedOf(this.setup.plan);
  readonly #stored = this.setup.stored?.related.get(this.field.name);
  #partial = this.#stored?.cut === true;
  #started = false;
  #adding = false;
  #nextId = 0;

  /** What one row is called. */
  get #noun(): string {
    return this.context.locale.collectionLabel(this.#plan.collection, 'singular');
  }

  /** "Add order line". */
  get addLabel(): string {
    return this.context.t('form.add_row', nounParams(this.#noun));
  }

  /** Stored rows are taken out by emptying their way back to the parent, or else by deleting them. */
  get #removal(): 'update' | 'delete' {
    const deletesOrphans = this.setup.plan.collection.definition.writer?.removesOrphans?.(this.field);
    return canDetach(this.field) && !deletesOrphans ? 'update' : 'delete';
  }

  /** Whether any stored row may be taken out. `removable` says it of one. */
  get canRemove(): boolean {
    if (this.#removal === 'update' && inverseRule(this.field, 'readOnly', this.context)) return false;
    return this.#plan.collection.actions[this.#removal]?.allowed(this.context) ?? false;
  }

  get canAdd(): boolean {
    const added = this.rows.filter(({ block }) => block.isNew).length;
    return (
      this.#plan.fields.some(({ creatable }) => creatable) &&
      added < (nestedOptions(this.field).maxNew ?? Number.POSITIVE_INFINITY) &&
      this.setup.scope.rows < this.context.limits.childRows
    );
  }

  override get notice(): string | undefined {
    const { t, limits } = this.context;
    if (this.#stored?.cut) return t('form.too_many_stored');
    return this.setup.scope.rows < limits.childRows ? undefined : t('form.too_many_rows', { count: limits.childRows });
  }

  override get changed(): boolean {
    return this.rows.some((row) => row.removed || isFilled(row));
  }

  override get blank(): boolean {
    return this.rows.every((row) => row.removed || (row.block.isNew && !isFilled(row)));
  }

  /** @internal */
  override get shown(): Shown {
    return { text: this.#partial ? PARTIAL : '', value: '' };
  }

  override load(): void {
    // Only now is the whole form known, whose rows all count towards the limit.
    if (this.#adding && this.canAdd) {
      this.setup.scope.focus = this.#addBlankRow(true).inputs.find(({ field }) => field.type.control !== 'hidden');
    }
    if (this.#started) return;
    this.#started = true;
    for (const stored of this.#stored?.rows.values() ?? []) this.#addRow(String(this.#nextId), { find: () => stored });
    const blankRows = this.options.nested?.blankRows ?? nestedOptions(this.field).blankRows ?? 0;
    for (let count = 0; count < blankRows && this.canAdd; count++) this.#addBlankRow(false);
  }

  /** @internal */
  override receive(sent: Submitted, shown: Shown): void {
    if (!sent.has('rows')) return;
    const { scope } = this.setup;
    const ids = sent.texts('row');
    if (scope.overLimit.length > 0 || scope.rows + ids.length > this.context.limits.childRows) {
      scope.overLimit.push(this.setup.path);
      return;
    }
    this.#started = true;
    this.#partial = shown.text === PARTIAL;
    scope.rows += ids.length;
    if (new Set(ids).size < ids.length || !ids.every((id) => /^(0|[1-9]\d{0,8})$/.test(id))) {
      throw sent.malformed('its rows are not numbered as they were drawn');
    }
    for (const id of ids) this.#receiveRow(id, sent.at(id));
    this.#adding = sent.has('add');
  }

  /** @internal */
  override startBlock(): FieldBlock {
    return this.#addBlankRow(true);
  }

  /** @internal */
  override gather(): RelatedChanges<FormPlace> | undefined | Promise<RelatedChanges<FormPlace> | undefined> {
    if (!this.changed) return undefined;
    const changes = new RelatedChanges<FormPlace>();
    for (const row of this.rows) {
      const { block, removed } = row;
      const { key } = block;
      if (key === undefined) {
        if (isFilled(row)) changes.add.push({ draft: block.draft() });
      } else if (removed) {
        // Someone else may have removed it first.
        if (block.record || this.#stored?.cut) changes.remove.push(block.seen(key));
      } else if (block.changed) changes.update.push({ key, place: block, draft: block.draft() });
    }
    return changes;
  }

  /** @internal */
  override seenBehind(): SeenRecord<FormPlace>[] | undefined {
    if (!this.#started || this.#partial) return undefined;
    return this.rows.flatMap(({ block }) => (block.key === undefined ? [] : block.seen(block.key)));
  }

  /** @internal Shows the rows that someone else has added, so that they count as seen. */
  override conflictWith(added: unknown, message: string): void {
    const { scope } = this.setup;
    const references = referencesIn(added);
    for (const { segment } of references) {
      const stored = this.#stored?.rows.get(segment);
      if (stored && scope.rows + rowsIn(stored) <= this.context.limits.childRows) {
        scope.rows += rowsIn(stored);
        this.#addRow(String(this.#nextId), { find: () => stored }).errors.push(this.context.t('form.row_added'));
      } else this.#partial = true;
    }
    if (this.#partial || references.length === 0) this.errors.push(message);
  }

  /** Whether one stored row may be taken out, given what the access rules refuse for its record. */
  protected mayRemove(refused: Stored['refused']): boolean {
    return this.canRemove && !refused?.includes(this.#removal);
  }

  #receiveRow(id: string, sent: Submitted): void {
    const { scope } = this.setup;
    const pressed = sent.has('remove') || sent.has('restore');
    const removed = sent.has('remove') || (sent.has('removed') && !sent.has('restore'));
    const find = (segment: string | undefined) => this.#stored?.rows.get(segment ?? '');
    const block = this.#addRow(id, { sent, find }, { removed, added: sent.has('added'), hasFocus: pressed });
    if (removed && block.isNew) {
      this.rows.pop();
      scope.rows--;
      scope.focus = this;
    } else block.receive(sent);
  }

  #addBlankRow(added: boolean): FieldBlock {
    this.setup.scope.rows++;
    return this.#addRow(String(this.#nextId), { find: () => undefined }, { removed: false, added, hasFocus: false });
  }

  #addRow(
    id: string,
    from: Pick<BlockSetup, 'sent' | 'find'>,
    state = { removed: false, added: false, hasFocus: false },
  ): FieldBlock {
    const label = this.context.t('form.row', { name: this.#noun, number: this.rows.length + 1 });
    const block = this.setup.scope.createBlock({
      ...from,
      plan: this.#plan,
      path: stepInto(this.setup.path, id),
      label,
    });
    this.#nextId = Math.max(this.#nextId, Number(id) + 1);
    const { record } = block;
    const refused = record && this.#stored?.rows.get(record.segment)?.refused;
    const named = record && !hasKeyLabel(this.#plan.collection, record, this.context.locale);
    this.rows.push({
      id,
      label,
      name: named ? record.label : label,
      removable: block.isNew || this.mayRemove(refused),
      block: this.addChild(`row_${id}`, block),
      ...state,
    });
    return block;
  }
}
