import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { readCopy } from '../../input/copy.ts';
import { noteRuleValues } from '../../input/dependents.ts';
import { allPlans, type BlockPlan, conditionsOf, planForm, takesUploads } from '../../input/plan.ts';
import { InputReader } from '../../input/reader.ts';
import { noteRights } from '../../input/row-rights.ts';
import { fieldsToRead, type Stored, StoredReader, stateOf, storedOf } from '../../input/stored.ts';
import type { Action, ActionCall, ActionResult } from '../../model/action.ts';
import { isDependent } from '../../model/dependent.ts';
import { BusyError, ConflictError, NotFoundError, ValidationError } from '../../model/errors.ts';
import { localeFor } from '../../model/locale/locale.ts';
import type { Selection } from '../../model/query.ts';
import type { Key, Values } from '../../model/record.ts';
import { undoLimitOf } from '../../model/write/feed/undoing.ts';
import { EventError, type EventValue, readEvent, type ViewPortEvents, writeEvent } from '../../stack/events.ts';
import { Screen } from '../screen.ts';
import { FieldBlock } from './block.ts';
import { copyInto } from './copy.ts';
import { releaseFiles } from './file-input.ts';
import type { ActionFormOptions } from './options.ts';
import { conclude } from './outcome.ts';
import { entriesUnder, sealOutline } from './outline.ts';
import { type Problem, problemsIn, remindersIn } from './problems.ts';
import { Room } from './room.ts';
import { saveOnce } from './save-once.ts';
import type { FormPlace, FormScope } from './scope.ts';
import { Seal } from './shown.ts';
import { digestOf, Submitted } from './submitted.ts';
import { Suggestions } from './suggestions.ts';

type Sent = ReadonlyMap<string, readonly EventValue[]>;

/** What a form signs about itself. `count` is that of a bulk action's records. */
type FormToken = readonly [nonce: string, language: string, timeZone: string, count: number | null];

const PRESSED = z.string();
const GROUP = z.custom<Sent>();
const INITIAL = z.map(z.string(), z.array(z.string()).max(100));

/**
 * The form of an action. It sends the action only what the person changed.
 *
 * @example
 * c.pushViewport(ActionForm, { action: model.Book.actions.create, preset: { author: 7 }, closeUri: '/' });
 */
export class ActionForm extends Screen {
  readonly action: Action;
  readonly options: ActionFormOptions;
  /** The inputs of its own record, from `prepare()` on. */
  block: FieldBlock | undefined;
  /** How many records a bulk action reaches. */
  count: number | undefined;
  /** How many more are selected, which the action's `when` rules out. */
  leftOut = 0;
  /** Stands for the stored record as it is now. Undefined where the form edits none. */
  state: string | undefined;
  /** Why the last save failed. */
  problems: readonly Problem[] = [];
  conflicted = false;
  /** A rule refused the last save, whether or not it also met a conflict. */
  invalid = false;
  /** @internal What the action gave, once it has run. */
  result: ActionResult | undefined;
  #parts: { readonly scope: FormScope; readonly plan: BlockPlan } | undefined;
  #sent: { readonly values: Sent; readonly token: FormToken } | undefined;
  #applicable: readonly Key[] | undefined;
  #finished = false;

  constructor(options: ActionFormOptions) {
    super(options);
    if (!options.action) {
      throw new TypeError('The action of a form is undefined. Is its name mistyped, or its collection read-only?');
    }
    this.action = options.action;
    this.options = options;
  }

  get okLabel(): string {
    return this.context.t(this.options.okLabel ?? (this.action.editsRecord ? 'form.save' : this.action.label));
  }

  /** The passwords and files that were sent, and are neither saved nor kept. */
  get reminders(): readonly Problem[] {
    return this.block ? remindersIn(this.block) : [];
  }

