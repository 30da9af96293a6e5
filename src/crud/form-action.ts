import type { Context } from '../http/context.ts';
import { allPlans, type BlockPlan, type FieldPlan, planForm } from '../input/plan.ts';
import type { Action, ActionCall, LinkChanges, RowChanges } from '../model/action.ts';
import { isToMany } from '../model/field.ts';
import type { Values } from '../model/record.ts';
import { formOptions, presetOf } from '../resource/forms.ts';
import type { ActionScreen, Resource } from '../resource/resource.ts';

function takes(plan: FieldPlan, stored: boolean | undefined): boolean {
  return stored === undefined ? plan.creatable || plan.updatable : stored ? plan.updatable : plan.creatable;
}

/** The values of each record that is nested in one field's input, and whether that record is known to be stored. */
function nestedIn({ field }: FieldPlan, input: unknown): [Values | null | undefined, boolean | undefined][] {
  if (!field.relation || typeof input !== 'object' || input === null) return [];
  if (!isToMany(field)) return [[(input as { values?: Values | null }).values, undefined]];
  const { create = [], add = [], update = [] } = input as RowChanges & LinkChanges;
  const added = [...create, ...add.map(({ values }) => values)];
  return [
    ...added.map((values): [Values | undefined, boolean] => [values, false]),
    ...update.map(({ values }): [Values, boolean] => [values, true]),
  ];
}

/** The dotted name of a value in `input` that the form has no input for. */
function strangerIn(plan: BlockPlan | undefined, input: Values, stored: boolean | undefined): string | undefined {
  for (const name of Object.keys(input)) {
    if (input[name] === undefined) continue;
    const own = plan?.fields.find(({ field }) => field.name === name);
    if (!own || !takes(own, stored)) return name;
    for (const [values, isStored] of nestedIn(own, input[name])) {
      const inner = values ? strangerIn(own.nested, values, isStored) : undefined;
      if (inner !== undefined) return `${name}.${inner}`;
    }
  }
  return undefined;
}

/** An action held to what one controller's form for it can do in this request. */
export class FormAction implements Pick<Action, 'validate' | 'run' | 'runEach'> {
  readonly #action: Action;
  readonly #stored: boolean;
  readonly #plan: BlockPlan;
  readonly #fixed: ActionCall;

  constructor(c: Context, resource: Resource, screen: ActionScreen) {
    const preset = presetOf(c, resource, screen);
    this.#action = screen.action;
    this.#stored = screen.action.editsRecord && screen.on === 'record';
    this.#plan = planForm(screen.action, formOptions(resource, screen), { stored: this.#stored, preset }, c);
    const conditions = allPlans(this.#plan).map(({ route, related }) => [route.join('.'), related?.condition]);
    this.#fixed = { context: c, within: resource.selection(c), preset, conditions: Object.fromEntries(conditions) };
  }

  get fields(): string[] {
    return this.fieldsThrough([]);
  }

  /** What it takes for the records that are nested behind these relations. */
  fieldsThrough(relations: readonly string[]): string[] {
    let plans = this.#plan.fields.filter((plan) => takes(plan, this.#stored));
    for (const name of relations) {
      const nested = plans.find(({ field }) => field.name === name)?.nested?.fields ?? [];
      plans = nested.filter((plan) => takes(plan, undefined));
    }
    return plans.map(({ field }) => field.name);
  }

  readonly validate: Action['validate'] = async (input, call) => this.#action.validate(input, this.#call(input, call));

  readonly run: Action['run'] = async (input, call) => this.#action.run(input, this.#call(input, call));

  get runEach(): Action['runEach'] {
    const { runEach } = this.#action;
    if (!runEach) return undefined;
    return async (entries, call) => {
      for (const { input } of entries) this.#check(input);
      return runEach(entries, { ...call, ...this.#fixed });
    };
  }

  #call(input: Values, call: ActionCall | undefined): ActionCall {
    this.#check(input);
    return { ...call, ...this.#fixed };
  }

  #check(input: Values): void {
    const name = strangerIn(this.#plan, input, this.#stored);
    if (name === undefined) return;
    const form = `The "${this.#action.name}" form of ${this.#action.collection.name}`;
    throw new Error(`${form} does not take "${name}" from this caller. It takes: ${this.fields.join(', ')}.`);
  }
}
