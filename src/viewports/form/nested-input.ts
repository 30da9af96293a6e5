import { RelatedChanges, type SeenRecord } from '../../input/draft.ts';
import { type BlockPlan, type FieldPlan, nestedOptions } from '../../input/plan.ts';
import type { FieldBlock } from './block.ts';
import { Input } from './input.ts';
import type { FormPlace } from './scope.ts';
import type { Submitted } from './submitted.ts';

export function nestedOf({ nested, field }: FieldPlan): BlockPlan {
  if (!nested) throw new Error(`${field.owner}.${field.name} is not a relation that is nested in its form.`);
  return nested;
}

/** The fields of one related record, which is made when they are filled. */
export class NestedInput extends Input {
  static override layout = 'form/nested';
  block: FieldBlock | undefined;

  override get changed(): boolean {
    return this.block?.changed ?? false;
  }

  override get blank(): boolean {
    return this.block?.blank ?? this.value === null;
  }

  override load(): void {
    this.block ??= this.#addBlock();
  }

  protected override format(): string {
    return '';
  }

  protected override read(sent: Submitted): string | undefined {
    if (!sent.has('shown')) return undefined;
    this.block = this.#addBlock(sent);
    this.block.receive(sent);
    return '';
  }

  /** @internal */
  override startBlock(): FieldBlock {
    this.block ??= this.#addBlock();
    return this.block;
  }

  /** @internal */
  override gather(): RelatedChanges<FormPlace> | undefined {
    const { block } = this;
    if (!block?.changed) return undefined;
    const changes = new RelatedChanges<FormPlace>();
    if (block.key === undefined) changes.add.push({ draft: block.draft() });
    else if (block.blank && nestedOptions(this.field).deleteWhenEmpty) changes.remove.push(block.seen(block.key));
    else changes.update.push({ draft: block.draft() });
    return changes;
  }

  /** @internal */
  override seenBehind(): SeenRecord<FormPlace>[] | undefined {
    const { block } = this;
    return block?.key === undefined ? undefined : [block.seen(block.key)];
  }

  #addBlock(sent?: Submitted): FieldBlock {
    const { plan, scope, path, stored } = this.setup;
    const find = () => stored?.related.get(this.field.name)?.rows.values().next().value;
    return this.addChild('block', scope.createBlock({ plan: nestedOf(plan), path, sent, find }));
  }
}
