import { type ChildProcess, fork } from 'node:child_process';
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Select } from '../selector.ts';
import type { DatabaseFile } from './copy.ts';

export interface Question extends Omit<Select, 'deadline'> {
  readonly timeLeft: number | undefined;
}

export interface Rows {
  /** Undefined if a reader cannot run the statement. */
  readonly rows: unknown[] | undefined;
  readonly milliseconds: number;
}

export type Answer = Rows | { readonly failure: { readonly message: string; readonly code: string | undefined } };

/** Undefined in a bundle that has left the program behind. */
export function readerProgram(): string | undefined {
  if (!import.meta.url?.startsWith('file:')) return undefined;
  const path = fileURLToPath(new URL(`reader-process${extname(fileURLToPath(import.meta.url))}`, import.meta.url));
  return existsSync(path) ? path : undefined;
}

/** A process that answers one question at a time. While it is idle, it does not keep the app running. */
export class Reader {
  /** Resolves when the process is gone. */
  readonly ended: Promise<void>;
  /** Whether the process came up. */
  readonly ready: Promise<boolean>;
  readonly #child: ChildProcess;
  readonly #parts: unknown[][] = [];
  #hear: (message: unknown) => void = () => {};

  constructor(program: string, files: readonly DatabaseFile[]) {
    // The app's own flags may open a debugger's port, or load its code.
    const env = { ...process.env, NODE_OPTIONS: '--no-warnings' };
    const child = fork(program, [JSON.stringify(files)], {
      env,
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.#child = child;
    this.ended = new Promise((resolve) => child.on('exit', () => resolve()).on('error', () => resolve()));
    this.ready = this.#next().then(Boolean);
    child.on('message', (message) => (Array.isArray(message) ? this.#parts.push(message) : this.#hear(message)));
    void this.ended.then(() => this.#hear(undefined));
    this.#keepAlive(false);
  }

  /** Undefined if the process ended first. */
  async ask({ sql, parameters, named = false, deadline }: Select): Promise<Answer | undefined> {
    this.#keepAlive(true);
    if (!(await this.ready) || !this.#child.connected) return undefined;
    const timeLeft = deadline === undefined ? undefined : deadline - performance.now();
    const answered = this.#next();
    this.#child.send({ sql, parameters, named, timeLeft } satisfies Question, () => {});
    const answer = (await answered) as Answer | undefined;
    if (!this.#child.killed) this.#keepAlive(false);
    const parts = this.#parts.splice(0);
    return answer && parts.length > 0 ? { ...answer, rows: ([] as unknown[]).concat(...parts) } : answer;
  }

  /** A reader changes nothing, so it can be ended at any point. */
  end(): Promise<void> {
    this.#keepAlive(true);
    this.#child.kill('SIGKILL');
    return this.ended;
  }

  #next(): Promise<unknown> {
    return new Promise((resolve) => {
      this.#hear = resolve;
    });
  }

  #keepAlive(on: boolean): void {
    for (const handle of [this.#child, this.#child.channel]) handle?.[on ? 'ref' : 'unref']();
  }
}
