import { z } from 'zod';
import { allPlans, type BlockPlan, conditionsOf, planForm, takesUploads } from '../../input/plan.ts';
import { InputReader } from '../../input/reader.ts';
import { stateOf } from '../../input/stored.ts';
import type { Action, ActionCall, ActionResult } from '../../model/action.ts';
import { isDependent } from '../../model/dependent.ts';
import { BusyError, ConflictError, ValidationError } from '../../model/errors.ts';
import type { Selection } from '../../model/query.ts';
import type { Key, Values } from '../../model/record.ts';
import { undoLimitOf } from '../../model/write/feed/undoing.ts';
import { EventError, readEvent, type ViewPortEvents, writeEvent } from '../../stack/events.ts';
import { Screen } from '../screen.ts';
import type { FieldBlock } from './block.ts';
import { fillFromOriginal } from './copy.ts';
import { createScope } from './create-scope.ts';
import { readEdited } from './edited-record.ts';
import { releaseFiles } from './file-input.ts';
import type { ActionFormOptions } from './options.ts';
import { conclude } from './outcome.ts';
import { sealOutline } from './outline.ts';
import { type Problem, problemsIn, remindersIn } from './problems.ts';
import { placeIssues } from './refusal.ts';
import { saveOnce } from './save-once.ts';
import type { FormPlace, FormScope } from './scope.ts';
import { countApplicable, narrowed } from './selected-records.ts';
import { formToken, type Sent, Submission } from './submission.ts';
import { digestOf } from './submitted.ts';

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
  #sent: Submission | undefined;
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
    return formToken(this.#prepared.scope, this.count);
  }

  /** For the control `eventId('field.@outline')`, by which what was typed can be given back if it cannot be saved. */
  get outline(): string {
    return sealOutline(this.#prepared.plan, this.context);
  }

  /** The records that it acts on. */
  protected get selected(): Selection | undefined {
    const { record, within } = this.options;
    const selection = this.#selection ?? (record && { keys: [record.key] });
    return selection && narrowed(selection, within);
  }

  override async prepare(): Promise<void> {
    const { action, context, options } = this;
    const { record, preset } = options;
    const plan = planForm(action, options, { stored: action.editsRecord && record !== undefined, preset }, context);
    const { scope, suggestions } = createScope(this, plan);
    this.addChild('suggestions', suggestions);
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
    const block = await this.#open();
    if (!this.#sent) await fillFromOriginal(block, this.action, this.options);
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
    const { record, selection, preset } = this.options;
    const stored = record && this.action.editsRecord ? await readEdited(record, plan, scope) : undefined;
    this.state = stored && stateOf(stored);
    if (selection) await this.#count();
    this.block = this.addChild('block', scope.createBlock({ plan, path: '', find: () => stored, preset }));
    scope.steps = this.block.steps;
    return this.block;
  }

  async #count(): Promise<void> {
    const { keys, count, leftOut } = await countApplicable(this.action, this.selected ?? {}, this.context);
    this.#applicable = keys;
    this.count = count;
    this.leftOut = leftOut;
  }

  async #receive(values: Sent): Promise<void> {
    if (this.#finished) return;
    const { scope } = this.#prepared;
    const sent = new Submission(scope, values);
    const block = await this.#open();
    this.#sent = sent;
    await sent.giveTo(block);
    if (scope.withdrawn.length > 0) this.problems = sent.problemsIn(block);
    const { excess } = sent;
    if (!excess) return;
    this.problems = excess;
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
      expectedCount: this.#sent?.count,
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
    const { problems, count } = placeIssues(error, reader, this.action, this.context);
    if (this.options.selection) this.count = count ?? this.count;
    block.steps?.returnToError();
    this.problems = [...problems, ...(this.#sent?.problemsIn(block) ?? problemsIn(block))];
  }
}
