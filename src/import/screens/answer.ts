import { createHmac } from 'node:crypto';
import { openAsBlob } from 'node:fs';
import { rm } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { type Context, type Crud, type Flash, HttpError } from 'viewstack';
import type { Report } from '../report.ts';
import type { SheetLimits } from '../sheet/index.ts';
import { type Step, takeStep } from '../steps.ts';
import { type Target, targetIn } from '../target.ts';
import type { State, Upload, Uploads } from '../uploads.ts';
import { type Progress, Work, workOn } from '../work.ts';
import { choicesIn, choicesShown, PreviewScreen } from './preview-screen.ts';
import { PROGRESS_PATH, ProgressScreen } from './progress-screen.ts';
import { sizeText, UploadScreen } from './upload-screen.ts';

/** A larger file is worked on after the request, behind a progress bar. */
const QUICK_BYTES = 32 * 1024;
/** What a form's other fields and its boundaries may take. */
const FORM_BYTES = 64 * 1024;

/** What a request leaves for the plug-in's hooks. */
export function leftBy(c: Context): { step?: Step; button?: Flash['button'] } {
  return c.once(leftBy, () => ({}));
}

/** One request to a controller's import screen. */
class Visit {
  readonly #c: Context;
  readonly #crud: Crud;
  readonly #target: Target;
  readonly #uploads: Uploads;
  readonly #limits: SheetLimits;

  constructor(c: Context, crud: Crud, uploads: Uploads, limits: SheetLimits) {
    this.#c = c;
    this.#crud = crud;
    this.#target = targetIn(c, crud);
    this.#uploads = uploads;
    this.#limits = limits;
  }

  async answer(): Promise<unknown> {
    const c = this.#c;
    const id = c.query.get('upload');
    const isPost = c.req.method === 'POST';
    if (!this.#target.create && !this.#target.update) c.forbid();
    if (id === null) return isPost ? this.#receive() : this.#ask();
    const upload = await this.#uploads.find(id);
    // The work is looked at first, since it writes its state before it ends.
    const work = upload && (await workOn(upload));
    const state = await upload?.state();
    if (!upload || state?.owner !== this.#owner) return this.#ask(c.t('import.gone'), 404);
    if (state.saved) return this.#finish(state.saved);
    if (work?.isDead) return this.#bury(upload, state);
    if (work) return this.#showProgress(upload, work);
    if (isPost) return this.#proceed(upload, state);
    if (c.query.has('bad_rows')) return state.report ? this.#download(upload) : c.notFound();
    return c.pushViewport(new PreviewScreen(this.#target, state, this.#uriOf(upload)));
  }

  get #owner(): string {
    const c = this.#c;
    const who = JSON.stringify([c.user?.id, c.actualUser?.id, c.window.path], (_, id) =>
      typeof id === 'bigint' ? String(id) : id,
    );
    return createHmac('sha256', c.app.deriveKey('import')).update(who).digest('base64url');
  }

  get #listUri(): string {
    return this.#crud.uri('list') ?? this.#c.uriFor('/');
  }

  #uriOf({ id }: Upload): string {
    return `${this.#c.window.path}?upload=${id}`;
  }

  #ask(problem?: string, status = 422): void {
    if (problem) this.#c.window.status = status;
    this.#c.pushViewport(new UploadScreen(this.#target, this.#limits, this.#listUri, problem));
  }

  async #receive(): Promise<void> {
    const c = this.#c;
    const { fileBytes } = this.#limits;
    const tooLarge = c.t('import.too_large', { size: sizeText(fileBytes, c.locale) });
    const most = fileBytes + FORM_BYTES;
    const form = await c.formData({ uploadBytes: most, formBytes: most, requestBytes: most }).catch((error) => {
      throw error instanceof HttpError && error.status === 413 ? new HttpError(413, tooLarge) : error;
    });
    const [file, cells] = [form.get('file'), form.get('cells')];
    const chosen = file instanceof File && (file.name !== '' || file.size > 0) ? file : undefined;
    const pasted = typeof cells === 'string' && cells.trim() !== '' ? cells : undefined;
    if (!chosen === !pasted) return this.#ask(c.t(chosen ? 'import.file_and_cells' : 'import.nothing_given'));
    const bytes = chosen ? await chosen.bytes() : Buffer.from(pasted ?? '');
    if (bytes.length > fileBytes) return this.#ask(tooLarge, 413);
    const name = chosen?.name.slice(0, 200) ?? c.t('import.pasted');
    const choices = chosen ? {} : { encoding: 'utf-8' };
    const state = { owner: this.#owner, name, size: bytes.length, choices, problems: [] };
    const upload = await this.#uploads.add(bytes, state);
    await this.#start(upload, state, undefined);
  }

  async #proceed(upload: Upload, state: State): Promise<void> {
    const form = await this.#c.formData();
    if (form.has('cancel')) {
      await upload.remove();
      return this.#c.redirect(this.#listUri);
    }
    const { report } = state;
    const choices = choicesIn(form, state);
    const isSame = isDeepStrictEqual(choices, choicesShown(state));
    // What is saved is what this very page has shown, with these very choices.
    const isAgreed = isSame && form.get(report?.counts.bad ? 'skip' : 'save') === report?.digest;
    if (!isAgreed && (form.has('save') || form.has('skip'))) this.#c.flash(this.#c.t('import.look_again'), 'info');
    await this.#start(
      upload,
      isAgreed ? state : { ...state, choices, report: undefined },
      isAgreed ? report : undefined,
    );
  }

  async #start(upload: Upload, state: State, agreed: Report | undefined): Promise<void> {
    const c = this.#c;
    const work = await Work.begin(upload);
    // A second click may get here after the first has finished.
    if (!work || (await upload.state())?.saved) {
      await work?.end();
      return c.redirect(this.#uriOf(upload));
    }
    const step = { c, target: this.#target, limits: this.#limits, upload, work, state, agreed };
    if (state.size > QUICK_BYTES) {
      leftBy(c).step = step;
      c.window.status = 202;
      return this.#showProgress(upload, work.progress);
    }
    await takeStep(step);
    c.redirect(this.#uriOf(upload));
  }

  #showProgress(upload: Upload, progress: Progress): void {
    const pollUri = `${this.#c.prefix}${PROGRESS_PATH}/${upload.id}`;
    this.#c.pushViewport(new ProgressScreen(this.#c, progress, this.#uriOf(upload), pollUri));
  }

  #finish({ kind, text, button }: Flash): void {
    leftBy(this.#c).button = button;
    this.#c.flash(text, kind);
    this.#c.redirect(this.#listUri);
  }

  /** The database has rolled the dead process's transaction back, unless it had been asked to commit. */
  async #bury(upload: Upload, state: State): Promise<void> {
    const c = this.#c;
    const isUncertain = (await workOn(upload))?.step === 'committing';
    await rm(upload.path('work'), { force: true });
    await upload.setState({
      ...state,
      report: undefined,
      problems: [c.t(isUncertain ? 'import.uncertain' : 'import.interrupted')],
    });
    c.redirect(this.#uriOf(upload));
  }

  async #download(upload: Upload): Promise<Response> {
    return new Response((await openAsBlob(upload.path('bad-rows'))).stream(), {
      headers: {
        'Content-Type': 'text/csv; charset=utf-8',
        'Content-Disposition': 'attachment; filename="bad-rows.csv"',
      },
    });
  }
}

export function answerImport(c: Context, crud: Crud, uploads: Uploads, limits: SheetLimits): Promise<unknown> {
  return new Visit(c, crud, uploads, limits).answer();
}
