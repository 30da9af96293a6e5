import { RelatedChanges, type SeenRecord } from '../../input/draft.ts';
import type { Stored } from '../../input/stored.ts';
import { LinksInput } from './links-input.ts';
import { RowsInput } from './rows-input.ts';
import type { FormPlace } from './scope.ts';
import type { Shown } from './shown.ts';
import { type Submitted, stepInto } from './submitted.ts';

const PICKER = 'existing';

/** Adds links to records that exist. They become rows once the form has been saved. */
class Picker extends LinksInput {
  override get required(): boolean {
    return false;
  }

  /** The rows have an Add button. */
  override get newUri(): undefined {
    return undefined;
  }
}

/** The records of a many-to-many relation, as rows. Others may share them, so to remove a row only unlinks it. */
export class LinkedRowsInput extends RowsInput {
  static override layout = 'form/linked_rows';
  readonly picker: LinksInput = this.#addPicker();

  override get canRemove(): boolean {
    return !this.field.options.addOnly;
  }

  override get changed(): boolean {
    return super.changed || this.picker.changed;
  }

  override get blank(): boolean {
    return super.blank && this.picker.blank;
  }

  /** A link is part of the record on the relation's owning side. */
  protected override mayRemove(refused: Stored['refused']): boolean {
    return this.canRemove && (this.field.relation?.owner === true || !refused?.includes('update'));
  }

  /** @internal */
  override receive(sent: Submitted, shown: Shown): void {
    super.receive(sent, shown);
    this.picker.receive(sent.at(PICKER), { text: '', value: '' });
  }

  /** @internal */
  override suggest(segments: readonly string[]): void {
    this.picker.suggest(segments);
  }

  /** @internal */
  override async gather(): Promise<RelatedChanges<FormPlace> | undefined> {
    const [rows, picked] = [await super.gather(), await this.picker.gather()];
    if (!rows) return undefined;
    const changes = new RelatedChanges<FormPlace>();
    changes.add.push(...rows.add, ...(picked?.add ?? []));
    changes.update.push(...rows.update);
    changes.remove.push(...rows.remove.map(linkOf));
    return changes;
  }

  /** @internal */
  override seenBehind(): SeenRecord<FormPlace>[] | undefined {
    return super.seenBehind()?.map(linkOf);
  }

  #addPicker(): LinksInput {
    const { scope, plan, path, isNew } = this.setup;
    const options = { label: 'form.link_existing', help: '' };
    const setup = { scope, isNew, plan: { ...plan, options, nested: undefined }, path: stepInto(path, PICKER) };
    return this.addChild('picker', new Picker({ ...setup, stored: undefined }));
  }
}

/** The record itself stays, so what someone else has changed in it is no conflict. */
function linkOf({ key, place }: SeenRecord<FormPlace>): SeenRecord<FormPlace> {
  return { key, place };
}
