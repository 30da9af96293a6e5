import { InputError } from '../../model/errors.ts';
import type { ViewPort } from '../../stack/viewport.ts';
import type { FieldView } from '../field-view.ts';
import { Input } from './input.ts';
import type { Shown } from './shown.ts';
import type { Submitted } from './submitted.ts';

/** A file that waits on the server. `id` is its name there. */
interface Kept {
  readonly id: string;
  readonly name: string;
  readonly type: string;
}

/**
 * Keeps, replaces or removes a file. No page can fill in a file input, so a file that is sent and not saved waits on
 * the server. The block's signed token names it, and so it survives under any layout.
 */
export class FileInput extends Input {
  /** The file that is stored now. */
  readonly current: FieldView | undefined =
    this.isNew || this.value === null ? undefined : this.viewOf('current', this.value);
  removing = false;
  /** The name of a file that was sent with this drawing or an earlier one, and is neither saved nor kept. */
  unsaved: string | undefined;
  #chosen: File | undefined;
  #kept: Kept | undefined;
  /** The kept file that the POST named, even if that gave it up. */
  #named: Kept | undefined;
  #expired = false;

  /** The name of the file that waits on the server, and that the next save will store. */
  get kept(): string | undefined {
    return this.#expired ? undefined : this.#kept?.name;
  }

  get removable(): boolean {
    return this.current !== undefined && !this.field.required && this.kept === undefined;
  }

  override get required(): boolean {
    return this.current === undefined && this.kept === undefined && super.required;
  }

  override get notice(): string | undefined {
    const { t } = this.context;
    if (this.#kept) return t(this.#expired ? 'form.file_expired' : 'form.file_kept', { name: this.#kept.name });
    return this.dropped && !this.#expired ? t('form.file_again', { name: this.unsaved }) : undefined;
  }

  override get dropped(): boolean {
    return this.unsaved !== undefined;
  }

  override get changed(): boolean {
    return this.#hasFile || this.removing;
  }

  override get blank(): boolean {
    return !this.#hasFile && (this.removing || this.current === undefined);
  }

  /** @internal */
  override get shown(): Shown {
    return { ...super.shown, text: this.#kept ? JSON.stringify(this.#kept) : '' };
  }

  override async load(): Promise<void> {
    const files = this.context.keptFiles;
    if (this.#named !== this.#kept) await this.release();
    if (this.#chosen) {
      const { name, type } = this.#chosen;
      const id = await files.add(this.#chosen);
      if (id === undefined) this.unsaved = name;
      else this.#kept = { id, name, type };
    } else if (this.#kept && !(await files.has(this.#kept.id))) {
      // It stays in the token, so that one save is refused for it, even if this input is not in sight.
      this.#expired = true;
      this.unsaved = this.#kept.name;
    }
  }

  /** @internal */
  override receive(sent: Submitted, shown: Shown): void {
    super.receive(sent, shown);
    this.#named = shown.text === '' ? undefined : JSON.parse(shown.text);
    this.#chosen = sent.file();
    this.removing = sent.has('remove');
    if (this.#chosen || this.removing || sent.has('discard')) return;
    this.#kept = this.#named;
    if (!this.#kept) this.unsaved = sent.text('unsaved');
  }

  /** @internal */
  override async gather(): Promise<unknown> {
    if (!this.#kept) return super.gather();
    const { id, name, type } = this.#kept;
    const bytes = await this.context.keptFiles.read(id);
    if (bytes) return new File([bytes], name, { type });
    this.#kept = undefined;
    this.#expired = true;
    this.unsaved = name;
    throw new InputError(this.context.t('form.file_expired', { name }));
  }

  /** @internal Gives back the room of the file that the POST named. */
  async release(): Promise<void> {
    if (this.#named) await this.context.keptFiles.remove(this.#named.id);
  }

  protected override format(): string {
    return '';
  }

  protected override read(): string {
    return '';
  }

  protected override parse(): unknown {
    return this.#chosen;
  }

  get #hasFile(): boolean {
    return this.#chosen !== undefined || this.#kept !== undefined;
  }
}

/** Removes the files that waited for a form, now that it has been saved. */
export async function releaseFiles(part: ViewPort): Promise<void> {
  if (part instanceof FileInput) await part.release();
  for (const inner of part.parts) await releaseFiles(inner);
}
