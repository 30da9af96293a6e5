import { z } from 'zod';
import type { FieldPlan } from '../../input/plan.ts';
import type { Matches } from '../../input/related-options.ts';
import { nameIdentity } from '../../model/field.ts';
import { EventError, readEvent, type ViewPortEvents } from '../../stack/events.ts';
import { ViewPort } from '../../stack/viewport.ts';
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
  #asked: FieldPlan | undefined;

  constructor(plans: readonly FieldPlan[]) {
    super();
    this.#plans = plans;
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

  lookupOf(plan: FieldPlan): Readonly<Record<string, string>> {
    return {
      'data-lookup': this.uriWith({ field: routeOf(plan), q: undefined }),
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
      q: readEvent(z.string(), (text) => {
        this.text = text.trim();
      }),
    };
  }

  override async load(): Promise<void> {
    if (this.#asked?.related) this.matches = await this.#asked.related.search(this.text);
  }
}
