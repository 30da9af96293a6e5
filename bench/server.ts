// One contender, in a process of its own. It is told what to be, and answers questions about what it has used.
import { getHeapSpaceStatistics } from 'node:v8';
import type { Hono } from 'hono';
import { listen } from 'viewstack';
import type { AutomaticOptions } from './contenders/automatic.ts';
import type { Samples } from './contenders/stencil.ts';

export type Contender =
  | { readonly kind: 'automatic'; readonly location: string; readonly options?: AutomaticOptions }
  | { readonly kind: 'automatic-orders' | 'hand-written-orders'; readonly location: string }
  | { readonly kind: 'hand-written' | 'floor'; readonly location: string; readonly samples: Samples };

export interface Memory {
  /** After a full garbage collection. */
  readonly heap: number;
  readonly rss: number;
  /** The part of `rss` that V8 keeps for new objects, and sizes by itself. */
  readonly young: number;
  readonly peakRss: number;
}

async function build(contender: Contender): Promise<Hono> {
  const { location } = contender;
  switch (contender.kind) {
    case 'automatic':
      return (await import('./contenders/automatic.ts')).automatic(location, contender.options);
    case 'hand-written':
      return (await import('./contenders/hand-written.ts')).handWritten(location, contender.samples);
    case 'automatic-orders':
      return (await import('./contenders/orders.ts')).automaticOrders(location);
    case 'hand-written-orders':
      return (await import('./contenders/orders.ts')).handWrittenOrders(location);
    case 'floor':
      return (await import('./contenders/floor.ts')).floor(location, contender.samples);
  }
}

// Sampled, because the system's own figure for the peak starts at that of the parent process.
let peakRss = 0;
setInterval(() => {
  peakRss = Math.max(peakRss, process.memoryUsage.rss());
}, 20);

process.on('disconnect', () => process.exit());
process.on('message', async (message: Contender | 'memory' | 'cpu') => {
  if (message === 'cpu') {
    const { user, system } = process.cpuUsage();
    process.send?.((user + system) / 1000);
    return;
  }
  if (message !== 'memory') {
    process.send?.((await listen(await build(message), { port: 0, host: '127.0.0.1', quiet: true })).url);
    return;
  }
  globalThis.gc?.();
  const { heapUsed, rss } = process.memoryUsage();
  const young = getHeapSpaceStatistics().find((space) => space.space_name === 'new_space')?.physical_space_size ?? 0;
  process.send?.({ heap: heapUsed, rss, young, peakRss } satisfies Memory);
});
