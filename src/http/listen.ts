import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createAdaptorServer } from '@hono/node-server';
import type { Hono } from 'hono';
import { compressed } from './compression.ts';
import { runtimeOf } from './runtime.ts';

export interface ListenOptions {
  /** By default `PORT`, else 3000. With 0 the system picks one. */
  readonly port?: number | undefined;
  /** By default `HOST`, else 127.0.0.1, which only this machine can reach. */
  readonly host?: string | undefined;
  /** Do not print the URL. */
  readonly quiet?: boolean | undefined;
  /**
   * `false` leaves the compression of pages to a proxy.
   *
   * @example
   * await listen(app, { compress: false });
   */
  readonly compress?: boolean | undefined;
  /** Milliseconds that open requests get to finish when it closes. 25,000 by default. */
  readonly shutdownTimeout?: number | undefined;
  /** Runs after SIGTERM, when the last request has been answered. */
  readonly onShutdown?: (() => unknown) | undefined;
}

export interface Listening {
  readonly url: string;
  /** Stops taking connections, and waits for the requests that are under way. */
  close(): Promise<void>;
}

function portFrom(text: string | undefined): number {
  if (!text) return 3000;
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new Error(`PORT must be a number from 0 to 65535, not "${text}".`);
  return Number(text);
}

async function drain(server: Server, patience: number): Promise<void> {
  // A connection that is kept alive becomes idle only when its request has been answered.
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const deadline = setTimeout(() => server.closeAllConnections(), patience);
  await new Promise((closed) => server.close(closed));
  clearInterval(sweep);
  clearTimeout(deadline);
}

/**
 * Serves an app over HTTP. On SIGTERM it finishes the open requests, closes the model's ORM and ends the process.
 *
 * @example
 * const server = await listen(app, { port: 3000 });
 */
export async function listen(app: Pick<Hono, 'fetch'>, options: ListenOptions = {}): Promise<Listening> {
  const { port = portFrom(process.env.PORT), host = process.env.HOST || '127.0.0.1' } = options;
  // Here and not in the app, so that middleware around it, and its tests, still read plain text.
  const compressing: Hono['fetch'] = async (request, ...rest) => compressed(request, await app.fetch(request, ...rest));
  const server = createAdaptorServer({ fetch: options.compress === false ? app.fetch : compressing }) as Server;
  // Longer than a load balancer keeps an idle connection, so that it never sends a request on one that is closing.
  server.keepAliveTimeout = 75_000;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const inUse = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const reason = inUse ? 'it is in use. Stop what is using it, or choose another port' : (cause as Error).message;
    throw new Error(`Cannot listen on port ${port} of ${host}: ${reason}.`, { cause });
  }
  const url = `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  if (!options.quiet) console.log(`Listening on ${url}`);
  const { shutdownTimeout = 25_000, onShutdown } = options;
  const close = async (): Promise<void> => {
    process.off('SIGTERM', shutDown);
    await drain(server, shutdownTimeout);
  };
  const shutDown = async (): Promise<void> => {
    await close();
    await onShutdown?.();
    await runtimeOf(app)?.orm?.close();
    process.exit();
  };
  // In development a restart should not wait for anything.
  if (!runtimeOf(app)?.development) process.once('SIGTERM', shutDown);
  return { url, close };
}