  /** The action says that it cannot be undone, or it has more records than a plug-in would undo. */
  get isFinal(): boolean {
    const limit = this.count === undefined ? 0 : undoLimitOf(this.action, this.context);
    return this.action.undoable === false || (limit > 0 && (this.count ?? 0) > limit);
  }

  get canApply(): boolean {
    return this.options.applyUri !== undefined;
  }

  get hasUploads(): boolean {
    return takesUploads(this.#prepared.plan);
  }

  /** Some of its fields depend on others, so a script redraws them. */
  get hasDependents(): boolean {
    return allPlans(this.#prepared.plan).some(({ field }) => isDependent(field));
  }

  /** It holds something that has not been saved. */
  get changed(): boolean {
    return this.#sent !== undefined && this.block?.changed === true;
  }

  /** For the control `eventId('field.@form')`. Each drawing has its own. */
  get token(): string {
    const { seal, locale } = this.#prepared.scope;
    return seal.close('form', [randomUUID(), locale.tag, locale.timeZone, this.count ?? null] satisfies FormToken);
  }

  /** For the control `eventId('field.@outline')`, by which what was typed can be given back if it cannot be saved. */
  get outline(): string {
    return sealOutline(this.#prepared.plan, this.context);
  }

  /** The records that it acts on. */
  protected get selected(): Selection | undefined {
    const { record, within } = this.options;
    const selection = this.#selection ?? (record && { keys: [record.key] });
    if (!selection || !within) return selection;
    const filters = [...(within.filters ?? []), ...(selection.filters ?? [])];
    const where = [...(within.where ?? []), ...(selection.where ?? [])];
    const [keys, relatedTo] = [selection.keys ?? within.keys, selection.relatedTo ?? within.relatedTo];
    return { ...within, ...selection, keys, relatedTo, filters, where };
  }

  override async prepare(): Promise<void> {
    const { action, context, options } = this;
    const { record, preset } = options;
    const plan = planForm(action, options, { stored: action.editsRecord && record !== undefined, preset }, context);
    const pickers = allPlans(plan).filter(({ related }) => related);
    const seal = new Seal(context, [
      action.collection.name,
      action.name,
      record?.segment ?? null,
      context.user?.id ?? null,
    ]);
    const suggestions = this.addChild('suggestions', new Suggestions(pickers, seal));
    const prefix = this.eventId('field.');
    const scope: FormScope = {
      context,
      seal,
      locale: context.locale,
      room: new Room(context.limits, takesUploads(plan)),
      rows: 0,
      overLimit: [],
      withdrawn: [],
      focus: undefined,
      steps: undefined,
      mayDrop: (input) => this.problems.length === 0 && (scope.steps?.shows(input) ?? true),
      nameOf: (path) => prefix + path,
      lookupOf: (each) => suggestions.lookupOf(each),
      createBlock: (setup) => new FieldBlock({ ...setup, scope }),
    };
    this.#parts = { scope, plan };
    if (!suggestions.isAsked) await this.#open();
  }

  override events(): ViewPortEvents {
    const { closeUri, okUri = () => closeUri, applyUri } = this.options;
    const ok = writeEvent(PRESSED, () => this.#save(okUri));
    return {
      close: writeEvent(PRESSED, () => this.#finish(closeUri)),
      field: writeEvent(GROUP, (values) => this.#receive(values), { takes: 'group' }),
      initial: readEvent(INITIAL, (values) => this.#suggest(values), { takes: 'group' }),
      ok,
      enter: ok,
      next: writeEvent(PRESSED, () => this.#next()),
      ...(applyUri && { apply: writeEvent(PRESSED, () => this.#save(applyUri)) }),
    };
  }

  override async load(): Promise<void> {
    await this.#open();
    if (!this.#sent) await this.#copy();
  }

  get #selection(): Selection | undefined {
    const { selection } = this.options;
    return this.#applicable ? { ...selection, keys: this.#applicable } : selection;
  }

  get #prepared() {
    if (!this.#parts) throw new Error(`${this.constructor.name} has no fields until super.prepare() has run.`);
    return this.#parts;
  }

  async #open(): Promise<FieldBlock> {
    if (this.block) return this.block;
    const { scope, plan } = this.#prepared;
    const stored = await this.#read();
    this.state = stored && stateOf(stored);
    if (this.options.selection) await this.#count();
    this.block = this.addChild(
      'block',
      scope.createBlock({ plan, path: '', find: () => stored, preset: this.options.preset }),
    );
    scope.steps = this.block.steps;
    return this.block;
  }

  async #copy(): Promise<void> {
    const { context, options } = this;
    if (!options.original) return;
    // With a plan of its own, since the form's would offer the original's related records as its own.
    const plan = planForm(this.action, options, { stored: false, preset: options.preset }, context);
    const copy = await readCopy(plan, options.original, context, context.limits.childRows);
    if (!copy) throw new NotFoundError(context.t('form.gone'));
    await copyInto(await this.#open(), copy);
  }

  async #count(): Promise<void> {
    const { action, context, selected = {} } = this;
    const all = await action.collection.count(selected, context);
    this.#applicable = await action.applicable?.(selected, context);
    this.count = this.#applicable?.length ?? all;
    this.leftOut = Math.max(all - this.count, 0);
  }

  async #read(): Promise<Stored | undefined> {
    const { action, context } = this;
    const { scope, plan } = this.#prepared;
    const given = this.options.record;
    if (!given || !action.editsRecord) return undefined;
    const fields = fieldsToRead(plan, context);
    const whole = fields.every((name) => Object.hasOwn(given.values, name));
    const record = whole ? given : await action.collection.get(given.key, { fields }, context);
    if (!record) throw new NotFoundError(context.t('form.gone'));
    const stored = storedOf(record);
    const reader = new StoredReader(context, context.limits.childRows);
    await reader.complete(plan, [stored]);
    await noteRights(plan, [stored], context);
    await noteRuleValues(plan, [stored], context);
    scope.rows = reader.rows;
    return stored;
  }

  async #receive(values: Sent): Promise<void> {
    if (this.#finished) return;
    const { scope } = this.#prepared;
    const sent = new Submitted(values);
    const token = scope.seal.open<FormToken>('form', sent.text('form'));
    if (!token) throw sent.malformed(this.context.t('form.not_ours'));
    const [, locale, timeZone] = token;
    if (locale !== scope.locale.tag || timeZone !== scope.locale.timeZone)
      scope.locale = localeFor({ locale, timeZone });
    const block = await this.#open();
    scope.rows = 0;
    block.receive(sent);
    this.#sent = { values, token };
    await block.settle();
    if (scope.withdrawn.length > 0) this.problems = this.#problemsOf(block);
    if (scope.overLimit.length === 0) return;
    const message = this.context.t('form.too_many_rows', { count: this.context.limits.childRows });
    this.problems = [{ label: undefined, message, target: undefined }, ...this.#textUnder(scope.overLimit)];
    this.window.status = 413;
    this.#finished = true;
  }

  /** A link may fill in a blank form. It never touches a stored record's, where Save would then write unseen changes. */
  #suggest(values: ReadonlyMap<string, readonly string[]>): void {
    if (this.#sent || !this.block?.isNew) return;
    for (const [name, texts] of values) this.block.input(name)?.suggest(texts);
  }

  async #save(uriOf: (result: ActionResult) => string): Promise<void> {
    if (this.#finished) return;
    const { action, context, options } = this;
    const block = await this.#open();
    // A bare button is enough only where there is nothing that the person had to see.
    if (!this.#sent && (block.inputs.length > 0 || options.selection)) {
      throw new EventError(this.eventId('field'), context.t('form.not_ours'));
    }
    // What was just entered may have brought up a step that the page did not have.
    if (block.steps?.next !== undefined) return this.#next();
    this.#finished = true;
    const { values, call, reader } = await this.#gather(block);
    try {
      const run = async (): Promise<ActionResult> => {
        // Not any earlier: the first click of a double click may be what has made a field read-only.
        if (this.#prepared.scope.withdrawn.length > 0) throw new ValidationError([]);
        return action.run(values, call);
      };
      const result = await (this.#sent ? saveOnce(await digestOf(this.window.uri, this.#sent.values), run) : run());
      this.result = result;
      await releaseFiles(block);
      conclude(context, action, result, uriOf(result), options.selection && (result.count ?? this.count));
    } catch (error) {
      if (!(error instanceof ValidationError || error instanceof ConflictError)) throw error;
      this.#refuse(error, block, reader);
    }
  }

  /** Checks a wizard's step, with a trial of the whole save that writes nothing, and goes on if it is right. */
  async #next(): Promise<void> {
    const block = await this.#open();
    const { steps } = block;
    if (!steps || this.#finished || !this.#sent || this.problems.length > 0) return;
    this.#finished = true;
    const { values, call, reader } = await this.#gather(block);
    const issues = steps.blocking(await this.action.validate(values, call), reader);
    if (issues.length > 0) this.#refuse(new ValidationError(issues), block, reader);
    else steps.go(steps.next);
  }

  async #gather(block: FieldBlock): Promise<{ values: Values; call: ActionCall; reader: InputReader<FormPlace> }> {
    const { context, options } = this;
    const { plan } = this.#prepared;
    const draft = block.draft();
    const reader = new InputReader<FormPlace>(context);
    const values = await reader.read(plan, draft);
    const call: ActionCall = {
      context,
      key: options.record?.key,
      selection: this.#selection,
      expectedCount: this.#sent?.token[3] ?? undefined,
      expected: draft.expected,
      within: options.within,
      preset: options.preset,
      conditions: conditionsOf(plan),
    };
    return { values, call, reader };
  }

  #finish(uri: string): void {
    this.#finished = true;
    this.context.redirect(this.context.ownUri(uri));
  }

  #refuse(error: ValidationError | ConflictError, block: FieldBlock, reader: InputReader<FormPlace>): void {
    this.conflicted = error instanceof ConflictError && !(error instanceof BusyError);
    this.invalid = error.issues.length > 0;
    this.window.status = error instanceof ConflictError ? 409 : 422;
    this.#prepared.scope.focus = undefined;
    const loose: Problem[] = [];
    for (const issue of [...(error instanceof ConflictError ? error.conflicts : []), ...error.issues]) {
      const { path, message } = issue;
      const part = reader.locate(path)?.place;
      if (!part) {
        loose.push({ label: this.#labelOf(path[0]), message, target: undefined });
        if ('current' in issue && this.options.selection && typeof issue.current === 'number')
          this.count = issue.current;
      } else if ('current' in issue) part.conflictWith(issue.current, message);
      else part.errors.push(message);
    }
    block.steps?.returnToError();
    this.problems = [...loose, ...this.#problemsOf(block)];
  }

  /** The errors in the form, and then the text of the fields that it no longer has a control for. */
  #problemsOf(block: FieldBlock): Problem[] {
    return [...problemsIn(block), ...this.#textUnder(this.#prepared.scope.withdrawn)];
  }

  #textUnder(paths: readonly string[]): Problem[] {
    const entries = this.#sent && paths.length > 0 ? entriesUnder(paths, this.#sent.values, this.context) : [];
    return entries.map(({ label, text }) => ({ label, message: text, target: undefined }));
  }

  /** The label of a field that is not in the form. */
  #labelOf(name: string | number | undefined): string | undefined {
    const { action, context } = this;
    const field = action.editsRecord && typeof name === 'string' ? action.collection.allFields.get(name) : undefined;
    return field && action.collection.canSee(field, context) ? context.locale.fieldLabel(field) : undefined;
  }
}
