import { optionsUnder, verdictOn } from '../../input/dependents.ts';
import type { RelatedOptions } from '../../input/related-options.ts';
import { isDependent, type Verdict } from '../../model/dependent.ts';
import { InputError } from '../../model/errors.ts';
import type { Field } from '../../model/field.ts';
import { fingerprint } from '../../model/fingerprint.ts';
import type { Values } from '../../model/record.ts';
import { isEmpty, own } from '../../model/write/shapes.ts';
import type { FieldBlock } from './block.ts';
import { Input } from './input.ts';
import { ReadOnlyInput } from './special-inputs.ts';

/** Where a dependent field stands, given what the form holds now. */
export interface Dependence extends Verdict {
  readonly related: RelatedOptions | undefined;
  /** The inputs that it depends on. */
  readonly controllers: readonly Input[];
  /** Differs whenever it must be drawn again. The rules may have looked at hidden values, so it tells nothing. */
  readonly state: string;
}

/** Someone else has changed its stored value since it was drawn. */
function isStale(input: Input): boolean {
  return input.shown.value !== '' && input.shown.value !== fingerprint(input.value);
}

/** The value that the person sees in an input, as a save would read it. Undefined where that is the stored one. */
async function heldBy(input: Input): Promise<unknown> {
  const { field, isNew, setup } = input;
  if (input instanceof ReadOnlyInput || setup.plan.nested) return undefined;
  if (!isNew && !input.changed && !isStale(input)) return undefined;
  try {
    const value = await input.gather();
    if (value === undefined || field.relation) return value;
    return isEmpty(field, value) ? null : ((await field.schema.safeParseAsync(value)).data ?? null);
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** Takes back what is no longer among an input's choices, unless it was stored so. Gives whether there was any. */
async function dropUnfit(input: Input): Promise<boolean> {
  const { dependence, chosen } = input;
  if (!dependence || chosen.length === 0 || input instanceof ReadOnlyInput) return false;
  const { values, condition, related, controllers } = dependence;
  if (!input.isNew && ![input, ...controllers].some(({ changed }) => changed)) return false;
  const fitting = condition === undefined ? values?.map(String) : await related?.among(chosen);
  const unfit = fitting ? chosen.filter((each) => !fitting.includes(each)) : [];
  if (unfit.length === 0) return false;
  input.lostChoice = !input.isNew || input.changed;
  input.drop(unfit);
  return true;
}

/** The dependent fields of one block. */
export class Dependents {
  readonly #block: FieldBlock;
  readonly #preset: Values | undefined;
  readonly #inputs: readonly Input[];
  readonly #held = new Map<Input, unknown>();

  constructor(block: FieldBlock, preset: Values | undefined) {
    this.#block = block;
    this.#preset = preset;
    this.#inputs = block.inputs.filter(({ field }) => isDependent(field));
  }

  /** Asks the rules until nothing more changes: one that takes a choice back may narrow the next. */
  async settle(mayDrop: (input: Input) => boolean = () => false): Promise<void> {
    for (let rounds = 3 * this.#block.inputs.length; rounds > 0; rounds--) {
      for (const input of this.#inputs) input.dependence = this.#judge(input);
      if (!(await this.#readControllers()) && !(await this.#dropOne(mayDrop))) return;
    }
  }

  /** Whether a dependent field depends on this input. */
  isController(input: Input): boolean {
    return this.#inputs.some(({ dependence }) => dependence?.controllers.includes(input));
  }

  /** An edit was made in view of a value that someone else has changed since, so the save must meet that conflict. */
  misleads(input: Input): boolean {
    const edited = this.#inputs.some(({ dependence, changed }) => changed && dependence?.controllers.includes(input));
    return edited && isStale(input);
  }

  #judge(input: Input): Dependence {
    const { plan, scope } = input.setup;
    const verdict = verdictOn(plan, (field) => this.#valueOf(field, input), scope.context);
    const controllers = [...verdict.reads.keys()]
      .flatMap((name) => this.#block.input(name) ?? [])
      .filter((each) => !(each instanceof ReadOnlyInput));
    const { applies, required, values, condition, reads } = verdict;
    const state = scope.seal.mark(
      'state',
      fingerprint([applies, required, values, condition !== undefined && [...reads]]),
    );
    return { ...verdict, controllers, state, related: optionsUnder(plan, verdict) };
  }

  #valueOf(field: Field, { setup }: Input): unknown {
    const { name } = field;
    const input = this.#block.input(name);
    const given = input ? this.#held.get(input) : own(this.#preset, name);
    if (given !== undefined) return given;
    if (setup.stored) return setup.stored.ruleValues?.[name];
    const { parent } = this.#block;
    return parent instanceof Input && parent.field.relation?.inverse === name ? parent.record?.key : field.default;
  }

  /** Gives whether any holds another value than the rules were told. */
  async #readControllers(): Promise<boolean> {
    let moved = false;
    for (const input of new Set(this.#inputs.flatMap(({ dependence }) => dependence?.controllers ?? []))) {
      const value = await heldBy(input);
      const known = this.#held.get(input);
      moved ||= (value === undefined) !== (known === undefined) || fingerprint(value) !== fingerprint(known);
      this.#held.set(input, value);
    }
    return moved;
  }

  async #dropOne(mayDrop: (input: Input) => boolean): Promise<boolean> {
    for (const input of this.#inputs) if (mayDrop(input) && (await dropUnfit(input))) return true;
    return false;
  }
}
