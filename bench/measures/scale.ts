import { setTimeout as sleep } from 'node:timers/promises';
import { MILLION } from '../data.ts';
import { MEGABYTE, median, type Server, withServers } from '../harness.ts';
import type { Bench, Measure, Result } from '../result.ts';
import type { Memory } from '../server.ts';

const SMALL = 10_000;
const TIMINGS = 300;

/** Where the pager's last link of this kind leads, as a person would find it. */
async function pagerLink(server: Server, uri: string, kinds: string): Promise<string> {
  const links = [...(await server.text(uri)).matchAll(new RegExp(`<li class="(?:${kinds})"><a href="([^"]+)"`, 'g'))];
  const link = links.at(-1)?.[1];
  if (!link) throw new Error(`${uri} has no ${kinds} link.`);
  return link.replaceAll('&amp;', '&');
}

const SCREENS: Record<string, (server: Server) => Promise<string> | string> = {
  'first page': () => '/track',
  'next page': (server) => pagerLink(server, '/track', 'next'),
  'last page': (server) => pagerLink(server, '/track', 'number|last'),
  'indexed sort': () => '/track?sort=-milliseconds',
  'indexed sort, next page': (server) => pagerLink(server, '/track?sort=-milliseconds', 'next'),
  'edit form with a picker': () => '/review/id/7/update',
};

export const scale: Measure = async (bench) => {
  const [large, small] = [await bench.sqlite(MILLION), await bench.sqlite(SMALL)];
  return withServers(
    [
      { kind: 'automatic', location: large },
      { kind: 'automatic', location: small },
    ],
    async (...servers) => {
      const results: Result[] = [];
      for (const [name, find] of Object.entries(SCREENS)) {
        const runs = await Promise.all(
          servers.map(async (server) => ({ server, uri: await find(server), times: [] as number[] })),
        );
        for (let turn = 0; turn < 2 * TIMINGS; turn++) {
          for (const { server, uri, times } of runs) times.push(await server.timed(uri));
        }
        const [slow = 0, quick = 0] = runs.map(({ times }) => median(times.slice(TIMINGS)));
        results.push({
          measure: `1,000,000 rows against 10,000: ${name}`,
          figures: `${slow.toFixed(2)} against ${quick.toFixed(2)} ms`,
          outcome: `${(slow / quick).toFixed(2)}×`,
          target: 'at most 2×',
          met: slow / quick <= 2,
        });
      }
      return results;
    },
  );
};

async function countLines(url: string): Promise<number> {
  let lines = 0;
  for await (const chunk of (await fetch(url)).body ?? []) {
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  return lines;
}

export const exporting: Measure = async (bench) =>
  withServers([{ kind: 'automatic', location: await bench.sqlite(MILLION) }], async (server) => {
    await server.load(() => '/track', { amount: 500 });
    const before = await server.memory();
    const started = performance.now();
    let finished = false;
    const download = countLines(`${server.url}/track/export.csv`).finally(() => {
      finished = true;
    });
    const waits: number[] = [];
    while (!finished) {
      waits.push(await server.timed('/track'));
      await sleep(50);
    }
    if ((await download) !== MILLION + 1) throw new Error('The export lacks rows.');
    const seconds = (performance.now() - started) / 1000;
    const extra = ((await server.memory()).peakRss - before.rss) / MEGABYTE;
    const others = `${waits.length} other requests took ${median(waits).toFixed(0)} ms (at worst ${Math.max(...waits).toFixed(0)})`;
    return [
      {
        measure: 'Export of 1,000,000 rows: extra memory at its peak',
        figures: `${seconds.toFixed(1)} s; ${others}`,
        outcome: `${extra.toFixed(0)} MB`,
        target: 'under 100 MB',
        met: extra < 100 && Math.max(...waits) < 1000,
      },
    ];
  });

async function sortedExportSeconds(bench: Bench, tracks: number, rounds: number): Promise<number> {
  return withServers([{ kind: 'automatic', location: await bench.sqlite(tracks) }], async (server) => {
    await countLines(`${server.url}/track/export.csv?sort=composer&max.id=50000`);
    const times: number[] = [];
    for (let round = 0; round < rounds; round++) {
      const started = performance.now();
      const lines = await countLines(`${server.url}/track/export.csv?sort=composer`);
      if (lines !== tracks + 1) throw new Error('The export lacks rows.');
      times.push((performance.now() - started) / 1000);
    }
    return median(times);
  });
}

export const sortedExport: Measure = async (bench) => {
  const [large, small] = [
    await sortedExportSeconds(bench, MILLION, 1),
    await sortedExportSeconds(bench, MILLION / 10, 5),
  ];
  return [
    {
      measure: 'Export sorted by a column with no index: 1,000,000 rows against 100,000',
      figures: `${large.toFixed(1)} against ${small.toFixed(2)} s`,
      outcome: `${(large / small).toFixed(1)}×`,
      target: 'at most 13×',
      met: large / small <= 13,
    },
  ];
};

/** Lists, searches, filters, records and forms, with values that hardly ever come twice. */
function variedUris(): () => string {
  const sorts = ['id', '-name', 'album', '-genre', 'milliseconds', 'price'];
  const kinds: ((n: number) => string)[] = [
    (n) => `/track?page=${1 + (n % 71)}&unknown=${n}`,
    (n) => `/album?q=${n}+volume&per_page=${1 + (n % 200)}`,
    (n) => `/track?min.milliseconds=${590_000 + (n % 9973)}&is.genre=${1 + (n % 25)}&sort=${sorts[n % 6]}`,
    (n) => `/track/id/${1 + (n % 3503)}/view?return_to=/track%3Fpage%3D${n}`,
    (n) => `/track/id/${1 + (n % 3503)}/update`,
    (n) => `/album/id/${1 + (n % 347)}/view`,
    (n) => `/genre?has.name=${n}`,
  ];
  let sent = 0;
  return () => kinds[sent % kinds.length]?.(sent++) ?? '';
}

const MEMORY_PARTS: Record<string, (memory: Memory) => number> = {
  heap: ({ heap }) => heap,
  resident: ({ rss }) => rss,
  "resident, less V8's young generation": ({ rss, young }) => rss - young,
};

export const memory: Measure = async (bench) =>
  withServers([{ kind: 'automatic', location: await bench.sqlite(3503) }], async (server) => {
    const next = variedUris();
    await server.load(next, { amount: 20_000 });
    const early = await server.memory();
    await server.load(next, { amount: 180_000 });
    const late = await server.memory();
    return Object.entries(MEMORY_PARTS).map(([name, of]) => ({
      measure: `Memory after 200,000 varied requests, against 20,000: ${name}`,
      figures: `${(of(late) / MEGABYTE).toFixed(1)} against ${(of(early) / MEGABYTE).toFixed(1)} MB`,
      outcome: `${Math.round((of(late) / of(early)) * 100)}%`,
      target: 'at most 110%',
      met: of(late) / of(early) <= 1.1,
    }));
  });
