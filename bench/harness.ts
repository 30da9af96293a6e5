import { type ChildProcess, fork, type StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import autocannon from 'autocannon';
import { type TestClient, testClient } from 'viewstack/testing';
import { withoutSignatures } from './contenders/stencil.ts';
import { KEEPER } from './data.ts';
import type { Contender, Memory } from './server.ts';

const CONNECTIONS = 8;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 31);
const SECONDS = Number(process.env.BENCH_SECONDS ?? 0.5);
/** The compiler takes some thousands of requests to settle. */
const WARM_UP_SECONDS = 8;
const ENVIRONMENT = {
  NODE_ENV: 'production',
  LOG_LEVEL: 'warn',
  VIEWSTACK_SECRET: 'a secret that only the benchmark uses',
};

export const MEGABYTE = 1024 * 1024;
export const METHOD = `medians of ${ROUNDS} turns of about ${SECONDS} s each after ${WARM_UP_SECONDS} s of warm-up, ${CONNECTIONS} connections`;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[Math.floor((sorted.length - 1) / 2)] ?? 0) + (sorted[Math.floor(sorted.length / 2)] ?? 0)) / 2;
}

export class Server {
  readonly #child: ChildProcess;
  url = '';
  headers: Record<string, string> = {};

  private constructor(child: ChildProcess) {
    this.#child = child;
  }

  static async start(contender: Contender): Promise<Server> {
    const execArgv = [...process.execArgv, '--expose-gc'];
    // Its log stays out of the table.
    const stdio: StdioOptions = ['ignore', process.stderr, 'inherit', 'ipc'];
    const env = { ...process.env, ...ENVIRONMENT };
    const server = new Server(fork(join(import.meta.dirname, 'server.ts'), { execArgv, env, stdio }));
    server.url = await server.#ask<string>(contender);
    return server;
  }

  async text(uri: string): Promise<string> {
    const response = await fetch(this.url + uri, { headers: this.headers, redirect: 'manual' });
    if (response.status !== 200) throw new Error(`${uri} answered ${response.status}.`);
    return response.text();
  }

  /** The milliseconds that a page takes. */
  async timed(uri: string): Promise<number> {
    const started = performance.now();
    await this.text(uri);
    return performance.now() - started;
  }

  visitor(): TestClient {
    return testClient({ fetch: (request) => fetch(request, { redirect: 'manual' }) }, { origin: this.url });
  }

  /** Its later requests are that visitor's too. */
  async signIn(): Promise<TestClient> {
    const client = this.visitor();
    await (await client.get('/track')).submit('Sign in', { 'User name': KEEPER.name, Password: KEEPER.password });
    this.headers = { cookie: client.cookies.header('/') };
    return client;
  }

  memory(): Promise<Memory> {
    return this.#ask('memory');
  }

  /** The milliseconds of processor time that it has used. */
  cpu(): Promise<number> {
    return this.#ask('cpu');
  }

  /** Requests a second, for so many seconds or so many requests. */
  async load(
    uris: readonly string[] | (() => string),
    extent: { duration: number } | { amount: number },
  ): Promise<number> {
    const requests =
      typeof uris === 'function'
        ? [{ setupRequest: (request: autocannon.Request) => ({ ...request, path: uris() }) }]
        : uris.map((path) => ({ path }));
    // autocannon's own duration runs on to its next sample, so the time is taken from the first request to the last answer.
    const { promise, resolve, reject } = Promise.withResolvers<autocannon.Result>();
    const options = { url: this.url, connections: CONNECTIONS, headers: this.headers, requests, sampleInt: 20 };
    const run = autocannon({ ...options, ...extent }, (error, result) => (error ? reject(error) : resolve(result)));
    const started = performance.now();
    let ended = started;
    run.on('response', () => {
      ended = performance.now();
    });
    const result = await promise;
    const failures = result.non2xx + result.errors;
    if (failures > 0) throw new Error(`${failures} requests failed.`);
    return (result['2xx'] * 1000) / (ended - started);
  }

  async stop(): Promise<void> {
    this.#child.disconnect();
    await once(this.#child, 'exit');
  }

  #ask<T>(message: Contender | 'memory' | 'cpu'): Promise<T> {
    return new Promise((resolve, reject) => {
      const died = (): void => reject(new Error('A contender has stopped.'));
      this.#child.once('exit', died).once('message', (answer) => {
        this.#child.off('exit', died);
        resolve(answer as T);
      });
      this.#child.send(message);
    });
  }
}

/** Refuses to compare contenders whose pages differ. `comparable` takes out what has to differ. */
export async function checkSame(
  servers: readonly Server[],
  uris: readonly string[],
  comparable = withoutSignatures,
): Promise<void> {
  for (const uri of uris) {
    const [first = '', ...others] = await Promise.all(
      servers.map(async (server) => comparable(await server.text(uri))),
    );
    const other = others.find((html) => html !== first);
    if (other === undefined) continue;
    let at = 0;
    while (first[at] === other[at]) at++;
    const around = (html: string): string => html.slice(Math.max(0, at - 60), at + 60);
    throw new Error(`The contenders' HTML differs at ${uri}:\n${around(first)}\n${around(other)}`);
  }
}

/**
 * Each server's rate in each round. The turns are short, so that a busy moment on the machine hits all alike. A turn is
 * a number of requests and not a time, so that no request is cut off.
 */
export async function race(
  servers: readonly Server[],
  uris: readonly string[],
  { rounds = ROUNDS, warmUp = WARM_UP_SECONDS } = {},
): Promise<number[][]> {
  const runners = [];
  for (const server of servers) {
    const rate = await server.load(uris, { duration: warmUp });
    let sent = 0;
    const amount = CONNECTIONS * Math.ceil((rate * SECONDS) / CONNECTIONS);
    runners.push({ server, amount, next: () => uris[sent++ % uris.length] ?? '', rates: [] as number[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { server, amount, next, rates } of runners) rates.push(await server.load(next, { amount }));
  }
  return runners.map(({ rates }) => rates);
}

/** Starts the contenders, runs `work`, and stops them. */
export async function withServers<const C extends readonly Contender[], R>(
  contenders: C,
  work: (...servers: { [K in keyof C]: Server }) => Promise<R>,
): Promise<R> {
  const servers = await Promise.all(contenders.map(Server.start));
  try {
    return await work(...(servers as { [K in keyof C]: Server }));
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}
