import { createHash } from 'node:crypto';
import { EventError, type EventValue } from '../../stack/events.ts';
import { hashText } from './shown.ts';

/**
 * One step of an input's name. Everything but letters, digits, `_` and `-` becomes `~<hex>~`, so a step holds
 * neither the `.` that joins steps nor the `@` that marks a part of an input, and browsers send it back unchanged.
 */
export function encodeStep(name: string): string {
  return name === '' ? '~' : name.replace(/[^\w-]/g, (unit) => `~${unit.charCodeAt(0).toString(16)}~`);
}

/** `lines.0` and `unit price` give `lines.0.unit~20~price`. */
export function stepInto(path: string, name: string): string {
  return path === '' ? encodeStep(name) : `${path}.${encodeStep(name)}`;
}

/** The name of an input's further control, such as `photo.@remove`. */
export function partOf(path: string, part: string | undefined): string {
  if (part === undefined) return path;
  return path === '' ? `@${part}` : `${path}.@${part}`;
}

/** What a POST carries for one input. Without a `part`, each method reads the input's main control. */
export class Submitted {
  readonly #values: ReadonlyMap<string, readonly EventValue[]>;
  readonly #path: string;

  /** @internal */
  constructor(values: ReadonlyMap<string, readonly EventValue[]>, path = '') {
    this.#values = values;
    this.#path = path;
  }

  at(name: string): Submitted {
    return new Submitted(this.#values, stepInto(this.#path, name));
  }

  has(part?: string): boolean {
    return this.#values.has(partOf(this.#path, part));
  }

  texts(part?: string): string[] {
    return (this.#values.get(partOf(this.#path, part)) ?? []).map((value) => {
      if (typeof value !== 'string') throw this.malformed('a file was sent in place of text');
      return value;
    });
  }

  text(part?: string): string | undefined {
    return this.texts(part).at(-1);
  }

  /** Undefined when no file was chosen, for which browsers send an empty one with no name. */
  file(part?: string): File | undefined {
    const value = this.#values.get(partOf(this.#path, part))?.at(-1);
    return typeof value === 'object' && (value.name !== '' || value.size > 0) ? value : undefined;
  }

  /** @internal Whether the input has one control, whose text has this hash. Only its own class can read any other. */
  isOnly(hash: string): boolean {
    const text = this.#values.get(this.#path)?.at(-1);
    if (typeof text !== 'string' || hashText(text) !== hash) return false;
    return !this.#values.keys().some((name) => name.startsWith(`${this.#path}.`));
  }

  /** The error to throw for what no browser would send. */
  malformed(reason: string): EventError {
    return new EventError(this.#path === '' ? 'field' : `field.${this.#path}`, reason);
  }
}

/** The same for two submissions only if they go to one URI with the same names, texts and files. */
export async function digestOf(uri: string, values: ReadonlyMap<string, readonly EventValue[]>): Promise<string> {
  const sent = [...values.values()].flat();
  const files = sent.filter((value) => typeof value !== 'string');
  const digest = createHash('sha256').update(
    JSON.stringify([uri, [...values], files.map(({ name, size }) => [name, size])]),
  );
  for (const file of files) digest.update(await file.bytes());
  return digest.digest('base64url');
}
