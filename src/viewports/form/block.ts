import type { Draft, DraftField, SeenRecord } from '../../input/draft.ts';
import type { BlockPlan, FieldPlan } from '../../input/plan.ts';
import type { Stored } from '../../input/stored.ts';
import { isDependent } from '../../model/dependent.ts';
import { type Field, hasLinkedRows } from '../../model/field.ts';
import { fingerprint } from '../../model/fingerprint.ts';
import type { Key, ModelObject, Values } from '../../model/record.ts';
import type { ControlKind } from '../../model/types/field-type.ts';
import { editValue } from '../../model/types/values.ts';
import { ViewPort, type ViewPortClass } from '../../stack/viewport.ts';
import { type Container, intoContainers } from '../containers.ts';
import { BooleanInput, ChoiceInput } from './choice-inputs.ts';
import { Dependents } from './dependence.ts';
import { FileInput } from './file-input.ts';
import { type Group, toGroups } from './groups.ts';
import { Input, type InputSetup } from './input.ts';
import { LinkedRowsInput } from './linked-rows-input.ts';
import { LinksInput } from './links-input.ts';
import { MarkdownInput } from './markdown-input.ts';
import { NestedInput } from './nested-input.ts';
import type { FormOptions, InputOptions } from './options.ts';
import { PasswordInput } from './password-input.ts';
import { RelationInput } from './relation-input.ts';
import { RowsInput } from './rows-input.ts';
import type { FormPlace, FormScope } from './scope.ts';
import { OversizedInput, ReadOnlyInput, TimeRangeInput } from './special-inputs.ts';
import { Steps } from './steps.ts';
import { encodeStep, partOf, type Submitted, stepInto } from './submitted.ts';

type InputClass = ViewPortClass<Input, [InputSetup]>;

/** What a block signs: its record's segment (null for a new one), each input's name and `Shown`, and its version. */
type BlockToken = readonly [
  segment: string | null,
  inputs: readonly (readonly [string, string, string])[],
  version: string | null,
];

export interface BlockSetup {
  readonly scope: FormScope;
  readonly plan: BlockPlan;
  readonly path: string;
  readonly label?: string | undefined;
  /** What a POST has for a block that was drawn before. Its token then says which record the block is for. */
  readonly sent?: Submitted | undefined;
  /** The stored record, or undefined for a new one. It is given the segment from the token, if there is one. */
  find(segment: string | undefined): Stored | undefined;
  /** Values from the server, which may say what subtype a new record is. */
  readonly preset?: Values | undefined;
}

const INPUTS: Partial<Record<ControlKind, InputClass>> = {
  boolean: BooleanInput,
  choice: ChoiceInput,
  password: PasswordInput,
  file: FileInput,
  markdown: MarkdownInput,
  time_range: TimeRangeInput,
};

function inputClass({ field, nested }: FieldPlan, options: InputOptions): InputClass {
  if (options.viewport) return options.viewport;
  if (hasLinkedRows(field)) return LinkedRowsInput;
  if (field.relation?.kind === 'manyToMany') return LinksInput;
  if (field.relation?.kind === 'oneToMany') return RowsInput;
  if (field.relation) return nested ? NestedInput : RelationInput;
  return INPUTS[field.type.control ?? 'text'] ?? Input;
}

function belongsTo({ subtypes }: Field, subtype: unknown): boolean {
  return !subtypes || subtype === undefined || subtypes.some((each) => String(each) === String(subtype));
}

/** The inputs for one record: the form's own, a nested one, a row or a link. Each is its child `input_<field>`. */
export class FieldBlock extends ViewPort {
  static override layout = 'form/block';
  /** Tells a row from its siblings. */
  readonly label: string | undefined;
  readonly record: ModelObject | undefined;
  /** Undefined for a new record. */
  readonly key: Key | undefined;
  readonly inputs: readonly Input[];
  /** Issues with the record as a whole. */
  readonly errors: string[] = [];
  /** @internal Only where it has dependent fields. */
  readonly dependents: Dependents | undefined;
  /** Only in a wizard's own block. */
  readonly steps: Steps | undefined;
  readonly #setup: BlockSetup;
  readonly #segment: string | null;
  readonly #byName = new Map<string, Input>();
  #token: BlockToken | undefined;
  /** `fingerprint` of the record's version when it was first drawn. */
  #version: string | null;

