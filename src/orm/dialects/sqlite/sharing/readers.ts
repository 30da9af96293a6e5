import { setTimeout as sleep } from 'node:timers/promises';
import type { Select } from '../selector.ts';
import type { DatabaseFile } from './copy.ts';
import { Reader, type Rows, readerProgram } from './reader.ts';

const MOST_READERS = 6;
/** A read that has run for this long is slow: it gets a spare reader beside it, and gives way to a write. */
const SLOW_MS = 30;
/** All readers but one end after this long without a question. */
const IDLE_MS = 60_000;
/** How long a read that has given way lets the write go first. */
const COURTESY_MS = 200;

/** The processes that run one connection's slow reads. None starts before there is such a read. */
export class Readers {
  readonly #files: readonly DatabaseFile[];
  readonly #all = new Set<Reader>();
  readonly #idle: Reader[] = [];
  readonly #slow = new Set<Reader>();
  readonly #gaveWay = new WeakSet<Reader>();
  readonly #line = new Set<() => void>();
  #program = readerProgram();
  #sweep: NodeJS.Timeout | undefined;

  constructor(files: readonly DatabaseFile[]) {
    this.#files = files;
  }

  /** Undefined if no reader can be had. When `signal` aborts, the statement is ended and this throws its reason. */
  async run(select: Select, signal: AbortSignal): Promise<Rows | undefined> {
    for (;;) {
      const reader = await this.#take(signal);
      if (!reader) return undefined;
      const answer = await this.#ask(reader, select, signal);
      signal.throwIfAborted();
      if (answer && 'failure' in answer) throw Object.assign(new Error(answer.failure.message), answer.failure);
      if (answer) return answer;
      if (this.#gaveWay.has(reader)) await sleep(COURTESY_MS);
      else if (await reader.ready) throw new Error('The process that was reading the SQLite file has ended.');
      else this.#giveUp();
    }
  }

  /** Ends the slow reads, whose locks keep a write from the file. Each starts again afterwards. */
  giveWay(): void {
    for (const reader of this.#slow) {
      this.#gaveWay.add(reader);
      void reader.end();
    }
  }

  async close(): Promise<void> {
    this.#program = undefined;
    clearTimeout(this.#sweep);
    await Promise.all([...this.#all].map((reader) => reader.end()));
  }

  async #ask(reader: Reader, select: Select, signal: AbortSignal): ReturnType<Reader['ask']> {
    let cut = false;
    const end = (): void => {
      cut = true;
      void reader.end();
    };
    signal.addEventListener('abort', end);
    const asked = reader.ask(select);
    await reader.ready;
    const timer = setTimeout(() => {
      this.#slow.add(reader);
      const spare = this.#idle.length === 0 && this.#start();
      if (spare) this.#release(spare);
    }, SLOW_MS);
    const answer = await asked;
    clearTimeout(timer);
    signal.removeEventListener('abort', end);
    this.#slow.delete(reader);
    if (answer && !cut && !this.#gaveWay.has(reader)) this.#release(reader);
    return answer;
  }

  async #take(signal: AbortSignal): Promise<Reader | undefined> {
    for (;;) {
      signal.throwIfAborted();
      if (!this.#program) return undefined;
      const reader = this.#idle.pop() ?? this.#start();
      if (reader) return reader;
      const { promise, resolve } = Promise.withResolvers<void>();
      const wake = (): void => resolve();
      this.#line.add(wake);
      signal.addEventListener('abort', wake);
      await promise;
      this.#line.delete(wake);
      signal.removeEventListener('abort', wake);
    }
  }

  #start(): Reader | undefined {
    if (!this.#program || this.#all.size >= MOST_READERS) return undefined;
    const reader = new Reader(this.#program, this.#files);
    this.#all.add(reader);
    void reader.ended.then(() => {
      this.#all.delete(reader);
      if (this.#idle.includes(reader)) this.#idle.splice(this.#idle.indexOf(reader), 1);
      this.#callLine();
    });
    return reader;
  }

  #release(reader: Reader): void {
    this.#idle.push(reader);
    this.#sweep ??= setTimeout(() => {
      for (const each of this.#idle.splice(1)) void each.end();
    }, IDLE_MS).unref();
    this.#sweep.refresh();
    this.#callLine();
  }

  #callLine(): void {
    for (const wake of this.#line) wake();
  }

  #giveUp(): void {
    if (this.#program)
      process.emitWarning('No process could be started for slow SQLite reads. They now block the app.');
    this.#program = undefined;
  }
}
