import { z } from 'zod';
import { optionsUnder, verdictOn } from '../../input/dependents.ts';
import type { FieldPlan } from '../../input/plan.ts';
import type { Matches } from '../../input/related-options.ts';
import { nameIdentity } from '../../model/field.ts';
import { EventError, readEvent, type ViewPortEvents } from '../../stack/events.ts';
import { ViewPort } from '../../stack/viewport.ts';
import type { Input } from './input.ts';
import type { Seal } from './shown.ts';
import { encodeStep } from './submitted.ts';

function routeOf({ route }: FieldPlan): string {
  return route.map(encodeStep).join('.');
}

/** Answers the comboboxes of one form. It is drawn only when a script asks for it alone. */
export class Suggestions extends ViewPort {
  static override layout = 'form/suggestions';
  text = '';
  matches: Matches = { options: [], more: false };
  readonly #plans: readonly FieldPlan[];
  readonly #seal: Seal;
  #asked: FieldPlan | undefined;
  /** What a dependent field's rules looked at when its search box was drawn. */
  #given: ReadonlyMap<string, unknown> | undefined;

  constructor(plans: readonly FieldPlan[], seal: Seal) {
    super();
    this.#plans = plans;
    this.#seal = seal;
  }

  /** The text could name a new record. */
  get offersNew(): boolean {
    const field = this.#asked?.field;
    if (!field?.options.allowNew || this.text === '') return false;
    return !this.matches.options.some(({ label }) => nameIdentity(field, label) === nameIdentity(field, this.text));
  }

  /** Whether this request is for suggestions. It can tell before events apply. */
  get isAsked(): boolean {
    return this.window.query.some(([name]) => name === this.eventId('field'));
  }

  lookupOf({ setup: { plan }, dependence }: Input): Readonly<Record<string, string>> {
    const given = dependence && this.#seal.hide('lookup', dependence.reads);
    return {
      'data-lookup': this.uriWith({ field: routeOf(plan), given, q: undefined }),
      'data-lookup-param': this.eventId('q'),
      'data-lookup-frame': this.domId,
    };
  }

  override events(): ViewPortEvents {
    return {
      field: readEvent(z.string(), (route) => {
        this.#asked = this.#plans.find((plan) => routeOf(plan) === route);
        if (!this.#asked) throw new EventError(this.eventId('field'), this.context.t('query.unknown_field'));
      }),
      given: readEvent(z.string(), (hidden) => {
        this.#given = this.#seal.reveal('lookup', hidden);
        if (!this.#given) throw new EventError(this.eventId('given'), this.context.t('form.not_ours'));
      }),
      q: readEvent(z.string(), (text) => {
        this.text = text.trim();
      }),
    };
  }

  override async load(): Promise<void> {
    const plan = this.#asked;
    const verdict = plan && verdictOn(plan, ({ name }) => this.#given?.get(name), this.context);
    const related = plan && verdict && optionsUnder(plan, verdict);
    if (related) this.matches = await related.search(this.text);
  }
}