  /** @internal */
  constructor(setup: BlockSetup) {
    super();
    const { scope, plan, path, sent, preset } = setup;
    this.#setup = setup;
    this.label = setup.label;
    const signed = sent && this.#open(sent)[0];
    const stored = signed === null ? undefined : setup.find(signed);
    this.#segment = signed ?? stored?.record.segment ?? null;
    this.record = stored?.record;
    this.key = this.#segment === null ? undefined : (plan.collection.parseKey(this.#segment) ?? this.record?.key);
    this.#version = plan.version && stored ? fingerprint(stored.record.values[plan.version.name]) : null;
    const { isNew } = this;
    const subtype = plan.discriminator && (this.record?.values ?? preset)?.[plan.discriminator.name];
    for (const each of plan.fields) {
      const { field } = each;
      const options: InputOptions = each.options;
      const writable = isNew ? each.creatable : each.updatable && !stored?.refused?.includes('update');
      if (!belongsTo(field, subtype) || (!writable && (!stored || field.type.writeOnly))) continue;
      const own = {
        scope,
        plan: each,
        path: stepInto(path, field.name),
        stored,
        isNew,
        layoutArgs: options.layoutArgs,
      };
      let input: Input;
      if (!writable) input = new ReadOnlyInput(own);
      else if (!this.#fits(field)) input = new OversizedInput(own);
      else input = new (inputClass(each, options))({ ...own, layout: options.layout });
      this.#byName.set(field.name, this.addChild(`input_${encodeStep(field.name)}`, input));
    }
    this.inputs = [...this.#byName.values()];
    if (this.inputs.some(({ field }) => isDependent(field))) this.dependents = new Dependents(this, preset);
    if (path === '' && this.containersAs === 'steps') this.steps = this.addChild('steps', new Steps(this));
  }

  get isNew(): boolean {
    return this.#segment === null;
  }

  get containers(): readonly Container<Input>[] {
    return intoContainers(this.#setup.plan.selection, this.#byName);
  }

  /** One container alone is drawn plainly. */
  get containersAs(): FormOptions['containersAs'] {
    const { containersAs }: Pick<FormOptions, 'containersAs' | 'containers'> = this.#setup.plan.selection;
    const several = containersAs && this.containers.filter(({ label }) => label !== undefined).length > 1;
    return several ? containersAs : undefined;
  }

  get groups(): readonly Group[] {
    return this.steps?.groups ?? toGroups(this.containers, this.domId, this.#setup.scope.focus);
  }

  /** The signed record of what its inputs showed, for the control `controlName('shown')`. */
  get token(): string {
    const { scope, path } = this.#setup;
    const inputs = this.inputs.flatMap((input) =>
      input instanceof ReadOnlyInput ? [] : [[input.field.name, input.shown.text, input.shown.value] as const],
    );
    return scope.seal.close(`block ${path}`, [this.#segment, inputs, this.#version] satisfies BlockToken);
  }

  /** The input that chooses a new record's subtype, which decides what other inputs count. */
  get subtypeInput(): Input | undefined {
    const { discriminator } = this.#setup.plan;
    return discriminator && this.isNew ? this.input(discriminator.name) : undefined;
  }

  get changed(): boolean {
    return this.inputs.some((input) => input.changed);
  }

  /** It has a message somewhere inside, so it must be seen even if its row is removed. */
  get hasErrors(): boolean {
    return this.errors.length > 0 || this.inputs.some(({ hasErrors }) => hasErrors);
  }

  get blank(): boolean {
    return this.inputs.every((input) => input.blank);
  }

  override load(): Promise<void> | undefined {
    return this.dependents?.settle(this.#setup.scope.mayDrop);
  }

  /** @internal Asks the rules of its dependent fields, and of those inside it, about what has been received. */
  async settle(): Promise<void> {
    await this.dependents?.settle();
    for (const { parts } of this.inputs) for (const part of parts) if (part instanceof FieldBlock) await part.settle();
  }

  input(name: string): Input | undefined {
    return this.#byName.get(name);
  }

  controlName(part: string): string {
    return this.#setup.scope.nameOf(partOf(this.#setup.path, part));
  }

  /** @internal Only the inputs that its token names take anything: no other was in the form. */
  receive(sent: Submitted): void {
    const [, inputs, version] = this.#open(sent);
    this.#version = version;
    this.steps?.receive(sent);
    for (const [name, text, value] of inputs) {
      const input = this.input(name);
      if (this.dependents && sent.at(name).has('update')) this.#setup.scope.focus = input;
      if (input && !(input instanceof ReadOnlyInput)) input.receive(sent.at(name), { text, value });
      else if (!sent.at(name).isOnly(text)) this.#withdraw(name);
    }
  }

  /** @internal What it sends to the action: of a new record all that is filled, and else what was changed. */
  draft({ madeMeanwhile = false } = {}): Draft<FormPlace> {
    const fields: DraftField<FormPlace>[] = [];
    const expected: Record<string, string> = Object.create(null);
    const subtype = this.subtypeInput?.text || undefined;
    for (const [name, input] of this.#byName) {
      const edited = (): boolean => input.changed || this.dependents?.misleads(input) === true;
      const counts = this.isNew && !madeMeanwhile ? belongsTo(input.field, subtype) : edited();
      fields.push({ name, place: input, read: counts ? input.gather.bind(input) : undefined });
      if (counts && input.shown.value !== '') expected[name] = input.shown.value;
      else if (counts && madeMeanwhile) expected[name] = fingerprint(input.value);
    }
    const { version } = this.#setup.plan;
    if (version && this.#version !== null) {
      expected[version.name] = this.#version;
      fields.push({ name: version.name, place: this });
    }
    return { place: this, stored: !this.isNew, fields, expected };
  }

  /** @internal What its inputs showed, for a removal, which takes every field, row and link with it. */
  seen(key: Key): SeenRecord<FormPlace> {
    const compared = this.inputs.filter(({ shown }) => shown.value !== '');
    return {
      key,
      place: this,
      expected: Object.fromEntries(compared.map(({ field, shown }) => [field.name, shown.value])),
      fields: this.inputs.map((input) => ({ name: input.field.name, place: input, records: input.seenBehind() })),
    };
  }

  /** @internal The record's version has moved on. Saving again starts from the one that it has now. */
  conflictWith(version: unknown): void {
    this.#version = fingerprint(version);
    this.errors.push(this.context.t('form.new_version'));
  }

  #fits(field: Field): boolean {
    const { room, locale } = this.#setup.scope;
    const value = this.record?.values[field.name];
    const mayBeLong = typeof value === 'string' || field.type.storage === 'json' || field.type.storage === 'array';
    return !mayBeLong || room.take(editValue(field, value, locale));
  }

  /** A field has become read-only or hidden since it was drawn. To save without a word would drop what was entered. */
  #withdraw(name: string): void {
    const { scope, plan, path } = this.#setup;
    const { locale } = scope.context;
    const field = plan.collection.allFields.get(name);
    const label = this.input(name)?.label ?? (field ? locale.fieldLabel(field) : name);
    (this.input(name) ?? this).errors.push(locale.t('form.withdrawn', { field: label }));
    scope.withdrawn.push(stepInto(path, name));
  }

  #open(sent: Submitted): BlockToken {
    this.#token ??= this.#setup.scope.seal.open<BlockToken>(`block ${this.#setup.path}`, sent.text('shown'));
    if (!this.#token) throw sent.malformed(this.#setup.scope.context.locale.t('form.not_ours'));
    return this.#token;
  }
}
