import { randomUUID } from 'node:crypto';
import { localeFor } from '../../model/locale/locale.ts';
import type { EventValue } from '../../stack/events.ts';
import type { FieldBlock } from './block.ts';
import { entriesUnder } from './outline.ts';
import { type Problem, problemsIn } from './problems.ts';
import type { FormScope } from './scope.ts';
import { Submitted } from './submitted.ts';

export type Sent = ReadonlyMap<string, readonly EventValue[]>;

/** What a form signs about itself. `count` is that of a bulk action's records. */
type FormToken = readonly [nonce: string, language: string, timeZone: string, count: number | null];

export function formToken({ seal, locale }: FormScope, count: number | undefined): string {
  return seal.close('form', [randomUUID(), locale.tag, locale.timeZone, count ?? null] satisfies FormToken);
}

/** One POST of a form's fields. */
export class Submission {
  readonly values: Sent;
  /** How many records the person was told that a bulk action would reach. */
  readonly count: number | undefined;
  readonly #scope: FormScope;
  readonly #sent: Submitted;

  /** Throws unless the form has signed it. From here on, the form is in the language and zone that it was drawn in. */
  constructor(scope: FormScope, values: Sent) {
    this.values = values;
    this.#scope = scope;
    this.#sent = new Submitted(values);
    const token = scope.seal.open<FormToken>('form', this.#sent.text('form'));
    if (!token) throw this.#sent.malformed(scope.context.locale.t('form.not_ours'));
    const [, locale, timeZone, count] = token;
    this.count = count ?? undefined;
    if (locale !== scope.locale.tag || timeZone !== scope.locale.timeZone)
      scope.locale = localeFor({ locale, timeZone });
  }

  async giveTo(block: FieldBlock): Promise<void> {
    this.#scope.rows = 0;
    block.receive(this.#sent);
    await block.settle();
  }

  /** The errors in the form, and then the text of the fields that it no longer has a control for. */
  problemsIn(block: FieldBlock): Problem[] {
    return [...problemsIn(block), ...this.#textUnder(this.#scope.withdrawn)];
  }

  /** If it has more rows than a form takes: that, and then the text of those that were not read. */
  get excess(): Problem[] | undefined {
    const { context, overLimit } = this.#scope;
    if (overLimit.length === 0) return undefined;
    const message = context.locale.t('form.too_many_rows', { count: context.limits.childRows });
    return [{ label: undefined, message, target: undefined }, ...this.#textUnder(overLimit)];
  }

  #textUnder(paths: readonly string[]): Problem[] {
    const entries = paths.length > 0 ? entriesUnder(paths, this.values, this.#scope.context) : [];
    return entries.map(({ label, text }) => ({ label, message: text, target: undefined }));
  }
}
