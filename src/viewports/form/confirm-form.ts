import type { DeleteEffect } from '../../model/action.ts';
import { canUndoDelete } from '../../model/write/feed/undoing.ts';
import { ActionForm } from './action-form.ts';

/** What a delete does to the records of one other collection. */
export interface Effect {
  readonly effect: DeleteEffect['effect'];
  readonly text: string;
  readonly examples: readonly { readonly label: string; readonly uri: string | undefined }[];
  /** How many records there are beyond the examples. */
  readonly more: number;
  readonly unseen: boolean;
}

/** Asks before a destructive action. For a delete it shows what else goes, and what stands in the way. */
export class ConfirmForm extends ActionForm {
  effects: readonly Effect[] = [];
  blockers: readonly Effect[] = [];
  /** A plug-in will offer to undo this delete. */
  undoable = false;

  get deletes(): boolean {
    return this.action.deletes !== undefined;
  }

  override get okLabel(): string {
    const { deletes, label } = this.action;
    if (label !== 'action.delete' && label !== 'action.deleteAll') return super.okLabel;
    return this.context.t(this.options.okLabel ?? (deletes === 'softly' ? 'form.trash' : 'form.delete'));
  }

  get question(): string {
    const { context, count, action } = this;
    const params = { count, label: this.options.record?.label, action: context.t(action.label) };
    if (count === 0) return context.t(this.leftOut > 0 ? 'form.selected' : 'form.none_selected', params);
    if (this.blockers.length > 0) return context.t(count === undefined ? 'form.blocked' : 'form.blocked_many', params);
    const deleting = this.#deleteQuestion;
    if (deleting) return context.t(count === undefined ? deleting : `${deleting}_many`, params);
    if (count !== undefined) return context.t('form.selected', params);
    return context.t(params.label === undefined ? 'form.confirm' : 'form.confirm_record', params);
  }

  override async load(): Promise<void> {
    await super.load();
    const { selected } = this;
    if (this.action.deletes !== 'finally' || !selected || this.count === 0) return;
    const reached = await this.action.collection.previewDelete(selected, this.context);
    const effects = reached.map((each) => this.#describe(each));
    const rows = reached.reduce((sum, { count }) => sum + count, this.count ?? 1);
    this.undoable = await canUndoDelete(this.action, rows, this.context);
    this.effects = effects.filter(({ effect }) => effect !== 'block');
    this.blockers = effects.filter(({ effect }) => effect === 'block');
  }

  /** Of the app's own delete, it claims no more than the app has said. */
  get #deleteQuestion(): string | undefined {
    const { deletes, label } = this.action;
    if (deletes === 'softly') return 'form.confirm_trash';
    if (deletes === 'own' && label !== 'action.delete' && label !== 'action.deleteAll') return undefined;
    const isFinal = deletes === 'own' ? this.isFinal : !this.undoable;
    return deletes && (isFinal ? 'form.confirm_delete' : 'form.confirm_undoable_delete');
  }

  #describe({ effect, collection, field, count, examples, unseen, forbidden }: DeleteEffect): Effect {
    const { context } = this;
    const { locale } = context;
    const name = locale.collectionLabel(collection, 'plural');
    const params = { name, count, field: field && locale.fieldLabel(field) };
    const known = forbidden ? 'forbidden' : effect === 'empty' && !field ? 'unlink' : effect;
    const unknown = effect === 'block' || effect === 'delete' ? effect : 'change';
    return {
      effect,
      text: context.t(count === 0 ? `form.unseen_${unknown}` : `form.effect_${known}`, params),
      examples: examples.map((record) => ({ label: record.label, uri: context.recordUri(collection, record) })),
      more: examples.length > 0 ? count - examples.length : 0,
      unseen: unseen && count > 0,
    };
  }
}
