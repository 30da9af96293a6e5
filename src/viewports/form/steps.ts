import type { InputReader } from '../../input/reader.ts';
import type { Issue } from '../../model/errors.ts';
import { ViewPort } from '../../stack/viewport.ts';
import type { Container } from '../containers.ts';
import type { FieldBlock } from './block.ts';
import { applies, type Group, hasErrors, isInside } from './groups.ts';
import type { Input } from './input.ts';
import type { FormPlace } from './scope.ts';
import type { Submitted } from './submitted.ts';

/** One entry in a wizard's list of its steps. */
export interface StepLink {
  /** Its place among all the containers, by which a button names it. */
  readonly index: number;
  /** Its place among the steps that apply, from 1. */
  readonly number: number;
  readonly label: string | undefined;
  readonly current: boolean;
  /** The person may go straight to it. */
  readonly reachable: boolean;
}

function indexIn(sent: Submitted, part: string): number | undefined {
  const text = sent.text(part);
  if (text !== undefined && !/^\d{1,4}$/.test(text)) throw sent.malformed('that is not a step');
  return text === undefined ? undefined : Number(text);
}

/**
 * A form's containers as the steps of a wizard. Every page has the inputs of all steps and shows those of one, so the
 * form itself carries what has been typed, and the server keeps nothing.
 */
export class Steps extends ViewPort {
  static override layout = 'form/steps';
  /** The furthest step that the person has seen. All of a stored record's count as seen. */
  reached: number;
  /** This request has led to another step. */
  moved = false;
  readonly #containers: readonly Container<Input>[];
  readonly #block: FieldBlock;
  #asked = 0;

  /** The fields in no container join the first step. */
  constructor(block: FieldBlock) {
    super();
    const { containers, isNew } = block;
    this.#block = block;
    const loose = containers.flatMap(({ label, fields }) => (label === undefined ? fields : []));
    this.#containers = containers
      .filter(({ label }) => label !== undefined)
      .map((each, at) => (at === 0 ? { ...each, fields: [...loose, ...each.fields] } : each));
    this.reached = isNew ? 0 : this.#containers.length;
  }

  get index(): number {
    const applicable = this.#applicable;
    return applicable.find((at) => at >= this.#asked) ?? applicable.at(-1) ?? 0;
  }

  get next(): number | undefined {
    const { index } = this;
    return this.#applicable.find((at) => at > index);
  }

  get previous(): number | undefined {
    const { index } = this;
    return this.#applicable.findLast((at) => at < index);
  }

  get links(): StepLink[] {
    return this.#applicable.map((index, at) => ({
      index,
      number: at + 1,
      label: this.#containers[index]?.label,
      current: index === this.index,
      reachable: index !== this.index && index <= this.reached,
    }));
  }

  get state(): string {
    return this.#applicable.join();
  }

  get #applicable(): number[] {
    return this.#containers.flatMap((each, at) => (applies(each) ? at : []));
  }

  /** Every step with an error is shown, so that no conflict is overwritten unseen. */
  get groups(): Group[] {
    const id = this.#block.domId;
    return this.#containers.map((each, at) => {
      const current = at === this.index;
      const invalid = hasErrors(each);
      return { ...each, id: `${id}--group${at}`, current, invalid, hidden: !current && !invalid };
    });
  }

  controlName(part: string): string {
    return this.#block.controlName(part);
  }

  /** @internal */
  shows(part: ViewPort | undefined): boolean {
    return isInside(this.#containers[this.index], part);
  }

  /** @internal Back and the list of steps check nothing, so a person can look back before a step is complete. */
  receive(sent: Submitted): void {
    this.#asked = indexIn(sent, 'step') ?? 0;
    this.reached = indexIn(sent, 'reached') ?? this.reached;
    this.go(indexIn(sent, 'go'));
  }

  /** @internal */
  go(index: number | undefined): void {
    if (index === undefined) return;
    this.#asked = index;
    this.reached = Math.max(this.reached, index);
    this.moved = true;
  }

  /** @internal Those of a trial's issues that keep the person on this step. A conflict waits for the save. */
  blocking(issues: readonly Issue[], reader: InputReader<FormPlace>): Issue[] {
    return issues.filter((issue) => !('current' in issue) && this.shows(reader.locate(issue.path)?.place));
  }

  /** @internal */
  returnToError(): void {
    const index = this.#containers.findIndex(hasErrors);
    if (index >= 0) this.#asked = index;
  }
}
