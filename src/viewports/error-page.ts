import type { TypedText } from './form/outline.ts';
import { Screen } from './screen.ts';

export interface ErrorPageOptions {
  readonly status: number;
  /** What went wrong, in words that are safe to show to anyone. */
  readonly message?: string | undefined;
  /** Where the visitor can sign in again, in another tab. */
  readonly signInUri?: string | undefined;
  /** The text of a form that could not be saved. */
  readonly entries?: readonly TypedText[] | undefined;
  /** The error in full. Given only in development. */
  readonly detail?: string | undefined;
}

const DESCRIBED = [400, 403, 404, 405, 413, 415, 429, 500, 503];
const layouts = new Map<number, readonly string[]>();

function describedAs(status: number): number {
  return DESCRIBED.includes(status) ? status : status < 500 ? 400 : 500;
}

/** The id of the message for an error that has none of its own. */
export function defaultMessage(status: number): string {
  return `error.${describedAs(status)}.message`;
}

/** Drawn by `error/<status>` where the skin has it, and else by `error`. */
export class ErrorPage extends Screen {
  readonly status: number;
  readonly detail: string | undefined;
  readonly signInUri: string | undefined;
  readonly entries: readonly TypedText[];
  readonly #message: string | undefined;

  constructor({ status, message, detail, signInUri, entries = [] }: ErrorPageOptions) {
    if (!layouts.has(status)) layouts.set(status, [`error/${status}`, 'error']);
    super({ layout: layouts.get(status), title: `error.${describedAs(status)}.title` });
    this.status = status;
    this.detail = detail;
    this.signInUri = signInUri;
    this.entries = entries;
    this.#message = message;
  }

  /** Introduces `entries`. After a failure of the server, the save may have been committed all the same. */
  get entriesNote(): string {
    return this.context.t(this.status >= 500 ? 'form.entries_unsure' : 'form.entries');
  }

  get message(): string {
    return this.#message || this.context.t(defaultMessage(this.status));
  }
}
