import { hash } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import type { ScreenContext } from '../context.ts';
import { decrypt, encrypt } from './cipher.ts';

/** What an input showed when it was first drawn. A submission is measured against this, never against the row. */
export interface Shown {
  /** Stands for the text: its hash, or for a set of links their keys. */
  readonly text: string;
  /** `fingerprint` of the stored value. Empty where there is none to compare. */
  readonly value: string;
}

/** Text as it comes back from a page: HTML has no NUL, lone surrogate or bare CR. */
export function asSent(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD').replace(/\r\n?/g, '\n');
}

/** A leading BOM does not count, because the decoder of a request may drop it. */
export function hashText(text: string): string {
  return text === '' ? '' : hash('sha256', asSent(text).replace(/^\uFEFF+/, ''), 'base64url').slice(0, 16);
}

/** Signs a form's own notes to itself, which can be read back only for the same `subject`. */
export class Seal {
  readonly #context: ScreenContext;
  readonly #purpose: string;

  constructor(context: ScreenContext, subject: readonly unknown[]) {
    this.#context = context;
    this.#purpose = `form ${JSON.stringify(subject)}`;
  }

  close(place: string, content: unknown): string {
    return this.#context.sign(`${this.#purpose} ${place}`, Buffer.from(JSON.stringify(content)).toString('base64url'));
  }

  /** What `close` was given for this `place`, or undefined if the signature does not hold. */
  open<T>(place: string, sealed: string | undefined): T | undefined {
    const text = sealed === undefined ? undefined : this.#context.unsign(`${this.#purpose} ${place}`, sealed);
    return text === undefined ? undefined : JSON.parse(Buffer.from(text, 'base64url').toString());
  }

  /** As `close`, for what the page must not be able to read. */
  hide(place: string, content: unknown): string {
    return encrypt((salt) => this.#keyOf(place, salt), serialize(content));
  }

  /** What `hide` was given for this `place`, or undefined if it has been altered. */
  reveal<T>(place: string, hidden: string): T | undefined {
    const bytes = decrypt((salt) => this.#keyOf(place, salt), hidden);
    return bytes && deserialize(bytes);
  }

  /** Stands for `text`, and tells nothing of it. */
  mark(place: string, text: string): string {
    return hashText(this.#context.sign(`${this.#purpose} mark ${place}`, text));
  }

  /** No signature for this purpose is ever given out. */
  #keyOf(place: string, salt: string): Uint8Array {
    return hash('sha256', this.#context.sign(`key of ${this.#purpose} ${place}`, salt), 'buffer');
  }
}
