import { valueByKey } from '../../input/option-values.ts';
import type { RelatedOptions } from '../../input/related-options.ts';
import { formatKey } from '../../model/key.ts';
import type { Key } from '../../model/record.ts';
import { editValue } from '../../model/types/values.ts';
import { withQuery } from '../../stack/window.ts';
import type { Input } from './input.ts';
import type { Submitted } from './submitted.ts';

/** The New link of a relation's input, and the record that comes back from it. */
export class NewRecord {
  readonly #input: Input;
  readonly #related: RelatedOptions;
  #segment: string | undefined;
  #message: string | undefined;

  constructor(input: Input, related: RelatedOptions) {
    this.#input = input;
    this.#related = related;
  }

  /** Undefined unless the caller may create such a record. */
  get uri(): string | undefined {
    const { options, context } = this.#input;
    const uri = options.newLink === false ? undefined : context.createUri(this.#related.target);
    return uri === undefined ? undefined : withQuery(uri, this.#initial());
  }

  /** Fills in what `choicesFor` takes from this form, such as the customer of a new contact, so that it can be chosen. */
  #initial(): [string, string][] {
    const { context, dependence } = this.#input;
    const { condition, controllers = [], reads } = dependence ?? {};
    const entered = controllers.map(({ field }) => reads?.get(field.name));
    return Object.entries(condition || {}).flatMap(([name, value]) => {
      const field = this.#related.target.visiblePath(name, context)?.field;
      // Any other value is the app's own, and may be none of this visitor's business.
      if (!field || value === null || !entered.includes(value)) return [];
      const text = field.relation
        ? valueByKey(field, formatKey(value as Key))
        : editValue(field, value, context.locale);
      return [[`initial.${name}`, text]];
    });
  }

  /** The input's help, after what the other form had to say, such as "Author created." */
  before(help: string | undefined): string | undefined {
    return this.#message && help ? `${this.#message} ${help}` : (this.#message ?? help);
  }

  receive(sent: Submitted): void {
    if (sent.has('refresh')) this.#input.setup.scope.focus = this.#input;
    this.#segment = sent.text('created');
    if (this.#segment !== undefined) this.#related.noteSent(this.#related.valueFor(this.#segment));
  }

  /** Once the options are loaded: the segment of the record to choose, if one was made that the input may hold. */
  take(): string | undefined {
    const segment = this.#segment;
    if (segment === undefined) return undefined;
    const { context, errors } = this.#input;
    this.#message = context.flashes.at(-1)?.text;
    if (this.#related.has(segment)) return segment;
    errors.push(context.t('dialog.not_an_option'));
    return undefined;
  }
}
