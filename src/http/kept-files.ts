import { randomBytes } from 'node:crypto';
import { lstat, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { didYouMean } from '../stack/did-you-mean.ts';
import { MEGABYTE } from './body-limits.ts';

/** Where, how long and how much is kept of the files in forms that have not been saved yet. */
export interface KeptFilesOptions {
  /** By default a folder among the system's temporary files, which the processes of one machine share. */
  readonly folder?: string | undefined;
  /** 60 by default. */
  readonly minutes?: number | undefined;
  /** For one visitor. 100 MB by default. */
  readonly visitorBytes?: number | undefined;
  /** For all together. 500 MB by default. */
  readonly totalBytes?: number | undefined;
}

const DEFAULTS = { minutes: 60, visitorBytes: 100 * MEGABYTE, totalBytes: 500 * MEGABYTE };
/** What the smallest file counts as, which bounds their number. */
const LEAST_BYTES = 64 * 1024;
const LONGEST_WAIT_MS = 3_600_000;
/** A file's name says whose it is, when it expires and what it counts as. So one listing answers every question. */
const NAME = /^kept-([\da-f]{32})-(\d+)-(\d+)-[\da-f]{32}$/;

interface KeptFile {
  readonly name: string;
  readonly owner: string;
  readonly expires: number;
  readonly bytes: number;
}

function parseName(name: string): KeptFile | undefined {
  const [, owner, expires, bytes] = NAME.exec(name) ?? [];
  return owner ? { name, owner, expires: Number(expires), bytes: Number(bytes) } : undefined;
}

function sizeOf(files: readonly KeptFile[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}

export function keptFilesMistakes(options: KeptFilesOptions): string[] {
  const known = ['folder', ...Object.keys(DEFAULTS)];
  return Object.entries(options).flatMap(([name, value]) => {
    if (!known.includes(name)) return `createApp has no option "keptFiles.${name}".${didYouMean(name, known)}`;
    const fits = value === undefined || (name === 'folder' ? typeof value === 'string' : Number.isFinite(value));
    return fits ? [] : `"keptFiles.${name}" is ${value}. Give ${name === 'folder' ? 'a path' : 'a number'}.`;
  });
}

/** The folder in which uploads wait for their form to be saved. A failure costs only the file, and is logged. */
export class KeptFiles {
  readonly #options: KeptFilesOptions;
  readonly #folder: string;
  readonly #logger: Logger;
  #lastAdded: Promise<unknown> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(options: KeptFilesOptions, logger: Logger) {
    this.#options = options;
    this.#folder = options.folder ?? join(tmpdir(), `viewstack-kept-${process.getuid?.() ?? 'files'}`);
    this.#logger = logger;
    // An earlier process may have left some.
    this.#sweepAt(Date.now() + this.#keptMs);
  }

  /** Gives the name to ask for it by, or undefined if there is no room. `owner` is 32 hexadecimal digits. */
  add(owner: string, content: Blob): Promise<string | undefined> {
    // In turn, or simultaneous uploads would all find the same room free.
    const added = this.#lastAdded.then(() => this.#add(owner, content)).catch((error) => this.#failed(error));
    this.#lastAdded = added;
    return added;
  }

  async has(owner: string, name: string): Promise<boolean> {
    return (await this.#ask(owner, name, (path) => lstat(path))) !== undefined;
  }

  read(owner: string, name: string): Promise<Uint8Array<ArrayBuffer> | undefined> {
    return this.#ask(owner, name, (path) => readFile(path));
  }

  remove(owner: string, name: string): Promise<void> {
    return this.#ask(owner, name, (path) => rm(path));
  }

  get #keptMs(): number {
    return Math.round((this.#options.minutes ?? DEFAULTS.minutes) * 60_000);
  }

  async #ask<R>(owner: string, name: string, work: (path: string) => Promise<R>): Promise<R | undefined> {
    const file = parseName(name);
    if (file?.owner !== owner || file.expires <= Date.now()) return undefined;
    return work(join(this.#folder, name)).catch((error) => this.#failed(error));
  }

  async #add(owner: string, content: Blob): Promise<string | undefined> {
    const { visitorBytes = DEFAULTS.visitorBytes, totalBytes = DEFAULTS.totalBytes } = this.#options;
    if (this.#keptMs <= 0) return undefined;
    await mkdir(this.#folder, { recursive: true, mode: 0o700 });
    const all = await this.#sweep();
    const own = all.filter((file) => file.owner === owner);
    const bytes = Math.max(content.size, LEAST_BYTES);
    if (sizeOf(own) + bytes > visitorBytes || sizeOf(all) + bytes > totalBytes) return undefined;
    const expires = Date.now() + this.#keptMs;
    const name = `kept-${owner}-${expires}-${bytes}-${randomBytes(16).toString('hex')}`;
    this.#sweepAt(expires);
    await writeFile(join(this.#folder, name), await content.bytes(), { mode: 0o600, flag: 'wx' });
    return name;
  }

  /** Removes the files that have expired, and gives the others. */
  async #sweep(): Promise<KeptFile[]> {
    await this.#demandOwnFolder();
    const files = (await readdir(this.#folder)).flatMap((name) => parseName(name) ?? []);
    const { live = [], expired = [] } = Object.groupBy(files, ({ expires }) =>
      expires > Date.now() ? 'live' : 'expired',
    );
    for (const { name } of expired) await rm(join(this.#folder, name), { force: true });
    if (live.length > 0) this.#sweepAt(live.reduce((first, { expires }) => Math.min(first, expires), Infinity));
    return live;
  }

  #sweepAt(time: number): void {
    const sweep = (): void => {
      this.#timer = undefined;
      this.#sweep().catch((error) => this.#failed(error));
    };
    this.#timer ??= setTimeout(sweep, Math.min(Math.max(time - Date.now(), 1), LONGEST_WAIT_MS)).unref();
  }

  /** Anyone can make a folder of our name among the temporary ones. */
  async #demandOwnFolder(): Promise<void> {
    if (this.#options.folder !== undefined) return;
    const stats = await lstat(this.#folder);
    if (stats.isDirectory() && stats.uid === (process.getuid?.() ?? stats.uid)) return;
    throw new Error(`${this.#folder} belongs to another user. Give createApp a "keptFiles.folder".`);
  }

  #failed(error: NodeJS.ErrnoException): undefined {
    if (error.code !== 'ENOENT') this.#logger.warn({ err: error }, 'A chosen file could not be kept.');
  }
}
